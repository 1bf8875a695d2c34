//! The pass through physical space: plane by plane, inverse FFTs, the caller's work, forward FFTs.

use std::ops::Range;

use ndarray::{ArrayViewMut2, Axis};
use num_complex::Complex;

use super::Lines;
use super::resize::{Band, resize_plane};
use super::untangle::Spectra;
use crate::fourier::passes::{PointWork, put_component, take_component};
use crate::fourier::threads::in_parallel;
use crate::fourier::workspace::Scratch;
use crate::fourier::{Batch, PIECE_POINTS, Stretch, Tally, Workspace, row};
use crate::value::Real;

impl<R: Real> Lines<R> {
    pub(in crate::fourier) fn point_pass(
        &self,
        workspace: &mut Workspace<R>,
        work: &PointWork<'_, R>,
    ) {
        self.gather_planes(workspace, work.incoming);
        let share = self.planes_per_thread();
        let Workspace { capacity, near, far, scratch, tallies } = workspace;
        let [mut near, _] = self.resting(capacity.fields, near, far);
        let parts = near
            .axis_chunks_iter_mut(Axis(1), share)
            .zip(tallies.chunks_mut(share))
            .zip(scratch)
            .enumerate();
        in_parallel(parts, &|(thread, ((mut planes, tallies), scratch))| {
            let Scratch { fft, batch, point_spare, component, resized, .. } = scratch;
            let mut visit =
                Visit { transform: self, fft, batch, spare: point_spare, component, work };
            for (index, (fields, tally)) in planes.axis_iter_mut(Axis(1)).zip(tallies).enumerate() {
                let plane = thread * share + index;
                match self.bands {
                    Some([_, across, along]) => {
                        visit.resized_plane(plane, fields, [across, along], resized, tally)
                    }
                    None => visit.plane(plane, fields, self.columns.half(), tally),
                }
            }
        });
        self.gather_columns(workspace, work.outgoing.len());
    }
}

/// One thread's part in the pass.
struct Visit<'a, R> {
    transform: &'a Lines<R>,
    fft: &'a mut [Complex<R>],
    /// A few rows of each field.
    batch: &'a mut [R],
    spare: &'a mut [R],
    component: &'a mut [R],
    work: &'a PointWork<'a, R>,
}

/// `[field × component][k₂][k₁]`, with the last two axes joined.
type Plane<'a, R> = ArrayViewMut2<'a, Complex<R>>;

impl<R: Real> Visit<'_, R> {
    /// Visits a copy of `fields` that has the sampling's size, and only the waves in the `bands`.
    #[inline(never)]
    fn resized_plane(
        &mut self,
        plane: usize,
        mut fields: Plane<'_, R>,
        bands: [Band; 2],
        resized: &mut [Complex<R>],
        tally: &mut Tally,
    ) {
        let Lines { columns, sampling, components, .. } = self.transform;
        let ([_, rows, len], is_real) = (sampling.points, columns.bases.is_some());
        let (stored, sampled) = ([columns.shape[1], columns.shape[2]], [rows, len]);
        let shape = [fields.nrows(), (len / 2 + 1) * rows];
        let mut resized = Plane::from_shape(shape, resized).expect("allocated for this shape");
        for index in 0..self.work.incoming * components {
            resize_plane(
                bands,
                is_real,
                (row(&mut fields, index), stored),
                (row(&mut resized, index), sampled),
            );
        }
        let kept = sampling.cutoff.filter(|_| !is_real).map_or(len / 2, |cutoff| cutoff[2]) + 1;
        self.plane(plane, resized.view_mut(), kept, tally);
        for index in 0..self.work.outgoing.len() * components {
            resize_plane(
                bands,
                is_real,
                (row(&mut resized, index), sampled),
                (row(&mut fields, index), stored),
            );
        }
    }

    /// Only the first `kept` k₂ of `fields` matter.
    #[inline(never)]
    fn plane(&mut self, plane: usize, mut fields: Plane<'_, R>, kept: usize, tally: &mut Tally) {
        let transform @ Lines { across_rows, components, .. } = self.transform;
        let [_, rows, len] = transform.sampling.points;
        let incoming = 0..self.work.incoming * components;
        let outgoing = 0..self.work.outgoing.len() * components;
        for index in incoming.clone() {
            across_rows.inverse(&mut row(&mut fields, index)[..kept * rows], self.fft);
        }
        for first in (0..rows).step_by(transform.batch_rows()) {
            let batch = first..rows.min(first + transform.batch_rows());
            for index in incoming.clone() {
                let spectra =
                    Spectra { entries: &mut row(&mut fields, index)[first..], stride: rows };
                self.sum_rows(spectra, batch.len(), index);
            }
            let first_row = plane * rows + first;
            self.points(first_row * len..(first_row + batch.len()) * len, tally);
            for index in outgoing.clone() {
                let spectra =
                    Spectra { entries: &mut row(&mut fields, index)[first..], stride: rows };
                self.analyse_rows(spectra, batch.len(), index);
            }
        }
        for index in outgoing {
            across_rows.forward(&mut row(&mut fields, index)[..kept * rows], self.fft);
        }
    }

    /// Does the caller's work on the batch, piece by piece, and puts the results in its place.
    fn points(&mut self, points: Range<usize>, tally: &mut Tally) {
        let components = self.transform.components;
        let stride = components * self.transform.batch_len();
        for first in points.clone().step_by(PIECE_POINTS) {
            let stretch = Stretch::of(first..points.end.min(first + PIECE_POINTS));
            let fields = &mut self.batch[(first - points.start) * components..];
            (self.work.work)(Batch { stretch, fields, stride, spare: self.spare, tally });
            let len = stretch.len * components;
            for (field, spare) in self.work.outgoing.iter().enumerate() {
                fields[field * stride..][..len].copy_from_slice(&self.spare[spare * len..][..len]);
            }
        }
    }

    /// Writes `rows` rows of the batch's component `index`, which counts through all fields.
    fn sum_rows(&mut self, spectra: Spectra<'_, R>, rows: usize, index: usize) {
        let transform @ &Lines { ref along_rows, components, .. } = self.transform;
        let count = rows * transform.sampling.points[2];
        if components == 1 {
            let field = &mut self.batch[index * transform.batch_len()..];
            return along_rows.inverse(spectra, &mut field[..count], self.fft);
        }
        along_rows.inverse(spectra, &mut self.component[..count], self.fft);
        let field = &mut self.batch[index / components * components * transform.batch_len()..];
        put_component(&self.component[..count], [index % components, components], field);
    }

    /// The inverse of [`Self::sum_rows`]. It also normalises the whole transform.
    fn analyse_rows(&mut self, spectra: Spectra<'_, R>, rows: usize, index: usize) {
        let transform @ &Lines { ref along_rows, components, .. } = self.transform;
        let count = rows * transform.sampling.points[2];
        let scale = R::of(1.0 / transform.sampling.points.iter().product::<usize>() as f64);
        if components == 1 {
            let field = &mut self.batch[index * transform.batch_len()..];
            return along_rows.forward(&mut field[..count], scale, spectra, self.fft);
        }
        let field = &self.batch[index / components * components * transform.batch_len()..];
        take_component(field, [index % components, components], &mut self.component[..count]);
        along_rows.forward(&mut self.component[..count], scale, spectra, self.fft);
    }
}

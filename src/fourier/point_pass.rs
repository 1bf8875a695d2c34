//! The pass through physical space: plane by plane, inverse FFTs, the caller's work, forward FFTs.

use std::ops::Range;

use ndarray::{ArrayViewMut2, Axis};
use num_complex::Complex;

use super::threads::in_parallel;
use super::transform::{Transform, resize_lines};
use super::untangle::Spectra;
use super::workspace::{Scratch, Tally, Traffic, Workspace, row};
use crate::value::Real;

/// A few rows of one plane, in physical space.
pub(crate) struct Batch<'a, R> {
    /// Counted from this rank's first.
    pub(crate) plane: usize,
    pub(crate) rows: Range<usize>,
    /// The fields, `stride` apart, each as `[row][point][component]`. Results replace them.
    pub(crate) fields: &'a mut [R],
    pub(crate) stride: usize,
    pub(crate) spare: &'a mut [R],
    /// The plane's share of a sum and a maximum over all points.
    pub(crate) tally: &'a mut Tally,
}

impl<R: Real> Transform<R> {
    /// Brings the incoming fields to physical space, calls `work` on each batch, and takes the
    /// outgoing ones back. Each thread takes one of `states`, and [`Self::planes_per_thread`] planes.
    pub(crate) fn point_pass<S: Send>(
        &self,
        workspace: &mut Workspace<R>,
        traffic: Traffic,
        states: impl Iterator<Item = S> + Send,
        work: impl Fn(&mut S, Batch<'_, R>) + Sync,
    ) {
        self.gather_planes(workspace, traffic.incoming);
        let share = self.planes_per_thread();
        let mut near = workspace.near.view();
        let parts = near
            .axis_chunks_iter_mut(Axis(1), share)
            .zip(workspace.tallies.chunks_mut(share))
            .zip(workspace.scratch.iter_mut().zip(states))
            .enumerate();
        in_parallel(parts, &|(thread, ((mut planes, tallies), (scratch, mut state)))| {
            let Scratch { fft, batch, point_spare, component, resized, .. } = scratch;
            let mut visit = Visit {
                transform: self,
                traffic,
                fft,
                batch,
                spare: point_spare,
                component,
                work: &mut |batch| work(&mut state, batch),
            };
            for (index, (fields, tally)) in planes.axis_iter_mut(Axis(1)).zip(tallies).enumerate() {
                let plane = thread * share + index;
                match self.sampling.cutoff {
                    Some(cutoff) => visit.resized_plane(plane, fields, cutoff, resized, tally),
                    None => visit.plane(plane, fields, self.layout.half(), tally),
                }
            }
        });
        self.gather_columns(workspace, traffic.outgoing);
    }
}

/// One thread's part in the pass.
struct Visit<'a, R> {
    transform: &'a Transform<R>,
    traffic: Traffic,
    fft: &'a mut [Complex<R>],
    batch: &'a mut [R],
    spare: &'a mut [R],
    component: &'a mut [R],
    work: &'a mut dyn FnMut(Batch<'_, R>),
}

/// `[field × component][k₂][k₁]`, with the last two axes joined.
type Plane<'a, R> = ArrayViewMut2<'a, Complex<R>>;

impl<R: Real> Visit<'_, R> {
    /// Visits a copy of `fields` that has the sampling's size, and only the waves up to `cutoff`.
    #[inline(never)]
    fn resized_plane(
        &mut self,
        plane: usize,
        mut fields: Plane<'_, R>,
        cutoff: [usize; 3],
        resized: &mut [Complex<R>],
        tally: &mut Tally,
    ) {
        let Transform { layout, sampling, components, .. } = self.transform;
        let ([_, sampled, len], stored, kept) = (sampling.points, layout.shape[1], cutoff[2] + 1);
        let shape = [fields.nrows(), (len / 2 + 1) * sampled];
        let mut resized = Plane::from_shape(shape, resized).expect("allocated for this shape");
        for index in 0..self.traffic.incoming * components {
            let (passed, cut) = row(&mut resized, index).split_at_mut(kept * sampled);
            resize_lines((row(&mut fields, index), stored), (passed, sampled), cutoff[1]);
            cut.fill(Complex::default());
        }
        self.plane(plane, resized.view_mut(), kept, tally);
        for index in 0..self.traffic.outgoing * components {
            let (passed, cut) = row(&mut fields, index).split_at_mut(kept * stored);
            resize_lines((row(&mut resized, index), sampled), (passed, stored), cutoff[1]);
            cut.fill(Complex::default());
        }
    }

    /// Only the first `kept` k₂ of `fields` matter.
    #[inline(never)]
    fn plane(&mut self, plane: usize, mut fields: Plane<'_, R>, kept: usize, tally: &mut Tally) {
        let transform @ Transform { across_rows, components, .. } = self.transform;
        let (rows, stride) = (transform.sampling.points[1], transform.batch_len());
        let incoming = 0..self.traffic.incoming * components;
        let outgoing = 0..self.traffic.outgoing * components;
        for index in incoming.clone() {
            across_rows.inverse(&mut row(&mut fields, index)[..kept * rows], self.fft);
        }
        *tally = Tally::default();
        for first in (0..rows).step_by(transform.batch_rows()) {
            let batch = first..rows.min(first + transform.batch_rows());
            for index in incoming.clone() {
                let spectra =
                    Spectra { entries: &mut row(&mut fields, index)[first..], stride: rows };
                self.sum_rows(spectra, batch.len(), index);
            }
            let (rows_of_batch, spare) = (batch.clone(), &mut *self.spare);
            (self.work)(Batch {
                plane,
                rows: rows_of_batch,
                fields: self.batch,
                stride,
                spare,
                tally,
            });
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

    /// Writes `rows` rows of the batch's component `index`, which counts through all fields.
    fn sum_rows(&mut self, spectra: Spectra<'_, R>, rows: usize, index: usize) {
        let transform @ &Transform { ref along_rows, components, .. } = self.transform;
        let count = rows * transform.sampling.points[2];
        if components == 1 {
            let field = &mut self.batch[index * transform.batch_len()..];
            return along_rows.inverse(spectra, &mut field[..count], self.fft);
        }
        along_rows.inverse(spectra, &mut self.component[..count], self.fft);
        let field = &mut self.batch[index / components * transform.batch_len()..];
        for (point, value) in field.chunks_exact_mut(components).zip(&self.component[..count]) {
            point[index % components] = *value;
        }
    }

    /// The inverse of [`Self::sum_rows`]. It also normalises the whole transform.
    fn analyse_rows(&mut self, spectra: Spectra<'_, R>, rows: usize, index: usize) {
        let transform @ &Transform { ref along_rows, components, .. } = self.transform;
        let count = rows * transform.sampling.points[2];
        let scale = R::of(1.0 / transform.sampling.points.iter().product::<usize>() as f64);
        if components == 1 {
            let field = &mut self.batch[index * transform.batch_len()..];
            return along_rows.forward(&mut field[..count], scale, spectra, self.fft);
        }
        let field = &self.batch[index / components * transform.batch_len()..];
        for (point, value) in field.chunks_exact(components).zip(&mut self.component[..count]) {
            *value = point[index % components];
        }
        along_rows.forward(&mut self.component[..count], scale, spectra, self.fft);
    }
}

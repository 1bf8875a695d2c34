//! The pass through physical space: plane by plane, inverse FFTs, the caller's work, forward FFTs.

use std::ops::Range;

use ndarray::{ArrayViewMut2, Axis};
use num_complex::Complex;

use super::Lines;
use super::resize::{Band, resize_plane};
use super::untangle::RowSpectra;
use crate::fourier::passes::PointWork;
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
            let Scratch { fft, batch, point_spare, piece, resized, .. } = scratch;
            let mut visit = Visit { transform: self, fft, batch, spare: point_spare, piece, work };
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

    pub(in crate::fourier) fn stretches(&self) -> Vec<Stretch> {
        let rows = self.sampling.points[1];
        let batches = (0..self.own_planes().len()).flat_map(|plane| {
            let firsts = (0..rows).step_by(self.batch_rows());
            firsts.map(move |first| {
                plane * rows + first..plane * rows + rows.min(first + self.batch_rows())
            })
        });
        batches.flat_map(|rows| self.stretches_of(rows)).collect()
    }

    /// Those of some of this rank's `rows`.
    fn stretches_of(&self, rows: Range<usize>) -> impl Iterator<Item = Stretch> + use<R> {
        let [_, in_plane, len] = self.sampling.points;
        let (start, end) = (self.own_planes().start * in_plane * len, rows.end * len);
        (rows.start * len..end)
            .step_by(PIECE_POINTS)
            .map(move |first| Stretch::of(first..end.min(first + PIECE_POINTS), start))
    }
}

/// One thread's part in the pass.
struct Visit<'a, R> {
    transform: &'a Lines<R>,
    fft: &'a mut [Complex<R>],
    /// A few rows of each field.
    batch: &'a mut [R],
    spare: &'a mut [R],
    piece: &'a mut [R],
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
        let ([_, rows, len], is_real) = (sampling.points, columns.is_real());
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
        let [_, rows, _] = transform.sampling.points;
        let incoming = 0..self.work.incoming * components;
        let outgoing = 0..self.work.outgoing.len() * components;
        for index in incoming.clone() {
            across_rows.inverse(&mut row(&mut fields, index)[..kept * rows], self.fft);
        }
        for first in (0..rows).step_by(transform.batch_rows()) {
            let batch = first..rows.min(first + transform.batch_rows());
            for index in incoming.clone() {
                let spectra =
                    RowSpectra { entries: &mut row(&mut fields, index)[first..], stride: rows };
                self.sum_rows(spectra, batch.len(), index);
            }
            let first_row = plane * rows + first;
            self.points(first_row..first_row + batch.len(), tally);
            for index in outgoing.clone() {
                let spectra =
                    RowSpectra { entries: &mut row(&mut fields, index)[first..], stride: rows };
                self.analyse_rows(spectra, batch.len(), index);
            }
        }
        for index in outgoing {
            across_rows.forward(&mut row(&mut fields, index)[..kept * rows], self.fft);
        }
    }

    /// Does the caller's work on the batch, piece by piece, and puts the results in its place.
    fn points(&mut self, rows: Range<usize>, tally: &mut Tally) {
        let (count, row_len) = (self.transform.components, self.transform.batch_len());
        for (stretch, start) in self.transform.stretches_of(rows).zip((0..).step_by(PIECE_POINTS)) {
            let (batch, len) = (&mut self.batch[start..], stretch.len);
            let (fields, stride) = if count == 1 {
                (&*batch, row_len)
            } else {
                for (to, from) in self
                    .piece
                    .chunks_mut(len)
                    .zip(batch.chunks(row_len))
                    .take(self.work.incoming * count)
                {
                    to.copy_from_slice(&from[..len]);
                }
                (&*self.piece, len * count)
            };
            (self.work.work)(Batch { stretch, fields, stride, spare: self.spare, tally });
            let results = self
                .work
                .outgoing
                .iter()
                .flat_map(|spare| self.spare[spare * len * count..].chunks(len).take(count));
            results
                .zip(batch.chunks_mut(row_len))
                .for_each(|(from, to)| to[..len].copy_from_slice(from));
        }
    }

    /// Writes `rows` rows of the batch's component `index`, which counts through all fields.
    fn sum_rows(&mut self, spectra: RowSpectra<'_, R>, rows: usize, index: usize) {
        let Lines { along_rows, sampling, .. } = self.transform;
        let field = &mut self.batch[index * self.transform.batch_len()..];
        along_rows.inverse(spectra, &mut field[..rows * sampling.points[2]], self.fft);
    }

    /// The inverse of [`Self::sum_rows`]. It also normalises the whole transform.
    fn analyse_rows(&mut self, spectra: RowSpectra<'_, R>, rows: usize, index: usize) {
        let Lines { along_rows, sampling, .. } = self.transform;
        let scale = R::of(1.0 / sampling.points.iter().product::<usize>() as f64);
        let field = &mut self.batch[index * self.transform.batch_len()..];
        along_rows.forward(&mut field[..rows * sampling.points[2]], scale, spectra, self.fft);
    }
}

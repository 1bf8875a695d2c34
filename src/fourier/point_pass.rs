//! The pass through physical space: plane by plane, inverse FFTs, the caller's work, forward FFTs.

use std::ops::Range;

use ndarray::{ArrayViewMut2, Axis, s};
use num_complex::Complex;

use super::complex::FftScratch;
use super::threads::in_parallel;
use super::prefetch::Prefetch;
use super::transform::{Transform, resize_lines};
use super::transpose::{columns_to_lines, lines_to_columns};
use super::whole::Tally;
use super::workspace::{Scratch, Workspace, padded};
use crate::value::Real;

/// A few rows of one plane, in physical space.
pub(crate) struct Batch<'a, R> {
    /// Counted from this rank's first.
    pub(crate) plane: usize,
    pub(crate) rows: Range<usize>,
    /// The incoming fields come first. Each slot holds `[row][point][component]`.
    pub(crate) slots: &'a mut [R],
    pub(crate) slot_len: usize,
    /// The plane's share of a sum and a maximum over all points.
    pub(crate) tally: &'a mut Tally,
}

impl<R: Real> Transform<R> {
    /// Brings the workspace's first `incoming` fields to physical space, calls `work` on each batch,
    /// and leaves the slots named by `outgoing` as the workspace's first fields.
    /// Each thread takes one of `states`, and [`Self::planes_per_thread`] planes.
    pub(crate) fn point_pass<S: Send>(
        &self,
        workspace: &mut Workspace<R>,
        incoming: usize,
        outgoing: &[usize],
        states: impl Iterator<Item = S> + Send,
        work: impl Fn(&mut S, Batch<'_, R>) + Sync,
    ) {
        self.gather_planes(workspace, incoming);
        let share = self.planes_per_thread();
        let mut near = workspace.near.view();
        let parts = near
            .axis_chunks_iter_mut(Axis(1), share)
            .zip(workspace.tallies.chunks_mut(share))
            .zip(workspace.scratch.iter_mut().zip(states))
            .enumerate();
        in_parallel(parts, &|(thread, ((mut planes, tallies), (scratch, mut state)))| {
            let mut work = |batch: Batch<'_, R>| work(&mut state, batch);
            let mut prefetch = Prefetch::new();
            for (index, tally) in tallies.iter_mut().enumerate() {
                prefetch.clear();
                if index + 1 < planes.len_of(Axis(1)) {
                    let next = planes.index_axis(Axis(1), index + 1);
                    for field in next.outer_iter().take(incoming * self.components) {
                        prefetch.add(field.to_slice().expect("rows are contiguous"));
                    }
                    prefetch.spread_over(self.ticks_per_plane() * (incoming + outgoing.len()));
                }
                let fields = planes.index_axis_mut(Axis(1), index);
                let plane = Plane { index: thread * share + index, incoming, outgoing, tally };
                self.visit_plane(plane, fields, scratch, &mut prefetch, &mut work);
            }
        });
        self.gather_columns(workspace, outgoing.len());
    }

    /// For one field, one way.
    fn ticks_per_plane(&self) -> usize {
        let ticks = self.across_rows.ticks(self.layout.half()) + self.along_rows.ticks(self.sampling.points[1]);
        ticks * self.components
    }

    /// `fields` is `[field × component][k₂][k₁]`, with the last two axes joined.
    fn visit_plane(
        &self,
        plane: Plane<'_>,
        mut fields: ArrayViewMut2<'_, Complex<R>>,
        scratch: &mut Scratch<R>,
        prefetch: &mut Prefetch,
        work: &mut dyn FnMut(Batch<'_, R>),
    ) {
        let Scratch { fft, point_slots, row_spectra, component, resized, .. } = scratch;
        let fft = FftScratch { values: fft, prefetch };
        let mut buffers = RowBuffers { fft, slots: point_slots, spectra: row_spectra, component };
        let Some(cutoff) = self.sampling.cutoff else {
            return self.visit_rows(plane, fields, self.layout.half(), &mut buffers, work);
        };
        let (stored, sampled, kept) =
            (self.layout.shape[1], self.sampling.points[1], cutoff[2] + 1);
        let (incoming, outgoing) = (plane.incoming, plane.outgoing.len());
        let resized = &mut resized[..fields.nrows() * kept * sampled];
        for index in 0..incoming * self.components {
            let to = &mut resized[index * kept * sampled..][..kept * sampled];
            resize_lines((row(&mut fields, index), stored), (to, sampled), cutoff[1]);
        }
        let view = ArrayViewMut2::from_shape([fields.nrows(), kept * sampled], &mut *resized);
        self.visit_rows(plane, view.expect("cut to this shape"), kept, &mut buffers, work);
        for index in 0..outgoing * self.components {
            let (passed, cut) = row(&mut fields, index).split_at_mut(kept * stored);
            resize_lines(
                (&resized[index * kept * sampled..], sampled),
                (passed, stored),
                cutoff[1],
            );
            cut.fill(Complex::default());
        }
    }

    /// Each of `fields` has `kept` lines, one for each k₂, of the sampling's length.
    fn visit_rows(
        &self,
        plane: Plane<'_>,
        mut fields: ArrayViewMut2<'_, Complex<R>>,
        kept: usize,
        buffers: &mut RowBuffers<'_, R>,
        work: &mut dyn FnMut(Batch<'_, R>),
    ) {
        let (rows, components) = (self.sampling.points[1], self.components);
        let slot_len = self.point_slot_len();
            for index in 0..plane.incoming * components {
                self.across_rows.inverse(row(&mut fields, index), &mut buffers.fft);
            }
        *plane.tally = Tally::default();
        for first in (0..rows).step_by(self.batch_rows()) {
            let batch = first..rows.min(first + self.batch_rows());
            for index in 0..plane.incoming * components {
                let place = (index / components * slot_len, index % components);
                self.sum_rows(row(&mut fields, index), kept, batch.clone(), place, buffers);
            }
            let (slots, tally) = (&mut *buffers.slots, &mut *plane.tally);
            work(Batch { plane: plane.index, rows: batch.clone(), slots, slot_len, tally });
            for index in 0..plane.outgoing.len() * components {
                let place = (plane.outgoing[index / components] * slot_len, index % components);
                self.analyse_rows(row(&mut fields, index), kept, batch.clone(), place, buffers);
            }
        }
            for index in 0..plane.outgoing.len() * components {
                self.across_rows.forward(row(&mut fields, index), &mut buffers.fft);
            }
    }

    /// Writes the `batch` of rows of `lines` to one `component` of the slot that begins at `start`.
    fn sum_rows(
        &self,
        lines: &mut [Complex<R>],
        kept: usize,
        batch: Range<usize>,
        (start, component): (usize, usize),
        buffers: &mut RowBuffers<'_, R>,
    ) {
        let [_, rows, len] = self.sampling.points;
        let (half, count) = (len / 2 + 1, batch.len() * len);
        let stride = padded::<R>(half);
        let spectra = if rows == 1 && kept == half {
            &*lines
        } else {
            columns_to_lines(batch_of(lines, rows, batch).view(), buffers.spectra, stride);
            for spectrum in buffers.spectra.chunks_mut(stride) {
                spectrum[kept..half].fill(Complex::default());
            }
            &*buffers.spectra
        };
        let slot = &mut buffers.slots[start..][..count * self.components];
        if self.components == 1 {
            return self.along_rows.inverse(spectra, stride, slot, &mut buffers.fft);
        }
        let values = &mut buffers.component[..count];
        self.along_rows.inverse(spectra, stride, values, &mut buffers.fft);
        for (point, value) in slot.chunks_exact_mut(self.components).zip(values) {
            point[component] = *value;
        }
    }

    /// The inverse of [`Self::sum_rows`]. It also normalises the whole transform.
    fn analyse_rows(
        &self,
        lines: &mut [Complex<R>],
        kept: usize,
        batch: Range<usize>,
        (start, component): (usize, usize),
        buffers: &mut RowBuffers<'_, R>,
    ) {
        let [planes, rows, len] = self.sampling.points;
        let (half, count) = (len / 2 + 1, batch.len() * len);
        let (stride, scale) = (padded::<R>(half), R::of(1.0 / (planes * rows * len) as f64));
        let mut values = &mut buffers.slots[start..][..count * self.components];
        if self.components > 1 {
            let points = values.chunks_exact(self.components);
            buffers.component.iter_mut().zip(points).for_each(|(to, from)| *to = from[component]);
            values = &mut buffers.component[..count];
        }
        if rows == 1 && kept == half {
            return self.along_rows.forward(values, scale, lines, stride, &mut buffers.fft);
        }
        self.along_rows.forward(values, scale, buffers.spectra, stride, &mut buffers.fft);
        lines_to_columns(buffers.spectra, stride, batch_of(lines, rows, batch));
    }
}

struct Plane<'a> {
    index: usize,
    incoming: usize,
    outgoing: &'a [usize],
    tally: &'a mut Tally,
}

struct RowBuffers<'a, R> {
    fft: FftScratch<'a, R>,
    slots: &'a mut [R],
    spectra: &'a mut [Complex<R>],
    component: &'a mut [R],
}

fn row<'a, T>(array: &'a mut ArrayViewMut2<'_, T>, index: usize) -> &'a mut [T] {
    array.row_mut(index).into_slice().expect("rows are contiguous")
}

/// The entries `batch` of each of `lines`.
fn batch_of<T>(lines: &mut [T], len: usize, batch: Range<usize>) -> ArrayViewMut2<'_, T> {
    let lines = ArrayViewMut2::from_shape([lines.len() / len, len], lines);
    lines.expect("whole lines").slice_move(s![.., batch])
}

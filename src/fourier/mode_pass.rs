//! The pass through Fourier space: block by block, forward FFTs along axis 0, the caller's work,
//! inverse FFTs.

use std::ops::Range;

use ndarray::{ArrayViewMut3, Axis, s};
use num_complex::Complex;

use super::complex::FftScratch;
use super::prefetch::Prefetch;
use super::threads::in_parallel;
use super::transform::{Transform, resize_lines};
use super::transpose::{columns_to_lines, lines_to_columns};
use super::workspace::{Scratch, Workspace};
use crate::value::Real;

/// A few columns, fully transformed.
pub(crate) struct Block<'a, R> {
    /// The block's place in this rank's spectrum.
    pub(crate) modes: Range<usize>,
    /// Its start within this thread's part.
    pub(crate) offset: usize,
    /// `[slot][component][mode]`. The incoming fields come first.
    pub(crate) slots: &'a mut [Complex<R>],
    /// The distance between components.
    pub(crate) stride: usize,
    /// Takes what the work on the next block will read, if there is time to fetch it.
    pub(crate) prefetch: Option<&'a mut Prefetch>,
}

/// One thread's columns, `[field × component][plane][column]`, in runs of planes that each begin at
/// the plane given.
type Columns<'a, R> = [(usize, ArrayViewMut3<'a, Complex<R>>); 3];

impl<R: Real> Transform<R> {
    /// Completes the transform of the workspace's first `incoming` fields, calls `work` on each
    /// block, and leaves the slots named by `outgoing` as the workspace's first fields.
    /// Each thread takes one of `states`, and [`Self::modes_per_thread`] modes.
    pub(crate) fn mode_pass<S: Send>(
        &self,
        workspace: &mut Workspace<R>,
        incoming: usize,
        outgoing: &[usize],
        states: impl Iterator<Item = S> + Send,
        work: impl Fn(&mut S, Block<'_, R>) + Sync,
    ) {
        let (share, planes) = (self.columns_per_thread(), self.own_planes());
        let mut near = workspace.near.view().slice_move(s![.., .., self.layout.own_columns()]);
        let mut far = workspace.far.view();
        let parts = near
            .axis_chunks_iter_mut(Axis(2), share)
            .zip(far.axis_chunks_iter_mut(Axis(2), share))
            .zip(workspace.scratch.iter_mut().zip(states))
            .enumerate();
        in_parallel(parts, &|(thread, ((near, far), (scratch, mut state)))| {
            let (before, after) = far.split_at(Axis(1), planes.start);
            let columns = [(0, before), (planes.start, near), (planes.end, after)];
            let mut work = |block: Block<'_, R>| work(&mut state, block);
            self.visit_columns(thread * share, columns, incoming, outgoing, scratch, &mut work);
        });
    }

    fn visit_columns(
        &self,
        first: usize,
        mut columns: Columns<'_, R>,
        incoming: usize,
        outgoing: &[usize],
        scratch: &mut Scratch<R>,
        work: &mut dyn FnMut(Block<'_, R>),
    ) {
        let Scratch { fft, mode_slots, resized, .. } = scratch;
        let fft = &mut FftScratch { values: fft, prefetch: &mut Prefetch::new() };
let (slots, resized) = (&mut **mode_slots, &mut **resized);
let ticks = self.across_planes.ticks(self.block_columns()) * self.components * (incoming + outgoing.len());
        let (stored, sampled) = (self.layout.shape[0], self.sampling.points[0]);
        let (count, stride) = (columns[1].1.len_of(Axis(2)), self.mode_slot_len());
        let first_in_grid = self.layout.own_columns().start + first;
        for start in (0..count).step_by(self.block_columns()) {
            let block = start..count.min(start + self.block_columns());
            let (len, resized_len) = (block.len() * stored, block.len() * sampled);
            for field in 0..incoming * self.components {
                let lines = &mut slots[field * stride..][..len];
                if let Some(cutoff) = self.sampling.cutoff {
                    let resized = &mut resized[..resized_len];
                    self.analyse_columns(&columns, field, block.clone(), resized, fft);
                    resize_lines((resized, sampled), (lines, stored), cutoff[0]);
                } else {
                    self.analyse_columns(&columns, field, block.clone(), lines, fft);
                }
                let in_grid = first_in_grid + block.start..first_in_grid + block.end;
                self.layout.make_canonical(in_grid, lines);
            }
            let modes = (first + block.start) * stored..(first + block.end) * stored;
            fft.prefetch.clear();
            let looks_ahead = ticks > 0 && block.end < count;
            if looks_ahead {
                self.prefetch_columns(&columns, incoming, block.end, fft.prefetch);
            }
            let prefetch = looks_ahead.then_some(&mut *fft.prefetch);
            work(Block { modes, offset: block.start * stored, slots, stride, prefetch });
            fft.prefetch.spread_over(ticks);
            for field in 0..outgoing.len() * self.components {
                let slot = outgoing[field / self.components];
                let lines =
                    &mut slots[(slot * self.components + field % self.components) * stride..];
                let mut lines = &mut lines[..len];
                if let Some(cutoff) = self.sampling.cutoff {
                    resize_lines((lines, stored), (resized, sampled), cutoff[0]);
                    lines = &mut resized[..resized_len];
                }
                self.sum_columns(lines, &mut columns, field, block.clone(), fft);
            }
        }
    }

    fn prefetch_columns(&self, columns: &Columns<'_, R>, fields: usize, first: usize, prefetch: &mut Prefetch) {
        let size = size_of::<Complex<R>>();
        for field in 0..fields * self.components {
            for (_, planes) in columns.iter().filter(|(_, planes)| !planes.is_empty()) {
                let (stride, rows) = (planes.strides()[1] as usize * size, planes.len_of(Axis(1)));
                prefetch.add_rows(&planes[[field, 0, first]], self.block_columns() * size, stride, rows);
            }
        }
    }

    fn analyse_columns(
        &self,
        columns: &Columns<'_, R>,
        field: usize,
        block: Range<usize>,
        lines: &mut [Complex<R>],
        fft: &mut FftScratch<'_, R>,
    ) {
        let len = self.sampling.points[0];
        for (first, planes) in columns.iter().filter(|(_, planes)| !planes.is_empty()) {
            columns_to_lines(planes.slice(s![field, .., block.clone()]), &mut lines[*first..], len);
        }
self.across_planes.forward(lines, fft);
    }

    fn sum_columns(
        &self,
        lines: &mut [Complex<R>],
        columns: &mut Columns<'_, R>,
        field: usize,
        block: Range<usize>,
        fft: &mut FftScratch<'_, R>,
    ) {
        let len = self.sampling.points[0];
self.across_planes.inverse(lines, fft);
        for (first, planes) in columns.iter_mut().filter(|(_, planes)| !planes.is_empty()) {
            lines_to_columns(&lines[*first..], len, planes.slice_mut(s![field, .., block.clone()]));
        }
    }
}

//! The pass through Fourier space: block by block, forward FFTs along axis 0, the caller's work,
//! inverse FFTs.

use std::ops::Range;

use ndarray::{ArrayViewMut2, ArrayViewMut3, Axis, s};
use num_complex::Complex;

use super::threads::in_parallel;
use super::transform::{Transform, resize_lines};
use super::transpose::{columns_to_lines, lines_to_columns};
use super::workspace::{Scratch, Traffic, Workspace, row, rows};
use crate::value::Real;

/// A few columns, fully transformed.
pub(crate) struct Block<'a, R> {
    /// The block's place in this rank's spectrum.
    pub(crate) modes: Range<usize>,
    /// Its start within this thread's part.
    pub(crate) offset: usize,
    /// `[field × component][mode]`. Results replace them.
    pub(crate) fields: ArrayViewMut2<'a, Complex<R>>,
    /// Rows at least as long.
    pub(crate) spare: ArrayViewMut2<'a, Complex<R>>,
}

/// One thread's columns, `[field × component][plane][column]`, in runs of planes that each begin at
/// the plane given.
type Columns<'a, R> = [(usize, ArrayViewMut3<'a, Complex<R>>); 3];

impl<R: Real> Transform<R> {
    /// Completes the transform of the incoming fields, calls `work` on each block, and begins the
    /// inverse of the outgoing ones. Each thread takes one of `states`, and
    /// [`Self::modes_per_thread`] modes.
    pub(crate) fn mode_pass<S: Send>(
        &self,
        workspace: &mut Workspace<R>,
        traffic: Traffic,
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
            let Scratch { fft, strip, mode_spare, resized, .. } = scratch;
            let (before, after) = far.split_at(Axis(1), planes.start);
            let mut visit = Visit {
                transform: self,
                traffic,
                first: thread * share,
                fft,
                spare: rows(mode_spare, self.block_columns() * self.layout.shape[0]),
                resized,
                work: &mut |block| work(&mut state, block),
            };
            if self.sampling.points[0] > 1 {
                let strip = rows(strip, self.strip_columns() * self.sampling.points[0]);
                visit.columns([(0, before), (planes.start, near), (planes.end, after)], strip);
            } else {
                // With one plane, the columns already are their own transforms.
                let mut plane = if planes.is_empty() { before } else { near };
                visit.strip(plane.index_axis_mut(Axis(1), 0), 0);
            }
        });
    }
}

/// One thread's part in the pass.
struct Visit<'a, R> {
    transform: &'a Transform<R>,
    traffic: Traffic,
    /// Its first column, counted from this rank's.
    first: usize,
    fft: &'a mut [Complex<R>],
    spare: ArrayViewMut2<'a, Complex<R>>,
    resized: &'a mut [Complex<R>],
    work: &'a mut dyn FnMut(Block<'_, R>),
}

impl<R: Real> Visit<'_, R> {
    /// Takes the columns through `strip`, where each is a contiguous line.
    #[inline(never)]
    fn columns(&mut self, mut columns: Columns<'_, R>, mut strip: ArrayViewMut2<'_, Complex<R>>) {
        let Transform { sampling, components, .. } = self.transform;
        let (len, count) = (sampling.points[0], columns[1].1.len_of(Axis(2)));
        for start in (0..count).step_by(self.transform.strip_columns()) {
            let range = start..count.min(start + self.transform.strip_columns());
            for (first, planes) in columns.iter().filter(|(_, planes)| !planes.is_empty()) {
                for field in 0..self.traffic.incoming * components {
                    let lines = &mut row(&mut strip, field)[*first..];
                    columns_to_lines(planes.slice(s![field, .., range.clone()]), lines, len);
                }
            }
            self.strip(strip.view_mut().split_at(Axis(1), range.len() * len).0, start);
            for (first, planes) in columns.iter_mut().filter(|(_, planes)| !planes.is_empty()) {
                for field in 0..self.traffic.outgoing * components {
                    let lines = &row(&mut strip, field)[*first..];
                    lines_to_columns(lines, len, planes.slice_mut(s![field, .., range.clone()]));
                }
            }
        }
    }

    /// `strip` holds the lines of this thread's columns from `start` on.
    #[inline(never)]
    fn strip(&mut self, mut strip: ArrayViewMut2<'_, Complex<R>>, start: usize) {
        let transform @ Transform { layout, sampling, components, across_planes, .. } =
            self.transform;
        let (stored, sampled, width) =
            (layout.shape[0], sampling.points[0], transform.block_columns());
        let first_in_grid = layout.own_columns().start + self.first;
        let blocks = strip.axis_chunks_iter_mut(Axis(1), width * sampled);
        for (start, mut lines) in (start..).step_by(width).zip(blocks) {
            let end = start + lines.ncols() / sampled;
            let len = (end - start) * stored;
            for field in 0..self.traffic.incoming * components {
                let lines = row(&mut lines, field);
                across_planes.forward(lines, self.fft);
                self.resize(lines, end - start, [sampled, stored]);
                layout.make_canonical(first_in_grid + start..first_in_grid + end, lines);
            }
            (self.work)(Block {
                modes: (self.first + start) * stored..(self.first + end) * stored,
                offset: start * stored,
                fields: lines.view_mut().split_at(Axis(1), len).0,
                spare: self.spare.view_mut(),
            });
            for field in 0..self.traffic.outgoing * components {
                let lines = row(&mut lines, field);
                self.resize(lines, end - start, [stored, sampled]);
                across_planes.inverse(lines, self.fft);
            }
        }
    }

    /// When dealiasing, changes the length of `count` lines and cuts their short waves.
    fn resize(&mut self, lines: &mut [Complex<R>], count: usize, [from, to]: [usize; 2]) {
        if let Some([cutoff, ..]) = self.transform.sampling.cutoff {
            let copy = &mut self.resized[..count * from];
            copy.copy_from_slice(&lines[..count * from]);
            resize_lines((copy, from), (lines, to), cutoff);
        }
    }
}

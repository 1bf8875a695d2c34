//! The pass through Fourier space: batch by batch, forward FFTs along axis 0, the caller's work,
//! inverse FFTs.

use ndarray::{ArrayViewMut2, ArrayViewMut3, Axis, s};
use num_complex::Complex;

use super::Lines;
use super::transpose::{columns_to_lines, lines_to_columns};
use crate::fourier::threads::in_parallel;
use crate::fourier::workspace::Scratch;
use crate::fourier::{ModeBatch, Traffic, Workspace, row, rows};
use crate::value::Real;
use crate::value::quad::Cell;

/// One thread's columns, `[field × component][plane][column]`, in runs of planes that each begin at
/// the plane given.
type Columns<'a, R> = [(usize, ArrayViewMut3<'a, Complex<R>>); 3];

impl<R: Real> Lines<R> {
    pub(in crate::fourier) fn mode_pass<S: Send>(
        &self,
        Workspace { capacity, near, far, scratch, .. }: &mut Workspace<R>,
        traffic: Traffic,
        states: &mut (dyn Iterator<Item = S> + Send),
        work: &(dyn Fn(&mut S, ModeBatch<'_, R>) + Sync),
    ) {
        let (share, planes) = (self.columns_per_thread(), self.own_planes());
        let [near, mut far] = self.resting(capacity.fields, near, far);
        let mut near = near.slice_move(s![.., .., self.columns.own()]);
        let parts = near
            .axis_chunks_iter_mut(Axis(2), share)
            .zip(far.axis_chunks_iter_mut(Axis(2), share))
            .zip(scratch.iter_mut().zip(states))
            .enumerate();
        in_parallel(parts, &|(thread, ((near, far), (scratch, mut state)))| {
            let Scratch { fft, strip, block, mode_spare, resized, .. } = scratch;
            let (before, after) = far.split_at(Axis(1), planes.start);
            let cells = self.columns.cells_in(self.columns.in_batch());
            let mut visit = Visit {
                transform: self,
                traffic,
                first: thread * share,
                fft,
                block: rows(block, cells),
                spare: rows(mode_spare, cells),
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
    transform: &'a Lines<R>,
    traffic: Traffic,
    /// Its first column, counted from this rank's.
    first: usize,
    fft: &'a mut [Complex<R>],
    block: ArrayViewMut2<'a, Cell<R>>,
    spare: ArrayViewMut2<'a, Cell<R>>,
    resized: &'a mut [Complex<R>],
    work: &'a mut dyn FnMut(ModeBatch<'_, R>),
}

impl<R: Real> Visit<'_, R> {
    /// Takes the columns through `strip`, where each is a contiguous line.
    #[inline(never)]
    fn columns(&mut self, mut columns: Columns<'_, R>, mut strip: ArrayViewMut2<'_, Complex<R>>) {
        let Lines { sampling, components, .. } = self.transform;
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
        let Lines { columns, sampling, components, across_planes, gathers, .. } = self.transform;
        let (stored, sampled, width) = (columns.shape[0], sampling.points[0], columns.in_batch());
        let first_in_grid = columns.own().start + self.first;
        let blocks = strip.axis_chunks_iter_mut(Axis(1), width * sampled);
        for (start, mut lines) in (start..).step_by(width).zip(blocks) {
            let count = lines.ncols() / sampled;
            let gather = &gathers[usize::from(count < width)];
            for field in 0..self.traffic.incoming * components {
                let lines = row(&mut lines, field);
                across_planes.forward(lines, self.fft);
                self.resize(lines, count, [sampled, stored]);
                columns.make_canonical(first_in_grid + start..first_in_grid + start + count, lines);
                gather.fill_cells(lines, row(&mut self.block, field));
            }
            let first_cell = columns.cells_in(self.first + start);
            (self.work)(ModeBatch {
                cells: first_cell..first_cell + columns.cells_in(count),
                offset: columns.cells_in(start),
                fields: self.block.view_mut(),
                spare: self.spare.view_mut(),
            });
            for field in 0..self.traffic.outgoing * components {
                let lines = row(&mut lines, field);
                gather.fill_lines(row(&mut self.block, field), lines);
                self.resize(lines, count, [stored, sampled]);
                across_planes.inverse(lines, self.fft);
            }
        }
    }

    /// When dealiasing, changes the length of `count` lines and cuts their short waves.
    fn resize(&mut self, lines: &mut [Complex<R>], count: usize, [from, to]: [usize; 2]) {
        if let Some([band, ..]) = self.transform.bands {
            let copy = &mut self.resized[..count * from];
            copy.copy_from_slice(&lines[..count * from]);
            band.resize_lines((copy, from), (lines, to));
        }
    }
}

//! The plans and sizes of a transform. They never change.

use std::ops::Range;

use num_complex::Complex;

use super::complex::ComplexFft;
use super::layout::Layout;
use super::real::RealFft;
use super::threads::Threads;
use crate::value::Real;

// Found by measurement. Half or twice each is within a tenth as fast.
const BATCH_ROWS: usize = 8;
const BLOCK_BYTES: usize = 16 << 10;
const STRIP_BYTES: usize = 256 << 10;
const STRIP_ROW_BYTES: usize = 512;

/// The points on which physical space is sampled, and the modes that reach it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Sampling {
    pub(crate) points: [usize; 3],
    /// The most waves along each axis that pass, either way. `None` passes all, on the grid's points.
    pub(crate) cutoff: Option<[usize; 3]>,
}

impl Sampling {
    pub(crate) fn plain(layout: &Layout) -> Self {
        Self { points: layout.shape, cutoff: None }
    }
}

#[derive(Clone)]
pub(crate) struct Transform<R> {
    pub(crate) layout: Layout,
    pub(crate) sampling: Sampling,
    /// Real components of a field.
    pub(crate) components: usize,
    pub(crate) threads: Threads,
    pub(super) across_planes: ComplexFft<R>,
    pub(super) across_rows: ComplexFft<R>,
    pub(super) along_rows: RealFft<R>,
}

impl<R: Real> Transform<R> {
    pub(crate) fn new(
        layout: Layout,
        sampling: Sampling,
        components: usize,
        threads: Threads,
    ) -> Self {
        Self {
            layout,
            sampling,
            components,
            threads,
            across_planes: ComplexFft::new(sampling.points[0]),
            across_rows: ComplexFft::new(sampling.points[1]),
            along_rows: RealFft::new(sampling.points[2]),
        }
    }

    /// This rank's planes of the sampling points.
    pub(crate) fn own_planes(&self) -> Range<usize> {
        self.layout.ranks.own_share(self.sampling.points[0])
    }

    /// Rows that the point pass takes together.
    pub(super) fn batch_rows(&self) -> usize {
        self.sampling.points[1].min(BATCH_ROWS)
    }

    /// The room for one field of a batch. It is no multiple of a page, where fields would collide.
    pub(super) fn batch_len(&self) -> usize {
        (self.batch_rows() * self.sampling.points[2] * self.components).next_multiple_of(16) + 16
    }

    fn line_bytes(&self) -> usize {
        self.sampling.points[0] * size_of::<Complex<R>>()
    }

    /// Columns that the mode pass works on together, in the first-level cache.
    pub(super) fn block_columns(&self) -> usize {
        1 << (BLOCK_BYTES / self.line_bytes()).max(1).ilog2()
    }

    /// Columns that it transposes together: as wide a piece of each plane as the next cache allows.
    pub(super) fn strip_columns(&self) -> usize {
        let fitting = 1 << (STRIP_BYTES / self.line_bytes()).max(8).ilog2();
        self.block_columns().max(fitting.min(STRIP_ROW_BYTES / size_of::<Complex<R>>()))
    }

    pub(super) fn planes_per_thread(&self) -> usize {
        self.own_planes().len().div_ceil(self.threads.count()).max(1)
    }

    pub(super) fn columns_per_thread(&self) -> usize {
        let share = self.layout.own_columns().len().div_ceil(self.threads.count());
        share.max(1).next_multiple_of(self.strip_columns())
    }

    /// The length of each thread's part of a spectrum in the mode pass.
    pub(crate) fn modes_per_thread(&self) -> usize {
        self.columns_per_thread() * self.layout.shape[0]
    }
}

/// Copies lines of one length into lines of another, keeping only the waves up to `cutoff`.
pub(super) fn resize_lines<R: Real>(
    (from, from_len): (&[Complex<R>], usize),
    (to, to_len): (&mut [Complex<R>], usize),
    cutoff: usize,
) {
    for (from, to) in from.chunks(from_len).zip(to.chunks_mut(to_len)) {
        to[..=cutoff].copy_from_slice(&from[..=cutoff]);
        to[cutoff + 1..to_len - cutoff].fill(Complex::default());
        to[to_len - cutoff..].copy_from_slice(&from[from_len - cutoff..]);
    }
}

//! The transform on `rustfft`, line by line along each axis. It serves the lengths that do not suit
//! the remainder transform, and is that one's oracle.
//!
//! The point pass does the axes 1 and 2, plane by plane. The mode pass does axis 0. Between them a
//! field rests as `[plane][column]`, where a *column* is one (k₂, k₁). Threads and ranks share the
//! point pass by planes, and the mode pass by columns.

mod columns;
mod complex;
mod exchange;
mod gather;
mod mode_pass;
mod point_pass;
mod real;
mod resize;
mod rows;
mod transpose;
mod untangle;
mod walls;

use std::ops::Range;

use bytemuck::cast_slice_mut;
use ndarray::{ArrayViewMut3, ShapeBuilder};
use num_complex::Complex;

pub(super) use columns::Columns;

use super::Sampling;
use super::workspace::{Room, padded};
use crate::value::Real;
use complex::ComplexFft;
use gather::Gather;
use resize::Band;
use rows::RowTransform;
use walls::RealBasis;

// Found by measurement. Half or twice each is within a tenth as fast.
const BATCH_ROWS: usize = 8;
const STRIP_BYTES: usize = 256 << 10;
const STRIP_ROW_BYTES: usize = 512;

pub(super) struct Lines<R> {
    columns: Columns,
    sampling: Sampling,
    components: usize,
    threads: usize,
    across_planes: ComplexFft<R>,
    across_rows: ComplexFft<R>,
    along_rows: RowTransform<R>,
    /// When dealiasing, what passes along each axis.
    bands: Option<[Band; 3]>,
    /// For a whole batch, and for this rank's last if that is shorter.
    gathers: [Gather; 2],
}

impl<R: Real> Lines<R> {
    pub(super) fn new(
        columns: Columns,
        sampling: Sampling,
        components: usize,
        threads: usize,
    ) -> Self {
        let sampled = |a: usize| super::Basis { len: sampling.points[a], ..columns.bases[a] };
        let basis =
            |a: usize| columns.is_real().then(|| RealBasis::new(sampled(a), sampling.turned[a]));
        Self {
            columns,
            sampling,
            components,
            threads,
            across_planes: ComplexFft::new(sampling.points[0], basis(0)),
            across_rows: ComplexFft::new(sampling.points[1], basis(1)),
            along_rows: RowTransform::new(sampling.points[2], basis(2)),
            bands: sampling
                .cutoff
                .map(|cutoff| [0, 1, 2].map(|a| Band::new(columns.bases[a], cutoff[a]))),
            gathers: columns.gathers(),
        }
    }

    /// The cells that each thread has in the mode pass.
    pub(super) fn shares(&self) -> impl Iterator<Item = usize> {
        let (own, share) = (self.columns.own().len(), self.columns_per_thread());
        (0..own).step_by(share).map(move |first| self.columns.cells_in(share.min(own - first)))
    }

    pub(super) fn room(&self) -> Room {
        let ([planes, rows, len], columns) = (self.sampling.points, self.columns);
        let fft = self.across_rows.scratch_len().max(self.across_planes.scratch_len());
        let resized = ((len / 2 + 1) * rows).max(columns.in_batch() * planes);
        let [near, far] = self.resting_shapes().map(|[planes, columns]| {
            planes.max(1).saturating_mul(2 * padded::<Complex<R>>(columns))
        });
        Room {
            near,
            far: if columns.ranks.count > 1 { far } else { 0 },
            batch: self.batch_len(),
            block: columns.cells_in(columns.in_batch()),
            strip: if planes > 1 { padded::<Complex<R>>(self.strip_columns() * planes) } else { 0 },
            resized: if self.sampling.cutoff.is_some() { resized } else { 0 },
            fft: fft.max(self.along_rows.scratch_len(self.batch_rows())),
            tallies: self.own_planes().len(),
        }
    }

    /// All columns of this rank's planes, and this rank's columns of the other ranks' planes.
    fn resting_shapes(&self) -> [[usize; 2]; 2] {
        let planes = self.own_planes().len();
        [
            [planes, self.columns.count()],
            [self.sampling.points[0] - planes, self.columns.own().len()],
        ]
    }

    /// A workspace's `near` and `far` as `[field × component][plane][column]`.
    fn resting<'a>(
        &self,
        fields: usize,
        near: &'a mut [R],
        far: &'a mut [R],
    ) -> [ArrayViewMut3<'a, Complex<R>>; 2] {
        let [near_shape, far_shape] = self.resting_shapes();
        [(near, near_shape), (far, far_shape)].map(|(buffer, [planes, columns])| {
            let stride = padded::<Complex<R>>(columns);
            let strides = [planes.max(1) * stride, stride, 1];
            let strides = if buffer.is_empty() { [0; 3] } else { strides };
            let shape = [fields * self.components, planes, columns].strides(strides);
            ArrayViewMut3::from_shape(shape, cast_slice_mut(buffer)).expect("allocated for this")
        })
    }

    /// This rank's planes of the sampling points.
    fn own_planes(&self) -> Range<usize> {
        self.columns.ranks.own_share(self.sampling.points[0])
    }

    /// Rows that the point pass takes together.
    fn batch_rows(&self) -> usize {
        self.sampling.points[1].min(BATCH_ROWS)
    }

    /// The room for one component of those rows. It is no multiple of a page, where fields collide.
    fn batch_len(&self) -> usize {
        (self.batch_rows() * self.sampling.points[2]).next_multiple_of(16) + 16
    }

    /// Columns that the mode pass transposes together: as wide a piece of each plane as the
    /// second-level cache allows. They are whole batchs.
    fn strip_columns(&self) -> usize {
        let entry = size_of::<Complex<R>>();
        let fitting = 1 << (STRIP_BYTES / (self.sampling.points[0] * entry)).max(8).ilog2();
        self.columns.in_batch().max(fitting.min(STRIP_ROW_BYTES / entry))
    }

    fn planes_per_thread(&self) -> usize {
        self.own_planes().len().div_ceil(self.threads).max(1)
    }

    fn columns_per_thread(&self) -> usize {
        let share = self.columns.own().len().div_ceil(self.threads);
        share.max(1).next_multiple_of(self.strip_columns())
    }
}

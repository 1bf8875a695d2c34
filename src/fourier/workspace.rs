//! All the memory that the two passes write to.

use ndarray::{ArrayViewMut2, ArrayViewMut3, ShapeBuilder};
use num_complex::Complex;

use super::buffer::{Buffer, CACHE_LINE};
use super::transform::Transform;
use crate::error::Result;
use crate::value::Real;

/// The length of a spare in the point pass. A few of them fit the first-level cache.
pub(crate) const PIECE_POINTS: usize = 512;

/// A sum and a maximum over points.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tally {
    pub(crate) sum: f64,
    pub(crate) max: f64,
}

/// How many of the workspace's fields a pass reads, and how many it leaves.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Traffic {
    pub(crate) incoming: usize,
    pub(crate) outgoing: usize,
}

/// How many fields the passes hold at once.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Capacity {
    /// Those that go from one pass to the next.
    pub(crate) fields: usize,
    /// Spares in a [`Batch`](super::Batch) of the point pass.
    pub(crate) point_spares: usize,
    /// Spares in a [`Block`](super::Block) of the mode pass.
    pub(crate) mode_spares: usize,
}

impl Capacity {
    pub(crate) const ONE_FIELD: Self = Self { fields: 1, point_spares: 0, mode_spares: 0 };

    pub(crate) fn max(self, other: Self) -> Self {
        Self {
            fields: self.fields.max(other.fields),
            point_spares: self.point_spares.max(other.point_spares),
            mode_spares: self.mode_spares.max(other.mode_spares),
        }
    }
}

/// Half-transformed fields, as `[field × component][plane][column]`.
#[derive(Clone)]
pub(super) struct Planes<R: Real> {
    data: Buffer<Complex<R>>,
    shape: [usize; 3],
}

/// The least odd number of cache lines that holds `len` values: an even one would map the lines of
/// a column to few cache sets.
pub(crate) fn padded<R: Real>(len: usize) -> usize {
    let line = CACHE_LINE / size_of::<Complex<R>>();
    (len.div_ceil(line) | 1) * line
}

/// `buffer` as rows of `len` values, each [`padded`].
pub(crate) fn rows<R: Real>(
    buffer: &mut [Complex<R>],
    len: usize,
) -> ArrayViewMut2<'_, Complex<R>> {
    let stride = padded::<R>(len);
    let shape = if buffer.is_empty() {
        [0, 0].strides([0, 0])
    } else {
        [buffer.len() / stride, len].strides([stride, 1])
    };
    ArrayViewMut2::from_shape(shape, buffer).expect("allocated for this shape")
}

pub(crate) fn row<'a, T>(array: &'a mut ArrayViewMut2<'_, T>, index: usize) -> &'a mut [T] {
    array.row_mut(index).into_slice().expect("rows are contiguous")
}

impl<R: Real> Planes<R> {
    fn new(shape: [usize; 3]) -> Result<Self> {
        let len = shape[0].saturating_mul(shape[1]).saturating_mul(padded::<R>(shape[2]));
        Ok(Self { data: Buffer::zeroed(len.max(shape[0] * padded::<R>(shape[2])))?, shape })
    }

    pub(super) fn view(&mut self) -> ArrayViewMut3<'_, Complex<R>> {
        let stride = padded::<R>(self.shape[2]);
        let shape = self.shape.strides([self.shape[1].max(1) * stride, stride, 1]);
        ArrayViewMut3::from_shape(shape, &mut self.data).expect("allocated for this shape")
    }
}

/// One thread's memory. All but a 1D row and a dealiased plane stays in its cache.
#[derive(Clone)]
pub(super) struct Scratch<R: Real> {
    pub(super) fft: Buffer<Complex<R>>,
    pub(super) batch: Buffer<R>,
    pub(super) point_spare: Buffer<R>,
    pub(super) strip: Buffer<Complex<R>>,
    pub(super) mode_spare: Buffer<Complex<R>>,
    /// One component of a batch of rows, if there are several.
    pub(super) component: Buffer<R>,
    /// Lines or planes at the sampling's size, when dealiasing.
    pub(super) resized: Buffer<Complex<R>>,
}

#[derive(Clone)]
pub(crate) struct Workspace<R: Real> {
    pub(crate) capacity: Capacity,
    /// All columns of this rank's planes.
    pub(super) near: Planes<R>,
    /// This rank's columns of the other ranks' planes.
    pub(super) far: Planes<R>,
    pub(super) scratch: Vec<Scratch<R>>,
    /// One for each of this rank's planes.
    pub(super) tallies: Vec<Tally>,
}

impl<R: Real> Transform<R> {
    #[inline(never)]
    pub(crate) fn workspace(&self, capacity: Capacity) -> Result<Workspace<R>> {
        self.layout.ranks.agree(self.own_workspace(capacity))
    }

    fn own_workspace(&self, capacity: Capacity) -> Result<Workspace<R>> {
        let (layout, planes) = (&self.layout, self.own_planes().len());
        let fields = capacity.fields * self.components;
        let far_planes = self.sampling.points[0] - planes;
        Ok(Workspace {
            capacity,
            near: Planes::new([fields, planes, layout.columns()])?,
            far: Planes::new([fields, far_planes, layout.own_columns().len()])?,
            scratch: (0..self.threads.count())
                .map(|_| self.scratch(capacity))
                .collect::<Result<_>>()?,
            tallies: vec![Tally::default(); planes],
        })
    }

    /// About the size of a workspace's large arrays.
    pub(crate) fn workspace_bytes(&self, capacity: Capacity) -> f64 {
        let copies = if self.layout.ranks.count > 1 { 2.0 } else { 1.0 };
        let field = self.own_planes().len() as f64 * self.layout.columns() as f64;
        copies * field * (capacity.fields * self.components * size_of::<Complex<R>>()) as f64
    }

    fn scratch(&self, capacity: Capacity) -> Result<Scratch<R>> {
        let ([planes, rows, len], components) = (self.sampling.points, self.components);
        let fft = self.along_rows.scratch_len();
        let fft = fft.max(self.across_rows.scratch_len()).max(self.across_planes.scratch_len());
        let fields = capacity.fields * components;
        let resized = (fields * (len / 2 + 1) * rows).max(self.block_columns() * planes);
        let block = padded::<R>(self.block_columns() * self.layout.shape[0]);
        let strip = if planes > 1 { padded::<R>(self.strip_columns() * planes) } else { 0 };
        Ok(Scratch {
            fft: Buffer::zeroed(fft)?,
            batch: Buffer::zeroed(capacity.fields * self.batch_len())?,
            point_spare: Buffer::zeroed(capacity.point_spares * components * PIECE_POINTS)?,
            strip: Buffer::zeroed(fields * strip)?,
            mode_spare: Buffer::zeroed(capacity.mode_spares * components * block)?,
            component: Buffer::zeroed(if components > 1 { self.batch_rows() * len } else { 0 })?,
            resized: Buffer::zeroed(if self.sampling.cutoff.is_some() { resized } else { 0 })?,
        })
    }
}

//! All the memory that the two passes write to.

use ndarray::{ArrayViewMut3, ShapeBuilder};
use num_complex::Complex;

use super::buffer::Buffer;
use super::transform::Transform;
use super::whole::Tally;
use crate::error::Result;
use crate::ranks::Ranks;
use crate::value::Real;

/// How many fields the passes hold at once, in each of their places.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Capacity {
    /// Between the passes.
    pub(crate) fields: usize,
    /// In a [`Batch`](super::Batch) of the point pass.
    pub(crate) point_slots: usize,
    /// In a [`Block`](super::Block) of the mode pass.
    pub(crate) mode_slots: usize,
}

impl Capacity {
    pub(crate) const ONE_FIELD: Self = Self { fields: 1, point_slots: 1, mode_slots: 1 };

    pub(crate) fn max(self, other: Self) -> Self {
        Self {
            fields: self.fields.max(other.fields),
            point_slots: self.point_slots.max(other.point_slots),
            mode_slots: self.mode_slots.max(other.mode_slots),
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
    let line = 64 / size_of::<Complex<R>>();
    (len.div_ceil(line) | 1) * line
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
    pub(super) point_slots: Buffer<R>,
    pub(super) mode_slots: Buffer<Complex<R>>,
    /// The spectra of a batch of rows.
    pub(super) row_spectra: Buffer<Complex<R>>,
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
    pub(super) messages: Buffer<Complex<R>>,
    pub(super) scratch: Vec<Scratch<R>>,
    /// One for each of this rank's planes.
    pub(super) tallies: Vec<Tally>,
}

impl<R: Real> Transform<R> {
    pub(crate) fn workspace(&self, capacity: Capacity) -> Result<Workspace<R>> {
        self.layout.ranks.agree(self.own_workspace(capacity))
    }

    fn own_workspace(&self, capacity: Capacity) -> Result<Workspace<R>> {
        let (layout, planes) = (&self.layout, self.own_planes().len());
        let fields = capacity.fields * self.components;
        let message = Ranks::MESSAGE_BYTES / size_of::<Complex<R>>();
        let far_planes = self.sampling.points[0] - planes;
        Ok(Workspace {
            capacity,
            near: Planes::new([fields, planes, layout.columns()])?,
            far: Planes::new([fields, far_planes, layout.own_columns().len()])?,
            messages: Buffer::zeroed(if layout.ranks.count > 1 { 2 * message } else { 0 })?,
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

    pub(super) fn point_slot_len(&self) -> usize {
        (self.batch_rows() * self.sampling.points[2] * self.components).next_multiple_of(16) + 16
    }

    /// The room for one component of one slot.
    pub(super) fn mode_slot_len(&self) -> usize {
        padded::<R>(self.block_columns() * self.layout.shape[0])
    }

    fn scratch(&self, capacity: Capacity) -> Result<Scratch<R>> {
        let [planes, rows, len] = self.sampling.points;
        let fft = self.along_rows.scratch_len();
        let fft = fft.max(self.across_rows.scratch_len()).max(self.across_planes.scratch_len());
        let resized_planes = capacity.fields * self.components * self.layout.half() * rows;
        let resized = resized_planes.max(self.block_columns() * planes);
        let component = if self.components > 1 { self.batch_rows() * len } else { 0 };
        Ok(Scratch {
            fft: Buffer::zeroed(fft)?,
            point_slots: Buffer::zeroed(capacity.point_slots * self.point_slot_len())?,
            mode_slots: Buffer::zeroed(
                capacity.mode_slots * self.components * self.mode_slot_len(),
            )?,
            row_spectra: Buffer::zeroed(self.batch_rows() * padded::<R>(len / 2 + 1))?,
            component: Buffer::zeroed(component)?,
            resized: Buffer::zeroed(if self.sampling.cutoff.is_some() { resized } else { 0 })?,
        })
    }
}

//! All the memory that the two passes write to.

use ndarray::{ArrayViewMut2, ShapeBuilder};
use num_complex::Complex;

use super::buffer::{Buffer, CACHE_LINE};
use super::passes::{PIECE_POINTS, Tally};
use crate::error::Result;
use crate::value::Real;
use crate::value::quad::Cell;

/// How many fields the passes hold at once.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Capacity {
    /// Those that go from one pass to the next.
    pub(crate) fields: usize,
    /// Spares in a [`Batch`](super::Batch) of the point pass.
    pub(crate) point_spares: usize,
    /// Spares in a [`ModeBatch`](super::ModeBatch) of the mode pass.
    pub(crate) mode_spares: usize,
}

impl Capacity {
    /// Enough to transform a field, or to measure something on its points.
    pub(crate) const ONE_FIELD: Self = Self { fields: 1, point_spares: 3, mode_spares: 0 };

    pub(crate) fn max(self, other: Self) -> Self {
        Self {
            fields: self.fields.max(other.fields),
            point_spares: self.point_spares.max(other.point_spares),
            mode_spares: self.mode_spares.max(other.mode_spares),
        }
    }
}

/// The lengths of the buffers that a transform needs for one component of one field.
#[derive(Default)]
pub(super) struct Room {
    pub(super) near: usize,
    pub(super) far: usize,
    pub(super) batch: usize,
    pub(super) block: usize,
    pub(super) strip: usize,
    pub(super) resized: usize,
    /// These two serve all fields.
    pub(super) fft: usize,
    pub(super) tallies: usize,
}

#[derive(Clone)]
pub(crate) struct Workspace<R: Real> {
    pub(crate) capacity: Capacity,
    /// The half-transformed fields.
    pub(super) near: Buffer<R>,
    /// Under MPI, what the mode pass needs of the other ranks' fields.
    pub(super) far: Buffer<R>,
    pub(super) scratch: Vec<Scratch<R>>,
    /// They are added in order, so that no sum depends on the number of threads.
    pub(super) tallies: Vec<Tally>,
}

/// One thread's memory. Nearly all of it stays in the cache.
#[derive(Clone)]
pub(super) struct Scratch<R: Real> {
    pub(super) batch: Buffer<R>,
    pub(super) point_spare: Buffer<R>,

    pub(super) block: Buffer<Cell<R>>,
    pub(super) mode_spare: Buffer<Cell<R>>,
    /// The rest serve the transform on `rustfft`.
    pub(super) piece: Buffer<R>,
    pub(super) fft: Buffer<Complex<R>>,
    pub(super) strip: Buffer<Complex<R>>,
    pub(super) resized: Buffer<Complex<R>>,
}

impl<R: Real> Workspace<R> {
    pub(super) fn new(
        room: &Room,
        capacity: Capacity,
        components: usize,
        threads: usize,
    ) -> Result<Self> {
        let (fields, block) = (capacity.fields * components, padded::<Cell<R>>(room.block));
        let scratch = |_| {
            Ok(Scratch {
                batch: Buffer::zeroed(fields * room.batch)?,
                point_spare: Buffer::zeroed(capacity.point_spares * components * PIECE_POINTS)?,
                piece: Buffer::zeroed(if components > 1 { fields * PIECE_POINTS } else { 0 })?,
                block: Buffer::zeroed(fields * block)?,
                mode_spare: Buffer::zeroed(capacity.mode_spares * components * block)?,
                fft: Buffer::zeroed(room.fft)?,
                strip: Buffer::zeroed(fields * room.strip)?,
                resized: Buffer::zeroed(fields * room.resized)?,
            })
        };
        Ok(Self {
            capacity,
            near: Buffer::zeroed(fields.saturating_mul(room.near))?,
            far: Buffer::zeroed(fields.saturating_mul(room.far))?,
            scratch: (0..threads).map(scratch).collect::<Result<_>>()?,
            tallies: vec![Tally::default(); room.tallies],
        })
    }
}

/// The least odd number of cache lines that holds `len` values: an even one would map the lines of
/// a column to few cache sets.
pub(crate) fn padded<T>(len: usize) -> usize {
    let line = CACHE_LINE / size_of::<T>();
    (len.div_ceil(line) | 1) * line
}

/// `buffer` as rows of `len` values, each [`padded`].
pub(crate) fn rows<T>(buffer: &mut [T], len: usize) -> ArrayViewMut2<'_, T> {
    let stride = padded::<T>(len);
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

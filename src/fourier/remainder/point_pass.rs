//! The pass through physical space: a few columns at a time, the first level is undone, the caller
//! works, and the first level is done again.

use bytemuck::cast_slice_mut;
use ndarray::{ArrayViewMut3, Axis, ShapeBuilder};

use super::Remainder;
use super::loops::{LARGEST_RADIX, first_level};
use crate::fourier::passes::PointWork;
use crate::fourier::threads::in_parallel;
use crate::fourier::workspace::Scratch;
use crate::fourier::{Batch, PIECE_POINTS, Stretch, Tally, Workspace, padded};
use crate::value::Real;
use crate::value::quad::{CELL, Cell, QUAD};

/// Some columns of the first level, as `[field × component][row][column]`.
type Columns<'a, R> = ArrayViewMut3<'a, Cell<R>>;

impl<R: Real> Remainder<R> {
    pub(in crate::fourier) fn point_pass(
        &self,
        Workspace { capacity, near, scratch, tallies, .. }: &mut Workspace<R>,
        work: &PointWork<'_, R>,
    ) {
        let (cells, radix) = (self.tree.cells(), self.tree.root().radix());
        let (stride, width) = (cells / radix, PIECE_POINTS / CELL / radix);
        let shape = [capacity.fields * self.components, radix, stride];
        let shape = shape.strides([padded::<Cell<R>>(cells), stride, 1]);
        let mut fields =
            Columns::from_shape(shape, cast_slice_mut(near)).expect("allocated for this");
        let pieces = tallies.len().div_ceil(self.threads);
        let shares = fields.axis_chunks_iter_mut(Axis(2), pieces * width);
        let parts = shares.zip(tallies.chunks_mut(pieces)).zip(scratch).enumerate();
        in_parallel(parts, &|(thread, ((mut share, tallies), scratch))| {
            let pieces = share.axis_chunks_iter_mut(Axis(2), width).zip(thread * pieces..);
            for ((columns, piece), tally) in pieces.zip(tallies) {
                self.piece(columns, self.stretch(piece), scratch, tally, work);
            }
        });
    }

    pub(in crate::fourier) fn stretches(&self) -> Vec<Stretch> {
        (0..self.room().tallies).map(|piece| self.stretch(piece)).collect()
    }

    fn stretch(&self, piece: usize) -> Stretch {
        let radix = self.tree.root().radix();
        let (stride, width) = (self.tree.cells() / radix, PIECE_POINTS / CELL / radix);
        let (first, run) = (QUAD * width * piece, QUAD * width.min(stride - width * piece));
        Stretch { first, run, gap: QUAD * stride, len: 2 * radix * run, offset: 2 * radix * first }
    }

    #[inline]
    fn piece(
        &self,
        mut columns: Columns<'_, R>,
        stretch: Stretch,
        Scratch { batch, point_spare, .. }: &mut Scratch<R>,
        tally: &mut Tally,
        &PointWork { incoming, outgoing, work }: &PointWork<'_, R>,
    ) {
        let (level, count) = (self.level, self.components);
        let (batch, spare, len) = (&mut **batch, &mut **point_spare, stretch.len * count);
        let top = (columns.len_of(Axis(1)), R::of(2.0 / (CELL * self.tree.cells()) as f64));
        for (index, points) in batch.chunks_mut(stretch.len).enumerate().take(incoming * count) {
            first_level::<R, false>(level, top, rows_of(&mut columns, index), points);
        }
        work(Batch { stretch, fields: batch, stride: len, spare, tally });
        for (field, place) in outgoing.iter().enumerate() {
            for (index, points) in
                (field * count..).zip(spare[place * len..][..len].chunks_mut(stretch.len))
            {
                first_level::<R, true>(level, top, rows_of(&mut columns, index), points);
            }
        }
    }
}

/// Those beyond the radix are empty.
#[inline(always)]
fn rows_of<'a, R>(
    columns: &'a mut Columns<'_, R>,
    field: usize,
) -> [&'a mut [Cell<R>]; LARGEST_RADIX] {
    let mut rows = columns.index_axis_mut(Axis(0), field).into_outer_iter_mut();
    std::array::from_fn(|_| rows.next().and_then(|row| row.into_slice()).unwrap_or_default())
}

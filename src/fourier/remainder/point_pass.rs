//! The pass through physical space: a few columns at a time, the first level is undone, the caller
//! works, and the first level is done again.

use bytemuck::cast_slice_mut;
use fearless_simd::Level;
use ndarray::{ArrayViewMut3, Axis, ShapeBuilder};

use super::Remainder;
use super::loops::{LARGEST_RADIX, first_level};
use crate::fourier::passes::PointWork;
use crate::fourier::threads::in_parallel;
use crate::fourier::workspace::Scratch;
use crate::fourier::{Batch, PIECE_POINTS, Stretch, Tally, Workspace, padded};
use crate::simd::dispatch;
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
        let (cells, radix) = (self.own(self.tree.cells()), self.radix());
        let shape = [capacity.fields * self.components, radix, cells / radix];
        let shape = shape.strides([padded::<Cell<R>>(cells), cells / radix, 1]);
        let mut rest = Columns::from_shape(shape, cast_slice_mut(near)).ok();
        let count = tallies.len().div_ceil(self.threads.count()).max(1);
        let shares =
            tallies.chunks_mut(count).zip((0..).step_by(count)).filter_map(|(tallies, first)| {
                let [start, end] = [first, first + tallies.len()].map(|piece| {
                    self.stretches.get(piece).map_or(cells, |stretch| stretch.offset / CELL) / radix
                });
                let (own, later) = rest.take()?.split_at(Axis(2), end - start);
                rest = Some(later);
                Some((own, tallies, first))
            });
        in_parallel(shares.zip(scratch), &|((mut share, tallies, first), scratch)| {
            for (tally, &stretch) in tallies.iter_mut().zip(&self.stretches[first..]) {
                let (columns, later) = share.split_at(Axis(2), stretch.run / QUAD);
                self.piece(columns, stretch, scratch, tally, work);
                share = later;
            }
        });
    }

    fn radix(&self) -> usize {
        self.itinerary.root.split.radix()
    }

    /// The most columns in a piece, and the pieces that `rank` has in a row.
    fn cutting(&self, rank: usize) -> [usize; 2] {
        let most = PIECE_POINTS / self.components.min(2) / CELL / self.radix();
        [most, self.columns(rank).len().div_ceil(most)]
    }

    fn pieces(&self, rank: usize) -> usize {
        self.itinerary.root.stride / self.width * self.cutting(rank)[1]
    }

    pub(in crate::fourier) fn stretches(&self, rank: usize) -> Vec<Stretch> {
        (0..self.pieces(rank)).map(|piece| self.stretch(rank, piece)).collect()
    }

    fn stretch(&self, rank: usize, piece: usize) -> Stretch {
        let (columns, [most, in_row], radix) =
            (self.columns(rank), self.cutting(rank), self.radix());
        let (row, column) = (piece / in_row, piece % in_row * most);
        let (first, run) = (
            QUAD * (row * self.width + columns.start + column),
            QUAD * most.min(columns.len() - column),
        );
        Stretch {
            first,
            run,
            gap: QUAD * self.itinerary.root.stride,
            len: 2 * radix * run,
            offset: CELL * radix * (row * columns.len() + column),
        }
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
        let (level, count, signs) = (self.level, self.components, self.signs(stretch));
        let (batch, spare, len) = (&mut **batch, &mut **point_spare, stretch.len * count);
        let top = (
            &self.itinerary.root,
            R::of(if self.tree.is_real() { 1.0 } else { 2.0 } / (CELL * self.tree.cells()) as f64),
        );
        for (index, points) in batch.chunks_mut(stretch.len).enumerate().take(incoming * count) {
            first_level::<R, false>(level, top, rows_of(&mut columns, index), points);
            signs.iter().for_each(|signs| signs.apply(level, stretch.run, points));
        }
        work(Batch { stretch, fields: batch, stride: len, spare, tally });
        for (field, place) in outgoing.iter().enumerate() {
            for (index, points) in
                (field * count..).zip(spare[place * len..][..len].chunks_mut(stretch.len))
            {
                signs.iter().for_each(|signs| signs.apply(level, stretch.run, points));
                first_level::<R, true>(level, top, rows_of(&mut columns, index), points);
            }
        }
    }

    /// Along some axes the odd points, which are the second half, are negated.
    #[inline(always)]
    fn signs(&self, Stretch { first, run, .. }: Stretch) -> Option<Signs<R>> {
        if !self.tree.is_real() {
            return None;
        }
        let alternates = self.tree.bases.map(|basis| basis.alternates() && basis.len > 1);
        let ([_, rows, len], root) =
            (self.tree.shape(), self.tree.shape().iter().position(|&points| points > 1)?);
        if alternates == [false; 3] {
            return None;
        }
        let mut signs = Signs {
            of_run: [R::one(); PIECE_POINTS / 4],
            of_second_half: alternates[root],
            is_uniform: true,
        };
        let (mut done, half) = (0, len / 2);
        while root < 2 && done < run {
            let (point, count) = (first + done, (half - (first + done) % half).min(run - done));
            if (alternates[2] && point % len >= half)
                != (root == 0 && alternates[1] && 2 * (point / len % rows) >= rows)
            {
                signs.of_run[done..][..count].fill(-R::one());
                signs.is_uniform = false;
            }
            done += count;
        }
        Some(signs)
    }
}

/// Those of a piece's points.
struct Signs<R> {
    of_run: [R; PIECE_POINTS / 4],
    /// Whether all of those are positive.
    is_uniform: bool,
    /// Whether the runs of the piece's second half have the opposite ones.
    of_second_half: bool,
}

impl<R: Real> Signs<R> {
    #[inline(never)]
    fn apply(&self, level: Level, run: usize, points: &mut [R]) {
        let (first, second) = points.split_at_mut(points.len() / 2);
        dispatch!(level, _ => for (points, is_negated) in [(first, false), (second, self.of_second_half)] {
            let factor = if is_negated { -R::one() } else { R::one() };
            for run in points.chunks_exact_mut(run).filter(|_| is_negated || !self.is_uniform) {
                run.iter_mut().zip(&self.of_run).for_each(|(point, &sign)| *point *= factor * sign);
            }
        });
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

//! What the two passes hand to their callers.

use std::ops::Range;

use ndarray::ArrayViewMut2;

use crate::value::Real;
use crate::value::quad::Cell;

/// The most points in a [`Batch`]. A few fields of this length fit the first-level cache.
pub(crate) const PIECE_POINTS: usize = 512;

/// Some points of the grid: runs of `run` neighbours in row order, which begin `gap` apart.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stretch {
    /// Counted in row order from this rank's first point.
    pub(crate) first: usize,
    pub(crate) run: usize,
    pub(crate) gap: usize,
    pub(crate) len: usize,
}

impl Stretch {
    pub(crate) const fn of(points: Range<usize>) -> Self {
        let len = points.end - points.start;
        Self { first: points.start, run: len, gap: len, len }
    }

    /// The points of each run.
    pub(crate) fn runs(self) -> impl Iterator<Item = Range<usize>> {
        let starts = (0..self.len / self.run).map(move |index| self.first + index * self.gap);
        starts.map(move |start| start..start + self.run)
    }

    /// Copies its points' `values`, which are this rank's in row order, to the start of `to`.
    pub(crate) fn gather<T: Copy>(self, values: &[T], to: &mut [T]) {
        for (points, to) in self.runs().zip(to.chunks_mut(self.run)) {
            to.copy_from_slice(&values[points]);
        }
    }
}

/// A stretch of the fields in physical space. Each is laid out as `[point][component]`.
pub(crate) struct Batch<'a, R> {
    pub(crate) stretch: Stretch,
    /// The incoming fields, `stride` apart.
    pub(crate) fields: &'a [R],
    pub(crate) stride: usize,
    /// Room for results, each of which follows the last without a gap.
    pub(crate) spare: &'a mut [R],
    /// Its share of a sum and a maximum over all points.
    pub(crate) tally: &'a mut Tally,
}

/// A point pass's work, and which of its spares then leave for Fourier space.
pub(super) struct PointWork<'a, R> {
    pub(super) incoming: usize,
    pub(super) outgoing: &'a [usize],
    pub(super) work: &'a (dyn Fn(Batch<'_, R>) + Sync),
}

/// A sum and a maximum over points.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tally {
    pub(crate) sum: f64,
    pub(crate) max: f64,
}

/// Neighbouring cells of the fields' spectra.
pub(crate) struct Block<'a, R> {
    /// Their place in this rank's spectrum.
    pub(crate) cells: Range<usize>,
    /// Their start within this thread's part.
    pub(crate) offset: usize,
    /// `[field × component][cell]`, with rows at least as long. Results replace them.
    pub(crate) fields: ArrayViewMut2<'a, Cell<R>>,
    pub(crate) spare: ArrayViewMut2<'a, Cell<R>>,
}

/// How many of the workspace's fields a mode pass reads, and how many it leaves.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Traffic {
    pub(crate) incoming: usize,
    pub(crate) outgoing: usize,
}

/// Writes `values` to the component `index` of `points`, which have `count` components.
pub(super) fn put_component<R: Real>(values: &[R], [index, count]: [usize; 2], points: &mut [R]) {
    let mut copy = |count: usize| {
        let pairs = points.chunks_exact_mut(count).zip(values);
        pairs.for_each(|(point, value)| point[index] = *value);
    };
    if count == 2 { copy(2) } else { copy(count) }
}

/// The inverse of [`put_component`].
pub(super) fn take_component<R: Real>(points: &[R], [index, count]: [usize; 2], values: &mut [R]) {
    let mut copy = |count: usize| {
        let pairs = points.chunks_exact(count).zip(&mut *values);
        pairs.for_each(|(point, value)| *value = point[index]);
    };
    if count == 2 { copy(2) } else { copy(count) }
}

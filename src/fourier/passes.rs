//! What the two passes hand to their callers.

use std::ops::Range;

use ndarray::ArrayViewMut2;

use crate::value::quad::Cell;

/// The most points in a [`Batch`]. A few fields of this length fit the first-level cache.
pub(crate) const PIECE_POINTS: usize = 1024;

/// The points on which physical space is sampled, and the modes that reach it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Sampling {
    pub(crate) points: [usize; 3],
    /// The most waves along each axis that pass, either way. `None` passes all, on the grid's points.
    pub(crate) cutoff: Option<[usize; 3]>,
    /// In a box with a wall, the axes along which each cosine is summed as the sine of the same
    /// wavenumber, and each sine as the cosine. Such a transform cannot analyse.
    pub(crate) turned: [bool; 3],
}

impl Sampling {
    pub(crate) fn plain(points: [usize; 3]) -> Self {
        Self { points, cutoff: None, turned: [false; 3] }
    }
}

/// Some points of the grid: runs of `run` neighbours, which begin `gap` apart.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stretch {
    /// Counted from the whole grid's first point.
    pub(crate) first: usize,
    pub(crate) run: usize,
    pub(crate) gap: usize,
    pub(crate) len: usize,
    /// The points of this rank's earlier stretches. That is its place in an
    /// [arranged](super::Transform::arranged) array.
    pub(crate) offset: usize,
}

impl Stretch {
    /// Neighbours among the points of a rank, which begin at the whole grid's point `start`.
    pub(crate) const fn of(points: Range<usize>, start: usize) -> Self {
        let len = points.end - points.start;
        Self { first: start + points.start, run: len, gap: len, len, offset: points.start }
    }

    /// The points of each run.
    pub(crate) fn runs(self) -> impl Iterator<Item = Range<usize>> {
        let starts = (0..self.len / self.run).map(move |index| self.first + index * self.gap);
        starts.map(move |start| start..start + self.run)
    }

    /// Its place in an arranged array of so many components.
    pub(crate) fn place(self, components: usize) -> Range<usize> {
        self.offset * components..(self.offset + self.len) * components
    }
}

/// A stretch of the fields in physical space. Each is laid out as `[component][point]`.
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
pub(crate) struct ModeBatch<'a, R> {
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

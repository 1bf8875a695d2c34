//! Where each Fourier coefficient is kept.
//!
//! Every grid counts as three axes: `[1, 1, n]`, `[n₀, 1, n₁]` or `[n₀, n₁, n₂]`.

use super::lines::Columns;
use super::remainder::Tree;
use super::{Basis, Mode, Sampling, Walls};
use crate::ranks::Ranks;
use crate::value::Real;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Layout {
    pub(crate) shape: [usize; 3],
    pub(crate) ranks: Ranks,
    pub(crate) bases: [Basis; 3],
    /// The order of the remainder transform, if that is the one in use.
    pub(super) tree: Option<Tree>,
}

impl Layout {
    /// The layout of the fastest transform for this grid, when f is evaluated on the `sampled` points.
    pub(crate) fn new(
        shape: [usize; 3],
        walls: [Walls; 3],
        ranks: Ranks,
        sampled: [usize; 3],
    ) -> Self {
        let bases = Basis::of_box(shape, walls);
        let tree = Tree::new(bases, sampled, ranks);
        Self { shape, ranks, bases, tree }
    }

    /// Whether the box has a wall. Every slot is then a real mode of its own.
    pub(crate) fn is_real(&self) -> bool {
        self.bases[0].is_real
    }

    /// The layout of the transform on `rustfft`, which lists the modes in NumPy's order.
    pub(crate) fn in_lines(self) -> Self {
        Self { tree: None, ..self }
    }

    /// That of a transform between the grid's own points and its modes. With padding it is another one.
    pub(crate) fn on_own_points(self) -> Self {
        Self { tree: self.tree.filter(|tree| tree.shape() == self.shape), ..self }
    }

    pub(super) fn columns(&self) -> Columns {
        Columns { shape: self.shape, ranks: self.ranks, bases: self.bases }
    }

    pub(crate) fn points(&self) -> usize {
        self.shape.iter().product()
    }

    /// The most parts into which threads can cut a rank's point pass, and the points in all of them.
    pub(crate) fn divisibility(&self, sampling: &Sampling) -> [usize; 2] {
        let planes = sampling.points[0].div_ceil(self.ranks.count);
        let points = planes * sampling.points[1] * sampling.points[2];
        [if self.tree.is_some() { points } else { planes }, points]
    }

    /// Values, and coefficients, up to this size cannot overflow in a transform.
    pub(crate) fn largest_value<R: Real>(&self) -> R {
        R::max_value() / R::of(16.0 * self.points() as f64)
    }

    /// Visits this rank's spectrum in batches, from first to last: their cells' count, and their modes.
    pub(crate) fn for_each_batch(&self, visit: &mut dyn FnMut(usize, &[Mode])) {
        match self.tree {
            Some(tree) => tree.for_each_batch(visit),
            None => self.columns().for_each_batch(visit),
        }
    }

    #[inline]
    pub(crate) fn for_each_mode(&self, mut visit: impl FnMut(&Mode)) {
        self.for_each_batch(&mut |_, modes| modes.iter().for_each(&mut visit));
    }
}

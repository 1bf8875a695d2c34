//! Where each Fourier coefficient is kept.
//!
//! Every grid counts as three axes: `[1, 1, n]`, `[n₀, 1, n₁]` or `[n₀, n₁, n₂]`. A spectrum is a
//! list of real *slots*, in [cells](crate::value::quad::Cell) of eight. A slot holds the real or the
//! imaginary part of one mode, or is idle and holds 0.

use ndarray::{ArrayView2, ArrayViewMut2};
use num_complex::Complex;

use super::lines::Columns;
use super::remainder::Tree;
use crate::ranks::Ranks;
use crate::value::Real;

/// This rank's coefficients of a field, as `[component][slot]`.
pub(crate) type Spectrum<'a, R> = ArrayView2<'a, R>;
pub(crate) type SpectrumMut<'a, R> = ArrayViewMut2<'a, R>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Layout {
    pub(crate) shape: [usize; 3],
    pub(crate) ranks: Ranks,
    /// The order of the remainder transform, if that is the one in use.
    pub(super) tree: Option<Tree>,
    /// If the box has a wall, each axis's basis. Every slot is then a real mode of its own.
    pub(crate) bases: Option<[Basis; 3]>,
}

/// The real functions along one axis, each scaled to a mean square of 1 on the points.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Basis {
    /// Cosines and sines of whole waves. A sine's count of waves is negative.
    Periodic,
    /// Cosines of 0 to n − 1 half waves.
    Cosine,
    /// Sines of 1 to n half waves.
    Sine,
}

impl Basis {
    /// The waves of the function with this `index`, on an axis of `len` points.
    pub(super) fn waves(self, index: usize, len: usize) -> i64 {
        match self {
            Self::Periodic => signed_waves(index, len),
            Self::Cosine => index as i64,
            Self::Sine => (len - index) as i64,
        }
    }

    /// The basis of its derivatives.
    pub(super) fn turned(self) -> Self {
        match self {
            Self::Periodic => Self::Periodic,
            Self::Cosine => Self::Sine,
            Self::Sine => Self::Cosine,
        }
    }
}

/// One term of u(x) = Σ û(k) e^{ik·x}. Of k and −k, at least one is listed.
///
/// In a box with a wall, it is one product of the axes' [`Basis`] functions, and û is real.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mode {
    /// Whole waves along each axis, or half waves between walls. Nyquist counts as positive.
    pub(crate) waves: [i64; 3],
    /// The slot of the real part.
    pub(crate) slot: usize,
    /// The slot of the imaginary part.
    pub(super) imaginary_slot: Option<usize>,
    /// What is stored, over û.
    pub(crate) multiplicity: f64,
    /// The factor of |stored value|² in the mean of |u|².
    pub(crate) weight: f64,
}

impl Mode {
    #[inline]
    pub(crate) fn get<R: Real>(&self, spectrum: Spectrum<'_, R>, component: usize) -> Complex<f64> {
        let part = |slot: usize| spectrum[[component, slot]].widen();
        Complex::new(part(self.slot), self.imaginary_slot.map_or(0.0, part))
    }

    #[inline]
    pub(crate) fn set<R: Real>(
        &self,
        spectrum: &mut SpectrumMut<'_, R>,
        component: usize,
        value: Complex<f64>,
    ) {
        spectrum[[component, self.slot]] = R::of(value.re);
        if let Some(slot) = self.imaginary_slot {
            spectrum[[component, slot]] = R::of(value.im);
        }
    }

    /// This mode's share of the mean of ā·b. Only the real part of a sum of these has a meaning.
    #[inline]
    pub(crate) fn overlap<R: Real>(&self, a: Spectrum<'_, R>, b: Spectrum<'_, R>) -> Complex<f64> {
        let product = |component: usize| self.get(a, component).conj() * self.get(b, component);
        self.weight * (0..a.nrows()).map(product).sum::<Complex<f64>>()
    }

    /// This mode's share of the mean of |u|².
    #[inline]
    pub(crate) fn power<R: Real>(&self, spectrum: Spectrum<'_, R>) -> f64 {
        self.overlap(spectrum, spectrum).re
    }
}

impl Layout {
    /// The layout of the fastest transform for this grid.
    pub(crate) fn new(shape: [usize; 3], bases: [Basis; 3], ranks: Ranks) -> Self {
        let bases = Some(bases).filter(|bases| *bases != [Basis::Periodic; 3]);
        Self {
            shape,
            ranks,
            tree: Tree::new(shape).filter(|_| ranks.count == 1 && bases.is_none()),
            bases,
        }
    }

    pub(crate) fn basis(&self, axis: usize) -> Basis {
        self.bases.map_or(Basis::Periodic, |bases| bases[axis])
    }

    /// The count of waves along `axis` that would have one point each, and so look constant.
    pub(crate) fn alias(&self, axis: usize) -> usize {
        self.shape[axis] * if self.basis(axis) == Basis::Periodic { 1 } else { 2 }
    }

    /// The layout of the transform on `rustfft`, which lists the modes in NumPy's order.
    pub(crate) fn in_lines(self) -> Self {
        Self { tree: None, ..self }
    }

    pub(crate) fn points(&self) -> usize {
        self.shape.iter().product()
    }

    /// Values, and coefficients, up to this size cannot overflow in a transform.
    pub(crate) fn largest_value<R: Real>(&self) -> R {
        R::max_value() / R::of(16.0 * self.points() as f64)
    }

    pub(crate) fn is_nyquist(&self, axis: usize, waves: i64) -> bool {
        2 * waves == self.alias(axis) as i64
    }

    /// Visits this rank's spectrum in blocks, from first to last: their cells' count, and their modes.
    pub(crate) fn for_each_block(&self, visit: &mut dyn FnMut(usize, &[Mode])) {
        match self.tree {
            Some(tree) => tree.for_each_block(visit),
            None => Columns::of(self).for_each_block(visit),
        }
    }

    #[inline]
    pub(crate) fn for_each_mode(&self, mut visit: impl FnMut(&Mode)) {
        self.for_each_block(&mut |_, modes| modes.iter().for_each(&mut visit));
    }
}

/// The waves of the mode with this `index` on an axis of `len` points.
pub(super) fn signed_waves(index: usize, len: usize) -> i64 {
    if 2 * index <= len { index as i64 } else { index as i64 - len as i64 }
}

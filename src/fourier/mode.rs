//! One mode of a spectrum.
//!
//! A spectrum is a list of real *slots*, in [cells](crate::value::quad::Cell) of eight. A slot holds
//! the real or the imaginary part of one mode, or is idle and holds 0.

use ndarray::{ArrayView2, ArrayViewMut2};
use num_complex::Complex;

use crate::value::Real;

/// This rank's coefficients of a field, as `[component][slot]`.
pub(crate) type Spectrum<'a, R> = ArrayView2<'a, R>;
pub(crate) type SpectrumMut<'a, R> = ArrayViewMut2<'a, R>;

/// One term of u(x) = Σ û(k) e^{ik·x}. Of k and −k, at least one is listed.
///
/// In a box with a wall, it is one product of the axes' [`Basis`](super::Basis) functions, and û is real.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mode {
    /// Along each axis, in the units of its basis. Nyquist counts as positive.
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

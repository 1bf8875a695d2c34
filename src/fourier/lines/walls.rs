//! Cosine and sine transforms on an FFT of the same length, after Makhoul.
//!
//! Take the even points in order and then the odd ones backwards, negated for sines. If W is the FFT
//! of that, and tₖ = exp(−iπk/2n), the real coefficients with the indices k and n − k are
//! (tₖWₖ + t̄ₖWₙ₋ₖ)/√2 and i(tₖWₖ − t̄ₖWₙ₋ₖ)/√2. A periodic axis in a box with walls needs a real basis
//! too. It keeps its points' order, and has tₖ = 1.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2};
use std::ops::Neg;

use fearless_simd::Level;
use num_complex::Complex;

use super::untangle::Spectra;
use crate::fourier::Basis;
use crate::simd::dispatch;
use crate::value::Real;

/// What lies between an FFT of `len` points and the coefficients of a real basis.
#[derive(Clone)]
pub(super) struct RealBasis<R> {
    basis: Basis,
    len: usize,
    /// Whether the coefficients to be summed are those of [`Basis::turned`], in reverse.
    is_turned: bool,
    /// t̄ₖ/√2, for 0 < k < n/2.
    factors: Vec<Complex<R>>,
}

impl<R: Real> RealBasis<R> {
    pub(super) fn new(basis: Basis, len: usize, is_turned: bool) -> Self {
        let step = if basis == Basis::Periodic { 0.0 } else { FRAC_PI_2 / len as f64 };
        let factor = |k: usize| Complex::from_polar(FRAC_1_SQRT_2, step * k as f64);
        let factors =
            (1..len.div_ceil(2)).map(factor).map(|z| Complex::new(R::of(z.re), R::of(z.im)));
        let basis = if is_turned { basis.turned() } else { basis };
        Self { basis, len, is_turned, factors: factors.collect() }
    }

    /// Copies lines of `points` to the order of the FFT, or back if not `FORWARD`.
    #[inline(never)]
    pub(super) fn reorder<T: Copy + Neg<Output = T>, const FORWARD: bool>(
        &self,
        points: &mut [T],
        reordered: &mut [T],
    ) {
        let (len, is_sine) = (self.len, self.basis == Basis::Sine);
        let reordered = &mut reordered[..points.len()];
        if self.basis == Basis::Periodic {
            return if FORWARD {
                reordered.copy_from_slice(points)
            } else {
                points.copy_from_slice(reordered)
            };
        }
        let lines = points.chunks_exact_mut(len).zip(reordered.chunks_exact_mut(len));
        dispatch!(Level::new(), _ => for (points, reordered) in lines {
            let ((pairs, last), (even, odd)) = (points.as_chunks_mut::<2>(), reordered.split_at_mut(len.div_ceil(2)));
            let signed = |value: T| if is_sine { -value } else { value };
            for (pair, (even, odd)) in pairs.iter_mut().zip(even.iter_mut().zip(odd.iter_mut().rev())) {
                if FORWARD { (*even, *odd) = (pair[0], signed(pair[1])) } else { *pair = [*even, signed(*odd)] }
            }
            if let [last] = last {
                if FORWARD { even[len / 2] = *last } else { *last = even[len / 2] }
            }
        });
    }

    /// From the FFTs of complex lines to their coefficients, or back if not `FORWARD`.
    #[inline(never)]
    pub(super) fn rotate<const FORWARD: bool>(
        &self,
        from: &mut [Complex<R>],
        to: &mut [Complex<R>],
    ) {
        let (len, pairs) = (self.len, self.factors.len());
        let lines = from.chunks_exact_mut(len).zip(to.chunks_exact_mut(len));
        dispatch!(Level::new(), _ => for (from, to) in lines {
            if self.is_turned {
                from[1..].reverse();
            }
            (to[0], to[len / 2]) = (from[0], from[len / 2]);
            let (low, high) = to[1..].split_at_mut(pairs);
            let results = low.iter_mut().zip(high.iter_mut().rev());
            let sources = from[1..].iter().zip(from.iter().rev());
            let turned = |z: Complex<R>| Complex::new(-z.im, z.re);
            for (((low, high), (&a, &b)), t) in results.zip(sources).zip(&self.factors) {
                if FORWARD {
                    let (p, q) = (a + b, turned(a - b));
                    (*low, *high) = (p * t.re - q * t.im, q * t.re + p * t.im);
                } else {
                    let (p, q) = (a * t.re + b * t.im, turned(b * t.re - a * t.im));
                    (*low, *high) = (p - q, p + q);
                }
            }
        });
    }

    /// The same, in place, for the FFTs of `rows` real rows. There Wₙ₋ₖ is the conjugate of Wₖ, so the
    /// two coefficients are the parts of the conjugate of √2·tₖWₖ.
    #[inline(never)]
    pub(super) fn reflect<const FORWARD: bool>(&self, spectra: &mut Spectra<'_, R>, rows: usize) {
        let (stride, scale) = (spectra.stride, R::of(if FORWARD { 2.0 } else { 1.0 }));
        let Some(entries) = spectra.entries.get_mut(stride..) else { return };
        if self.is_turned {
            let waves = entries.chunks_mut(stride).take(self.factors.len());
            waves.flat_map(|wave| &mut wave[..rows]).for_each(|z| *z = Complex::new(z.im, z.re));
        }
        dispatch!(Level::new(), _ => if stride == 1 {
            entries.iter_mut().zip(&self.factors).for_each(|(z, t)| *z = z.conj() * (t * scale));
        } else {
            for (wave, t) in entries.chunks_mut(stride).zip(&self.factors) {
                wave[..rows].iter_mut().for_each(|z| *z = z.conj() * (t * scale));
            }
        });
    }
}

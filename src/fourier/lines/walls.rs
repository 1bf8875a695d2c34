//! Cosine and sine transforms on an FFT of the same length, after Makhoul.
//!
//! Fold the points: the even ones in order, and then the odd ones backwards. With S(w) the sum of
//! y·exp(iπwp/n) over the folded points p, the cosine and the sine of w quarter waves have the parts of
//! exp(iπw/4n)·S(w) as their coefficients. An FFT gives S for all even w, or after a twist for all odd ones.
//! A periodic axis in a box with walls needs a real basis too. It keeps its points' order.

use std::f64::consts::{FRAC_1_SQRT_2, PI};
use std::ops::Neg;

use num_complex::{Complex, Complex64};

use super::untangle::RowSpectra;
use crate::fourier::Basis;
use crate::value::Real;

/// What lies between an FFT and the coefficients of a real basis.
#[derive(Clone)]
pub(super) struct RealBasis<R> {
    /// That of the functions which are summed.
    basis: Basis,
    /// Whether the coefficients are those of the basis that it was [turned](Basis::turned) from.
    is_turned: bool,
    /// Each coefficient is α times one entry of the FFT, plus ᾱ times another.
    taps: Vec<([usize; 2], Complex<R>)>,
    /// Between unlike walls, exp(iπp/n). Otherwise exp(iπk/2n)/√2 for 0 < k < n/2, without the phase if it is periodic.
    factors: Vec<Complex<R>>,
}

impl<R: Real> RealBasis<R> {
    pub(super) fn new(given: Basis, is_turned: bool) -> Self {
        let (basis, len) = (if is_turned { given.turned() } else { given }, given.len);
        let narrow = |z: Complex64| Complex::new(R::of(z.re), R::of(z.im));
        let phase = |quarters: usize| {
            Complex64::cis(if basis.walls.is_some() {
                PI * quarters as f64 / (4 * len) as f64
            } else {
                0.0
            })
        };
        let tap = |index: usize| {
            let (waves, twist) = (given.waves(index), usize::from(basis.period() == 4));
            let quarters = waves.unsigned_abs() as usize * (2 - twist);
            let is_sine = (given.is_odd() || waves < 0) != is_turned;
            let factor = given.amplitude(waves) / 2.0
                * phase(quarters)
                * if is_sine { -Complex64::I } else { Complex64::ONE };
            ([(len - quarters / 2 % len) % len, (quarters + twist) / 2 % len], narrow(factor))
        };
        let factors = match basis.period() {
            4 => (0..len).map(|p| narrow(phase(4 * p))).collect(),
            _ => (1..len.div_ceil(2)).map(|k| narrow(FRAC_1_SQRT_2 * phase(2 * k))).collect(),
        };
        Self { basis, is_turned, taps: (0..len).map(tap).collect(), factors }
    }

    /// Whether it lies between unlike walls, where a real line does not stay real.
    pub(super) fn is_twisted(&self) -> bool {
        self.basis.period() == 4
    }

    /// Copies lines of `points` to the order of the FFT, or back if not `FORWARD`.
    pub(super) fn fold<T: Copy + Neg<Output = T>, const FORWARD: bool>(
        &self,
        points: &mut [T],
        folded: &mut [T],
    ) {
        let (len, alternates) = (self.basis.len, self.basis.alternates());
        let copy = |point: &mut T, folded: &mut T, is_negated: bool| {
            let (from, to) = if FORWARD { (*point, folded) } else { (*folded, point) };
            *to = if is_negated { -from } else { from };
        };
        for (points, folded) in points.chunks_exact_mut(len).zip(folded.chunks_exact_mut(len)) {
            if self.basis.walls.is_none() {
                points
                    .iter_mut()
                    .zip(folded)
                    .for_each(|(point, folded)| copy(point, folded, false));
                continue;
            }
            let ((pairs, last), (even, odd)) =
                (points.as_chunks_mut::<2>(), folded.split_at_mut(len.div_ceil(2)));
            last.iter_mut()
                .zip(even.last_mut())
                .for_each(|(point, folded)| copy(point, folded, false));
            for ([a, b], (even, odd)) in
                pairs.iter_mut().zip(even.iter_mut().zip(odd.iter_mut().rev()))
            {
                copy(a, even, false);
                copy(b, odd, alternates);
            }
        }
    }

    pub(super) fn twist(&self, lines: &mut [Complex<R>]) {
        for line in lines.chunks_exact_mut(self.basis.len).filter(|_| self.is_twisted()) {
            line.iter_mut().zip(&self.factors).for_each(|(entry, factor)| *entry *= factor);
        }
    }

    /// From the FFTs of complex lines to their coefficients. Going back, it gives lines whose forward
    /// FFTs are the folded points.
    pub(super) fn tap<const FORWARD: bool>(
        &self,
        ffts: &mut [Complex<R>],
        coefficients: &mut [Complex<R>],
    ) {
        for (fft, coefficients) in
            ffts.chunks_exact_mut(self.basis.len).zip(coefficients.chunks_exact_mut(self.basis.len))
        {
            if !FORWARD {
                fft.fill(Complex::default());
            }
            for (coefficient, &([a, b], factor)) in coefficients.iter_mut().zip(&self.taps) {
                if FORWARD {
                    *coefficient = factor * fft[a] + factor.conj() * fft[b];
                } else {
                    fft[a] += factor * *coefficient;
                    fft[b] += factor.conj() * *coefficient;
                }
            }
        }
    }

    /// The same, in place, for the FFTs of `rows` real rows that are not twisted. Entry k then gives the
    /// coefficients k and n − k as its two parts.
    pub(super) fn reflect<const FORWARD: bool>(
        &self,
        spectra: &mut RowSpectra<'_, R>,
        rows: usize,
    ) {
        for (wave, factor) in spectra.entries.chunks_mut(spectra.stride).skip(1).zip(&self.factors)
        {
            for z in &mut wave[..rows] {
                let own = if self.is_turned { Complex::new(z.im, -z.re) } else { z.conj() };
                *z = own * if FORWARD { factor + factor } else { *factor };
            }
        }
    }
}

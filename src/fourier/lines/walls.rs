//! Cosine and sine transforms on an FFT of the same length, after Makhoul.
//!
//! Take the even points in order and then the odd ones backwards, negated for sines. If W is the FFT
//! of that, and tₖ = exp(−iπk/2n), the real coefficients with the indices k and n − k are
//! (tₖWₖ + t̄ₖWₙ₋ₖ)/√2 and i(tₖWₖ − t̄ₖWₙ₋ₖ)/√2. A periodic axis in a box with walls needs a real basis
//! too. It keeps its points' order, and has tₖ = 1.

use std::convert::identity;
use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2};
use std::ops::{Add, Mul, Neg, Sub};

use fearless_simd::{Level, Simd, prelude::*};
use num_complex::Complex;

use super::untangle::RowSpectra;
use crate::fourier::Basis;
use crate::simd::dispatch;
use crate::value::Real;
use crate::value::quad::{QUAD, Quad, load, mirrored, parts, store, swapped};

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
    pub(super) fn new(basis: Basis, is_turned: bool) -> Self {
        let len = basis.len;
        let step = if basis.walls.is_none() { 0.0 } else { FRAC_PI_2 / len as f64 };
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
        let (len, is_sine) = (self.len, self.basis.is_odd());
        let reordered = &mut reordered[..points.len()];
        if self.basis.walls.is_none() {
            return if FORWARD {
                reordered.copy_from_slice(points)
            } else {
                points.copy_from_slice(reordered)
            };
        }
        let lines = points.chunks_exact_mut(len).zip(reordered.chunks_exact_mut(len));
        dispatch!(Level::new(), _ => for (points, reordered) in lines {
            if is_sine {
                reorder_line::<T, FORWARD>(points, reordered, T::neg)
            } else {
                reorder_line::<T, FORWARD>(points, reordered, identity)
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
        let (quads, odd_ones) = self.factors.as_chunks::<QUAD>();
        dispatch!(Level::new(), simd => for (from, to) in lines {
            if self.is_turned {
                from[1..].reverse();
            }
            (to[0], to[len / 2]) = (from[0], from[len / 2]);
            let (low, high) = to[1..].split_at_mut(pairs);
            let results = low.as_chunks_mut::<QUAD>().0.iter_mut().zip(high.as_rchunks_mut::<QUAD>().1.iter_mut().rev());
            let sources = from[1..].as_chunks::<QUAD>().0.iter().zip(from.as_rchunks::<QUAD>().1.iter().rev());
            let signs = load(simd, &[Complex::new(-R::one(), R::one()); QUAD]);
            for (((low, high), (a, b)), t) in results.zip(sources).zip(quads) {
                let [first, second] = rotated::<_, _, FORWARD>(
                    [load(simd, a), mirrored(simd, load(simd, b))],
                    parts::<R, _>(simd, load(simd, t)),
                    #[inline(always)] |z| swapped(simd, z) * signs,
                );
                store::<R, _>(first, low);
                store::<R, _>(mirrored(simd, second), high);
            }
            for (k, t) in (1 + QUAD * quads.len()..).zip(odd_ones) {
                let times_i = |z: Complex<R>| Complex::new(-z.im, z.re);
                [to[k], to[len - k]] = rotated::<_, _, FORWARD>([from[k], from[len - k]], [t.re, t.im], times_i);
            }
        });
    }

    /// The same, in place, for the FFTs of `rows` real rows. There Wₙ₋ₖ is the conjugate of Wₖ, so the
    /// two coefficients are the parts of the conjugate of √2·tₖWₖ.
    #[inline(never)]
    pub(super) fn reflect<const FORWARD: bool>(
        &self,
        spectra: &mut RowSpectra<'_, R>,
        rows: usize,
    ) {
        let (stride, scale) = (spectra.stride, R::of(if FORWARD { 2.0 } else { 1.0 }));
        let Some(entries) = spectra.entries.get_mut(stride..) else { return };
        if self.is_turned {
            let waves = entries.chunks_mut(stride).take(self.factors.len());
            waves.flat_map(|wave| &mut wave[..rows]).for_each(|z| *z = Complex::new(z.im, z.re));
        }
        dispatch!(Level::new(), simd => if stride == 1 {
            let (waves, factors) = (entries[..self.factors.len()].as_chunks_mut::<QUAD>(), self.factors.as_chunks::<QUAD>());
            for (z, t) in waves.0.iter_mut().zip(factors.0) {
                reflect_quad::<R, _>(simd, z, parts::<R, _>(simd, load(simd, t) * scale));
            }
            waves.1.iter_mut().zip(factors.1).for_each(|(z, t)| *z = z.conj() * (t * scale));
        } else {
            for (wave, t) in entries.chunks_mut(stride).zip(&self.factors) {
                let (t, (quads, rest)) = (t * scale, wave[..rows].as_chunks_mut());
                for z in quads {
                    reflect_quad::<R, _>(simd, z, [SimdBase::splat(simd, t.re), SimdBase::splat(simd, t.im)]);
                }
                rest.iter_mut().for_each(|z| *z = z.conj() * t);
            }
        });
    }
}

#[inline(always)]
fn reorder_line<T: Copy, const FORWARD: bool>(
    points: &mut [T],
    reordered: &mut [T],
    signed: impl Fn(T) -> T,
) {
    let (even, odd) = reordered.split_at_mut(points.len().div_ceil(2));
    let (pairs, last) = points.as_chunks_mut::<2>();
    let (even, middle) = even.split_at_mut(pairs.len());
    // Two pairs at a time, since the compiler does not unroll a loop that runs both ways.
    let ((doubles, single), (evens, _), (_, odds)) =
        (pairs.as_chunks_mut::<2>(), even.as_chunks_mut::<2>(), odd.as_rchunks_mut::<2>());
    for (double, (even, odd)) in doubles.iter_mut().zip(evens.iter_mut().zip(odds.iter_mut().rev()))
    {
        if FORWARD {
            let [[a, b], [c, d]] = *double;
            (*even, *odd) = ([a, c], [signed(d), signed(b)]);
        } else {
            let ([a, c], [d, b]) = (*even, *odd);
            *double = [[a, signed(b)], [c, signed(d)]];
        }
    }
    if let ([pair], Some(even)) = (single, even.last_mut()) {
        if FORWARD {
            (*even, odd[0]) = (pair[0], signed(pair[1]))
        } else {
            *pair = [*even, signed(odd[0])]
        }
    }
    if let ([last], [middle]) = (last, middle) {
        if FORWARD { *middle = *last } else { *last = *middle }
    }
}

/// Between the entries k and n − k of an FFT and of the coefficients, for numbers or for vectors.
#[inline(always)]
fn rotated<Z, T: Copy, const FORWARD: bool>(
    [a, b]: [Z; 2],
    [re, im]: [T; 2],
    times_i: impl Fn(Z) -> Z,
) -> [Z; 2]
where
    Z: Copy + Add<Output = Z> + Sub<Output = Z> + Mul<T, Output = Z>,
{
    if FORWARD {
        let (p, q) = (a + b, times_i(a - b));
        [p * re - q * im, q * re + p * im]
    } else {
        let (p, q) = (a * re + b * im, times_i(b * re - a * im));
        [p - q, p + q]
    }
}

/// Replaces z by z̄t, from the parts of t.
#[inline(always)]
fn reflect_quad<R: Real, S: Simd>(simd: S, z: &mut [Complex<R>; QUAD], [re, im]: [Quad<R, S>; 2]) {
    let (old, signs) = (load(simd, z), load(simd, &[Complex::new(R::one(), -R::one()); QUAD]));
    store::<R, _>(old * (re * signs) + swapped(simd, old) * im, z);
}

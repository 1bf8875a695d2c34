//! The FFT of real rows, on a complex FFT of half the length.
//!
//! `realfft` does the same, but its pass between the two costs about as much as the FFT itself,
//! since it cannot use the wide vectors found at run time. The tests compare the two.

use std::f64::consts::TAU;

use bytemuck::{cast_slice, cast_slice_mut};
use fearless_simd::{Level, Simd, dispatch, prelude::*};
use num_complex::Complex;

use super::complex::{ComplexFft, FftScratch};
use crate::value::Real;

#[derive(Clone)]
pub(super) struct RealFft<R> {
    len: usize,
    complex: ComplexFft<R>,
    /// i·e^{2πik/len} for k = 1..=len/4.
    twiddles: Vec<Complex<R>>,
}

impl<R: Real> RealFft<R> {
    pub(super) fn new(len: usize) -> Self {
        let twiddles = (1..=len / 4)
            .map(|k| (TAU * k as f64 / len as f64).sin_cos())
            .map(|(sin, cos)| Complex::new(R::of(-sin), R::of(cos)))
            .collect();
        let complex = ComplexFft::new(if len.is_multiple_of(2) { len / 2 } else { len });
        Self { len, complex, twiddles }
    }

    pub(super) fn scratch_len(&self) -> usize {
        self.complex.scratch_len() + self.len % 2 * self.len
    }

    pub(super) fn ticks(&self, rows: usize) -> usize {
        self.complex.ticks(rows)
    }

    /// Sums each row of `spectra`, `stride` apart, into a row of `values`.
    /// The imaginary parts of the mean and of Nyquist are ignored.
    pub(super) fn inverse(
        &self,
        spectra: &[Complex<R>],
        stride: usize,
        values: &mut [R],
        scratch: &mut FftScratch<'_, R>,
    ) {
        let half = self.len / 2;
        if self.len % 2 == 1 {
            let (row, rest) = scratch.values.split_at_mut(self.len);
let scratch = &mut FftScratch { values: rest, prefetch: scratch.prefetch };
            for (spectrum, values) in spectra.chunks(stride).zip(values.chunks_mut(self.len)) {
                row[0] = spectrum[0].re.into();
                for k in 1..=half {
                    (row[k], row[self.len - k]) = (spectrum[k], spectrum[k].conj());
                }
                self.complex.inverse(row, scratch);
                values.iter_mut().zip(&*row).for_each(|(value, sum)| *value = sum.re);
            }
            return;
        }
        let packed: &mut [Complex<R>] = cast_slice_mut(values);
        dispatch!(Level::new(), simd => {
            for (spectrum, row) in spectra.chunks(stride).zip(packed.chunks_mut(half)) {
                let (mean, nyquist) = (spectrum[0].re, spectrum[half].re);
                row[0] = Complex::new(mean + nyquist, mean - nyquist);
                self.untangle::<_, false>(simd, &spectrum[1..half], &mut row[1..], R::one());
            }
        });
        self.complex.inverse(packed, scratch);
    }

    /// Writes `scale` times the transform of each row of `values`, which is destroyed.
    pub(super) fn forward(
        &self,
        values: &mut [R],
        scale: R,
        spectra: &mut [Complex<R>],
        stride: usize,
        scratch: &mut FftScratch<'_, R>,
    ) {
        let half = self.len / 2;
        if self.len % 2 == 1 {
            let (row, rest) = scratch.values.split_at_mut(self.len);
let scratch = &mut FftScratch { values: rest, prefetch: scratch.prefetch };
            for (spectrum, values) in spectra.chunks_mut(stride).zip(values.chunks(self.len)) {
                row.iter_mut()
                    .zip(values)
                    .for_each(|(slot, &value)| *slot = (value * scale).into());
                self.complex.forward(row, scratch);
                spectrum[..=half].copy_from_slice(&row[..=half]);
            }
            return;
        }
        let packed: &mut [Complex<R>] = cast_slice_mut(values);
        self.complex.forward(packed, scratch);
        dispatch!(Level::new(), simd => {
            for (spectrum, row) in spectra.chunks_mut(stride).zip(packed.chunks(half)) {
                spectrum[0] = ((row[0].re + row[0].im) * scale).into();
                spectrum[half] = ((row[0].re - row[0].im) * scale).into();
                self.untangle::<_, true>(simd, &row[1..], &mut spectrum[1..half], scale * R::of(0.5));
            }
        });
    }

    /// For each a in `from` and its mirror image b, with s = a + b̄, d = w(a − b̄) and w the twiddle,
    /// writes scale·(s + d) and its mirror image scale·conj(s − d). `FORWARD` conjugates w.
    #[inline(always)]
    fn untangle<S: Simd, const FORWARD: bool>(
        &self,
        simd: S,
        from: &[Complex<R>],
        to: &mut [Complex<R>],
        scale: R,
    ) {
        let (lanes, len) = (R::Native::<S>::LEN, from.len());
        let vectorised = self.twiddles.len() * 2 / lanes * lanes / 2;
        let conjugator = R::Native::<S>::from_fn(simd, |lane| if lane % 2 == 0 { R::one() } else { -R::one() });
        let turner = if FORWARD { conjugator } else { -conjugator };
        let twiddles = cast_slice::<_, R>(&self.twiddles[..vectorised]).chunks_exact(lanes);
        let (from_parts, to_parts): (&[R], &mut [R]) = (cast_slice(from), cast_slice_mut(&mut to[..len]));
        for (index, w) in twiddles.enumerate() {
            let (near, far) = (index * lanes, 2 * len - (index + 1) * lanes);
            let (w, a) = (R::Native::<S>::from_slice(simd, w), R::Native::<S>::from_slice(simd, &from_parts[near..near + lanes]));
            let b = mirrored(simd, R::Native::<S>::from_slice(simd, &from_parts[far..far + lanes])) * conjugator;
            let (s, t) = (a + b, a - b);
            let w_re = shuffled(simd, w, |lane| lane & !1);
            let w_im = shuffled(simd, w, |lane| lane | 1) * turner;
            let swapped = shuffled(simd, t, |lane| lane ^ 1);
            let d = w_re.mul_add(t, w_im * swapped);
            let (first, second) = if FORWARD {
                ((s + d) * scale, (s - d) * (conjugator * scale))
            } else {
                (s + d, (s - d) * conjugator)
            };
            first.store_slice(&mut to_parts[near..near + lanes]);
            mirrored(simd, second).store_slice(&mut to_parts[far..far + lanes]);
        }
        for (k, &w) in self.twiddles.iter().enumerate().skip(vectorised) {
            let (a, b) = (from[k], from[len - 1 - k].conj());
            let (s, d) = (a + b, if FORWARD { w.conj() } else { w } * (a - b));
            (to[k], to[len - 1 - k]) = ((s + d) * scale, (s - d).conj() * scale);
        }
    }
}

/// Lane i of the result is lane `source(i)`. It compiles to one shuffle.
#[inline(always)]
fn shuffled<S: Simd, T: SimdBase<S>>(simd: S, values: T, source: impl Fn(usize) -> usize) -> T {
    T::from_fn(simd, #[inline(always)] |lane| values[source(lane)])
}

/// The same complex numbers in reverse order.
#[inline(always)]
fn mirrored<S: Simd, T: SimdBase<S>>(simd: S, values: T) -> T {
    shuffled(simd, values, |lane| lane ^ (T::LEN - 2))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fourier::prefetch::Prefetch;

    #[test]
    fn agrees_with_realfft_and_inverts() {
        for len in (1..=70).chain([96, 97, 128, 250, 1000]) {
            let values: Vec<f64> = (0..len).map(|j| (0.3 + (j * j) as f64).sin()).collect();
            let oracle = realfft::RealFftPlanner::new().plan_fft_forward(len);
            let mut expected = oracle.make_output_vec();
            oracle.process(&mut values.clone(), &mut expected).unwrap();

            let fft = RealFft::new(len);
            let values_of_scratch = &mut vec![Complex::default(); fft.scratch_len()];
let mut scratch = FftScratch { values: values_of_scratch, prefetch: &mut Prefetch::new() };
            let mut spectrum = oracle.make_output_vec();
            fft.forward(
                &mut values.clone(),
                1.0 / len as f64,
                &mut spectrum,
                len + 1,
                &mut scratch,
            );
            for (ours, theirs) in spectrum.iter().zip(&expected) {
                assert!((ours - theirs / len as f64).norm() < 1e-15, "length {len}");
            }

            spectrum[0].im = 5.0;
            let mut back = vec![0.0; len];
            fft.inverse(&spectrum, len + 1, &mut back, &mut scratch);
            assert!(back.iter().zip(&values).all(|(a, b)| (a - b).abs() < 1e-14), "length {len}");
        }
    }
}

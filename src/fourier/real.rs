//! The FFT of real rows, on a complex FFT of half the length.
//!
//! `realfft` does the same, but its pass between the two costs about as much as the FFT itself,
//! since it cannot use the wide vectors found at run time. The tests compare the two.

use std::f64::consts::TAU;
use std::sync::Arc;

use bytemuck::{cast_slice, cast_slice_mut};
use fearless_simd::{Level, Simd, dispatch, prelude::*};
use num_complex::Complex;
use rustfft::Fft;

use crate::value::Real;

/// A complex FFT in both directions. Neither is normalised.
#[derive(Clone)]
pub(super) struct ComplexFft<R> {
    pub(super) forward: Arc<dyn Fft<R>>,
    pub(super) inverse: Arc<dyn Fft<R>>,
}

impl<R: Real> ComplexFft<R> {
    pub(super) fn new(len: usize) -> Self {
        let [forward, inverse] = R::plan_ffts(len);
        Self { forward, inverse }
    }

    pub(super) fn scratch_len(&self) -> usize {
        self.forward.get_inplace_scratch_len().max(self.inverse.get_inplace_scratch_len())
    }
}

#[derive(Clone)]
pub(super) struct RealFft<R> {
    len: usize,
    complex: ComplexFft<R>,
    /// The real and imaginary parts of i·e^{2πik/len} for k = 1..=len/4.
    twiddles: [Vec<R>; 2],
}

impl<R: Real> RealFft<R> {
    pub(super) fn new(len: usize) -> Self {
        let (re, im) = (1..=len / 4)
            .map(|k| (TAU * k as f64 / len as f64).sin_cos())
            .map(|(sin, cos)| (R::of(-sin), R::of(cos)))
            .unzip();
        let complex = ComplexFft::new(if len.is_multiple_of(2) { len / 2 } else { len });
        Self { len, complex, twiddles: [re, im] }
    }

    pub(super) fn scratch_len(&self) -> usize {
        self.complex.scratch_len() + self.len % 2 * self.len
    }

    /// Sums each row of `spectra`, `stride` apart, into a row of `values`.
    /// The imaginary parts of the mean and of Nyquist are ignored.
    pub(super) fn inverse(
        &self,
        spectra: &[Complex<R>],
        stride: usize,
        values: &mut [R],
        scratch: &mut [Complex<R>],
    ) {
        let half = self.len / 2;
        if self.len % 2 == 1 {
            let (row, scratch) = scratch.split_at_mut(self.len);
            for (spectrum, values) in spectra.chunks(stride).zip(values.chunks_mut(self.len)) {
                row[0] = spectrum[0].re.into();
                for k in 1..=half {
                    (row[k], row[self.len - k]) = (spectrum[k], spectrum[k].conj());
                }
                self.complex.inverse.process_with_scratch(row, scratch);
                values.iter_mut().zip(&*row).for_each(|(value, sum)| *value = sum.re);
            }
            return;
        }
        let packed: &mut [Complex<R>] = cast_slice_mut(values);
        dispatch!(Level::new(), simd => {
            for (spectrum, row) in spectra.chunks(stride).zip(packed.chunks_mut(half)) {
                let (mean, nyquist) = (spectrum[0].re, spectrum[half].re);
                row[0] = Complex::new(mean + nyquist, mean - nyquist);
                self.untangle(simd, &spectrum[1..half], &mut row[1..], R::one(), R::one());
            }
        });
        self.complex.inverse.process_with_scratch(packed, scratch);
    }

    /// Writes `scale` times the transform of each row of `values`, which is destroyed.
    pub(super) fn forward(
        &self,
        values: &mut [R],
        scale: R,
        spectra: &mut [Complex<R>],
        stride: usize,
        scratch: &mut [Complex<R>],
    ) {
        let half = self.len / 2;
        if self.len % 2 == 1 {
            let (row, scratch) = scratch.split_at_mut(self.len);
            for (spectrum, values) in spectra.chunks_mut(stride).zip(values.chunks(self.len)) {
                row.iter_mut()
                    .zip(values)
                    .for_each(|(slot, &value)| *slot = (value * scale).into());
                self.complex.forward.process_with_scratch(row, scratch);
                spectrum[..=half].copy_from_slice(&row[..=half]);
            }
            return;
        }
        let packed: &mut [Complex<R>] = cast_slice_mut(values);
        self.complex.forward.process_with_scratch(packed, scratch);
        dispatch!(Level::new(), simd => {
            for (spectrum, row) in spectra.chunks_mut(stride).zip(packed.chunks(half)) {
                spectrum[0] = ((row[0].re + row[0].im) * scale).into();
                spectrum[half] = ((row[0].re - row[0].im) * scale).into();
                self.untangle(simd, &row[1..], &mut spectrum[1..half], -R::one(), scale * R::of(0.5));
            }
        });
    }

    /// For each a in `from` and its mirror image b, with s = a + b̄, d = w(a − b̄) and w the twiddle
    /// (conjugated if `sign` is −1), writes scale·(s + d) and its mirror image scale·conj(s − d).
    #[inline(always)]
    fn untangle<S: Simd>(
        &self,
        simd: S,
        from: &[Complex<R>],
        to: &mut [Complex<R>],
        sign: R,
        scale: R,
    ) {
        let lanes = R::Native::<S>::LEN;
        let (len, [w_re, w_im]) = (from.len(), &self.twiddles);
        let vectorised = w_re.len() / lanes * lanes;
        for k in (0..vectorised).step_by(lanes) {
            let mirror = len - k - lanes;
            let (a_re, a_im) = load_parts(simd, &from[k..k + lanes]);
            let (b_re, b_im) = load_parts(simd, &from[mirror..mirror + lanes]);
            let (b_re, b_im) = (b_re.reverse(), b_im.reverse());
            let w_re = R::Native::<S>::from_slice(simd, &w_re[k..k + lanes]) * scale;
            let w_im = R::Native::<S>::from_slice(simd, &w_im[k..k + lanes]) * (sign * scale);
            let (s_re, s_im) = ((a_re + b_re) * scale, (a_im - b_im) * scale);
            let (x, y) = (a_re - b_re, a_im + b_im);
            let (d_re, d_im) = (w_re.mul_sub(x, w_im * y), w_re.mul_add(y, w_im * x));
            store_parts::<R, S>(s_re + d_re, s_im + d_im, &mut to[k..k + lanes]);
            let (re, im) = ((s_re - d_re).reverse(), (d_im - s_im).reverse());
            store_parts::<R, S>(re, im, &mut to[mirror..mirror + lanes]);
        }
        for k in vectorised..w_re.len() {
            let (a, b) = (from[k], from[len - 1 - k].conj());
            let (s, d) = (a + b, Complex::new(w_re[k], w_im[k] * sign) * (a - b));
            (to[k], to[len - 1 - k]) = ((s + d) * scale, (s - d).conj() * scale);
        }
    }
}

#[inline(always)]
fn load_parts<R: Real, S: Simd>(simd: S, values: &[Complex<R>]) -> (R::Native<S>, R::Native<S>) {
    let (low, high) = cast_slice::<_, R>(values).split_at(R::Native::<S>::LEN);
    R::Native::<S>::from_slice(simd, low).deinterleave(R::Native::<S>::from_slice(simd, high))
}

#[inline(always)]
fn store_parts<R: Real, S: Simd>(re: R::Native<S>, im: R::Native<S>, values: &mut [Complex<R>]) {
    let (low, high) = cast_slice_mut::<_, R>(values).split_at_mut(R::Native::<S>::LEN);
    let (first, second) = re.interleave(im);
    first.store_slice(low);
    second.store_slice(high);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_realfft_and_inverts() {
        for len in (1..=70).chain([96, 97, 128, 250, 1000]) {
            let values: Vec<f64> = (0..len).map(|j| (0.3 + (j * j) as f64).sin()).collect();
            let oracle = realfft::RealFftPlanner::new().plan_fft_forward(len);
            let mut expected = oracle.make_output_vec();
            oracle.process(&mut values.clone(), &mut expected).unwrap();

            let fft = RealFft::new(len);
            let mut scratch = vec![Complex::default(); fft.scratch_len()];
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

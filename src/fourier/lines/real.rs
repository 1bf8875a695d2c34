//! The FFT of real rows, on a complex FFT of half the length.
//!
//! `realfft` does the same, but its pass between the two cannot use the wide vectors found at run
//! time, nor transpose on the way. The tests compare the two.

use std::sync::Arc;

use bytemuck::cast_slice_mut;
use num_complex::Complex;
use rustfft::{Fft, FftDirection};

use super::untangle::{RowSpectra, Untangler};
use crate::value::Real;

#[derive(Clone)]
pub(super) struct RealFft<R> {
    len: usize,
    /// It serves both ways, on mirrored input for the inverse: one table fewer in the cache.
    forward: Arc<dyn Fft<R>>,
    untangler: Arc<Untangler<R>>,
}

impl<R: Real> RealFft<R> {
    pub(super) fn new(len: usize) -> Self {
        let complex_len = if len.is_multiple_of(2) { len / 2 } else { len };
        let forward = R::plan_fft(complex_len, FftDirection::Forward);
        Self { len, forward, untangler: Arc::new(Untangler::new(len)) }
    }

    pub(super) fn scratch_len(&self) -> usize {
        self.forward.get_inplace_scratch_len() + self.len % 2 * self.len
    }

    /// Sums each of `spectra`, which may be destroyed, into a row of `values`.
    /// The imaginary parts of the mean and of Nyquist are ignored.
    #[inline(never)]
    pub(super) fn inverse(
        &self,
        spectra: RowSpectra<'_, R>,
        values: &mut [R],
        scratch: &mut [Complex<R>],
    ) {
        if self.len.is_multiple_of(2) {
            let packed = cast_slice_mut(values);
            self.untangler.pack(&spectra, packed);
            return self.transform(packed, spectra.entries, spectra.stride, scratch);
        }
        let (row, scratch) = scratch.split_at_mut(self.len);
        for (index, values) in values.chunks_mut(self.len).enumerate() {
            row[0] = spectra.get(0, index).re.into();
            for k in 1..=self.len / 2 {
                let entry = spectra.get(k, index);
                (row[k], row[self.len - k]) = (entry.conj(), entry);
            }
            self.forward.process_with_scratch(row, scratch);
            values.iter_mut().zip(&*row).for_each(|(value, sum)| *value = sum.re);
        }
    }

    /// Writes `scale` times the transform of each row of `values`, which is destroyed.
    #[inline(never)]
    pub(super) fn forward(
        &self,
        values: &mut [R],
        scale: R,
        mut spectra: RowSpectra<'_, R>,
        scratch: &mut [Complex<R>],
    ) {
        if self.len.is_multiple_of(2) {
            let packed = cast_slice_mut(values);
            self.transform(packed, spectra.entries, spectra.stride, scratch);
            return self.untangler.unpack(packed, scale, &mut spectra);
        }
        let (row, scratch) = scratch.split_at_mut(self.len);
        for (index, values) in values.chunks(self.len).enumerate() {
            row.iter_mut().zip(values).for_each(|(slot, &value)| *slot = (value * scale).into());
            self.forward.process_with_scratch(row, scratch);
            (0..=self.len / 2).for_each(|k| spectra.set(k, index, row[k]));
        }
    }

    /// A lone row's spectrum is idle during the FFT, and in the cache, so it is the better scratch.
    fn transform(
        &self,
        packed: &mut [Complex<R>],
        spectra: &mut [Complex<R>],
        stride: usize,
        scratch: &mut [Complex<R>],
    ) {
        let fits = stride == 1 && spectra.len() >= self.forward.get_inplace_scratch_len();
        self.forward.process_with_scratch(packed, if fits { spectra } else { scratch });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_realfft_and_inverts() {
        for (len, rows) in (1..=70).chain([96, 97, 250, 1000]).flat_map(|n| [(n, 1), (n, 6)]) {
            let values: Vec<f64> = (0..rows * len).map(|j| (0.3 + (j * j) as f64).sin()).collect();
            let fft = RealFft::new(len);
            let mut scratch = vec![Complex::default(); fft.scratch_len()];
            let mut entries = vec![Complex::default(); (len / 2 + 1) * rows];
            let spectra = RowSpectra { entries: &mut entries, stride: rows };
            fft.forward(&mut values.clone(), 1.0 / len as f64, spectra, &mut scratch);

            let oracle = realfft::RealFftPlanner::new().plan_fft_forward(len);
            let mut expected = oracle.make_output_vec();
            for (row, values) in values.chunks(len).enumerate() {
                oracle.process(&mut values.to_vec(), &mut expected).unwrap();
                for (ours, theirs) in entries[row..].iter().step_by(rows).zip(&expected) {
                    assert!((ours - theirs / len as f64).norm() < 1e-15, "{rows} × {len}");
                }
            }

            entries[0].im = 5.0;
            let mut back = vec![0.0; rows * len];
            fft.inverse(
                RowSpectra { entries: &mut entries, stride: rows },
                &mut back,
                &mut scratch,
            );
            assert!(back.iter().zip(&values).all(|(a, b)| (a - b).abs() < 1e-14), "{rows} × {len}");
        }
    }
}

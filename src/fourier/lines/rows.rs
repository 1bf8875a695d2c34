//! The transform along the last axis, where the data is real.

use bytemuck::cast_slice_mut;
use num_complex::Complex;

use super::complex::ComplexFft;
use super::real::RealFft;
use super::untangle::RowSpectra;
use super::walls::RealBasis;
use crate::value::Real;

pub(super) struct RowTransform<R> {
    fft: RealFft<R>,
    len: usize,
    basis: Option<RealBasis<R>>,
    /// Between unlike walls each row goes through this, as a complex line.
    twisted: Option<ComplexFft<R>>,
}

impl<R: Real> RowTransform<R> {
    pub(super) fn new(len: usize, basis: Option<RealBasis<R>>) -> Self {
        let twisted = basis
            .clone()
            .filter(RealBasis::is_twisted)
            .map(|basis| ComplexFft::new(len, Some(basis)));
        Self { fft: RealFft::new(len), len, basis, twisted }
    }

    /// The complex numbers that a reordered copy of `points` takes.
    fn copy_len(&self, points: usize) -> usize {
        if self.basis.is_some() { points.div_ceil(2).next_multiple_of(8) } else { 0 }
    }

    pub(super) fn scratch_len(&self, rows: usize) -> usize {
        self.twisted
            .as_ref()
            .map_or(self.copy_len(rows * self.len) + self.fft.scratch_len(), |fft| {
                self.len + fft.scratch_len()
            })
    }

    /// As [`RealFft::inverse`].
    pub(super) fn inverse(
        &self,
        mut spectra: RowSpectra<'_, R>,
        values: &mut [R],
        scratch: &mut [Complex<R>],
    ) {
        if let Some(fft) = &self.twisted {
            let (line, scratch) = scratch.split_at_mut(self.len);
            for (row, values) in values.chunks_mut(self.len).enumerate() {
                for (index, entry) in line.iter_mut().enumerate() {
                    *entry = if 2 * index <= self.len {
                        spectra.get(index, row).re
                    } else {
                        spectra.get(self.len - index, row).im
                    }
                    .into();
                }
                fft.inverse(line, scratch);
                values.iter_mut().zip(&*line).for_each(|(value, entry)| *value = entry.re);
            }
            return;
        }
        let Some(basis) = &self.basis else { return self.fft.inverse(spectra, values, scratch) };
        let (copy, scratch) = scratch.split_at_mut(self.copy_len(values.len()));
        let copy = &mut cast_slice_mut(copy)[..values.len()];
        basis.reflect::<false>(&mut spectra, values.len() / self.len);
        self.fft.inverse(spectra, copy, scratch);
        basis.fold::<_, false>(values, copy);
    }

    /// As [`RealFft::forward`].
    pub(super) fn forward(
        &self,
        values: &mut [R],
        scale: R,
        mut spectra: RowSpectra<'_, R>,
        scratch: &mut [Complex<R>],
    ) {
        if let Some(fft) = &self.twisted {
            let (line, scratch) = scratch.split_at_mut(self.len);
            for (row, values) in values.chunks(self.len).enumerate() {
                line.iter_mut()
                    .zip(values)
                    .for_each(|(entry, &value)| *entry = (scale * value).into());
                fft.forward(line, scratch);
                for k in 0..=self.len / 2 {
                    let other =
                        if k > 0 && 2 * k < self.len { line[self.len - k].re } else { R::zero() };
                    spectra.set(k, row, Complex::new(line[k].re, other));
                }
            }
            return;
        }
        let Some(basis) = &self.basis else {
            return self.fft.forward(values, scale, spectra, scratch);
        };
        let (copy, scratch) = scratch.split_at_mut(self.copy_len(values.len()));
        let copy = &mut cast_slice_mut(copy)[..values.len()];
        basis.fold::<_, true>(values, copy);
        self.fft.forward(copy, scale, RowSpectra { entries: spectra.entries, ..spectra }, scratch);
        basis.reflect::<true>(&mut spectra, values.len() / self.len);
    }
}

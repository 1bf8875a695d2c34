//! The transform along the last axis, where the data is real.

use bytemuck::cast_slice_mut;
use num_complex::Complex;

use super::real::RealFft;
use super::untangle::RowSpectra;
use super::walls::RealBasis;
use crate::value::Real;

pub(super) struct RowTransform<R> {
    fft: RealFft<R>,
    len: usize,
    basis: Option<RealBasis<R>>,
}

impl<R: Real> RowTransform<R> {
    pub(super) fn new(len: usize, basis: Option<RealBasis<R>>) -> Self {
        Self { fft: RealFft::new(len), len, basis }
    }

    /// The complex numbers that a reordered copy of `points` takes.
    fn copy_len(&self, points: usize) -> usize {
        if self.basis.is_some() { points.div_ceil(2).next_multiple_of(8) } else { 0 }
    }

    pub(super) fn scratch_len(&self, rows: usize) -> usize {
        self.copy_len(rows * self.len) + self.fft.scratch_len()
    }

    /// As [`RealFft::inverse`].
    pub(super) fn inverse(
        &self,
        mut spectra: RowSpectra<'_, R>,
        values: &mut [R],
        scratch: &mut [Complex<R>],
    ) {
        let Some(basis) = &self.basis else { return self.fft.inverse(spectra, values, scratch) };
        let (copy, scratch) = scratch.split_at_mut(self.copy_len(values.len()));
        let copy = &mut cast_slice_mut(copy)[..values.len()];
        basis.reflect::<false>(&mut spectra, values.len() / self.len);
        self.fft.inverse(spectra, copy, scratch);
        basis.reorder::<_, false>(values, copy);
    }

    /// As [`RealFft::forward`].
    pub(super) fn forward(
        &self,
        values: &mut [R],
        scale: R,
        mut spectra: RowSpectra<'_, R>,
        scratch: &mut [Complex<R>],
    ) {
        let Some(basis) = &self.basis else {
            return self.fft.forward(values, scale, spectra, scratch);
        };
        let (copy, scratch) = scratch.split_at_mut(self.copy_len(values.len()));
        let copy = &mut cast_slice_mut(copy)[..values.len()];
        basis.reorder::<_, true>(values, copy);
        self.fft.forward(copy, scale, RowSpectra { entries: spectra.entries, ..spectra }, scratch);
        basis.reflect::<true>(&mut spectra, values.len() / self.len);
    }
}

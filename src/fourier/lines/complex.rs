//! `rustfft` on lines that lie end to end.

use std::sync::Arc;

use num_complex::Complex;
use rustfft::{Fft, FftDirection};

use super::walls::RealBasis;
use crate::value::Real;

/// Between walls, lines go through a copy of about this many values, which stays in the cache.
const COPIED: usize = 512;

/// A complex FFT in both directions, or the transform to a real basis. Neither is normalised.
#[derive(Clone)]
pub(super) struct ComplexFft<R> {
    forward: Arc<dyn Fft<R>>,
    inverse: Arc<dyn Fft<R>>,
    basis: Option<RealBasis<R>>,
}

impl<R: Real> ComplexFft<R> {
    pub(super) fn new(len: usize, basis: Option<RealBasis<R>>) -> Self {
        Self {
            basis: basis.filter(|basis| len > 1 || basis.is_twisted()),
            forward: R::plan_fft(len, FftDirection::Forward),
            inverse: R::plan_fft(len, FftDirection::Inverse),
        }
    }

    fn copy_len(&self) -> usize {
        if self.basis.is_some() { COPIED.next_multiple_of(self.forward.len()) } else { 0 }
    }

    pub(super) fn scratch_len(&self) -> usize {
        self.copy_len()
            + self.forward.get_inplace_scratch_len().max(self.inverse.get_inplace_scratch_len())
    }

    pub(super) fn forward(&self, lines: &mut [Complex<R>], scratch: &mut [Complex<R>]) {
        let Some(basis) = &self.basis else { return process(&*self.forward, lines, scratch) };
        let (copy, scratch) = scratch.split_at_mut(self.copy_len());
        for lines in lines.chunks_mut(copy.len()) {
            let copy = &mut copy[..lines.len()];
            basis.fold::<_, true>(lines, copy);
            basis.twist(copy);
            process(&*self.forward, copy, scratch);
            basis.tap::<true>(copy, lines);
        }
    }

    pub(super) fn inverse(&self, lines: &mut [Complex<R>], scratch: &mut [Complex<R>]) {
        let Some(basis) = &self.basis else { return process(&*self.inverse, lines, scratch) };
        let (copy, scratch) = scratch.split_at_mut(self.copy_len());
        for lines in lines.chunks_mut(copy.len()) {
            let copy = &mut copy[..lines.len()];
            basis.tap::<false>(copy, lines);
            process(&*self.forward, copy, scratch);
            basis.twist(copy);
            basis.fold::<_, false>(lines, copy);
        }
    }
}

fn process<R: Real>(fft: &dyn Fft<R>, lines: &mut [Complex<R>], scratch: &mut [Complex<R>]) {
    if fft.len() > 1 {
        fft.process_with_scratch(lines, scratch);
    }
}

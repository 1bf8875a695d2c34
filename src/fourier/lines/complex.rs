//! `rustfft` on lines that lie end to end.

use std::sync::Arc;

use num_complex::Complex;
use rustfft::{Fft, FftDirection};

use crate::value::Real;

/// A complex FFT in both directions. Neither is normalised.
#[derive(Clone)]
pub(super) struct ComplexFft<R> {
    forward: Arc<dyn Fft<R>>,
    inverse: Arc<dyn Fft<R>>,
}

impl<R: Real> ComplexFft<R> {
    pub(super) fn new(len: usize) -> Self {
        Self {
            forward: R::plan_fft(len, FftDirection::Forward),
            inverse: R::plan_fft(len, FftDirection::Inverse),
        }
    }

    pub(super) fn scratch_len(&self) -> usize {
        self.forward.get_inplace_scratch_len().max(self.inverse.get_inplace_scratch_len())
    }

    pub(super) fn forward(&self, lines: &mut [Complex<R>], scratch: &mut [Complex<R>]) {
        process(&*self.forward, lines, scratch);
    }

    pub(super) fn inverse(&self, lines: &mut [Complex<R>], scratch: &mut [Complex<R>]) {
        process(&*self.inverse, lines, scratch);
    }
}

fn process<R: Real>(fft: &dyn Fft<R>, lines: &mut [Complex<R>], scratch: &mut [Complex<R>]) {
    if fft.len() > 1 {
        fft.process_with_scratch(lines, scratch);
    }
}

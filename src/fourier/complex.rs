//! `rustfft` on many lines, with prefetching between them.

use std::sync::Arc;

use num_complex::Complex;
use rustfft::Fft;

use super::prefetch::Prefetch;
use crate::value::Real;

/// Short lines are transformed about this many bytes at a time.
const GROUP_BYTES: usize = 2048;

/// A complex FFT in both directions. Neither is normalised.
#[derive(Clone)]
pub(super) struct ComplexFft<R> {
    forward: Arc<dyn Fft<R>>,
    inverse: Arc<dyn Fft<R>>,
    len: usize,
    /// The values in a group of whole lines.
    group: usize,
}

/// What an FFT needs besides its data.
pub(super) struct FftScratch<'a, R> {
    pub(super) values: &'a mut [Complex<R>],
    pub(super) prefetch: &'a mut Prefetch,
}

impl<R: Real> ComplexFft<R> {
    pub(super) fn new(len: usize) -> Self {
        let [forward, inverse] = R::plan_ffts(len);
        Self { forward, inverse, len, group: (GROUP_BYTES / size_of::<Complex<R>>() / len).max(1) * len }
    }

    pub(super) fn scratch_len(&self) -> usize {
        self.forward.get_inplace_scratch_len().max(self.inverse.get_inplace_scratch_len())
    }

    /// How often a transform of `lines` lines calls [`Prefetch::tick`].
    pub(super) fn ticks(&self, lines: usize) -> usize {
        if self.len == 1 { 0 } else { (lines * self.len).div_ceil(self.group) }
    }

    pub(super) fn forward(&self, lines: &mut [Complex<R>], scratch: &mut FftScratch<'_, R>) {
        self.process(&*self.forward, lines, scratch);
    }

    pub(super) fn inverse(&self, lines: &mut [Complex<R>], scratch: &mut FftScratch<'_, R>) {
        self.process(&*self.inverse, lines, scratch);
    }

    fn process(&self, fft: &dyn Fft<R>, lines: &mut [Complex<R>], scratch: &mut FftScratch<'_, R>) {
        if self.len > 1 {
            for group in lines.chunks_mut(self.group) {
                scratch.prefetch.tick();
                fft.process_with_scratch(group, scratch.values);
            }
        }
    }
}

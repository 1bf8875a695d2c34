//! Asking for memory early, a little between FFTs, so that it arrives while they run.

use super::buffer::CACHE_LINE;

/// Requests beyond this many are dropped, so that nothing is allocated.
const MOST_REGIONS: usize = 128;

/// Rows of `width` cache lines, `stride` bytes apart.
#[derive(Clone, Copy, Default)]
struct Region {
    address: usize,
    width: usize,
    stride: usize,
    rows: usize,
}

/// Memory that will soon be read, in that order. It is only a hint, and never read from here.
#[derive(Clone)]
pub(crate) struct Prefetch {
    regions: [Region; MOST_REGIONS],
    pending: std::ops::Range<usize>,
    lines_per_tick: usize,
}

impl Prefetch {
    pub(super) fn new() -> Self {
        Self { regions: [Region::default(); MOST_REGIONS], pending: 0..0, lines_per_tick: 0 }
    }

    pub(super) fn clear(&mut self) {
        self.pending = 0..0;
    }

    #[inline]
    pub(crate) fn add<T>(&mut self, values: &[T]) {
        let lines = size_of_val(values).div_ceil(CACHE_LINE);
        self.add_rows(values.as_ptr(), 1, CACHE_LINE, lines);
    }

    /// `rows` rows of `bytes` each, `stride` bytes apart.
    #[inline]
    pub(super) fn add_rows<T>(&mut self, first: *const T, bytes: usize, stride: usize, rows: usize) {
        if let Some(region) = self.regions.get_mut(self.pending.end) {
            *region = Region { address: first.addr(), width: bytes.div_ceil(CACHE_LINE), stride, rows };
            self.pending.end += 1;
        }
    }

    /// Paces the requests so that the last comes with the given call of [`Self::tick`].
    pub(super) fn spread_over(&mut self, ticks: usize) {
        let lines = self.regions[self.pending.clone()].iter().map(|region| region.rows * region.width);
        self.lines_per_tick = lines.sum::<usize>().div_ceil(ticks.max(1));
    }

    pub(super) fn tick(&mut self) {
        let mut budget = self.lines_per_tick;
        while budget > 0 && !self.pending.is_empty() {
            let region = &mut self.regions[self.pending.start];
            let rows = region.rows.min(budget.div_ceil(region.width));
            request(Region { rows, ..*region });
            region.address += rows * region.stride;
            region.rows -= rows;
            budget = budget.saturating_sub(rows * region.width);
            self.pending.start += usize::from(region.rows == 0);
        }
    }
}

#[cfg(target_arch = "x86_64")]
fn request(region: Region) {
    use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};

    fearless_simd::kernel!(
        #[inline(always)]
        fn each_line(_sse2: Sse2, region: Region) {
            for line in 0..region.width {
                for row in 0..region.rows {
                    let address = region.address + row * region.stride + line * CACHE_LINE;
                    _mm_prefetch::<_MM_HINT_T1>(std::ptr::without_provenance(address));
                }
            }
        }
    );
    if let Some(sse2) = fearless_simd::Level::baseline().as_sse2() {
        each_line(sse2, region);
    }
}

#[cfg(not(target_arch = "x86_64"))]
fn request(_: Region) {}

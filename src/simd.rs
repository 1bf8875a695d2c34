//! The choice of vector instructions, which is made when the program runs.

/// Compiles `$work` for AVX-512, for AVX2 and for the baseline, and runs the one that `$level` allows.
///
/// `fearless_simd`'s own macro has a fourth case, SSE4.2, which costs build time and gains little.
#[cfg(target_arch = "x86_64")]
macro_rules! dispatch {
    ($level:expr, $simd:pat => $work:expr) => {{
        let level: fearless_simd::Level = $level;
        if let Some(token) = level.as_avx512() {
            $crate::simd::dispatch!(@with token, $simd => $work)
        } else if let Some(token) = level.as_avx2() {
            $crate::simd::dispatch!(@with token, $simd => $work)
        } else {
            let token = level.as_sse2().expect("every x86-64 processor has SSE2");
            $crate::simd::dispatch!(@with token, $simd => $work)
        }
    }};
    (@with $token:ident, $simd:pat => $work:expr) => {{
        let $simd = $token;
        fearless_simd::Simd::vectorize($token, #[inline(always)] || $work)
    }};
}

#[cfg(target_arch = "x86_64")]
pub(crate) use dispatch;
#[cfg(not(target_arch = "x86_64"))]
pub(crate) use fearless_simd::dispatch;

/// An array from a formula. Unlike `array::from_fn`, it is sure to be inlined.
macro_rules! array {
    ($len:expr, $index:ident => $entry:expr) => {{
        let $index = 0;
        let mut entries = [$entry; $len];
        #[allow(clippy::needless_range_loop, clippy::reversed_empty_ranges, reason = "a macro")]
        for $index in 1..$len {
            entries[$index] = $entry;
        }
        entries
    }};
}

pub(crate) use array;

/// Each level that [`dispatch`] tells apart and this processor has.
#[cfg(test)]
pub(crate) fn levels() -> Vec<fearless_simd::Level> {
    use fearless_simd::Level;
    #[allow(unused_mut, reason = "only x86 has a level in between")]
    let mut levels = vec![Level::baseline(), Level::new()];
    #[cfg(target_arch = "x86_64")]
    levels.extend(Level::new().as_avx512().and(Level::new().as_avx2()).map(Level::Avx2));
    levels
}

//! The choice of vector instructions, which is made when the program runs.

/// Compiles `$work` for each set of vector instructions, and runs the one that `$level` allows.
///
/// On x86-64 these are AVX-512, AVX2 and the baseline. `fearless_simd`'s own macro also has SSE4.2,
/// which costs build time and gains little. So would AVX-512 for `cells of` `f32`, which fill only half its width.
macro_rules! dispatch {
    (@with $token:ident, $simd:pat, $($closure:tt)*) => {{
        let $simd = $token;
        fearless_simd::Simd::vectorize($token, #[inline(always)] $($closure)*)
    }};
    (@each $is_wide:expr, $level:expr, $($rest:tt)*) => {{
        let level: fearless_simd::Level = $level;
        #[cfg(target_arch = "x86_64")]
        let result = if const { $is_wide } && let Some(token) = level.as_avx512() {
            $crate::simd::dispatch!(@with token, $($rest)*)
        } else if let Some(token) = level.as_avx2() {
            $crate::simd::dispatch!(@with token, $($rest)*)
        } else {
            let token = level.as_sse2().expect("every x86-64 processor has SSE2");
            $crate::simd::dispatch!(@with token, $($rest)*)
        };
        #[cfg(not(target_arch = "x86_64"))]
        let result = fearless_simd::dispatch!(level, token => $crate::simd::dispatch!(@with token, $($rest)*));
        result
    }};
    (cells of $real:ty, $level:expr, $simd:pat => $work:expr) => {
        $crate::simd::dispatch!(@each size_of::<$real>() == 8, $level, $simd, || $work)
    };
    ($level:expr, $simd:pat => move $work:expr) => {
        $crate::simd::dispatch!(@each true, $level, $simd, move || $work)
    };
    ($level:expr, $simd:pat => $work:expr) => {
        $crate::simd::dispatch!(@each true, $level, $simd, || $work)
    };
}

pub(crate) use dispatch;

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

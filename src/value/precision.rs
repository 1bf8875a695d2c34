//! What the engine needs of `f32` and `f64` besides arithmetic.

use std::sync::Arc;

use fearless_simd::{Simd, f32x4, f32x8, f64x4, f64x8, prelude::*};
use rustfft::{Fft, FftDirection, FftPlanner};

#[allow(unreachable_pub, reason = "a sealed bound")]
pub trait Precision: rustfft::FftNum + fearless_simd::SimdFloatElement {
    type Quad<S: Simd>: SimdFloat<S, Element = Self>;

    /// Each of `factors` twice, for a real and an imaginary part.
    fn doubled<S: Simd, const REVERSED: bool>(simd: S, factors: &[Self; 4]) -> Self::Quad<S>;

    /// Not generic, so that users' crates do not compile `rustfft`.
    fn plan_fft(len: usize, direction: FftDirection) -> Arc<dyn Fft<Self>>;
}

macro_rules! precision {
    ($real:ty, $four:ident, $eight:ident) => {
        impl Precision for $real {
            type Quad<S: Simd> = $eight<S>;

            #[inline(always)]
            fn doubled<S: Simd, const REVERSED: bool>(simd: S, factors: &[Self; 4]) -> $eight<S> {
                let factors = $four::load_array_ref(simd, factors);
                let factors = if REVERSED { factors.reverse() } else { factors };
                let (low, high) = factors.interleave(factors);
                low.combine(high)
            }

            #[inline(never)]
            fn plan_fft(len: usize, direction: FftDirection) -> Arc<dyn Fft<Self>> {
                FftPlanner::new().plan_fft(len, direction)
            }
        }
    };
}

precision!(f32, f32x4, f32x8);
precision!(f64, f64x4, f64x8);

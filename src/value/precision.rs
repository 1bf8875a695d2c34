//! What the engine needs of `f32` and `f64` besides arithmetic.

use std::sync::Arc;

use fearless_simd::{Simd, f32x4, f32x8, f64x4, f64x8, prelude::*};
use rustfft::{Fft, FftDirection, FftPlanner};

#[allow(unreachable_pub, reason = "a sealed bound")]
pub trait Precision: rustfft::FftNum + fearless_simd::SimdFloatElement {
    /// Eight lanes.
    type Quad<S: Simd>: SimdFloat<S, Element = Self>;
    /// Four lanes.
    type Half<S: Simd>: SimdFloat<S, Element = Self>;

    fn halves<S: Simd>(quad: Self::Quad<S>) -> [Self::Half<S>; 2];

    fn joined<S: Simd>(low: Self::Half<S>, high: Self::Half<S>) -> Self::Quad<S>;

    /// In each half, exchanges the index of the vector with that of the lane.
    fn transposed<S: Simd>(rows: [Self::Quad<S>; 4]) -> [Self::Quad<S>; 4];

    /// Not generic, so that users' crates do not compile `rustfft`.
    fn plan_fft(len: usize, direction: FftDirection) -> Arc<dyn Fft<Self>>;
}

macro_rules! precision {
    ($real:ty, $four:ident, $eight:ident, $transposed:ident) => {
        impl Precision for $real {
            type Quad<S: Simd> = $eight<S>;
            type Half<S: Simd> = $four<S>;

            #[inline(always)]
            fn halves<S: Simd>(quad: $eight<S>) -> [$four<S>; 2] {
                quad.split().into()
            }

            #[inline(always)]
            fn joined<S: Simd>(low: $four<S>, high: $four<S>) -> $eight<S> {
                low.combine(high)
            }

            #[inline(always)]
            fn transposed<S: Simd>(rows: [$eight<S>; 4]) -> [$eight<S>; 4] {
                $transposed(rows)
            }

            #[inline(never)]
            fn plan_fft(len: usize, direction: FftDirection) -> Arc<dyn Fft<Self>> {
                FftPlanner::new().plan_fft(len, direction)
            }
        }
    };
}

precision!(f32, f32x4, f32x8, transposed_singles);
precision!(f64, f64x4, f64x8, transposed_doubles);

#[inline(always)]
fn transposed_singles<S: Simd>([a, b, c, d]: [f32x8<S>; 4]) -> [f32x8<S>; 4] {
    // The compiler makes one instruction of each of these.
    macro_rules! zipped {
        ($a:expr, $b:expr, $($lane:literal)*) => {{
            let (a, b): ([f32; 8], [f32; 8]) = ($a.into(), $b.into());
            f32x8::simd_from($a.token(), [$(a[$lane], b[$lane]),*])
        }};
    }
    let (p, q) = (zipped!(a, c, 0 1 4 5), zipped!(a, c, 2 3 6 7));
    let (r, s) = (zipped!(b, d, 0 1 4 5), zipped!(b, d, 2 3 6 7));
    [zipped!(p, r, 0 1 4 5), zipped!(p, r, 2 3 6 7), zipped!(q, s, 0 1 4 5), zipped!(q, s, 2 3 6 7)]
}

#[inline(always)]
fn transposed_doubles<S: Simd>([a, b, c, d]: [f64x8<S>; 4]) -> [f64x8<S>; 4] {
    if size_of::<S::f64s>() == size_of::<f64x8<S>>() {
        let (p, q, r, s) = (a.zip_low(c), a.zip_high(c), b.zip_low(d), b.zip_high(d));
        let [(a, b), (c, d), (e, f), (g, h)] = [
            p.zip_low(r).split(),
            p.zip_high(r).split(),
            q.zip_low(s).split(),
            q.zip_high(s).split(),
        ];
        return [a.combine(e), b.combine(f), c.combine(g), d.combine(h)];
    }
    // In pairs of lanes, since a shuffle across the middle of a 256-bit vector is slow.
    #[inline(always)]
    fn half<S: Simd>([a, b, c, d]: [f64x4<S>; 4]) -> [f64x4<S>; 4] {
        let (a, b, c, d) = (a.split(), b.split(), c.split(), d.split());
        [
            a.0.zip_low(b.0).combine(c.0.zip_low(d.0)),
            a.0.zip_high(b.0).combine(c.0.zip_high(d.0)),
            a.1.zip_low(b.1).combine(c.1.zip_low(d.1)),
            a.1.zip_high(b.1).combine(c.1.zip_high(d.1)),
        ]
    }
    let (a, b, c, d) = (a.split(), b.split(), c.split(), d.split());
    let (low, high) = (half([a.0, b.0, c.0, d.0]), half([a.1, b.1, c.1, d.1]));
    [
        low[0].combine(high[0]),
        low[1].combine(high[1]),
        low[2].combine(high[2]),
        low[3].combine(high[3]),
    ]
}

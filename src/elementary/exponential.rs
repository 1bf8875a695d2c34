//! The exponential and its relatives, in forms that [vectorise](super::optimistic).
//!
//! The libraries that we know either branch, which keeps a loop scalar, or take vector types, which a
//! pointwise closure never sees. These work in `f64` for either precision.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

use super::optimistic::{ROUNDERS, by_mode, polynomial};
use crate::value::Real;

/// What ln 2 lacks as an `f64`.
const REST_OF_LN_2: f64 = 2.3190468138462996e-17;
const MANTISSA_BITS: u32 = f64::MANTISSA_DIGITS - 1;
/// From here on, e^(−x) is lost beside eˣ.
const ONE_SIDED: f64 = 20.0;

/// Taylor's series of (eʳ − 1 − r)/r².
const EXPONENTIAL: [[f64; 2]; 6] = [
    [1.0 / 2.0, 1.0 / 6.0],
    [1.0 / 24.0, 1.0 / 120.0],
    [1.0 / 720.0, 1.0 / 5040.0],
    [1.0 / 40320.0, 1.0 / 362880.0],
    [1.0 / 3628800.0, 1.0 / 39916800.0],
    [1.0 / 479001600.0, 1.0 / 6227020800.0],
];
/// Taylor's series in z = s² of (2 atanh s − 2s)/s³.
const LOGARITHM: [[f64; 2]; 5] = [
    [2.0 / 3.0, 2.0 / 5.0],
    [2.0 / 7.0, 2.0 / 9.0],
    [2.0 / 11.0, 2.0 / 13.0],
    [2.0 / 15.0, 2.0 / 17.0],
    [2.0 / 19.0, 2.0 / 21.0],
];

macro_rules! functions {
    ($($(#[$doc:meta])* $name:ident = $fast:ident;)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        pub fn $name<R: Real>(x: R) -> R {
            by_mode(#[inline(always)] move || R::of($fast(x.widen())), #[inline(always)] move || x.$name())
        }
    )*};
}

functions! {
    /// eˣ, within 2 ulp. Inside a nonlinearity it vectorises, which `f64::exp` cannot.
    ///
    /// ```
    /// use roughwave::nonlinearity::{Force, exp};
    ///
    /// let liouville = Force::new(|u: f64| -exp(u));
    /// ```
    exp = exponential;
    /// The natural logarithm, within 2 ulp. See [`exp`].
    ln = logarithm;
    /// The hyperbolic sine, within 4 ulp. See [`exp`].
    sinh = hyperbolic_sine;
    /// The hyperbolic cosine, within 4 ulp. See [`exp`].
    cosh = hyperbolic_cosine;
    /// The hyperbolic tangent, within 4 ulp. See [`exp`].
    tanh = hyperbolic_tangent;
}

/// The whole number k and the p with eˣ = 2ᵏ(1 + p). NaN gives a p of NaN.
#[inline(always)]
fn reduced(x: f64) -> (f64, f64) {
    let x = x.clamp(-750.0, 750.0);
    let k = x.mul_add(LOG2_E, ROUNDERS.1) - ROUNDERS.1;
    let r = k.mul_add(-REST_OF_LN_2, k.mul_add(-LN_2, x));
    (k, (r * r).mul_add(polynomial(r, EXPONENTIAL), r))
}

/// 2ᵏ, for a whole k at which it is a normal number.
#[inline(always)]
fn two_to(k: f64) -> f64 {
    f64::from_bits((k + (ROUNDERS.1 + 1023.0)).to_bits() << MANTISSA_BITS)
}

/// 2ᵏ(1 + p), in two factors so that it overflows and underflows only when it should.
#[inline(always)]
fn scaled(k: f64, p: f64) -> f64 {
    let half = k.mul_add(0.5, ROUNDERS.1) - ROUNDERS.1;
    p.mul_add(two_to(half), two_to(half)) * two_to(k - half)
}

/// 2ᵏ(1 + p) − 1, for a moderate k.
#[inline(always)]
fn minus_one(k: f64, p: f64) -> f64 {
    p.mul_add(two_to(k), two_to(k) - 1.0)
}

#[inline(always)]
fn exponential(x: f64) -> f64 {
    let (k, p) = reduced(x);
    scaled(k, p)
}

#[inline(always)]
fn hyperbolic_sine(x: f64) -> f64 {
    let (k, p) = reduced(x.abs());
    let (small, large) = (minus_one(k, p), scaled(k - 1.0, p));
    let small = 0.5 * (small + small / (small + 1.0));
    if x.abs() < ONE_SIDED { small } else { large }.copysign(x)
}

#[inline(always)]
fn hyperbolic_cosine(x: f64) -> f64 {
    let (k, p) = reduced(x.abs());
    let half = scaled(k - 1.0, p);
    half + 0.25 / half
}

#[inline(always)]
fn hyperbolic_tangent(x: f64) -> f64 {
    let (k, p) = reduced(2.0 * x.abs().clamp(0.0, ONE_SIDED));
    let growth = minus_one(k, p);
    (growth / (growth + 2.0)).copysign(x)
}

/// With x = 2ᵏ(1 + d) and s = d/(2 + d), it is k ln 2 + 2 atanh s, and 2s = d − sd.
#[inline(always)]
fn logarithm(x: f64) -> f64 {
    let boost = if x < f64::MIN_POSITIVE { 54.0 } else { 0.0 };
    let bits = (x * two_to(boost)).to_bits();
    // Counted from √½, the exponent leaves a 1 + d between √½ and √2.
    let exponent = bits.wrapping_add(1_f64.to_bits() - FRAC_1_SQRT_2.to_bits()) >> MANTISSA_BITS;
    let mantissa = bits.wrapping_sub(exponent << MANTISSA_BITS).wrapping_add(1_f64.to_bits());
    let k = f64::from_bits(ROUNDERS.1.to_bits() | exponent) - (ROUNDERS.1 + 1023.0) - boost;
    let d = f64::from_bits(mantissa) - 1.0;
    let s = d / (2.0 + d);
    let correction = s * (s * s).mul_add(polynomial(s * s, LOGARITHM), -d);
    let value = k.mul_add(LN_2, d + k.mul_add(REST_OF_LN_2, correction));
    let special = if x == 0.0 {
        f64::NEG_INFINITY
    } else if x < 0.0 {
        f64::NAN
    } else {
        x
    };
    if (0.0 < x) & (x < f64::INFINITY) { value } else { special }
}

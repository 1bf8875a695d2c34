//! Sines and cosines that [vectorise](super::optimistic).

use std::f64::consts::{FRAC_1_PI, FRAC_2_PI, FRAC_PI_2, PI};

use super::optimistic::{
    MOST_TURNS, ROUNDERS, by_mode, note_double_turns, note_single_turns, polynomial,
};
use crate::value::Real;

/// The sine, within 2 ulp. Inside a nonlinearity it vectorises, which `f64::sin` cannot.
///
/// ```
/// use roughwave::nonlinearity::{Force, sin};
///
/// let pendulum = Force::new(|u: f64| -9.81 * sin(u));
/// assert_eq!(sin(std::f64::consts::FRAC_PI_2), 1.0);
/// ```
#[inline(always)]
pub fn sin<R: Real>(x: R) -> R {
    turned_sine::<R, 0>(x)
}

/// The cosine, within 2 ulp. See [`sin`].
#[inline(always)]
pub fn cos<R: Real>(x: R) -> R {
    turned_sine::<R, 1>(x)
}

/// sin(x + `QUARTERS`·π/2).
#[inline(always)]
fn turned_sine<R: Real, const QUARTERS: u8>(x: R) -> R {
    by_mode(
        #[inline(always)]
        move || match size_of::<R>() == size_of::<f32>() {
            true => R::of(single::<QUARTERS>(x.widen() as f32).into()),
            false => R::of(double::<QUARTERS>(x.widen())),
        },
        #[inline(always)]
        move || if QUARTERS == 0 { x.sin() } else { x.cos() },
    )
}

/// Defines [`turned_sine`] for moderate x, from π/2 as a sum of three numbers, and Chebyshev fits in
/// z = r² of (sin r − r)/r³ and (cos r − 1 + z/2)/z² for |r| ≤ π/4.
macro_rules! polynomial_sine {
    ($name:ident, $float:ty, $rounder:expr, $note:ident, $half_pi:expr, $sine:expr, $cosine:expr) => {
        #[inline(always)]
        fn $name<const QUARTERS: u8>(x: $float) -> $float {
            let rounded = x.abs().mul_add(FRAC_2_PI as $float, $rounder);
            $note(rounded);
            let [high, middle, low]: [$float; 3] = $half_pi;
            let back = $rounder - rounded;
            let rough = back.mul_add(middle, back.mul_add(high, x.abs()));
            // The last term matters only where z does not.
            let (r, z) = (back.mul_add(low, rough), rough * rough);

            let sine = (r * z).mul_add(polynomial(z, $sine), r);
            let cosine = z.mul_add(z.mul_add(polynomial(z, $cosine), -0.5), 1.0);
            let quadrant = rounded.to_bits().wrapping_add(QUARTERS.into());
            let value = if quadrant & 1 == 0 { sine } else { cosine };
            let sign = <$float>::to_bits(-0.0);
            let flip = quadrant << (sign.ilog2() - 1) ^ if QUARTERS == 0 { x.to_bits() } else { 0 };
            <$float>::from_bits(value.to_bits() ^ flip & sign)
        }
    };
}

polynomial_sine!(
    single,
    f32,
    ROUNDERS.0,
    note_single_turns,
    [FRAC_PI_2 as f32, -4.371139e-8, -1.7151245e-15],
    [[-0.16666667, 0.008333332], [-0.00019840039, 2.7243782e-6]],
    [[0.041666664, -0.0013888279], [2.4542871e-5, 0.0]]
);
polynomial_sine!(
    double,
    f64,
    ROUNDERS.1,
    note_double_turns,
    [FRAC_PI_2, 6.123233995736766e-17, -1.4973849048591698e-33],
    [
        [-0.16666666666666666, 0.008333333333330948],
        [-0.00019841269836756774, 2.7557316101617874e-6],
        [-2.505113165023518e-8, 1.5918115263265974e-10],
    ],
    [
        [0.041666666666666664, -0.0013888888888887398],
        [2.480158729876456e-5, -2.7557317271145144e-7],
        [2.087614614655861e-9, -1.1382623647474604e-11],
    ]
);

/// The sine or the cosine for the built-in forces and those from text, from one polynomial in place of two.
///
/// The error is at most 2ε in absolute terms, which is all that survives an FFT.
#[inline(always)]
pub(crate) fn quick<R: Real, const COSINE: bool>(x: R) -> R {
    by_mode(
        #[inline(always)]
        move || match size_of::<R>() == size_of::<f32>() {
            true => R::of(quick_single::<COSINE>(x.widen() as f32).into()),
            false => R::of(quick_double::<COSINE>(x.widen())),
        },
        #[inline(always)]
        move || if COSINE { x.cos() } else { x.sin() },
    )
}

/// Defines [`quick`] for moderate x, from what π lacks as a float, and Chebyshev fits in z = r² of
/// (sin r − r)/r³ and (cos r − 1)/r² for |r| ≤ π/2.
macro_rules! quick_sine {
    ($name:ident, $float:ty, $rounder:expr, $most:expr, $note:ident, $rest_of_pi:expr, $sine:expr, $cosine:expr) => {
        #[inline(always)]
        fn $name<const COSINE: bool>(x: $float) -> $float {
            // With this offset, moderate half turns of either sign alter only the lowest bits.
            let rounder = $rounder + ($most / 2 + 1) as $float;
            let rounded = x.mul_add(FRAC_1_PI as $float, rounder);
            $note(rounded);
            let back = rounder - rounded;
            let r = back.mul_add($rest_of_pi, back.mul_add(PI as $float, x));
            let z = r * r;
            let value = match COSINE {
                true => z.mul_add(horner(z, $cosine), 1.0),
                false => (r * z).mul_add(horner(z, $sine), r),
            };
            let sign = <$float>::to_bits(-0.0);
            <$float>::from_bits(value.to_bits() ^ rounded.to_bits() << sign.ilog2())
        }
    };
}

/// Σ coefficients[j] · zʲ. For a lone polynomial this is faster than taking them in pairs.
#[inline(always)]
fn horner<R: Real, const N: usize>(z: R, coefficients: [R; N]) -> R {
    (0..N - 1).rev().fold(coefficients[N - 1], |sum, degree| sum.mul_add(z, coefficients[degree]))
}

quick_sine!(
    quick_single,
    f32,
    ROUNDERS.0,
    MOST_TURNS.0,
    note_single_turns,
    -8.742278e-8,
    [-0.16666666, 0.008333242, -0.00019822703, 2.6346381e-06],
    [-0.5, 0.04166666, -0.001388865, 2.4774527e-05, -2.6296286e-07]
);
quick_sine!(
    quick_double,
    f64,
    ROUNDERS.1,
    MOST_TURNS.1,
    note_double_turns,
    1.2246467991473532e-16,
    [
        -0.16666666666666666,
        0.008333333333333316,
        -0.00019841269841254966,
        2.7557319219160833e-6,
        -2.505210761669045e-8,
        1.6058977292642743e-10,
        -7.643969663988074e-13,
        2.7314368769379893e-15,
    ],
    [
        -0.5,
        0.04166666666666634,
        -0.0013888888888860694,
        2.4801587292441663e-5,
        -2.755731776674132e-7,
        2.08766308298722e-9,
        -1.1464688686901012e-11,
        4.6276610380051693e-14,
    ]
);

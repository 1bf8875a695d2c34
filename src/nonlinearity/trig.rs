//! A sine and a cosine that the compiler can vectorise inside a user's closure.
//!
//! Large arguments need `std`, but a loop that may call it stays scalar. So the engine's loops run
//! [`optimistically`]: in that mode a large argument only raises a flag, and the engine then redoes
//! the loop in the ordinary mode. Once a closure is inlined the mode is a constant, and the branch
//! goes. Inlined or not, and in any mode, the values that reach the user are the same.

use std::cell::Cell;
use std::f64::consts::FRAC_2_PI;

use crate::value::Real;

/// Up to here the count of quarter turns fits 20 bits, so its products below are exact.
const LARGEST_FAST_ARGUMENT: f64 = 1e6;
/// π/2 as a sum. The first two terms have 33 bits each.
#[allow(clippy::approx_constant, reason = "cut short on purpose")]
const HALF_PI: [f64; 3] = [1.5707963267341256, 6.077100506303966e-11, 2.0222662487959506e-21];
/// Chebyshev fits in z = r² of (sin r − r)/r³ and (cos r − 1 + z/2)/z², for |r| ≤ π/4.
const SINE: [f64; 6] = [
    -0.16666666666666666,
    0.008333333333330948,
    -0.00019841269836756774,
    2.7557316101617874e-06,
    -2.505113165023518e-08,
    1.5918115263265974e-10,
];
const COSINE: [f64; 6] = [
    0.041666666666666664,
    -0.0013888888888887398,
    2.480158729876456e-05,
    -2.7557317271145144e-07,
    2.087614614655861e-09,
    -1.1382623647474604e-11,
];
/// Adding 1.5·2⁵² rounds to a whole number and leaves it in the low bits.
const ROUNDER: f64 = 6_755_399_441_055_744.0;

const OPTIMISTIC: u64 = 1;
const MISSED: u64 = 2;

thread_local! {
    static MODE: Cell<u64> = const { Cell::new(0) };
}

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
    let x = x.widen();
    R::of(if needs_std(x) { x.sin() } else { sin_of_magnitude(x, 0, x.to_bits() & 1 << 63) })
}

/// The cosine, within 2 ulp. See [`sin`].
#[inline(always)]
pub fn cos<R: Real>(x: R) -> R {
    let x = x.widen();
    R::of(if needs_std(x) { x.cos() } else { sin_of_magnitude(x, 1, 0) })
}

#[inline(always)]
fn needs_std(x: f64) -> bool {
    let large = x.abs() > LARGEST_FAST_ARGUMENT;
    MODE.with(|mode| {
        if mode.get() & OPTIMISTIC == 0 {
            return large;
        }
        mode.set(mode.get() | (u64::from(large) * MISSED));
        false
    })
}

/// sin(|x| + `quarter_turns`·π/2) with its sign bit flipped by `flip`.
/// There is no `mul_add`: it is very slow in a closure that was not inlined.
#[inline(always)]
fn sin_of_magnitude(x: f64, quarter_turns: u64, flip: u64) -> f64 {
    let rounded = x.abs() * FRAC_2_PI + ROUNDER;
    let turns = rounded - ROUNDER;
    let (coarse, fine) = (x.abs() - turns * HALF_PI[0], turns * HALF_PI[1]);
    let head = coarse - fine;
    let r = head + ((coarse - head - fine) - turns * HALF_PI[2]);

    let z = r * r;
    let sine = r + r * z * polynomial(z, SINE);
    let cosine = 1.0 + z * (z * polynomial(z, COSINE) - 0.5);
    let quadrant = rounded.to_bits().wrapping_add(quarter_turns);
    let value = if quadrant & 1 == 0 { sine } else { cosine };
    f64::from_bits(value.to_bits() ^ ((quadrant & 2) << 62) ^ flip)
}

#[inline(always)]
fn polynomial(z: f64, c: [f64; 6]) -> f64 {
    c[0] + z * (c[1] + z * (c[2] + z * (c[3] + z * (c[4] + z * c[5]))))
}

/// Runs `work` with no call to `std`. The second value is not zero if the first must be discarded.
#[inline(always)]
pub(super) fn optimistically<T>(work: impl FnOnce() -> T) -> (T, u64) {
    struct Restore;
    impl Drop for Restore {
        #[inline(always)]
        fn drop(&mut self) {
            MODE.with(|mode| mode.set(0));
        }
    }
    MODE.with(|mode| mode.set(OPTIMISTIC));
    let _even_on_panic = Restore;
    (work(), MODE.with(Cell::get) & MISSED)
}

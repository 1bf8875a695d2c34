//! A sine and a cosine that the compiler can vectorise inside a user's closure.
//!
//! Large arguments need `std`, but a loop that may call it stays scalar. So the engine's loops run
//! [`optimistically`]: in that mode these functions are polynomials, and a large argument only
//! shows in the [`Turns`]. The engine then redoes the loop in the ordinary mode, in which they are
//! `std`'s. Once a closure is inlined the mode is a constant, and the branch goes. Inlined or not,
//! the values are the same.

use std::cell::Cell;
use std::f64::consts::{FRAC_2_PI, FRAC_PI_2};

use fearless_simd::Level;

use crate::value::Real;

/// Adding these rounds to a whole number, and leaves it in the low bits.
const ROUNDERS: (f32, f64) = (1.5 / f32::EPSILON, 1.5 / f64::EPSILON);
/// The polynomials serve up to these numbers of quarter turns.
const MOST_TURNS: (u32, u64) = ((1 << 12) - 1, (1 << 19) - 1);

/// The union of the bits of all rounded quarter turns, for each precision in the width of its lanes.
/// Comparing each argument instead would keep a loop with two sines scalar.
#[derive(Clone, Copy, Default)]
pub(super) struct Turns(u32, u64);

impl Turns {
    #[inline(always)]
    pub(super) fn union(self, other: Self) -> Self {
        Self(self.0 | other.0, self.1 | other.1)
    }

    /// A larger number than the largest allowed, or NaN, has a bit that the largest lacks.
    pub(super) fn are_moderate(self) -> bool {
        self.0 & !(ROUNDERS.0.to_bits() | MOST_TURNS.0) == 0
            && self.1 & !(ROUNDERS.1.to_bits() | MOST_TURNS.1) == 0
    }
}

thread_local! {
    static OPTIMISTIC: Cell<Option<Fused>> = const { Cell::new(None) };
    // As fields of one variable, these would keep the loops scalar.
    static SINGLE_TURNS: Cell<u32> = const { Cell::new(0) };
    static DOUBLE_TURNS: Cell<u64> = const { Cell::new(0) };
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
    let Some(fused) = OPTIMISTIC.with(Cell::get) else {
        return if QUARTERS == 0 { x.sin() } else { x.cos() };
    };
    fused.run(
        #[inline(always)]
        move || match size_of::<R>() == size_of::<f32>() {
            true => R::of(single::<QUARTERS>(x.widen() as f32).into()),
            false => R::of(double::<QUARTERS>(x.widen())),
        },
    )
}

/// Defines [`turned_sine`] for moderate x, from π/2 as a sum of three numbers, and Chebyshev fits in
/// z = r² of (sin r − r)/r³ and (cos r − 1 + z/2)/z² for |r| ≤ π/4.
macro_rules! polynomial_sine {
    ($name:ident, $float:ty, $rounder:expr, $turns:ident, $half_pi:expr, $sine:expr, $cosine:expr) => {
        #[inline(always)]
        fn $name<const QUARTERS: u8>(x: $float) -> $float {
            let rounded = x.abs().mul_add(FRAC_2_PI as $float, $rounder);
            $turns.with(|turns| turns.set(turns.get() | rounded.to_bits()));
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
    SINGLE_TURNS,
    [FRAC_PI_2 as f32, -4.371139e-8, -1.7151245e-15],
    [[-0.16666667, 0.008333332], [-0.00019840039, 2.7243782e-6]],
    [[0.041666664, -0.0013888279], [2.4542871e-5, 0.0]]
);
polynomial_sine!(
    double,
    f64,
    ROUNDERS.1,
    DOUBLE_TURNS,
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

/// Takes the coefficients in pairs, which halves the chain of dependent operations.
#[inline(always)]
fn polynomial<R: Real, const N: usize>(z: R, pairs: [[R; 2]; N]) -> R {
    let pair = |index: usize| z.mul_add(pairs[index][1], pairs[index][0]);
    (0..N - 1).rev().fold(pair(N - 1), |sum, index| sum.mul_add(z * z, pair(index)))
}

/// Proof that the CPU has a fused multiply-add. Without one, `mul_add` is slower than `std`'s sine.
#[derive(Clone, Copy)]
pub(super) struct Fused(#[cfg(target_arch = "x86_64")] fearless_simd::Avx2);

#[cfg(target_arch = "x86_64")]
impl Fused {
    #[inline(always)]
    pub(super) fn at(level: Level) -> Option<Self> {
        level.as_avx2().map(Self)
    }

    /// In a closure that was not inlined this is a call, but one that still has the instruction.
    /// LLVM inlines the caller only if `work` takes and returns plain numbers.
    #[inline(always)]
    fn run<T>(self, work: impl FnOnce() -> T) -> T {
        fearless_simd::Simd::vectorize(self.0, work)
    }
}

#[cfg(not(target_arch = "x86_64"))]
impl Fused {
    #[inline(always)]
    pub(super) fn at(_: Level) -> Option<Self> {
        cfg!(target_arch = "aarch64").then_some(Self())
    }

    #[inline(always)]
    fn run<T>(self, work: impl FnOnce() -> T) -> T {
        work()
    }
}

/// Runs `work` with no call to `std`. Its result holds only if the turns are moderate.
#[inline(always)]
pub(super) fn optimistically<T>(fused: Option<Fused>, work: impl FnOnce() -> T) -> (T, Turns) {
    #[inline(always)]
    fn enter(fused: Option<Fused>) {
        OPTIMISTIC.with(|mode| mode.set(fused));
        SINGLE_TURNS.with(|turns| turns.set(0));
        DOUBLE_TURNS.with(|turns| turns.set(0));
    }
    struct Restore;
    impl Drop for Restore {
        #[inline(always)]
        fn drop(&mut self) {
            enter(None);
        }
    }
    enter(fused);
    let _even_on_panic = Restore;
    (work(), Turns(SINGLE_TURNS.with(Cell::get), DOUBLE_TURNS.with(Cell::get)))
}

//! How elementary functions vectorise inside a loop, such as that around a user's closure.
//!
//! A loop that may call `std` stays scalar. So loops run [`in_vectors`]: in that
//! mode our functions are polynomials, and a sine's argument that is too large for one only shows in
//! the [`Turns`]. The loop is then redone in the ordinary mode, in which they are `std`'s.
//! Once a closure is inlined the mode is a constant, and the branch goes. Inlined or not, the values
//! are the same.

use std::cell::Cell;

use fearless_simd::{Level, Simd};

use crate::simd::dispatch;
use crate::value::Real;

/// Adding these rounds to a whole number, and leaves it in the low bits.
pub(super) const ROUNDERS: (f32, f64) = (1.5 / f32::EPSILON, 1.5 / f64::EPSILON);
/// The polynomials serve up to these numbers of quarter turns.
pub(super) const MOST_TURNS: (u32, u64) = ((1 << 12) - 1, (1 << 19) - 1);

/// The union of the bits of all rounded quarter turns, for each precision in the width of its lanes.
/// Comparing each argument instead would keep a loop with two sines scalar.
#[derive(Clone, Copy, Default)]
struct Turns {
    single: u32,
    double: u64,
    /// In a loop over `f32`, the forbidden bits of `double`. Any 64-bit variable would halve its lanes.
    folded: u32,
}

/// A larger number than the largest allowed, or NaN, has one of these bits.
const FORBIDDEN: (u32, u64) =
    (!(ROUNDERS.0.to_bits() | MOST_TURNS.0), !(ROUNDERS.1.to_bits() | MOST_TURNS.1));

impl Turns {
    #[inline(always)]
    fn union(self, other: Self) -> Self {
        Self {
            single: self.single | other.single,
            double: self.double | other.double,
            folded: self.folded | other.folded,
        }
    }

    fn are_moderate(self) -> bool {
        self.single & FORBIDDEN.0 == 0 && self.double & FORBIDDEN.1 == 0 && self.folded == 0
    }
}

thread_local! {
    static OPTIMISTIC: Cell<Option<Fused>> = const { Cell::new(None) };
    // As fields of one variable, these would keep the loops scalar.
    static FOLDING: Cell<bool> = const { Cell::new(false) };
    static SINGLE: Cell<u32> = const { Cell::new(0) };
    static DOUBLE: Cell<u64> = const { Cell::new(0) };
    static FOLDED: Cell<u32> = const { Cell::new(0) };
}

#[inline(always)]
pub(super) fn note_single_turns(rounded: f32) {
    SINGLE.with(|turns| turns.set(turns.get() | rounded.to_bits()));
}

#[inline(always)]
pub(super) fn note_double_turns(rounded: f64) {
    if FOLDING.with(Cell::get) {
        let excess = rounded.to_bits() & FORBIDDEN.1;
        FOLDED.with(|turns| turns.set(turns.get() | (excess | excess >> 32) as u32));
    } else {
        DOUBLE.with(|turns| turns.set(turns.get() | rounded.to_bits()));
    }
}

/// `fast` in the optimistic mode, and otherwise `ordinary`.
#[inline(always)]
pub(crate) fn by_mode<R>(fast: impl FnOnce() -> R, ordinary: impl FnOnce() -> R) -> R {
    match OPTIMISTIC.with(Cell::get) {
        Some(fused) => fused.run(fast),
        None => ordinary(),
    }
}

/// Takes the coefficients in pairs, which halves the chain of dependent operations.
#[inline(always)]
pub(super) fn polynomial<R: Real, const N: usize>(z: R, pairs: [[R; 2]; N]) -> R {
    let pair = |index: usize| z.mul_add(pairs[index][1], pairs[index][0]);
    (0..N - 1).rev().fold(pair(N - 1), |sum, index| sum.mul_add(z * z, pair(index)))
}

/// Proof that the CPU has a fused multiply-add. Without one, `mul_add` is slower than `std`'s sine.
#[derive(Clone, Copy)]
struct Fused(#[cfg(target_arch = "x86_64")] fearless_simd::Avx2);

#[cfg(target_arch = "x86_64")]
impl Fused {
    #[inline(always)]
    fn at(level: Level) -> Option<Self> {
        level.as_avx2().map(Self)
    }

    /// In a closure that was not inlined this is a call, but one that still has the instruction.
    /// LLVM inlines the caller only if `work` takes and returns plain numbers.
    #[inline(always)]
    fn run<T>(self, work: impl FnOnce() -> T) -> T {
        self.0.vectorize(work)
    }
}

#[cfg(not(target_arch = "x86_64"))]
impl Fused {
    #[inline(always)]
    fn at(_: Level) -> Option<Self> {
        cfg!(target_arch = "aarch64").then_some(Self())
    }

    #[inline(always)]
    fn run<T>(self, work: impl FnOnce() -> T) -> T {
        work()
    }
}

/// Runs `work` on a field of `R` with no call to `std`. Its result holds only if the turns are moderate.
#[inline(always)]
fn optimistically<R, T>(fused: Option<Fused>, work: impl FnOnce() -> T) -> (T, Turns) {
    #[inline(always)]
    fn enter(fused: Option<Fused>, folding: bool) {
        OPTIMISTIC.with(|mode| mode.set(fused));
        FOLDING.with(|mode| mode.set(folding));
        SINGLE.with(|turns| turns.set(0));
        if folding { FOLDED.with(|turns| turns.set(0)) } else { DOUBLE.with(|turns| turns.set(0)) }
    }
    struct Restore(bool);
    impl Drop for Restore {
        #[inline(always)]
        fn drop(&mut self) {
            enter(None, self.0);
        }
    }
    let folding = size_of::<R>() == size_of::<f32>();
    enter(fused, folding);
    let _even_on_panic = Restore(folding);
    let result = work();
    let (double, folded) =
        if folding { (0, FOLDED.with(Cell::get)) } else { (DOUBLE.with(Cell::get), 0) };
    (result, Turns { single: SINGLE.with(Cell::get), double, folded })
}

/// In the optimistic mode, has the loop redone if `is_odd`.
#[inline(always)]
pub(crate) fn note_oddity(is_odd: bool) {
    SINGLE.with(|turns| turns.set(turns.get() | u32::from(is_odd) << 31));
}

/// One run of a loop: in the optimistic mode, or in the ordinary one.
pub(crate) struct Pass {
    optimistic: Option<Option<Fused>>,
    turns: Turns,
}

impl Pass {
    /// The values of one turn of a loop over numbers of type `R`. They must be stored outside of
    /// `work`, since the compiler cannot tell a store from one to the mode.
    #[inline(always)]
    pub(crate) fn compute<R, T>(&mut self, work: impl FnOnce() -> T) -> T {
        let Some(fused) = self.optimistic else { return work() };
        let (values, turns) = optimistically::<R, _>(fused, work);
        self.turns = self.turns.union(turns);
        values
    }
}

/// Runs the loop `work` with the best vector instructions. If it meets a large argument or an oddity,
/// it is run again in the ordinary mode.
///
/// A closure of just two references passes them as arguments. Only then does the compiler know that
/// no store changes the `constants`, without which the loop stays scalar.
#[inline(always)]
pub(crate) fn in_vectors<C: ?Sized, J: ?Sized>(
    level: Level,
    constants: &C,
    job: &mut J,
    work: impl Fn(&C, &mut J, &mut Pass) + Copy,
) {
    let first = &mut *job;
    let turns = dispatch!(level, simd => move {
        let mut pass = Pass { optimistic: Some(Fused::at(simd.level())), turns: Turns::default() };
        work(constants, first, &mut pass);
        pass.turns
    });
    if !turns.are_moderate() {
        work(constants, job, &mut Pass { optimistic: None, turns });
    }
}

#[test]
fn a_panic_in_a_loop_leaves_large_arguments_right() {
    let failing_loop = || optimistically::<f64, _>(Fused::at(Level::new()), || panic!("in f"));
    assert!(std::panic::catch_unwind(failing_loop).is_err());
    assert_eq!(super::sin(1e22), 1e22_f64.sin());
}

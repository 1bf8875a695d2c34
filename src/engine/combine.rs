//! The vector loops of a mode pass.

use bytemuck::{cast_slice, cast_slice_mut};
use fearless_simd::{Level, Simd, dispatch, prelude::*};
use num_complex::Complex;

use crate::flow::{Run, Runs};
use crate::value::Real;

/// The most terms that one loop adds.
pub(super) const TERMS_AT_ONCE: usize = 4;

/// A table, and the block of a spectrum that it multiplies.
pub(super) type Term<'a, R> = (&'a [R], &'a [Complex<R>]);

/// Writes Σ table · spectrum over up to [`TERMS_AT_ONCE`] terms to `sum`, or adds it if `adding`.
/// `runs` covers the block, whose first mode is `first`.
pub(super) fn combine<R: Real>(
    terms: &[Term<'_, R>],
    (runs, first): (Runs<'_>, usize),
    sum: &mut [Complex<R>],
    adding: bool,
) {
    macro_rules! with {
        ($terms:expr) => {
            dispatch!(Level::new(), simd => for run in runs {
                match (run.reversed, adding) {
                    (false, false) => combine_run::<_, _, _, false, false>(simd, $terms, run, first, sum),
                    (true, false) => combine_run::<_, _, _, true, false>(simd, $terms, run, first, sum),
                    (false, true) => combine_run::<_, _, _, false, true>(simd, $terms, run, first, sum),
                    (true, true) => combine_run::<_, _, _, true, true>(simd, $terms, run, first, sum),
                }
            })
        };
    }
    match *terms {
        [a] => with!([a]),
        [a, b] => with!([a, b]),
        [a, b, c] => with!([a, b, c]),
        [a, b, c, d] => with!([a, b, c, d]),
        _ => unreachable!("a loop takes one to four terms"),
    }
}

#[inline(always)]
fn combine_run<R: Real, S: Simd, const K: usize, const REVERSED: bool, const ADDING: bool>(
    simd: S,
    mut terms: [Term<'_, R>; K],
    run: Run,
    first: usize,
    sum: &mut [Complex<R>],
) {
    let (lanes, len, offset) = (R::Native::<S>::LEN, run.modes.len(), run.modes.start - first);
    let sum = &mut sum[offset..][..len];
    for (table, spectrum) in &mut terms {
        (*table, *spectrum) = (&table[run.start..][..len], &spectrum[offset..][..len]);
    }
    let mut mode = 0;
    while len - mode >= lanes {
        let (low_sum, high_sum) =
            cast_slice_mut::<_, R>(&mut sum[mode..mode + lanes]).split_at_mut(lanes);
        let [mut low, mut high] = [R::Native::<S>::splat(simd, R::zero()); 2];
        if ADDING {
            (low, high) = (
                R::Native::<S>::from_slice(simd, low_sum),
                R::Native::<S>::from_slice(simd, high_sum),
            );
        }
        for (table, spectrum) in terms {
            let entries = if REVERSED { len - mode - lanes } else { mode };
            let factors = R::Native::<S>::from_slice(simd, &table[entries..entries + lanes]);
            let factors = if REVERSED { factors.reverse() } else { factors };
            // Each factor serves a real and an imaginary part.
            let (low_factors, high_factors) = factors.interleave(factors);
            let (low_values, high_values) =
                cast_slice::<_, R>(&spectrum[mode..mode + lanes]).split_at(lanes);
            low = low_factors.mul_add(R::Native::<S>::from_slice(simd, low_values), low);
            high = high_factors.mul_add(R::Native::<S>::from_slice(simd, high_values), high);
        }
        low.store_slice(low_sum);
        high.store_slice(high_sum);
        mode += lanes;
    }
    for mode in mode..len {
        let mut value = if ADDING { sum[mode] } else { Complex::default() };
        for (table, spectrum) in terms {
            value += spectrum[mode] * table[if REVERSED { len - 1 - mode } else { mode }];
        }
        sum[mode] = value;
    }
}

/// Copies `new` to `stored`. Returns whether all of it is within `limit`, which NaN is not.
pub(super) fn store<R: Real>(new: &[Complex<R>], stored: &mut [Complex<R>], limit: R) -> bool {
    let (new, stored): (&[R], &mut [R]) = (cast_slice(new), cast_slice_mut(stored));
    dispatch!(Level::new(), _ => {
        let mut sound = true;
        for (stored, &new) in stored.iter_mut().zip(new) {
            *stored = new;
            sound &= new.abs() <= limit;
        }
        sound
    })
}

/// The largest real or imaginary part of `new`, and of its difference from `old`.
pub(super) fn size_and_change<R: Real>(new: &[Complex<R>], old: &[Complex<R>]) -> [f64; 2] {
    const LANES: usize = 16;
    let (new, old): (&[R], &[R]) = (cast_slice(new), cast_slice(old));
    let [mut sizes, mut changes] = [[R::zero(); LANES]; 2];
    let larger = |a: R, b: R| if a > b { a } else { b };
    dispatch!(Level::new(), _ => for (new, old) in new.chunks(LANES).zip(old.chunks(LANES)) {
        for (((size, change), &new), &old) in sizes.iter_mut().zip(&mut changes).zip(new).zip(old) {
            (*size, *change) = (larger(new.abs(), *size), larger((new - old).abs(), *change));
        }
    });
    [sizes, changes].map(|lanes| lanes.into_iter().fold(R::zero(), larger).widen())
}

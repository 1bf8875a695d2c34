//! The vector loops of a mode pass.
//!
//! A result may replace one of its own sources, so spectra are passed as [`MathCell`]s.

use fearless_simd::{Level, Simd, prelude::*};
use ndarray::MathCell;

use crate::flow::Places;
use crate::simd::{array, dispatch};
use crate::value::Real;
use crate::value::quad::{Cell, Half, QUAD, Quad, from_cell, to_cell};

/// What one loop can read, and how many sums it can form.
pub(super) const MOST_SOURCES: usize = 5;
pub(super) const MOST_SUMS: usize = 2;

pub(super) type Cells<'a, R> = &'a [MathCell<Cell<R>>];

/// One block of all that a loop touches. Entries beyond the counts are not used.
pub(super) struct Operands<'a, R> {
    pub(super) source_count: usize,
    pub(super) sum_count: usize,
    pub(super) sources: [Cells<'a, R>; MOST_SOURCES],
    /// As `[entry][sum][source][lane]`.
    pub(super) table: &'a [R],
    /// A sum with one destination names it twice.
    pub(super) destinations: [[Cells<'a, R>; 2]; MOST_SUMS],
    /// A source and its factor, which is 0 for a sum without an anchor.
    pub(super) anchors: [(usize, R); MOST_SUMS],
}

/// In `f64` the bias that anchors remove is 1e-16 a step, which is not worth their cost.
pub(super) const fn has_anchors<R>() -> bool {
    size_of::<R>() < size_of::<f64>()
}

/// Forms each Σ table · source over a block, whose cells find their table entries at `places`.
/// Returns whether all results are finite, and would still be if multiplied by half the `headroom`.
pub(super) fn combine<R: Real>(
    operands: &Operands<'_, R>,
    places: Places<'_>,
    headroom: R,
) -> bool {
    match places {
        Places::Shared(places) => combine_at::<R, 1>(operands, places.as_chunks().0, headroom),
        Places::Split(places) => combine_at(operands, places, headroom),
    }
}

#[inline(never)]
fn combine_at<R: Real, const P: usize>(
    operands: &Operands<'_, R>,
    places: &[[u32; P]],
    headroom: R,
) -> bool {
    macro_rules! with_counts {
        ($simd:ident, $($sources:literal),*) => {
            match (operands.source_count, operands.sum_count) {
                $(($sources, 1) => sums::<R, _, $sources, 1, P>($simd, operands, places, headroom),
                ($sources, _) => sums::<R, _, $sources, MOST_SUMS, P>($simd, operands, places, headroom),)*
                _ => unreachable!("longer sums are split"),
            }
        };
    }
    dispatch!(cells of R, Level::new(), simd => with_counts!(simd, 1, 2, 3, 4, 5))
}

#[inline(always)]
#[allow(clippy::needless_range_loop, reason = "short loops over constants unroll best")]
fn sums<R: Real, S: Simd, const K: usize, const M: usize, const P: usize>(
    simd: S,
    operands: &Operands<'_, R>,
    places: &[[u32; P]],
    headroom: R,
) -> bool {
    // Slices of one known length share their bounds check.
    let (count, table) =
        (places.len(), operands.table.as_chunks::<QUAD>().0.as_chunks::<K>().0.as_chunks::<M>().0);
    let sources = array!(K, source => &operands.sources[source][..count]);
    let destinations =
        array!(M, sum => array!(2, copy => &operands.destinations[sum][copy][..count]));
    let anchors = array!(M, sum => &operands.sources[operands.anchors[sum].0][..count]);

    let zero = Quad::<R, S>::splat(simd, R::zero());
    // They overflow, or become NaN, if any result is too large.
    let mut canaries = [zero; M];
    for cell in 0..count {
        let (mut results, entries) =
            ([zero; M], array!(P, half => &table[places[cell][half] as usize]));
        for source in 0..K {
            let values = from_cell(simd, &sources[source][cell].get());
            for sum in 0..M {
                let [re, im] = array!(2, half => Half::<R, S>::from_slice(simd, &entries[half % P][sum][source]));
                let factors = R::joined(re, im);
                results[sum] = if source == 0 {
                    factors * values
                } else {
                    factors.mul_add(values, results[sum])
                };
            }
        }
        for sum in 0..M {
            if const { has_anchors::<R>() } {
                results[sum] = from_cell(simd, &anchors[sum][cell].get())
                    .mul_add(operands.anchors[sum].1, results[sum]);
            }
            canaries[sum] = results[sum].mul_add(headroom, canaries[sum]);
            let result = to_cell::<R, S>(results[sum]);
            destinations[sum][0][cell].set(result);
            destinations[sum][1][cell].set(result);
        }
    }
    (canaries[0].is_finite() & canaries[M - 1].is_finite()).all_true()
}

pub(super) fn copy<R: Real>(from: Cells<'_, R>, to: Cells<'_, R>) {
    dispatch!(Level::new(), _ => from.iter().zip(to).for_each(|(from, to)| to.set(from.get())));
}

/// The largest slot of `new`, and of its difference from `old`.
pub(super) fn size_and_change<R: Real>(new: Cells<'_, R>, old: Cells<'_, R>) -> [f64; 2] {
    let [mut sizes, mut changes] = [Cell::<R>::default(); 2];
    let larger = |a: R, b: R| if a > b { a } else { b };
    dispatch!(Level::new(), _ => for (new, old) in new.iter().zip(old) {
        for (((size, change), new), old) in sizes.iter_mut().zip(&mut changes).zip(new.get()).zip(old.get()) {
            (*size, *change) = (larger(new.abs(), *size), larger((new - old).abs(), *change));
        }
    });
    [sizes, changes].map(|lanes| lanes.into_iter().fold(R::zero(), larger).widen())
}

//! The vector loops of a mode pass.
//!
//! A result may replace one of its own sources, so spectra are passed as cells.

use bytemuck::cast_slice;
use fearless_simd::{Level, Simd, dispatch, prelude::*};
use ndarray::MathCell;
use num_complex::Complex;

use crate::flow::{Run, Runs};
use crate::value::Real;
use crate::value::quad::{QUAD, Quad, entries, gather};

/// What one loop can read, and how many sums it can form.
pub(super) const MOST_SOURCES: usize = 5;
pub(super) const MOST_SUMS: usize = 2;

pub(super) type Cells<'a, R> = &'a [MathCell<Complex<R>>];

/// One block of all that a loop touches. Entries beyond the counts are not used.
pub(super) struct Operands<'a, R> {
    pub(super) source_count: usize,
    pub(super) sum_count: usize,
    pub(super) sources: [Cells<'a, R>; MOST_SOURCES],
    pub(super) tables: [[&'a [R]; MOST_SOURCES]; MOST_SUMS],
    /// A sum with one destination names it twice.
    pub(super) destinations: [[Cells<'a, R>; 2]; MOST_SUMS],
}

/// Forms each Σ table · source over the block that `runs` covers. Returns whether all results are
/// finite, and would still be if multiplied by half the `headroom`.
pub(super) fn combine<R: Real>(operands: &Operands<'_, R>, runs: Runs<'_>, headroom: R) -> bool {
    macro_rules! with_counts {
        ($($sources:literal),*) => {
            match (operands.source_count, operands.sum_count) {
                $(($sources, 1) => combine_runs::<R, $sources, 1>(operands, runs, headroom),
                ($sources, _) => combine_runs::<R, $sources, MOST_SUMS>(operands, runs, headroom),)*
                _ => unreachable!("longer sums are split"),
            }
        };
    }
    with_counts!(0, 1, 2, 3, 4, 5)
}

fn combine_runs<R: Real, const K: usize, const M: usize>(
    operands: &Operands<'_, R>,
    runs: Runs<'_>,
    headroom: R,
) -> bool {
    dispatch!(Level::new(), simd => {
        let (mut offset, mut sound) = (0, true);
        for run in runs {
            let len = run.modes.len();
            sound &= if run.reversed {
                combine_quads::<R, _, K, M, true>(simd, operands, &run, offset, headroom)
            } else {
                combine_quads::<R, _, K, M, false>(simd, operands, &run, offset, headroom)
            };
            if len % QUAD != 0 {
                sound &= combine_rest(operands, &run, offset, headroom);
            }
            offset += len;
        }
        sound
    })
}

/// Does the whole quads of a run that begins `offset` into the block.
#[inline(always)]
#[allow(clippy::needless_range_loop, reason = "short loops over constants unroll best")]
fn combine_quads<R: Real, S: Simd, const K: usize, const M: usize, const REVERSED: bool>(
    simd: S,
    operands: &Operands<'_, R>,
    run: &Run,
    offset: usize,
    headroom: R,
) -> bool {
    let count = run.modes.len() / QUAD;
    let start = run.start + if REVERSED { run.modes.len() % QUAD } else { 0 };
    let (mut sources, mut tables, mut destinations) =
        ([&[][..]; K], [[&[][..]; K]; M], [[&[][..]; 2]; M]);
    for source in 0..K {
        sources[source] = quads(operands.sources[source], offset, count);
    }
    for sum in 0..M {
        for source in 0..K {
            tables[sum][source] = quads(operands.tables[sum][source], start, count);
        }
        for copy in 0..2 {
            destinations[sum][copy] = quads(operands.destinations[sum][copy], offset, count);
        }
    }

    let zero = Quad::<R, S>::splat(simd, R::zero());
    // It overflows, or becomes NaN, if any result is too large.
    let mut canary = zero;
    for quad in 0..count {
        let mut results = [zero; M];
        for source in 0..K {
            let values = gather(
                simd,
                #[inline(always)]
                |at| sources[source][quad][at].get(),
            );
            for sum in 0..M {
                let factors = &tables[sum][source][if REVERSED { count - 1 - quad } else { quad }];
                let factors = R::doubled::<S, REVERSED>(simd, factors);
                results[sum] = if source == 0 {
                    factors * values
                } else {
                    factors.mul_add(values, results[sum])
                };
            }
        }
        for sum in 0..M {
            canary = results[sum].mul_add(headroom, canary);
            let values = entries::<R, S>(results[sum]);
            for destination in destinations[sum] {
                (0..QUAD).for_each(
                    #[inline(always)]
                    |at| destination[quad][at].set(values[at]),
                );
            }
        }
    }
    canary.is_finite().all_true()
}

#[inline(always)]
fn quads<T>(values: &[T], start: usize, count: usize) -> &[[T; QUAD]] {
    &values[start..].as_chunks().0[..count]
}

/// Does the modes that [`combine_quads`] leaves.
fn combine_rest<R: Real>(
    operands: &Operands<'_, R>,
    run: &Run,
    offset: usize,
    headroom: R,
) -> bool {
    let mut sound = true;
    let len = run.modes.len();
    for within in len / QUAD * QUAD..len {
        let (at, entry) =
            (offset + within, run.start + if run.reversed { len - 1 - within } else { within });
        let mut results = [Complex::default(); MOST_SUMS];
        for (result, tables) in results.iter_mut().zip(&operands.tables[..operands.sum_count]) {
            let terms = operands.sources[..operands.source_count].iter().zip(tables);
            *result = terms.map(|(source, table)| source[at].get() * table[entry]).sum();
            sound &= crate::value::is_finite(&(*result * headroom));
        }
        for (result, destinations) in
            results.into_iter().zip(&operands.destinations[..operands.sum_count])
        {
            destinations.iter().for_each(|destination| destination[at].set(result));
        }
    }
    sound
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

//! The vector loops of the remainder transform. Each dispatches once, with a constant radix.

use std::f64::consts::FRAC_1_SQRT_2;

use fearless_simd::{Level, Simd, prelude::*};

use super::butterfly::{Z, complex, real, transposed, unzip};
use super::itinerary::{Group, Leaf, Pass};
use super::modes::CELLS_OF_REAL;
use super::tree::Split;
use crate::simd::{array, dispatch};
use crate::value::Real;
use crate::value::quad::{CELL, Cell, Half, QUAD};

pub(super) const LARGEST_RADIX: usize = 5;

/// Calls `$function::<R, _, radix, ..>(..)`.
macro_rules! with_radix {
    ($radix:expr, $function:ident::<$($constant:tt),*>$arguments:tt) => {
        match $radix {
            2 => $function::<R, _, 2, $($constant),*>$arguments,
            3 => $function::<R, _, 3, $($constant),*>$arguments,
            4 => $function::<R, _, 4, $($constant),*>$arguments,
            _ => $function::<R, _, 5, $($constant),*>$arguments,
        }
    };
}

/// `cells` as N rows of the known length `len`, so that indexing them needs no checks.
#[inline(always)]
fn rows<T, const N: usize>(mut cells: &mut [T], len: usize) -> [&mut [T]; N] {
    let mut rows = [(); N].map(
        #[inline(always)]
        |()| <&mut [T]>::default(),
    );
    for row in &mut rows {
        (*row, cells) = cells.split_at_mut(len);
    }
    rows
}

/// The first level, between some columns of a field's rows and the `points` that they hold.
/// Going forward, it also multiplies by `scale`.
#[inline(never)]
pub(super) fn first_level<R: Real, const FORWARD: bool>(
    level: Level,
    (root, scale): (&Pass<R>, R),
    field: [&mut [Cell<R>]; LARGEST_RADIX],
    points: &mut [R],
) {
    dispatch!(cells of R, level, simd => with_radix!(root.split.radix(), first_butterflies::<FORWARD>(simd, (&root.twiddles, scale), field, points)));
}

#[inline(always)]
#[allow(clippy::needless_range_loop, reason = "short loops over constants unroll best")]
fn first_butterflies<R: Real, S: Simd, const N: usize, const FORWARD: bool>(
    simd: S,
    (twiddles, scale): (&[[R; 2]], R),
    field: [&mut [Cell<R>]; LARGEST_RADIX],
    points: &mut [R],
) {
    let (width, is_real) = (field[0].len(), twiddles[0][0].is_nan());
    let w = array!(N, j => Z::splat(simd, twiddles[j.max(1) - 1]));
    let [a, b, c, d, e] = field;
    let cut = |row: usize| if row < N { width } else { 0 };
    let field =
        [&mut a[..cut(0)], &mut b[..cut(1)], &mut c[..cut(2)], &mut d[..cut(3)], &mut e[..cut(4)]];
    let (re, im) = points.as_chunks_mut::<QUAD>().0.split_at_mut(N * width);
    let (re, im) = (rows::<_, N>(re, width), rows::<_, N>(im, width));
    macro_rules! each_column {
        ($x:ident => $y:expr) => {
            for column in 0..width {
                let $x = array!(N, j => match FORWARD {
                    true => Z::<R, S>::new(simd, Half::<R, S>::from_slice(simd, &re[j][column]), Half::<R, S>::from_slice(simd, &im[j][column])),
                    false => Z::load(simd, &field[j][column]),
                });
                let y = $y;
                for j in 0..N {
                    if FORWARD {
                        field[j][column] = y[j].scaled(scale).cell();
                    } else {
                        y[j].re().store_slice(&mut re[j][column]);
                        y[j].im().store_slice(&mut im[j][column]);
                    }
                }
            }
        };
    }
    if is_real {
        each_column!(x => real::<R, S, N, FORWARD>(x));
    } else {
        each_column!(x => complex::<R, S, N, FORWARD>(x, &w));
    }
}

/// Does `pass` on `cells`, whose blocks have rows of `stride` cells.
#[inline(never)]
pub(super) fn run<R: Real, const FORWARD: bool>(
    level: Level,
    pass: &Pass<R>,
    stride: usize,
    cells: &mut [Cell<R>],
) {
    let twiddles = &*pass.twiddles;
    dispatch!(cells of R, level, simd => match (pass.split, stride) {
        (Split::Radix(radix), 1) => with_radix!(radix, butterflies::<FORWARD>(simd, twiddles, 1, cells)),
        (Split::Radix(radix), _) => with_radix!(radix, butterflies::<FORWARD>(simd, twiddles, stride, cells)),
        (Split::Unzip, _) => for (block, &w) in cells.chunks_exact_mut(2 * stride).zip(twiddles) {
            let ([first, second], w) = (rows::<_, 2>(block, stride), Z::splat(simd, w));
            for (a, b) in first.iter_mut().zip(second) {
                let y = unzip::<R, _, FORWARD>([Z::load(simd, a), Z::load(simd, b)], w);
                (*a, *b) = (y[0].cell(), y[1].cell());
            }
        },
    });
}

#[inline(always)]
#[allow(clippy::needless_range_loop, reason = "short loops over constants unroll best")]
fn butterflies<R: Real, S: Simd, const N: usize, const FORWARD: bool>(
    simd: S,
    mut twiddles: &[[R; 2]],
    stride: usize,
    mut cells: &mut [Cell<R>],
) {
    while let Some((block, later_cells)) = cells.split_at_mut_checked(N * stride) {
        let ((w, later_twiddles), rows) = (twiddles.split_at(N - 1), rows::<_, N>(block, stride));
        macro_rules! each_column {
            ($x:ident => $y:expr) => {
                for column in 0..stride {
                    let $x = array!(N, j => Z::load(simd, &rows[j][column]));
                    let y = $y;
                    for j in 0..N {
                        rows[j][column] = y[j].cell();
                    }
                }
            };
        }
        if w[0][0].is_nan() {
            each_column!(x => real::<R, S, N, FORWARD>(x));
        } else {
            let w = array!(N, j => Z::splat(simd, w[j.max(1) - 1]));
            each_column!(x => complex::<R, S, N, FORWARD>(x, &w));
        }
        (cells, twiddles) = (later_cells, later_twiddles);
    }
}

/// The last two levels, which lie within cells: from a leaf's `cells` to its `modes`, or back.
/// With walls, each result is also rotated.
#[inline(never)]
pub(super) fn last_levels<R: Real, const FORWARD: bool, const WALLS: bool>(
    level: Level,
    (leaf, factors): (&Leaf<R>, &[Cell<R>]),
    cells: &mut [Cell<R>],
    modes: &mut [Cell<R>],
) {
    let (modes, of_real) =
        modes[..leaf.modes.len()].split_at_mut(leaf.modes.len() - CELLS_OF_REAL * leaf.real.len());
    dispatch!(cells of R, level, simd => {
        let (mut rest, cells) = (&mut *modes, &mut *cells);
        for group in &*leaf.groups {
            let own = if group.kept == 15 { QUAD } else { group.kept.count_ones() as usize };
            let modes = rest.split_off_mut(..own).expect("they were counted");
            across_lanes::<R, _, FORWARD, WALLS>(simd, group, &factors[group.factors as usize..], cells, modes);
        }
    });
    if let (true, Some(Group { cells: lanes, kept, .. })) = (FORWARD, leaf.groups.last()) {
        for idle in (1..QUAD).filter(|&lane| lanes[lane] == lanes[0]) {
            let last = modes.iter_mut().rev().take(kept.count_ones() as usize);
            last.for_each(|cell| (cell[idle], cell[QUAD + idle]) = (R::zero(), R::zero()));
        }
    }
    for (&cell, modes) in leaf.real.iter().zip(of_real.as_chunks_mut().0) {
        if FORWARD {
            *modes = modes_of_real(cells[cell])
        } else {
            cells[cell] = real_of_modes(*modes)
        }
    }
}

#[inline(always)]
#[allow(clippy::needless_range_loop, reason = "short loops over constants unroll best")]
fn across_lanes<R: Real, S: Simd, const FORWARD: bool, const WALLS: bool>(
    simd: S,
    group: &Group,
    factors: &[Cell<R>],
    cells: &mut [Cell<R>],
    modes: &mut [Cell<R>],
) {
    let (factors, places) =
        (&factors[..if WALLS { 7 } else { 3 }], array!(QUAD, j => usize::from(group.cells[j])));
    assert!(
        places[0] < cells.len()
            && places[1] < cells.len()
            && places[2] < cells.len()
            && places[3] < cells.len()
    );
    let w = array!(QUAD, j => Z::load(simd, &factors[j.max(1) - 1]));
    macro_rules! split {
        ($x:expr) => {{
            let (x, mut y) = ($x, complex::<R, S, QUAD, FORWARD>($x, &w));
            if WALLS && group.real != 0 {
                let mask = if group.real == 1 { array!(CELL, slot => R::of(f64::from(slot % QUAD == 0))) } else { mask_of(group.real) };
                let of_real = real::<R, S, QUAD, FORWARD>(x);
                y = array!(QUAD, j => y[j].blended(of_real[j], Z::load(simd, &mask)));
            }
            y
        }};
    }
    // Where the `j`-th result is, if not all are kept.
    let place = |j: usize| {
        (group.kept >> j & 1 == 1)
            .then_some([0, 1, 1, 2, 1, 2, 2, 3][usize::from(group.kept & 7 & ((1 << j) - 1))])
    };
    if FORWARD {
        let x = transposed(array!(QUAD, j => Z::load(simd, &cells[places[j]])));
        let y = split!(x);
        let y = array!(QUAD, j => if WALLS { y[j].times::<false>(Z::load(simd, &factors[3 + j])) } else { y[j] }.cell());
        match <&mut [Cell<R>; QUAD]>::try_from(&mut *modes) {
            Ok(all) => *all = y,
            Err(_) => {
                for j in 0..QUAD {
                    if let Some(place) = place(j) {
                        modes[place] = y[j];
                    }
                }
            }
        }
    } else {
        let zero = Z::splat(simd, [R::zero(); 2]);
        let y = match <&[Cell<R>; QUAD]>::try_from(&*modes) {
            Ok(all) => array!(QUAD, j => Z::load(simd, &all[j])),
            Err(_) => {
                array!(QUAD, j => if let Some(place) = place(j) { Z::load(simd, &modes[place]) } else { zero })
            }
        };
        let y = array!(QUAD, j => if WALLS { y[j].times::<true>(Z::load(simd, &factors[3 + j])) } else { y[j] });
        let x = transposed(split!(y));
        // The first lane comes last, since idle ones name its cell.
        for j in (0..QUAD).rev() {
            cells[places[j]] = x[j].cell();
        }
    }
}

/// 1 in the lanes that have a bit, and 0 in the others.
#[inline(always)]
fn mask_of<R: Real>(bits: u8) -> Cell<R> {
    array!(CELL, slot => if bits >> (slot % QUAD) & 1 == 1 { R::one() } else { R::zero() })
}

/// Zeroes the slots of each cell that have no bit in its entry of `passing`.
#[inline(never)]
pub(super) fn truncate<R: Real>(level: Level, passing: &[u8], cells: &mut [Cell<R>]) {
    dispatch!(level, _ => for (cell, &bits) in cells.iter_mut().zip(passing).filter(|(_, bits)| **bits != u8::MAX) {
        *cell = array!(CELL, slot => if u32::from(bits) & 1 << slot != 0 { cell[slot] } else { R::zero() });
    });
}

/// The modes 0 to 3 of eight real numbers, and then their mode 4.
fn modes_of_real<R: Real>(x: Cell<R>) -> [Cell<R>; CELLS_OF_REAL] {
    let (s, d) = (array!(4, j => x[j] + x[j + 4]), array!(4, j => x[j] - x[j + 4]));
    let (h, zero) = (R::of(FRAC_1_SQRT_2), R::zero());
    let (p, q, even, odd) = (h * (d[1] - d[3]), h * (d[1] + d[3]), s[0] + s[2], s[1] + s[3]);
    [
        [even + odd, d[0] + p, s[0] - s[2], d[0] - p, zero, q + d[2], s[1] - s[3], q - d[2]],
        [even - odd, zero, zero, zero, zero, zero, zero, zero],
    ]
}

/// Four times the inverse of [`modes_of_real`], as in a complex cell.
fn real_of_modes<R: Real>([y, [top, ..]]: [Cell<R>; CELLS_OF_REAL]) -> Cell<R> {
    let (h, half) = (R::of(FRAC_1_SQRT_2), R::of(0.5));
    let (even, odd, p, q) = (half * (y[0] + top), half * (y[0] - top), y[1] - y[3], y[5] + y[7]);
    let s = [even + y[2], odd + y[6], even - y[2], odd - y[6]];
    let d = [y[1] + y[3], h * (q + p), y[5] - y[7], h * (q - p)];
    array!(CELL, j => if j < 4 { s[j] + d[j] } else { s[j - 4] - d[j - 4] })
}

//! The vector loops of the remainder transform. Each dispatches once, with a constant radix.

use std::f64::consts::FRAC_1_SQRT_2;

use fearless_simd::{Level, Simd, prelude::*};

use super::butterfly::{Z, complex, real, transposed};
use super::plan::{Group, Leaf, Pass};
use super::tree::CELLS_OF_REAL;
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

/// The first level, between some columns of a field's `radix` rows and the `points` that they hold.
/// Going forward, it also multiplies by `scale`.
#[inline(never)]
pub(super) fn first_level<R: Real, const FORWARD: bool>(
    level: Level,
    (radix, scale): (usize, R),
    field: [&mut [Cell<R>]; LARGEST_RADIX],
    points: &mut [R],
) {
    dispatch!(level, simd => with_radix!(radix, first_butterflies::<FORWARD>(simd, scale, field, points)));
}

#[inline(always)]
#[allow(clippy::needless_range_loop, reason = "short loops over constants unroll best")]
fn first_butterflies<R: Real, S: Simd, const N: usize, const FORWARD: bool>(
    simd: S,
    scale: R,
    field: [&mut [Cell<R>]; LARGEST_RADIX],
    points: &mut [R],
) {
    let width = field[0].len();
    let [a, b, c, d, e] = field;
    let cut = |row: usize| if row < N { width } else { 0 };
    let field =
        [&mut a[..cut(0)], &mut b[..cut(1)], &mut c[..cut(2)], &mut d[..cut(3)], &mut e[..cut(4)]];
    let (re, im) = points.as_chunks_mut::<QUAD>().0.split_at_mut(N * width);
    let (re, im) = (rows::<_, N>(re, width), rows::<_, N>(im, width));
    for column in 0..width {
        if FORWARD {
            let x = array!(N, j => Z::<R, S>::new(
                simd,
                Half::<R, S>::from_slice(simd, &re[j][column]),
                Half::<R, S>::from_slice(simd, &im[j][column]),
            ));
            let y = real::<R, S, N, true>(x);
            for j in 0..N {
                field[j][column] = y[j].scaled(scale).cell();
            }
        } else {
            let y = real::<R, S, N, false>(array!(N, j => Z::load(simd, &field[j][column])));
            for j in 0..N {
                y[j].re().store_slice(&mut re[j][column]);
                y[j].im().store_slice(&mut im[j][column]);
            }
        }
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
    dispatch!(level, simd => match (pass.real, stride) {
        (true, _) => with_radix!(pass.radix, butterflies::<FORWARD, true>(simd, twiddles, stride, cells)),
        (false, 1) => with_radix!(pass.radix, butterflies::<FORWARD, false>(simd, twiddles, 1, cells)),
        (false, _) => with_radix!(pass.radix, butterflies::<FORWARD, false>(simd, twiddles, stride, cells)),
    });
}

#[inline(always)]
#[allow(clippy::needless_range_loop, reason = "short loops over constants unroll best")]
fn butterflies<R: Real, S: Simd, const N: usize, const FORWARD: bool, const REAL: bool>(
    simd: S,
    mut twiddles: &[[R; 2]],
    stride: usize,
    mut cells: &mut [Cell<R>],
) {
    while let Some((block, later_cells)) = cells.split_at_mut_checked(N * stride) {
        let (w, later_twiddles) = twiddles.split_at(N - 1);
        let w = array!(N, j => {
            let [re, im] = w[j.max(1) - 1];
            Z::<R, S>::new(simd, Half::<R, S>::splat(simd, re), Half::<R, S>::splat(simd, im))
        });
        let rows = rows::<_, N>(block, stride);
        for column in 0..stride {
            let x = array!(N, j => Z::load(simd, &rows[j][column]));
            let y =
                if REAL { real::<R, S, N, FORWARD>(x) } else { complex::<R, S, N, FORWARD>(x, &w) };
            for j in 0..N {
                rows[j][column] = y[j].cell();
            }
        }
        (cells, twiddles) = (later_cells, later_twiddles);
    }
}

/// The last two levels, which lie within cells: from a leaf's `cells` to its `modes`, or back.
#[inline(never)]
pub(super) fn last_levels<R: Real, const FORWARD: bool>(
    level: Level,
    (leaf, twiddles): (&Leaf<R>, &[[Cell<R>; 3]]),
    cells: &mut [Cell<R>],
    modes: &mut [Cell<R>],
) {
    let (modes, of_real) = modes.split_at_mut(QUAD * leaf.groups.len());
    dispatch!(level, simd => for (group, modes) in leaf.groups.iter().zip(modes.as_chunks_mut().0) {
        across_lanes::<R, _, FORWARD>(simd, group, &twiddles[group.twiddles as usize], cells, modes);
    });
    if let (true, Some(Group { cells: lanes, .. }), Some(last)) =
        (FORWARD, leaf.groups.last(), modes.last_chunk_mut::<QUAD>())
    {
        for idle in (1..QUAD).filter(|&lane| lanes[lane] == lanes[0]) {
            last.iter_mut()
                .for_each(|cell| (cell[idle], cell[QUAD + idle]) = (R::zero(), R::zero()));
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
fn across_lanes<R: Real, S: Simd, const FORWARD: bool>(
    simd: S,
    group: &Group,
    twiddles: &[Cell<R>; 3],
    cells: &mut [Cell<R>],
    modes: &mut [Cell<R>; QUAD],
) {
    let (w, places) = (
        array!(QUAD, j => Z::load(simd, &twiddles[j.max(1) - 1])),
        array!(QUAD, j => usize::from(group.cells[j])),
    );
    assert!(
        places[0] < cells.len()
            && places[1] < cells.len()
            && places[2] < cells.len()
            && places[3] < cells.len()
    );
    if FORWARD {
        let y = complex::<R, S, QUAD, true>(
            transposed(array!(QUAD, j => Z::load(simd, &cells[places[j]]))),
            &w,
        );
        *modes = array!(QUAD, j => y[j].cell());
    } else {
        let y = transposed(complex::<R, S, QUAD, false>(
            array!(QUAD, j => Z::load(simd, &modes[j])),
            &w,
        ));
        // The first lane comes last, since idle ones name its cell.
        for j in (0..QUAD).rev() {
            cells[places[j]] = y[j].cell();
        }
    }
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

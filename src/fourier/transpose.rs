//! Turning columns into lines and back, since `rustfft` needs contiguous input.

use std::array::from_fn;

use bytemuck::{cast, cast_slice, cast_slice_mut};
use fearless_simd::{Level, Simd, dispatch, f64x2, f64x4, prelude::*};
use ndarray::{ArrayView2, ArrayViewMut2};
use num_complex::Complex;

use crate::value::Real;

const TILE: usize = 4;

type Tile<'a, R> = [&'a [Complex<R>; TILE]; TILE];

/// Copies column c of `rows` to `lines[c * stride..]`.
pub(super) fn columns_to_lines<R: Real>(
    rows: ArrayView2<'_, Complex<R>>,
    lines: &mut [Complex<R>],
    stride: usize,
) {
    let (height, width) = rows.dim();
    let mut rows = rows.into_outer_iter();
    let mut next_row = || &rows.next().and_then(|row| row.to_slice()).expect("contiguous")[..width];
    if stride == 1 {
        return lines[..width].copy_from_slice(next_row());
    }
    dispatch!(Level::new(), simd => for first in (0..height / TILE).map(|band| band * TILE) {
        let band = [next_row(), next_row(), next_row(), next_row()];
        for column in (0..width / TILE).map(|tile| tile * TILE) {
            let tile = from_fn(|row| piece(band[row], column));
            transpose(simd, tile, #[inline(always)] |index, values| {
                *piece_mut(lines, (column + index) * stride + first) = values;
            });
        }
        for column in width / TILE * TILE..width {
            *piece_mut(lines, column * stride + first) = from_fn(|row| band[row][column]);
        }
    });
    for index in height / TILE * TILE..height {
        let entries = lines[index..].iter_mut().step_by(stride);
        entries.zip(next_row()).for_each(|(entry, value)| *entry = *value);
    }
}

/// Copies `lines[c * stride..]` to column c of `rows`.
pub(super) fn lines_to_columns<R: Real>(
    lines: &[Complex<R>],
    stride: usize,
    rows: ArrayViewMut2<'_, Complex<R>>,
) {
    let (height, width) = rows.dim();
    let mut rows = rows.into_outer_iter_mut();
    let mut next_row = || &mut rows.next().and_then(|row| row.into_slice()).expect("contiguous")[..width];
    if stride == 1 {
        return next_row().copy_from_slice(&lines[..width]);
    }
    dispatch!(Level::new(), simd => for first in (0..height / TILE).map(|band| band * TILE) {
        let band = [next_row(), next_row(), next_row(), next_row()];
        for column in (0..width / TILE).map(|tile| tile * TILE) {
            let tile = from_fn(|line| piece(lines, (column + line) * stride + first));
            transpose(simd, tile, #[inline(always)] |row, values| *piece_mut(band[row], column) = values);
        }
        for column in width / TILE * TILE..width {
            let values = piece(lines, column * stride + first);
            (0..TILE).for_each(|row| band[row][column] = values[row]);
        }
    });
    for index in height / TILE * TILE..height {
        let entries = lines[index..].iter().step_by(stride);
        next_row().iter_mut().zip(entries).for_each(|(value, entry)| *value = *entry);
    }
}

#[inline(always)]
fn piece<T>(values: &[T], start: usize) -> &[T; TILE] {
    values[start..start + TILE].try_into().expect("cut to this length")
}

#[inline(always)]
fn piece_mut<T>(values: &mut [T], start: usize) -> &mut [T; TILE] {
    (&mut values[start..start + TILE]).try_into().expect("cut to this length")
}

/// Hands each column of `tile` to `store`. A complex `f32` moves as the bits of one `f64`.
#[inline(always)]
fn transpose<R: Real, S: Simd>(
    simd: S,
    tile: Tile<'_, R>,
    mut store: impl FnMut(usize, [Complex<R>; TILE]),
) {
    for column in (0..TILE).step_by(16 / size_of::<Complex<R>>()) {
        let [a, b, c, d] = tile;
        let [a, b, c, d] = [load(simd, &a[column..]), load(simd, &b[column..]), load(simd, &c[column..]), load(simd, &d[column..])];
        let mut lines = [[Complex::default(); TILE]; 2];
        let vectors: [f64x4<S>; 2] = if size_of::<R>() == size_of::<f64>() {
            [a.combine(b), c.combine(d)]
        } else {
            let ((a, b), (c, d)) = (a.interleave(b), c.interleave(d));
            [a.combine(c), b.combine(d)]
        };
        let bytes: [u8; 64] = cast([*vectors[0], *vectors[1]]);
        cast_slice_mut(&mut lines)[..64].copy_from_slice(&bytes);
        store(column, lines[0]);
        if size_of::<R>() < size_of::<f64>() {
            store(column + 1, lines[1]);
        }
    }
}

#[inline(always)]
fn load<R: Real, S: Simd>(simd: S, values: &[Complex<R>]) -> f64x2<S> {
    f64x2::load_array(simd, bytemuck::pod_read_unaligned(&cast_slice(values)[..16]))
}

//! Turning columns into lines and back, since `rustfft` needs contiguous input.

use fearless_simd::Level;
use ndarray::{ArrayView2, ArrayViewMut2};
use num_complex::Complex;

use crate::simd::dispatch;
use crate::value::Real;
use crate::value::quad::{QUAD, gather, store};

/// Copies column c of `rows` to `lines[c * stride..]`.
pub(super) fn columns_to_lines<R: Real>(
    rows: ArrayView2<'_, Complex<R>>,
    lines: &mut [Complex<R>],
    stride: usize,
) {
    let (height, width) = rows.dim();
    let row = |index: usize| &rows.row(index).to_slice().expect("rows are contiguous")[..width];
    dispatch!(Level::new(), simd => for first in (0..height / QUAD).map(|band| band * QUAD) {
        let band = [row(first), row(first + 1), row(first + 2), row(first + 3)];
        for column in 0..width / QUAD * QUAD {
            let quad = gather(simd, #[inline(always)] |row| band[row][column]);
            store::<R, _>(quad, &mut lines[column * stride + first..]);
        }
    });
    outside_tiles(height, width, |row, column| lines[column * stride + row] = rows[[row, column]]);
}

/// Copies `lines[c * stride..]` to column c of `rows`.
pub(super) fn lines_to_columns<R: Real>(
    lines: &[Complex<R>],
    stride: usize,
    mut rows: ArrayViewMut2<'_, Complex<R>>,
) {
    let (height, width) = rows.dim();
    let mut later = rows.outer_iter_mut();
    let mut next = || later.next().and_then(|row| row.into_slice()).expect("rows are contiguous");
    dispatch!(Level::new(), simd => for first in (0..height / QUAD).map(|band| band * QUAD) {
        let mut band = [next(), next(), next(), next()];
        for column in (0..width / QUAD).map(|tile| tile * QUAD) {
            let line = |line: usize| &lines[(column + line) * stride + first..][..QUAD];
            let tile = [line(0), line(1), line(2), line(3)];
            for (index, row) in band.iter_mut().enumerate() {
                let quad = gather(simd, #[inline(always)] |line| tile[line][index]);
                store::<R, _>(quad, &mut row[column..]);
            }
        }
    });
    outside_tiles(height, width, |row, column| rows[[row, column]] = lines[column * stride + row]);
}

/// Visits the rows and columns that whole tiles leave.
fn outside_tiles(height: usize, width: usize, mut visit: impl FnMut(usize, usize)) {
    let (tiled_rows, tiled_columns) = (height / QUAD * QUAD, width / QUAD * QUAD);
    for column in tiled_columns..width {
        (0..tiled_rows).for_each(|row| visit(row, column));
    }
    for row in tiled_rows..height {
        (0..width).for_each(|column| visit(row, column));
    }
}

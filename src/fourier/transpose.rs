//! Turning columns into lines and back, since `rustfft` needs contiguous input.

use ndarray::{ArrayView2, ArrayViewMut2};
use num_complex::Complex;

use crate::value::Real;

const TILE: usize = 4;

/// Copies column c of `rows` to `lines[c * stride..]`.
pub(super) fn columns_to_lines<R: Real>(
    rows: ArrayView2<'_, Complex<R>>,
    lines: &mut [Complex<R>],
    stride: usize,
) {
    let width = rows.ncols();
    let mut rows = rows.into_outer_iter().map(|row| row.to_slice().expect("rows are contiguous"));
    let mut done = 0;
    while rows.len() >= TILE {
        let tile: [_; TILE] = std::array::from_fn(|_| &rows.next().expect("counted")[..width]);
        for column in 0..width {
            lines[column * stride + done..][..TILE].copy_from_slice(&tile.map(|row| row[column]));
        }
        done += TILE;
    }
    for (index, row) in rows.enumerate() {
        if stride == 1 {
            lines[..width].copy_from_slice(row);
        } else {
            let line_entries = lines[done + index..].iter_mut().step_by(stride);
            line_entries.zip(row).for_each(|(entry, value)| *entry = *value);
        }
    }
}

/// Copies `lines[c * stride..]` to column c of `rows`.
pub(super) fn lines_to_columns<R: Real>(
    lines: &[Complex<R>],
    stride: usize,
    rows: ArrayViewMut2<'_, Complex<R>>,
) {
    let width = rows.ncols();
    for (index, row) in rows.into_outer_iter_mut().enumerate() {
        let row = row.into_slice().expect("rows are contiguous");
        if stride == 1 {
            row.copy_from_slice(&lines[..width]);
        } else {
            let line_entries = lines[index..].iter().step_by(stride);
            row.iter_mut().zip(line_entries).for_each(|(value, entry)| *value = *entry);
        }
    }
}

//! Between `rustfft`'s lines of complex numbers and the cells of a spectrum.

use std::array::from_fn;

use fearless_simd::{Level, prelude::*};
use num_complex::Complex;

use crate::simd::dispatch;
use crate::value::Real;
use crate::value::quad::{CELL, Cell, QUAD, entries, from_cell, gather, to_cell};

/// It lies beyond every block.
const IDLE: u32 = u32::MAX;

/// For each cell of a block, the entries of the lines that its lanes hold.
///
/// The waves 1 to 4 make a cell, −1 to −4 the next, and so on. Two such cells have the same ω² in
/// every lane, so they share their tables. What the lines have left over goes to the last cells.
pub(super) struct Gather(Vec<[u32; QUAD]>);

impl Gather {
    pub(super) fn new(len: usize, lines: usize) -> Self {
        let paired = (len - 1) / CELL * QUAD;
        let (mut cells, mut rest) = (Vec::new(), Vec::new());
        for start in (0..lines).map(|line| line * len) {
            for k in (1..=paired).step_by(QUAD) {
                cells.push(from_fn(|lane| (start + k + lane) as u32));
                cells.push(from_fn(|lane| (start + len - k - lane) as u32));
            }
            rest.extend(
                [0].into_iter().chain(paired + 1..len - paired).map(|k| (start + k) as u32),
            );
        }
        let filled = |lanes: &[u32]| from_fn(|lane| lanes.get(lane).copied().unwrap_or(IDLE));
        cells.extend(rest.chunks(QUAD).map(filled));
        Self(cells)
    }

    /// The slot of each entry's real part.
    pub(super) fn slots(&self) -> Vec<usize> {
        let lanes =
            || self.0.as_flattened().iter().enumerate().filter(|(_, entry)| **entry != IDLE);
        let mut slots = vec![0; lanes().count()];
        lanes().for_each(|(at, &entry)| slots[entry as usize] = at / QUAD * CELL + at % QUAD);
        slots
    }

    #[inline(never)]
    pub(super) fn fill_cells<R: Real>(&self, lines: &[Complex<R>], cells: &mut [Cell<R>]) {
        let zero = Complex::default();
        dispatch!(Level::new(), simd => for (cell, lanes) in cells.iter_mut().zip(&self.0) {
            let quad = gather(simd, #[inline(always)] |lane| *lines.get(lanes[lane] as usize).unwrap_or(&zero));
            let [low, high] = R::halves(quad);
            let (re, im) = low.deinterleave(high);
            *cell = to_cell::<R, _>(R::joined(re, im));
        });
    }

    #[inline(never)]
    pub(super) fn fill_lines<R: Real>(&self, cells: &[Cell<R>], lines: &mut [Complex<R>]) {
        dispatch!(Level::new(), simd => for (cell, lanes) in cells.iter().zip(&self.0) {
            let [re, im] = R::halves(from_cell(simd, cell));
            let (low, high) = re.interleave(im);
            let values = entries::<R, _>(R::joined(low, high));
            for lane in 0..QUAD {
                if let Some(entry) = lines.get_mut(lanes[lane] as usize) {
                    *entry = values[lane];
                }
            }
        });
    }
}

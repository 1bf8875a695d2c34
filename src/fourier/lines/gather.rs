//! Between `rustfft`'s lines of complex numbers and the cells of a spectrum.

use std::array::from_fn;

use fearless_simd::{Level, Simd, prelude::*};
use num_complex::Complex;

use crate::simd::dispatch;
use crate::value::Real;
use crate::value::quad::{
    CELL, Cell, QUAD, Quad, entries, from_cell, gather, load, mirrored, store, to_cell,
};

/// It lies beyond every batch.
const IDLE: u32 = u32::MAX;

/// For each cell of a batch, the entries of the lines that its lanes hold.
///
/// The waves 1 to 4 make a cell, −1 to −4 the next, and so on. Two such cells have the same ω² in
/// every lane, so they share their tables. What the lines have left over goes to the last cells.
pub(super) struct Gather {
    cells: Vec<[u32; QUAD]>,
    /// The length of a line, and the pairs of cells that each line fills.
    len: usize,
    pairs: usize,
    /// The cells of all those pairs, whose entries are neighbours and so move as whole vectors.
    paired: usize,
}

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
        let (pairs, paired) = (paired / QUAD, cells.len());
        cells.extend(rest.chunks(QUAD).map(filled));
        Self { cells, len, pairs, paired }
    }

    /// The slot of each entry's real part.
    pub(super) fn slots(&self) -> Vec<usize> {
        let lanes =
            || self.cells.as_flattened().iter().enumerate().filter(|(_, entry)| **entry != IDLE);
        let mut slots = vec![0; lanes().count()];
        lanes().for_each(|(at, &entry)| slots[entry as usize] = at / QUAD * CELL + at % QUAD);
        slots
    }

    #[inline(never)]
    pub(super) fn fill_cells<R: Real>(&self, lines: &[Complex<R>], cells: &mut [Cell<R>]) {
        let (zero, (paired, rest)) = (Complex::default(), cells.split_at_mut(self.paired));
        let paired = paired.as_chunks_mut::<2>().0.chunks_exact_mut(self.pairs.max(1));
        dispatch!(Level::new(), simd => {
            for (pairs, line) in paired.zip(lines.chunks_exact(self.len)) {
                let ends = line[1..].as_chunks::<QUAD>().0.iter().zip(line.as_rchunks::<QUAD>().1.iter().rev());
                for (pair, (low, high)) in pairs.iter_mut().zip(ends) {
                    *pair = [cell_of::<R, _>(load(simd, low)), cell_of::<R, _>(mirrored(simd, load(simd, high)))];
                }
            }
            for (cell, lanes) in rest.iter_mut().zip(&self.cells[self.paired..]) {
                *cell = cell_of::<R, _>(gather(simd, #[inline(always)] |lane| *lines.get(lanes[lane] as usize).unwrap_or(&zero)));
            }
        });
    }

    #[inline(never)]
    pub(super) fn fill_lines<R: Real>(&self, cells: &[Cell<R>], lines: &mut [Complex<R>]) {
        let (paired, rest) = cells.split_at(self.paired);
        let paired = paired.as_chunks::<2>().0.chunks_exact(self.pairs.max(1));
        dispatch!(Level::new(), simd => {
            for (pairs, line) in paired.zip(lines.chunks_exact_mut(self.len)) {
                let (low, high) = line[1..].split_at_mut(QUAD * self.pairs);
                let ends = low.as_chunks_mut::<QUAD>().0.iter_mut().zip(high.as_rchunks_mut::<QUAD>().1.iter_mut().rev());
                for (pair, (low, high)) in pairs.iter().zip(ends) {
                    store::<R, _>(quad_of(simd, &pair[0]), low);
                    store::<R, _>(mirrored(simd, quad_of(simd, &pair[1])), high);
                }
            }
            for (cell, lanes) in rest.iter().zip(&self.cells[self.paired..]) {
                let values = entries::<R, _>(quad_of(simd, cell));
                for lane in 0..QUAD {
                    if let Some(entry) = lines.get_mut(lanes[lane] as usize) {
                        *entry = values[lane];
                    }
                }
            }
        });
    }
}

#[inline(always)]
fn cell_of<R: Real, S: Simd>(quad: Quad<R, S>) -> Cell<R> {
    let [low, high] = R::halves(quad);
    let (re, im) = low.deinterleave(high);
    to_cell::<R, S>(R::joined(re, im))
}

#[inline(always)]
fn quad_of<R: Real, S: Simd>(simd: S, cell: &Cell<R>) -> Quad<R, S> {
    let [re, im] = R::halves(from_cell(simd, cell));
    let (low, high) = re.interleave(im);
    R::joined(low, high)
}

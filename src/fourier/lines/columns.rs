//! The modes of the transform on `rustfft`.
//!
//! It keeps k₂ ≥ 0, in the order `[k₂][k₁][k₀]`. A *column* is one (k₂, k₁), and holds a line of all
//! k₀. A few columns make a batch, whose modes a [`Gather`] deals out to cells.
//!
//! Where k₂ is 0 or Nyquist, both k and −k have a place. Only one of them is used: otherwise
//! round-off could grow in their difference, which f never sees and so could never restrain.
//!
//! With [walls](super::walls) the arrays have the same shape, but hold real coefficients: entry k₂
//! has that of index k₂ in its real part, and that of index n₂ − k₂ in its imaginary part.

use std::ops::Range;

use num_complex::Complex;

use super::gather::Gather;
use crate::fourier::{Basis, Mode};
use crate::ranks::Ranks;
use crate::value::Real;
use crate::value::quad::{CELL, QUAD};

/// A few batchs of this many modes fit the first-level cache.
const BATCH_MODES: usize = 1024;

#[derive(Clone, Copy)]
pub(in crate::fourier) struct Columns {
    pub(in crate::fourier) shape: [usize; 3],
    pub(in crate::fourier) ranks: Ranks,
    pub(in crate::fourier) bases: [Basis; 3],
}

/// How a column stands to the column of its conjugates.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Pairing {
    /// The conjugates have no place.
    Implied,
    /// It holds its own conjugates.
    Own,
    /// It holds twice its coefficients, and the conjugates' column holds zeros.
    Doubled,
    Zeroed,
}

impl Pairing {
    /// The multiplicity and the weight of its [`Mode`]s.
    fn factors(self) -> [f64; 2] {
        match self {
            Self::Implied => [1.0, 2.0],
            Self::Own => [1.0, 1.0],
            Self::Doubled => [2.0, 0.5],
            Self::Zeroed => [0.0, 0.0],
        }
    }
}

impl Columns {
    pub(super) fn is_real(&self) -> bool {
        self.bases[0].is_real
    }

    /// The number of k₂ that are kept.
    pub(in crate::fourier) fn half(&self) -> usize {
        self.shape[2] / 2 + 1
    }

    pub(in crate::fourier) fn count(&self) -> usize {
        self.half() * self.shape[1]
    }

    pub(super) fn own(&self) -> Range<usize> {
        self.ranks.own_share(self.count())
    }

    pub(super) fn in_batch(&self) -> usize {
        1 << (BATCH_MODES / self.shape[0]).max(1).ilog2()
    }

    /// The cells of this many `columns`, from the start of a batch on.
    pub(super) fn cells_in(&self, columns: usize) -> usize {
        let (width, cells) =
            (self.in_batch(), |lines: usize| (lines * self.shape[0]).div_ceil(QUAD));
        columns / width * cells(width) + cells(columns % width)
    }

    /// For a whole batch, and for this rank's last if that is shorter.
    pub(super) fn gathers(&self) -> [Gather; 2] {
        let (own, width) = (self.own().len(), self.in_batch());
        [width.min(own), own % width].map(|lines| Gather::new(self.shape[0], lines))
    }

    /// The columns whose k₂ is neither 0 nor Nyquist.
    fn interior(&self) -> Range<usize> {
        self.shape[1]..self.shape[2].div_ceil(2) * self.shape[1]
    }

    fn pairing(&self, column: usize) -> Pairing {
        if self.interior().contains(&column) {
            return Pairing::Implied;
        }
        match 2 * (column % self.shape[1]) {
            twice if twice == 0 || twice == self.shape[1] => Pairing::Own,
            twice if twice < self.shape[1] => Pairing::Doubled,
            _ => Pairing::Zeroed,
        }
    }

    /// Visits this rank's columns: each with its batch's first slot, and its real parts' slots there.
    pub(in crate::fourier) fn for_each_line(&self, visit: &mut dyn FnMut(usize, usize, &[usize])) {
        let (own, width) = (self.own(), self.in_batch());
        let slots = self.gathers().map(|gather| gather.slots());
        for first in own.clone().step_by(width) {
            let columns = first..own.end.min(first + width);
            let start = CELL * self.cells_in(first - own.start);
            let lines = slots[usize::from(columns.len() < width)].chunks(self.shape[0]);
            columns.zip(lines).for_each(|(column, slots)| visit(column, start, slots));
        }
    }

    /// Within a batch too, the modes come in the order `[k₂][k₁][k₀]`.
    pub(in crate::fourier) fn for_each_batch(&self, visit: &mut dyn FnMut(usize, &[Mode])) {
        let (own, width, interior) = (self.own(), self.in_batch(), self.interior());
        let (bases, mut modes, mut lines) = (self.bases, Vec::new(), 0);
        let waves = |axis: usize, index: usize| bases[axis].waves(index);
        self.for_each_line(&mut |column, start, slots| {
            let (k1, last) = (waves(1, column % self.shape[1]), column / self.shape[1]);
            let mut add = |last: usize, start: usize, [multiplicity, weight]: [f64; 2]| {
                modes.extend(slots.iter().enumerate().map(|(index, slot)| Mode {
                    waves: [waves(0, index), k1, waves(2, last)],
                    slot: start + slot,
                    imaginary_slot: (!self.is_real()).then_some(start + slot + QUAD),
                    multiplicity,
                    weight,
                }));
            };
            if !self.is_real() {
                add(last, start, self.pairing(column).factors());
            } else {
                add(last, start, [1.0; 2]);
                if interior.contains(&column) {
                    add(self.shape[2] - last, start + QUAD, [1.0; 2]);
                }
            }
            lines += 1;
            if lines == width || column + 1 == own.end {
                visit(self.cells_in(std::mem::take(&mut lines)), &modes);
                modes.clear();
            }
        });
    }

    /// If a mode is in use: its column, its first place among that column's real numbers, and its multiplicity.
    #[inline]
    pub(in crate::fourier) fn find(&self, waves: [i64; 3]) -> Option<(usize, usize, f64)> {
        let (k0, k1, k2) = (
            self.bases[0].index(waves[0])?,
            self.bases[1].index(waves[1])?,
            self.bases[2].index(waves[2])?,
        );
        if self.is_real() {
            return Some((
                k2.min(self.shape[2] - k2) * self.shape[1] + k1,
                2 * k0 + usize::from(k2 >= self.half()),
                1.0,
            ));
        }
        let column = (k2 < self.half()).then_some(k2 * self.shape[1] + k1)?;
        let [multiplicity, _] = self.pairing(column).factors();
        (multiplicity > 0.0).then_some((column, 2 * k0, multiplicity))
    }

    /// Removes the redundancy from freshly transformed `columns`.
    pub(super) fn make_canonical<R: Real>(&self, columns: Range<usize>, lines: &mut [Complex<R>]) {
        let (len, interior) = (self.shape[0], self.interior());
        let edges = (columns.start..columns.end.min(interior.start))
            .chain(columns.start.max(interior.end)..columns.end);
        for column in edges {
            let line = &mut lines[(column - columns.start) * len..][..len];
            match self.pairing(column) {
                _ if self.is_real() => line.iter_mut().for_each(|value| value.im = R::zero()),
                Pairing::Implied => {}
                Pairing::Zeroed => line.fill(Complex::default()),
                Pairing::Doubled => line.iter_mut().for_each(|value| *value = *value + *value),
                Pairing::Own => {
                    for k in 0..=len / 2 {
                        let mirror = if k == 0 { 0 } else { len - k };
                        let mean = (line[k] + line[mirror].conj()) * R::of(0.5);
                        (line[mirror], line[k]) = (mean.conj(), mean);
                    }
                }
            }
        }
    }
}

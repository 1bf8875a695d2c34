//! Where the modes of a [`Tree`] end up.
//!
//! A leaf's cells go in fours, one in each lane, and each four become up to four cells of the spectrum.

use std::array::from_fn;

use super::tree::{Angle, Block, Part, Tree};
use crate::fourier::Mode;
use crate::fourier::basis::signed_waves;
use crate::value::quad::{CELL, QUAD};

/// In a periodic box, the five modes of a cell that stays real take this many cells of the spectrum.
pub(super) const CELLS_OF_REAL: usize = 2;

/// One to four cells.
pub(super) struct Four<'a> {
    pub(super) lanes: &'a [Block],
    /// A bit for each of its cells of the spectrum that holds a mode.
    pub(super) kept: u8,
}

impl Tree {
    /// Sorts a leaf's `cells` into fours, and those of a periodic box that have stayed real.
    ///
    /// The mirror images of a four, with −θ for θ, make a four too. The two then have the same ω² in
    /// every lane, and share their tables.
    pub(super) fn group<'a>(&self, cells: &'a mut Vec<Block>) -> (Vec<Four<'a>>, Vec<Block>) {
        let real = cells.extract_if(.., |cell| cell.real && !self.is_real()).collect();
        // 0 for the cell with θ = 0, and otherwise the side of θ = ½; then the distance from θ = 0.
        let key = |cell: &Block| match (cell.indices[2], cell.period - cell.indices[2]) {
            (k, _) if self.is_real() || k == 0 => (0, k),
            (k, mirrored) => (2 + k.cmp(&mirrored) as i8, k.min(mirrored)),
        };
        let (mut sorted, mut rest, mut order) =
            (Vec::with_capacity(cells.len()), Vec::new(), Vec::new());
        for line in cells.chunk_by(|a, b| a.indices[..2] == b.indices[..2]) {
            order.clear();
            order.extend(
                line.iter()
                    .zip(0_u64..)
                    .map(|(cell, at)| (key(cell).0 as u64) << 62 | (key(cell).1 as u64) << 9 | at),
            );
            order.sort_unstable();
            for side in order.chunk_by(|a, b| a >> 62 == b >> 62) {
                let (fours, left_over) = side.split_at(side.len() / QUAD * QUAD);
                sorted.extend(fours.iter().map(|key| line[*key as usize % 512]));
                rest.extend(left_over.iter().map(|key| line[*key as usize % 512]));
            }
        }
        sorted.extend(rest);
        *cells = sorted;
        let kept = |lanes: &[Block]| {
            let mut kept = if self.kept == self.bases { 15 } else { 0 };
            for j in (0..QUAD).filter(|_| self.kept != self.bases) {
                lanes.iter().for_each(|cell| self.modes_at(cell, j, 0, |_| kept |= 1 << j));
            }
            kept
        };
        (cells.chunks(QUAD).map(|lanes| Four { lanes, kept: kept(lanes) }).collect(), real)
    }

    /// With walls: the two indices along the last axis in the `j`-th result of `cell`, and its rotation.
    pub(super) fn last_pair(&self, cell: &Block, j: usize) -> ([usize; 2], Angle) {
        self.bases[2].pair(
            (j > 0 || !cell.real).then_some(cell.indices[2] + j * cell.period),
            cell.period * if cell.real { CELL } else { QUAD },
        )
    }

    /// Shows `visit` those of the `j`-th result of `cell` that are kept. In a periodic box its `slot` holds
    /// Σ u(x) exp(ik·x) over half the number of points, which is 2û(−k).
    #[inline(always)]
    fn modes_at(&self, cell: &Block, j: usize, slot: usize, mut visit: impl FnMut(Mode)) {
        let ([first, second, _], is_padded) = (cell.indices, self.kept[2].len != self.bases[2].len);
        if self.is_real() {
            for (index, slot) in self.last_pair(cell, j).0.into_iter().zip([slot, slot + QUAD]) {
                let waves = [
                    self.bases[0].waves(first),
                    self.bases[1].waves(second),
                    self.bases[2].waves(index),
                ];
                if !is_padded || self.kept[2].index(waves[2]).is_some() {
                    visit(Mode {
                        waves,
                        slot,
                        imaginary_slot: None,
                        multiplicity: 1.0,
                        weight: 1.0,
                    });
                }
            }
            return;
        }
        let opposite = |index: usize, axis: usize| {
            let len = self.bases[axis].len;
            signed_waves(if index == 0 { 0 } else { len - index }, len)
        };
        let waves = [
            opposite(first, 0),
            opposite(second, 1),
            opposite(cell.indices[2] + j * cell.period, 2),
        ];
        let weight = if cell.real && j.is_multiple_of(QUAD) { 0.25 } else { 0.5 };
        let mode =
            || Mode { waves, slot, imaginary_slot: Some(slot + QUAD), multiplicity: 2.0, weight };
        if is_padded { _ = self.on_grid(mode()).map(visit) } else { visit(mode()) }
    }

    /// A mode of the padded points as one of the grid, which cannot tell the signs of Nyquist apart.
    /// Of such twins it takes the one whose Nyquist waves all have the sign of its first other ones.
    fn on_grid(&self, mut mode: Mode) -> Option<Mode> {
        self.kept[2].index(mode.waves[2])?;
        let is_nyquist: [bool; 3] =
            from_fn(|axis| self.kept[axis].is_nyquist(mode.waves[axis].abs()));
        let first =
            |kind: bool| (0..3).find(|&axis| is_nyquist[axis] == kind && mode.waves[axis] != 0);
        let (ordinary, sign) =
            (first(false), first(false).or(first(true)).map(|axis| mode.waves[axis].signum()));
        for axis in (0..3).filter(|&axis| is_nyquist[axis]) {
            mode.waves[axis] =
                (Some(mode.waves[axis].signum()) == sign).then_some(mode.waves[axis].abs())?;
        }
        Some(Mode { weight: if ordinary.is_some() { 0.5 } else { 0.25 }, ..mode })
    }

    fn for_each_leaf(&self, part: Part, visit: &mut dyn FnMut(Vec<Block>)) {
        match part {
            Part::Branch(block) => {
                self.parts(block).into_iter().for_each(|part| self.for_each_leaf(part, visit))
            }
            Part::Leaf(blocks) => visit(blocks),
        }
    }

    /// As [`Layout::for_each_batch`](crate::fourier::Layout::for_each_batch).
    pub(in crate::fourier) fn for_each_batch(&self, visit: &mut dyn FnMut(usize, &[Mode])) {
        let (mut start, mut modes) = (0, Vec::new());
        let mut visit_leaf = |blocks| {
            let (mut cells, mut slot) = (self.finish(blocks, |_| {}), start);
            let (fours, real) = self.group(&mut cells);
            modes.clear();
            for Four { lanes, kept } in fours {
                for j in (0..QUAD).filter(|j| kept >> j & 1 == 1) {
                    for (lane, cell) in lanes.iter().enumerate() {
                        self.modes_at(cell, j, slot + lane, |mode| modes.push(mode));
                    }
                    slot += CELL;
                }
            }
            for cell in &real {
                for (j, at) in (0..).zip([0, 1, 2, 3, CELL]) {
                    self.modes_at(cell, j, slot + at, |mode| modes.push(mode));
                }
                slot += CELLS_OF_REAL * CELL;
            }
            if slot > start {
                visit((slot - start) / CELL, &modes);
            }
            start = slot;
        };
        let own = self
            .frontier()
            .1
            .into_iter()
            .filter(|part| self.owner(part, self.ranks.count) == self.ranks.rank);
        own.for_each(|part| self.for_each_leaf(part, &mut visit_leaf));
    }
}

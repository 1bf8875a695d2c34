//! The tree of remainders: how each block splits, and where each mode ends up.
//!
//! It depends on the grid's shape alone. [`plan`](super::plan) adds the numbers.

use std::array::from_fn;

use crate::fourier::Mode;
use crate::fourier::basis::signed_waves;
use crate::value::quad::{CELL, QUAD};

/// Blocks of up to this many cells in all are finished level by level, in the first-level cache.
pub(super) const LEAF_CELLS: usize = 256;
/// The five modes of a cell that stays real take this many cells of the spectrum.
pub(super) const CELLS_OF_REAL: usize = 2;

/// The least length from `points` on that suits the fastest transform, along any axis of a grid.
///
/// That is a multiple of 8, from 16 on, with no prime factor above 5. Along all axes but the last,
/// any even number of that kind will do.
///
/// ```
/// assert_eq!([97, 250, 1000].map(roughwave::fast_length), [120, 256, 1000]);
/// ```
///
/// If no such length fits a `usize`, it returns `points`.
pub fn fast_length(points: usize) -> usize {
    let multiples =
        |start: usize, by: usize| std::iter::successors(Some(start), move |n| n.checked_mul(by));
    let odd_parts = multiples(CELL, 3).flat_map(|start| multiples(start, 5));
    let lengths = odd_parts.filter_map(|start| multiples(start, 2).find(|&n| n >= points.max(16)));
    lengths.min().unwrap_or(points)
}

/// Whether a positive `number` has no prime factors but these.
pub(in crate::fourier) fn is_smooth(mut number: usize, primes: &[usize]) -> bool {
    for &prime in primes {
        while number.is_multiple_of(prime) {
            number /= prime;
        }
    }
    number == 1
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::fourier) struct Tree {
    shape: [usize; 3],
}

/// Neighbouring cells that hold one remainder.
///
/// Along `axis` it has the modes `waves[axis] + j·period`. Along earlier axes it has just one, and
/// later axes are still in physical space.
#[derive(Clone, Copy, Debug)]
pub(super) struct Block {
    pub(super) start: usize,
    pub(super) cells: usize,
    /// Its data is real, with the first half in the cells' `re` and the second in their `im`.
    pub(super) real: bool,
    axis: usize,
    period: usize,
    waves: [usize; 3],
    /// The factor by which the axis must still be split.
    remaining: usize,
}

/// A block's θ as a fraction: it is a remainder modulo xᵐ − exp(2πiθ).
pub(super) type Angle = (usize, usize);

impl Block {
    pub(super) fn angle(&self) -> Angle {
        (self.waves[self.axis], self.period)
    }

    pub(super) fn radix(&self) -> usize {
        [4, 5, 3].into_iter().find(|&radix| self.remaining.is_multiple_of(radix)).unwrap_or(2)
    }
}

/// What is left of a leaf when each of its blocks is one cell.
pub(super) struct Finished {
    /// The complex cells in fours. Each four become four cells of the spectrum.
    pub(super) groups: Vec<[Option<Block>; QUAD]>,
    pub(super) real: Vec<Block>,
}

/// Children of one block that are treated together.
pub(super) enum Part {
    Branch(Block),
    Leaf(Vec<Block>),
}

impl Tree {
    /// `None` if the shape does not suit. Axes of one point do not count.
    pub(in crate::fourier) fn new(shape: [usize; 3]) -> Option<Self> {
        let suits =
            |&points: &usize| points == 1 || points % 2 == 0 && is_smooth(points, &[2, 3, 5]);
        let tree = Self { shape };
        (shape.iter().all(suits) && shape[2].is_multiple_of(CELL) && tree.cells() > 1)
            .then_some(tree)
    }

    /// The cells of a field in physical space.
    pub(super) fn cells(&self) -> usize {
        self.shape.iter().product::<usize>() / CELL
    }

    pub(super) fn root(&self) -> Block {
        let (cells, waves) = (self.cells(), [0; 3]);
        self.begin(
            Block { start: 0, cells, real: true, axis: 0, period: 1, waves, remaining: 1 },
            0,
        )
    }

    /// `block`, as it begins on the first long axis from `axis` on.
    fn begin(&self, block: Block, axis: usize) -> Block {
        let axis = (axis..2).find(|&axis| self.shape[axis] > 1).unwrap_or(2);
        let in_a_cell = if axis == 2 { QUAD } else { 1 } * if block.real { 2 } else { 1 };
        Block { axis, period: 1, remaining: self.shape[axis] / in_a_cell, ..block }
    }

    pub(super) fn split(&self, block: Block, children: &mut Vec<Block>) {
        let (radix, axis) = (block.radix(), block.axis);
        let (cells, remaining) = (block.cells / radix, block.remaining / radix);
        children.extend((0..radix).map(|j| {
            let (start, period) = (block.start + j * cells, block.period * radix);
            let mut child = Block { start, cells, period, remaining, ..block };
            child.waves[axis] += j * block.period;
            // A real block with two points left has the waves 0 and Nyquist, which are both real.
            let ends_real = block.real && block.remaining == 1;
            if block.real && !ends_real && j > 0 {
                (child.real, child.period) = (false, 2 * period);
            }
            let ends = ends_real || !child.real && remaining == 1 && axis < 2;
            if ends { self.begin(child, axis + 1) } else { child }
        }));
    }

    pub(super) fn parts(&self, block: Block) -> Vec<Part> {
        let mut children = Vec::new();
        self.split(block, &mut children);
        match LEAF_CELLS / children[0].cells {
            0 => children.into_iter().map(Part::Branch).collect(),
            count => children.chunks(count).map(|blocks| Part::Leaf(blocks.to_vec())).collect(),
        }
    }

    /// Splits the `blocks` of a leaf down to cells. `on_pass` sees each run of like blocks first.
    pub(super) fn finish(
        &self,
        mut blocks: Vec<Block>,
        mut on_pass: impl FnMut(&[Block]),
    ) -> Finished {
        let mut children = Vec::with_capacity(LEAF_CELLS);
        while blocks.iter().any(|block| block.cells > 1) {
            for run in
                blocks.chunk_by(|a, b| (a.cells, a.axis, a.real) == (b.cells, b.axis, b.real))
            {
                if run[0].cells == 1 {
                    children.extend(run);
                } else {
                    on_pass(run);
                    run.iter().for_each(|&block| self.split(block, &mut children));
                }
            }
            std::mem::swap(&mut blocks, &mut children);
            children.clear();
        }
        let real = blocks.extract_if(.., |block| block.real).collect();
        Finished { groups: groups(blocks), real }
    }

    fn for_each_leaf(&self, block: Block, visit: &mut dyn FnMut(Vec<Block>)) {
        for part in self.parts(block) {
            match part {
                Part::Branch(child) => self.for_each_leaf(child, visit),
                Part::Leaf(blocks) => visit(blocks),
            }
        }
    }

    /// A slot holds Σ u(x) exp(ik·x) over half the number of points, which is 2û(−k).
    pub(in crate::fourier) fn for_each_batch(&self, visit: &mut dyn FnMut(usize, &[Mode])) {
        let (mut start, mut modes) = (0, Vec::new());
        self.for_each_leaf(self.root(), &mut |blocks| {
            let Finished { groups, real } = self.finish(blocks, |_| {});
            let mode = |block: &Block, j: usize, slot: usize, weight: f64| {
                let index = [block.waves[0], block.waves[1], block.waves[2] + j * block.period];
                let opposite = |a: usize| if index[a] == 0 { 0 } else { self.shape[a] - index[a] };
                let waves = from_fn(|axis| signed_waves(opposite(axis), self.shape[axis]));
                Mode { waves, slot, imaginary_slot: Some(slot + QUAD), multiplicity: 2.0, weight }
            };
            let mut slot = start;
            modes.clear();
            for (group, j) in groups.iter().flat_map(|group| (0..QUAD).map(move |j| (group, j))) {
                let lanes = group.iter().flatten().zip(slot..);
                modes.extend(lanes.map(|(block, slot)| mode(block, j, slot, 0.5)));
                slot += CELL;
            }
            for block in &real {
                let places = [(0, 0.25), (1, 0.5), (2, 0.5), (3, 0.5), (CELL, 0.25)];
                modes.extend(
                    (0..).zip(places).map(|(j, (at, weight))| mode(block, j, slot + at, weight)),
                );
                slot += CELLS_OF_REAL * CELL;
            }
            visit((slot - start) / CELL, &modes);
            start = slot;
        });
    }
}

/// Puts cells in fours such that the mirror images of a group, with −θ for θ, make a group too.
/// The two then have the same ω² in every lane, and share their tables.
fn groups(mut cells: Vec<Block>) -> Vec<[Option<Block>; QUAD]> {
    let (mut groups, mut rest) = (Vec::with_capacity(cells.len() / QUAD + 1), Vec::new());
    let group = |cells: &[Block]| from_fn(|lane| cells.get(lane).copied());
    let side = |cell: &Block| (cell.waves[2] > 0, (2 * cell.waves[2]).cmp(&cell.period));
    for line in cells.chunk_by_mut(|a, b| (a.waves[0], a.waves[1]) == (b.waves[0], b.waves[1])) {
        line.sort_by_cached_key(|cell| {
            (side(cell), cell.waves[2].min(cell.period - cell.waves[2]))
        });
        for cells in line.chunk_by(|a, b| side(a) == side(b)) {
            let (fours, left_over) = cells.as_chunks::<QUAD>();
            groups.extend(fours.iter().map(|four| group(four)));
            rest.extend(left_over);
        }
    }
    groups.extend(rest.chunks(QUAD).map(group));
    groups
}

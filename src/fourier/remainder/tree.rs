//! The tree of remainders: how each block splits.
//!
//! It depends on the grid alone. [`modes`](super::modes) tells where each mode ends up, and
//! [`itinerary`](super::itinerary) adds the numbers.

use std::ops::Range;

use super::is_smooth;
use crate::fourier::Basis;
use crate::ranks::Ranks;
use crate::value::quad::{CELL, QUAD};

/// Blocks of up to this many cells in all are finished level by level, in the first-level cache.
pub(super) const LEAF_CELLS: usize = 256;
/// The blocks that ranks share out are split until none has more than this many times a fair share.
const FAIRNESS: f64 = 1.07;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::fourier) struct Tree {
    /// Those of the points that are transformed, and those of the modes that are kept. They differ with padding.
    pub(super) bases: [Basis; 3],
    pub(super) kept: [Basis; 3],
    pub(super) ranks: Ranks,
}

/// Neighbouring cells that hold one remainder.
///
/// Along `axis` it has the modes `indices[axis] + j·period`. Along earlier axes it has just one, and
/// later axes are still in physical space.
#[derive(Clone, Copy, Debug)]
pub(super) struct Block {
    pub(super) start: usize,
    pub(super) cells: usize,
    pub(super) period: usize,
    pub(super) indices: [usize; 3],
    /// The factor by which the axis must still be split.
    remaining: usize,
    axis: u8,
    /// Its data is real, with the first half in the cells' `re` and the second in their `im`.
    pub(super) real: bool,
    /// None of its modes is kept, so it is not split.
    pub(super) is_dropped: bool,
}

/// A share of a turn, as a fraction.
pub(super) type Angle = (usize, usize);

/// How a block becomes its children.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Split {
    Radix(usize),
    /// With walls, a block that has used up its axis is rotated, and its two parts become real blocks.
    Unzip,
}

/// Children of one block that are treated together.
pub(super) enum Part {
    Branch(Block),
    Leaf(Vec<Block>),
}

impl Block {
    /// Its θ, if it is a remainder modulo xᵐ − exp(2πiθ) with complex data.
    pub(super) fn angle(&self) -> Option<Angle> {
        (!self.real).then_some((self.indices[usize::from(self.axis)], self.period))
    }

    pub(super) fn span(&self) -> Range<usize> {
        self.start..self.start + self.cells
    }
}

impl Split {
    pub(super) fn radix(self) -> usize {
        if let Self::Radix(radix) = self { radix } else { 2 }
    }
}

impl Part {
    pub(super) fn span(&self) -> Range<usize> {
        match self {
            Self::Branch(block) => block.span(),
            Self::Leaf(blocks) => blocks[0].start..blocks[blocks.len() - 1].span().end,
        }
    }
}

impl Tree {
    /// `None` if the `sampled` points do not suit. Axes of one point do not count.
    pub(in crate::fourier) fn new(
        kept: [Basis; 3],
        sampled: [usize; 3],
        ranks: Ranks,
    ) -> Option<Self> {
        let suits =
            |&points: &usize| points == 1 || points % 2 == 0 && is_smooth(points, &[2, 3, 5]);
        let tree = Self {
            bases: [0, 1, 2].map(|axis| Basis { len: sampled[axis], ..kept[axis] }),
            kept,
            ranks,
        };
        let is_sound =
            sampled.iter().all(suits) && sampled[2].is_multiple_of(CELL) && tree.cells() > 1;
        (is_sound && tree.split_of(&tree.root()) != Split::Unzip).then_some(tree)
    }

    pub(in crate::fourier) fn shape(&self) -> [usize; 3] {
        self.bases.map(|basis| basis.len)
    }

    /// The cells of a field in physical space.
    pub(super) fn cells(&self) -> usize {
        self.shape().iter().product::<usize>() / CELL
    }

    pub(super) fn is_real(&self) -> bool {
        self.bases[0].is_real
    }

    pub(super) fn root(&self) -> Block {
        let mut root = Block {
            start: 0,
            cells: self.cells(),
            real: true,
            axis: 0,
            period: 1,
            indices: [0; 3],
            remaining: 1,
            is_dropped: false,
        };
        self.begin(&mut root, 0);
        root
    }

    /// Lets `block` begin on the first long axis from `axis` on.
    fn begin(&self, block: &mut Block, axis: usize) {
        block.is_dropped = axis > 0 && !self.keeps(axis - 1, block.indices[axis - 1]);
        let axis = (axis..2).find(|&axis| self.bases[axis].len > 1).unwrap_or(2);
        let in_a_cell = if axis == 2 { QUAD } else { 1 } * if block.real { 2 } else { 1 };
        (block.axis, block.period, block.remaining) =
            (axis as u8, 1, self.bases[axis].len / in_a_cell);
        // Between unlike walls, the two halves of the real data are the parts of a complex block.
        if self.bases[axis].period() == 4 {
            (block.real, block.period, block.indices[axis]) = (false, 4, 1);
        }
    }

    fn keeps(&self, axis: usize, index: usize) -> bool {
        self.kept[axis].len == self.bases[axis].len
            || self.kept[axis].index(self.bases[axis].waves(index)).is_some()
    }

    pub(super) fn split_of(&self, block: &Block) -> Split {
        match block.remaining {
            1 if self.is_real() => Split::Unzip,
            remaining => Split::Radix(
                [4, 5, 3].into_iter().find(|&radix| remaining.is_multiple_of(radix)).unwrap_or(2),
            ),
        }
    }

    /// The indices of the two real blocks that an [`Split::Unzip`] makes of `block`, and its rotation.
    pub(super) fn pair(&self, block: &Block) -> ([usize; 2], Angle) {
        self.bases[usize::from(block.axis)].pair(block.angle().map(|(k, _)| k), block.period)
    }

    fn split(&self, block: Block, children: &mut Vec<Block>) {
        let (split, axis) = (self.split_of(&block), usize::from(block.axis));
        let (radix, cells, remaining) =
            (split.radix(), block.cells / split.radix(), block.remaining / split.radix());
        let first = children.len();
        children.resize(
            first + radix,
            Block { cells, period: block.period * radix, remaining, ..block },
        );
        for (j, child) in children[first..].iter_mut().enumerate() {
            child.start += j * cells;
            if split == Split::Unzip {
                (child.real, child.indices[axis]) = (true, self.pair(&block).0[j]);
                self.begin(child, axis + 1);
                continue;
            }
            child.indices[axis] += j * block.period;
            // A real block with two points left has the waves 0 and Nyquist, which are both real.
            let ends_real = block.real && block.remaining == 1;
            if block.real && !ends_real && j > 0 {
                (child.real, child.period) = (false, 2 * child.period);
            }
            if ends_real || !child.real && remaining == 1 && axis < 2 && !self.is_real() {
                self.begin(child, axis + 1);
            }
        }
    }

    pub(super) fn parts(&self, block: Block) -> Vec<Part> {
        let mut children = Vec::new();
        self.split(block, &mut children);
        match LEAF_CELLS / children[0].cells {
            0 => {
                children
                    .into_iter()
                    .map(|child| {
                        if child.is_dropped { Part::Leaf(vec![child]) } else { Part::Branch(child) }
                    })
                    .collect()
            }
            count => children.chunks(count).map(|blocks| Part::Leaf(blocks.to_vec())).collect(),
        }
    }

    /// Splits the `blocks` of a leaf down to cells, which it returns. `on_run` first sees each run of
    /// neighbours that split alike, or that are dropped.
    pub(super) fn finish(
        &self,
        mut blocks: Vec<Block>,
        mut on_run: impl FnMut(&[Block]),
    ) -> Vec<Block> {
        let mut children = Vec::with_capacity(LEAF_CELLS);
        while blocks.iter().any(|block| block.cells > 1 || block.is_dropped) {
            let likeness = |block: &Block| (block.cells, block.remaining, block.is_dropped);
            for run in blocks.chunk_by(|a, b| likeness(a) == likeness(b) && a.span().end == b.start)
            {
                if run[0].cells == 1 && !run[0].is_dropped {
                    children.extend(run);
                    continue;
                }
                on_run(run);
                run.iter()
                    .filter(|block| !block.is_dropped)
                    .for_each(|&block| self.split(block, &mut children));
            }
            std::mem::swap(&mut blocks, &mut children);
            children.clear();
        }
        blocks
    }

    /// Which of so many `workers` has this `part` in its fair share.
    pub(super) fn owner(&self, part: &Part, workers: usize) -> usize {
        part.span().start.midpoint(part.span().end) * workers / self.cells()
    }

    /// The parts that ranks share out, and the branches between them and the root, parents first. Each
    /// rank gets at least two if the grid has them, so that one can travel while it works on the other.
    pub(super) fn frontier(&self) -> (Vec<Block>, Vec<Part>) {
        let (count, mut branches, mut parts) =
            (self.ranks.count, Vec::new(), self.parts(self.root()));
        loop {
            let mut loads = vec![0; count];
            parts.iter().for_each(|part| loads[self.owner(part, count)] += part.span().len());
            let is_fair =
                loads.iter().all(|&load| (load * count) as f64 <= FAIRNESS * self.cells() as f64);
            if is_fair && parts.len() >= 2 * count
                || !parts.iter().any(|part| matches!(part, Part::Branch(_)))
            {
                return (branches, parts);
            }
            let finer = parts.into_iter().flat_map(|part| match part {
                Part::Branch(block) => (branches.push(block), self.parts(block)).1,
                leaf => vec![leaf],
            });
            parts = finer.collect();
        }
    }
}

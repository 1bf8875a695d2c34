//! The [`Tree`] with its twiddle factors, shared out among threads.

use std::collections::HashMap;
use std::f64::consts::FRAC_PI_2;
use std::ops::Range;
use std::sync::Arc;

use super::tree::{Angle, Block, CELLS_OF_REAL, Finished, Part, Tree};
use crate::value::Real;
use crate::value::quad::{CELL, Cell, QUAD};

/// A branch is cut up if a thread's share would otherwise be off by more than one part in this many.
const FAIRNESS: usize = 16;

/// Cosines and sines.
type Twiddles<R> = Arc<[[R; 2]]>;

/// One level of butterflies on neighbouring blocks of `radix · stride` cells each.
pub(super) struct Pass<R> {
    pub(super) real: bool,
    pub(super) radix: usize,
    pub(super) stride: usize,
    pub(super) cells: Range<usize>,
    /// `radix − 1` for each block. A real block ignores them.
    pub(super) twiddles: Twiddles<R>,
}

/// Four cells whose last two levels are done together, one in each lane.
#[derive(Clone, Copy)]
pub(super) struct Group {
    /// Counted from the leaf's first. Only the last group can have idle lanes, which repeat lane 0.
    pub(super) cells: [u16; QUAD],
    /// Its place in [`Itinerary::lane_twiddles`].
    pub(super) twiddles: u32,
}

pub(super) struct Leaf<R> {
    pub(super) cells: Range<usize>,
    pub(super) passes: Vec<Pass<R>>,
    pub(super) groups: Arc<[Group]>,
    /// The cells that stay real to the end, counted from the leaf's first.
    pub(super) real: Vec<usize>,
    /// Its cells of the spectrum.
    pub(super) modes: Range<usize>,
}

pub(super) enum Node<R> {
    Branch(Pass<R>, Vec<Node<R>>),
    Leaf(Leaf<R>),
}

/// One thread's part of the mode pass.
pub(super) struct Share<R> {
    pub(super) nodes: Vec<Node<R>>,
    pub(super) cells: Range<usize>,
    pub(super) modes: Range<usize>,
}

pub(super) struct Itinerary<R> {
    /// The branches above the shares, parents first. All threads do each together.
    pub(super) sweeps: Vec<Pass<R>>,
    pub(super) shares: Vec<Share<R>>,
    pub(super) lane_twiddles: Vec<[Cell<R>; 3]>,
}

struct Planner<R> {
    tree: Tree,
    threads: usize,
    plan: Itinerary<R>,
    /// The cells of the spectrum so far.
    modes: usize,
    /// Lines along an axis repeat each other. Sharing their lists keeps those in the cache.
    known_twiddles: HashMap<(usize, Vec<Angle>), Twiddles<R>>,
    known_lanes: HashMap<[Angle; QUAD], u32>,
    known_groups: HashMap<Vec<(usize, Angle)>, Arc<[Group]>>,
}

impl<R: Real> Itinerary<R> {
    pub(super) fn new(tree: Tree, threads: usize) -> Self {
        let mut planner = Planner {
            tree,
            threads,
            plan: Self { sweeps: Vec::new(), shares: Vec::new(), lane_twiddles: Vec::new() },
            modes: 0,
            known_twiddles: HashMap::new(),
            known_lanes: HashMap::new(),
            known_groups: HashMap::new(),
        };
        planner.share_out(tree.root());
        planner.plan
    }
}

impl<R: Real> Planner<R> {
    /// The thread whose fair share holds this cell.
    fn owner(&self, cell: usize) -> usize {
        cell * self.threads / self.tree.cells()
    }

    fn share_out(&mut self, parent: Block) {
        let slack = self.tree.cells() / self.threads / FAIRNESS;
        for part in self.tree.parts(parent) {
            let cells = match &part {
                Part::Branch(block) => block.start..block.start + block.cells,
                Part::Leaf(blocks) => span(blocks),
            };
            if let Part::Branch(block) = part
                && cells.len() > 2 * slack + 1
                && self.owner(cells.start + slack) != self.owner(cells.end - 1 - slack)
            {
                let sweep = self.pass(&[block]);
                self.plan.sweeps.push(sweep);
                self.share_out(block);
                continue;
            }
            if self.plan.shares.len() <= self.owner(cells.start.midpoint(cells.end)) {
                let (cells, modes) = (cells.start..cells.start, self.modes..self.modes);
                self.plan.shares.push(Share { nodes: Vec::new(), cells, modes });
            }
            let node = self.node(part);
            let share = self.plan.shares.last_mut().expect("one was just made");
            share.nodes.push(node);
            (share.cells.end, share.modes.end) = (cells.end, self.modes);
        }
    }

    fn node(&mut self, part: Part) -> Node<R> {
        match part {
            Part::Leaf(blocks) => Node::Leaf(self.leaf(blocks)),
            Part::Branch(block) => {
                let children =
                    self.tree.parts(block).into_iter().map(|part| self.node(part)).collect();
                Node::Branch(self.pass(&[block]), children)
            }
        }
    }

    /// The pass that splits neighbouring blocks of one size and kind.
    fn pass(&mut self, blocks: &[Block]) -> Pass<R> {
        let (Block { cells, real, .. }, radix) = (blocks[0], blocks[0].radix());
        let known = self.known_twiddles.entry((radix, blocks.iter().map(Block::angle).collect()));
        let twiddles = known.or_insert_with_key(|(_, angles)| {
            let powers =
                |&(part, whole): &Angle| (1..radix).map(move |j| phase((j * part, radix * whole)));
            angles.iter().flat_map(powers).collect()
        });
        Pass { real, radix, stride: cells / radix, cells: span(blocks), twiddles: twiddles.clone() }
    }

    fn leaf(&mut self, blocks: Vec<Block>) -> Leaf<R> {
        let (cells, tree, mut passes) = (span(&blocks), self.tree, Vec::new());
        let Finished { groups, real } = tree.finish(blocks, |run| passes.push(self.pass(run)));
        let lanes =
            groups.iter().flat_map(|group| group.iter().filter_map(|cell| cell.or(group[0])));
        let known = self
            .known_groups
            .entry(lanes.map(|cell| (cell.start - cells.start, cell.angle())).collect());
        let groups = known.or_insert_with_key(|lanes| {
            let group = |lanes: &[(usize, Angle); QUAD]| {
                let known = self.known_lanes.entry(lanes.map(|(_, angle)| angle));
                let twiddles = *known.or_insert_with_key(|angles| {
                    self.plan
                        .lane_twiddles
                        .push([1, 2, 3].map(|power| lane_twiddle(angles, power)));
                    self.plan.lane_twiddles.len() as u32 - 1
                });
                Group { cells: lanes.map(|(cell, _)| cell as u16), twiddles }
            };
            lanes.as_chunks().0.iter().map(group).collect()
        });
        let modes = self.modes..self.modes + QUAD * groups.len() + CELLS_OF_REAL * real.len();
        self.modes = modes.end;
        let real = real.iter().map(|cell| cell.start - cells.start).collect();
        Leaf { cells, passes, groups: groups.clone(), real, modes }
    }
}

fn span(blocks: &[Block]) -> Range<usize> {
    blocks[0].start..blocks[0].start + blocks.len() * blocks[0].cells
}

fn lane_twiddle<R: Real>(angles: &[Angle; QUAD], power: usize) -> Cell<R> {
    let mut cell = [R::zero(); CELL];
    for (lane, &(part, whole)) in angles.iter().enumerate() {
        [cell[lane], cell[QUAD + lane]] = phase((power * part, QUAD * whole));
    }
    cell
}

/// The cosine and the sine of a fraction of a turn, by way of the nearest quarter turn.
fn phase<R: Real>((part, whole): Angle) -> [R; 2] {
    let quarters = (4 * part + whole / 2) / whole;
    let rest = (4.0 * part as f64 - (quarters * whole) as f64) / whole as f64;
    let (sin, cos) = (FRAC_PI_2 * rest).sin_cos();
    [[cos, sin], [-sin, cos], [-cos, -sin], [sin, -cos]][quarters % 4].map(R::of)
}

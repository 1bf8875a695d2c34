//! The [`Tree`] with its twiddle factors, shared out among ranks and threads.

use std::f64::consts::{FRAC_PI_2, SQRT_2};
use std::ops::Range;
use std::sync::Arc;

use fearless_simd::Level;
use rustc_hash::FxHashMap;

use super::modes::{CELLS_OF_REAL, Four};
use super::tree::{Angle, Block, Part, Split, Tree};
use crate::elementary::{cos, in_vectors, sin};
use crate::value::Real;
use crate::value::quad::{Cell, QUAD};

/// A branch is cut up if a thread's share would otherwise be off by more than one part in this many.
const FAIRNESS: usize = 16;

/// Cosines and sines.
type Twiddles<R> = Arc<[[R; 2]]>;

/// One level of butterflies on neighbouring blocks of `radix · stride` cells each.
pub(super) struct Pass<R> {
    pub(super) split: Split,
    pub(super) stride: usize,
    pub(super) cells: Range<usize>,
    /// `radix − 1` for each block. A real block needs none for a radix, and has NaN.
    pub(super) twiddles: Twiddles<R>,
}

/// Four cells whose last two levels are done together, one in each lane.
#[derive(Clone, Copy)]
pub(super) struct Group {
    /// Counted from the leaf's first. Only the last group can have idle lanes, which repeat lane 0.
    pub(super) cells: [u16; QUAD],
    /// Where its factors begin in [`Itinerary::lane_factors`].
    pub(super) factors: u32,
    /// A bit for each of its results that is kept, and for each lane that is real.
    pub(super) kept: u8,
    pub(super) real: u8,
}

pub(super) struct Leaf<R> {
    pub(super) cells: Range<usize>,
    /// Their cells are counted from the leaf's first.
    pub(super) passes: Arc<[Pass<R>]>,
    pub(super) groups: Arc<[Group]>,
    /// The cells of a periodic box that stay real to the end, counted from the leaf's first.
    pub(super) real: Vec<usize>,
    /// The cells that hold no mode of the grid.
    pub(super) dropped: Vec<Range<usize>>,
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

/// One of the parts that ranks share out: it is the `round`-th node of a thread of this `rank`.
pub(super) struct Parcel {
    pub(super) cells: usize,
    pub(super) rank: usize,
    pub(super) round: usize,
}

pub(super) struct Itinerary<R> {
    pub(super) root: Pass<R>,
    /// The branches between the root and the shares, parents first. All threads do each together.
    pub(super) sweeps: Vec<Pass<R>>,
    pub(super) shares: Vec<Share<R>>,
    /// Under MPI, all ranks' nodes in order.
    pub(super) parcels: Vec<Parcel>,
    /// For each group three twiddles, and with walls four rotations.
    pub(super) lane_factors: Vec<Cell<R>>,
}

struct Planner<R> {
    tree: Tree,
    sweeps: Vec<Pass<R>>,
    shares: Vec<Share<R>>,
    /// The cells of the spectrum so far.
    modes: usize,
    lane_angles: Vec<Angle>,
    /// Lines along an axis repeat each other. Sharing their lists keeps those in the cache.
    known_twiddles: FxHashMap<(bool, Vec<Angle>), Twiddles<R>>,
    known_passes: FxHashMap<Vec<[usize; 4]>, Arc<[Pass<R>]>>,
    known_lanes: FxHashMap<[(usize, usize); QUAD], u32>,
    known_groups: FxHashMap<Vec<[usize; 4]>, Arc<[Group]>>,
}

impl<R: Real> Itinerary<R> {
    pub(super) fn new(tree: Tree, threads: usize) -> Self {
        let (sweeps, shares, modes, lane_angles, known_twiddles, known_lanes, known_groups) =
            Default::default();
        let mut planner = Planner {
            tree,
            sweeps,
            shares,
            modes,
            lane_angles,
            known_twiddles,
            known_passes: FxHashMap::default(),
            known_lanes,
            known_groups,
        };
        let root = planner.pass(&[tree.root()]);
        let parcels = if tree.ranks.count > 1 {
            planner.share_among_ranks(threads)
        } else {
            planner.share_out(tree.root(), threads);
            Vec::new()
        };
        let factors = phases(&planner.lane_angles);
        let cells = factors.as_chunks::<QUAD>().0.iter().enumerate().map(|(index, lanes)| {
            let size = if tree.is_real() && index % 7 >= 3 { SQRT_2 } else { 1.0 };
            std::array::from_fn(|slot| R::of(size * lanes[slot % QUAD][slot / QUAD]))
        });
        Self {
            root,
            sweeps: planner.sweeps,
            shares: planner.shares,
            parcels,
            lane_factors: cells.collect(),
        }
    }
}

impl<R: Real> Planner<R> {
    fn share_out(&mut self, parent: Block, threads: usize) {
        let tree = self.tree;
        let (slack, owner) =
            (tree.cells() / threads / FAIRNESS, |cell: usize| cell * threads / tree.cells());
        for part in tree.parts(parent) {
            let cells = part.span();
            if let Part::Branch(block) = part
                && cells.len() > 2 * slack + 1
                && owner(cells.start + slack) != owner(cells.end - 1 - slack)
            {
                let sweep = self.pass(&[block]);
                self.sweeps.push(sweep);
                self.share_out(block, threads);
            } else {
                self.add(self.shares.len() <= tree.owner(&part, threads), part);
            }
        }
    }

    fn share_among_ranks(&mut self, threads: usize) -> Vec<Parcel> {
        let (tree, (branches, parts)) = (self.tree, self.tree.frontier());
        self.sweeps = branches.into_iter().map(|block| self.pass(&[block])).collect();
        let (mut last, mut round) = (None, 0);
        let parcels = parts.into_iter().map(|part| {
            let (worker, cells) =
                (tree.owner(&part, tree.ranks.count * threads), part.span().len());
            round = if last.replace(worker) == Some(worker) { round + 1 } else { 0 };
            if worker / threads == tree.ranks.rank {
                self.add(round == 0, part);
            }
            Parcel { cells, rank: worker / threads, round }
        });
        parcels.collect()
    }

    /// Adds `part` to the last share, or to a new one.
    fn add(&mut self, is_new: bool, part: Part) {
        let cells = part.span();
        if is_new {
            self.shares.push(Share {
                nodes: Vec::new(),
                cells: cells.clone(),
                modes: self.modes..self.modes,
            });
        }
        let node = self.node(part);
        let share = self.shares.last_mut().expect("the first part makes one");
        share.nodes.push(node);
        (share.cells.end, share.modes.end) = (cells.end, self.modes);
    }

    fn node(&mut self, part: Part) -> Node<R> {
        let cells = part.span();
        match part {
            Part::Leaf(blocks) => Node::Leaf(self.leaf(cells, blocks)),
            Part::Branch(block) => {
                let children =
                    self.tree.parts(block).into_iter().map(|part| self.node(part)).collect();
                Node::Branch(self.pass(&[block]), children)
            }
        }
    }

    /// The pass that splits neighbouring blocks of one size.
    fn pass(&mut self, blocks: &[Block]) -> Pass<R> {
        let (split, mut angles) = (self.tree.split_of(&blocks[0]), Vec::new());
        for block in blocks {
            match (split, block.angle().unwrap_or((0, 0))) {
                (Split::Unzip, _) => angles.push(self.tree.pair(block).1),
                (Split::Radix(radix), (part, whole)) => {
                    angles.extend((1..radix).map(|j| (j * part, radix * whole)))
                }
            }
        }
        let size = if split == Split::Unzip { SQRT_2 } else { 1.0 };
        let twiddles = self
            .known_twiddles
            .entry((split == Split::Unzip, angles))
            .or_insert_with_key(|(_, angles)| {
                phases(angles)
                    .into_iter()
                    .map(|phase| phase.map(|part| R::of(size * part)))
                    .collect()
            });
        let cells = blocks[0].start..blocks[blocks.len() - 1].span().end;
        Pass { split, stride: blocks[0].cells / split.radix(), cells, twiddles: twiddles.clone() }
    }

    fn leaf(&mut self, cells: Range<usize>, blocks: Vec<Block>) -> Leaf<R> {
        let (tree, mut passes, mut dropped) = (self.tree, Vec::new(), Vec::new());
        let mut finished = tree.finish(blocks, |run| match run {
            [first @ Block { is_dropped: true, .. }, ..] => {
                dropped.push(first.start..first.start + run.len() * first.cells)
            }
            _ => passes.push(self.pass(run)),
        });
        passes.iter_mut().for_each(|pass| {
            pass.cells = pass.cells.start - cells.start..pass.cells.end - cells.start
        });
        let key = passes.iter().map(|pass| {
            [pass.twiddles.as_ptr().addr(), pass.stride, pass.cells.start, pass.cells.end]
        });
        let passes =
            self.known_passes.entry(key.collect()).or_insert_with(|| passes.into()).clone();
        let (fours, real) = tree.group(&mut finished);
        let key = fours.iter().flat_map(|four| {
            four.lanes.iter().map(|cell| {
                [cell.start - cells.start, cell.indices[2], cell.period, four.kept.into()]
            })
        });
        let groups = self.known_groups.entry(key.collect()).or_insert_with(|| {
            let group = |&Four { lanes, kept }: &Four<'_>| {
                let lanes: [&Block; QUAD] =
                    std::array::from_fn(|lane| lanes.get(lane).unwrap_or(&lanes[0]));
                let factors = *self
                    .known_lanes
                    .entry(lanes.map(|cell| (cell.indices[2], cell.period)))
                    .or_insert_with(|| {
                        let first = self.lane_angles.len() / QUAD;
                        self.lane_angles.extend((1..QUAD).flat_map(|j| {
                            lanes.map(|cell| (j * cell.indices[2], QUAD * cell.period))
                        }));
                        self.lane_angles.extend(
                            (0..QUAD)
                                .filter(|_| tree.is_real())
                                .flat_map(|j| lanes.map(|cell| tree.last_pair(cell, j).1)),
                        );
                        first as u32
                    });
                let real = (0..QUAD).map(|lane| u8::from(lanes[lane].real) << lane).sum();
                Group {
                    cells: lanes.map(|cell| (cell.start - cells.start) as u16),
                    factors,
                    kept,
                    real,
                }
            };
            fours.iter().map(group).collect()
        });
        let count = fours.iter().map(|four| four.kept.count_ones() as usize).sum::<usize>()
            + CELLS_OF_REAL * real.len();
        let modes = self.modes..self.modes + count;
        self.modes = modes.end;
        let real = real.iter().map(|cell| cell.start - cells.start).collect();
        Leaf { cells, passes, groups: groups.clone(), real, dropped, modes }
    }
}

/// The cosine and the sine of each of the `angles`, by way of the nearest quarter turn. 0/0 gives NaN.
fn phases(angles: &[Angle]) -> Vec<[f64; 2]> {
    let mut phases: Vec<[f64; 2]> =
        angles.iter().map(|&(part, whole)| [part as f64, whole as f64]).collect();
    in_vectors(
        Level::new(),
        &(),
        &mut phases[..],
        #[inline(always)]
        |(), phases, pass| {
            for phase in phases {
                let [part, whole] = *phase;
                let quarters = (4.0 * part / whole.max(1.0) + 0.5).floor();
                let rest = FRAC_PI_2 * ((4.0 * part - quarters * whole) / whole.max(1.0));
                let [cos, sin] = pass.compute::<f64, _>(
                    #[inline(always)]
                    || [cos(rest), sin(rest)],
                );
                let quadrant = quarters - 4.0 * (quarters / 4.0).floor();
                let (cos, sin) =
                    if quadrant == 1.0 || quadrant == 3.0 { (-sin, cos) } else { (cos, sin) };
                let sign = if whole == 0.0 {
                    f64::NAN
                } else if quadrant >= 2.0 {
                    -1.0
                } else {
                    1.0
                };
                *phase = [sign * cos, sign * sin];
            }
        },
    );
    phases
}

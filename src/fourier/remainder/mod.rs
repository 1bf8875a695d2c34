//! A real FFT by polynomial remainders. It runs in place, and leaves the modes in a scrambled order.
//!
//! It is chosen when every length is even with no prime factor above 5, and the last is a multiple
//! of 8. A step never needs the natural order, so nothing is untangled, transposed or sorted.
//!
//! Read the data along an axis as a polynomial. Mode k is its value at exp(2πik/n), and so its
//! remainder modulo x − exp(2πik/n). The transform gets there through ever smaller remainders, each
//! of which is a *block* of neighbouring cells. For 64 points, which are 8 cells:
//!
//! ```text
//! level 1   real, all modes                                             the point pass
//! level 2   real, k = 0, 4, 8…  │ k = 1, 9, 17…  │ k = 2, 10…  │ k = 3, 11…   the mode pass
//! level 3   k = 0, 8…│ 4, 20…   │ 1, 17… │ 9, 25… │ …                    one cell each
//! ```
//!
//! The modes −k are the conjugates, and never appear. A block that has used up one axis begins the
//! next, so the same butterflies serve one to three axes. In physical space, cell j holds the points
//! 4j to 4j + 3 of the first half of the field, and the same of the second half.

mod butterfly;
mod loops;
mod mode_pass;
mod plan;
mod point_pass;
mod tree;

use fearless_simd::Level;

pub use tree::fast_length;

pub(super) use tree::{Tree, is_smooth};

use super::PIECE_POINTS;
use super::workspace::{Room, padded};
use crate::value::Real;
use crate::value::quad::{CELL, Cell, QUAD};
use plan::Itinerary;
use tree::{CELLS_OF_REAL, LEAF_CELLS};

/// The most cells of the spectrum that a leaf has. Up to four of its cells stay real.
const BLOCK_CELLS: usize = LEAF_CELLS + 4 * CELLS_OF_REAL;

pub(super) struct Remainder<R> {
    pub(super) level: Level,
    tree: Tree,
    plan: Itinerary<R>,
    components: usize,
    threads: usize,
    /// When dealiasing, for each cell of the spectrum, a bit for each lane that passes.
    passing: Option<Vec<u8>>,
}

impl<R: Real> Remainder<R> {
    pub(super) fn new(
        tree: Tree,
        cutoff: Option<[usize; 3]>,
        components: usize,
        threads: usize,
    ) -> Self {
        let passing = cutoff.map(|cutoff| {
            let mut passing = Vec::new();
            tree.for_each_batch(&mut |cells, modes| {
                passing.resize(passing.len() + cells, 0);
                for mode in modes {
                    let passes = (0..3).all(|a| mode.waves[a].unsigned_abs() <= cutoff[a] as u64);
                    passing[mode.slot / CELL] |= u8::from(passes) << (mode.slot % QUAD);
                }
            });
            passing
        });
        let plan = Itinerary::new(tree, threads);
        Self { level: Level::new(), tree, plan, components, threads, passing }
    }

    /// The cells that each thread has in the mode pass.
    pub(super) fn shares(&self) -> impl Iterator<Item = usize> {
        self.plan.shares.iter().map(|share| share.modes.len())
    }

    pub(super) fn room(&self) -> Room {
        let radix = self.tree.root().radix();
        Room {
            near: CELL * padded::<Cell<R>>(self.tree.cells()),
            batch: PIECE_POINTS,
            block: BLOCK_CELLS,
            tallies: (self.tree.cells() / radix).div_ceil(PIECE_POINTS / CELL / radix),
            ..Room::default()
        }
    }
}

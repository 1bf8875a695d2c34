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
//!
//! - **Walls.** The points of such an axis are *folded*: the even ones, then the odd ones backwards. One
//!   rotation then turns each mode into the coefficients of two cosines or sines, which go on as real blocks.
//! - **Padding.** The tree is that of the padded points. A block with no mode of the grid is dropped.
//! - **Ranks.** Cut the cells into rows, of a width that divides the strides of the top levels. A rank
//!   does those levels on its own columns, and then gets whole subtrees.

mod butterfly;
mod exchange;
mod itinerary;
mod lengths;
mod loops;
mod mode_pass;
mod modes;
mod point_pass;
mod tree;

use std::ops::Range;

use fearless_simd::Level;

pub use lengths::fast_length;

pub(super) use lengths::is_smooth;
pub(super) use tree::Tree;

use super::workspace::{Room, padded};
use super::{PIECE_POINTS, Stretch, Threads};
use crate::value::Real;
use crate::value::quad::{CELL, Cell};
use itinerary::Itinerary;
use modes::CELLS_OF_REAL;
use tree::LEAF_CELLS;

/// The most cells of the spectrum that a leaf has. Up to four of its cells stay real.
const BATCH_CELLS: usize = LEAF_CELLS + 4 * CELLS_OF_REAL;

pub(super) struct Remainder<R> {
    pub(super) level: Level,
    tree: Tree,
    itinerary: Itinerary<R>,
    components: usize,
    threads: Threads,
    /// The cells in a row. Each rank has some columns of all rows.
    width: usize,
    /// This rank's.
    stretches: Vec<Stretch>,
    /// When dealiasing, for each cell of the spectrum, a bit for each slot that passes.
    passing: Option<Vec<u8>>,
}

impl<R: Real> Remainder<R> {
    pub(super) fn new(
        tree: Tree,
        cutoff: Option<[usize; 3]>,
        components: usize,
        threads: Threads,
    ) -> Self {
        let passing = cutoff.map(|cutoff| {
            let mut passing = Vec::new();
            tree.for_each_batch(&mut |cells, modes| {
                passing.resize(passing.len() + cells, 0);
                for mode in modes
                    .iter()
                    .filter(|mode| (0..3).all(|a| mode.waves[a].unsigned_abs() <= cutoff[a] as u64))
                {
                    passing[mode.slot / CELL] |= (1 << (mode.slot % CELL))
                        | mode.imaginary_slot.map_or(0, |slot| 1 << (slot % CELL));
                }
            });
            passing
        });
        let itinerary = Itinerary::new(tree, threads.count());
        let strides =
            itinerary.sweeps.iter().filter(|_| tree.ranks.count > 1).map(|pass| pass.stride);
        let width = strides.fold(itinerary.root.stride, common_divisor);
        let remainder = Self {
            level: Level::new(),
            tree,
            itinerary,
            components,
            threads,
            width,
            stretches: Vec::new(),
            passing,
        };
        Self { stretches: remainder.stretches(tree.ranks.rank), ..remainder }
    }

    /// The cells that each thread has in the mode pass.
    pub(super) fn shares(&self) -> impl Iterator<Item = usize> {
        self.itinerary.shares.iter().map(|share| share.modes.len())
    }

    fn columns(&self, rank: usize) -> Range<usize> {
        self.tree.ranks.share(self.width, rank)
    }

    /// This rank's part of so many `cells`, which are whole rows.
    fn own(&self, cells: usize) -> usize {
        if self.tree.ranks.count == 1 {
            cells
        } else {
            cells / self.width * self.columns(self.tree.ranks.rank).len()
        }
    }

    /// Under MPI, the cells of this rank's subtrees.
    fn far_cells(&self) -> usize {
        self.itinerary.shares.iter().map(|share| share.cells.len()).sum()
    }

    pub(super) fn room(&self) -> Room {
        Room {
            near: CELL * padded::<Cell<R>>(self.own(self.tree.cells())),
            far: if self.tree.ranks.count > 1 {
                CELL * padded::<Cell<R>>(self.far_cells())
            } else {
                0
            },
            batch: PIECE_POINTS,
            block: BATCH_CELLS,
            tallies: self.stretches.len(),
            ..Room::default()
        }
    }
}

fn common_divisor(a: usize, b: usize) -> usize {
    if b == 0 { a } else { common_divisor(b, a % b) }
}

//! Random numbers that belong to modes, whatever the grid and the number of ranks.

use std::array::from_fn;

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

use crate::fourier::Layout;
use crate::grid::Domain;

/// `N` numbers in [0, 1) for each mode.
///
/// Each line of modes along the grid's first axis has a stream of its own, in the order 0, −1, 1,
/// −2, 2 and so on. Changing any of this changes users' data.
pub(super) struct Draws<const N: usize> {
    generator: ChaCha8Rng,
    family: u64,
    pub(super) layout: Layout,
    along: usize,
    /// The last line read for k and for −k, and their streams.
    lines: [(Option<u64>, Vec<[f64; N]>); 2],
}

impl<const N: usize> Draws<N> {
    /// Each `family` from 0 to 3 is independent of the others.
    pub(super) fn new(domain: &Domain, seed: u64, family: u64) -> Self {
        let (layout, along) = (domain.layout(), domain.layout_axis(0));
        let generator = ChaCha8Rng::seed_from_u64(seed);
        Self { generator, family, layout, along, lines: Default::default() }
    }

    /// The numbers of the mode k with these `waves`, and those of −k.
    pub(super) fn pair(&mut self, waves: [i64; 3]) -> [[f64; N]; 2] {
        [self.of(0, waves), self.of(1, waves.map(|count| -count))]
    }

    fn of(&mut self, side: usize, waves: [i64; 3]) -> [f64; N] {
        let mut places: [u64; 3] = from_fn(|axis| self.layout.bases[axis].rank(waves[axis]));
        let place = std::mem::take(&mut places[self.along]);
        let stream = self.family << 62 | places[1] << 31 | places[2];
        let (known, line) = &mut self.lines[side];
        if known.replace(stream) != Some(stream) {
            self.generator.set_stream(stream);
            self.generator.set_word_pos(0);
            line.clear();
            line.resize_with(self.layout.bases[self.along].alias() + 1, || {
                from_fn(|_| (self.generator.next_u64() >> 11) as f64 / 2f64.powi(53))
            });
        }
        line[place as usize]
    }
}

//! The dispersion law at every mode, stored once for each distinct cell of a spectrum.
//!
//! The engine's tables have the same arrangement. On a cube that makes them about ten times
//! smaller than a spectrum's worth, so that they cost little memory and little traffic.

use std::collections::HashMap;

use fearless_simd::Level;

use crate::fourier::{Layout, Spectrum};
use crate::simd::dispatch;
use crate::value::Real;
use crate::value::quad::{CELL, QUAD};

#[derive(Debug)]
pub(crate) struct Symbols {
    pub(crate) layout: Layout,
    /// For each cell, the entry that serves it.
    pub(crate) places: Vec<u32>,
    /// For each entry, the law in its four lanes, and their weights in a norm.
    values: Vec<[f64; QUAD]>,
    weights: Vec<[f32; QUAD]>,
    /// The least and the largest value on any rank.
    pub(crate) range: [f64; 2],
    /// The slot of k = 0, if this rank has it.
    mean: Option<usize>,
}

/// The bits of an entry's values and weights.
type Entry = ([u64; QUAD], [u32; QUAD]);

impl Symbols {
    pub(super) fn new(layout: Layout, symbol: &mut dyn FnMut([i64; 3]) -> f64) -> Self {
        let (mut places, mut values, mut weights) = (Vec::new(), Vec::new(), Vec::new());
        let (mut known, mut block, mut mean) = (HashMap::<Entry, u32>::new(), Vec::new(), None);
        let has_repeats = layout.points() > layout.shape[2];
        layout.for_each_block(&mut |cells, modes| {
            // An idle lane holds 0, so any value that the law takes will do there.
            let idle = symbol([0; 3]).to_bits();
            block.clear();
            block.resize(cells, ([idle; QUAD], [0; QUAD]));
            for mode in modes {
                let (entry, lane) = (&mut block[mode.slot / CELL - places.len()], mode.slot % QUAD);
                entry.0[lane] = symbol(mode.waves).to_bits();
                entry.1[lane] = (mode.weight as f32).to_bits();
                mean = mean.or((mode.waves == [0; 3]).then_some(mode.slot));
            }
            places.extend(block.iter().map(|&entry| {
                let mut add = || {
                    values.push(entry.0.map(f64::from_bits));
                    weights.push(entry.1.map(f32::from_bits));
                    values.len() as u32 - 1
                };
                if has_repeats { *known.entry(entry).or_insert_with(add) } else { add() }
            }));
        });
        let range = [-1.0, 1.0].map(|sign| {
            let own = values.as_flattened().iter().map(|value| sign * value);
            sign * layout.ranks.max(own.fold(f64::NEG_INFINITY, f64::max))
        });
        Self { layout, places, values, weights, range, mean }
    }

    /// The entries, end to end.
    pub(crate) fn values(&self) -> &[f64] {
        self.values.as_flattened()
    }

    /// The index among [`Self::values`] that serves `slot`.
    #[inline]
    pub(crate) fn index(&self, slot: usize) -> usize {
        QUAD * self.places[slot / CELL] as usize + slot % QUAD
    }

    /// Σ weight(symbol)·|û|² over the modes of all ranks.
    pub(crate) fn weighted_power<R: Real>(
        &self,
        spectrum: Spectrum<'_, R>,
        weight: impl Fn(f64) -> f64,
    ) -> f64 {
        let mut sums = [0.0; QUAD];
        for component in spectrum.outer_iter() {
            let cells = component.to_slice().expect("spectra are contiguous").as_chunks::<CELL>().0;
            dispatch!(Level::new(), _ => for (cell, &place) in cells.iter().zip(&self.places) {
                let (values, weights) = (self.values[place as usize], self.weights[place as usize]);
                for lane in 0..QUAD {
                    let power = cell[lane].widen().powi(2) + cell[QUAD + lane].widen().powi(2);
                    sums[lane] += f64::from(weights[lane]) * weight(values[lane]) * power;
                }
            });
        }
        self.layout.ranks.sum([sums.iter().sum()])[0]
    }

    /// The term of [`Self::weighted_power`] for k = 0.
    pub(crate) fn weighted_mean_power<R: Real>(
        &self,
        spectrum: Spectrum<'_, R>,
        weight: impl Fn(f64) -> f64,
    ) -> f64 {
        let term = self.mean.map_or(0.0, |slot| {
            let power: f64 = spectrum.column(slot).iter().map(|mean| mean.widen().powi(2)).sum();
            let index = self.index(slot);
            f64::from(self.weights.as_flattened()[index]) * weight(self.values()[index]) * power
        });
        self.layout.ranks.sum([term])[0]
    }
}

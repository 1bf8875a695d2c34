//! The dispersion law at every mode, stored once for each distinct cell of a spectrum.
//!
//! The engine's tables have the same arrangement. On a periodic cube that makes them about ten times
//! smaller than a spectrum's worth, so that they cost little memory and little traffic.

use std::array::from_fn;
use std::ops::Range;

use fearless_simd::Level;
use ndarray::{ArrayView1, ArrayViewMut1};
use rustc_hash::FxHashMap;

use crate::error::{Error, Result};
use crate::fourier::{Basis, Layout, check_room};
use crate::grid::{Domain, squared_norm};
use crate::simd::dispatch;
use crate::value::Real;
use crate::value::quad::{CELL, QUAD};

#[derive(Debug)]
pub(crate) struct Symbols {
    pub(crate) layout: Layout,
    /// For each cell, the entry that serves it. Between walls, each half of a cell has its own.
    places: Vec<u32>,
    /// For each entry, the law in its four lanes, and their weights in a norm. That of k = 0 is apart.
    values: Vec<[f64; QUAD]>,
    weights: Vec<[f32; QUAD]>,
    /// The least and the largest value on any rank.
    pub(crate) range: [f64; 2],
    /// The slot of k = 0 and its multiplicity, if this rank has it.
    mean: Option<(usize, f64)>,
}

/// The entries that serve some cells.
#[derive(Clone, Copy)]
pub(crate) enum Places<'a> {
    Shared(&'a [u32]),
    Split(&'a [[u32; 2]]),
}

/// The bits of an entry's values and weights.
type Entry = ([u64; QUAD], [u32; QUAD]);

impl Symbols {
    /// The values of `law`, or of |k|². A law is averaged over the two signs of Nyquist's wavenumbers.
    pub(crate) fn new(
        domain: &Domain,
        layout: Layout,
        law: Option<&dyn Fn([f64; 3]) -> f64>,
    ) -> Result<Self> {
        // The entries grow without asking, and in 1D none is shared.
        layout.ranks.agree(check_room(24.0 * layout.shape[2] as f64))?;
        let (mut fault, wavenumber) = (None, domain.wavenumbers());
        let mut checked = |waves: [i64; 3], value: f64, mirrored: f64| {
            let is_even = value.is_finite() && (value - mirrored).abs() <= 1e-12 * value.abs();
            if !is_even && fault.is_none() {
                let wavenumber = wavenumber(waves)[..domain.count].to_vec();
                fault = Some(Error::InvalidDispersion { wavenumber, value, mirrored });
            }
            0.5 * value + 0.5 * mirrored
        };
        let Some(law) = law else {
            let symbols = Self::tabulated(layout, |waves| squared_norm(wavenumber(waves)));
            let top = layout.bases.map(|basis| basis.alias() as i64 / 2);
            checked(top, symbols.range[1], symbols.range[1]);
            return fault.map_or(Ok(symbols), Err);
        };
        let mut symbol = |waves: [i64; 3]| {
            let at = |waves| law(wavenumber(waves));
            let mut even = |waves: [i64; 3]| checked(waves, at(waves), at(waves.map(|n| -n)));
            let alias =
                from_fn(
                    |a| if layout.bases[a].is_nyquist(waves[a]) { -waves[a] } else { waves[a] },
                );
            let value =
                if alias == waves { even(waves) } else { 0.5 * even(waves) + 0.5 * even(alias) };
            // A real mode mixes the signs along each axis.
            for axis in (0..2).filter(|&axis| layout.is_real() && waves[axis] != 0) {
                checked(
                    waves,
                    at(waves),
                    at(from_fn(|a| if a == axis { -waves[a] } else { waves[a] })),
                );
            }
            value
        };
        let symbols = layout.ranks.or_abort(|| Self::tabulated(layout, &mut symbol));
        layout.ranks.agree(fault.map_or(Ok(symbols), Err))
    }

    fn tabulated(layout: Layout, mut symbol: impl FnMut([i64; 3]) -> f64) -> Self {
        let (mut places, mut values, mut weights) = (Vec::new(), Vec::new(), Vec::new());
        let (mut known, mut batch) = (FxHashMap::<Entry, u32>::default(), Vec::new());
        let (mut mean, mut idle) = (None, None);
        // Hashing would find little in 1D, or in 2D with walls.
        let axes = layout.shape.iter().filter(|&&points| points > 1).count();
        let (has_repeats, width) =
            if layout.is_real() { (axes > 2, QUAD) } else { (axes > 1, CELL) };
        layout.for_each_batch(&mut |cells, modes| {
            // An idle lane holds 0, so any value that the law takes will do there.
            let idle =
                *idle.get_or_insert_with(|| symbol(layout.bases.map(Basis::first_waves)).to_bits());
            batch.clear();
            batch.resize(cells * CELL / width, ([idle; QUAD], [0; QUAD]));
            for mode in modes {
                let place = (mode.slot >> width.ilog2()) - places.len();
                let (entry, lane) = (&mut batch[place], mode.slot % QUAD);
                entry.0[lane] = symbol(mode.waves).to_bits();
                if mode.waves == [0; 3] {
                    mean = Some((mode.slot, mode.multiplicity));
                } else {
                    entry.1[lane] = (mode.weight as f32).to_bits();
                }
            }
            places.extend(batch.iter().map(|&entry| {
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
            sign * layout.ranks.max(
                own.fold(f64::NEG_INFINITY, |most, value| if value > most { value } else { most }),
            )
        });
        Self { layout, places, values, weights, range, mean }
    }

    /// The entries, end to end.
    pub(crate) fn values(&self) -> &[f64] {
        self.values.as_flattened()
    }

    #[inline]
    pub(crate) fn places(&self, cells: Range<usize>) -> Places<'_> {
        match self.layout.is_real() {
            false => Places::Shared(&self.places[cells]),
            true => Places::Split(&self.places.as_chunks().0[cells]),
        }
    }

    /// The index among [`Self::values`] that serves `slot`.
    #[inline]
    pub(crate) fn index(&self, slot: usize) -> usize {
        let place = if self.layout.is_real() { slot / QUAD } else { slot / CELL };
        QUAD * self.places[place] as usize + slot % QUAD
    }

    /// Multiplies each slot of one component by a `function` of the law there.
    pub(crate) fn apply<R: Real>(
        &self,
        mut slots: ArrayViewMut1<'_, R>,
        function: impl Fn(f64) -> f64,
    ) {
        for (slot, value) in slots.iter_mut().enumerate() {
            *value = R::of(value.widen() * function(self.values()[self.index(slot)]));
        }
    }

    /// The coefficient of k = 0 in one component, and the law there. Other ranks give zeros.
    pub(crate) fn mean<R: Real>(&self, slots: ArrayView1<'_, R>) -> [f64; 2] {
        let mean = |(slot, multiplicity): (usize, f64)| {
            [slots[slot].widen() / multiplicity, self.values()[self.index(slot)]]
        };
        self.mean.map_or([0.0; 2], mean)
    }

    /// Sums `terms`(law, a, b) over this rank's slots of two components, but for k = 0. If the terms
    /// are quadratic in the slots a and b, these are means over the box.
    #[inline]
    pub(crate) fn sum<R: Real, const N: usize>(
        &self,
        components: [ArrayView1<'_, R>; 2],
        terms: impl Fn(f64, f64, f64) -> [f64; N],
    ) -> [f64; N] {
        let [a, b] = components
            .map(|slots| slots.to_slice().expect("spectra are contiguous").as_chunks::<QUAD>().0);
        let halving = u32::from(!self.layout.is_real());
        let sums = dispatch!(Level::new(), _ => {
            let mut sums = [[0.0; QUAD]; N];
            for (half, (a, b)) in a.iter().zip(b).enumerate() {
                let place = self.places[half >> halving] as usize;
                let (values, weights) = (self.values[place], self.weights[place]);
                for lane in 0..QUAD {
                    let terms = terms(values[lane], a[lane].widen(), b[lane].widen());
                    for index in 0..N {
                        sums[index][lane] += f64::from(weights[lane]) * terms[index];
                    }
                }
            }
            sums
        });
        sums.map(|lanes| lanes.iter().sum())
    }

    /// As [`Self::sum`], but with k = 0, and over all ranks.
    pub(crate) fn total<R: Real, const N: usize>(
        &self,
        components: [ArrayView1<'_, R>; 2],
        terms: impl Fn(f64, f64, f64) -> [f64; N],
    ) -> [f64; N] {
        let [[a, law], [b, _]] = components.map(|slots| self.mean(slots));
        let (of_mean, rest) = (terms(law, a, b), self.sum(components, &terms));
        self.layout.ranks.sum(from_fn(|index| of_mean[index] + rest[index]))
    }
}

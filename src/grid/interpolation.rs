//! The value of a series at one position, in a few operations for each mode.

use std::f64::consts::SQRT_2;

use num_complex::Complex64;

use super::{Grid, Spectra, add_real};
use crate::error::{Result, require};
use crate::fourier::{Basis, Layout, Spectrum};
use crate::value::quad::QUAD;
use crate::value::{Real, Value, from_components};

/// So many neighbouring waves share one sine and cosine.
const STRIDE: usize = 64;

/// For each slot of a real part, or of a real mode, where to find its factors. Listing the modes
/// takes as long as several steps, so this is kept.
pub(super) struct Term {
    slot: u32,
    /// Places in the tables of [`factors`], for the axes 0 and 1 and for axis 2.
    outer: [u32; 2],
    inner: u32,
    weight: f32,
}

fn terms(layout: &Layout) -> Vec<Term> {
    let mut terms = Vec::new();
    layout.for_each_mode(|mode| {
        let [first, second, inner] = [0, 1, 2].map(|a| (mode.waves[a] + reach(layout, a)) as u32);
        let weight = (mode.weight * mode.multiplicity) as f32;
        terms.push(Term { slot: mode.slot as u32, outer: [first, second], inner, weight });
    });
    terms
}

/// The most waves along `axis`.
fn reach(layout: &Layout, axis: usize) -> i64 {
    layout.alias(axis) as i64 / 2
}

/// The function of each count of waves, from the most negative on, where one wave has the `phase`.
fn factors(layout: &Layout, axis: usize, phase: f64) -> Vec<Complex64> {
    let (most, mut coarse) = (reach(layout, axis), Complex64::ONE);
    let fine: Vec<_> = (0..STRIDE).map(|waves| Complex64::cis(phase * waves as f64)).collect();
    let factor = |(index, waves): (usize, i64)| {
        if index % STRIDE == 0 {
            coarse = Complex64::cis(phase * waves as f64);
        }
        let (wave, is_nyquist) = (coarse * fine[index % STRIDE], layout.is_nyquist(axis, waves));
        let scale = if waves == 0 || is_nyquist { 1.0 } else { SQRT_2 };
        match layout.bases.map(|bases| bases[axis]) {
            None if is_nyquist => wave.re.into(),
            None => wave,
            Some(Basis::Sine) => (scale * wave.im).into(),
            Some(_) => (scale * if waves < 0 { -wave.im } else { wave.re }).into(),
        }
    };
    (-most..=most).enumerate().map(factor).collect()
}

impl<V: Value, const D: usize> Spectra<V, D> {
    /// u, with the ramp, and v.
    pub(crate) fn interpolate(
        &self,
        spectra: [Spectrum<'_, V::Real>; 2],
        position: [f64; D],
    ) -> Result<[V; 2]> {
        let (grid, layout) = (&self.grid, self.layout());
        require(
            "the length of a spectrum",
            spectra[0].ncols() as f64,
            spectra[0].ncols() >> 32 == 0,
            "below 2³²",
        )?;
        let offsets: [f64; D] = std::array::from_fn(|axis| position[axis] - grid.origin[axis]);
        for (axis, offset) in offsets.into_iter().enumerate() {
            let is_inside = (offset / grid.lengths[axis] - 0.5).abs() <= 0.5 + 1e-12;
            let is_periodic = grid.boundaries[axis].basis() == Basis::Periodic;
            require(
                "a coordinate",
                position[axis],
                is_periodic || is_inside,
                "finite, and between any walls",
            )?;
        }
        let phases = Grid::spread(
            std::array::from_fn::<_, D, _>(|a| grid.wavenumber([1; 3])[a] * offsets[a]),
            0.0,
        );
        let [first, second, last] = [0, 1, 2].map(|axis| factors(layout, axis, phases[axis]));
        let terms = self.terms.get_or_init(|| terms(layout));
        let mut sums = vec![[0.0; 2]; V::COMPONENTS];
        for (component, sums) in sums.iter_mut().enumerate() {
            let [u, v] = spectra
                .each_ref()
                .map(|field| field.row(component).to_slice().expect("spectra are contiguous"));
            // A real mode's factor is real, so it does not matter what stands for its imaginary part.
            let apart = if layout.bases.is_some() { 0 } else { QUAD };
            for &Term { slot, outer: [a, b], inner, weight } in terms {
                let factor = first[a as usize]
                    * second[b as usize]
                    * last[inner as usize]
                    * f64::from(weight);
                let term = |slots: &[V::Real]| {
                    factor.re * slots[slot as usize].widen()
                        - factor.im * slots[slot as usize + apart].widen()
                };
                *sums = [sums[0] + term(u), sums[1] + term(v)];
            }
            *sums = layout.ranks.sum(*sums);
        }
        let mut values: [V; 2] =
            [0, 1].map(|part| from_components(|index| Real::of(sums[index][part])));
        add_real(&mut values[0], grid.ramp_at(position));
        Ok(values)
    }
}

//! The value of a series at one position, in a few operations for each mode.

use std::f64::consts::SQRT_2;

use num_complex::Complex64;

use super::{Grid, Spectra, add_real};
use crate::error::{Result, require};
use crate::fourier::{Basis, Layout, Spectrum};
use crate::value::quad::QUAD;
use crate::value::{Real, Value, from_components};

/// In 1D so many neighbouring waves share an outer factor, so that the tables stay small.
const STRIDE: usize = 64;

/// For each slot of a real part, or of a real mode, where to find its two [`factors`]. Listing the
/// modes takes as long as several steps, so this is kept.
pub(super) struct Term {
    slot: u32,
    outer: u32,
    inner: u32,
    weight: f64,
}

fn terms(layout: &Layout) -> Vec<Term> {
    let mut terms = Vec::new();
    layout.for_each_mode(|mode| {
        let [a, b, c] = [0, 1, 2].map(|axis| (mode.waves[axis] + reach(layout, axis)) as u32);
        let [outer, inner] = if is_line(layout) {
            [c / STRIDE as u32, c % STRIDE as u32]
        } else {
            [a * (2 * reach(layout, 1) as u32 + 1) + b, c]
        };
        let is_plain =
            |axis: usize| mode.waves[axis] == 0 || layout.is_nyquist(axis, mode.waves[axis]);
        let real_axes = (0..3).filter(|&axis| layout.bases.is_some() && !is_plain(axis)).count();
        let weight = mode.weight * mode.multiplicity * SQRT_2.powi(real_axes as i32);
        terms.push(Term { slot: mode.slot as u32, outer, inner, weight });
    });
    terms
}

/// Whether the last axis is the only one, and has one kind of function: waves, cosines or sines.
fn is_line(layout: &Layout) -> bool {
    let is_mixed = layout.bases.is_some_and(|[.., last]| last == Basis::Periodic);
    reach(layout, 0) + reach(layout, 1) == 0 && !is_mixed
}

/// The most waves along `axis`.
fn reach(layout: &Layout, axis: usize) -> i64 {
    layout.alias(axis) as i64 / 2
}

/// The tables of outer and of inner factors, where one wave along each axis has these `phases`. A
/// real mode's function is the real part of a product of two.
fn factors(layout: &Layout, phases: [f64; 3]) -> [Vec<Complex64>; 2] {
    let waves = |axis: usize| -reach(layout, axis)..=reach(layout, axis);
    let wave = |axis: usize, waves: i64| Complex64::cis(phases[axis] * waves as f64);
    let basis = |axis: usize| layout.bases.map(|bases| bases[axis]);
    if is_line(layout) {
        let turn = if basis(2) == Some(Basis::Sine) { -Complex64::I } else { Complex64::ONE };
        let outer = waves(2).step_by(STRIDE).map(|waves| turn * wave(2, waves));
        return [outer.collect(), (0..STRIDE as i64).map(|waves| wave(2, waves)).collect()];
    }
    let [first, second, last] = [0, 1, 2].map(|axis| {
        let function = |waves: i64| match (basis(axis), wave(axis, waves)) {
            (None, wave) if layout.is_nyquist(axis, waves) => wave.re.into(),
            (None, wave) => wave,
            (Some(Basis::Sine), wave) => wave.im.into(),
            (Some(_), wave) => if waves < 0 { -wave.im } else { wave.re }.into(),
        };
        waves(axis).map(function).collect::<Vec<Complex64>>()
    });
    [first.iter().flat_map(|a| second.iter().map(move |b| a * b)).collect(), last]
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
        let [outers, inners] = factors(layout, phases);
        let terms = self.terms.get_or_init(|| terms(layout));
        let mut sums = vec![[0.0; 2]; V::COMPONENTS];
        for (component, sums) in sums.iter_mut().enumerate() {
            let [u, v] = spectra
                .each_ref()
                .map(|field| field.row(component).to_slice().expect("spectra are contiguous"));
            let mut own = [0.0; 2];
            for &Term { slot, outer, inner, weight } in terms {
                let (factor, slot) =
                    (outers[outer as usize] * inners[inner as usize], slot as usize);
                let term = |slots: &[V::Real]| match layout.bases {
                    None => {
                        factor.re * slots[slot].widen() - factor.im * slots[slot + QUAD].widen()
                    }
                    Some(_) => factor.re * slots[slot].widen(),
                };
                own = [own[0] + weight * term(u), own[1] + weight * term(v)];
            }
            *sums = layout.ranks.sum(own);
        }
        let mut values: [V; 2] =
            [0, 1].map(|part| from_components(|index| Real::of(sums[index][part])));
        add_real(&mut values[0], grid.ramp_at(position));
        Ok(values)
    }
}

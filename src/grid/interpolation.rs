//! The value of a series at one position, in a few operations for each mode.

use std::array::from_fn;

use num_complex::Complex64;

use super::Spectra;
use crate::error::{Result, require};
use crate::fourier::{Layout, Spectrum};
use crate::value::Real;
use crate::value::quad::QUAD;

/// In 1D so many neighbouring waves share an outer factor, so that the tables stay small.
const STRIDE: usize = 64;

/// For each slot of a real part, or of a real mode, where to find its two [`factors`]. Listing the
/// modes takes as long as several steps, so this is kept.
pub(super) struct Summand {
    slot: u32,
    outer: u32,
    inner: u32,
    weight: f64,
}

fn summands(layout: &Layout) -> Vec<Summand> {
    let (mut summands, is_line) = (Vec::new(), phase_of_line(layout).is_some());
    layout.for_each_mode(|mode| {
        let [a, b, c] = from_fn(|axis| (mode.waves[axis] + reach(layout, axis)) as u32);
        let [outer, inner] = if is_line {
            [c / STRIDE as u32, c % STRIDE as u32]
        } else {
            [a * (2 * reach(layout, 1) as u32 + 1) + b, c]
        };
        let amplitude: f64 =
            (0..3).map(|axis| layout.bases[axis].amplitude(mode.waves[axis])).product();
        summands.push(Summand {
            slot: mode.slot as u32,
            outer,
            inner,
            weight: mode.weight * mode.multiplicity * amplitude,
        });
    });
    summands
}

/// The last axis's common phase, if that axis is the only one.
fn phase_of_line(layout: &Layout) -> Option<Complex64> {
    layout.bases[2].common_phase().filter(|_| reach(layout, 0) + reach(layout, 1) == 0)
}

/// The most waves along `axis`.
fn reach(layout: &Layout, axis: usize) -> i64 {
    layout.bases[axis].alias() as i64 / 2
}

/// The tables of outer and of inner factors, where one wave along each axis has these `phases`. A
/// real mode's function is the real part of a product of two.
fn factors(layout: &Layout, phases: [f64; 3]) -> [Vec<Complex64>; 2] {
    let waves = |axis: usize| -reach(layout, axis)..=reach(layout, axis);
    if let Some(common) = phase_of_line(layout) {
        let wave = |waves: i64| Complex64::cis(phases[2] * waves as f64);
        let outer = waves(2).step_by(STRIDE).map(|waves| common * wave(waves));
        return [outer.collect(), (0..STRIDE as i64).map(wave).collect()];
    }
    let [first, second, last]: [Vec<Complex64>; 3] = from_fn(|axis| {
        waves(axis).map(|waves| layout.bases[axis].function(waves, phases[axis])).collect()
    });
    [first.iter().flat_map(|a| second.iter().map(move |b| a * b)).collect(), last]
}

impl<R: Real> Spectra<R> {
    /// The components of two fields on one grid at `position`.
    pub(crate) fn interpolate(
        fields: [(&Self, Spectrum<'_, R>); 2],
        position: &[f64],
    ) -> Result<[Vec<R>; 2]> {
        let (Self { domain, summands: known, value, .. }, layout) =
            (fields[0].0, fields[0].0.layout());
        let slots = fields[0].1.ncols();
        require("the length of a spectrum", slots as f64, slots >> 32 == 0, "below 2³²")?;
        domain.with_each(position, |axis, x| {
            let is_inside = ((x - axis.origin) / axis.length - 0.5).abs() <= 0.5 + 1e-12;
            require(
                "a coordinate",
                x,
                axis.boundary.ends().is_none() || is_inside,
                "finite, and between any walls",
            )
        })?;
        let (position, units) = (
            from_fn(|axis| position.get(axis).copied().unwrap_or(0.0)),
            domain.wavenumbers()([1; 3]),
        );
        let [outers, inners] = factors(
            layout,
            domain.spread(from_fn(|a| units[a] * (position[a] - domain.axes[a].origin))),
        );
        let (summands, is_real) = (known.get_or_init(|| summands(layout)), layout.is_real());
        let spectra = fields.map(|(spectra, spectrum)| spectra.with_curve(spectrum));
        let mut values = [Vec::new(), Vec::new()];
        for component in 0..value.components() {
            let [u, v] = spectra
                .each_ref()
                .map(|field| field.row(component).to_slice().expect("spectra are contiguous"));
            let mut own = [0.0; 2];
            for &Summand { slot, outer, inner, weight } in summands {
                let (factor, slot) =
                    (outers[outer as usize] * inners[inner as usize], slot as usize);
                let term = |slots: &[R]| {
                    factor.re * slots[slot].widen()
                        - if is_real { 0.0 } else { factor.im * slots[slot + QUAD].widen() }
                };
                own = [own[0] + weight * term(u), own[1] + weight * term(v)];
            }
            for ((values, sum), (spectra, _)) in
                values.iter_mut().zip(layout.ranks.sum(own)).zip(fields)
            {
                let ramp = if component % value.parts() == 0 {
                    spectra.background.ramp.at(domain, position)
                } else {
                    0.0
                };
                values.push(R::of(sum + ramp));
            }
        }
        Ok(values)
    }
}

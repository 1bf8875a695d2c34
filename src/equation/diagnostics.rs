//! The quantities that the equation conserves.

use std::array::from_fn;

use super::{Collocation, Discrete};
use crate::error::{Result, finite_result};
use crate::fourier::{Capacity, Spectrum};
use crate::nonlinearity::Term;
use crate::value::{Real, Value, epsilon};

/// The parts of the energy.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Energy {
    /// ∫ |v|²/2.
    pub kinetic: f64,
    /// ∫ |∇u|²/2, or what the dispersion law puts in its place.
    pub gradient: f64,
    /// ∫ m²|u|²/2 + V(u).
    pub potential: f64,
}

impl Energy {
    /// The sum of the parts.
    pub fn total(&self) -> f64 {
        self.kinetic + self.gradient + self.potential
    }
}

type Spectra<'a, V> = [Spectrum<'a, <V as Value>::Real>; 2];

impl<V: Value, const D: usize> Discrete<V, D> {
    pub(crate) fn energy(&self, [u, v]: Spectra<'_, V>, time: f64) -> Result<Energy> {
        let Collocation { kernel, transform, .. } = &*self.collocation;
        if !kernel.provides(Term::Potential) {
            return Err(Term::Potential.missing("the energy"));
        }
        let mut workspace = transform.workspace(Capacity::ONE_FIELD)?;
        let (mean, _) =
            self.collocation.tally(&mut workspace, u, time, |piece, u, [values, ..], tally| {
                kernel.evaluate(Term::Potential, piece, [u; 3], values);
                tally.sum += values.iter().map(|value| value.widen()).sum::<f64>();
            });
        let [kinetic, gradient, from_mass] = self.flow.energy_parts(u, v);
        let energy =
            Energy { kinetic, gradient, potential: from_mass + self.grid().volume() * mean };
        finite_result("the energy", energy.total()).map(|_| energy)
    }

    pub(crate) fn short_wave_share(&self, [u, v]: Spectra<'_, V>) -> f64 {
        let (grid, sampling) = (self.grid(), self.collocation.transform.sampling);
        let driven = sampling.cutoff.unwrap_or(grid.layout().shape.map(|points| points / 2));
        let mut sums = [0.0; 3];
        self.spectra.layout().for_each_mode(|mode| {
            let stiffness = self.equation.symbol(grid.wavenumber(mode.waves)).abs();
            let energy = mode.power(v) + (stiffness + self.flow.mass_squared()) * mode.power(u);
            let is_short =
                (0..3).any(|a| 3 * mode.waves[a].unsigned_abs() as usize > 2 * driven[a]);
            sums[usize::from(is_short)] += energy;
            sums[2] += mode.power(u);
        });
        let [long, short, power] = grid.ranks().sum(sums);
        // A constant field has no energy but that of round-off, which is no sign of a coarse grid.
        let floor = epsilon::<V::Real>() * power * self.flow.symbols.range[1].abs();
        short / (long + short).max(floor).max(f64::MIN_POSITIVE)
    }

    /// −∫ v·∇u.
    pub(crate) fn momentum(&self, [u, v]: Spectra<'_, V>) -> Result<[f64; D]> {
        let (grid, mut sums) = (self.grid(), [0.0; D]);
        self.spectra.layout().for_each_mode(|mode| {
            for (axis, sum) in sums.iter_mut().enumerate() {
                let derivative =
                    grid.derivative_symbol(mode.waves, from_fn(|a| u32::from(a == axis)));
                *sum -= grid.volume() * (derivative * mode.overlap(v, u)).re;
            }
        });
        let momentum = grid.ranks().sum(sums);
        finite_result("the momentum", momentum.iter().sum()).map(|_| momentum)
    }

    /// ∫ u₁v₂ − u₂v₁, for a field of two real components.
    pub(crate) fn charge(&self, [u, v]: Spectra<'_, V>) -> Result<f64> {
        let [(u1, u2), (v1, v2)] = [u, v].map(|field| field.split_at(ndarray::Axis(0), 1));
        let (grid, mut sum) = (self.grid(), 0.0);
        self.spectra
            .layout()
            .for_each_mode(|mode| sum += (mode.overlap(u1, v2) - mode.overlap(u2, v1)).re);
        finite_result("the charge", grid.volume() * grid.ranks().sum([sum])[0])
    }
}

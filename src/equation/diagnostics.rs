//! The quantities that the equation conserves.

use std::array::from_fn;

use std::sync::PoisonError;

use bytemuck::cast_slice;

use super::Discrete;
use super::discrete::State;
use crate::error::{Result, finite_result};
use crate::fourier::Capacity;
use crate::nonlinearity::Term;
use crate::value::{Real, Value, components, dot, epsilon};

/// A workspace up to this size is kept. A larger one costs little to make, beside its transform.
const KEPT_BYTES: f64 = 32e6;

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

impl<V: Value, const D: usize> Discrete<V, D> {
    fn require_potential(&self) -> Result<()> {
        if self.plain.provided.has(Term::Potential) {
            Ok(())
        } else {
            Err(Term::Potential.missing("the energy"))
        }
    }

    pub(crate) fn energy(&self, state: State<'_, V>, time: f64) -> Result<Energy> {
        self.require_potential()?;
        let (collocation, transform) = (&self.collocation, &self.collocation.transform);
        let idle = || self.idle_workspace.lock().unwrap_or_else(PoisonError::into_inner);
        let kept = idle().take();
        let mut workspace = kept.map_or_else(|| transform.workspace(Capacity::ONE_FIELD), Ok)?;
        let (mean, _) =
            collocation.tally(&mut workspace, state[0], time, |piece, u, [values, ..], tally| {
                collocation.evaluate(Term::Potential, piece, [u; 3], values);
                tally.sum += sum(values);
            });
        // Making one is collective, so ranks must not differ in having one.
        if self.grid().ranks().count == 1
            && transform.workspace_bytes(Capacity::ONE_FIELD) <= KEPT_BYTES
        {
            *idle() = Some(workspace);
        }
        let mut energy =
            Energy { kinetic: 0.0, gradient: 0.0, potential: self.grid().volume() * mean };
        for [kinetic, gradient, from_mass] in
            (0..V::COMPONENTS).map(|index| self.quadratic_energies(state, index))
        {
            energy.kinetic += kinetic;
            energy.gradient += gradient;
            energy.potential += from_mass;
        }
        finite_result("the energy", energy.total()).map(|_| energy)
    }

    /// This rank's values, in row order.
    pub(crate) fn energy_density(&self, [w, v]: State<'_, V>, time: f64) -> Result<Vec<f64>> {
        self.require_potential()?;
        let u = self.u(w)?;
        let potential = self.plain.swept(Term::Potential, (cast_slice(&u), u.len()), time);
        let mut density: Vec<f64> =
            potential.iter().step_by(V::COMPONENTS).map(|value| value.widen()).collect();
        let mut add_half = |a: &[V], b: &[V], weight: &dyn Fn(usize) -> f64| {
            for (density, (a, b)) in density.iter_mut().zip(a.iter().zip(b)) {
                let term =
                    |at: usize| weight(at) * components(a)[at].widen() * components(b)[at].widen();
                *density += (0..V::COMPONENTS).map(term).sum::<f64>() / 2.0;
            }
        };
        add_half(&u, &u, &|index| self.equation.mass(index).powi(2));
        let v = self.v(v)?;
        add_half(&v, &v, &|_| 1.0);
        if self.equation.dispersion.is_some() {
            let mut spectrum = self.with_curve(w).into_owned();
            for (index, slots) in spectrum.outer_iter_mut().enumerate() {
                self.frequencies.of(index).0.symbols.apply(slots, |law| law);
            }
            add_half(&u, &self.spectra.points(spectrum.view())?, &|_| 1.0);
        } else {
            for axis in 0..D {
                let slope =
                    self.spectra.derivative(self.with_curve(w).into_owned(), along(axis))?;
                add_half(&slope, &slope, &|_| 1.0);
            }
        }
        finite_result("the energy", self.grid().ranks().sum([sum(&density)])[0]).map(|_| density)
    }

    pub(crate) fn short_wave_share(&self, [w, v]: State<'_, V>) -> f64 {
        let (layout, sampling) = (self.spectra.layout(), self.collocation.transform.sampling);
        let driven = sampling.cutoff.unwrap_or(from_fn(|axis| layout.alias(axis) / 2));
        let mut sums = [0.0; 3];
        for index in 0..V::COMPONENTS {
            let (branch, _) = self.frequencies.of(index);
            layout.for_each_mode(|mode| {
                let stiffness = branch.symbols.values()[branch.symbols.index(mode.slot)].abs()
                    + branch.mass_squared;
                let [of_w, of_v] =
                    [w, v].map(|field| mode.weight * mode.get(field, index).norm_sqr());
                let is_short = (0..3).any(|a| {
                    layout.shape[a] > 1 && 3 * mode.waves[a].unsigned_abs() as usize > 2 * driven[a]
                });
                sums[usize::from(is_short)] += of_v + stiffness * of_w;
                sums[2] += of_w;
            });
        }
        let [long, short, power] = layout.ranks.sum(sums);
        // A constant field has no energy but that of round-off, which is no sign of a coarse grid.
        let squares = power
            + self
                .grid()
                .boundaries()
                .map(|b| b.ramp())
                .as_flattened()
                .iter()
                .map(|end| end * end)
                .sum::<f64>();
        let floor = epsilon::<V::Real>() * squares * self.frequencies.range(0.0)[1].abs();
        short / (long + short).max(floor).max(f64::MIN_POSITIVE)
    }

    /// −∫ v·∇u.
    pub(crate) fn momentum(&self, [w, v]: State<'_, V>) -> Result<[f64; D]> {
        let (grid, layout, mut sums) = (self.grid(), self.spectra.layout(), [0.0; D]);
        if layout.bases.is_none() && !grid.has_ramp() {
            layout.for_each_mode(|mode| {
                for (axis, sum) in sums.iter_mut().enumerate() {
                    *sum -= (grid.derivative_symbol(layout, mode.waves, along(axis))
                        * mode.overlap(v, w))
                    .re;
                }
            });
        } else {
            let v = self.v(v)?;
            for (axis, sum) in sums.iter_mut().enumerate() {
                let slope =
                    self.spectra.derivative(self.with_curve(w).into_owned(), along(axis))?;
                *sum -= v.iter().zip(slope).map(|(v, slope)| dot(*v, slope).widen()).sum::<f64>()
                    / layout.points() as f64;
            }
        }
        let momentum = grid.ranks().sum(sums).map(|mean| grid.volume() * mean);
        finite_result("the momentum", momentum.iter().sum()).map(|_| momentum)
    }

    /// ∫ u₁v₂ − u₂v₁, for a field of two real components.
    pub(crate) fn charge(&self, [w, v]: State<'_, V>) -> Result<f64> {
        let (grid, mut u) = (self.grid(), self.with_curve(w));
        if grid.has_ramp() {
            self.spectra.homogeneous().analyse_into(grid.view(&self.u(w)?), u.view_mut())?;
        }
        let symbols = &self.frequencies.of(0).0.symbols;
        let mean = |a: usize, b: usize| symbols.total([u.row(a), v.row(b)], |_, u, v| [u * v])[0];
        finite_result("the charge", grid.volume() * (mean(0, 1) - mean(1, 0)))
    }
}

/// The orders of a first derivative.
fn along<const D: usize>(axis: usize) -> [u32; D] {
    from_fn(|other| u32::from(other == axis))
}

/// In several lanes, which need not wait for each other.
fn sum<R: Real>(values: &[R]) -> f64 {
    let ((groups, rest), mut lanes) = (values.as_chunks::<8>(), [0.0; 8]);
    groups.iter().for_each(|group| lanes = from_fn(|lane| lanes[lane] + group[lane].widen()));
    lanes.into_iter().chain(rest.iter().map(|value| value.widen())).sum()
}

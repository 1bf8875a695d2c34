//! The quantities that the equation conserves.

use std::array::from_fn;
use std::sync::PoisonError;

use super::Discrete;
use super::discrete::State;
use crate::error::{Result, finite_result};
use crate::fourier::Capacity;
use crate::nonlinearity::Term;
use crate::value::{Real, epsilon};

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

impl<R: Real> Discrete<R> {
    fn require_potential(&self) -> Result<()> {
        if self.plain.provided.has(Term::Potential) {
            Ok(())
        } else {
            Err(Term::Potential.missing("the energy"))
        }
    }

    pub(crate) fn energy(&self, state: State<'_, R>, time: f64) -> Result<Energy> {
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
        if self.domain().ranks.count == 1
            && transform.workspace_bytes(Capacity::ONE_FIELD) <= KEPT_BYTES
        {
            *idle() = Some(workspace);
        }
        let mut energy =
            Energy { kinetic: 0.0, gradient: 0.0, potential: self.domain().volume() * mean };
        for [kinetic, gradient, from_mass] in self.quadratic_energies(state)? {
            energy.kinetic += kinetic;
            energy.gradient += gradient;
            energy.potential += from_mass;
        }
        finite_result("the energy", energy.total()).map(|_| energy)
    }

    /// This rank's values, in row order.
    pub(crate) fn energy_density(
        &self,
        state @ [w, _]: State<'_, R>,
        time: f64,
    ) -> Result<Vec<f64>> {
        self.require_potential()?;
        let ([u, v], count, spectra) = (self.fields(state)?, self.components(), &self.spectra[0]);
        let potential = self.plain.swept(Term::Potential, &u, time);
        let mut density: Vec<f64> =
            potential.iter().step_by(count).map(|value| value.widen()).collect();
        let mut add_half = |a: &[R], b: &[R], weight: &dyn Fn(usize) -> f64| {
            for (at, (a, b)) in a.iter().zip(b).enumerate() {
                density[at / count] += weight(at % count) * a.widen() * b.widen() / 2.0;
            }
        };
        add_half(&u, &u, &|index| self.equation.mass(index).powi(2));
        add_half(&v, &v, &|_| 1.0);
        if self.equation.dispersion.is_some() {
            let mut spectrum = spectra.with_curve(w).into_owned();
            for (index, slots) in spectrum.outer_iter_mut().enumerate() {
                self.flow.of(index).0.symbols.apply(slots, |law| law);
            }
            add_half(&u, &spectra.bare().points(spectrum.view())?, &|_| 1.0);
        }
        for axis in (0..self.domain().count).filter(|_| self.equation.dispersion.is_none()) {
            // The top mode's slope vanishes at the points, but not between them.
            for slope in [spectra.derivative(w, along(axis))?, spectra.hidden_slope(w, axis)?] {
                add_half(&slope, &slope, &|_| 1.0);
            }
        }
        finite_result("the energy", self.domain().ranks.sum([sum(&density)])[0]).map(|_| density)
    }

    pub(crate) fn short_wave_share(&self, [w, v]: State<'_, R>) -> f64 {
        let (layout, sampling) = (self.spectra[0].layout(), self.collocation.transform.sampling);
        let driven = sampling.cutoff.unwrap_or(layout.bases.map(|basis| basis.alias() / 2));
        let (mut sums, unit) = ([0.0; 3], self.spectra[0].unit(w).max(self.spectra[1].unit(v)));
        for index in 0..self.components() {
            let (branch, _) = self.flow.of(index);
            layout.for_each_mode(|mode| {
                let stiffness = branch.symbols.values()[branch.symbols.index(mode.slot)].abs()
                    + branch.mass_squared;
                let [of_w, of_v] =
                    [w, v].map(|field| mode.weight * (mode.get(field, index) / unit).norm_sqr());
                let is_short = (0..3).any(|a| {
                    layout.shape[a] > 1 && 3 * mode.waves[a].unsigned_abs() as usize > 2 * driven[a]
                });
                sums[usize::from(is_short)] += of_v + stiffness * of_w;
                sums[2] += of_w;
            });
        }
        let [long, short, power] = layout.ranks.sum(sums);
        // A constant field has no energy but that of round-off, which is no sign of a coarse grid.
        let (domain, ramp) = (self.domain(), self.spectra[0].background.ramp);
        let corners = [0.0, 1.0].map(|share| {
            ramp.at(domain, domain.axes.map(|axis| axis.origin + share * axis.length))
        });
        let squares = power + (corners[0] / unit).powi(2) + (corners[1] / unit).powi(2);
        let floor = epsilon::<R>() * squares * self.flow.range(0.0)[1].abs();
        short / (long + short).max(floor).max(f64::MIN_POSITIVE)
    }

    /// −∫ v·∇u.
    pub(crate) fn momentum(&self, [w, v]: State<'_, R>) -> Result<Vec<f64>> {
        let (domain, layout, mut momentum) = (self.domain(), self.spectra[0].layout(), Vec::new());
        let rates = (layout.is_real() || domain.has_ramp())
            .then(|| self.spectra[1].points(v))
            .transpose()?;
        for orders in (0..domain.count).map(along) {
            let (symbol, mut mean) = (domain.derivative_symbol(orders), 0.0);
            match &rates {
                None => layout
                    .for_each_mode(|mode| mean += (symbol(mode.waves) * mode.overlap(v, w)).re),
                Some(v) => {
                    let terms = v
                        .iter()
                        .zip(self.spectra[0].derivative(w, orders)?)
                        .map(|(v, slope)| v.widen() * slope.widen());
                    mean = terms.sum::<f64>() / layout.points() as f64;
                }
            }
            momentum.push(finite_result(
                "the momentum",
                0.0 - domain.volume() * domain.ranks.sum([mean])[0],
            )?);
        }
        Ok(momentum)
    }

    /// ∫ u₁v₂ − u₂v₁, for a field of two real components.
    pub(crate) fn charge(&self, state: State<'_, R>) -> Result<f64> {
        let whole = self.collocation.has_background().then(|| {
            self.fields(state).and_then(|[u, v]| self.spectra[0].bare().analyse_pair([&u, &v]))
        });
        let whole = whole.transpose()?;
        let [u, v] = [0, 1]
            .map(|part| whole.as_ref().map_or(state[part].reborrow(), |whole| whole[part].view()));
        let symbols = &self.flow.of(0).0.symbols;
        let mean = |a: usize, b: usize| symbols.total([u.row(a), v.row(b)], |_, u, v| [u * v])[0];
        finite_result("the charge", self.domain().volume() * (mean(0, 1) - mean(1, 0)))
    }
}

/// The orders of a first derivative.
fn along(axis: usize) -> [u32; 3] {
    from_fn(|other| u32::from(other == axis))
}

/// In several lanes, which need not wait for each other.
fn sum<R: Real>(values: &[R]) -> f64 {
    let ((groups, rest), mut lanes) = (values.as_chunks::<8>(), [0.0; 8]);
    groups.iter().for_each(|group| lanes = from_fn(|lane| lanes[lane] + group[lane].widen()));
    lanes.into_iter().chain(rest.iter().map(|value| value.widen())).sum()
}

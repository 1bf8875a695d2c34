//! Means, variances and energies of each component.

use super::Discrete;
use super::discrete::State;
use crate::error::{Result, finite_result};
use crate::grid::squared_norm;
use crate::value::{Real, Value, components};

/// One real component of a field, over the whole box. ⟨·⟩ is the mean over the points.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Statistics {
    /// ⟨u⟩.
    pub mean_u: f64,
    /// ⟨v⟩.
    pub mean_v: f64,
    /// ⟨u²⟩ − ⟨u⟩².
    pub variance_u: f64,
    /// ⟨v²⟩ − ⟨v⟩².
    pub variance_v: f64,
    /// ⟨uv⟩ − ⟨u⟩⟨v⟩.
    pub covariance: f64,
    /// ∫ v²/2.
    pub kinetic_energy: f64,
    /// ∫ |∇u|²/2, or what the dispersion law puts in its place.
    pub gradient_energy: f64,
    /// ∫ m²u²/2.
    pub mass_energy: f64,
}

impl<V: Value, const D: usize> Discrete<V, D> {
    pub(crate) fn statistics(&self, state @ [w, v]: State<'_, V>) -> Result<Vec<Statistics>> {
        let grid = self.grid();
        let is_spectral = !grid.has_ramp() && !grid.has_fixed_walls();
        let points = if is_spectral { None } else { Some([self.u(w)?, self.v(v)?]) };
        let of_component = |index: usize| {
            let [mean_u, mean_v, variance_u, variance_v, covariance] = match &points {
                Some(fields) => self.moments_on_points(fields, index),
                None => {
                    let (symbols, rows) =
                        (&self.frequencies.of(index).0.symbols, [w.row(index), v.row(index)]);
                    let [uu, vv, uv] = symbols.sum(rows, |_, u, v| [u * u, v * v, u * v]);
                    grid.ranks().sum([
                        symbols.mean(rows[0])[0],
                        symbols.mean(rows[1])[0],
                        uu,
                        vv,
                        uv,
                    ])
                }
            };
            let [kinetic_energy, gradient_energy, mass_energy] =
                self.quadratic_energies(state, index);
            finite_result(
                "a variance",
                variance_u + variance_v + kinetic_energy + gradient_energy + mass_energy,
            )?;
            Ok(Statistics {
                mean_u,
                mean_v,
                variance_u,
                variance_v,
                covariance,
                kinetic_energy,
                gradient_energy,
                mass_energy,
            })
        };
        (0..V::COMPONENTS).map(of_component).collect()
    }

    fn moments_on_points(&self, [u, v]: &[Vec<V>; 2], index: usize) -> [f64; 5] {
        let mean = |term: &dyn Fn(f64, f64) -> f64| {
            let terms = u
                .iter()
                .zip(v)
                .map(|(u, v)| term(components(u)[index].widen(), components(v)[index].widen()));
            self.grid().ranks().sum([terms.sum()])[0] / self.spectra.layout().points() as f64
        };
        let (a, b) = (mean(&|u, _| u), mean(&|_, v| v));
        [
            a,
            b,
            mean(&|u, _| (u - a).powi(2)),
            mean(&|_, v| (v - b).powi(2)),
            mean(&|u, v| (u - a) * (v - b)),
        ]
    }

    /// One component's energy from v, from the dispersion law and from the mass.
    pub(super) fn quadratic_energies(&self, [w, v]: State<'_, V>, index: usize) -> [f64; 3] {
        let (branch, w) = (self.frequencies.of(index).0, w.row(index));
        let [kinetic, mut gradient, mut square] =
            branch.symbols.total([w, v.row(index)], |law, w, v| [v * v, law * w * w, w * w]);
        if V::is_real_part(index) {
            gradient += squared_norm(self.grid().ramp_slopes());
        }
        if let Some(curve) = &self.curve {
            // With u = w + ramp + c, ∫|∇u|² is ∫|∇w|² + |∇ramp|² − (2w + c)Δb.
            let mean = |a, b| branch.symbols.total([a, b], |_, a, b| [a * b])[0];
            let (c, b, source) =
                (curve.spectrum.row(index), curve.whole.row(index), curve.source.row(index));
            let times_laplacian = |a| mean(a, source) + branch.mass_squared * mean(a, b);
            gradient -= 2.0 * times_laplacian(w.reborrow()) + times_laplacian(c);
            square += 2.0 * mean(w.reborrow(), b) + mean(b, b);
        }
        let from_mass = if branch.mass_squared == 0.0 { 0.0 } else { branch.mass_squared * square };
        [kinetic, gradient, from_mass].map(|mean| self.grid().volume() * mean / 2.0)
    }
}

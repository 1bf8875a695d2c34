//! Means, variances and energies of each component.

use super::Discrete;
use super::discrete::State;
use crate::error::{Result, finite_result};
use crate::value::Real;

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

impl<R: Real> Discrete<R> {
    pub(crate) fn statistics(&self, state @ [w, v]: State<'_, R>) -> Result<Vec<Statistics>> {
        let grid = self.domain();
        let is_spectral =
            !grid.has_ramp() && !grid.has_fixed_walls() && !self.collocation.has_background();
        let points = if is_spectral { None } else { Some(self.fields(state)?) };
        let energies = self.quadratic_energies(state)?;
        let of_component = |index: usize| {
            let [mean_u, mean_v, variance_u, variance_v, covariance] = match &points {
                Some(fields) => self.moments_on_points(fields, index),
                None => {
                    let (symbols, rows) =
                        (&self.flow.of(index).0.symbols, [w.row(index), v.row(index)]);
                    let [uu, vv, uv] = symbols.sum(rows, |_, u, v| [u * u, v * v, u * v]);
                    grid.ranks.sum([symbols.mean(rows[0])[0], symbols.mean(rows[1])[0], uu, vv, uv])
                }
            };
            let [kinetic_energy, gradient_energy, mass_energy] = energies[index];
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
        (0..self.components()).map(of_component).collect()
    }

    fn moments_on_points(&self, [u, v]: &[Vec<R>; 2], index: usize) -> [f64; 5] {
        let mean = |term: &dyn Fn(f64, f64) -> f64| {
            let terms = u
                .iter()
                .zip(v)
                .skip(index)
                .step_by(self.components())
                .map(|(u, v)| term(u.widen(), v.widen()));
            self.domain().ranks.sum([terms.sum()])[0] / self.spectra[0].layout().points() as f64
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

    /// Each component's energy from v, from the dispersion law and from the mass.
    pub(super) fn quadratic_energies(&self, state: State<'_, R>) -> Result<Vec<[f64; 3]>> {
        let (domain, components) = (self.domain(), 0..self.components());
        let means: Vec<[f64; 3]> = if domain.has_slopes() || self.equation.is_driven() {
            // The spectra do not tell u at such a wall, where integration by parts would need it.
            let ([u, v], slope) =
                (self.fields(state)?, self.spectra[0].derivative(state[0], [1, 0, 0])?);
            let squares = |field: &[R], index| {
                field
                    .iter()
                    .skip(index)
                    .step_by(self.components())
                    .map(|x| x.widen().powi(2))
                    .sum::<f64>()
            };
            components
                .map(|index| {
                    [&v, &slope, &u].map(|field| squares(field, index) / domain.own_points() as f64)
                })
                .collect()
        } else {
            components.map(|index| self.mean_squares(state, index)).collect()
        };
        let energies = means.into_iter().enumerate().map(|(index, [kinetic, gradient, square])| {
            let mass_squared = self.flow.of(index).0.mass_squared;
            let from_mass = if mass_squared == 0.0 { 0.0 } else { mass_squared * square };
            [kinetic, gradient, from_mass].map(|mean| domain.volume() * mean / 2.0)
        });
        Ok(energies.collect())
    }

    /// Those of the flow, with the background.
    fn mean_squares(&self, state: State<'_, R>, index: usize) -> [f64; 3] {
        let (branch, background, w) =
            (self.flow.of(index).0, &self.spectra[0].background, state[0].row(index));
        let [kinetic, mut gradient, mut square] = self.flow.mean_squares(state, index);
        if index.is_multiple_of(self.equation.value.parts()) {
            gradient += background.ramp.squared_slope();
        }
        if let (Some(curve), Some([b, source])) = (&background.curve, self.curvature.as_deref()) {
            // With u = w + ramp + c, ∫|∇u|² is ∫|∇w|² + |∇ramp|² − (2w + c)Δb.
            let mean = |a, b| branch.symbols.total([a, b], |_, a, b| [a * b])[0];
            let (c, b, source) = (curve.row(index), b.row(index), source.row(index));
            let times_laplacian = |a| mean(a, source) + branch.mass_squared * mean(a, b);
            gradient -= 2.0 * times_laplacian(w.reborrow()) + times_laplacian(c);
            square += 2.0 * mean(w.reborrow(), b) + mean(b, b);
        }
        [kinetic, gradient, square]
    }
}

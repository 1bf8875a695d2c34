//! How far the results of two runs lie apart.

use std::f64::consts::PI;

use ndarray::Array2;
use num_complex::Complex;

use crate::solver::Solver;
use crate::value::{Real, Value, epsilon};

/// A norm under this share of the other counts as zero, since no error can be relative to it.
const NEGLIGIBLE: f64 = 1e-3;

/// The end of a run.
pub(super) struct Snapshot<R> {
    spectra: [Array2<Complex<R>>; 2],
    /// What errors in u and in v are relative to.
    scales: [f64; 2],
    /// The size in H¹ of the noise that a transform adds to u.
    noise: f64,
}

impl<R: Real> Snapshot<R> {
    pub(super) fn of<V: Value<Real = R>, const D: usize>(solver: &Solver<V, D>) -> Self {
        let (grid, [u, v]) = (solver.discrete.grid(), solver.spectra());
        let norms = [grid.norm_of_spectrum(u, 1.0), grid.norm_of_spectrum(v, 0.0)];
        let larger = norms[0].max(norms[1]).max(f64::MIN_POSITIVE);
        let highest_wavenumber = grid.spacing().map(|h| PI / h).into_iter().fold(1.0, f64::hypot);
        Self {
            spectra: [u.to_owned(), v.to_owned()],
            scales: norms.map(|norm| if norm < NEGLIGIBLE * larger { larger } else { norm }),
            noise: epsilon::<R>() * highest_wavenumber * grid.norm_of_spectrum(u, 0.0),
        }
    }

    /// The relative error that all runs share, and that their distance therefore hides.
    pub(super) fn round_off(&self) -> f64 {
        self.scales.iter().map(|scale| self.noise / scale).sum()
    }

    /// The relative distance, enlarged as far as it lies in waves that the step does not resolve.
    /// A scheme's error in those hardly depends on τ, so two runs differ by about 1/τω of it.
    pub(super) fn distance_from<V: Value<Real = R>, const D: usize>(
        &self,
        coarser: Self,
        solver: &Solver<V, D>,
    ) -> f64 {
        let [mut u, mut v] = coarser.spectra;
        u.zip_mut_with(&self.spectra[0], |old, new| *old -= *new);
        v.zip_mut_with(&self.spectra[1], |old, new| *old -= *new);
        let (grid, linear) = (solver.discrete.grid(), &solver.engine.linear);
        let distance = grid.norm_of_spectrum(u.view(), 1.0) / self.scales[0]
            + grid.norm_of_spectrum(v.view(), 0.0) / self.scales[1];

        let energy = |squared_tau: f64| {
            let stiffness = |symbol: f64| linear.omega_squared(symbol).abs();
            let weight = |symbol: f64| (squared_tau * stiffness(symbol) / (PI * PI)).max(1.0);
            linear.symbols.weighted_power(u.view(), |s| weight(s) * (1.0 + stiffness(s)))
                + linear.symbols.weighted_power(v.view(), weight)
        };
        distance * (energy(solver.tau().powi(2)) / energy(0.0)).sqrt().max(1.0)
    }
}

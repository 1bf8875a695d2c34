//! How far the results of two runs lie apart.

use std::f64::consts::PI;

use ndarray::Array2;

use crate::solver::Run;
use crate::value::{Real, epsilon};

/// A norm under this share of the other counts as zero, since no error can be relative to it.
const NEGLIGIBLE: f64 = 1e-3;

/// The end of a run.
pub(super) struct Snapshot<R> {
    spectra: [Array2<R>; 2],
    /// What errors in u and in v are relative to.
    scales: [f64; 2],
    /// The size in H¹ of the noise that a transform adds to u.
    noise: f64,
}

impl<R: Real> Snapshot<R> {
    pub(super) fn of(run: &Run<R>) -> Self {
        let (grid, spectra, [u, v]) =
            (run.discrete.domain(), &run.discrete.spectra[0], run.whole_state());
        let (u, v) = (u.view(), v.view());
        let norms = [spectra.norm(u, 1.0), spectra.norm(v, 0.0)];
        let larger = norms[0].max(norms[1]).max(f64::MIN_POSITIVE);
        let highest_wavenumber =
            grid.each(|axis| PI / axis.spacing()).into_iter().fold(1.0, f64::hypot);
        Self {
            spectra: [u.to_owned(), v.to_owned()],
            scales: norms.map(|norm| if norm < NEGLIGIBLE * larger { larger } else { norm }),
            noise: epsilon::<R>() * highest_wavenumber * spectra.norm(u, 0.0),
        }
    }

    /// The relative error that all runs share, and that their distance therefore hides.
    pub(super) fn round_off(&self) -> f64 {
        self.scales.iter().map(|scale| self.noise / scale).sum()
    }

    /// The relative distance to the state of `run`.
    pub(super) fn distance_to(&self, run: &Run<R>) -> f64 {
        let others = run.whole_state();
        let part = |index: usize, s: f64| {
            let difference = &self.spectra[index] - &others[index];
            run.discrete.spectra[0].norm(difference.view(), s) / self.scales[index]
        };
        part(0, 1.0) + part(1, 0.0)
    }
}

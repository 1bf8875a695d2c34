//! How far the results of runs lie apart.

use std::f64::consts::PI;

use ndarray::Array2;

use crate::error::Result;
use crate::grid::Spectra;
use crate::solver::Run;
use crate::value::{Real, epsilon};

/// A norm under this share of the other counts as zero, since no error can be relative to it.
const NEGLIGIBLE: f64 = 1e-3;

/// The end of a run.
pub(super) struct Snapshot<R> {
    state: [Array2<R>; 2],
    spectra: Spectra<R>,
    /// The Sobolev indices of u and v, and what their errors are relative to.
    indices: [f64; 2],
    scales: [f64; 2],
    /// The relative error that all runs share, and that their distance therefore hides.
    pub(super) round_off: f64,
}

impl<R: Real> Snapshot<R> {
    /// It is measured in Hˢ × Hˢ⁻¹.
    pub(super) fn of(run: &Run<R>, s: f64) -> Result<Self> {
        let (spectra, state, indices) =
            (run.discrete.spectra[1].clone(), run.whole_state()?, [s, s - 1.0]);
        let norms = [0, 1].map(|part| spectra.norm(state[part].view(), indices[part]));
        let larger = norms[0].max(norms[1]).max(f64::MIN_POSITIVE);
        let scales = norms.map(|norm| if norm < NEGLIGIBLE * larger { larger } else { norm });
        // A transform adds noise to u, or to u less its background, which may be larger.
        let mut size = spectra.norm(state[0].view(), 0.0);
        if run.discrete.collocation.has_background() {
            size = size.max(spectra.norm(run.state()[0], 0.0));
        }
        let highest_wavenumber =
            spectra.domain.each(|axis| PI / axis.spacing()).into_iter().fold(1.0, f64::hypot);
        let underflow = if size > 0.0 { R::min_positive_value().widen() } else { 0.0 };
        let noise = (epsilon::<R>() * size).max(underflow) * highest_wavenumber.powf(s.max(0.0));
        Ok(Self {
            round_off: scales.iter().map(|scale| noise / scale).sum(),
            state,
            spectra,
            indices,
            scales,
        })
    }

    /// The distance between a `part` of two snapshots, in this one's scale.
    fn between(&self, part: usize, [a, b]: [&Self; 2]) -> f64 {
        self.spectra.norm((&a.state[part] - &b.state[part]).view(), self.indices[part])
            / self.scales[part]
    }

    pub(super) fn distance_to(&self, other: &Self) -> f64 {
        self.between(0, [self, other]) + self.between(1, [self, other])
    }

    /// The cosine of the angle between the two changes that led here from the `first` through the `second`.
    pub(super) fn alignment(&self, first: &Self, second: &Self) -> f64 {
        let mut products = [0.0; 3];
        for part in 0..2 {
            let [a, b, c] = [[first, second], [second, self], [first, self]]
                .map(|pair| self.between(part, pair).powi(2));
            products = [products[0] + a, products[1] + b, products[2] + (c - a - b) / 2.0];
        }
        products[2] / products[0].sqrt() / products[1].sqrt()
    }
}

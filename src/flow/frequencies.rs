//! ω² for each component of a field.

use std::sync::Arc;

use super::Symbols;
use crate::error::{Result, require};
use crate::fourier::Spectrum;
use crate::value::Real;

/// One dispersion law with one mass.
#[derive(Clone)]
pub(crate) struct Branch {
    pub(crate) symbols: Arc<Symbols>,
    pub(crate) mass_squared: f64,
}

impl Branch {
    pub(crate) fn new(symbols: Arc<Symbols>, mass: f64) -> Result<Self> {
        require("the mass", mass, (mass * mass).is_finite(), "finite, and so must its square")?;
        Ok(Self { symbols, mass_squared: mass * mass })
    }
}

/// The branches of a field. Each serves an equal run of its real components, so one may serve all.
#[derive(Clone)]
pub(crate) struct Frequencies {
    branches: Arc<[Branch]>,
    components: usize,
}

impl Frequencies {
    pub(crate) fn new(branches: Vec<Branch>, components: usize) -> Self {
        Self { branches: branches.into(), components }
    }

    /// The branch of `component`, and where its values begin among [`Self::squares`].
    #[inline]
    pub(crate) fn of(&self, component: usize) -> (&Branch, usize) {
        let index = if self.branches.len() == 1 {
            0
        } else {
            component * self.branches.len() / self.components
        };
        let start = self.branches[..index].iter().map(|branch| branch.symbols.values().len()).sum();
        (&self.branches[index], start)
    }

    /// ω² + `offset` for each entry of each branch.
    pub(crate) fn squares(&self, offset: f64) -> Vec<f64> {
        let mut squares = Vec::new();
        for Branch { symbols, mass_squared } in &*self.branches {
            squares.extend(symbols.values().iter().map(|symbol| symbol + (mass_squared + offset)));
        }
        squares
    }

    /// The least and the largest of those, on any rank.
    pub(crate) fn range(&self, offset: f64) -> [f64; 2] {
        let ends = |end: usize| {
            self.branches.iter().map(move |b| b.symbols.range[end] + (b.mass_squared + offset))
        };
        [ends(0).fold(f64::INFINITY, f64::min), ends(1).fold(f64::NEG_INFINITY, f64::max)]
    }

    /// Σ weight(ω²)·|û|² over all ranks: the term of k = 0, and the rest.
    pub(crate) fn weighted_power<R: Real>(
        &self,
        spectrum: Spectrum<'_, R>,
        weight: impl Fn(f64) -> f64,
    ) -> [f64; 2] {
        let mut sums = [0.0; 2];
        for (component, slots) in spectrum.outer_iter().enumerate() {
            let Branch { symbols, mass_squared } = self.of(component).0;
            let [mean, law] = symbols.mean(slots);
            sums[0] += weight(law + mass_squared) * mean * mean;
            sums[1] += symbols.sum([slots; 2], |law, u, _| [weight(law + mass_squared) * u * u])[0];
        }
        self.branches[0].symbols.layout.ranks.sum(sums)
    }
}

//! Errors at a final time.

use ndarray::{ArrayRef, Dimension};

use super::yardstick::{PAPER_NORMS, Yardstick, distance};
use super::{Convergence, Problem, Trial};
use crate::error::Result;
use crate::grid::{Grid, Spectra};
use crate::schemes::Scheme;
use crate::value::{Value, ValueType};

/// Shen and Wang's error measure: ‖u − u*‖₁/‖u*‖₁ + ‖v − v*‖₀/‖v*‖₀, where `exact` is (u*, v*).
///
/// With a jump or wall values, the straight line that has them is first taken from u*.
///
/// # Errors
/// If an array has the wrong shape or is not finite, or u* or v* is zero.
pub fn relative_error<V: Value, const D: usize>(
    grid: &Grid<D>,
    computed: (&ArrayRef<V, impl Dimension>, &ArrayRef<V, impl Dimension>),
    exact: (&ArrayRef<V, impl Dimension>, &ArrayRef<V, impl Dimension>),
) -> Result<f64> {
    let spectra = Spectra::of(&grid.0, ValueType::of::<V>())?;
    let computed =
        spectra.analyse_pair([&grid.slab_of("u", computed.0)?, &grid.slab_of("v", computed.1)?])?;
    let exact =
        spectra.analyse_pair([&grid.slab_of("u", exact.0)?, &grid.slab_of("v", exact.1)?])?;
    distance(&spectra, &computed, &exact, PAPER_NORMS)
}

/// A [`Problem`] whose solution at a final time is known, so that errors can be measured.
///
/// The error is the [`relative_error`], in the norms of [`with_norms`](Self::with_norms).
#[derive(Clone, Debug)]
#[must_use]
pub struct Accuracy<V: Value, const D: usize> {
    pub(super) core: Yardstick<V::Real>,
}

impl<V: Value, const D: usize> Problem<V, D> {
    /// Measures errors against the exact solution (`u`, `v`) at the time `end`.
    ///
    /// # Errors
    /// If an array has the wrong shape, or it or `end` is not finite.
    pub fn against_exact(
        &self,
        end: f64,
        u: &ArrayRef<V, impl Dimension>,
        v: &ArrayRef<V, impl Dimension>,
    ) -> Result<Accuracy<V, D>> {
        let fields = [self.grid.slab_of("u", u)?, self.grid.slab_of("v", v)?];
        Ok(Accuracy { core: Yardstick::exact(self.core.clone(), end, [&fields[0], &fields[1]])? })
    }

    /// Measures errors against a run of `scheme` with the step `tau` to the time `end`.
    ///
    /// A second run with 2τ bounds the reference's own error, assuming an order of at most 2. Errors
    /// under ten times that bound are refused with [`Error::CoarseReference`](crate::Error::CoarseReference).
    ///
    /// # Errors
    /// Those of [`Solver::new`](crate::Solver::new) and [`advance_to`](crate::Solver::advance_to),
    /// and [`Error::InvalidParameter`](crate::Error::InvalidParameter) if 2τ exceeds the final time.
    pub fn against_reference(
        &self,
        end: f64,
        scheme: impl Into<Scheme>,
        tau: f64,
    ) -> Result<Accuracy<V, D>> {
        Ok(Accuracy { core: Yardstick::computed(self.core.clone(), end, &scheme.into(), tau)? })
    }
}

impl<V: Value, const D: usize> Accuracy<V, D> {
    /// Measures u in the Sobolev norm of index `of_u`, and v in `of_v`. They are 1 and 0 by default.
    pub fn with_norms(self, of_u: f64, of_v: f64) -> Self {
        Self { core: self.core.with_norms(of_u, of_v) }
    }

    /// One run of `scheme` with the step `tau`: its error, its work and its time.
    ///
    /// # Errors
    /// [`Error::CoarseReference`](crate::Error::CoarseReference) if the error is too small to be measured, and any of the run.
    pub fn trial(&self, scheme: impl Into<Scheme>, tau: f64) -> Result<Trial> {
        self.core.trial(&scheme.into(), tau)
    }

    /// A [`trial`](Self::trial) for each of `taus`. Those that are too accurate for the reference are
    /// [set apart](Convergence::too_accurate), as long as two others remain.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`](crate::Error::InvalidParameter) for fewer than two different steps, and that of any trial.
    pub fn convergence(
        &self,
        scheme: impl Into<Scheme>,
        taus: impl IntoIterator<Item = f64>,
    ) -> Result<Convergence> {
        self.core.convergence(&scheme.into(), &taus.into_iter().collect::<Vec<f64>>())
    }

    /// The first run of `scheme` whose error is at most `tolerance`, as the number of steps grows
    /// by factors of 1.25. Runs that fail because their step is too large are passed over.
    ///
    /// # Errors
    /// [`Error::CoarseReference`](crate::Error::CoarseReference) if `tolerance` is too small to be measured,
    /// [`Error::InvalidParameter`](crate::Error::InvalidParameter) if a million steps do not reach it, and those of
    /// [`Solver::new`](crate::Solver::new).
    pub fn cost_to_reach(&self, scheme: impl Into<Scheme>, tolerance: f64) -> Result<Trial> {
        self.core.cost_to_reach(&scheme.into(), tolerance)
    }
}

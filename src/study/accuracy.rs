//! Errors at a final time.

use std::time::Instant;

use ndarray::{Array2, ArrayRef, Dimension};

use super::{Convergence, Problem, Trial};
use crate::error::{Error, Result, finite_result, require, require_finite};
use crate::fourier::Threads;
use crate::grid::{Grid, Spectra};
use crate::schemes::Scheme;
use crate::value::Value;

/// Shen and Wang's norms: H¹ for u and L² for v.
const PAPER_NORMS: [f64; 2] = [1.0, 0.0];
/// A reference must be this many times more accurate than what it measures.
const REFERENCE_MARGIN: f64 = 10.0;
/// Where the search for a tolerance gives up.
const MOST_STEPS: f64 = 1e6;

/// The spectra of u and v.
type Pair<R> = [Array2<R>; 2];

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
    let spectra = grid.spectra()?;
    let computed = spectra.analyse_pair(["u", "v"], computed.0, computed.1)?;
    distance(&spectra, &computed, &spectra.analyse_pair(["u", "v"], exact.0, exact.1)?, PAPER_NORMS)
}

fn distance<V: Value, const D: usize>(
    spectra: &Spectra<V, D>,
    computed: &Pair<V::Real>,
    exact: &Pair<V::Real>,
    norms: [f64; 2],
) -> Result<f64> {
    let mut sum = 0.0;
    for ((computed, exact), s) in computed.iter().zip(exact).zip(norms) {
        let size = spectra.norm(exact.view(), s);
        require(
            "the norm of the true u or v",
            size,
            size > 0.0,
            "positive, since errors are relative; choose another time",
        )?;
        sum += spectra.norm((computed - exact).view(), s) / size;
    }
    finite_result("the error", sum)
}

/// A [`Problem`] whose solution at a final time is known, so that errors can be measured.
///
/// The error is the [`relative_error`], in the norms of [`with_norms`](Self::with_norms).
#[derive(Clone, Debug)]
#[must_use]
pub struct Accuracy<V: Value, const D: usize> {
    problem: Problem<V, D>,
    spectra: Spectra<V, D>,
    end: f64,
    solution: Pair<V::Real>,
    /// For a computed solution: the same with twice the step, and the share of their distance that
    /// is taken for its error.
    coarser: Option<(Pair<V::Real>, f64)>,
    norms: [f64; 2],
}

impl<V: Value, const D: usize> Problem<V, D> {
    fn spectra(&self) -> Result<Spectra<V, D>> {
        Spectra::new(self.equation.grid(), self.equation.layout(), Threads::ONE)
    }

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
        require_finite("the final time", end)?;
        let spectra = self.spectra()?;
        let solution = spectra.analyse_pair(["u", "v"], u, v)?;
        Ok(Accuracy {
            problem: self.clone(),
            spectra,
            end,
            solution,
            coarser: None,
            norms: PAPER_NORMS,
        })
    }

    /// Measures errors against a run of `scheme` with the step `tau` to the time `end`.
    ///
    /// A second run with 2τ bounds the reference's own error, assuming an order of at most 2. Errors
    /// under ten times that bound are refused with [`Error::CoarseReference`].
    ///
    /// # Errors
    /// Those of [`Solver::new`](crate::Solver::new) and [`advance_to`](crate::Solver::advance_to),
    /// and [`Error::InvalidParameter`] if 2τ exceeds the final time.
    pub fn against_reference(
        &self,
        end: f64,
        scheme: impl Into<Scheme>,
        tau: f64,
    ) -> Result<Accuracy<V, D>> {
        require(
            "the reference's τ",
            tau,
            2.0 * tau.abs() <= end.abs(),
            "at most half the final time",
        )?;
        let scheme = scheme.into();
        let solve = |tau: f64| -> Result<Pair<V::Real>> {
            let mut solver = self.solver(&scheme, tau)?;
            solver.advance_to(end)?;
            Ok(solver.whole_spectra())
        };
        let share = if scheme.order() >= 2 { 1.0 / 3.0 } else { 1.0 };
        let (solution, coarser) = (solve(tau)?, Some((solve(2.0 * tau)?, share)));
        Ok(Accuracy {
            problem: self.clone(),
            spectra: self.spectra()?,
            end,
            solution,
            coarser,
            norms: PAPER_NORMS,
        })
    }
}

impl<V: Value, const D: usize> Accuracy<V, D> {
    /// Measures u in the Sobolev norm of index `of_u`, and v in `of_v`. They are 1 and 0 by default.
    pub fn with_norms(self, of_u: f64, of_v: f64) -> Self {
        Self { norms: [of_u, of_v], ..self }
    }

    /// One run of `scheme` with the step `tau`: its error, its work and its time.
    ///
    /// # Errors
    /// [`Error::CoarseReference`] if the error is too small to be measured, and any of the run.
    pub fn trial(&self, scheme: impl Into<Scheme>, tau: f64) -> Result<Trial> {
        let trial = self.unchecked_trial(&scheme.into(), tau)?;
        self.check_reference(trial.error).map(|()| trial)
    }

    /// A [`trial`](Self::trial) for each of `taus`.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`] for fewer than two different steps, and that of any trial.
    pub fn convergence(
        &self,
        scheme: impl Into<Scheme>,
        taus: impl IntoIterator<Item = f64>,
    ) -> Result<Convergence> {
        let (scheme, taus): (_, Vec<f64>) = (scheme.into(), taus.into_iter().collect());
        let differ = taus.iter().any(|&tau| tau != taus[0]);
        require("the number of different steps", taus.len().min(1) as f64, differ, "at least 2")?;
        let trials = taus.into_iter().map(|tau| self.trial(scheme.clone(), tau));
        Ok(Convergence { trials: trials.collect::<Result<_>>()?, scheme: scheme.to_string() })
    }

    /// The first run of `scheme` whose error is at most `tolerance`, as the number of steps grows
    /// by factors of 1.25. Runs that fail because their step is too large are passed over.
    ///
    /// # Errors
    /// [`Error::CoarseReference`] if `tolerance` is too small to be measured,
    /// [`Error::InvalidParameter`] if a million steps do not reach it, and those of
    /// [`Solver::new`](crate::Solver::new).
    pub fn cost_to_reach(&self, scheme: impl Into<Scheme>, tolerance: f64) -> Result<Trial> {
        require("the tolerance", tolerance, tolerance > 0.0, "positive and finite")?;
        self.check_reference(tolerance)?;
        let (scheme, mut steps) = (scheme.into(), 1.0);
        while steps <= MOST_STEPS {
            match self.unchecked_trial(&scheme, self.end / steps) {
                Ok(trial) if trial.error <= tolerance => return Ok(trial),
                Ok(_) | Err(Error::NonFiniteResult { .. } | Error::UnstableStep { .. }) => {}
                Err(Error::InvalidParameter { .. })
                    if self.problem.equation.damping * self.end.abs() > 2.0 * steps => {}
                Err(failure) if failure.is_failed_run() => {}
                Err(error) => return Err(error),
            }
            steps = (1.25 * steps).ceil();
        }
        Err(Error::InvalidParameter {
            name: "the tolerance",
            value: tolerance,
            requirement: "within reach of a million steps",
        })
    }

    pub(super) fn unchecked_trial(&self, scheme: &Scheme, tau: f64) -> Result<Trial> {
        let start = Instant::now();
        let mut solver = self.problem.solver(scheme, tau)?;
        solver.advance_to(self.end)?;
        let seconds = start.elapsed().as_secs_f64();
        let error = self.distance(&solver.whole_spectra())?;
        Ok(Trial { tau, steps: solver.steps(), ffts: solver.fft_count(), seconds, error })
    }

    fn check_reference(&self, error: f64) -> Result<()> {
        let Some((coarser, share)) = &self.coarser else { return Ok(()) };
        let uncertainty = share * self.distance(coarser)?;
        if REFERENCE_MARGIN * uncertainty <= error {
            Ok(())
        } else {
            Err(Error::CoarseReference { uncertainty, error })
        }
    }

    fn distance(&self, computed: &Pair<V::Real>) -> Result<f64> {
        distance(&self.spectra, computed, &self.solution, self.norms)
    }
}

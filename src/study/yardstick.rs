//! A known solution at a final time, and the errors of runs against it.
#![allow(clippy::missing_errors_doc, reason = "they are listed with the methods of `Accuracy`")]

use std::time::Instant;

use ndarray::Array2;

use super::problem::Start;
use super::{Convergence, Trial};
use crate::equation::Window;
use crate::error::{Error, Result, finite_result, require, require_finite};
use crate::fourier::Threads;
use crate::grid::{Ramp, Spectra};
use crate::schemes::Scheme;
use crate::solver::{Run, RunBuilder};
use crate::value::Real;

/// Shen and Wang's norms: H¹ for u and L² for v.
pub(super) const PAPER_NORMS: [f64; 2] = [1.0, 0.0];
/// A reference must be this many times more accurate than what it measures.
const REFERENCE_MARGIN: f64 = 10.0;
/// Where the search for a tolerance gives up.
const MOST_STEPS: f64 = 1e6;

const STUDY: &str = "a study of accuracy with a heat bath";

/// The spectra of u and v.
type Pair<R> = [Array2<R>; 2];

pub(super) fn distance<R: Real>(
    spectra: &Spectra<R>,
    computed: &Pair<R>,
    exact: &Pair<R>,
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

/// An [`Accuracy`](super::Accuracy) for a [`Run`].
#[derive(Clone, Debug)]
#[must_use]
pub struct Yardstick<R = f64> {
    start: Start<R>,
    spectra: Spectra<R>,
    end: f64,
    solution: Pair<R>,
    /// For a computed solution: the same with twice the step, and the share of their distance that
    /// is taken for its error.
    coarser: Option<(Pair<R>, f64)>,
    norms: [f64; 2],
}

impl<R> Start<R> {
    fn norms(&self) -> [f64; 2] {
        [self.builder.norm, self.builder.norm - 1.0]
    }
}

impl<R: Real> Yardstick<R> {
    /// As [`Problem::against_reference`](super::Problem::against_reference), with the scheme and the step of the `builder`.
    pub fn new(builder: RunBuilder<R>, u0: &[R], v0: &[R], end: f64) -> Result<Self> {
        let (scheme, tau) = (builder.scheme.clone(), builder.tau);
        Self::computed(Start::new(builder, [u0, v0])?, end, &scheme, tau)
    }

    #[inline(never)]
    pub(crate) fn computed(start: Start<R>, end: f64, scheme: &Scheme, tau: f64) -> Result<Self> {
        start.builder.equation.require_no_bath(STUDY)?;
        require(
            "the reference's τ",
            tau,
            2.0 * tau.abs() <= (end - start.builder.start_time).abs(),
            "at most half the final time",
        )?;
        let solve = |tau: f64| -> Result<(Pair<R>, Spectra<R>)> {
            let mut run = start.run(scheme, tau)?;
            start.builder.advance(&mut run, end)?;
            Ok((run.whole_state()?, run.discrete.spectra[1].clone()))
        };
        let share = if scheme.order() >= 2 { 1.0 / 3.0 } else { 1.0 };
        let ((solution, spectra), coarser) = (solve(tau)?, Some((solve(2.0 * tau)?.0, share)));
        Ok(Self { norms: start.norms(), start, spectra, end, solution, coarser })
    }

    #[inline(never)]
    pub(crate) fn exact(start: Start<R>, end: f64, fields: [&[R]; 2]) -> Result<Self> {
        require_finite("the final time", end)?;
        let equation = &start.builder.equation;
        equation.require_no_bath(STUDY)?;
        let spectra = Spectra::new(
            &equation.domain,
            equation.value.clone(),
            equation.layout()?,
            Threads::ONE,
        )?;
        let domains = equation.domains_at(
            end,
            Window { start: end, tau: -equation.domain.axes[0].spacing().copysign(end) },
        )?;
        let analyse = |part: usize| {
            spectra
                .with_background(Ramp::of(&domains[part]).into())
                .analyse(["u", "v"][part], fields[part])
        };
        Ok(Self {
            solution: [analyse(0)?, analyse(1)?],
            norms: start.norms(),
            start,
            spectra,
            end,
            coarser: None,
        })
    }

    /// As [`Accuracy::with_norms`](super::Accuracy::with_norms).
    pub fn with_norms(self, of_u: f64, of_v: f64) -> Self {
        Self { norms: [of_u, of_v], ..self }
    }

    pub(super) fn trial(&self, scheme: &Scheme, tau: f64) -> Result<Trial> {
        let trial = self.unchecked_trial(scheme, tau)?;
        self.check_reference(trial.error).map(|()| trial)
    }

    /// As [`Accuracy::convergence`](super::Accuracy::convergence).
    pub fn convergence(&self, scheme: &Scheme, taus: &[f64]) -> Result<Convergence> {
        let differ = taus.iter().any(|&tau| tau != taus[0]);
        require("the number of different steps", taus.len().min(1) as f64, differ, "at least 2")?;
        let trials: Vec<Trial> =
            taus.iter().map(|&tau| self.unchecked_trial(scheme, tau)).collect::<Result<_>>()?;
        let (trials, too_accurate): (Vec<_>, Vec<_>) =
            trials.into_iter().partition(|trial| self.check_reference(trial.error).is_ok());
        if trials.iter().all(|trial| trial.tau == trials[0].tau) {
            self.check_reference(too_accurate.iter().map(|trial| trial.error).fold(0.0, f64::max))?;
        }
        Ok(Convergence { trials, too_accurate, scheme: scheme.to_string() })
    }

    pub(super) fn cost_to_reach(&self, scheme: &Scheme, tolerance: f64) -> Result<Trial> {
        require("the tolerance", tolerance, tolerance > 0.0, "positive and finite")?;
        self.check_reference(tolerance)?;
        let mut steps = 1.0;
        while steps <= MOST_STEPS {
            match self.unchecked_trial(scheme, self.end / steps) {
                Ok(trial) if trial.error <= tolerance => return Ok(trial),
                Ok(_) | Err(Error::NonFiniteResult { .. } | Error::UnstableStep { .. }) => {}
                Err(Error::InvalidParameter { .. })
                    if self.start.builder.equation.damping * self.end.abs() > 2.0 * steps => {}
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

    #[inline(never)]
    pub(crate) fn unchecked_trial(&self, scheme: &Scheme, tau: f64) -> Result<Trial> {
        let began = Instant::now();
        let mut run = self.start.run(scheme, tau)?;
        self.start.builder.advance(&mut run, self.end)?;
        let seconds = began.elapsed().as_secs_f64();
        let error = self.error_of(&run)?;
        Ok(Trial { tau, steps: run.steps(), ffts: run.fft_count(), seconds, error })
    }

    pub(super) fn error_of(&self, run: &Run<R>) -> Result<f64> {
        self.distance(&run.whole_state()?)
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

    fn distance(&self, computed: &Pair<R>) -> Result<f64> {
        distance(&self.spectra, computed, &self.solution, self.norms)
    }
}

//! Choosing τ for a tolerance, by comparing whole runs.

mod distance;
mod search;

use super::{Run, RunBuilder};
use crate::error::{Error, Result, require, require_finite};
use crate::schemes::{Scheme, WarpedGauss};
use crate::value::{Real, epsilon};
use distance::Snapshot;
use search::Search;

/// The share of a tolerance that is left to the run against which another scheme is held.
const REFERENCE_SHARE: f64 = 0.4;

/// The least steps of a run under a drive. Coarser runs could all step over a pulse, and agree.
const DRIVEN_STEPS: f64 = 256.0;

/// A [`Solution`](crate::Solution) with a [`Run`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Found<R: Real = f64> {
    /// The run at the final time.
    pub run: Run<R>,
    /// A cautious estimate of the relative error from the time steps.
    pub error_estimate: f64,
    /// The FFTs of all the runs that were tried.
    pub ffts: u64,
}

impl<R: Real> RunBuilder<R> {
    /// As [`SolverBuilder::solve_to_tolerance`](crate::SolverBuilder::solve_to_tolerance).
    #[inline(never)]
    pub fn solve_to_tolerance(
        self,
        u0: &[R],
        v0: &[R],
        end: f64,
        tolerance: f64,
    ) -> Result<Found<R>> {
        require_finite("the final time", end - self.start_time)?;
        require("the tolerance", tolerance, 0.0 < tolerance && tolerance < 1.0, "between 0 and 1")?;
        self.equation.check_fields(["u0", "v0"], [u0, v0])?;
        let discrete =
            Self { tau: 1e-30_f64.copysign(end - self.start_time), ..self.clone() }.discrete()?;
        let start = |scheme: &Scheme, tau: f64| {
            Self { scheme: scheme.clone(), tau, ..self.clone() }
                .start_on(discrete.clone(), [u0, v0])
        };
        let (span, longest) = (end - self.start_time, self.tau.abs());
        // A step so short that no scheme can refuse it.
        let mut run = start(&self.scheme, longest.min(1e-30).copysign(span))?;
        if span == 0.0 {
            let run = start(&self.scheme, self.tau).unwrap_or(run);
            return Ok(Found { run, error_estimate: 0.0, ffts: 0 });
        }
        let (rate, frequency) = (run.nonlinear_rate(), run.engine.flow.highest_frequency());
        let is_driven = run.discrete.collocation.kernel.nature().depends_on_time;
        let longest = if is_driven { longest.min(span.abs() / DRIVEN_STEPS) } else { longest };
        drop(run);
        let meet = |scheme: &Scheme, aim: f64, reference: Option<&Found<R>>| {
            let stable = scheme.stability_bound().map_or(0.0, |phase| 1.05 / phase);
            let pace = (stable * frequency.hypot(rate))
                .max(rate)
                .max(longest.recip())
                .max(0.55 * self.equation.damping);
            let order =
                if self.equation.sponge.is_some() { scheme.order().min(2) } else { scheme.order() };
            let search = Search::new(aim, order, span.abs(), pace, frequency)?;
            try_runs(search, &|steps| start(scheme, span / steps as f64), end, reference)
        };

        let ours = Scheme::from(WarpedGauss);
        if self.scheme.to_string() == ours.to_string() {
            return meet(&self.scheme, tolerance, None);
        }
        // All coarse runs of a scheme can share an error. ETDRK4, for one, hardly lets f act on the
        // waves that its step does not resolve. So other schemes are held against ours.
        let reference =
            meet(&ours, REFERENCE_SHARE * tolerance, None).map_err(|error| match error {
                Error::ToleranceOutOfReach { best, steps, reason, needs_more_steps, .. } => {
                    Error::ToleranceOutOfReach {
                        tolerance,
                        best: best / REFERENCE_SHARE,
                        steps,
                        reason,
                        needs_more_steps,
                    }
                }
                other => other,
            })?;
        meet(&self.scheme, tolerance, Some(&reference))
    }
}

/// Runs to `end` with the numbers of steps that `search` asks for, until it is content.
fn try_runs<R: Real>(
    mut search: Search,
    start: &dyn Fn(u64) -> Result<Run<R>>,
    end: f64,
    reference: Option<&Found<R>>,
) -> Result<Found<R>> {
    search.check_round_off(8.0 * epsilon::<R>())?;
    let mut ffts = reference.map_or(0, |reference| reference.ffts);
    let reference = reference.map(|known| (Snapshot::of(&known.run), known.error_estimate));
    let mut previous: Option<Snapshot<R>> = None;
    loop {
        let mut run = start(search.next_steps()?)?;
        let outcome = run.advance_to(end);
        ffts += run.fft_count();
        let estimate = match (outcome, &reference) {
            (Ok(()), Some((reference, margin))) => {
                search.note_error(reference.distance_to(&run), *margin)
            }
            (Ok(()), None) => {
                let distance = previous.take().map(|previous| previous.distance_to(&run));
                let round_off = previous.insert(Snapshot::of(&run)).round_off();
                search.check_round_off(round_off)?;
                search.note_run(distance, round_off)
            }
            (Err(failure), _) if failure.is_failed_run() => {
                previous = None;
                search.note_failure(failure);
                None
            }
            (Err(refusal), _) => return Err(refusal),
        };
        if let Some(error_estimate) = estimate {
            return Ok(Found { run, error_estimate, ffts });
        }
    }
}

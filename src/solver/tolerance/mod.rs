//! Choosing τ for a tolerance, by comparing whole runs.

mod distance;
mod search;

use ndarray::{ArrayRef, Dimension};

use super::{Solver, SolverBuilder};
use crate::equation::KleinGordon;
use crate::error::{Error, Result, require, require_finite};
use crate::schemes::{Scheme, WarpedGauss};
use crate::value::{Value, epsilon};
use distance::Snapshot;
use search::Search;

/// The share of a tolerance that is left to the run against which another scheme is held.
const REFERENCE_SHARE: f64 = 0.4;

/// The least steps of a run under a drive. Coarser runs could all step over a pulse, and agree.
const DRIVEN_STEPS: f64 = 256.0;

/// A run that has met a tolerance.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution<V: Value, const D: usize> {
    /// The solver at the final time. It gives u, v and the energy, and can go on.
    pub solver: Solver<V, D>,
    /// The step that was chosen.
    pub tau: f64,
    /// A cautious estimate of the relative error from the time steps. It is within the tolerance.
    pub error_estimate: f64,
    /// The FFTs of all the runs that were tried.
    pub ffts: u64,
}

/// Solves from t = 0 to `end` with [`WarpedGauss`], and a τ that meets `tolerance`.
///
/// [`SolverBuilder::solve_to_tolerance`] has the details, and takes any scheme.
///
/// ```
/// use roughwave::prelude::*;
///
/// let grid = Grid::new([256], [60.0])?;
/// let (u0, v0) = (grid.sample(|_| 0.0), grid.sample(|[x]| 3.2 / (0.8 * (x - 30.0)).cosh()));
/// let equation = KleinGordon::new(grid, SineGordon);
/// let solution = roughwave::solve_to_tolerance(equation, &u0, &v0, 10.0, 1e-7)?;
/// let exact = 4.0 * (0.8 / 0.6 * 6.0_f64.sin()).atan();
/// assert!((solution.solver.u()[128] - exact).abs() < 1e-6);
/// # Ok::<(), roughwave::Error>(())
/// ```
///
/// # Errors
/// As [`SolverBuilder::solve_to_tolerance`].
pub fn solve_to_tolerance<V: Value, const D: usize>(
    equation: KleinGordon<V, D>,
    u0: &ArrayRef<V, impl Dimension>,
    v0: &ArrayRef<V, impl Dimension>,
    end: f64,
    tolerance: f64,
) -> Result<Solution<V, D>> {
    let longest_step = if end.is_normal() { end } else { 1.0 };
    Solver::builder(equation, WarpedGauss, longest_step).solve_to_tolerance(u0, v0, end, tolerance)
}

impl<V: Value, const D: usize> SolverBuilder<V, D> {
    /// Solves to the time `end` with ever smaller steps, until the estimated error is within
    /// `tolerance`. τ is fixed within each run, and the builder's |τ| is the largest that is tried.
    ///
    /// If f depends on time, every run has at least 256 steps. A pulse that is shorter than a thousandth
    /// of the run can still be missed: give the builder a τ that resolves it.
    ///
    /// Runs of [`WarpedGauss`] are compared with each other. Any other scheme is compared with a
    /// solution that is found in that way first.
    ///
    /// The error is ‖δu‖₁/‖u‖₁ + ‖δv‖₀/‖v‖₀ at `end`. If one of the two norms is under a thousandth
    /// of the other, the larger serves for both. With a jump or wall values, u counts without its straight
    /// line. **It is the error of the time steps alone**: check
    /// the grid with [`Solver::short_wave_share`], or by a run on a finer one.
    ///
    /// # Errors
    /// [`Error::ToleranceOutOfReach`] if round-off, chaos or a blow-up stands in the way, or if the
    /// run would take over a million steps and over a thousand times as many as the first one.
    /// [`Error::InvalidParameter`] unless `tolerance` lies between 0 and 1. Any error of
    /// [`start`](Self::start).
    pub fn solve_to_tolerance(
        self,
        u0: &ArrayRef<V, impl Dimension>,
        v0: &ArrayRef<V, impl Dimension>,
        end: f64,
        tolerance: f64,
    ) -> Result<Solution<V, D>> {
        require_finite("the final time", end - self.start_time)?;
        require("the tolerance", tolerance, 0.0 < tolerance && tolerance < 1.0, "between 0 and 1")?;
        let start = |scheme: &Scheme, tau: f64| {
            Self { scheme: scheme.clone(), tau, ..self.clone() }.start(u0, v0)
        };
        let (span, longest) = (end - self.start_time, self.tau.abs());
        // A step so short that no scheme can refuse it.
        let mut solver = start(&self.scheme, longest.min(1e-30).copysign(span))?;
        if span == 0.0 {
            let solver = start(&self.scheme, self.tau).unwrap_or(solver);
            return Ok(Solution { tau: solver.tau(), solver, error_estimate: 0.0, ffts: 0 });
        }
        let (rate, frequency) = (solver.nonlinear_rate(), solver.engine.linear.highest_frequency());
        let is_driven = solver.discrete.collocation.kernel.depends_on_time();
        let longest = if is_driven { longest.min(span.abs() / DRIVEN_STEPS) } else { longest };
        drop(solver);
        let meet = |scheme: &Scheme, aim: f64, reference: Option<&Solution<V, D>>| {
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
                Error::ToleranceOutOfReach { best, steps, reason, .. } => {
                    Error::ToleranceOutOfReach {
                        tolerance,
                        best: best / REFERENCE_SHARE,
                        steps,
                        reason,
                    }
                }
                other => other,
            })?;
        meet(&self.scheme, tolerance, Some(&reference))
    }
}

/// Runs to `end` with the numbers of steps that `search` asks for, until it is content.
fn try_runs<V: Value, const D: usize>(
    mut search: Search,
    start: &dyn Fn(u64) -> Result<Solver<V, D>>,
    end: f64,
    reference: Option<&Solution<V, D>>,
) -> Result<Solution<V, D>> {
    search.check_round_off(8.0 * epsilon::<V::Real>())?;
    let mut ffts = reference.map_or(0, |reference| reference.ffts);
    let reference = reference.map(|known| (Snapshot::of(&known.solver), known.error_estimate));
    let mut previous: Option<Snapshot<V::Real>> = None;
    loop {
        let mut solver = start(search.next_steps()?)?;
        let outcome = solver.advance_to(end);
        ffts += solver.fft_count();
        let estimate = match (outcome, &reference) {
            (Ok(()), Some((reference, margin))) => {
                search.note_error(reference.distance_to(&solver), *margin)
            }
            (Ok(()), None) => {
                let distance = previous.take().map(|previous| previous.distance_to(&solver));
                let round_off = previous.insert(Snapshot::of(&solver)).round_off();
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
            return Ok(Solution { tau: solver.tau(), solver, error_estimate, ffts });
        }
    }
}

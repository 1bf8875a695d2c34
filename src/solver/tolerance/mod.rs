//! Choosing τ for a tolerance, by comparing whole runs.

mod distance;
mod race;
mod search;

pub(super) use race::splittings;

use super::{Run, RunBuilder};
use crate::equation::Discrete;
use crate::error::{Error, Result, require, require_finite};
use crate::schemes::Scheme;
use crate::value::{Real, epsilon};
use distance::Snapshot;
use race::{HANDICAP, resonates};
use search::Search;

/// The share of a tolerance that is left to the run against which another scheme is held.
const REFERENCE_SHARE: f64 = 0.4;

/// The least steps of a run under a drive. Coarser runs could all step over a pulse, and agree.
const DRIVEN_STEPS: f64 = 256.0;

/// The first run resolves the slowest mode, unless that takes more steps than this.
const MASSIVE_STEPS: f64 = 1024.0;

/// The other splitting keeps up while the runs are this many times shorter than the last will be.
const RIVALRY: f64 = 32.0;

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
        self.equation.require_no_bath("a tolerance with a heat bath")?;
        require_finite("the final time", end - self.start_time)?;
        require("the tolerance", tolerance, 0.0 < tolerance && tolerance < 1.0, "between 0 and 1")?;
        self.equation.check_fields(["u0", "v0"], [u0, v0])?;
        let (span, data) = (end - self.start_time, [u0, v0]);
        // A step so short that no scheme can refuse it.
        let probing = self.trying(&self.scheme, self.tau.abs().min(1e-30).copysign(span));
        let discrete = probing.discrete()?;
        let mut run = probing.start_on(discrete.clone(), data)?;
        if span == 0.0 {
            let run = self.trying(&self.scheme, self.tau).start_on(discrete, data).unwrap_or(run);
            return Ok(Found { run, error_estimate: 0.0, ffts: 0 });
        }
        let (rate, flow) = (run.nonlinear_rate(), &run.engine.flow);
        let phases = [rate, flow.range(flow.shift)[0].max(0.0).sqrt(), flow.highest_frequency()]
            .map(|rate| rate * span.abs());
        drop(run);
        // f has passed its checks.
        let mut trials = Trials {
            builder: self.clone().check_nonlinearity(false),
            discrete,
            data,
            end,
            phases,
            ffts: 0,
        };

        let ([warped, plain], name) = (splittings(), self.scheme.to_string());
        let is_splitting = [warped.to_string(), plain.to_string()].contains(&name);
        let (mut run, error_estimate) = if self.chooses_splitting {
            trials.meet(&[warped, plain], tolerance)?
        } else if is_splitting {
            trials.meet(std::slice::from_ref(&self.scheme), tolerance)?
        } else {
            // All coarse runs of a scheme can share an error. ETDRK4, for one, hardly lets f act on the
            // waves that its step does not resolve. So other schemes are held against ours.
            let reference = trials.meet(&[warped, plain], REFERENCE_SHARE * tolerance).map_err(
                |mut error| {
                    if let Error::ToleranceOutOfReach { tolerance: aim, best, .. } = &mut error {
                        (*aim, *best) = (tolerance, *best / REFERENCE_SHARE);
                    }
                    error
                },
            )?;
            trials.meet_against(&self.scheme, tolerance, reference)?
        };
        run.changes = self.checks_nonlinearity.then_some(0);
        Ok(Found { run, error_estimate, ffts: trials.ffts })
    }
}

/// Runs of one problem.
struct Trials<'a, R: Real> {
    builder: RunBuilder<R>,
    discrete: Discrete<R>,
    data: [&'a [R]; 2],
    end: f64,
    /// By how much f, the slowest mode and the fastest one turn in a run.
    phases: [f64; 3],
    ffts: u64,
}

/// A scheme, its search, and its last two results.
struct Contender<'a, R> {
    scheme: &'a Scheme,
    search: Search,
    ends: Vec<Snapshot<R>>,
}

/// A run at the end, and the estimate of its error.
type Met<R> = (Run<R>, f64);

impl<R: Real> Trials<'_, R> {
    fn span(&self) -> f64 {
        self.end - self.builder.start_time
    }

    fn search(&self, scheme: &Scheme, tolerance: f64) -> Result<Search> {
        let ([nonlinear, slowest, fastest], equation, span) =
            (self.phases, &self.builder.equation, self.span().abs());
        let least_steps = [
            scheme.stability_bound().map_or(0.0, |phase| 1.05 / phase) * fastest.hypot(nonlinear),
            nonlinear,
            (slowest / 2.0).min(MASSIVE_STEPS),
            span / self.builder.tau.abs(),
            0.55 * equation.damping * span,
            if equation.depends_on_time() { DRIVEN_STEPS } else { 0.0 },
        ];
        let order = if equation.sponge.is_some() { scheme.order().min(2) } else { scheme.order() };
        let search = Search::new(
            tolerance,
            order,
            [least_steps.into_iter().fold(0.0, f64::max), self.builder.most_steps as f64],
            fastest,
        );
        search.check_round_off(8.0 * epsilon::<R>())?;
        // Each radian that f turns adds about 1e-3·(τ·rate)⁴ to the error of even the best scheme.
        search.allow(nonlinear * (1e-3 * nonlinear / tolerance).powf(0.25)).map(|()| search)
    }

    /// The inner error is one that more steps might avoid.
    fn run(&mut self, scheme: &Scheme, steps: u64) -> Result<Result<Run<R>>> {
        let mut run = self
            .builder
            .trying(scheme, self.span() / steps as f64)
            .start_on(self.discrete.clone(), self.data)?;
        let outcome = self.builder.advance(&mut run, self.end);
        self.ffts += run.fft_count();
        match outcome {
            Err(refusal) if !refusal.is_failed_run() => Err(refusal),
            outcome => Ok(outcome.map(|()| run)),
        }
    }

    /// Compares runs of a splitting with each other. Of two, the one whose runs agree better goes on.
    fn meet(&mut self, schemes: &[Scheme], tolerance: f64) -> Result<Met<R>> {
        let search = self.search(&schemes[0], tolerance)?;
        let contender = |scheme| Contender { scheme, search: search.clone(), ends: Vec::new() };
        let (mut leader, mut rival) = (contender(&schemes[0]), schemes.get(1).map(contender));
        let (span, plain) = (self.span(), splittings()[1].to_string());
        let is_plain = |contender: &Contender<'_, R>| contender.scheme.to_string() == plain;
        let score = |contender: &Contender<'_, R>| {
            contender.search.distance() * if is_plain(contender) { HANDICAP } else { 1.0 }
        };
        loop {
            let (planned, may_resonate) =
                (leader.search.planned_steps()?, rival.is_some() || is_plain(&leader));
            let is_calm =
                |steps: &u64| !(may_resonate && resonates(&self.discrete, span / *steps as f64));
            let steps = (planned..=planned + 2 + planned / 4).find(is_calm).unwrap_or(planned);
            if let Some(met) = self.try_steps(&mut leader, steps)? {
                return Ok(met);
            }
            let Some((pair, foreseen)) = leader.search.outlook() else { continue };
            rival = rival.filter(|_| RIVALRY * steps as f64 <= foreseen);
            let Some(rival) = &mut rival else { continue };
            for steps in pair {
                if steps > rival.search.last_steps()
                    && let Some(met) = self.try_steps(rival, steps)?
                {
                    return Ok(met);
                }
            }
            if score(rival) < score(&leader) {
                std::mem::swap(rival, &mut leader);
            }
        }
    }

    fn try_steps(
        &mut self,
        Contender { scheme, search, ends }: &mut Contender<'_, R>,
        steps: u64,
    ) -> Result<Option<Met<R>>> {
        let run = match self.run(scheme, steps)? {
            Ok(run) => run,
            Err(failure) => {
                ends.clear();
                search.note_failure(steps as f64, failure);
                return Ok(None);
            }
        };
        let end = Snapshot::of(&run, self.builder.norm)?;
        let alignment =
            if let [first, second] = &ends[..] { end.alignment(first, second) } else { f64::NAN };
        let estimate = search.note_run(
            steps as f64,
            ends.last().map(|last| end.distance_to(last)),
            alignment,
            end.round_off,
        );
        search.check_round_off(end.round_off)?;
        ends.drain(..ends.len().saturating_sub(1));
        ends.push(end);
        Ok(estimate.map(|estimate| (run, estimate)))
    }

    /// Compares runs of any scheme with a `reference`.
    fn meet_against(
        &mut self,
        scheme: &Scheme,
        tolerance: f64,
        (reference, margin): Met<R>,
    ) -> Result<Met<R>> {
        let (mut search, reference) =
            (self.search(scheme, tolerance)?, Snapshot::of(&{ reference }, self.builder.norm)?);
        loop {
            let steps = search.planned_steps()?;
            match self.run(scheme, steps)? {
                Ok(run) => {
                    let error = reference.distance_to(&Snapshot::of(&run, self.builder.norm)?);
                    if let Some(estimate) = search.note_error(steps as f64, error, margin) {
                        return Ok((run, estimate));
                    }
                }
                Err(failure) => search.note_failure(steps as f64, failure),
            }
        }
    }
}

//! Which run to try next, what the runs so far say of the error, and when to give up.
//!
//! Suppose that n steps have the error C/nᵖ. Two runs then lie C(1/mᵖ − 1/nᵖ) apart, so three runs
//! give p and C. The search leaps to a run that should just miss the tolerance, and follows it with
//! one of 1.5 times the steps. Since p changes with τ, the estimate rests on that last distance.
//!
//! That model holds only if the errors of all runs point the same way. They do not while short waves
//! or a large mass turn by more than a radian or so in a step: each run then has an error of its own,
//! which may be as large as its distance from the last, however fast the distances have fallen. The
//! angle between two successive changes tells the two cases apart.

use std::f64::consts::PI;

use crate::error::{Error, Result};

/// The steps of a close pair's second run, over those of its first.
const CLOSE: f64 = 1.5;
/// The most by which the steps grow from one run to the next.
const LONGEST_LEAP: f64 = 8.0;
/// The estimate is this many times the error that the model gives.
const CAUTION: f64 = 1.5;
/// It is also at least this share of the distance between the last two runs: if the errors point the
/// same way, and if they do not.
const LEAST_SHARES: (f64, f64) = (0.5, 1.3);
/// From this cosine on they do.
const ALIGNED: f64 = 0.98;
/// With fewer steps, the falling error of the long waves can hide that of a jump, which has order 1.
const FEW_STEPS: f64 = 16.0;
/// A leap aims at this share of the tolerance.
const AIM: f64 = 0.7;
/// A lower order than this is no convergence.
const LEAST_ORDER: f64 = 0.25;
/// The search ends when the steps have grown by this factor and the error has not halved.
const PATIENCE: f64 = 32.0;

#[derive(Clone)]
pub(super) struct Search {
    tolerance: f64,
    /// The scheme's order on smooth data.
    order: f64,
    /// From this many steps on, τω < π for every mode.
    resolving_steps: f64,
    most_steps: f64,
    /// The steps of the last run, and of the one to follow.
    steps: f64,
    planned: f64,
    /// The runs since the last failure: their steps, and their distance from the run before.
    runs: Vec<(f64, Option<f64>)>,
    /// The steps and the distance when that last halved.
    progress: (f64, f64),
    /// The order that the runs before the last one had.
    earlier_order: f64,
    foreseen: f64,
    best: f64,
    failure: Option<Error>,
}

impl Search {
    /// The `steps` are those of the first run, and the most that any may take. The fastest mode turns by
    /// this `phase` in a run.
    pub(super) fn new(
        tolerance: f64,
        order: u32,
        [first, most_steps]: [f64; 2],
        phase: f64,
    ) -> Self {
        let first = first.ceil().max(2.0);
        Self {
            tolerance,
            order: f64::from(order).max(LEAST_ORDER),
            resolving_steps: phase / PI,
            most_steps,
            steps: 0.0,
            planned: first,
            runs: Vec::new(),
            progress: (first, f64::INFINITY),
            earlier_order: 1.0,
            foreseen: first,
            best: f64::INFINITY,
            failure: None,
        }
    }

    /// Gives up if the relative error `floor` of every run leaves no room.
    pub(super) fn check_round_off(&self, floor: f64) -> Result<()> {
        // The norms of a run that is far off say nothing.
        let is_meaningful = self.steps == 0.0 || self.best < 0.1;
        if floor < self.tolerance || !is_meaningful {
            return Ok(());
        }
        Err(self.out_of_reach(format!(
            "round-off alone is about {floor:.0e}; ask for less; double precision has less than single, and a coarse grid less than a fine one"
        )))
    }

    pub(super) fn planned_steps(&self) -> Result<u64> {
        let growth = self.steps / self.progress.0;
        // Until every mode is resolved, the error of a sound run may well stand still.
        let may_stand_still = self.failure.is_none() && self.progress.0 < self.resolving_steps;
        if growth >= PATIENCE * if may_stand_still { PATIENCE } else { 1.0 } {
            return Err(self.out_of_reach(match &self.failure {
                Some(failure) => format!("the runs still fail ({failure})"),
                None => "smaller steps no longer help, as with round-off or chaos; ask for less, \
                         or end earlier"
                    .into(),
            }));
        }
        self.allow(self.planned).map(|()| self.planned as u64)
    }

    /// Refuses a run of more `steps` than the limit.
    pub(super) fn allow(&self, steps: f64) -> Result<()> {
        if steps <= self.most_steps {
            return Ok(());
        }
        let reason = format!(
            "it would take about {steps:.0e} steps, and the limit is {:.0e}; ask for less",
            self.most_steps
        );
        let (tolerance, best, steps) = (self.tolerance, self.best, self.steps as u64);
        Err(Error::ToleranceOutOfReach { tolerance, best, steps, reason, needs_more_steps: true })
    }

    /// That between the last two runs, or infinity.
    pub(super) fn distance(&self) -> f64 {
        self.runs.last().and_then(|(_, distance)| *distance).unwrap_or(f64::INFINITY)
    }

    pub(super) fn last_steps(&self) -> u64 {
        self.steps as u64
    }

    /// After three runs: the steps of the last two, and those that the final one is foreseen to need.
    pub(super) fn outlook(&self) -> Option<([u64; 2], f64)> {
        let [.., _, (second, _), (third, _)] = self.runs[..] else { return None };
        Some(([second as u64, third as u64], self.foreseen))
    }

    pub(super) fn note_failure(&mut self, steps: f64, failure: Error) {
        self.steps = steps;
        self.runs.clear();
        (self.failure, self.planned) = (Some(failure), 2.0 * self.steps + 1.0);
    }

    /// Returns the estimate of the last run's error, if that can be trusted and meets the tolerance.
    pub(super) fn note_run(
        &mut self,
        steps: f64,
        distance: Option<f64>,
        alignment: f64,
        round_off: f64,
    ) -> Option<f64> {
        self.steps = steps;
        self.runs.push((steps, distance));
        // Not an exact ratio, lest both runs sample a periodic drive at the same phases.
        (self.failure, self.planned) = (None, (CLOSE * steps).floor() + f64::from(steps > 2.0));
        let [.., (first, _), (second, Some(far)), (_, Some(near))] = self.runs[..] else {
            return None;
        };
        self.note_progress(near);
        let fitted = self.fitted_order([first, second, steps], far / near);
        let earlier = std::mem::replace(&mut self.earlier_order, fitted);
        // One fall of the distances may be chance, unless the errors follow the model.
        let (order, least_share) = if alignment >= ALIGNED {
            (fitted, LEAST_SHARES.0)
        } else {
            (fitted.min(earlier.max(1.0)), LEAST_SHARES.1)
        };
        let gain = |ratio: f64| ratio.powf(order) - 1.0;
        let modelled = near / gain(steps / second);
        let may_hide = alignment < ALIGNED && steps < self.resolving_steps.min(FEW_STEPS);
        let hidden = if may_hide { least_share * near / (steps / second - 1.0) } else { 0.0 };
        let estimate = (least_share * near).max(CAUTION * modelled).max(hidden) + round_off;
        self.best = self.best.min(estimate);
        // Where two runs differ by round-off alone, no order can be fitted.
        let converges = order > LEAST_ORDER || far.max(near) < 0.01 * self.tolerance;
        if converges && estimate <= self.tolerance {
            return Some(estimate);
        }

        // The plan trusts the last order, since the next runs will test it.
        let gain = |ratio: f64| ratio.powf(fitted) - 1.0;
        let after_close_pair =
            near / gain(steps / second) * (least_share * gain(CLOSE)).max(CAUTION);
        let room = AIM * (self.tolerance - round_off).max(0.1 * self.tolerance);
        // A low order early on is seldom the true one, and would leap too far.
        let hoped = self.order.min(if alignment >= ALIGNED { 2.0 } else { 2.5 });
        let shortfall = (after_close_pair / room).powf(fitted.max(hoped).recip());
        let mut leap = if near < 0.1 { shortfall / CLOSE } else { 2.0 };
        self.foreseen = steps * (after_close_pair / room).powf(fitted.max(1.0).recip());
        if alignment < ALIGNED && leap * steps <= 64.0 * self.most_steps {
            // Such errors collapse once every mode is resolved, and no earlier run foretells by how much.
            let resolved = CLOSE * self.resolving_steps;
            leap = if second < resolved { leap.min(resolved / steps) } else { leap };
        }
        if leap * steps > 64.0 * self.most_steps {
            self.planned = leap * steps;
        } else if leap > CLOSE {
            self.planned = (steps * leap.min(LONGEST_LEAP)).ceil();
        } else if leap > 1.0 {
            self.planned = (steps * (CLOSE * leap).min(2.0)).floor();
        }
        None
    }

    /// As [`Self::note_run`], for a run whose `error` is known to within `margin`.
    pub(super) fn note_error(&mut self, steps: f64, error: f64, margin: f64) -> Option<f64> {
        self.steps = steps;
        let believed = self.order.min(2.0);
        let order = match self.runs.last() {
            Some(&(fewer, Some(larger))) => {
                (larger / error).log(steps / fewer).max(believed).min(self.order)
            }
            _ => self.order,
        };
        self.runs.push((steps, Some(error)));
        self.note_progress(error);
        let leap = (error / (AIM * (self.tolerance - margin))).powf(order.recip());
        self.planned = (steps * leap.clamp(1.1, LONGEST_LEAP)).ceil();
        (self.failure, self.best) = (None, self.best.min(error + margin));
        (error + margin <= self.tolerance).then_some(error + margin)
    }

    fn note_progress(&mut self, distance: f64) {
        if distance < self.progress.1 / 2.0 && distance < 0.1 {
            self.progress = (self.steps, distance);
        }
    }

    /// The p for which runs of these `steps` have this ratio of distances, within the orders that
    /// can be believed.
    fn fitted_order(&self, steps: [f64; 3], ratio: f64) -> f64 {
        let (mut low, mut high) = (LEAST_ORDER, self.order);
        for _ in 0..20 {
            let middle = (low + high) / 2.0;
            let [a, b, c] = steps.map(|steps| steps.powf(-middle));
            if (a - b) / (b - c) < ratio { low = middle } else { high = middle }
        }
        low
    }

    fn out_of_reach(&self, reason: String) -> Error {
        let (tolerance, best, steps) = (self.tolerance, self.best, self.steps as u64);
        Error::ToleranceOutOfReach { tolerance, best, steps, reason, needs_more_steps: false }
    }
}

//! Which run to try next, what the runs so far say of the error, and when to give up.
//!
//! Suppose that n steps have the error C/nᵖ. Two runs then lie C(1/mᵖ − 1/nᵖ) apart, so three runs
//! give p and C. The search leaps to a run that should just miss the tolerance, and follows it with
//! one of 1.5 times the steps. Since p changes with τ, the estimate rests on that last distance.

use std::f64::consts::PI;

use crate::error::{Error, Result, require};

/// The steps of a close pair's second run, over those of its first.
const CLOSE: f64 = 1.5;
/// The most by which the steps grow from one run to the next.
const LONGEST_LEAP: f64 = 8.0;
/// The estimate is this many times the error that the model gives.
const CAUTION: f64 = 1.5;
/// It is also at least this share of the distance between the last two runs.
const LEAST_SHARE: f64 = 0.5;
/// A leap aims at this share of the tolerance.
const AIM: f64 = 0.7;
/// A lower order than this is no convergence.
const LEAST_ORDER: f64 = 0.25;
/// The search ends when the steps have grown by this factor and the error has not halved.
const PATIENCE: f64 = 32.0;
/// A run may take this many steps, or this many times those of the first run.
const MOST_STEPS: (f64, f64) = (1_048_576.0, 1024.0);

pub(super) struct Search {
    tolerance: f64,
    /// The scheme's order on smooth data.
    order: f64,
    /// From this many steps on, τω < π for every mode.
    resolving_steps: f64,
    most_steps: f64,
    /// The steps of the run under way, and of the one to follow.
    steps: f64,
    planned: f64,
    /// The runs since the last failure: their steps, and their distance from the run before.
    runs: Vec<(f64, Option<f64>)>,
    /// The steps and the distance when that last halved.
    progress: (f64, f64),
    best: f64,
    failure: Option<Error>,
}

impl Search {
    /// The first run takes `pace` steps in a unit of time.
    pub(super) fn new(
        tolerance: f64,
        order: u32,
        span: f64,
        pace: f64,
        highest_frequency: f64,
    ) -> Result<Self> {
        let first = (span * pace).ceil().max(2.0);
        require("the least number of steps", first, first < 1e12, "below 10¹²; end earlier")?;
        Ok(Self {
            tolerance,
            order: f64::from(order).max(LEAST_ORDER),
            resolving_steps: span * highest_frequency / PI,
            most_steps: MOST_STEPS.0.max(MOST_STEPS.1 * first),
            steps: 0.0,
            planned: first,
            runs: Vec::new(),
            progress: (first, f64::INFINITY),
            best: f64::INFINITY,
            failure: None,
        })
    }

    /// Gives up if the relative error `floor` of every run leaves no room.
    pub(super) fn check_round_off(&self, floor: f64) -> Result<()> {
        // The norms of a run that is far off say nothing.
        let is_meaningful = self.runs.is_empty() && self.steps == 0.0 || self.best < 0.1;
        if floor < self.tolerance || !is_meaningful {
            return Ok(());
        }
        Err(self.out_of_reach(format!(
            "round-off alone is about {floor:.0e}; ask for less; f64 has less than f32, and a coarse grid less than a fine one"
        )))
    }

    pub(super) fn next_steps(&mut self) -> Result<u64> {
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
        if self.planned > self.most_steps {
            return Err(self.out_of_reach(format!(
                "it would take about {:.0e} steps; ask for less, or use a scheme of higher order",
                self.planned
            )));
        }
        self.steps = self.planned;
        Ok(self.steps as u64)
    }

    pub(super) fn note_failure(&mut self, failure: Error) {
        self.runs.clear();
        (self.failure, self.planned) = (Some(failure), 2.0 * self.steps + 1.0);
    }

    /// Returns the estimate of the last run's error, if that can be trusted and meets the tolerance.
    pub(super) fn note_run(&mut self, distance: Option<f64>, round_off: f64) -> Option<f64> {
        let steps = self.steps;
        self.runs.push((steps, distance));
        // Not an exact ratio, lest both runs sample a periodic drive at the same phases.
        (self.failure, self.planned) = (None, (CLOSE * steps).floor() + f64::from(steps > 2.0));
        let [.., (first, _), (second, Some(far)), (_, Some(near))] = self.runs[..] else {
            return None;
        };
        self.note_progress(near);
        let order = self.fitted_order([first, second, steps], far / near);
        let gain = |ratio: f64| ratio.powf(order) - 1.0;
        let modelled = near / gain(steps / second);
        let estimate = (LEAST_SHARE * near).max(CAUTION * modelled) + round_off;
        self.best = self.best.min(estimate);
        // Where two runs differ by round-off alone, no order can be fitted.
        let converges = order > LEAST_ORDER || far.max(near) < 0.01 * self.tolerance;
        if converges && estimate <= self.tolerance {
            return Some(estimate);
        }

        let after_close_pair = modelled * (LEAST_SHARE * gain(CLOSE)).max(CAUTION);
        let room = AIM * (self.tolerance - round_off).max(0.1 * self.tolerance);
        // A low order early on is seldom the true one, and would leap too far.
        let shortfall = (after_close_pair / room).powf(order.max(self.order.min(2.0)).recip());
        let leap = if near < 0.1 { shortfall / CLOSE } else { 2.0 };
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
    pub(super) fn note_error(&mut self, error: f64, margin: f64) -> Option<f64> {
        let (steps, believed) = (self.steps, self.order.min(2.0));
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

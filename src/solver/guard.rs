//! When to measure the parasite of a two-step scheme, and when to raise the alarm.
//!
//! The parasite grows at a rate of at most R = √max|f′ + μ|, so R sets every scale here.

use super::method::Attempt;
use crate::engine::{Binding, Engine, Moment, Program};
use crate::error::{Error, Result};
use crate::formula::Level;
use crate::fourier::Spectrum;
use crate::schemes::Scheme;
use crate::value::{Real, epsilon};

/// The relative size at which an unfiltered run ends: the least, and the most.
const ALARM_RANGE: (f64, f64) = (3e-4, 0.02);
/// A filtered run ends only if the filter is losing.
const FILTERED_ALARM: f64 = 0.1;
/// The longest time between measurements, in units of 1/R.
const INTERVAL: f64 = 2.0;
/// From this Rτ on, the alarm level is high enough that the guard measures twice as often.
const COARSE_STEP: f64 = 0.02;
/// In steps: the longest interval, and the least to which the start of a run can shorten it.
const LONGEST_INTERVAL: f64 = 250.0;
const EARLY_INTERVAL: u64 = 8;
/// The steps after which R alone is looked at again, since it may rise long before a measurement.
const RATE_INTERVAL: u64 = 50;
/// A rise of R by this factor is a jump.
const JUMP: f64 = 1.5;

/// The guard and the filter of a two-step scheme.
#[derive(Clone)]
pub(super) struct Watch<R> {
    /// Those of [`Scheme::parasite_recipes`]. They are compiled when they are first needed.
    programs: Vec<Program<R>>,
    stops: bool,
    record: Record,
}

/// What the measurements so far have shown.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Record {
    /// The next measurement follows this step, or the first if it is 0.
    due: u64,
    /// The largest R so far.
    rate: f64,
    /// R when it last jumped.
    settled_rate: f64,
    /// No alarm before this step: a sudden, barely resolved change in f looks like a parasite.
    quiet_until: u64,
    /// The largest norm of the solution so far.
    scale: f64,
    /// The norm of the first estimate, which is the start-up step's error.
    first_norm: f64,
    /// The last estimate over `scale`.
    size: Option<f64>,
    /// The step after which the two levels last began anew.
    since: u64,
}

impl<R: Real> Watch<R> {
    pub(super) fn new(scheme: &Scheme) -> Option<Self> {
        scheme.parasite_stops().map(|stops| Self {
            programs: Vec::new(),
            stops,
            record: Record::default(),
        })
    }

    /// The last measure of the parasite.
    pub(super) fn size(&self) -> Option<f64> {
        self.record.size
    }

    /// Forgets the past, since the run begins anew after `step`. One that does so at every step has
    /// no parasite, and is never measured.
    pub(super) fn restart(&mut self, step: u64) {
        self.record = Record { due: step + 2, since: step, ..Record::default() };
    }

    /// Checkpoints hold this list, so its order must stay. It may grow at its end.
    #[cfg(feature = "checkpoint")]
    pub(super) fn export(&self) -> Vec<f64> {
        let Record { due, rate, settled_rate, quiet_until, scale, first_norm, size, since } =
            self.record;
        let counts = [due, quiet_until, since].map(|step| step as f64);
        [&[rate, settled_rate, scale, first_norm, size.unwrap_or(f64::NAN)][..], &counts].concat()
    }

    /// Takes a list of [`Self::export`], which may be shorter.
    #[cfg(feature = "checkpoint")]
    pub(super) fn import(&mut self, list: &[f64]) {
        let [rate, settled_rate, scale, first_norm] =
            [0, 1, 2, 3].map(|at| list.get(at).copied().unwrap_or(0.0));
        let [due, quiet_until, since] =
            [5, 6, 7].map(|at| list.get(at).map_or(0, |&step| step as u64));
        let size = list.get(4).copied().filter(|size| !size.is_nan());
        self.record =
            Record { due, rate, settled_rate, quiet_until, scale, first_norm, size, since };
    }

    /// Measures and filters if that is due after the step that has reached `moment`.
    pub(super) fn after_step(
        &mut self,
        scheme: &Scheme,
        engine: &mut Engine<R>,
        binding: Binding,
        moment: Moment,
        attempt: Attempt,
    ) -> Result<()> {
        let Attempt { step, time } = attempt;
        let (record, tau) = (&mut self.record, moment.tau.abs());
        let is_due = step >= record.due;
        if !is_due && !(record.due - step).is_multiple_of(RATE_INTERVAL) {
            return Ok(());
        }
        let rate = engine.slopes(binding.place(Level::Now), time).largest.sqrt();
        if !is_due && rate <= JUMP * record.rate {
            return Ok(());
        }
        record.note_rate(rate, step, tau);
        if self.programs.is_empty() {
            self.programs = engine.compile(
                &scheme.to_string(),
                moment.tau,
                &scheme.parasite_recipes(moment.tau),
            )?;
        }
        let (estimate, filter) = self.programs.split_at(2);
        let run_all = |engine: &mut Engine<R>, programs: &[Program<R>]| {
            programs
                .iter()
                .try_for_each(|program| attempt.check(engine.run(program, binding, moment)))
        };
        run_all(engine, estimate)?;
        let [parasite, solution] =
            [Level::Spare, Level::Now].map(|level| engine.state(binding.place(level)));
        let size = record.note_norms(
            norm(engine, parasite, record.rate, false),
            norm(engine, solution, record.rate, true),
        );
        if !size.is_finite() {
            return Err(attempt.blow_up());
        }

        let (alarm, interval) = match filter {
            [] => (record.alarm(tau), (COARSE_STEP / (record.rate * tau)).clamp(1.0, INTERVAL)),
            _ => (FILTERED_ALARM, INTERVAL),
        };
        let age = step.saturating_sub(record.since);
        let could_have_grown = age as f64 * tau * record.rate >= 3.0 && step >= record.quiet_until;
        if self.stops && could_have_grown && size > alarm {
            return Err(Error::Parasite { step, time, size });
        }
        // R is known only from the past, so a young run is measured more often.
        let steps = (interval / (record.rate * tau)).min(LONGEST_INTERVAL) as u64;
        record.due = step + steps.clamp(1, EARLY_INTERVAL.max(3 * age));
        run_all(engine, filter)
    }
}

impl Record {
    fn note_rate(&mut self, rate: f64, step: u64, tau: f64) {
        self.rate = self.rate.max(rate);
        if self.rate > JUMP * self.settled_rate {
            self.settled_rate = self.rate;
            self.quiet_until = if self.rate * tau > 0.25 { step + EARLY_INTERVAL } else { 0 };
        }
    }

    fn note_norms(&mut self, parasite: f64, solution: f64) -> f64 {
        if self.size.is_none() {
            self.first_norm = parasite;
        }
        self.scale = self.scale.max(solution).max(f64::MIN_POSITIVE);
        *self.size.insert(parasite / self.scale)
    }

    /// Above what the scheme's own error, and its start, put into the estimate.
    fn alarm(&self, tau: f64) -> f64 {
        let harmless = (0.4 * (self.rate * tau).powi(2)).max(4.0 * self.first_norm / self.scale);
        harmless.clamp(ALARM_RANGE.0, ALARM_RANGE.1)
    }
}

/// √Σ |v|² + (|ω²| + R²)|u|². A vacuum far from zero must not make a solution look large, so
/// `without_mean` counts the mean of u only as far as it causes round-off.
fn norm<R: Real>(
    engine: &Engine<R>,
    [u, v]: [Spectrum<'_, R>; 2],
    rate: f64,
    without_mean: bool,
) -> f64 {
    let (flow, shift) = (&engine.flow, engine.flow.shift);
    let [mean, rest] = flow.weighted_power(u, |square| (square + shift).abs() + rate * rate);
    let share_of_mean = if without_mean { 1e3 * epsilon::<R>() } else { 1.0 };
    (flow.weighted_power(v, |_| 1.0).iter().sum::<f64>() + rest + share_of_mean * mean).sqrt()
}

//! One step from one level, explicit or by iteration.

use crate::engine::{Binding, Engine, Moment, Outcome, Program};
use crate::equation::{Discrete, Window};
use crate::error::{Error, Result};
use crate::value::{Real, epsilon};

const MOST_ROUNDS: u32 = 100;

/// The programs of a scheme's [step](crate::schemes::Scheme::one_level_step).
#[derive(Clone)]
pub(super) struct Method<R>(pub(super) std::sync::Arc<[Program<R>]>);

/// The step under way, as errors name it.
#[derive(Clone, Copy)]
pub(super) struct Attempt {
    pub(super) step: u64,
    pub(super) time: f64,
}

impl Attempt {
    pub(super) fn blow_up(self) -> Error {
        Error::BlowUp { step: self.step, time: self.time, cause: None }
    }

    pub(super) fn check(self, outcome: Outcome) -> Result<()> {
        if outcome.sound { Ok(()) } else { Err(self.blow_up()) }
    }
}

impl<R: Real> Method<R> {
    /// The least evaluations of f. An iteration has two rounds or more.
    pub(super) fn evaluations(&self) -> usize {
        self.0.iter().map(Program::evaluations).sum::<usize>() * self.0.len().min(2)
    }

    /// Steps from `Now` to `Next`. The window is the whole step in which this one lies.
    pub(super) fn step(
        &self,
        engine: &mut Engine<R>,
        within: (&Discrete<R>, Window),
        binding: Binding,
        moment: Moment,
        attempt: Attempt,
    ) -> Result<()> {
        engine.driving(within, binding, moment, |engine, binding| {
            self.run(engine, binding, moment, attempt)
        })
    }

    fn run(
        &self,
        engine: &mut Engine<R>,
        binding: Binding,
        moment: Moment,
        attempt: Attempt,
    ) -> Result<()> {
        let mut run = |program| engine.run(program, binding, moment);
        attempt.check(run(&self.0[0]))?;
        let [_guess, round, finish @ ..] = &*self.0 else { return Ok(()) };
        iterate(|| run(round), epsilon::<R>(), attempt)?;
        finish.iter().try_for_each(|part| attempt.check(run(part)))
    }
}

/// Repeats `round` until what is left to change is round-off.
fn iterate(mut round: impl FnMut() -> Outcome, epsilon: f64, attempt: Attempt) -> Result<()> {
    let (mut rounds, mut last_change) = (0, f64::INFINITY);
    while rounds < MOST_ROUNDS {
        let outcome @ Outcome { change, .. } = round();
        rounds += 1;
        if rounds == 1 {
            // Only a later round can diverge. In the first, f has failed on the state itself.
            attempt.check(outcome)?;
        } else if !outcome.sound {
            break;
        }
        let contraction = if rounds == 1 { 1.0 } else { (change / last_change).min(1.0) };
        let has_stalled_on_noise = rounds > 1 && contraction > 0.9 && change <= 100.0 * epsilon;
        if change * contraction <= epsilon / 4.0 || has_stalled_on_noise {
            return Ok(());
        }
        last_change = change;
    }
    Err(Error::NoConvergence {
        step: attempt.step,
        time: attempt.time,
        rounds,
        change: last_change,
    })
}

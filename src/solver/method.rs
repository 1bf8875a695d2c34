//! One step from one level, explicit or by iteration.

use crate::engine::{Binding, Engine, Moment, Outcome, Program};
use crate::error::{Error, Result};
use crate::formula::{Recipe, Repeat};
use crate::schemes::{Form, Scheme, midpoint_recipes, one_step};
use crate::value::{Real, epsilon};

const MOST_ROUNDS: u32 = 100;

#[derive(Clone)]
pub(super) enum Method<R> {
    Explicit(Program<R>),
    Midpoint { guess: Program<R>, round: Program<R>, finish: [Program<R>; 2] },
}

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
    /// `repeated` says that one such step will follow another.
    pub(super) fn recipes(
        scheme: &Scheme,
        tau: f64,
        repeated: bool,
        has_sponge: bool,
    ) -> Vec<Recipe> {
        match scheme.form {
            Form::Midpoint => midpoint_recipes(&*scheme.integrator, tau).into(),
            _ => vec![one_step(
                &*scheme.integrator,
                tau,
                if repeated { Repeat::Stepping } else { Repeat::Never },
                has_sponge,
            )],
        }
    }

    /// Takes the programs of [`Self::recipes`].
    pub(super) fn new(scheme: &Scheme, programs: &mut impl Iterator<Item = Program<R>>) -> Self {
        let mut next = || programs.next().expect("one program for each recipe");
        match scheme.form {
            Form::Midpoint => {
                Self::Midpoint { guess: next(), round: next(), finish: [next(), next()] }
            }
            _ => Self::Explicit(next()),
        }
    }

    /// Steps from `Now` to `Next`.
    pub(super) fn step(
        &self,
        engine: &mut Engine<R>,
        binding: Binding,
        moment: Moment,
        attempt: Attempt,
    ) -> Result<()> {
        let mut run = |program| engine.run(program, binding, moment);
        match self {
            Self::Explicit(program) => attempt.check(run(program)),
            Self::Midpoint { guess, round, finish } => {
                attempt.check(run(guess))?;
                iterate(|| run(round), epsilon::<R>(), attempt)?;
                finish.iter().try_for_each(|part| attempt.check(run(part)))
            }
        }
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

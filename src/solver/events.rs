//! Running until a function of the state changes sign.

use super::{Run, Shown};
use crate::error::{Remedy, Result, require_finite};
use crate::value::Real;

/// A copy of the run is kept at every so many steps, from which the step with the event is reached again.
const STEPS_BETWEEN_COPIES: u64 = 32;
/// An event is found to this share of τ.
const PRECISION: f64 = 1e-12;
const MOST_TRIALS: usize = 200;

/// The function's value at a time.
#[derive(Clone, Copy)]
struct Reading {
    time: f64,
    value: f64,
}

impl Reading {
    fn has_crossed_since(self, earlier: Self) -> bool {
        earlier.value != 0.0 && earlier.value.signum() * self.value <= 0.0
    }
}

impl<R: Real> Run<R> {
    /// As [`Solver::advance_until`](crate::Solver::advance_until).
    pub fn advance_until(
        &mut self,
        end: f64,
        mut event: impl FnMut(&Self) -> Result<f64>,
    ) -> Result<Option<f64>> {
        Self::until(self, |run| run, end, &mut event)
    }

    /// The same for any `holder` of a run, which is what `event` then sees.
    pub(super) fn until<H: Clone>(
        holder: &mut H,
        run: fn(&mut H) -> &mut Self,
        end: f64,
        event: &mut dyn FnMut(&H) -> Result<f64>,
    ) -> Result<Option<f64>> {
        if run(holder).programs.noise.is_some() {
            return Err(Remedy::WholeSteps.refusing("an event with a heat bath"));
        }
        let (route, ranks) = (run(holder).route_to(end)?, run(holder).discrete.domain().ranks);
        let mut read = |holder: &mut H| -> Result<Reading> {
            let value = ranks.or_abort(|| event(holder));
            let value = ranks.agree(
                value.and_then(|value| require_finite("the event's value", value).map(|_| value)),
            )?;
            Ok(Reading { time: run(holder).time(), value: ranks.max(value) })
        };
        let (mut before, mut copy) = (read(holder)?, holder.clone());
        for count in 1..=route.whole_steps + 1 {
            if count.is_multiple_of(STEPS_BETWEEN_COPIES) {
                copy.clone_from(holder);
            }
            if count <= route.whole_steps {
                run(holder).step()?
            } else {
                run(holder).finish(route.end)?
            }
            let after = read(holder)?;
            if after.has_crossed_since(before) {
                *holder = copy;
                run(holder).advance_to(before.time)?;
                let shortest = PRECISION * run(holder).tau().abs();
                let time = crossing([before, after], shortest, &mut |time| {
                    run(holder).finish(Shown::Side(time))?;
                    read(holder)
                })?;
                let run = run(holder);
                if time == after.time {
                    run.advance_to(time)?
                } else {
                    run.finish(Shown::Side(time))?
                }
                return Ok(Some(time));
            }
            before = after;
        }
        Ok(None)
    }
}

/// The Illinois method. At the time that it gives, the sign has just changed.
fn crossing(
    [mut before, mut after]: [Reading; 2],
    shortest: f64,
    read: &mut dyn FnMut(f64) -> Result<Reading>,
) -> Result<f64> {
    let margin = shortest + 8.0 * f64::EPSILON * before.time.abs().max(after.time.abs());
    let mut last_crossed = None;
    for _ in 0..MOST_TRIALS {
        let width = after.time - before.time;
        let edge = margin / width.abs();
        if after.value == 0.0 || edge >= 0.5 {
            break;
        }
        let share = (before.value / (before.value - after.value)).clamp(edge, 1.0 - edge);
        let trial = read(before.time + share * width)?;
        let crossed = trial.has_crossed_since(before);
        let (moved, kept) =
            if crossed { (&mut after, &mut before) } else { (&mut before, &mut after) };
        *moved = trial;
        if last_crossed.replace(crossed) == Some(crossed) {
            kept.value /= 2.0;
        }
    }
    Ok(after.time)
}

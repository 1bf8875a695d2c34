//! Moving a solver through time.

use std::ops::ControlFlow;

use super::builder::check_combination;
use super::method::Attempt;
use super::programs::Programs;
use super::{Neighbour, Run, Shown};
use crate::engine::Moment;
use crate::error::{Error, Result, require, require_finite, unsupported};
use crate::formula::Level;
use crate::value::Real;

/// Beyond this, a count of steps is no longer exact as an `f64`.
const MOST_STEPS: f64 = (1_u64 << 53) as f64;

/// However a time was summed, it may miss a whole step by at most this share of τ.
const LARGEST_DRIFT: f64 = 1e-4;

/// The way to a time.
pub(crate) struct Route {
    pub(super) whole_steps: u64,
    pub(super) end: Shown,
}

impl<R: Real> Run<R> {
    /// As [`Solver::step`](crate::Solver::step).
    pub fn step(&mut self) -> Result<()> {
        self.take_steps(1)
    }

    /// As [`Solver::advance_to`](crate::Solver::advance_to).
    pub fn advance_to(&mut self, time: f64) -> Result<()> {
        let route = self.route_to(time)?;
        self.take_steps(route.whole_steps)?;
        self.finish(route.end)
    }

    /// As [`Solver::advance_observing`](crate::Solver::advance_observing).
    pub fn advance_observing(
        &mut self,
        time: f64,
        mut observer: impl FnMut(&Self) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        Self::observed(self, |run| run, time, &mut observer)
    }

    /// The same for any `holder` of a run, which is what the observer then sees.
    pub(super) fn observed<H>(
        holder: &mut H,
        run: fn(&mut H) -> &mut Self,
        time: f64,
        observer: &mut dyn FnMut(&H) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        let (route, ranks) = (run(holder).route_to(time)?, run(holder).discrete.domain().ranks);
        for remaining in (0..route.whole_steps).rev() {
            run(holder).step()?;
            if let (0, Shown::Whole(_)) = (remaining, route.end) {
                run(holder).shown = route.end;
            }
            let verdict = ranks.agree(ranks.or_abort(|| observer(holder)))?;
            if !ranks.all(verdict.is_continue()) {
                return Ok(());
            }
        }
        run(holder).finish(route.end)
    }

    /// As [`Solver::reverse`](crate::Solver::reverse).
    #[inline(never)]
    pub fn reverse(&mut self) -> Result<()> {
        self.check_sound()?;
        check_combination(self.equation(), &self.scheme, -self.moment.tau)?;
        self.programs =
            Programs::compile(&mut self.engine, &self.discrete, &self.scheme, -self.moment.tau)?;
        self.moment = Moment { index: -self.moment.index, tau: -self.moment.tau, ..self.moment };
        self.neighbour = match self.neighbour {
            Neighbour::None => Neighbour::None,
            Neighbour::Behind => Neighbour::Ahead,
            Neighbour::Ahead => Neighbour::Behind,
        };
        (self.steps, self.shown) = (0, Shown::Whole(self.moment.after(0.0)));
        Ok(())
    }

    pub(super) fn check_sound(&self) -> Result<()> {
        self.failure.clone().map_or(Ok(()), Err)
    }

    #[inline(never)]
    pub(crate) fn route_to(&self, target: f64) -> Result<Route> {
        self.check_sound()?;
        require_finite("the target time", target)?;
        let (Moment { origin, index, tau }, time) = (self.moment, self.time());
        // Each addition in the caller's sum may have rounded. If its last result counted as a whole
        // step, the error so far is known.
        let unit = f64::EPSILON * target.abs().max(origin.abs());
        let drift = if let Shown::Whole(time) = self.shown {
            (time - self.moment.after(0.0)).abs()
        } else {
            0.0
        };
        let additions = 16.0 * (1.0 + ((target - origin) / tau).abs());
        let summed = drift + (additions * unit).min(1e-2 * LARGEST_DRIFT * tau.abs());
        let round_off = summed.min(LARGEST_DRIFT * tau.abs()).max(4.0 * unit);
        if (time - target) * tau.signum() > round_off {
            return Err(Error::WrongDirection { target, time, tau });
        }
        let position = (target - origin) / tau;
        require("the number of steps", position, position.abs() < MOST_STEPS, "below 2⁵³")?;
        let is_whole = (origin + position.round() * tau - target).abs() <= round_off;
        if !is_whole && self.programs.noise.is_some() {
            return Err(unsupported(
                "a time between two steps with a heat bath",
                "take times that are whole multiples of τ from the start",
            ));
        }
        let (last, end) = if is_whole {
            (position.round(), Shown::Whole(target))
        } else {
            (position.floor(), Shown::Side(target))
        };
        Ok(Route { whole_steps: (last as i64 - index).max(0) as u64, end })
    }

    #[inline(never)]
    pub(crate) fn take_steps(&mut self, count: u64) -> Result<()> {
        self.check_sound()?;
        let result =
            self.engine.threads().install(|| (0..count).try_for_each(|_| self.take_step()));
        self.failure = result.err().map(|failure| self.explained(failure, None));
        self.check_sound()
    }

    fn take_step(&mut self) -> Result<()> {
        let (binding, moment) = (self.binding, self.moment);
        let attempt = Attempt { step: self.steps + 1, time: moment.after(1.0) };
        self.discrete.check_steady_walls(attempt.time, &mut self.largest_change)?;
        if self.equation().is_driven() && matches!(self.shown, Shown::Side(_)) {
            // The step needs the side step's place.
            self.shown = Shown::Whole(moment.after(0.0));
        }
        match (&self.programs.two_step, self.neighbour) {
            (Some(_), Neighbour::Ahead) => {}
            (Some(program), Neighbour::Behind) => {
                attempt.check(self.engine.run(program, binding, moment))?
            }
            _ => self.programs.method.step(
                &mut self.engine,
                (&self.discrete, moment.window(0.0)),
                binding,
                moment,
                attempt,
            )?,
        }
        self.binding = binding.swapped(Level::Now, Level::Next);
        if let Some((noise, bath)) =
            self.programs.noise.as_ref().zip(self.discrete.equation.bath.as_ref())
        {
            let state = self.engine.state_mut(self.binding.place(Level::Now));
            noise.add(&self.discrete.flow, bath.temperature, attempt.step, state);
        }
        self.neighbour =
            if self.programs.two_step.is_some() { Neighbour::Behind } else { Neighbour::None };
        self.moment.index += 1;
        (self.steps, self.shown) = (attempt.step, Shown::Whole(attempt.time));
        match &mut self.programs.watch {
            Some(watch) => {
                watch.after_step(&self.scheme, &mut self.engine, self.binding, self.moment, attempt)
            }
            None => Ok(()),
        }
    }

    /// A failed side step does not end the run: the history is untouched.
    #[inline(never)]
    pub(crate) fn finish(&mut self, end: Shown) -> Result<()> {
        if let Shown::Side(time) = end
            && end != self.shown
        {
            let origin = self.moment.after(0.0);
            self.shown = Shown::Whole(origin);
            // Lengths that differ by the round-off of the time become one, which can be kept.
            let unit = 4.0 * f64::EPSILON * time.abs().max(origin.abs()).log2().floor().exp2();
            let moment = Moment { origin, index: 0, tau: ((time - origin) / unit).round() * unit };
            let method = self.programs.side_step(&mut self.engine, &self.scheme, moment.tau)?;
            let binding = self.binding.swapped(Level::Next, Level::Spare);
            let attempt = Attempt { step: self.steps + 1, time };
            let result = self.engine.threads().install(|| {
                method.step(
                    &mut self.engine,
                    (&self.discrete, self.moment.window(0.0)),
                    binding,
                    moment,
                    attempt,
                )
            });
            result.map_err(|failure| self.explained(failure, Some((&method, binding, moment))))?;
        }
        self.shown = end;
        Ok(())
    }
}

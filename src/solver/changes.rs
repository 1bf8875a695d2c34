//! Changing a run between steps.
//!
//! Every change ends in [`Run::restart`], which drops all that was worked out from the old state.

use super::builder::check_combination;
use super::origin::Origin;
use super::programs::Programs;
use super::{Neighbour, Run, Shown};
use crate::engine::Moment;
use crate::equation::{Bath, Occasion};
use crate::error::{Remedy, Result, require, require_finite};
use crate::formula::Level;
use crate::simd::dispatch;
use crate::value::Real;

impl<R: Real> Run<R> {
    /// As [`Solver::set_parameters`](crate::Solver::set_parameters).
    #[inline(never)]
    pub fn set_parameters(&mut self, values: &[f64]) -> Result<()> {
        self.check_sound()?;
        let old = self.equation().parameters();
        require(
            "the number of parameters",
            values.len() as f64,
            values.len() == old.len(),
            "that of `with_parameters`",
        )?;
        if self.discrete.domain().ranks.all(values == old) {
            return Ok(());
        }
        let mut changed = self.discrete.clone();
        changed.set_parameters(values)?;
        changed.set_background(Occasion {
            time: self.time(),
            tau: self.tau(),
            shift: self.shift(),
        })?;
        if self.is_check_due() {
            let [u, v] = self.discrete.fields(self.state())?;
            changed.check_forces(&u, self.time())?;
            changed.check_derivatives([&u, &v], self.state()[1], self.time(), self.tau())?;
        }
        self.change(|run| {
            run.changes = run.changes.map(|count| count + 1);
            let old = std::mem::replace(&mut run.discrete, changed);
            run.restart(run.moment_shown());
            let [w, _] = run.engine.state_mut(run.binding.place(Level::Now));
            run.discrete.spectra[0].adopt(old.spectra[0].background.curve.as_deref(), w);
        })
    }

    /// As [`Solver::scale_fields`](crate::Solver::scale_fields).
    #[inline(never)]
    pub fn scale_fields(&mut self, of_u: f64, of_v: f64) -> Result<()> {
        self.check_sound()?;
        let (grid, limit) =
            (self.discrete.domain(), self.discrete.spectra[0].layout().largest_value::<R>());
        require(
            "the factor of u",
            of_u,
            of_u == 1.0 || !(grid.has_ramp() || self.equation().is_driven()),
            "1 with a jump or wall values",
        )?;
        for (factor, spectrum) in [of_u, of_v].into_iter().zip(self.state()) {
            require_finite("a factor", factor)?;
            let fits =
                |fits: bool, value: &R| fits & ((factor * value.widen()).abs() <= limit.widen());
            let fits = factor.abs() <= 1.0 || grid.ranks.all(spectrum.fold(true, fits));
            require("a factor", factor, fits, "small enough to keep the fields finite")?;
        }
        self.change(|run| {
            run.restart(run.moment_shown());
            let state = run.engine.state_mut(run.binding.place(Level::Now));
            for ((factor, mut spectrum), spectra) in [of_u, of_v]
                .into_iter()
                .zip(state)
                .zip(&run.discrete.spectra)
                .filter(|((factor, _), _)| *factor != 1.0)
            {
                for mut slots in spectrum.rows_mut() {
                    scale(slots.as_slice_mut().expect("spectra are contiguous"), factor);
                }
                if let Some(curve) = &spectra.background.curve {
                    spectrum.scaled_add(R::of(factor - 1.0), &**curve);
                }
            }
        })
    }

    /// As [`Solver::set_fields`](crate::Solver::set_fields).
    #[inline(never)]
    pub fn set_fields(&mut self, u: &[R], v: &[R]) -> Result<()> {
        self.check_sound()?;
        let state =
            [self.discrete.spectra[0].analyse("u", u)?, self.discrete.spectra[1].analyse("v", v)?];
        if self.is_check_due() {
            self.discrete.check_forces(u, self.time())?;
            self.discrete.check_derivatives([u, v], state[1].view(), self.time(), self.tau())?;
        }
        self.change(|run| {
            run.changes = run.changes.map(|count| count + 1);
            run.restart(run.moment_shown());
            let stored = run.engine.state_mut(run.binding.place(Level::Now));
            stored.into_iter().zip(state).for_each(|(mut stored, new)| stored.assign(&new));
        })
    }

    /// As [`Solver::set_temperature`](crate::Solver::set_temperature).
    pub fn set_temperature(&mut self, temperature: f64) -> Result<()> {
        Bath::check_temperature::<R>(temperature)?;
        let missing = || Remedy::Bath.refusing("a temperature without a heat bath");
        self.discrete.equation.bath.as_mut().ok_or_else(missing)?.temperature = temperature;
        Ok(())
    }

    /// As [`Solver::branch`](crate::Solver::branch).
    #[inline(never)]
    pub fn branch(&self, u: &[R], v: &[R]) -> Result<Self> {
        let mut branch = Self { changes: self.changes.map(|_| 0), ..self.clone() };
        branch.set_fields(u, v)?;
        let numbers = [self.time(), self.tau(), self.shift()];
        branch.origin = Origin::of(&self.discrete, &self.scheme, [u, v], numbers, false)?.into();
        Ok(branch)
    }

    /// Makes a change, unless the step would then be unstable.
    fn change(&mut self, change: impl FnOnce(&mut Self)) -> Result<()> {
        let before = self.scheme.stability_bound().map(|_| self.clone());
        change(self);
        self.check_stability(self.tau()).inspect_err(|_| _ = before.map(|before| *self = before))
    }

    /// As [`Solver::set_tau`](crate::Solver::set_tau).
    #[inline(never)]
    pub fn set_tau(&mut self, tau: f64) -> Result<()> {
        self.check_sound()?;
        if tau == self.tau() {
            return Ok(());
        }
        check_combination(self.equation(), &self.scheme, tau)?;
        self.check_stability(tau)?;
        self.programs = Programs::compile(&mut self.engine, &self.discrete, &self.scheme, tau)?;
        self.restart(Moment { origin: self.time(), index: 0, tau });
        Ok(())
    }

    /// A wrong f′ may have been hidden by a parameter or a field of 0. Checks grow rarer, so that a
    /// change at every step stays cheap.
    fn is_check_due(&self) -> bool {
        self.changes.is_some_and(|count| (count + 1).is_power_of_two())
    }

    /// The state shown, as the start of a step.
    fn moment_shown(&self) -> Moment {
        match self.shown {
            Shown::Whole(_) => self.moment,
            Shown::Side(origin) => Moment { origin, index: 0, ..self.moment },
        }
    }

    /// Makes the state shown the last whole step, at `moment`, with nothing before it.
    pub(super) fn restart(&mut self, moment: Moment) {
        self.binding = self.binding.swapped(Level::Now, self.shown_level());
        (self.moment, self.shown, self.neighbour) =
            (moment, Shown::Whole(self.time()), Neighbour::None);
        self.engine.set_collocation(self.discrete.collocation.clone());
        if let Some(watch) = &mut self.programs.watch {
            watch.restart(self.steps);
        }
    }
}

fn scale<R: Real>(values: &mut [R], factor: f64) {
    dispatch!(fearless_simd::Level::new(), _ => move for value in values {
        *value = R::of(factor * value.widen());
    });
}

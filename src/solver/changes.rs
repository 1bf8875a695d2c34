//! Changing a run between steps.
//!
//! Every change ends in [`Solver::restart`], which drops all that was worked out from the old state.

use ndarray::{ArrayRef, Dimension};

use super::builder::check_combination;
use super::programs::Programs;
use super::{Neighbour, Shown, Solver};
use crate::engine::Moment;
use crate::equation::Anchor;
use crate::error::{Result, require, require_finite};
use crate::formula::Level;
use crate::simd::dispatch;
use crate::value::{Real, Value};

impl<V: Value, const D: usize> Solver<V, D> {
    /// Sets the [parameters](crate::KleinGordon::with_parameters) that f reads, from the time shown on.
    ///
    /// After this or any other change, a two-step scheme starts again with a one-step step. So for a
    /// change at every step, use a one-step scheme.
    ///
    /// ```
    /// use roughwave::prelude::*;
    ///
    /// let grid = Grid::new([1], [1.0])?;
    /// let push = Force::in_space(|_: f64, at| at.parameter(0));
    /// let equation = KleinGordon::new(grid, push).with_parameters(&[2.0]);
    /// let mut solver = Solver::new(equation, Strang, 0.1, &grid.sample(|_| 0.0), &grid.sample(|_| 0.0))?;
    /// solver.advance_to(1.0)?;
    /// solver.set_parameters(&[-1.0])?;
    /// solver.advance_to(3.0)?;
    /// assert!(solver.v()[0].abs() < 1e-14);
    /// # Ok::<(), roughwave::Error>(())
    /// ```
    ///
    /// # Errors
    /// The error that ended this run, if any. [`Error::InvalidParameter`](crate::Error::InvalidParameter)
    /// unless there are as many values as before, all finite. Any refusal of f by the boundaries or by
    /// its [check](crate::SolverBuilder::check_nonlinearity). The solver is then unchanged.
    pub fn set_parameters(&mut self, values: &[f64]) -> Result<()> {
        self.check_sound()?;
        let old = self.equation().parameters();
        require(
            "the number of parameters",
            values.len() as f64,
            values.len() == old.len(),
            "that of `with_parameters`",
        )?;
        if self.discrete.grid().ranks().all(values == old) {
            return Ok(());
        }
        let mut changed = self.discrete.clone();
        changed.set_parameters(values)?;
        let (time, tau) = (self.time(), self.tau());
        changed.set_background(Anchor { time, tau, shift: self.shift() })?;
        if self.is_check_due() {
            let (grid, [w, spectrum]) = (self.discrete.grid(), self.spectra());
            let (u, v) = (self.discrete.u(w)?, self.discrete.v(spectrum)?);
            changed.check_nonlinearity([grid.view(&u), grid.view(&v)], spectrum, time, tau)?;
        }
        self.changes = self.changes.map(|count| count + 1);
        let old = std::mem::replace(&mut self.discrete, changed);
        self.restart(self.moment_shown());
        let [w, _] = self.engine.state_mut(self.binding.place(Level::Now));
        self.discrete.move_from(old.curve.as_ref().map(|curve| &curve.spectrum), w);
        Ok(())
    }

    /// Multiplies u by `of_u` and v by `of_v`. It takes no FFT.
    ///
    /// # Errors
    /// The error that ended this run, if any. [`Error::InvalidParameter`](crate::Error::InvalidParameter)
    /// if a factor or the result is not finite, or if u would lose its jump or wall values. The solver
    /// is then unchanged.
    pub fn scale_fields(&mut self, of_u: f64, of_v: f64) -> Result<()> {
        self.check_sound()?;
        let (grid, limit) =
            (self.discrete.grid(), self.discrete.spectra.layout().largest_value::<V::Real>());
        require(
            "the factor of u",
            of_u,
            of_u == 1.0 || !grid.has_ramp(),
            "1 with a jump or wall values",
        )?;
        for (factor, spectrum) in [of_u, of_v].into_iter().zip(self.spectra()) {
            require_finite("a factor", factor)?;
            let fits = |fits: bool, value: &V::Real| {
                fits & ((factor * value.widen()).abs() <= limit.widen())
            };
            let fits = factor.abs() <= 1.0 || grid.ranks().all(spectrum.fold(true, fits));
            require("a factor", factor, fits, "small enough to keep the fields finite")?;
        }
        self.restart(self.moment_shown());
        let [mut w, v] = self.engine.state_mut(self.binding.place(Level::Now));
        for (factor, mut spectrum) in [(of_u, w.view_mut()), (of_v, v.reborrow())] {
            if factor != 1.0 {
                for mut slots in spectrum.rows_mut() {
                    scale(slots.as_slice_mut().expect("spectra are contiguous"), factor);
                }
            }
        }
        if let Some(curve) = &self.discrete.curve {
            w.scaled_add(Real::of(of_u - 1.0), &curve.spectrum);
        }
        Ok(())
    }

    /// Replaces u and v at the time shown.
    ///
    /// # Errors
    /// The error that ended this run, if any. [`Error::ShapeMismatch`](crate::Error::ShapeMismatch) or
    /// [`Error::NonFiniteData`](crate::Error::NonFiniteData) for a bad array. Any refusal of f by its
    /// [check](crate::SolverBuilder::check_nonlinearity). The solver is then unchanged.
    pub fn set_fields(
        &mut self,
        u: &ArrayRef<V, impl Dimension>,
        v: &ArrayRef<V, impl Dimension>,
    ) -> Result<()> {
        self.check_sound()?;
        let [mut w, spectrum] = self.discrete.spectra.analyse_pair(["u", "v"], u, v)?;
        if self.is_check_due() {
            let grid = self.discrete.grid();
            let data = [grid.checked("u", u)?, grid.checked("v", v)?];
            self.discrete.check_nonlinearity(data, spectrum.view(), self.time(), self.tau())?;
        }
        self.changes = self.changes.map(|count| count + 1);
        self.discrete.move_from(None, w.view_mut());
        self.restart(self.moment_shown());
        for (mut stored, new) in
            self.engine.state_mut(self.binding.place(Level::Now)).into_iter().zip([w, spectrum])
        {
            stored.assign(&new);
        }
        Ok(())
    }

    /// Goes on from the time shown with the step `tau`. It compiles the scheme anew.
    ///
    /// A symmetric scheme keeps the energy over long times only while τ is fixed.
    ///
    /// # Errors
    /// The error that ended this run, if any, and any refusal of `tau` by
    /// [`SolverBuilder::start`](crate::SolverBuilder::start). The solver is then unchanged.
    pub fn set_tau(&mut self, tau: f64) -> Result<()> {
        self.check_sound()?;
        if tau == self.tau() {
            return Ok(());
        }
        check_combination(self.equation(), &self.scheme, tau)?;
        self.check_stability(tau)?;
        self.programs = Programs::compile(&mut self.engine, &self.scheme, tau)?;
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

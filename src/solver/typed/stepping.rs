//! Moving a solver through time, and changing it between steps.

use std::ops::ControlFlow;

use ndarray::{ArrayRef, Dimension};

use super::Solver;
use crate::error::Result;
use crate::solver::Run;
use crate::value::Value;

impl<V: Value, const D: usize> Solver<V, D> {
    /// Goes to the next whole step. After a first one, it allocates nothing unless f depends on
    /// time and a wall fixes u.
    ///
    /// # Errors
    /// [`Error::BlowUp`](crate::Error::BlowUp), [`Error::Parasite`](crate::Error::Parasite) or [`Error::NoConvergence`](crate::Error::NoConvergence) if the run has failed.
    pub fn step(&mut self) -> Result<()> {
        self.run.step()
    }

    /// Goes to exactly `time`, by whole steps and then, if need be, a side step. A time that misses a
    /// whole step only by round-off, as a sum of many 0.1 does, counts as that step.
    ///
    /// # Errors
    /// [`Error::WrongDirection`](crate::Error::WrongDirection) if `time` lies behind, and [`Error::InvalidParameter`](crate::Error::InvalidParameter) if it is not
    /// finite; the solver is then unchanged. Otherwise as [`step`](Self::step), and for a side
    /// step, which may compile the scheme anew, [`Error::InvalidFormula`](crate::Error::InvalidFormula) or [`Error::TooLarge`](crate::Error::TooLarge).
    pub fn advance_to(&mut self, time: f64) -> Result<()> {
        self.run.advance_to(time)
    }

    /// As [`advance_to`](Self::advance_to), but shows the solver to `observer` after each whole
    /// step. `Break` ends the call there, and the run can be continued.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    /// use roughwave::prelude::*;
    ///
    /// let grid = Grid::new([1], [1.0])?;
    /// let (u0, v0) = (grid.sample(|_| 1.0), grid.sample(|_| 0.0));
    /// let mut solver = Solver::new(KleinGordon::new(grid, SineGordon), Lri2, 0.01, &u0, &v0)?;
    /// solver.advance_observing(10.0, |solver| {
    ///     Ok(if solver.u()[0] < 0.0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    /// })?;
    /// assert!((solver.time() - 1.675).abs() < 0.01); // a quarter of the pendulum's period
    /// # Ok::<(), roughwave::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`advance_to`](Self::advance_to), and any that `observer` returns. [`Error::other`](crate::Error::other)
    /// wraps an error of your own.
    pub fn advance_observing(
        &mut self,
        time: f64,
        mut observer: impl FnMut(&Self) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        Run::observed(self, |solver| &mut solver.run, time, &mut observer)
    }

    /// Advances until `event` changes its sign, and returns that time, or `None` on reaching `end`.
    ///
    /// The sign is read after each step, so two changes within one step are missed. The time is found by
    /// side steps, and the solver stands there. It then goes on as if it had never stopped, and another call
    /// finds the next change. The call holds a copy of the solver, and may ask `event` twice at a time.
    ///
    /// ```
    /// use roughwave::prelude::*;
    ///
    /// let grid = Grid::new([8], [1.0])?;
    /// let (u0, v0) = (grid.sample(|_| 1.0), grid.sample(|_| 0.0));
    /// let mut solver = Solver::new(KleinGordon::new(grid, Free).with_mass(1.0), Gauss, 0.1, &u0, &v0)?;
    /// let zero = solver.advance_until(10.0, |solver| Ok(solver.at([0.0])?.0))?;
    /// assert!(zero.is_some_and(|time| (time - std::f64::consts::FRAC_PI_2).abs() < 1e-10));
    /// # Ok::<(), roughwave::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`advance_observing`](Self::advance_observing), and [`Error::InvalidParameter`](crate::Error::InvalidParameter)
    /// for a value that is not finite.
    pub fn advance_until(
        &mut self,
        end: f64,
        mut event: impl FnMut(&Self) -> Result<f64>,
    ) -> Result<Option<f64>> {
        Run::until(self, |solver| &mut solver.run, end, &mut event)
    }

    /// Turns round at the last whole step: τ becomes −τ, and the count of steps begins again at 0.
    ///
    /// A two-step scheme keeps both levels, so without the filter it retraces its path to round-off.
    ///
    /// # Errors
    /// The error that ended this run, if any, or [`Error::InvalidFormula`](crate::Error::InvalidFormula) or [`Error::TooLarge`](crate::Error::TooLarge) if
    /// the scheme cannot be compiled for −τ, or [`Error::Unsupported`](crate::Error::Unsupported) with a sponge. The solver is
    /// then unchanged.
    pub fn reverse(&mut self) -> Result<()> {
        self.run.reverse()
    }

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
    /// its [check](crate::SolverBuilder::check_nonlinearity).
    /// [`Error::UnstableStep`](crate::Error::UnstableStep) if τ is then beyond the scheme's stability bound.
    /// The solver is then unchanged.
    pub fn set_parameters(&mut self, values: &[f64]) -> Result<()> {
        self.run.set_parameters(values)?;
        self.equation.core.parameters = values.into();
        Ok(())
    }

    /// Changes the temperature of the [heat bath](crate::KleinGordon::with_bath), as for a quench.
    ///
    /// # Errors
    /// If there is no bath, or if `temperature` is negative or not finite.
    pub fn set_temperature(&mut self, temperature: f64) -> Result<()> {
        self.run.set_temperature(temperature)?;
        self.equation.core.bath.clone_from(&self.run.equation().bath);
        Ok(())
    }

    /// Multiplies u by `of_u` and v by `of_v`. It takes no FFT.
    ///
    /// # Errors
    /// The error that ended this run, if any. [`Error::InvalidParameter`](crate::Error::InvalidParameter)
    /// if a factor or the result is not finite, or if u would lose its jump or wall values.
    /// [`Error::UnstableStep`](crate::Error::UnstableStep) if τ would pass the scheme's bound. The solver is then unchanged.
    pub fn scale_fields(&mut self, of_u: f64, of_v: f64) -> Result<()> {
        self.run.scale_fields(of_u, of_v)
    }

    /// Replaces u and v at the time shown.
    ///
    /// # Errors
    /// The error that ended this run, if any. [`Error::ShapeMismatch`](crate::Error::ShapeMismatch) or
    /// [`Error::NonFiniteData`](crate::Error::NonFiniteData) for a bad array. Any refusal of f by its
    /// [check](crate::SolverBuilder::check_nonlinearity).
    /// [`Error::UnstableStep`](crate::Error::UnstableStep) if τ is then beyond the scheme's stability bound.
    /// The solver is then unchanged.
    pub fn set_fields(
        &mut self,
        u: &ArrayRef<V, impl Dimension>,
        v: &ArrayRef<V, impl Dimension>,
    ) -> Result<()> {
        let grid = self.equation.grid();
        self.run.set_fields(&grid.slab_of("u", u)?, &grid.slab_of("v", v)?)
    }

    /// Goes on from the time shown with the step `tau`. It compiles the scheme anew.
    ///
    /// A symmetric scheme keeps the energy over long times only while τ is fixed.
    ///
    /// # Errors
    /// The error that ended this run, if any, and any refusal of `tau` by
    /// [`SolverBuilder::start`](crate::SolverBuilder::start). The solver is then unchanged.
    pub fn set_tau(&mut self, tau: f64) -> Result<()> {
        self.run.set_tau(tau)
    }

    /// A new run from the time shown, with other fields. It shares this solver's plans and tables, so
    /// it is the cheap way to start the members of an ensemble.
    ///
    /// # Errors
    /// As [`set_fields`](Self::set_fields).
    pub fn branch(
        &self,
        u: &ArrayRef<V, impl Dimension>,
        v: &ArrayRef<V, impl Dimension>,
    ) -> Result<Self> {
        let grid = self.equation.grid();
        Ok(Self::around(
            self.run.branch(&grid.slab_of("u", u)?, &grid.slab_of("v", v)?)?,
            self.equation.clone(),
        ))
    }

    /// Writes a [checkpoint](crate::guides::checkpoints), from which [`SolverBuilder::resume`](crate::SolverBuilder::resume) goes
    /// on bit for bit. An earlier file at `path` is replaced only once the new one is whole.
    ///
    /// # Errors
    /// [`Error::Io`](crate::Error::Io) if it cannot be written, or the error that ended this run.
    #[cfg(feature = "checkpoint")]
    pub fn save(&self, path: impl AsRef<std::path::Path>) -> Result<()> {
        self.run.save(path)
    }
}

//! Starting a solver: from arrays, from a checkpoint, or for a tolerance.

#[cfg(feature = "checkpoint")]
use std::path::Path;

use ndarray::{ArrayRef, Dimension};

use super::Solver;
use crate::equation::KleinGordon;
use crate::error::Result;
use crate::schemes::WarpedGauss;
use crate::solver::{RunBuilder, Shift};
use crate::value::Value;

/// The settings of a [`Solver`], made by [`Solver::builder`].
///
/// ```
/// use roughwave::prelude::*;
///
/// let grid = Grid::new([64], [20.0])?;
/// let (u0, v0) = (grid.sample(|_| 0.0), grid.sample(|[x]| 0.1 / (x - 10.0).cosh()));
/// let solver = Solver::builder(KleinGordon::new(grid, SineGordon), Symmetrize::new(Lri2), 0.1)
///     .shift(Shift::FromData)
///     .start(&u0, &v0)?;
/// assert_eq!(solver.shift(), 1.0);
/// # Ok::<(), roughwave::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct SolverBuilder<V: Value, const D: usize> {
    pub(crate) core: RunBuilder<V::Real>,
    pub(super) equation: KleinGordon<V, D>,
}

impl<V: Value, const D: usize> SolverBuilder<V, D> {
    /// Sets the shift. There is none by default.
    pub fn shift(self, shift: Shift) -> Self {
        Self { core: self.core.shift(shift), ..self }
    }

    /// Sets the time of the initial data. It is 0 by default.
    pub fn start_time(self, start_time: f64) -> Self {
        Self { core: self.core.start_time(start_time), ..self }
    }

    /// Sets the most threads to use. Results have the same bits for any number.
    ///
    /// The default is rayon's current pool, or one thread for each of several MPI ranks. A grid gets
    /// at most one for every 2¹⁷ points.
    pub fn threads(self, threads: usize) -> Self {
        Self { core: self.core.threads(threads), ..self }
    }

    /// Sets whether f is compared with its derivatives and potential, by differences on samples of
    /// the initial data. It is by default. Switch it off if f is not smooth.
    ///
    /// The check is repeated at the 1st, 2nd, 4th, 8th … change of the parameters or the fields.
    pub fn check_nonlinearity(self, checks_nonlinearity: bool) -> Self {
        Self { core: self.core.check_nonlinearity(checks_nonlinearity), ..self }
    }

    /// Replaces the scheme by [`WarpedGauss`] or [`Gauss`](crate::schemes::Gauss), whichever does better on
    /// the data. [`Solver::scheme`] tells which.
    ///
    /// [`start`](Self::start) races the two over 24 steps, which costs about 160. A search for a
    /// tolerance races them in its coarse runs. A resumed run keeps the saved one.
    ///
    /// ```
    /// use roughwave::prelude::*;
    ///
    /// let grid = Grid::new([1024], [10.0])?;
    /// let (u0, v0) = roughwave::data::step(&grid);
    /// let builder = Solver::builder(KleinGordon::new(grid, SineGordon), WarpedGauss, 0.12);
    /// let solver = builder.choose_splitting().norm(0.0).start(&(5.0 * u0), &v0)?;
    /// assert_eq!(solver.scheme().to_string(), "Gauss");
    /// # Ok::<(), roughwave::Error>(())
    /// ```
    pub fn choose_splitting(self) -> Self {
        Self { core: self.core.choose_splitting(), ..self }
    }

    /// Measures errors in Hˢ × Hˢ⁻¹, for a tolerance and for the choice of a splitting. `s` is 1 by
    /// default. Take 0 if u has a jump, since it is then not in H¹.
    pub fn norm(self, s: f64) -> Self {
        Self { core: self.core.norm(s), ..self }
    }

    /// Sets the most steps that one run of a search for a tolerance may take. It is ten million by default.
    pub fn most_steps(self, most_steps: u64) -> Self {
        Self { core: self.core.most_steps(most_steps), ..self }
    }

    /// Builds the solver from u and v = u_t at the start time.
    ///
    /// # Errors
    /// - [`Error::ShapeMismatch`](crate::Error::ShapeMismatch) or [`Error::NonFiniteData`](crate::Error::NonFiniteData) for a bad array.
    /// - [`Error::InvalidParameter`](crate::Error::InvalidParameter) or [`Error::InvalidDispersion`](crate::Error::InvalidDispersion) for a bad τ or setting.
    /// - [`Error::UnstableStep`](crate::Error::UnstableStep) if τ is beyond the scheme's stability bound.
    /// - [`Error::Unsupported`](crate::Error::Unsupported) or [`Error::InconsistentJump`](crate::Error::InconsistentJump) for settings that do not go together.
    /// - [`Error::MissingTerm`](crate::Error::MissingTerm) if the scheme needs a derivative that the nonlinearity lacks.
    /// - [`Error::InconsistentTerm`](crate::Error::InconsistentTerm) or [`Error::NonFiniteForce`](crate::Error::NonFiniteForce) if the nonlinearity fails its check.
    /// - [`Error::InvalidFormula`](crate::Error::InvalidFormula) if the scheme cannot be compiled.
    /// - [`Error::TooLarge`](crate::Error::TooLarge) if the solver does not fit in memory.
    pub fn start(
        self,
        u0: &ArrayRef<V, impl Dimension>,
        v0: &ArrayRef<V, impl Dimension>,
    ) -> Result<Solver<V, D>> {
        let grid = *self.equation.grid();
        Ok(Solver::around(
            self.core.start(&grid.slab_of("u0", u0)?, &grid.slab_of("v0", v0)?)?,
            self.equation,
        ))
    }

    /// As [`start`](Self::start), but the first step of a two-step scheme gives (`u1`, `v1`).
    /// The filter, if there is one, then removes the parasite that the two levels hold.
    ///
    /// # Errors
    /// As [`start`](Self::start), and [`Error::Unsupported`](crate::Error::Unsupported) for a one-step scheme.
    pub fn start_from_two_levels(
        self,
        (u0, v0): (&ArrayRef<V, impl Dimension>, &ArrayRef<V, impl Dimension>),
        (u1, v1): (&ArrayRef<V, impl Dimension>, &ArrayRef<V, impl Dimension>),
    ) -> Result<Solver<V, D>> {
        let grid = *self.equation.grid();
        let levels = [
            grid.slab_of("u0", u0)?,
            grid.slab_of("v0", v0)?,
            grid.slab_of("u1", u1)?,
            grid.slab_of("v1", v1)?,
        ];
        Ok(Solver::around(
            self.core.start_from_two_levels(levels.each_ref().map(|level| &**level))?,
            self.equation,
        ))
    }

    /// Builds the solver from a file of [`Solver::save`], at the time of the saved run.
    ///
    /// The equation, scheme, τ and shift must be the saved run's. The guard, the threads and the
    /// number of MPI ranks may differ. The file's start time and parameters replace the builder's.
    ///
    /// ```
    /// use roughwave::prelude::*;
    ///
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("run.npz");
    /// let grid = Grid::new([32], [6.0])?;
    /// let settings = Solver::builder(KleinGordon::new(grid, Sine), Symmetrize::new(Lri2), 0.1);
    /// let mut solver = settings.clone().start(&grid.sample(|_| 1.0), &grid.sample(|_| 0.0))?;
    /// solver.advance_to(1.0)?;
    /// solver.save(&path)?;
    /// assert_eq!(settings.resume(&path)?.u(), solver.u());
    /// # Ok::<(), roughwave::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::CheckpointMismatch`](crate::Error::CheckpointMismatch) if a setting differs, and any of [`Checkpoint::open`](crate::Checkpoint::open) or
    /// [`start`](Self::start).
    #[cfg(feature = "checkpoint")]
    pub fn resume(self, path: impl AsRef<Path>) -> Result<Solver<V, D>> {
        Ok(Solver::around(self.core.resume(path)?, self.equation))
    }

    /// As [`resume`](Self::resume), for those who mean to change the run. Only the grid and the value
    /// type must be the saved ones. The equation, its parameters, the scheme and τ are the builder's.
    ///
    /// It starts anew from the [time](crate::Checkpoint::time_of_changes) of the saved run.
    ///
    /// # Errors
    /// As [`resume`](Self::resume).
    #[cfg(feature = "checkpoint")]
    pub fn resume_with_changes(self, path: impl AsRef<Path>) -> Result<Solver<V, D>> {
        Ok(Solver::around(self.core.resume_with_changes(path)?, self.equation))
    }

    /// Solves to the time `end` with ever smaller steps, until the estimated error is within
    /// `tolerance`. τ is fixed within each run, and the builder's |τ| is the largest that is tried.
    ///
    /// If f depends on time, every run has at least 256 steps. A pulse that is shorter than a thousandth
    /// of the run can still be missed: give the builder a τ that resolves it.
    ///
    /// Runs of a Gauss splitting are compared with each other. Any other scheme is compared with a
    /// solution that is found in that way first.
    ///
    /// The error is ‖δu‖ₛ/‖u‖ₛ + ‖δv‖ₛ₋₁/‖v‖ₛ₋₁ at `end`, with s from [`norm`](Self::norm).
    /// If one of the two norms is under a thousandth
    /// of the other, the larger serves for both. With a jump or wall values, u counts without its straight
    /// line. **It is the error of the time steps alone**: check
    /// the grid with [`Solver::short_wave_share`], or by a run on a finer one.
    ///
    /// # Errors
    /// [`Error::ToleranceOutOfReach`](crate::Error::ToleranceOutOfReach) if round-off, chaos or a blow-up stands in the way, or if the
    /// run would take more than the [`most_steps`](Self::most_steps).
    /// [`Error::InvalidParameter`](crate::Error::InvalidParameter) unless `tolerance` lies between 0 and 1. Any error of
    /// [`start`](Self::start).
    pub fn solve_to_tolerance(
        self,
        u0: &ArrayRef<V, impl Dimension>,
        v0: &ArrayRef<V, impl Dimension>,
        end: f64,
        tolerance: f64,
    ) -> Result<Solution<V, D>> {
        let grid = *self.equation.grid();
        let found = self.core.solve_to_tolerance(
            &grid.slab_of("u0", u0)?,
            &grid.slab_of("v0", v0)?,
            end,
            tolerance,
        )?;
        let (tau, error_estimate, ffts) = (found.run.tau(), found.error_estimate, found.ffts);
        Ok(Solution { solver: Solver::around(found.run, self.equation), tau, error_estimate, ffts })
    }
}

/// A run that has met a tolerance.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution<V: Value, const D: usize> {
    /// The solver at the final time. It gives u, v, the energy and the scheme, and can go on.
    pub solver: Solver<V, D>,
    /// The step that was chosen.
    pub tau: f64,
    /// A cautious estimate of the relative error from the time steps. It is within the tolerance.
    pub error_estimate: f64,
    /// The FFTs of all the runs that were tried.
    pub ffts: u64,
}

/// Solves from t = 0 to `end` with the better of the two Gauss splittings, and a τ that meets `tolerance`.
///
/// [`SolverBuilder::solve_to_tolerance`] has the details, and takes any scheme.
///
/// ```
/// use roughwave::prelude::*;
///
/// let grid = Grid::new([256], [60.0])?;
/// let (u0, v0) = (grid.sample(|_| 0.0), grid.sample(|[x]| 3.2 / (0.8 * (x - 30.0)).cosh()));
/// let equation = KleinGordon::new(grid, SineGordon);
/// let solution = roughwave::solve_to_tolerance(equation, &u0, &v0, 10.0, 1e-7)?;
/// let exact = 4.0 * (0.8 / 0.6 * 6.0_f64.sin()).atan();
/// assert!((solution.solver.u()[128] - exact).abs() < 1e-6);
/// # Ok::<(), roughwave::Error>(())
/// ```
///
/// # Errors
/// As [`SolverBuilder::solve_to_tolerance`].
pub fn solve_to_tolerance<V: Value, const D: usize>(
    equation: KleinGordon<V, D>,
    u0: &ArrayRef<V, impl Dimension>,
    v0: &ArrayRef<V, impl Dimension>,
    end: f64,
    tolerance: f64,
) -> Result<Solution<V, D>> {
    let longest_step = if end.is_normal() { end } else { 1.0 };
    Solver::builder(equation, WarpedGauss, longest_step)
        .choose_splitting()
        .solve_to_tolerance(u0, v0, end, tolerance)
}

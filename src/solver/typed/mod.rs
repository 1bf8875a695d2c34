//! The solver with its dimension and its value type in its type: a thin shell on a [`Run`].

mod builder;
mod observe;
mod sampling;
mod stepping;

use ndarray::{ArrayRef, Dimension};

pub use builder::{Solution, SolverBuilder, solve_to_tolerance};
pub use sampling::Sample;

use super::{Run, RunBuilder};
use crate::equation::KleinGordon;
use crate::error::Result;
use crate::schemes::Scheme;
use crate::value::Value;

/// An equation, a scheme with a step τ, and the state that they have reached.
///
/// Whole steps lie at the start time plus n·τ. A time between them is reached by a *side step* from
/// the last whole one, which leaves the history alone: results do not depend on when one looks.
///
/// After an error in a whole step, the solver shows the last finite state, and refuses to go on.
/// After one in a side step, it shows the last whole step, and can go on from there.
///
/// ```
/// use roughwave::prelude::*;
///
/// let grid = Grid::new([32], [std::f64::consts::TAU])?;
/// let (u0, v0) = (grid.sample(|[x]| x.cos()), grid.sample(|_| 0.0));
/// let mut solver = Solver::new(KleinGordon::new(grid, Free), Strang, 0.1, &u0, &v0)?;
/// solver.advance_to(0.25)?;
/// assert!((solver.u()[0] - 0.25_f64.cos()).abs() < 1e-14);
/// # Ok::<(), roughwave::Error>(())
/// ```
#[derive(Clone)]
pub struct Solver<V: Value, const D: usize> {
    pub(crate) run: Run<V::Real>,
    /// The run's own, under its type.
    equation: KleinGordon<V, D>,
}

impl<V: Value, const D: usize> Solver<V, D> {
    /// A solver at t = 0 with u = `u0` and u_t = `v0`. `tau` is negative to run backwards.
    ///
    /// [`builder`](Self::builder) has further settings.
    ///
    /// # Errors
    /// As [`SolverBuilder::start`].
    pub fn new(
        equation: KleinGordon<V, D>,
        scheme: impl Into<Scheme>,
        tau: f64,
        u0: &ArrayRef<V, impl Dimension>,
        v0: &ArrayRef<V, impl Dimension>,
    ) -> Result<Self> {
        Self::builder(equation, scheme, tau).start(u0, v0)
    }

    /// Begins a solver with a shift, a start time, a thread count, two levels or a checkpoint.
    pub fn builder(
        equation: KleinGordon<V, D>,
        scheme: impl Into<Scheme>,
        tau: f64,
    ) -> SolverBuilder<V, D> {
        SolverBuilder { core: RunBuilder::new(equation.core.clone(), scheme, tau), equation }
    }

    /// The time of the state shown.
    pub fn time(&self) -> f64 {
        self.run.time()
    }

    /// The step τ.
    pub fn tau(&self) -> f64 {
        self.run.tau()
    }

    /// The whole steps taken. Side steps do not count.
    pub fn steps(&self) -> u64 {
        self.run.steps()
    }

    /// The equation that it solves.
    pub fn equation(&self) -> &KleinGordon<V, D> {
        &self.equation
    }

    /// The shift μ in use.
    pub fn shift(&self) -> f64 {
        self.run.shift()
    }

    /// The real FFTs of whole fields that stepping has taken, the guard's and filter's included.
    /// A field of several components counts once.
    pub fn fft_count(&self) -> u64 {
        self.run.fft_count()
    }

    /// The size of the parasitic mode relative to the solution, when it was last measured.
    ///
    /// It is `None` before the first step, and without a [`Guard`](crate::schemes::Guard) or filter.
    pub fn parasite(&self) -> Option<f64> {
        self.run.parasite()
    }

    /// The scheme that it runs.
    pub fn scheme(&self) -> &Scheme {
        self.run.scheme()
    }

    fn around(run: Run<V::Real>, mut equation: KleinGordon<V, D>) -> Self {
        equation.core = run.equation().clone();
        Self { run, equation }
    }
}

impl<V: Value, const D: usize> std::fmt::Debug for Solver<V, D> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.run.fmt(f)
    }
}

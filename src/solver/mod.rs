//! Time, history, guards and observers.

mod builder;
mod changes;
#[cfg(feature = "checkpoint")]
mod checkpoint;
mod failure;
mod guard;
mod method;
mod observe;
mod programs;
mod sampling;
mod stepping;
mod tolerance;

use std::fmt;

pub use builder::{Shift, SolverBuilder};
#[cfg(feature = "checkpoint")]
pub use checkpoint::Checkpoint;
pub use sampling::Sample;
pub use tolerance::{Solution, solve_to_tolerance};

use ndarray::{ArrayRef, Dimension};
use programs::Programs;

use crate::engine::{Binding, Engine, Moment};
use crate::equation::{Discrete, KleinGordon};
use crate::error::{Error, Result};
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
    pub(crate) discrete: Discrete<V, D>,
    pub(crate) scheme: Scheme,
    engine: Engine<V::Real>,
    programs: Programs<V::Real>,
    binding: Binding,
    neighbour: Neighbour,
    /// The last whole step.
    moment: Moment,
    /// Whole steps since the start, or since the reversal.
    steps: u64,
    shown: Shown,
    failure: Option<Error>,
    /// The new parameters and fields so far, unless f goes unchecked.
    changes: Option<u64>,
    /// A number from the first state and the settings, by which a recording knows its run.
    #[cfg(any(feature = "checkpoint", feature = "zarr"))]
    pub(crate) run: u64,
}

/// What a two-step scheme holds beside the last whole step.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Neighbour {
    None,
    Behind,
    /// The next level, which was given, or is left from before a reversal.
    Ahead,
}

/// The state that the user sees.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Shown {
    /// The last whole step, under a time that is its own to round-off.
    Whole(f64),
    Side(f64),
}

impl Shown {
    fn time(self) -> f64 {
        let (Self::Whole(time) | Self::Side(time)) = self;
        time
    }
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
        SolverBuilder::new(equation, scheme.into(), tau)
    }

    /// The time of the state shown.
    pub fn time(&self) -> f64 {
        self.shown.time()
    }

    /// The step τ.
    pub fn tau(&self) -> f64 {
        self.moment.tau
    }

    /// The whole steps taken. Side steps do not count.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The equation that it solves.
    pub fn equation(&self) -> &KleinGordon<V, D> {
        &self.discrete.equation
    }

    /// The shift μ in use.
    pub fn shift(&self) -> f64 {
        self.engine.linear.shift
    }

    /// The real FFTs of whole fields that stepping has taken, the guard's and filter's included.
    /// A field of several components counts once.
    pub fn fft_count(&self) -> u64 {
        self.engine.ffts
    }

    /// The size of the parasitic mode relative to the solution, when it was last measured.
    ///
    /// It is `None` before the first step, and without a [`Guard`](crate::schemes::Guard) or filter.
    pub fn parasite(&self) -> Option<f64> {
        self.programs.watch.as_ref().and_then(|watch| watch.size())
    }
}

impl<V: Value, const D: usize> fmt::Debug for Solver<V, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Solver")
            .field("equation", self.equation())
            .field("scheme", &self.scheme)
            .field("tau", &self.tau())
            .field("time", &self.time())
            .finish_non_exhaustive()
    }
}

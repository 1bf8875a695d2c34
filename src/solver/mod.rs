//! Time, history, guards and observers. All of it is generic in the real type alone.
#![allow(
    clippy::missing_errors_doc,
    reason = "a run's errors are listed with the solver's methods"
)]

mod builder;
mod changes;
#[cfg(feature = "checkpoint")]
mod checkpoint;
mod events;
mod failure;
mod guard;
mod method;
mod observe;
mod origin;
mod programs;
mod stepping;
mod times;
mod tolerance;
mod typed;

use std::fmt;
use std::sync::Arc;

pub use builder::{RunBuilder, Shift};
#[cfg(feature = "checkpoint")]
pub use checkpoint::Checkpoint;
pub use tolerance::Found;
pub use typed::{Sample, Solution, Solver, SolverBuilder, solve_to_tolerance};

use origin::Origin;
use programs::Programs;

use crate::engine::{Binding, Engine, Moment};
use crate::equation::{Discrete, Equation};
use crate::error::Error;
use crate::schemes::Scheme;
use crate::value::Real;

/// A [`Solver`] whose dimension and value type are chosen at run time.
///
/// A field is this rank's slab in row order, with the real components of each point together.
#[derive(Clone)]
pub struct Run<R: Real = f64> {
    pub(crate) discrete: Discrete<R>,
    scheme: Scheme,
    engine: Engine<R>,
    programs: Programs<R>,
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
    /// The largest change of f in time that the check of the walls has seen.
    largest_change: f64,
    pub(crate) origin: Arc<Origin>,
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
pub(crate) enum Shown {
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

impl<R: Real> Run<R> {
    /// As [`Solver::time`].
    pub fn time(&self) -> f64 {
        self.shown.time()
    }

    /// As [`Solver::tau`].
    pub fn tau(&self) -> f64 {
        self.moment.tau
    }

    /// As [`Solver::steps`].
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// As [`Solver::equation`].
    pub fn equation(&self) -> &Equation<R> {
        &self.discrete.equation
    }

    /// As [`Solver::scheme`].
    pub fn scheme(&self) -> &Scheme {
        &self.scheme
    }

    /// As [`Solver::shift`].
    pub fn shift(&self) -> f64 {
        self.engine.flow.shift
    }

    /// As [`Solver::fft_count`].
    pub fn fft_count(&self) -> u64 {
        self.engine.ffts
    }

    /// As [`Solver::parasite`].
    pub fn parasite(&self) -> Option<f64> {
        self.programs.watch.as_ref().and_then(|watch| watch.size())
    }
}

impl<R: Real> fmt::Debug for Run<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Solver")
            .field("equation", self.equation())
            .field("scheme", &self.scheme)
            .field("tau", &self.tau())
            .field("time", &self.time())
            .finish_non_exhaustive()
    }
}

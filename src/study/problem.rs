//! An equation with its data.

use ndarray::{ArrayD, ArrayRef, Dimension};

use crate::equation::KleinGordon;
use crate::error::Result;
use crate::schemes::Scheme;
use crate::solver::{Shift, Solver};
use crate::value::Value;

/// An equation and its data at t = 0, on which schemes are tried.
#[derive(Clone, Debug)]
#[must_use]
pub struct Problem<V: Value, const D: usize> {
    pub(super) equation: KleinGordon<V, D>,
    data: [ArrayD<V>; 2],
    shift: Shift,
    checks_nonlinearity: bool,
}

impl<V: Value, const D: usize> Problem<V, D> {
    /// Keeps a copy of the data.
    ///
    /// # Errors
    /// If an array has the wrong shape or is not finite.
    pub fn new(
        equation: KleinGordon<V, D>,
        u0: &ArrayRef<V, impl Dimension>,
        v0: &ArrayRef<V, impl Dimension>,
    ) -> Result<Self> {
        equation.grid().checked("u0", u0)?;
        equation.grid().checked("v0", v0)?;
        Ok(Self {
            equation,
            data: [u0.to_owned().into_dyn(), v0.to_owned().into_dyn()],
            shift: Shift::None,
            checks_nonlinearity: true,
        })
    }

    /// Runs every scheme with this shift.
    pub fn with_shift(self, shift: Shift) -> Self {
        Self { shift, ..self }
    }

    /// As [`SolverBuilder::check_nonlinearity`](crate::SolverBuilder::check_nonlinearity).
    pub fn with_nonlinearity_check(self, checks_nonlinearity: bool) -> Self {
        Self { checks_nonlinearity, ..self }
    }

    pub(super) fn solver(&self, scheme: &Scheme, tau: f64) -> Result<Solver<V, D>> {
        let builder = Solver::builder(self.equation.clone(), scheme.clone(), tau);
        builder
            .shift(self.shift)
            .check_nonlinearity(self.checks_nonlinearity)
            .start(&self.data[0], &self.data[1])
    }
}

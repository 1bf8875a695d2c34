//! An equation with its data.

use std::sync::Arc;

use ndarray::{ArrayRef, Dimension};

use crate::equation::KleinGordon;
use crate::error::Result;
use crate::schemes::{Scheme, WarpedGauss};
use crate::solver::{Run, RunBuilder, Shift};
use crate::value::{Real, Value};

/// An equation and its data at t = 0, on which schemes are tried.
#[derive(Clone, Debug)]
#[must_use]
pub struct Problem<V: Value, const D: usize> {
    pub(super) grid: crate::Grid<D>,
    pub(super) core: Start<V::Real>,
}

/// Settings, whose scheme and step each run replaces, and data.
#[derive(Clone, Debug)]
pub(crate) struct Start<R> {
    pub(super) builder: RunBuilder<R>,
    pub(super) data: Arc<[Vec<R>; 2]>,
}

impl<R: Real> Start<R> {
    pub(super) fn new(builder: RunBuilder<R>, data: [&[R]; 2]) -> Result<Self> {
        builder.equation.check_fields(["u0", "v0"], data)?;
        Ok(Self { builder, data: data.map(Vec::from).into() })
    }

    pub(super) fn run(&self, scheme: &Scheme, tau: f64) -> Result<Run<R>> {
        self.builder.trying(scheme, tau).start(&self.data[0], &self.data[1])
    }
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
        let (grid, builder) = (*equation.grid(), RunBuilder::new(equation.core, WarpedGauss, 1.0));
        Ok(Self {
            grid,
            core: Start::new(builder, [&grid.slab_of("u0", u0)?, &grid.slab_of("v0", v0)?])?,
        })
    }

    /// Runs every scheme with this shift.
    pub fn with_shift(self, shift: Shift) -> Self {
        Self { core: Start { builder: self.core.builder.shift(shift), ..self.core }, ..self }
    }

    /// As [`SolverBuilder::check_nonlinearity`](crate::SolverBuilder::check_nonlinearity).
    pub fn with_nonlinearity_check(self, checks_nonlinearity: bool) -> Self {
        let builder = self.core.builder.check_nonlinearity(checks_nonlinearity);
        Self { core: Start { builder, ..self.core }, ..self }
    }
}

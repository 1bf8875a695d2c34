#![doc = include_str!("guides/links.md")]
#![doc = include_str!("../README.md")]

pub mod data;
pub mod dynamic;
mod elementary;
mod engine;
mod equation;
mod error;
pub mod files;
mod flow;
pub mod formula;
mod fourier;
mod grid;
#[cfg(any(doc, doctest))]
pub mod guides;
pub mod nonlinearity;
#[cfg(feature = "plot")]
pub mod plot;
mod ranks;
#[cfg(feature = "zarr")]
mod recording;
pub mod schemes;
mod simd;
mod solver;
pub mod study;
mod value;

pub use equation::{Dealiasing, Energy, KleinGordon, Statistics};
pub use error::{Error, Remedy, Result};
pub use flow::{Fields, LinearFlow};
pub use fourier::fast_length;
pub use grid::{Boundary, End, Grid, Side};
#[cfg(feature = "zarr")]
pub use recording::Recording;
#[cfg(feature = "checkpoint")]
pub use solver::Checkpoint;
pub use solver::{Sample, Shift, Solution, Solver, SolverBuilder, solve_to_tolerance};
pub use value::{Real, Value, with_field_axis};

#[cfg(feature = "mpi")]
pub use mpi;
#[cfg(feature = "autodiff")]
pub use num_dual;
pub use {ndarray, num_complex, num_traits};

/// What most programs need: `use roughwave::prelude::*;`.
pub mod prelude {
    pub use num_complex::Complex;

    pub use crate::nonlinearity::{Cubic, Force, Free, Phi4, Polynomial, Sine, SineGordon};
    pub use crate::schemes::{
        Etdrk4, ExponentialEuler, Gauss, Guard, ImplicitMidpoint, Integrator, Lawson4, Lri1, Lri2,
        Lri3, Scheme, Stoermer, Strang, Symmetrize, Trigonometric, Verlet, WarpedGauss,
    };
    pub use crate::{Boundary, Dealiasing, Grid, KleinGordon, Shift, Solver};
}

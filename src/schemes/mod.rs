//! The integrators, and the adapters that make any of them symmetric.
//!
//! | integrator | order | FFTs a step | needs |
//! |---|---|---|---|
//! | [`WarpedGauss`], [`Gauss`] | 4 | 4 | f |
//! | [`Lri1`], [`ExponentialEuler`] | 1 | 2 | f |
//! | [`Lri2`] | 2 | 4 | f, f′ |
//! | [`Lri3`] | 3 | 6 | f, f′, f″ |
//! | [`Strang`], [`Trigonometric`], [`Verlet`] | 2 | 2 | f |
//! | [`Lawson4`], [`Etdrk4`] | 4 | 8 | f |
//!
//! The [guide](crate::guides::choosing_a_scheme) says which to take.

mod etdrk4;
mod exponential_euler;
mod gauss;
mod integrator;
mod lawson4;
mod lri1;
mod lri2;
mod lri3;
mod midpoint;
mod scheme;
mod stoermer;
mod strang;
mod symmetrize;
mod trigonometric;
mod verlet;

pub use etdrk4::Etdrk4;
pub use exponential_euler::ExponentialEuler;
pub use gauss::{Gauss, WarpedGauss};
pub use integrator::Integrator;
pub use lawson4::Lawson4;
pub use lri1::Lri1;
pub use lri2::Lri2;
pub use lri3::Lri3;
pub use midpoint::ImplicitMidpoint;
pub use scheme::Scheme;
pub use stoermer::Stoermer;
pub use strang::Strang;
pub use symmetrize::{Guard, Symmetrize};
pub use trigonometric::Trigonometric;
pub use verlet::Verlet;

use integrator::{Sealed, StabilityBounds};
use scheme::Form;

//! Experiments on schemes: convergence, work against precision, energy, and conformance.
//!
//! Results are plain data. Each prints as a table, and gives CSV.
//!
//! ```
//! use roughwave::prelude::*;
//! use roughwave::study::Problem;
//!
//! let grid = Grid::new([256], [std::f64::consts::TAU])?;
//! let (u0, v0) = roughwave::data::rough(&grid, 2.0, 1)?;
//! let problem = Problem::new(KleinGordon::new(grid, Sine), &u0, &v0)?;
//! let accuracy = problem.against_reference(1.0, Symmetrize::new(Lri3), 1e-3)?;
//!
//! let convergence = accuracy.convergence(Symmetrize::new(Lri1), [0.1, 0.05, 0.025])?;
//! println!("{convergence}");
//! assert!((convergence.order() - 2.0).abs() < 0.1);
//! # Ok::<(), roughwave::Error>(())
//! ```

mod accuracy;
mod conformance;
mod convergence;
mod energy;
mod problem;
mod refinement;
mod table;
pub(crate) mod yardstick;

pub use accuracy::{Accuracy, relative_error};
pub use conformance::{Conformance, check_conformance};
pub use convergence::{Convergence, Trial};
pub use energy::EnergyHistory;
pub use problem::Problem;
pub use refinement::{Refinement, refinement};

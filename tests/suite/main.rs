//! The crate as its users see it. One binary, so that it is compiled and linked once.

mod common;
mod problems;

#[cfg(feature = "autodiff")]
mod autodiff;
mod bad_input;
#[cfg(feature = "checkpoint")]
mod checkpoints;
mod cost;
mod dealiasing;
mod diagnostics;
mod equations;
mod failures;
mod flow;
mod formulas;
mod grid;
mod long_runs;
mod orders;
mod properties;
mod random_data;
mod rivals;
mod stepping;
mod studies;
mod tolerance;
mod traits;
mod vectors;
mod warped_gauss;

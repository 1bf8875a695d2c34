//! The crate as its users see it. One binary, so that it is compiled and linked once.

mod combinations;
mod common;
mod problems;

#[cfg(feature = "autodiff")]
mod autodiff;
mod bad_input;
mod bath;
mod boundaries;
mod changes;
#[cfg(feature = "checkpoint")]
mod checkpoints;
mod cost;
mod damping;
mod dealiasing;
mod derivative_check;
mod diagnostics;
mod drives;
mod ends;
mod equations;
mod events;
mod failures;
mod flow;
mod formulas;
mod grid;
mod hazards;
mod jumps;
mod limits;
mod long_runs;
mod masses;
mod orders;
mod pairs;
#[cfg(feature = "plot")]
mod pictures;
mod properties;
mod random_data;
mod random_formulas;
mod rivals;
mod round_off;
mod sampling;
mod stepping;
mod studies;
mod text;
mod tolerance;
mod traits;
mod vectors;
mod warped_gauss;

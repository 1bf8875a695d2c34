//! The compiled part of the Python package. It converts, and leaves all numerics to `roughwave`.

mod arrays;
mod errors;
mod log;
#[allow(dead_code, reason = "the shell uses more of it")]
#[path = "../../solve/command/output.rs"]
mod output;
mod scheme;
#[allow(dead_code, reason = "the shell uses more of it")]
#[path = "../../solve/settings/mod.rs"]
mod settings;
mod setup;
mod solver;

use settings::{Flags, Machine};

#[pyo3::pymodule]
mod _core {
    #[pymodule_export]
    use super::scheme::{Formula, d2f, df, exp, f, force, omega_squared, phi, state, stumpff};
    #[pymodule_export]
    use super::setup::Setup;
    #[pymodule_export]
    use super::solver::Run;
}

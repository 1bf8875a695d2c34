//! Runs your own data from the shell. `--help` lists the flags, and `docs/solve.md` explains them.

mod command;

use command::{Failure, Machine};
use roughwave::dynamic::Domain;

struct OneProcess;

impl Machine for OneProcess {
    fn processes(&self) -> usize {
        1
    }

    fn is_first(&self) -> bool {
        true
    }

    fn domain(&self, shape: &[usize], lengths: &[f64]) -> roughwave::Result<Domain> {
        Domain::new(shape, lengths)
    }

    fn agree<T>(&self, result: Result<T, Failure>) -> Result<T, Failure> {
        result
    }
}

fn main() -> std::process::ExitCode {
    command::main(&OneProcess)
}

//! What `solve` and `solve_mpi` share: all but the [`Machine`].

mod element;
mod flags;
mod output;
mod run;
mod start;

use std::process::ExitCode;

use element::Element;
use flags::Flags;
use roughwave::num_complex::Complex64;
use roughwave::{Error, Grid};
use start::Start;

/// A message for the user.
pub(crate) type Failure = Box<dyn std::error::Error>;

/// The processes that run the command.
pub(crate) trait Machine {
    fn processes(&self) -> usize;

    /// Whether this is the one that prints and writes.
    fn is_first(&self) -> bool;

    fn grid<const D: usize>(
        &self,
        shape: [usize; D],
        lengths: [f64; D],
    ) -> roughwave::Result<Grid<D>>;

    /// Makes a failure of any process the failure of all.
    fn agree<T>(&self, result: Result<T, Failure>) -> Result<T, Failure>;

    /// Says something doubtful, once.
    fn notice(&self, text: &str) {
        if self.is_first() {
            eprintln!("notice: {text}");
        }
    }
}

pub(crate) fn main(machine: &impl Machine) -> ExitCode {
    let flags = match Flags::from_command_line() {
        Ok(flags) => flags,
        Err(usage) => {
            if machine.is_first() {
                _ = usage.print();
            }
            return ExitCode::from(usage.exit_code() as u8);
        }
    };
    let Err(failure) = solve(machine, &flags) else { return ExitCode::SUCCESS };
    if machine.is_first() {
        eprintln!("error: {failure}");
        match failure.downcast_ref() {
            Some(Error::Parasite { .. }) => eprintln!(
                "here those are --parasite filter, --shift data, and --implicit with a one-step scheme"
            ),
            Some(Error::CheckpointMismatch { .. }) => eprintln!("here that is --with-changes"),
            Some(Error::UnstableStep { .. }) => eprintln!("here that is --scheme warped-gauss"),
            Some(Error::Unsupported { remedy, .. }) if remedy.contains("WarpedGauss") => {
                eprintln!("here that is --scheme warped-gauss")
            }
            _ => {}
        }
    }
    ExitCode::FAILURE
}

/// Turns what is known only at run time, the value type and the dimension, into types.
fn solve(machine: &impl Machine, flags: &Flags) -> Result<(), Failure> {
    flags.ignored().for_each(|notice| machine.notice(&notice));
    let start = machine.agree(Start::new(machine, flags))?;
    match (start.is_complex, start.shape.len()) {
        (false, 1) => run::run::<f64, 1>(machine, flags, &start),
        (false, 2) => run::run::<f64, 2>(machine, flags, &start),
        (false, 3) => run::run::<f64, 3>(machine, flags, &start),
        (true, 1) => run::run::<Complex64, 1>(machine, flags, &start),
        (true, 2) => run::run::<Complex64, 2>(machine, flags, &start),
        (true, 3) => run::run::<Complex64, 3>(machine, flags, &start),
        (_, axes) => Err(format!("the data has {axes} axes; it must have 1, 2 or 3").into()),
    }
}

//! What `solve` and `solve_mpi` share: all but the [`Machine`].

mod flags;
mod force;
mod output;
mod run;
mod start;

use std::process::ExitCode;

use flags::Flags;
use roughwave::dynamic::Domain;
use roughwave::{Error, Remedy};
use start::Start;

/// A message for the user.
pub(crate) type Failure = Box<dyn std::error::Error>;

/// The processes that run the command.
pub(crate) trait Machine {
    fn processes(&self) -> usize;

    /// Whether this is the one that prints and writes.
    fn is_first(&self) -> bool;

    fn domain(&self, shape: &[usize], lengths: &[f64]) -> roughwave::Result<Domain>;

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
        let worded = failure.downcast_ref().map(|error: &Error| error.worded(as_flags));
        eprintln!("error: {}", worded.unwrap_or_else(|| failure.to_string()));
    }
    ExitCode::FAILURE
}

fn as_flags(remedy: Remedy) -> Option<String> {
    let flags = match remedy {
        Remedy::Splitting => "--scheme warped-gauss",
        Remedy::Filter => "--parasite filter",
        Remedy::Shift => "--shift data",
        Remedy::Implicit => "--implicit with a one-step scheme",
        Remedy::Symmetrize => "a symmetrised scheme, such as --scheme slri2",
        Remedy::AllowChanges => "--with-changes",
        Remedy::MoreSteps => "a larger --most-steps",
        _ => return None,
    };
    Some(format!("use {flags}"))
}

fn solve(machine: &impl Machine, flags: &Flags) -> Result<(), Failure> {
    flags.ignored().for_each(|notice| machine.notice(&notice));
    run::run(machine, flags, &machine.agree(Start::new(machine, flags))?)
}

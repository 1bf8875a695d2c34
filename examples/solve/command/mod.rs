//! What `solve` and `solve_mpi` share: all but the [`Machine`].

mod output;
mod run;
#[path = "../settings/mod.rs"]
mod settings;

use std::process::ExitCode;

use roughwave::{Error, Remedy};
pub(crate) use settings::{Failure, Machine};
use settings::{Flags, Start};

pub(crate) fn main(machine: &impl Machine) -> ExitCode {
    let flags = match Flags::from_words(std::env::args_os(), None) {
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
    run::run(machine, flags, &machine.agree(Start::new(machine, flags))?)
}

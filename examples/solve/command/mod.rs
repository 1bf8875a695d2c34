//! What `solve` and `solve_mpi` share: all but the [`Machine`].

mod element;
mod flags;
mod npy;
mod run;
mod start;

use std::process::ExitCode;

pub(crate) use element::Element;
use flags::Flags;
use roughwave::Grid;
use roughwave::ndarray::ArrayD;
use roughwave::num_complex::Complex64;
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

    /// On the first process, the whole field.
    fn gather<V: Element>(&self, slab: ArrayD<V>) -> ArrayD<V>;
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
        if let Some(roughwave::Error::Parasite { .. }) = failure.downcast_ref() {
            eprintln!(
                "here those are --parasite filter, --shift data, and --implicit with a one-step scheme"
            );
        }
    }
    ExitCode::FAILURE
}

/// Turns what is known only at run time, the value type and the dimension, into types.
fn solve(machine: &impl Machine, flags: &Flags) -> Result<(), Failure> {
    let start = machine.agree(Start::new(flags))?;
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

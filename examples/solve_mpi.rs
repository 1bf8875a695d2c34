//! `solve` on the ranks of `mpirun`, with the same flags. See `docs/mpi.md`.

#[path = "solve/command/mod.rs"]
mod command;

use std::process::ExitCode;

use command::{Failure, Machine};
use roughwave::dynamic::Domain;
use roughwave::mpi::collective::SystemOperation;
use roughwave::mpi::environment::Universe;
use roughwave::mpi::traits::{Communicator, CommunicatorCollectives, Root};
use roughwave::mpi::{Threading, initialize_with_threading};

struct Cluster(Universe);

impl Machine for Cluster {
    fn processes(&self) -> usize {
        self.0.world().size() as usize
    }

    fn is_first(&self) -> bool {
        self.0.world().rank() == 0
    }

    fn domain(&self, shape: &[usize], lengths: &[f64]) -> roughwave::Result<Domain> {
        Domain::distributed(&self.0.world(), shape, lengths)
    }

    fn agree<T>(&self, result: Result<T, Failure>) -> Result<T, Failure> {
        let (world, mut culprit) = (self.0.world(), 0);
        let own = if result.is_err() { world.rank() } else { world.size() };
        world.all_reduce_into(&own, &mut culprit, SystemOperation::min());
        if culprit == world.size() {
            return result;
        }
        let mut message =
            result.err().map(|failure| failure.to_string()).unwrap_or_default().into_bytes();
        let mut len = message.len();
        world.process_at_rank(culprit).broadcast_into(&mut len);
        message.resize(len, 0);
        world.process_at_rank(culprit).broadcast_into(&mut message[..]);
        Err(String::from_utf8_lossy(&message).into())
    }
}

fn main() -> ExitCode {
    let (universe, _) =
        initialize_with_threading(Threading::Serialized).expect("MPI is started once");
    command::main(&Cluster(universe))
}

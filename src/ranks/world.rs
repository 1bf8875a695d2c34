//! The ranks of `MPI_COMM_WORLD`.

use std::sync::{Mutex, PoisonError};

use mpi::Threading;
use mpi::collective::SystemOperation;
use mpi::environment::{Universe, threading_support};
use mpi::point_to_point::send_receive_into_with_tags;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Root, Source};

use super::{Ranks, Reduction, Transport};
use crate::error::{Error, Result};

/// Keeps our messages apart from the user's. Every MPI allows tags up to 32767.
const TAG: mpi::Tag = 29_303;

/// Holds no handle, because the `mpi` crate's handles cannot cross threads.
#[derive(Debug)]
struct World;

impl Ranks {
    pub(crate) fn world(universe: &Universe) -> Result<Self> {
        // A threaded step talks to MPI from whichever worker runs it, one call at a time.
        if threading_support() < Threading::Serialized {
            return Err(Error::Unsupported {
                what: "an MPI threading level below Serialized",
                remedy: "start MPI with `mpi::initialize_with_threading(Threading::Serialized)`",
            });
        }
        let world = universe.world();
        let (rank, count) = (world.rank() as usize, world.size() as usize);
        Ok(Self { rank, count, transport: Some(&World) })
    }
}

fn with_world(call: impl FnOnce(&SimpleCommunicator)) {
    static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
    let _turn = ONE_AT_A_TIME.lock().unwrap_or_else(PoisonError::into_inner);
    call(&SimpleCommunicator::world());
}

impl Transport for World {
    fn reduce(&self, values: &mut [f64], reduction: Reduction) {
        const BATCH: usize = 64;
        let operation = match reduction {
            Reduction::Sum => SystemOperation::sum(),
            Reduction::Max => SystemOperation::max(),
        };
        for batch in values.chunks_mut(BATCH) {
            let own = &mut [0.0; BATCH][..batch.len()];
            own.copy_from_slice(batch);
            with_world(|world| world.all_reduce_into(&*own, batch, operation));
        }
    }

    fn broadcast(&self, root: usize, bytes: &mut [u8]) {
        with_world(|world| world.process_at_rank(root as mpi::Rank).broadcast_into(bytes));
    }

    fn exchange(&self, outgoing: &[u8], to: usize, incoming: &mut [u8], from: usize) {
        with_world(|world| {
            let [to, from] = [to, from].map(|rank| world.process_at_rank(rank as mpi::Rank));
            match (outgoing.is_empty(), incoming.is_empty()) {
                (true, true) => {}
                (false, true) => to.send_with_tag(outgoing, TAG),
                (true, false) => _ = from.receive_into_with_tag(incoming, TAG),
                (false, false) => {
                    send_receive_into_with_tags(outgoing, &to, TAG, incoming, &from, TAG);
                }
            }
        });
    }

    fn abort(&self) {
        SimpleCommunicator::world().abort(1)
    }
}

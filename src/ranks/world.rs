//! Ranks that talk through MPI, on communicators of our own so that no message meets a user's.
//!
//! The `mpi` crate's handles cannot cross threads, while a solver can. So one thread owns them all,
//! and makes the calls on them.

use std::cell::RefCell;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use mpi::Threading;
use mpi::collective::SystemOperation;
use mpi::environment::threading_support;
use mpi::point_to_point::send_receive_into;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Group, Root, Source};
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::{Message, Ranks, Reduction, Transport};
use crate::error::{Error, Result, unsupported};

/// A communicator, by its place in [`COMMUNICATORS`].
#[derive(Debug)]
struct Channel {
    owner: &'static ThreadPool,
    index: usize,
    /// Its ranks in `MPI_COMM_WORLD`.
    members: Vec<mpi::Rank>,
    is_busy: AtomicBool,
}

thread_local! {
    /// They are never freed, since a grid is `Copy`. All grids on the same ranks share one.
    static COMMUNICATORS: RefCell<Vec<(&'static Channel, SimpleCommunicator)>> = const { RefCell::new(Vec::new()) };
}

impl Ranks {
    pub(crate) fn of(communicator: &impl Communicator) -> Result<Self> {
        if threading_support() < Threading::Serialized {
            return Err(unsupported(
                "an MPI threading level below Serialized",
                "start MPI with `mpi::initialize_with_threading(Threading::Serialized)`",
            ));
        }
        let ranks: Vec<mpi::Rank> = (0..communicator.size()).collect();
        let members =
            communicator.group().translate_ranks(&ranks, &SimpleCommunicator::world().group());
        let members: Vec<mpi::Rank> =
            members.into_iter().collect::<Option<_>>().ok_or(unsupported(
                "a communicator with processes from outside `MPI_COMM_WORLD`",
                "start all of them with one `mpirun`",
            ))?;
        static OWNER: OnceLock<Result<ThreadPool>> = OnceLock::new();
        let owner = OWNER
            .get_or_init(|| ThreadPoolBuilder::new().num_threads(1).build().map_err(Error::other));
        let owner = owner.as_ref().map_err(Error::clone)?;
        let channel = owner.install(|| Channel::among(members, owner));
        Ok(Self {
            rank: communicator.rank() as usize,
            count: ranks.len(),
            transport: Some(channel),
        })
    }
}

impl Channel {
    fn among(members: Vec<mpi::Rank>, owner: &'static ThreadPool) -> &'static Self {
        COMMUNICATORS.with_borrow_mut(|known| {
            if let Some((channel, _)) = known.iter().find(|(channel, _)| channel.members == members)
            {
                return *channel;
            }
            let world = SimpleCommunicator::world();
            let own = if members.iter().copied().eq(0..world.size()) {
                world.duplicate()
            } else {
                // Open MPI forms a subgroup with messages that a user's receive with any tag would take.
                let copy = known
                    .iter()
                    .find(|(channel, _)| channel.members.iter().copied().eq(0..world.size()));
                let parent = copy.map_or(&world, |(_, copy)| copy);
                parent
                    .split_by_subgroup(&parent.group().include(&members))
                    .expect("this rank is a member")
            };
            let channel = Box::leak(Box::new(Self {
                owner,
                index: known.len(),
                members,
                is_busy: false.into(),
            }));
            known.push((channel, own));
            channel
        })
    }

    fn call(&self, call: impl FnOnce(&SimpleCommunicator) + Send) {
        self.alone(|| COMMUNICATORS.with_borrow(|known| call(&known[self.index].1)));
    }

    /// Runs `work` on the owning thread. If two threads used the same ranks at once, each rank could
    /// take their messages in another order, so that ends the program.
    fn alone(&self, work: impl FnOnce() + Send) {
        if self.owner.current_thread_index().is_some() {
            return work();
        }
        if self.is_busy.swap(true, SeqCst) {
            eprintln!(
                "roughwave: two threads use grids on the same MPI ranks at once; let them take turns"
            );
            self.abort();
        }
        self.owner.install(work);
        self.is_busy.store(false, SeqCst);
    }
}

impl Transport for Channel {
    fn reduce(&self, values: &mut [f64], reduction: Reduction) {
        const BATCH: usize = 64;
        let operation = || match reduction {
            Reduction::Sum => SystemOperation::sum(),
            Reduction::Max => SystemOperation::max(),
        };
        for batch in values.chunks_mut(BATCH) {
            let own = &mut [0.0; BATCH][..batch.len()];
            own.copy_from_slice(batch);
            self.call(|world| world.all_reduce_into(&*own, batch, operation()));
        }
    }

    fn broadcast(&self, root: usize, bytes: &mut [u8]) {
        self.call(|world| world.process_at_rank(root as mpi::Rank).broadcast_into(bytes));
    }

    fn exchange(&self, outgoing: &[u8], to: usize, incoming: &mut [u8], from: usize) {
        self.call(|world| {
            let [to, from] = [to, from].map(|rank| world.process_at_rank(rank as mpi::Rank));
            match (outgoing.is_empty(), incoming.is_empty()) {
                (true, true) => {}
                (false, true) => to.send(outgoing),
                (true, false) => _ = from.receive_into(incoming),
                (false, false) => {
                    send_receive_into(outgoing, &to, incoming, &from);
                }
            }
        });
    }

    fn exchange_during(
        &self,
        outgoing: Vec<Message<'_>>,
        incoming: Vec<Message<'_>>,
        work: &mut (dyn FnMut() + Send),
    ) {
        self.call(|world| {
            mpi::request::scope(|scope| {
                let peer = |rank: usize| world.process_at_rank(rank as mpi::Rank);
                let receipts: Vec<_> = incoming
                    .into_iter()
                    .map(|(rank, bytes)| peer(rank).immediate_receive_into(scope, bytes))
                    .collect();
                let sendings: Vec<_> = outgoing
                    .into_iter()
                    .map(|(rank, bytes)| peer(rank).immediate_send(scope, &*bytes))
                    .collect();
                work();
                receipts
                    .into_iter()
                    .chain(sendings)
                    .for_each(|request| request.wait_without_status());
            })
        });
    }

    fn host(&self, work: &mut (dyn FnMut() + Send)) {
        self.alone(work);
    }

    fn abort(&self) {
        SimpleCommunicator::world().abort(1)
    }
}

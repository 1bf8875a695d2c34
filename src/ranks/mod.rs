//! The processes that share a grid. A serial run is the case of one rank.

#[cfg(feature = "mpi")]
mod world;

use std::fmt::Debug;
use std::ops::Range;

use bytemuck::{Pod, cast_slice_mut};

use crate::error::{Error, Result};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Reduction {
    Sum,
    Max,
}

/// The rank at the other end, and the bytes.
pub(crate) type Message<'a> = (usize, &'a mut [u8]);

/// What ranks need of a message-passing library.
trait Transport: Debug + Sync {
    fn reduce(&self, values: &mut [f64], reduction: Reduction);
    fn broadcast(&self, root: usize, bytes: &mut [u8]);
    fn exchange(&self, outgoing: &[u8], to: usize, incoming: &mut [u8], from: usize);
    fn exchange_during(
        &self,
        outgoing: Vec<Message<'_>>,
        incoming: Vec<Message<'_>>,
        work: &mut (dyn FnMut() + Send),
    );
    fn abort(&self);
    /// Runs `work` where the other methods are cheapest.
    fn host(&self, work: &mut (dyn FnMut() + Send));
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Ranks {
    pub(crate) rank: usize,
    pub(crate) count: usize,
    transport: Option<&'static dyn Transport>,
}

impl PartialEq for Ranks {
    fn eq(&self, other: &Self) -> bool {
        self.transport.map(|t| t as *const dyn Transport as *const ())
            == other.transport.map(|t| t as *const dyn Transport as *const ())
            || self.count == 1 && other.count == 1
    }
}

impl Ranks {
    pub(crate) const ALONE: Self = Self { rank: 0, count: 1, transport: None };

    /// The size limit of one message: far inside MPI's 32-bit counts, and inside the cache.
    pub(crate) const MESSAGE_BYTES: usize = 1 << 18;

    /// The part of `0..total` that `rank` owns. Parts differ in length by at most one.
    pub(crate) fn share(self, total: usize, rank: usize) -> Range<usize> {
        let start = |rank: usize| total / self.count * rank + rank.min(total % self.count);
        start(rank)..start(rank + 1)
    }

    /// The rank whose [share](Self::share) of `0..total` has this `index`.
    pub(crate) fn owner(self, total: usize, index: usize) -> usize {
        let (size, longer) = (total / self.count, total % self.count);
        if index < longer * (size + 1) { index / (size + 1) } else { (index - longer) / size }
    }

    pub(crate) fn own_share(self, total: usize) -> Range<usize> {
        self.share(total, self.rank)
    }

    pub(crate) fn reduce(self, values: &mut [f64], reduction: Reduction) {
        if let Some(transport) = self.transport {
            transport.reduce(values, reduction);
        }
    }

    pub(crate) fn sum<const N: usize>(self, mut values: [f64; N]) -> [f64; N] {
        self.reduce(&mut values, Reduction::Sum);
        values
    }

    pub(crate) fn max(self, value: f64) -> f64 {
        let mut values = [value];
        self.reduce(&mut values, Reduction::Max);
        values[0]
    }

    pub(crate) fn all(self, holds: bool) -> bool {
        self.max(f64::from(!holds)) == 0.0
    }

    /// The least of the indices that the ranks offer.
    pub(crate) fn least(self, index: Option<usize>) -> Option<usize> {
        let least = -self.max(index.map_or(f64::NEG_INFINITY, |index| -(index as f64)));
        least.is_finite().then_some(least as usize)
    }

    /// Turns a failure on any rank into one error on all, so that none waits for another.
    pub(crate) fn agree<T>(self, result: Result<T>) -> Result<T> {
        if self.transport.is_none() {
            return result;
        }
        let own = result.as_ref().err().map(Error::to_string);
        let Some((rank, message)) = self.first_message(own.clone()) else { return result };
        // An error that every rank met by itself keeps its type.
        if self.all(own.as_ref() == Some(&message)) {
            result
        } else {
            Err(Error::OnRank { rank, message })
        }
    }

    /// The lowest rank that has a message, and that message.
    pub(crate) fn first_message(self, own: Option<String>) -> Option<(usize, String)> {
        let Some(transport) = self.transport else { return own.map(|message| (0, message)) };
        let rank = self.least(own.as_ref().map(|_| self.rank))?;
        let mut bytes = own.unwrap_or_default().into_bytes();
        let len = self.max(if rank == self.rank { bytes.len() as f64 } else { 0.0 });
        bytes.resize(len as usize, 0);
        // MPI may refuse the address of an empty slice.
        if !bytes.is_empty() {
            transport.broadcast(rank, &mut bytes);
        }
        Some((rank, String::from_utf8_lossy(&bytes).into_owned()))
    }

    /// Runs `work`, which passes many messages, at the least cost for each.
    pub(crate) fn in_one_go(self, work: &mut (dyn FnMut() + Send)) {
        match self.transport {
            Some(transport) => transport.host(work),
            None => work(),
        }
    }

    /// Shows the first rank's `take` the bytes of all ranks in turn, a message at a time.
    #[cfg(feature = "checkpoint")]
    pub(crate) fn funnel(
        self,
        own: &[u8],
        len_of: impl Fn(usize) -> usize,
        take: &mut dyn FnMut(&[u8]),
    ) {
        if self.rank > 0 {
            return own
                .chunks(Self::MESSAGE_BYTES)
                .for_each(|part| self.exchange(part, 0, &mut [], 0));
        }
        take(own);
        let mut buffer = vec![0; Self::MESSAGE_BYTES];
        for (rank, len) in (1..self.count).map(|rank| (rank, len_of(rank))) {
            for start in (0..len).step_by(Self::MESSAGE_BYTES) {
                let part = &mut buffer[..Self::MESSAGE_BYTES.min(len - start)];
                self.exchange(&[], rank, part, rank);
                take(part);
            }
        }
    }

    /// Sends to one rank while receiving from another. An empty slice stands for no message.
    pub(crate) fn exchange(self, outgoing: &[u8], to: usize, incoming: &mut [u8], from: usize) {
        if let Some(transport) = self.transport {
            transport.exchange(outgoing, to, incoming, from);
        }
    }

    /// Passes messages while it runs `work`. Between two ranks they keep their order.
    pub(crate) fn exchange_during(
        self,
        outgoing: Vec<Message<'_>>,
        incoming: Vec<Message<'_>>,
        work: &mut (dyn FnMut() + Send),
    ) {
        match self.transport {
            Some(transport) => transport.exchange_during(outgoing, incoming, work),
            None => work(),
        }
    }

    /// Gives each rank its list of the `outbox`, and returns the list that each has for this one.
    pub(crate) fn deliver<T: Pod>(self, mut outbox: Vec<Vec<T>>) -> Vec<Vec<T>> {
        fn messages<T: Pod>(lists: &mut [Vec<T>], own: usize) -> Vec<Message<'_>> {
            let others = lists.iter_mut().enumerate().filter(|(rank, _)| *rank != own);
            others
                .flat_map(|(rank, list)| {
                    cast_slice_mut(list)
                        .chunks_mut(Ranks::MESSAGE_BYTES)
                        .map(move |bytes| (rank, bytes))
                })
                .collect()
        }
        let mut sent: Vec<Vec<usize>> = outbox.iter().map(|list| vec![list.len()]).collect();
        let mut lens = vec![vec![0_usize]; self.count];
        self.exchange_during(
            messages(&mut sent, self.rank),
            messages(&mut lens, self.rank),
            &mut || {},
        );
        let mut inbox: Vec<Vec<T>> = lens.iter().map(|len| vec![T::zeroed(); len[0]]).collect();
        self.exchange_during(
            messages(&mut outbox, self.rank),
            messages(&mut inbox, self.rank),
            &mut || {},
        );
        inbox[self.rank] = outbox.swap_remove(self.rank);
        inbox
    }

    /// Runs `work`. If a user's function panics in it, all ranks end, since the rest would hang.
    pub(crate) fn or_abort<T>(self, work: impl FnOnce() -> T) -> T {
        struct Watch(Option<&'static dyn Transport>);
        impl Drop for Watch {
            fn drop(&mut self) {
                if let Some(transport) = self.0 {
                    transport.abort();
                }
            }
        }
        let mut watch = Watch(self.transport);
        let result = work();
        watch.0 = None;
        result
    }
}

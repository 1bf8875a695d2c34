//! The processes that share a grid. A serial run is the case of one rank.

#[cfg(feature = "mpi")]
mod world;

use std::fmt::Debug;
use std::ops::Range;

use crate::error::{Error, Result};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Reduction {
    Sum,
    Max,
}

/// What ranks need of a message-passing library.
trait Transport: Debug + Sync {
    fn reduce(&self, values: &mut [f64], reduction: Reduction);
    fn broadcast(&self, root: usize, bytes: &mut [u8]);
    fn exchange(&self, outgoing: &[u8], to: usize, incoming: &mut [u8], from: usize);
    fn abort(&self);
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Ranks {
    pub(crate) rank: usize,
    pub(crate) count: usize,
    transport: Option<&'static dyn Transport>,
}

impl PartialEq for Ranks {
    fn eq(&self, other: &Self) -> bool {
        (self.rank, self.count) == (other.rank, other.count)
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
        let Some(transport) = self.transport else { return result };
        let Some(rank) = self.least(result.is_err().then_some(self.rank)) else { return result };
        let own_message = result.as_ref().err().map(Error::to_string).unwrap_or_default();
        let mut bytes = own_message.clone().into_bytes();
        let mut len = (bytes.len() as u64).to_le_bytes();
        transport.broadcast(rank, &mut len);
        bytes.resize(u64::from_le_bytes(len) as usize, 0);
        transport.broadcast(rank, &mut bytes);
        let message = String::from_utf8_lossy(&bytes).into_owned();
        // An error that every rank met by itself keeps its type.
        if self.all(message == own_message) { result } else { Err(Error::OnRank { rank, message }) }
    }

    /// Sends to one rank while receiving from another. An empty slice stands for no message.
    pub(crate) fn exchange(self, outgoing: &[u8], to: usize, incoming: &mut [u8], from: usize) {
        if let Some(transport) = self.transport {
            transport.exchange(outgoing, to, incoming, from);
        }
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

//! Sharing a pass among threads, in a way that leaves no trace in the result.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::error::{Error, Result, require};

/// With fewer points than this, a thread costs more to wake than it saves.
const POINTS_PER_THREAD: usize = 1 << 17;
/// How long a thread stays awake for the others. In rayon it would sleep, and be late for the next pass.
const LINGERING: Duration = Duration::from_millis(2);

#[derive(Clone, Debug)]
pub(crate) struct Threads {
    count: usize,
    /// `None` stands for rayon's current pool.
    pool: Option<Arc<ThreadPool>>,
}

impl Threads {
    pub(crate) const ONE: Self = Self { count: 1, pool: None };

    /// As many of the `allowed` threads as pay for `points` points, in at most `parts` parts.
    pub(crate) fn new(allowed: Option<usize>, [parts, points]: [usize; 2]) -> Result<Self> {
        let useful = (points / POINTS_PER_THREAD).min(parts);
        require("the number of threads", 0.0, allowed != Some(0), "at least 1")?;
        if useful <= 1 || allowed == Some(1) {
            return Ok(Self::ONE);
        }
        let Some(count) = allowed.map(|allowed| allowed.min(useful)) else {
            return Ok(Self { count: rayon::current_num_threads().min(useful), pool: None });
        };
        let pool = ThreadPoolBuilder::new().num_threads(count).build().map_err(|_| {
            Error::InvalidParameter {
                name: "the number of threads",
                value: count as f64,
                requirement: "no more than the system can start",
            }
        })?;
        Ok(Self { count, pool: Some(Arc::new(pool)) })
    }

    pub(crate) fn count(&self) -> usize {
        self.count
    }

    /// Runs `work` on a worker, so that the others stay awake between its passes.
    pub(crate) fn install<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        let (mut work, mut result) = (Some(work), None);
        self.enter(&mut || result = work.take().map(|work| work()));
        result.expect("it has run")
    }

    fn enter(&self, work: Job<'_>) {
        match &self.pool {
            Some(pool) => pool.install(work),
            None if self.count > 1 => rayon::scope(|_| work()),
            None => work(),
        }
    }
}

/// Work that is done once. Rayon's code is large, so it is compiled for this type alone.
type Job<'a> = &'a mut (dyn FnMut() + Send);

/// Gives each of `parts` to a thread of its own. Nothing is allocated.
pub(super) fn in_parallel<P: Send>(
    mut parts: impl Iterator<Item = P> + Send,
    work: &(impl Fn(P) + Sync),
) {
    fn fork<P: Send>(
        first: P,
        rest: &mut (dyn Iterator<Item = P> + Send),
        work: &(dyn Fn(P) + Sync),
        busy: &AtomicUsize,
    ) {
        let (mut first, mut second) = (Some(first), rest.next());
        let mut own = || _ = first.take().map(work);
        if second.is_none() {
            return linger_after(&mut own, busy);
        }
        join(&mut || linger_after(&mut own, busy), &mut || {
            _ = second.take().map(|second| fork(second, rest, work, busy))
        });
    }
    if let Some(first) = parts.next() {
        fork(first, &mut parts, work, &AtomicUsize::new(0));
    }
}

fn join(first: Job<'_>, second: Job<'_>) {
    rayon::join(first, second);
}

fn linger_after(work: Job<'_>, busy: &AtomicUsize) {
    busy.fetch_add(1, Relaxed);
    work();
    if busy.fetch_sub(1, Relaxed) > 1 {
        let finished = Instant::now();
        while busy.load(Relaxed) > 0 && finished.elapsed() < LINGERING {
            std::thread::yield_now();
        }
    }
}

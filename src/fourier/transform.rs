//! One face for both transforms. Its plans never change.

use std::sync::Arc;

use super::check_room;
use super::layout::Layout;
use super::lines::Lines;
use super::passes::{Batch, ModeBatch, PointWork, Sampling, Stretch, Traffic};
use super::remainder::{Remainder, is_smooth};
use super::threads::Threads;
use super::workspace::{Capacity, Room, Workspace};
use crate::error::Result;
use crate::value::Real;

#[derive(Clone)]
pub(crate) struct Transform<R> {
    pub(crate) layout: Layout,
    pub(crate) sampling: Sampling,
    /// Real components of a field.
    pub(crate) components: usize,
    pub(crate) threads: Threads,
    /// The cells of each thread's part of a spectrum in the mode pass.
    pub(crate) shares: Arc<[usize]>,
    method: Method<R>,
}

#[derive(Clone)]
enum Method<R> {
    Lines(Arc<Lines<R>>),
    Remainder(Arc<Remainder<R>>),
}

impl<R: Real> Transform<R> {
    #[inline(never)]
    pub(crate) fn new(
        layout: Layout,
        sampling: Sampling,
        components: usize,
        threads: Threads,
    ) -> Result<Self> {
        // Plans allocate without asking. They grow with the longest line, and most if its length has a
        // large prime factor.
        let line_bytes = |&len: &usize| {
            len as f64 * if is_smooth(len, &[2, 3, 5, 7, 11]) { 32.0 } else { 256.0 }
        };
        layout.ranks.agree(check_room(sampling.points.iter().map(line_bytes).sum()))?;
        let (shares, method) = match layout.tree {
            Some(tree) => {
                let plan = Remainder::new(tree, sampling.cutoff, components, threads.clone());
                (plan.shares().collect(), Method::Remainder(plan.into()))
            }
            None => {
                let plan = Lines::new(layout.columns(), sampling, components, threads.count());
                (plan.shares().collect(), Method::Lines(plan.into()))
            }
        };
        Ok(Self { layout, sampling, components, threads, shares, method })
    }

    /// The axes along which a point pass visits the even points, and then the odd ones backwards.
    pub(crate) fn folds(&self) -> [bool; 3] {
        self.layout.bases.map(|basis| self.layout.tree.is_some() && basis.walls.is_some())
    }

    /// Those of this rank's point pass, in order.
    pub(crate) fn stretches(&self) -> Vec<Stretch> {
        match &self.method {
            Method::Lines(plan) => plan.stretches(),
            Method::Remainder(plan) => plan.stretches(self.layout.ranks.rank),
        }
    }

    /// Those of each rank, if a rank's points are not those of its slab.
    pub(super) fn scattered_stretches(&self) -> Option<impl Iterator<Item = Vec<Stretch>>> {
        let (Method::Remainder(plan), 2..) = (&self.method, self.layout.ranks.count) else {
            return None;
        };
        Some((0..self.layout.ranks.count).map(|rank| plan.stretches(rank)))
    }

    /// The cells of this rank's spectrum.
    pub(crate) fn cells(&self) -> usize {
        self.shares.iter().sum()
    }

    fn room(&self) -> Room {
        match &self.method {
            Method::Lines(plan) => plan.room(),
            Method::Remainder(plan) => plan.room(),
        }
    }

    #[inline(never)]
    pub(crate) fn workspace(&self, capacity: Capacity) -> Result<Workspace<R>> {
        let workspace =
            Workspace::new(&self.room(), capacity, self.components, self.threads.count());
        self.layout.ranks.agree(workspace)
    }

    /// About the size of a workspace's large arrays.
    pub(crate) fn workspace_bytes(&self, capacity: Capacity) -> f64 {
        let Room { near, far, .. } = self.room();
        (near + far) as f64 * (capacity.fields * self.components * size_of::<R>()) as f64
    }

    /// Brings the `incoming` first fields to physical space, and calls `work` on each batch. The
    /// spares that `outgoing` lists then become the first fields.
    pub(crate) fn point_pass(
        &self,
        workspace: &mut Workspace<R>,
        incoming: usize,
        outgoing: &[usize],
        work: &(dyn Fn(Batch<'_, R>) + Sync),
    ) {
        let work = PointWork { incoming, outgoing, work };
        match &self.method {
            Method::Lines(plan) => plan.point_pass(workspace, &work),
            Method::Remainder(plan) => plan.point_pass(workspace, &work),
        }
    }

    /// Completes the transform of the incoming fields, calls `work` on each block, and begins the
    /// inverse of the outgoing ones. Each thread takes one of `states`, and of [`Self::shares`].
    pub(crate) fn mode_pass<S: Send>(
        &self,
        workspace: &mut Workspace<R>,
        traffic: Traffic,
        states: &mut (dyn Iterator<Item = S> + Send),
        work: &(dyn Fn(&mut S, ModeBatch<'_, R>) + Sync),
    ) {
        match &self.method {
            Method::Lines(plan) => plan.mode_pass(workspace, traffic, states, work),
            Method::Remainder(plan) => plan.mode_pass(workspace, traffic, states, work),
        }
    }
}

#[cfg(test)]
impl<R: Real> Transform<R> {
    /// The same transform, with other vector instructions.
    pub(super) fn at_level(mut self, level: fearless_simd::Level) -> Self {
        if let Method::Remainder(plan) = &mut self.method {
            Arc::get_mut(plan).expect("it is new").level = level;
        }
        self
    }
}

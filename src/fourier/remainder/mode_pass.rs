//! The pass through Fourier space. It goes depth first, so that ever smaller blocks fit ever faster
//! caches: split a block, visit its children, join them. The caller works on each leaf.

use std::ops::Range;

use bytemuck::cast_slice_mut;
use ndarray::{ArrayViewMut2, Axis};

use super::loops::{last_levels, run};
use super::plan::{Leaf, Node, Pass, Share};
use super::{BLOCK_CELLS, Remainder};
use crate::fourier::threads::in_parallel;
use crate::fourier::workspace::Scratch;
use crate::fourier::{ModeBatch, Traffic, Workspace, row, rows};
use crate::value::Real;
use crate::value::quad::{Cell, QUAD};

/// `[field × component][cell]`.
type Fields<'a, R> = ArrayViewMut2<'a, Cell<R>>;

impl<R: Real> Remainder<R> {
    pub(in crate::fourier) fn mode_pass<S: Send>(
        &self,
        Workspace { near, scratch, .. }: &mut Workspace<R>,
        traffic: Traffic,
        states: &mut (dyn Iterator<Item = S> + Send),
        work: &(dyn Fn(&mut S, ModeBatch<'_, R>) + Sync),
    ) {
        let mut fields = rows(cast_slice_mut(near), self.tree.cells());
        let [incoming, outgoing] =
            [traffic.incoming, traffic.outgoing].map(|n| n * self.components);
        for pass in &self.plan.sweeps {
            self.sweep::<true>(pass, &mut fields, incoming, scratch);
        }
        let mut rest = Some(fields.view_mut());
        let shares = self.plan.shares.iter().filter_map(|share| {
            let (own, later) = rest.take()?.split_at(Axis(1), share.cells.len());
            rest = Some(later);
            Some((share, own))
        });
        in_parallel(shares.zip(scratch.iter_mut().zip(states)), &|(
            (share, own),
            (scratch, mut state),
        )| {
            let mut visit = Visit {
                transform: self,
                share,
                fields: own,
                incoming,
                outgoing,
                block: rows(&mut scratch.block, BLOCK_CELLS),
                spare: rows(&mut scratch.mode_spare, BLOCK_CELLS),
                work: &mut |block| work(&mut state, block),
            };
            visit.nodes(&share.nodes);
        });
        for pass in self.plan.sweeps.iter().rev() {
            self.sweep::<false>(pass, &mut fields, outgoing, scratch);
        }
    }

    /// Does a pass that lies above the threads' shares. They divide it by columns, and do each few
    /// in a copy, whose rows are neighbours as [`run`] needs them.
    #[inline(never)]
    fn sweep<const FORWARD: bool>(
        &self,
        pass: &Pass<R>,
        fields: &mut Fields<'_, R>,
        count: usize,
        scratch: &mut [Scratch<R>],
    ) {
        for field in 0..count {
            let cells = &mut row(fields, field)[pass.cells.clone()];
            let mut block =
                Fields::from_shape([pass.radix, pass.stride], cells).expect("one block");
            let shares = block.axis_chunks_iter_mut(Axis(1), pass.stride.div_ceil(self.threads));
            in_parallel(shares.zip(&mut *scratch), &|(mut share, scratch)| {
                for mut columns in share.axis_chunks_iter_mut(Axis(1), BLOCK_CELLS / pass.radix) {
                    let (width, copy) = (columns.ncols(), &mut scratch.block[..columns.len()]);
                    for (index, copy) in copy.chunks_mut(width).enumerate() {
                        copy.copy_from_slice(row(&mut columns, index));
                    }
                    run::<R, FORWARD>(self.level, pass, width, copy);
                    for (index, copy) in copy.chunks(width).enumerate() {
                        row(&mut columns, index).copy_from_slice(copy);
                    }
                }
            });
        }
    }

    /// When dealiasing, zeroes the short waves in these `modes`, whose values are `cells`.
    fn truncate(&self, modes: Range<usize>, cells: &mut [Cell<R>]) {
        let Some(passing) = &self.passing else { return };
        let factors: [[R; QUAD]; 1 << QUAD] =
            std::array::from_fn(|bits| [0, 1, 2, 3].map(|lane| R::of((bits >> lane & 1) as f64)));
        for (cell, bits) in cells.iter_mut().zip(&passing[modes]) {
            let factors = factors[usize::from(bits & 15)];
            *cell = std::array::from_fn(|slot| cell[slot] * factors[slot % QUAD]);
        }
    }
}

/// One thread's part in the pass.
struct Visit<'a, R> {
    transform: &'a Remainder<R>,
    share: &'a Share<R>,
    fields: Fields<'a, R>,
    /// The rows of `fields` that are read, and those that are left.
    incoming: usize,
    outgoing: usize,
    block: Fields<'a, R>,
    spare: Fields<'a, R>,
    work: &'a mut dyn FnMut(ModeBatch<'_, R>),
}

impl<R: Real> Visit<'_, R> {
    #[inline(never)]
    fn nodes(&mut self, nodes: &[Node<R>]) {
        for node in nodes {
            match node {
                Node::Branch(pass, children) => {
                    (0..self.incoming).for_each(|field| self.pass::<true>(pass, field));
                    self.nodes(children);
                    (0..self.outgoing).for_each(|field| self.pass::<false>(pass, field));
                }
                Node::Leaf(leaf) => self.leaf(leaf),
            }
        }
    }

    fn leaf(&mut self, leaf: &Leaf<R>) {
        for field in 0..self.incoming {
            leaf.passes.iter().for_each(|pass| self.pass::<true>(pass, field));
            self.last_levels::<true>(leaf, field);
            self.transform.truncate(leaf.modes.clone(), row(&mut self.block, field));
        }
        (self.work)(ModeBatch {
            cells: leaf.modes.clone(),
            offset: leaf.modes.start - self.share.modes.start,
            fields: self.block.view_mut(),
            spare: self.spare.view_mut(),
        });
        for field in (0..self.outgoing).rev() {
            self.transform.truncate(leaf.modes.clone(), row(&mut self.block, field));
            self.last_levels::<false>(leaf, field);
            leaf.passes.iter().rev().for_each(|pass| self.pass::<false>(pass, field));
        }
    }

    #[inline]
    fn pass<const FORWARD: bool>(&mut self, pass: &Pass<R>, field: usize) {
        let cells = &mut row(&mut self.fields, field)[pass.cells.start - self.share.cells.start..];
        run::<R, FORWARD>(self.transform.level, pass, pass.stride, &mut cells[..pass.cells.len()]);
    }

    #[inline]
    fn last_levels<const FORWARD: bool>(&mut self, leaf: &Leaf<R>, field: usize) {
        let Remainder { level, plan, .. } = self.transform;
        let cells = &mut row(&mut self.fields, field)[leaf.cells.start - self.share.cells.start..];
        let (cells, modes) = (&mut cells[..leaf.cells.len()], row(&mut self.block, field));
        last_levels::<R, FORWARD>(*level, (leaf, &plan.lane_twiddles), cells, modes);
    }
}

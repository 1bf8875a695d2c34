//! The pass through Fourier space. It goes depth first, so that ever smaller blocks fit ever faster
//! caches: split a block, visit its children, join them. The caller works on each leaf.

use bytemuck::cast_slice_mut;
use ndarray::{ArrayViewMut2, Axis};

use super::itinerary::{Leaf, Node, Pass};
use super::loops::{last_levels, run, truncate};
use super::{BATCH_CELLS, Remainder};
use crate::fourier::threads::in_parallel;
use crate::fourier::workspace::Scratch;
use crate::fourier::{ModeBatch, Traffic, Workspace, row, rows};
use crate::value::Real;
use crate::value::quad::Cell;

/// `[field × component][cell]`.
pub(super) type Fields<'a, R> = ArrayViewMut2<'a, Cell<R>>;

/// What a mode pass does with each batch, given its thread's state.
pub(super) type Work<'a, S, R> = &'a (dyn Fn(&mut S, ModeBatch<'_, R>) + Sync);

/// Cuts `fields` into parts with these numbers of cells.
pub(super) fn cut<R>(
    fields: Fields<'_, R>,
    lens: impl Iterator<Item = usize>,
) -> impl Iterator<Item = Fields<'_, R>> {
    let mut rest = Some(fields);
    lens.filter_map(move |len| {
        let (own, later) = rest.take()?.split_at(Axis(1), len);
        rest = Some(later);
        Some(own)
    })
}

impl<R: Real> Remainder<R> {
    pub(in crate::fourier) fn mode_pass<S: Send>(
        &self,
        Workspace { near, far, scratch, .. }: &mut Workspace<R>,
        traffic: Traffic,
        states: &mut (dyn Iterator<Item = S> + Send),
        work: Work<'_, S, R>,
    ) {
        let (mut fields, shares) =
            (rows(cast_slice_mut(near), self.own(self.tree.cells())), &self.itinerary.shares);
        let traffic = Traffic {
            incoming: traffic.incoming * self.components,
            outgoing: traffic.outgoing * self.components,
        };
        for pass in &self.itinerary.sweeps {
            self.sweep::<true>(pass, &mut fields, traffic.incoming, scratch);
        }
        if self.tree.ranks.count > 1 {
            let far = rows(cast_slice_mut(far), self.far_cells());
            self.visit_parcels(
                [fields.view_mut(), far],
                traffic,
                scratch.iter_mut().zip(states).collect(),
                work,
            );
        } else {
            let parts = shares
                .iter()
                .zip(cut(fields.view_mut(), shares.iter().map(|share| share.cells.len())));
            in_parallel(parts.zip(scratch.iter_mut().zip(states)), &|(
                (share, own),
                (scratch, mut state),
            )| {
                let starts = [share.cells.start, share.modes.start];
                self.visit(&share.nodes, own, starts, traffic, scratch, &mut |batch| {
                    work(&mut state, batch)
                });
            });
        }
        for pass in self.itinerary.sweeps.iter().rev() {
            self.sweep::<false>(pass, &mut fields, traffic.outgoing, scratch);
        }
    }

    /// Takes one thread through some `nodes`. `starts` are the first cell of `fields`, and the first
    /// cell of that thread's part of the spectrum.
    pub(super) fn visit(
        &self,
        nodes: &[Node<R>],
        fields: Fields<'_, R>,
        starts: [usize; 2],
        traffic: Traffic,
        scratch: &mut Scratch<R>,
        work: &mut dyn FnMut(ModeBatch<'_, R>),
    ) {
        let (batch, spare) =
            (rows(&mut scratch.block, BATCH_CELLS), rows(&mut scratch.mode_spare, BATCH_CELLS));
        Visit { transform: self, fields: fields.reborrow(), starts, traffic, batch, spare, work }
            .nodes(nodes);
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
        let (radix, stride) = (pass.split.radix(), self.own(pass.stride));
        for field in (0..count).filter(|_| stride > 0) {
            let cells = &mut row(fields, field)[self.own(pass.cells.start)..][..radix * stride];
            if self.threads.count() == 1 {
                run::<R, FORWARD>(self.level, pass, stride, cells);
                continue;
            }
            let mut block = Fields::from_shape([radix, stride], cells).expect("one block");
            let shares = block.axis_chunks_iter_mut(Axis(1), stride.div_ceil(self.threads.count()));
            in_parallel(shares.zip(&mut *scratch), &|(mut share, scratch)| {
                for mut columns in share.axis_chunks_iter_mut(Axis(1), BATCH_CELLS / radix) {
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
}

/// One thread's part in the pass.
struct Visit<'a, R> {
    transform: &'a Remainder<R>,
    fields: Fields<'a, R>,
    starts: [usize; 2],
    /// In rows of `fields`.
    traffic: Traffic,
    batch: Fields<'a, R>,
    spare: Fields<'a, R>,
    work: &'a mut dyn FnMut(ModeBatch<'_, R>),
}

impl<R: Real> Visit<'_, R> {
    #[inline(never)]
    fn nodes(&mut self, nodes: &[Node<R>]) {
        for node in nodes {
            match node {
                Node::Branch(pass, children) => {
                    (0..self.traffic.incoming).for_each(|field| self.pass::<true>(pass, field));
                    self.nodes(children);
                    (0..self.traffic.outgoing).for_each(|field| self.pass::<false>(pass, field));
                }
                Node::Leaf(leaf) => self.leaf(leaf),
            }
        }
    }

    fn leaf(&mut self, leaf: &Leaf<R>) {
        (0..self.traffic.incoming).for_each(|field| self.finish::<true>(leaf, field));
        if !leaf.modes.is_empty() {
            let (cells, offset) = (leaf.modes.clone(), leaf.modes.start - self.starts[1]);
            (self.work)(ModeBatch {
                cells,
                offset,
                fields: self.batch.view_mut(),
                spare: self.spare.view_mut(),
            });
        }
        (0..self.traffic.outgoing).rev().for_each(|field| self.finish::<false>(leaf, field));
    }

    #[inline]
    fn pass<const FORWARD: bool>(&mut self, pass: &Pass<R>, field: usize) {
        let cells = &mut row(&mut self.fields, field)[pass.cells.start - self.starts[0]..];
        run::<R, FORWARD>(self.transform.level, pass, pass.stride, &mut cells[..pass.cells.len()]);
    }

    /// From a leaf's cells to its modes in the batch, or back. Dealiasing zeroes the short waves.
    #[inline]
    fn finish<const FORWARD: bool>(&mut self, leaf: &Leaf<R>, field: usize) {
        let &Remainder { level, ref itinerary, ref tree, ref passing, .. } = self.transform;
        let cells = &mut row(&mut self.fields, field)[leaf.cells.start - self.starts[0]..];
        let (cells, modes) = (&mut cells[..leaf.cells.len()], row(&mut self.batch, field));
        let last = if tree.is_real() {
            last_levels::<R, FORWARD, true>
        } else {
            last_levels::<R, FORWARD, false>
        };
        let pass = |pass: &Pass<R>, cells: &mut [Cell<R>]| {
            run::<R, FORWARD>(level, pass, pass.stride, &mut cells[pass.cells.clone()])
        };
        if FORWARD {
            leaf.passes.iter().for_each(|each| pass(each, cells));
            last(level, (leaf, &itinerary.lane_factors), cells, modes);
        }
        if let Some(passing) = passing {
            truncate(level, &passing[leaf.modes.clone()], modes);
        }
        if !FORWARD {
            last(level, (leaf, &itinerary.lane_factors), cells, modes);
            for dropped in &leaf.dropped {
                cells[dropped.start - leaf.cells.start..][..dropped.len()].fill(Cell::default());
            }
            leaf.passes.iter().rev().for_each(|each| pass(each, cells));
        }
    }
}

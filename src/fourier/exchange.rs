//! The all-to-all between the two passes, as pairwise rounds of messages of bounded size.

use bytemuck::{cast_slice, cast_slice_mut};
use ndarray::{ArrayViewMut3, s};
use num_complex::Complex;

use super::transform::Transform;
use super::workspace::Workspace;
use crate::value::Real;

#[derive(Clone, Copy, PartialEq)]
enum Towards {
    Planes,
    Columns,
}

impl<R: Real> Transform<R> {
    /// Gives each rank the whole of its planes, for the first `fields` fields.
    pub(super) fn gather_planes(&self, workspace: &mut Workspace<R>, fields: usize) {
        self.all_to_all(workspace, fields * self.components, Towards::Planes);
    }

    /// Gives each rank the whole of its columns, for the first `fields` fields.
    pub(super) fn gather_columns(&self, workspace: &mut Workspace<R>, fields: usize) {
        self.all_to_all(workspace, fields * self.components, Towards::Columns);
    }

    #[inline(never)]
    fn all_to_all(&self, workspace: &mut Workspace<R>, fields: usize, towards: Towards) {
        let ranks = self.layout.ranks;
        for round in 1..ranks.count {
            let to = (ranks.rank + round) % ranks.count;
            let from = (ranks.rank + ranks.count - round) % ranks.count;
            let (near_peer, far_peer) =
                if towards == Towards::Columns { (to, from) } else { (from, to) };

            let columns = ranks.share(self.layout.columns(), near_peer);
            let near = workspace.near.view().slice_move(s![..fields, .., columns]);
            let planes = ranks.share(self.sampling.points[0], far_peer);
            let skipped = if far_peer > ranks.rank { self.own_planes().len() } else { 0 };
            let planes = planes.start - skipped..planes.end - skipped;
            let far = workspace.far.view().slice_move(s![..fields, planes, ..]);

            let (source, target) =
                if towards == Towards::Columns { (near, far) } else { (far, near) };
            let (mut source, mut target) = (Stream::new(source), Stream::new(target));
            let size = workspace.messages.len() / 2;
            let (outgoing, incoming) = workspace.messages.split_at_mut(size);
            while source.remaining() + target.remaining() > 0 {
                let outgoing = &mut outgoing[..size.min(source.remaining())];
                let incoming = &mut incoming[..size.min(target.remaining())];
                source.advance(outgoing, |array, message| message.copy_from_slice(array));
                ranks.exchange(cast_slice(outgoing), to, cast_slice_mut(incoming), from);
                target.advance(incoming, |array, message| array.copy_from_slice(message));
            }
        }
    }
}

/// A position in a strided array, which is read or written in row order.
struct Stream<'a, R> {
    array: ArrayViewMut3<'a, Complex<R>>,
    position: usize,
}

impl<'a, R: Real> Stream<'a, R> {
    fn new(array: ArrayViewMut3<'a, Complex<R>>) -> Self {
        Self { array, position: 0 }
    }

    fn remaining(&self) -> usize {
        self.array.len() - self.position
    }

    /// Pairs the next entries with those of `message`, a contiguous piece at a time.
    fn advance(
        &mut self,
        mut message: &mut [Complex<R>],
        copy: impl Fn(&mut [Complex<R>], &mut [Complex<R>]),
    ) {
        let (_, planes, width) = self.array.dim();
        while !message.is_empty() {
            let (row, column) = (self.position / width, self.position % width);
            let (piece, rest) = message.split_at_mut(message.len().min(width - column));
            let entries = s![row / planes, row % planes, column..column + piece.len()];
            copy(self.array.slice_mut(entries).into_slice().expect("rows are contiguous"), piece);
            self.position += piece.len();
            message = rest;
        }
    }
}

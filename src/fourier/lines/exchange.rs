//! The all-to-all between the two passes, as pairwise rounds of messages of bounded size.

use bytemuck::cast_slice_mut;
use ndarray::{ArrayViewMut3, s};
use num_complex::Complex;

use super::Lines;
use crate::fourier::Workspace;
use crate::ranks::Ranks;
use crate::value::Real;

#[derive(Clone, Copy, PartialEq)]
enum Towards {
    Planes,
    Columns,
}

impl<R: Real> Lines<R> {
    /// Gives each rank the whole of its planes, for the first `fields` fields.
    pub(super) fn gather_planes(&self, workspace: &mut Workspace<R>, fields: usize) {
        self.columns.ranks.in_one_go(&mut || {
            self.all_to_all(workspace, fields * self.components, Towards::Planes)
        });
    }

    /// Gives each rank the whole of its columns, for the first `fields` fields.
    pub(super) fn gather_columns(&self, workspace: &mut Workspace<R>, fields: usize) {
        self.columns.ranks.in_one_go(&mut || {
            self.all_to_all(workspace, fields * self.components, Towards::Columns)
        });
    }

    #[inline(never)]
    fn all_to_all(&self, workspace: &mut Workspace<R>, fields: usize, towards: Towards) {
        let ranks = self.columns.ranks;
        for round in 1..ranks.count {
            let to = (ranks.rank + round) % ranks.count;
            let from = (ranks.rank + ranks.count - round) % ranks.count;
            let (near_peer, far_peer) =
                if towards == Towards::Columns { (to, from) } else { (from, to) };

            let Workspace { capacity, near, far, .. } = workspace;
            let [near, far] = self.resting(capacity.fields, near, far);
            let columns = ranks.share(self.columns.count(), near_peer);
            let near = near.slice_move(s![..fields, .., columns]);
            let planes = ranks.share(self.sampling.points[0], far_peer);
            let skipped = if far_peer > ranks.rank { self.own_planes().len() } else { 0 };
            let planes = planes.start - skipped..planes.end - skipped;
            let far = far.slice_move(s![..fields, planes, ..]);

            let (mut source, mut target) =
                if towards == Towards::Columns { (near, far) } else { (far, near) };
            let (mut source, mut target) = (messages(&mut source), messages(&mut target));
            loop {
                let [outgoing, incoming] =
                    [source.next(), target.next()].map(Option::unwrap_or_default);
                if outgoing.is_empty() && incoming.is_empty() {
                    break;
                }
                ranks.exchange(outgoing, to, incoming, from);
            }
        }
    }
}

/// The rows of `array`, cut to the size limit. Packing them would cost more than the transfer.
fn messages<'a, R: Real>(
    array: &'a mut ArrayViewMut3<'_, Complex<R>>,
) -> impl Iterator<Item = &'a mut [u8]> {
    let rows =
        array.rows_mut().into_iter().map(|row| row.into_slice().expect("rows are contiguous"));
    rows.flat_map(|row| cast_slice_mut(row).chunks_mut(Ranks::MESSAGE_BYTES))
}

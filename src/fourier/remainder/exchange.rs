//! The mode pass on several ranks, in rounds. While a rank works on one subtree, the columns of the
//! next come in, and those of the last go back. Each message is one rank's part of one row.

use bytemuck::cast_slice_mut;

use super::Remainder;
use super::mode_pass::{Fields, Work, cut};
use crate::fourier::threads::in_parallel;
use crate::fourier::workspace::Scratch;
use crate::fourier::{Traffic, row};
use crate::ranks::{Message, Ranks};
use crate::value::Real;
use crate::value::quad::Cell;

impl<R: Real> Remainder<R> {
    /// `near` has this rank's columns of all parcels, and `far` all columns of its own.
    pub(super) fn visit_parcels<S: Send>(
        &self,
        [mut near, mut far]: [Fields<'_, R>; 2],
        traffic: Traffic,
        mut threads: Vec<(&mut Scratch<R>, S)>,
        work: Work<'_, S, R>,
    ) {
        let (ranks, parcels, shares) =
            (self.tree.ranks, &self.itinerary.parcels, &self.itinerary.shares);
        let own = self.columns(ranks.rank);
        let rounds = parcels.iter().map(|parcel| parcel.round + 1).max().unwrap_or(0);
        ranks.in_one_go(&mut || {
            for turn in 0..rounds + 2 {
                // Both ends list the messages in the same order: first those that lead to the owners.
                let ([mut fetched, mut returned], [mut offered, mut awaited]): (
                    [Vec<Message<'_>>; 2],
                    [Vec<Message<'_>>; 2],
                ) = Default::default();
                let mut whole = cut(
                    far.view_mut(),
                    parcels
                        .iter()
                        .filter(|parcel| parcel.rank == ranks.rank)
                        .map(|parcel| parcel.cells),
                );
                let (mut jobs, mut share, mut first) = (Vec::new(), 0, 0);
                for (parcel, columns) in parcels
                    .iter()
                    .zip(cut(near.view_mut(), parcels.iter().map(|parcel| self.own(parcel.cells))))
                {
                    let (age, whole) = (
                        turn.checked_sub(parcel.round),
                        (parcel.rank == ranks.rank).then(|| whole.next()).flatten(),
                    );
                    share += usize::from(whole.is_some() && parcel.round == 0);
                    let fields = if age == Some(0) { traffic.incoming } else { traffic.outgoing };
                    match (age, whole) {
                        (Some(1), Some(whole)) => {
                            jobs.push((share - 1, parcel.round, first, [columns, whole]))
                        }
                        (Some(0 | 2), Some(whole)) => {
                            let peers = (0..ranks.count).map(|rank| {
                                ((rank != ranks.rank).then_some(rank), self.columns(rank).len())
                            });
                            list(
                                whole,
                                fields,
                                peers,
                                if age == Some(0) { &mut fetched } else { &mut returned },
                            );
                        }
                        (Some(0 | 2), None) => {
                            list(
                                columns,
                                fields,
                                [(Some(parcel.rank), own.len())].into_iter(),
                                if age == Some(0) { &mut offered } else { &mut awaited },
                            );
                        }
                        _ => {}
                    }
                    first += parcel.cells;
                }
                offered.extend(returned);
                fetched.extend(awaited);
                let mut idle = threads.iter_mut().enumerate();
                let mut jobs = jobs
                    .into_iter()
                    .filter_map(|job| Some((idle.find(|(index, _)| *index == job.0)?.1, job)));
                ranks.exchange_during(offered, fetched, &mut || {
                    self.threads.install(|| {
                        in_parallel(&mut jobs, &|(
                            (scratch, state),
                            (share, round, first, [mut columns, mut whole]),
                        )| {
                            let (share, copy) = (
                                &shares[share],
                                |fields: [&mut Fields<'_, R>; 2], count: usize, is_back: bool| {
                                    let [columns, whole] = fields;
                                    for field in (0..count).filter(|_| !own.is_empty()) {
                                        for (part, row) in row(columns, field)
                                            .chunks_mut(own.len())
                                            .zip(row(whole, field).chunks_mut(self.width))
                                        {
                                            if is_back {
                                                part.copy_from_slice(&row[own.clone()])
                                            } else {
                                                row[own.clone()].copy_from_slice(part)
                                            }
                                        }
                                    }
                                },
                            );
                            copy(
                                [&mut columns.view_mut(), &mut whole.view_mut()],
                                traffic.incoming,
                                false,
                            );
                            self.visit(
                                &share.nodes[round..=round],
                                whole.view_mut(),
                                [first, share.modes.start],
                                traffic,
                                scratch,
                                &mut |batch| work(state, batch),
                            );
                            copy(
                                [&mut columns.view_mut(), &mut whole.view_mut()],
                                traffic.outgoing,
                                true,
                            );
                        });
                    })
                });
            }
        });
    }
}

/// Adds the first `count` of the `fields` to the `messages`. Each row is cut among the `peers`, each of
/// which is a rank or nobody, with its cells.
fn list<'a, R: Real>(
    fields: Fields<'a, R>,
    count: usize,
    peers: impl Iterator<Item = (Option<usize>, usize)> + Clone,
    messages: &mut Vec<Message<'a>>,
) {
    for field in fields.into_outer_iter_mut().take(count) {
        let (mut rest, mut peers): (&mut [Cell<R>], _) =
            (field.into_slice().expect("rows are contiguous"), peers.clone().cycle());
        while let (false, Some((peer, cells))) = (rest.is_empty(), peers.next()) {
            let bytes = cast_slice_mut(rest.split_off_mut(..cells).expect("rows are whole"));
            messages.extend(
                bytes.chunks_mut(Ranks::MESSAGE_BYTES).filter_map(|bytes| Some((peer?, bytes))),
            );
        }
    }
}

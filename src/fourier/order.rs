//! Between users' arrays, which hold a rank's slab as `[point][component]` in row order, and the
//! stretches of a point pass.

use std::ops::Range;

use super::{Stretch, Transform};
use crate::value::Real;

/// Points that follow each other in a stretch, and lie evenly spaced in one plane of the grid.
struct Segment {
    in_stretch: Range<usize>,
    /// The least of them in row order, and their spacing.
    least: usize,
    step: usize,
    is_reversed: bool,
}

impl Segment {
    /// Its numbers of one component in a slab that begins at the point `start`.
    fn in_slab(&self, start: usize, [component, count]: [usize; 2]) -> (Range<usize>, usize) {
        let (first, step) = ((self.least - start) * count + component, self.step * count);
        (first..first + (self.in_stretch.len() - 1) * step + 1, step)
    }

    fn read<T: Copy>(&self, slab: &[T], (numbers, step): (Range<usize>, usize), to: &mut [T]) {
        let from = slab[numbers.clone()].iter().step_by(step);
        match (step, self.is_reversed) {
            (1, _) => to.copy_from_slice(&slab[numbers]),
            (_, false) => to.iter_mut().zip(from).for_each(|(to, from)| *to = *from),
            (_, true) => to.iter_mut().rev().zip(from).for_each(|(to, from)| *to = *from),
        }
    }

    fn write<T: Copy>(&self, from: &[T], slab: &mut [T], (numbers, step): (Range<usize>, usize)) {
        let to = &mut slab[numbers];
        match (step, self.is_reversed) {
            (1, _) => to.copy_from_slice(from),
            (_, false) => to.iter_mut().step_by(step).zip(from).for_each(|(to, from)| *to = *from),
            (_, true) => to
                .iter_mut()
                .step_by(step)
                .zip(from.iter().rev())
                .for_each(|(to, from)| *to = *from),
        }
    }
}

impl<R: Real> Transform<R> {
    fn points_in_plane(&self) -> usize {
        self.sampling.points[1] * self.sampling.points[2]
    }

    /// The whole grid's index of this rank's first point.
    fn slab_start(&self) -> usize {
        self.layout.ranks.own_share(self.sampling.points[0]).start * self.points_in_plane()
    }

    /// The rank whose slab has this `segment`.
    fn holder(&self, segment: &Segment) -> usize {
        self.layout.ranks.owner(self.sampling.points[0], segment.least / self.points_in_plane())
    }

    fn for_each_segment(&self, stretch: Stretch, mut visit: impl FnMut(Segment)) {
        let (shape @ [_, rows, len], folds, mut done) = (self.sampling.points, self.folds(), 0);
        let longest = if folds == [false; 3] {
            rows * len
        } else if folds[2] {
            len / 2
        } else {
            len
        };
        for mut run in stretch.runs() {
            while !run.is_empty() {
                let (count, places) = (
                    run.len().min(longest - run.start % longest),
                    [run.start / len / rows, run.start / len % rows, run.start % len],
                );
                let [plane, row, point] = [0, 1, 2].map(|a| {
                    if folds[a] {
                        (2 * places[a]).min(2 * (shape[a] - places[a]) - 1)
                    } else {
                        places[a]
                    }
                });
                let is_reversed = folds[2] && 2 * places[2] >= len;
                let least = (plane * rows + row) * len + point
                    - if is_reversed { 2 * (count - 1) } else { 0 };
                visit(Segment {
                    in_stretch: done..done + count,
                    least,
                    step: 1 + usize::from(folds[2]),
                    is_reversed,
                });
                (run.start, done) = (run.start + count, done + count);
            }
        }
    }

    /// Copies the points of `stretch` from a slab of so many components to `[component][point]`.
    pub(super) fn gather<T: Copy>(
        &self,
        stretch: Stretch,
        (slab, count): (&[T], usize),
        to: &mut [T],
    ) {
        let start = self.slab_start();
        self.for_each_segment(stretch, |segment| {
            for (component, to) in to.chunks_mut(stretch.len).take(count).enumerate() {
                segment.read(
                    slab,
                    segment.in_slab(start, [component, count]),
                    &mut to[segment.in_stretch.clone()],
                );
            }
        });
    }

    /// The inverse of [`Self::gather`].
    pub(super) fn scatter(&self, stretch: Stretch, from: &[R], slab: &mut [R]) {
        let (start, count) = (self.slab_start(), self.components);
        self.for_each_segment(stretch, |segment| {
            for (component, from) in from.chunks(stretch.len).take(count).enumerate() {
                segment.write(
                    &from[segment.in_stretch.clone()],
                    slab,
                    segment.in_slab(start, [component, count]),
                );
            }
        });
    }

    /// Visits each component of each segment in this rank's slab, with the rank whose stretch has it.
    fn for_each_in_slab(
        &self,
        count: usize,
        mut visit: impl FnMut(usize, &Segment, (Range<usize>, usize)),
    ) {
        let start = self.slab_start();
        for (rank, stretches) in self.scattered_stretches().into_iter().flatten().enumerate() {
            for stretch in stretches {
                self.for_each_segment(stretch, |segment| {
                    if self.holder(&segment) == self.layout.ranks.rank {
                        (0..count).for_each(|component| {
                            visit(rank, &segment, segment.in_slab(start, [component, count]))
                        });
                    }
                });
            }
        }
    }

    /// The other end of [`Self::for_each_in_slab`]: the rank whose slab has each, and its place in an arranged array.
    fn for_each_in_stretches(&self, count: usize, mut visit: impl FnMut(usize, Range<usize>)) {
        for stretch in self.stretches() {
            self.for_each_segment(stretch, |segment| {
                for start in stretch.place(count).step_by(stretch.len) {
                    visit(
                        self.holder(&segment),
                        start + segment.in_stretch.start..start + segment.in_stretch.end,
                    );
                }
            });
        }
    }

    /// A slab of `count` components as `[stretch][component][point]`.
    pub(crate) fn arranged<T: Real>(&self, slab: &[T], count: usize) -> Vec<T> {
        let stretches = self.stretches();
        let mut arranged =
            vec![T::zero(); stretches.last().map_or(0, |last| last.place(count).end)];
        if self.scattered_stretches().is_none() {
            stretches.into_iter().for_each(|stretch| {
                self.gather(stretch, (slab, count), &mut arranged[stretch.place(count)])
            });
            return arranged;
        }
        let mut outbox = vec![Vec::new(); self.layout.ranks.count];
        self.for_each_in_slab(count, |rank, segment, numbers| {
            let start = outbox[rank].len();
            outbox[rank].resize(start + segment.in_stretch.len(), T::zero());
            segment.read(slab, numbers, &mut outbox[rank][start..]);
        });
        let inbox = self.layout.ranks.deliver(outbox);
        let mut inbox: Vec<&[T]> = inbox.iter().map(Vec::as_slice).collect();
        self.for_each_in_stretches(count, |rank, place| {
            arranged[place.clone()]
                .copy_from_slice(inbox[rank].split_off(..place.len()).expect("it was sent"))
        });
        arranged
    }

    /// The inverse of [`Self::arranged`], where the stretches are scattered.
    pub(super) fn return_to_slab(&self, arranged: Vec<R>, slab: &mut [R]) {
        let mut outbox = vec![Vec::new(); self.layout.ranks.count];
        self.for_each_in_stretches(self.components, |rank, place| {
            outbox[rank].extend(&arranged[place])
        });
        drop(arranged);
        let inbox = self.layout.ranks.deliver(outbox);
        let mut inbox: Vec<&[R]> = inbox.iter().map(Vec::as_slice).collect();
        self.for_each_in_slab(self.components, |rank, segment, numbers| {
            segment.write(
                inbox[rank].split_off(..segment.in_stretch.len()).expect("it was sent"),
                slab,
                numbers,
            );
        });
    }
}

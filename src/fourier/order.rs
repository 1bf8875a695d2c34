//! Between users' arrays, which hold a rank's slab as `[point][component]` in row order, and the
//! stretches of a point pass.

use super::{Stretch, Transform};
use crate::value::Real;

impl<R: Real> Transform<R> {
    /// The whole grid's index of this rank's first point.
    fn slab_start(&self) -> usize {
        let [planes, rows, len] = self.sampling.points;
        self.layout.ranks.own_share(planes).start * rows * len
    }

    /// Copies the points of `stretch` from a slab of so many components to `[component][point]`.
    pub(super) fn gather<T: Copy>(
        &self,
        stretch: Stretch,
        (slab, count): (&[T], usize),
        to: &mut [T],
    ) {
        for (component, to) in to.chunks_mut(stretch.len).take(count).enumerate() {
            for (points, to) in stretch.runs().zip(to.chunks_mut(stretch.run)) {
                let from = &slab[(points.start - self.slab_start()) * count + component..];
                match count {
                    1 => to.copy_from_slice(&from[..to.len()]),
                    _ => to
                        .iter_mut()
                        .zip(from.iter().step_by(count))
                        .for_each(|(to, from)| *to = *from),
                }
            }
        }
    }

    /// The inverse of [`Self::gather`].
    pub(super) fn scatter(&self, stretch: Stretch, from: &[R], slab: &mut [R]) {
        let count = self.components;
        for (component, from) in from.chunks(stretch.len).take(count).enumerate() {
            for (points, from) in stretch.runs().zip(from.chunks(stretch.run)) {
                let to = &mut slab[(points.start - self.slab_start()) * count + component..];
                match count {
                    1 => to[..from.len()].copy_from_slice(from),
                    _ => to.iter_mut().step_by(count).zip(from).for_each(|(to, from)| *to = *from),
                }
            }
        }
    }

    /// A slab of `count` components as `[stretch][component][point]`.
    pub(crate) fn arranged<T: Real>(&self, slab: &[T], count: usize) -> Vec<T> {
        let mut arranged = vec![T::zero(); slab.len()];
        for stretch in self.stretches() {
            self.gather(stretch, (slab, count), &mut arranged[stretch.place(count)]);
        }
        arranged
    }
}

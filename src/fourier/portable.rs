//! Spectra in the order of `numpy.fft.rfftn`, which is the same for every transform.
//!
//! The order is Fortran's, so the ranks' parts follow each other. No conversion rounds.

use bytemuck::{cast_slice, cast_slice_mut};
use num_complex::Complex;

use super::{Buffer, Layout, Spectrum, SpectrumMut, row};
use crate::error::Result;
use crate::value::Real;
use crate::value::quad::QUAD;

/// The rank that holds a real or imaginary part of an entry, and its place there; then its slot, and the
/// factor that leads from that to it.
type Link = ([usize; 2], usize, f64);

impl Layout {
    #[cfg(feature = "checkpoint")]
    pub(crate) fn portable_shape(&self) -> [usize; 3] {
        [self.shape[0], self.shape[1], self.columns().half()]
    }

    /// The entries that `rank` holds.
    pub(crate) fn portable_len(&self, rank: usize) -> usize {
        self.ranks.share(self.columns().count(), rank).len() * self.shape[0]
    }

    /// Room for this rank's entries of one component.
    pub(crate) fn portable_room<R: Real>(&self) -> Result<Buffer<Complex<R>>> {
        self.ranks.agree(Buffer::zeroed(self.portable_len(self.ranks.rank)))
    }

    /// Copies a spectrum to one in the `other` layout of the same grid.
    pub(crate) fn convert<R: Real>(
        &self,
        from: Spectrum<'_, R>,
        other: &Self,
        mut to: SpectrumMut<'_, R>,
    ) -> Result<()> {
        let mut entries = self.portable_room()?;
        for (component, slots) in from.outer_iter().enumerate() {
            self.to_portable(slots.to_slice().expect("spectra are contiguous"), &mut entries);
            other.fill_from_portable(&entries, row(&mut to, component));
        }
        Ok(())
    }

    /// Writes one component of a spectrum to `entries`, which must be zero where no mode lies. It is collective.
    pub(crate) fn to_portable<R: Real>(self, slots: &[R], entries: &mut [Complex<R>]) {
        let (parts, mut outbox): (&mut [R], _) =
            (cast_slice_mut(entries), vec![Vec::new(); self.ranks.count]);
        self.for_each_link(|([rank, place], slot, factor)| match rank == self.ranks.rank {
            true => parts[place] = R::of(factor) * slots[slot],
            false => outbox[rank].push([place as f64, factor * slots[slot].widen()]),
        });
        for [place, value] in self.ranks.deliver(outbox).into_iter().flatten() {
            parts[place as usize] = R::of(value);
        }
    }

    /// The inverse of [`Self::to_portable`].
    pub(crate) fn fill_from_portable<R: Real>(self, entries: &[Complex<R>], slots: &mut [R]) {
        let (parts, count): (&[R], _) = (cast_slice(entries), self.ranks.count);
        let (mut requests, mut waiting) = (vec![Vec::new(); count], vec![Vec::new(); count]);
        self.for_each_link(|([rank, place], slot, factor)| {
            if rank == self.ranks.rank {
                slots[slot] = parts[place] / R::of(factor);
            } else {
                requests[rank].push(place);
                waiting[rank].push((slot, R::of(factor)));
            }
        });
        let replies = self
            .ranks
            .deliver(requests)
            .into_iter()
            .map(|places| places.into_iter().map(|place| parts[place]).collect());
        for (value, (slot, factor)) in self
            .ranks
            .deliver::<R>(replies.collect())
            .into_iter()
            .flatten()
            .zip(waiting.into_iter().flatten())
        {
            slots[slot] = value / factor;
        }
    }

    /// Visits those of this rank's slots.
    fn for_each_link(&self, mut visit: impl FnMut(Link)) {
        let (columns, ranks) = (self.columns(), self.ranks);
        if self.tree.is_none() {
            let mut places = 0..;
            return columns.for_each_line(&mut |_, start, slots| {
                for (slot, place) in slots
                    .iter()
                    .flat_map(|slot| [start + slot, start + slot + QUAD])
                    .zip(&mut places)
                {
                    visit(([ranks.rank, place], slot, 1.0));
                }
            });
        }
        self.for_each_mode(|mode| {
            for &sign in if self.is_real() { &[1][..] } else { &[-1, 1] } {
                let Some((column, place, multiplicity)) =
                    columns.find(mode.waves.map(|n| sign * n))
                else {
                    continue;
                };
                let rank = if ranks.count == 1 { 0 } else { ranks.owner(columns.count(), column) };
                let first = if rank == 0 { 0 } else { ranks.share(columns.count(), rank).start };
                let (place, factor) = (
                    2 * (column - first) * self.shape[0] + place,
                    multiplicity / mode.multiplicity,
                );
                visit(([rank, place], mode.slot, factor));
                if let Some(slot) = mode.imaginary_slot {
                    visit(([rank, place + 1], slot, sign as f64 * factor));
                }
            }
        });
    }
}

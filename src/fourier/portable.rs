//! Spectra in the order of `numpy.fft.rfftn`, which is the same for every transform.
//!
//! The order is Fortran's, so the ranks' parts follow each other. No conversion rounds.

use num_complex::Complex;

use super::Layout;
use crate::value::Real;
use crate::value::quad::QUAD;

impl Layout {
    pub(crate) fn portable_shape(&self) -> [usize; 3] {
        [self.shape[0], self.shape[1], self.columns().half()]
    }

    /// The entries that `rank` holds.
    pub(crate) fn portable_len(&self, rank: usize) -> usize {
        self.ranks.share(self.columns().count(), rank).len() * self.shape[0]
    }

    /// Writes one component of this rank's spectrum to `entries`, which must be zero where no mode lies.
    pub(crate) fn to_portable<R: Real>(self, slots: &[R], entries: &mut [Complex<R>]) {
        self.for_each_entry(&mut |entry, places, factors| {
            let [re, im] = [0, 1].map(|part| R::of(factors[part]) * slots[places[part]]);
            entries[entry] = Complex::new(re, im);
        });
    }

    /// The inverse of [`Self::to_portable`].
    pub(crate) fn fill_from_portable<R: Real>(self, entries: &[Complex<R>], slots: &mut [R]) {
        self.for_each_entry(&mut |entry, [re, im], factors| {
            slots[re] = entries[entry].re / R::of(factors[0]);
            slots[im] = entries[entry].im / R::of(factors[1]);
        });
    }

    /// Visits each entry that is in use, with its two slots and the factors that lead from them to it.
    fn for_each_entry(&self, visit: &mut dyn FnMut(usize, [usize; 2], [f64; 2])) {
        let columns = self.columns();
        if self.tree.is_none() {
            let mut entries = 0..;
            return columns.for_each_line(&mut |_, start, slots| {
                for (slot, entry) in slots.iter().zip(&mut entries) {
                    visit(entry, [start + slot, start + slot + QUAD], [1.0; 2]);
                }
            });
        }
        self.for_each_mode(|mode| {
            for sign in [-1, 1] {
                if let Some((entry, multiplicity)) = columns.find(mode.waves.map(|n| sign * n)) {
                    let factor = multiplicity / mode.multiplicity;
                    visit(entry, [mode.slot, mode.slot + QUAD], [factor, sign as f64 * factor]);
                }
            }
        });
    }
}

//! Dealiasing: moving the long waves between arrays of two sizes, and zeroing the rest.

use num_complex::Complex;

use crate::fourier::Basis;
use crate::value::Real;

/// The indices along one axis that pass: so many at the start of a line, and so many at its end.
#[derive(Clone, Copy)]
pub(super) struct Band {
    head: usize,
    tail: usize,
}

impl Band {
    pub(super) fn new(basis: Basis, cutoff: usize) -> Self {
        let [head, tail] = match (basis.period(), basis.is_odd()) {
            (1, _) => [cutoff + 1, cutoff],
            (2, false) => [cutoff + 1, 0],
            (2, true) => [0, cutoff],
            _ => [cutoff.div_ceil(2), 0],
        };
        Self { head, tail }
    }

    /// Copies lines of one length into lines of another.
    pub(super) fn resize_lines<R: Real>(
        self,
        (from, from_len): (&[Complex<R>], usize),
        (to, to_len): (&mut [Complex<R>], usize),
    ) {
        for (from, to) in from.chunks(from_len).zip(to.chunks_mut(to_len)) {
            to[..self.head].copy_from_slice(&from[..self.head]);
            to[self.head..to_len - self.tail].fill(Complex::default());
            to[to_len - self.tail..].copy_from_slice(&from[from_len - self.tail..]);
        }
    }

    fn indices(self, len: usize) -> impl Iterator<Item = usize> {
        (0..self.head).chain(len - self.tail..len)
    }
}

/// Copies a plane `[k₂][k₁]` into one of another shape. The shapes are those of the axes 1 and 2.
pub(super) fn resize_plane<R: Real>(
    [across, along]: [Band; 2],
    is_real: bool,
    (from, [from_rows, from_len]): (&[Complex<R>], [usize; 2]),
    (to, [to_rows, to_len]): (&mut [Complex<R>], [usize; 2]),
) {
    if !is_real {
        let (passed, cut) = to.split_at_mut(along.head * to_rows);
        across.resize_lines((from, from_rows), (passed, to_rows));
        return cut.fill(Complex::default());
    }
    // The upper half of the indices lies in the imaginary parts.
    let place = |index: usize, len: usize, rows: usize| {
        if 2 * index <= len { 2 * index * rows } else { 2 * (len - index) * rows + 1 }
    };
    let (from, to): (&[R], &mut [R]) = (bytemuck::cast_slice(from), bytemuck::cast_slice_mut(to));
    to.fill(R::zero());
    for (old, new) in along.indices(from_len).zip(along.indices(to_len)) {
        let (from, to) =
            (&from[place(old, from_len, from_rows)..], &mut to[place(new, to_len, to_rows)..]);
        across
            .indices(from_rows)
            .zip(across.indices(to_rows))
            .for_each(|(old, new)| to[2 * new] = from[2 * old]);
    }
}

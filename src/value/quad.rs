//! Four complex numbers in one vector: the unit of the hand-vectorised loops.

use fearless_simd::{Simd, prelude::*};
use num_complex::Complex;

use super::Real;
use super::precision::Precision;

pub(crate) const QUAD: usize = 4;

/// From a [`Cell`] it has the real parts and then the imaginary ones. From complex numbers, they
/// alternate.
pub(crate) type Quad<R, S> = <R as Precision>::Quad<S>;
pub(crate) type Half<R, S> = <R as Precision>::Half<S>;

/// The unit in which spectra are stored: four real parts, then four imaginary parts.
pub(crate) type Cell<R> = [R; CELL];
pub(crate) const CELL: usize = 2 * QUAD;

#[inline(always)]
pub(crate) fn from_cell<R: Real, S: Simd>(simd: S, cell: &Cell<R>) -> Quad<R, S> {
    Quad::<R, S>::from_slice(simd, cell)
}

#[inline(always)]
pub(crate) fn to_cell<R: Real, S: Simd>(quad: Quad<R, S>) -> Cell<R> {
    let mut cell = [R::zero(); CELL];
    quad.store_slice(&mut cell);
    cell
}

#[inline(always)]
pub(crate) fn load<R: Real, S: Simd>(simd: S, values: &[Complex<R>]) -> Quad<R, S> {
    Quad::<R, S>::from_slice(simd, bytemuck::cast_slice(&values[..QUAD]))
}

#[inline(always)]
pub(crate) fn store<R: Real, S: Simd>(quad: Quad<R, S>, values: &mut [Complex<R>]) {
    quad.store_slice(bytemuck::cast_slice_mut(&mut values[..QUAD]));
}

/// The vector whose numbers are `entry(0)` to `entry(3)`.
#[inline(always)]
pub(crate) fn gather<R: Real, S: Simd>(simd: S, entry: impl Fn(usize) -> Complex<R>) -> Quad<R, S> {
    load(simd, &[entry(0), entry(1), entry(2), entry(3)])
}

#[inline(always)]
pub(crate) fn entries<R: Real, S: Simd>(quad: Quad<R, S>) -> [Complex<R>; QUAD] {
    let mut entries = [Complex::default(); QUAD];
    store::<R, S>(quad, &mut entries);
    entries
}

/// Four complex numbers in reverse.
#[inline(always)]
pub(crate) fn mirrored<S: Simd, T: SimdBase<S>>(simd: S, quad: T) -> T {
    T::from_fn(
        simd,
        #[inline(always)]
        |lane| quad[lane ^ (2 * QUAD - 2)],
    )
}

/// Four complex numbers, each with its two parts exchanged.
#[inline(always)]
pub(crate) fn swapped<S: Simd, T: SimdBase<S>>(simd: S, quad: T) -> T {
    T::from_fn(
        simd,
        #[inline(always)]
        |lane| quad[lane ^ 1],
    )
}

/// The real parts of four complex numbers, each twice, and their imaginary parts.
#[inline(always)]
pub(crate) fn parts<R: Real, S: Simd>(simd: S, quad: Quad<R, S>) -> [Quad<R, S>; 2] {
    [
        Quad::<R, S>::from_fn(
            simd,
            #[inline(always)]
            |lane| quad[lane & !1],
        ),
        Quad::<R, S>::from_fn(
            simd,
            #[inline(always)]
            |lane| quad[lane | 1],
        ),
    ]
}

//! Between the spectrum of a real row and that of the same row read as n/2 complex numbers.
//!
//! Both ways pair k with its mirror image n/2 − k. Rows are packed end to end, while their spectra
//! are interleaved, so the same loops also transpose.

use std::f64::consts::TAU;

use fearless_simd::{Level, Simd, prelude::*};
use num_complex::Complex;

use crate::simd::dispatch;
use crate::value::Real;
use crate::value::quad::{QUAD, Quad, entries, gather, load, mirrored, parts, store, swapped};

/// The spectra of neighbouring rows. Wave k of row j is `entries[k * stride + j]`.
pub(super) struct RowSpectra<'a, R> {
    pub(super) entries: &'a mut [Complex<R>],
    pub(super) stride: usize,
}

impl<R: Real> RowSpectra<'_, R> {
    #[inline(always)]
    pub(super) fn get(&self, k: usize, row: usize) -> Complex<R> {
        self.entries[k * self.stride + row]
    }

    #[inline(always)]
    pub(super) fn set(&mut self, k: usize, row: usize, value: Complex<R>) {
        self.entries[k * self.stride + row] = value;
    }
}

pub(super) struct Untangler<R> {
    half: usize,
    /// i·e^{2πik/n} for k = 0..=n/4.
    twiddles: Vec<Complex<R>>,
}

impl<R: Real> Untangler<R> {
    pub(super) fn new(len: usize) -> Self {
        let angles = (0..=len / 4).map(|k| (TAU * k as f64 / len as f64).sin_cos());
        let twiddles = angles.map(|(sin, cos)| Complex::new(R::of(-sin), R::of(cos))).collect();
        Self { half: len / 2, twiddles }
    }

    /// Fills `packed` with rows whose forward FFTs are the real rows.
    pub(super) fn pack(&self, spectra: &RowSpectra<'_, R>, packed: &mut [Complex<R>]) {
        let (half, stride) = (self.half, spectra.stride);
        let (from, last) = (&*spectra.entries, self.twiddles.len() - 1);
        let (vector_rows, vector_waves) = self.vectorised(packed.len(), stride);
        dispatch!(Level::new(), simd => {
            let butterfly = Butterfly::<R, _, false>::new(simd, R::one());
            for (first, band) in (0..).step_by(QUAD).zip(packed.chunks_exact_mut(QUAD * half)) {
                let mut rows = four_rows(band, half);
                for k in 1..=last.min(half / 2) {
                    let a = load(simd, &from[k * stride + first..]);
                    let b = load(simd, &from[(half - k) * stride + first..]);
                    let [near, far] = butterfly.with_one(a, b, self.twiddles[k]);
                    let (near, far) = (entries::<R, _>(near), entries::<R, _>(far));
                    for (index, row) in rows.iter_mut().enumerate() {
                        (row[half - k], row[k]) = (near[index], far[index]);
                    }
                }
            }
            let (from, packed) = (self.ends(from, vector_waves), self.ends_mut(packed, vector_waves));
            for (((a, b), (low, high)), w) in from.zip(packed).zip(self.twiddles[1..].as_chunks::<QUAD>().0) {
                let [near, far] = butterfly.with_four(load(simd, a), mirrored(simd, load(simd, b)), w);
                store::<R, _>(mirrored(simd, near), high);
                store::<R, _>(far, low);
            }
        });
        for (index, row) in packed.chunks_exact_mut(half).enumerate() {
            let (mean, nyquist) = (spectra.get(0, index).re, spectra.get(half, index).re);
            row[0] = Complex::new(mean + nyquist, mean - nyquist);
            for k in if index < vector_rows { 0..0 } else { vector_waves + 1..last + 1 } {
                let (a, b) = (spectra.get(k, index), spectra.get(half - k, index));
                [row[half - k], row[k]] = butterfly(a, b, self.twiddles[k]);
            }
        }
    }

    /// From the forward FFTs of packed rows, `scale` times those of the real rows.
    pub(super) fn unpack(
        &self,
        packed: &mut [Complex<R>],
        scale: R,
        spectra: &mut RowSpectra<'_, R>,
    ) {
        let (half, stride, last) = (self.half, spectra.stride, self.twiddles.len() - 1);
        let (vector_rows, vector_waves) = self.vectorised(packed.len(), stride);
        let to = &mut *spectra.entries;
        dispatch!(Level::new(), simd => {
            let butterfly = Butterfly::<R, _, true>::new(simd, scale * R::of(0.5));
            for (first, band) in (0..).step_by(QUAD).zip(packed.chunks_exact_mut(QUAD * half)) {
                let rows = four_rows(band, half);
                for k in 1..=last.min(half / 2) {
                    let a = gather(simd, #[inline(always)] |row| rows[row][k]);
                    let b = gather(simd, #[inline(always)] |row| rows[row][half - k]);
                    let [near, far] = butterfly.with_one(a, b, self.twiddles[k]);
                    store::<R, _>(near, &mut to[k * stride + first..]);
                    store::<R, _>(far, &mut to[(half - k) * stride + first..]);
                }
            }
            let (packed, to) = (self.ends(packed, vector_waves), self.ends_mut(to, vector_waves));
            for (((a, b), (low, high)), w) in packed.zip(to).zip(self.twiddles[1..].as_chunks::<QUAD>().0) {
                let [near, far] = butterfly.with_four(load(simd, a), mirrored(simd, load(simd, b)), w);
                store::<R, _>(near, low);
                store::<R, _>(mirrored(simd, far), high);
            }
        });
        for (index, row) in packed.chunks_exact(half).enumerate() {
            spectra.set(0, index, ((row[0].re + row[0].im) * scale).into());
            spectra.set(half, index, ((row[0].re - row[0].im) * scale).into());
            for k in if index < vector_rows { 0..0 } else { vector_waves + 1..last + 1 } {
                let [near, far] = butterfly(row[k], row[half - k], self.twiddles[k].conj());
                spectra.set(k, index, near * (scale * R::of(0.5)));
                spectra.set(half - k, index, far * (scale * R::of(0.5)));
            }
        }
    }

    /// Quads of the `waves` first k ≥ 1 of a lone row, each with that of their mirror images.
    #[inline(always)]
    fn ends<'a, T>(
        &self,
        row: &'a [T],
        waves: usize,
    ) -> impl Iterator<Item = (&'a [T; QUAD], &'a [T; QUAD])> {
        let (low, high) = row[1..self.half].split_at(waves);
        low.as_chunks().0.iter().zip(high.as_rchunks().1.iter().rev())
    }

    #[inline(always)]
    fn ends_mut<'a, T>(
        &self,
        row: &'a mut [T],
        waves: usize,
    ) -> impl Iterator<Item = (&'a mut [T; QUAD], &'a mut [T; QUAD])> {
        let (low, high) = row[1..self.half].split_at_mut(waves);
        low.as_chunks_mut().0.iter_mut().zip(high.as_rchunks_mut().1.iter_mut().rev())
    }

    /// Vectors run across rows, or along a lone one: the rows, and the waves, that they cover.
    fn vectorised(&self, packed_len: usize, stride: usize) -> (usize, usize) {
        let waves = if stride == 1 { (self.half - 1) / 2 } else { 0 };
        (packed_len / self.half / QUAD * QUAD, waves / QUAD * QUAD)
    }
}

/// s + d and conj(s − d), where s = a + b̄ and d = w(a − b̄).
#[inline(always)]
fn butterfly<R: Real>(a: Complex<R>, b: Complex<R>, w: Complex<R>) -> [Complex<R>; 2] {
    let (s, d) = (a + b.conj(), w * (a - b.conj()));
    [s + d, (s - d).conj()]
}

/// [`butterfly`] on vectors. `UNPACKING` conjugates w and applies the scale.
struct Butterfly<R: Real, S: Simd, const UNPACKING: bool> {
    simd: S,
    conjugator: Quad<R, S>,
    scale: R,
}

impl<R: Real, S: Simd, const UNPACKING: bool> Butterfly<R, S, UNPACKING> {
    #[inline(always)]
    fn new(simd: S, scale: R) -> Self {
        Self { simd, conjugator: load(simd, &[Complex::new(R::one(), -R::one()); QUAD]), scale }
    }

    #[inline(always)]
    fn with_one(&self, a: Quad<R, S>, b: Quad<R, S>, w: Complex<R>) -> [Quad<R, S>; 2] {
        self.apply(a, b, SimdBase::splat(self.simd, w.re), SimdBase::splat(self.simd, w.im))
    }

    #[inline(always)]
    fn with_four(&self, a: Quad<R, S>, b: Quad<R, S>, w: &[Complex<R>]) -> [Quad<R, S>; 2] {
        let [re, im] = parts::<R, S>(self.simd, load(self.simd, w));
        self.apply(a, b, re, im)
    }

    #[inline(always)]
    fn apply(
        &self,
        a: Quad<R, S>,
        b: Quad<R, S>,
        w_re: Quad<R, S>,
        w_im: Quad<R, S>,
    ) -> [Quad<R, S>; 2] {
        let Self { simd, conjugator, scale } = *self;
        let (s, t) = (b.mul_add(conjugator, a), b.mul_add(-conjugator, a));
        let swapped = swapped(simd, t);
        if UNPACKING {
            let d = w_re.mul_add(t, w_im * conjugator * swapped);
            [(s + d) * scale, (s - d) * (conjugator * scale)]
        } else {
            let d = w_re.mul_sub(t, w_im * conjugator * swapped);
            [s + d, (s - d) * conjugator]
        }
    }
}

#[inline(always)]
fn four_rows<T>(band: &mut [T], len: usize) -> [&mut [T]; QUAD] {
    let (a, rest) = band.split_at_mut(len);
    let (b, rest) = rest.split_at_mut(len);
    let (c, rest) = rest.split_at_mut(len);
    [a, b, c, &mut rest[..len]]
}

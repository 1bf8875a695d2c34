//! Arithmetic on cells that are held in registers.

use std::f64::consts::FRAC_1_SQRT_2;
use std::ops::{Add, Sub};

use fearless_simd::{Simd, prelude::*};

use crate::simd::array;
use crate::value::Real;
use crate::value::quad::{Cell, Half, Quad, from_cell, to_cell};

const SIN_60: f64 = 0.8660254037844386;
const COS_72: f64 = 0.30901699437494745;
const COS_144: f64 = -0.8090169943749475;
const SIN_72: f64 = 0.9510565162951535;
const SIN_144_OVER_SIN_72: f64 = 0.6180339887498949;

/// Four complex numbers, or eight real ones.
///
/// It is one vector, so that `f32` fills a 256-bit register and `f64` a 512-bit one. Where it takes
/// two registers, exchanging its halves costs nothing.
#[derive(Clone, Copy)]
pub(super) struct Z<R: Real, S: Simd>(Quad<R, S>, S);

impl<R: Real, S: Simd> Add for Z<R, S> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0, self.1)
    }
}

impl<R: Real, S: Simd> Sub for Z<R, S> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0, self.1)
    }
}

impl<R: Real, S: Simd> Z<R, S> {
    #[inline(always)]
    pub(super) fn load(simd: S, cell: &Cell<R>) -> Self {
        Self(from_cell(simd, cell), simd)
    }

    #[inline(always)]
    pub(super) fn new(simd: S, re: Half<R, S>, im: Half<R, S>) -> Self {
        Self(R::joined(re, im), simd)
    }

    #[inline(always)]
    pub(super) fn cell(self) -> Cell<R> {
        to_cell::<R, S>(self.0)
    }

    #[inline(always)]
    pub(super) fn re(self) -> Half<R, S> {
        R::halves(self.0)[0]
    }

    #[inline(always)]
    pub(super) fn im(self) -> Half<R, S> {
        R::halves(self.0)[1]
    }

    #[inline(always)]
    pub(super) fn scaled(self, factor: R) -> Self {
        Self(self.0 * factor, self.1)
    }

    #[inline(always)]
    fn exchanged(self) -> Quad<R, S> {
        R::joined(self.im(), self.re())
    }

    /// The lanes of `other` where `mask` is 1, and its own where that is 0.
    #[inline(always)]
    pub(super) fn blended(self, other: Self, mask: Self) -> Self {
        Self(other.0.mul_add(mask.0, self.0 - self.0 * mask.0), self.1)
    }

    #[inline(always)]
    pub(super) fn splat(simd: S, [re, im]: [R; 2]) -> Self {
        Self::new(simd, Half::<R, S>::splat(simd, re), Half::<R, S>::splat(simd, im))
    }

    /// self + c·other.
    #[inline(always)]
    fn add_scaled(self, c: f64, other: Self) -> Self {
        Self(other.0.mul_add(R::of(c), self.0), self.1)
    }

    /// self + i·c·other.
    #[inline(always)]
    fn add_turned(self, c: f64, other: Self) -> Self {
        Self(other.exchanged().mul_add(self.signed(c), self.0), self.1)
    }

    /// −c for the real parts, and c for the imaginary ones.
    #[inline(always)]
    fn signed(self, c: f64) -> Quad<R, S> {
        R::joined(Half::<R, S>::splat(self.1, R::of(-c)), Half::<R, S>::splat(self.1, R::of(c)))
    }

    /// self·w, or self times the conjugate of w.
    #[inline(always)]
    pub(super) fn times<const CONJUGATE: bool>(self, w: Self) -> Self {
        let (re, im, a, b) = (self.re(), self.im(), w.re(), w.im());
        let is_one_register = size_of::<Quad<R, S>>() <= size_of::<S::f64s>();
        let product = match (is_one_register, CONJUGATE) {
            (true, false) => self
                .0
                .mul_add(R::joined(a, a), self.exchanged() * (R::joined(b, b) * self.signed(1.0))),
            (true, true) => self
                .0
                .mul_sub(R::joined(a, a), self.exchanged() * (R::joined(b, b) * self.signed(1.0))),
            (false, false) => R::joined(re.mul_sub(a, im * b), im.mul_add(a, re * b)),
            (false, true) => R::joined(re.mul_add(a, im * b), im.mul_sub(a, re * b)),
        };
        Self(product, self.1)
    }
}

/// xₖ ← Σ xⱼ exp(2πi jk/n), for n from 2 to 5.
#[inline(always)]
fn dft<R: Real, S: Simd>(x: &mut [Z<R, S>]) {
    match *x {
        [a, b] => (x[0], x[1]) = (a + b, a - b),
        [a, b, c] => {
            let (s, d) = (b + c, b - c);
            let m = a.add_scaled(-0.5, s);
            (x[0], x[1], x[2]) = (a + s, m.add_turned(SIN_60, d), m.add_turned(-SIN_60, d));
        }
        [a, b, c, d] => {
            let (p, q, r, s) = (a + c, a - c, b + d, b - d);
            (x[0], x[2]) = (p + r, p - r);
            (x[1], x[3]) = (q.add_turned(1.0, s), q.add_turned(-1.0, s));
        }
        [a, b, c, d, e] => {
            let (s1, d1, s2, d2) = (b + e, b - e, c + d, c - d);
            let m1 = a.add_scaled(COS_72, s1).add_scaled(COS_144, s2);
            let m2 = a.add_scaled(COS_144, s1).add_scaled(COS_72, s2);
            let n1 = d1.add_scaled(SIN_144_OVER_SIN_72, d2);
            let n2 = d2.add_scaled(-SIN_144_OVER_SIN_72, d1);
            x[0] = a + s1 + s2;
            (x[1], x[4]) = (m1.add_turned(SIN_72, n1), m1.add_turned(-SIN_72, n1));
            (x[2], x[3]) = (m2.add_turned(-SIN_72, n2), m2.add_turned(SIN_72, n2));
        }
        _ => unreachable!("there is no other radix"),
    }
}

/// Splits a complex block, or joins its children. `w[j]` is the j-th power of the block's twiddle.
#[inline(always)]
pub(super) fn complex<R: Real, S: Simd, const N: usize, const FORWARD: bool>(
    x: [Z<R, S>; N],
    w: &[Z<R, S>; N],
) -> [Z<R, S>; N] {
    let mut y = array!(N, j => if j == 0 { x[0] } else if FORWARD { x[j].times::<false>(w[j]) } else { x[N - j] });
    dft(&mut y);
    array!(N, j => if FORWARD || j == 0 { y[j] } else { y[j].times::<true>(w[j]) })
}

/// Splits a real block, or joins its children.
///
/// Splitting is the real DFT of the 2N numbers `x[..].re, x[..].im`. Entry 0 gets the sums of the
/// even and of the odd ones, and entry k gets the mode k. Joining is the transpose.
#[inline(always)]
pub(super) fn real<R: Real, S: Simd, const N: usize, const FORWARD: bool>(
    mut x: [Z<R, S>; N],
) -> [Z<R, S>; N] {
    let (simd, h) = (x[0].1, R::of(FRAC_1_SQRT_2));
    let (re, im) = (array!(N, j => x[j].re()), array!(N, j => x[j].im()));
    let (s, d) = (array!(N, j => re[j] + im[j]), array!(N, j => re[j] - im[j]));
    let (y, re, im, s, d) = (&mut x[..], &re[..], &im[..], &s[..], &d[..]);
    macro_rules! z {
        ($re:expr, $im:expr) => {
            Z::<R, S>::new(simd, $re, $im)
        };
    }
    match (N, FORWARD) {
        (2, true) => (y[0], y[1]) = (z!(s[0], s[1]), z!(d[0], d[1])),
        (2, false) => {
            (y[0], y[1]) = (z!(re[0] + re[1], re[0] - re[1]), z!(im[0] + im[1], im[0] - im[1]));
        }
        (4, true) => {
            let (p, q) = (d[1] - d[3], d[1] + d[3]);
            (y[0], y[2]) = (z!(s[0] + s[2], s[1] + s[3]), z!(s[0] - s[2], s[1] - s[3]));
            y[1] = z!(p.mul_add(h, d[0]), q.mul_add(h, d[2]));
            y[3] = z!(p.mul_add(-h, d[0]), q.mul_sub(h, d[2]));
        }
        (4, false) => {
            let (even, odd) = (y[0] + y[2], y[0] - y[2]);
            let (p, q, d0, d2) = (re[1] - re[3], im[1] + im[3], re[1] + re[3], im[1] - im[3]);
            y[0] = z!(even.re() + d0, even.re() - d0);
            y[1] = z!((q + p).mul_add(h, even.im()), (q + p).mul_add(-h, even.im()));
            y[2] = z!(odd.re() + d2, odd.re() - d2);
            y[3] = z!((q - p).mul_add(h, odd.im()), (q - p).mul_add(-h, odd.im()));
        }
        // For an odd N, the numbers 2j and 2j + N go into one complex DFT as their sum and their
        // difference. The sums give the even modes, and the differences the odd ones.
        (_, true) => {
            let mut both =
                array!(N, j => z!(s[2 * j % N], if 2 * j < N { d[2 * j] } else { -d[2 * j - N] }));
            dft(&mut both);
            y[0] = z!(both[0].re() + both[0].im(), both[0].re() - both[0].im()).scaled(R::of(0.5));
            for k in 1..N {
                let (a, b) = (both[k], both[N - k]);
                let twice = match k % 2 {
                    0 => z!(a.re() + b.re(), a.im() - b.im()),
                    _ => z!(a.im() + b.im(), b.re() - a.re()),
                };
                y[k] = twice.scaled(R::of(0.5));
            }
        }
        (_, false) => {
            let mut both = array!(N, k => match (k, k % 2) {
                (0, _) => z!(s[0], d[0]),
                (_, 0) => z!(re[k] - im[N - k], re[N - k] - im[k]),
                _ => z!(re[N - k] + im[k], im[N - k] + re[k]),
            });
            dft(&mut both);
            for j in 0..N {
                let (even, odd) = (both[j].re() + both[j].im(), both[j].re() - both[j].im());
                y[2 * j % N] =
                    if 2 * j < N { z!(even, odd) } else { z!(odd, even) }.scaled(R::of(0.5));
            }
        }
    }
    x
}

/// Exchanges the index of the cell with that of the lane.
#[inline(always)]
pub(super) fn transposed<R: Real, S: Simd>(x: [Z<R, S>; 4]) -> [Z<R, S>; 4] {
    let y = R::transposed::<S>(array!(4, j => x[j].0));
    array!(4, j => Z(y[j], x[0].1))
}

/// Rotates two cells of a block by `w`, and gives the first their real parts and the second the rest.
#[inline(always)]
pub(super) fn unzip<R: Real, S: Simd, const FORWARD: bool>(
    x: [Z<R, S>; 2],
    w: Z<R, S>,
) -> [Z<R, S>; 2] {
    let [a, b] = array!(2, j => if FORWARD { x[j].times::<false>(w) } else { x[j] });
    let y = [Z::new(w.1, a.re(), b.re()), Z::new(w.1, a.im(), b.im())];
    array!(2, j => if FORWARD { y[j] } else { y[j].times::<true>(w) })
}

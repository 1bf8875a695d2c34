//! Where each Fourier coefficient is kept.
//!
//! Every grid counts as three axes: `[1, 1, n]`, `[n₀, 1, n₁]` or `[n₀, n₁, n₂]`. A spectrum keeps
//! k₂ ≥ 0 and is ordered `[k₂][k₁][k₀]`. A *column* is one (k₂, k₁), and holds a line of all k₀.
//! Ranks share the points by planes of axis 0, and the modes by columns.
//!
//! Where k₂ is 0 or Nyquist, both k and −k have a place. Only one of them is used: otherwise
//! round-off could grow in their difference, which f never sees and so could never restrain.

use std::ops::Range;

use ndarray::{ArrayView2, ArrayViewMut2};
use num_complex::Complex;

use crate::ranks::Ranks;
use crate::value::Real;

/// This rank's coefficients of a field, as `[component][mode]`; u(x) = Σ û(k) e^{ik·x}.
pub(crate) type Spectrum<'a, R> = ArrayView2<'a, Complex<R>>;
pub(crate) type SpectrumMut<'a, R> = ArrayViewMut2<'a, Complex<R>>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Layout {
    pub(crate) shape: [usize; 3],
    pub(crate) ranks: Ranks,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Mode {
    /// The position in this rank's spectrum.
    pub(crate) index: usize,
    /// Whole waves along each axis. Nyquist counts as positive.
    pub(crate) waves: [i64; 3],
    pairing: Pairing,
}

impl Mode {
    /// What is stored here, over the mode's true coefficient.
    pub(crate) fn multiplicity(&self) -> f64 {
        match self.pairing {
            Pairing::Implied | Pairing::Own => 1.0,
            Pairing::Doubled => 2.0,
            Pairing::Zeroed => 0.0,
        }
    }

    /// This mode's share of the mean of ā·b. Only the real part of a sum of these has a meaning.
    pub(crate) fn overlap<R: Real>(&self, a: Spectrum<'_, R>, b: Spectrum<'_, R>) -> Complex<f64> {
        let product = |row: usize| widen(a[[row, self.index]]).conj() * widen(b[[row, self.index]]);
        self.pairing.weight() * (0..a.nrows()).map(product).sum::<Complex<f64>>()
    }

    /// This mode's share of the mean of |u|².
    pub(crate) fn power<R: Real>(&self, spectrum: Spectrum<'_, R>) -> f64 {
        self.overlap(spectrum, spectrum).re
    }
}

#[inline(always)]
pub(crate) fn widen<R: Real>(value: Complex<R>) -> Complex<f64> {
    Complex::new(value.re.widen(), value.im.widen())
}

/// How a column stands to the column of its conjugates.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Pairing {
    /// The conjugates have no place.
    Implied,
    /// It holds its own conjugates.
    Own,
    /// It holds twice its coefficients, and the conjugates' column holds zeros.
    Doubled,
    Zeroed,
}

impl Pairing {
    /// The factor of |stored value|² in Parseval's sum.
    fn weight(self) -> f64 {
        match self {
            Self::Implied => 2.0,
            Self::Own => 1.0,
            Self::Doubled => 0.5,
            Self::Zeroed => 0.0,
        }
    }
}

impl Layout {
    pub(crate) fn points(&self) -> usize {
        self.shape.iter().product()
    }

    /// Values, and coefficients, up to this size cannot overflow in a transform.
    pub(crate) fn largest_value<R: Real>(&self) -> R {
        R::max_value() / R::of(16.0 * self.points() as f64)
    }

    /// The number of k₂ that are kept.
    pub(crate) fn half(&self) -> usize {
        self.shape[2] / 2 + 1
    }

    pub(crate) fn columns(&self) -> usize {
        self.half() * self.shape[1]
    }

    pub(crate) fn own_columns(&self) -> Range<usize> {
        self.ranks.own_share(self.columns())
    }

    pub(crate) fn own_modes(&self) -> usize {
        self.own_columns().len() * self.shape[0]
    }

    pub(crate) fn is_nyquist(&self, axis: usize, waves: i64) -> bool {
        2 * waves == self.shape[axis] as i64
    }

    fn waves(&self, axis: usize, index: usize) -> i64 {
        let len = self.shape[axis];
        if 2 * index <= len { index as i64 } else { index as i64 - len as i64 }
    }

    /// The columns whose k₂ is neither 0 nor Nyquist.
    fn interior(&self) -> Range<usize> {
        self.shape[1]..self.shape[2].div_ceil(2) * self.shape[1]
    }

    /// Those of `columns` that are not interior.
    fn edges(&self, columns: Range<usize>) -> impl Iterator<Item = usize> {
        let interior = self.interior();
        (columns.start..columns.end.min(interior.start))
            .chain(columns.start.max(interior.end)..columns.end)
    }

    fn pairing(&self, column: usize) -> Pairing {
        if self.interior().contains(&column) {
            return Pairing::Implied;
        }
        match self.waves(1, column % self.shape[1]) {
            waves if waves == 0 || self.is_nyquist(1, waves) => Pairing::Own,
            1.. => Pairing::Doubled,
            _ => Pairing::Zeroed,
        }
    }

    /// Visits this rank's modes in the order of the spectrum.
    #[inline]
    pub(crate) fn for_each_mode(&self, mut visit: impl FnMut(Mode)) {
        let mut index = 0;
        for column in self.own_columns() {
            let (k1, k2) = (self.waves(1, column % self.shape[1]), column / self.shape[1]);
            let pairing = self.pairing(column);
            for k0 in 0..self.shape[0] {
                visit(Mode { index, waves: [self.waves(0, k0), k1, k2 as i64], pairing });
                index += 1;
            }
        }
    }

    /// This rank's modes, as ranges of one Parseval weight each.
    pub(crate) fn weighted_ranges(&self) -> impl Iterator<Item = (Range<usize>, f64)> {
        let own = self.own_columns();
        let Range { start, end } = own;
        let offset = move |column: usize| (column.clamp(start, end) - start) * self.shape[0];
        let interior = self.interior();
        self.edges(own)
            .map(move |column| (offset(column)..offset(column + 1), self.pairing(column).weight()))
            .chain([(offset(interior.start)..offset(interior.end), Pairing::Implied.weight())])
    }

    /// Removes the redundancy from freshly transformed `columns`.
    pub(super) fn make_canonical<R: Real>(&self, columns: Range<usize>, lines: &mut [Complex<R>]) {
        let len = self.shape[0];
        for column in self.edges(columns.clone()) {
            let line = &mut lines[(column - columns.start) * len..][..len];
            match self.pairing(column) {
                Pairing::Implied => {}
                Pairing::Zeroed => line.fill(Complex::default()),
                Pairing::Doubled => line.iter_mut().for_each(|value| *value = *value + *value),
                Pairing::Own => {
                    for k in 0..=len / 2 {
                        let mirror = if k == 0 { 0 } else { len - k };
                        let mean = (line[k] + line[mirror].conj()) * R::of(0.5);
                        (line[mirror], line[k]) = (mean.conj(), mean);
                    }
                }
            }
        }
    }
}

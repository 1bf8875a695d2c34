//! The functions along one axis. All that depends on the kind of its ends is here.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2, TAU};

use num_complex::Complex64;

/// How a field mirrors in a wall: evenly if its slope is fixed there, and oddly if its value is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Parity {
    Even,
    Odd,
}

/// The first and the last end of an axis, unless it is periodic.
pub(crate) type Walls = Option<[Parity; 2]>;

/// The functions along an axis of `len` points, each with a mean square of 1 on them.
///
/// | ends | functions | their *waves* count |
/// |---|---|---|
/// | periodic | exponentials; in a box with a wall, cosines and sines | whole waves, negative for a sine |
/// | even, even | cosines | half waves, from 0 to n − 1 |
/// | odd, odd | sines | half waves, from 1 to n |
/// | even, odd; odd, even | cosines; sines | quarter waves, the odd numbers below 2n |
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Basis {
    pub(super) walls: Walls,
    pub(super) len: usize,
    /// Whether any axis of the box has walls.
    pub(super) is_real: bool,
}

impl Basis {
    pub(super) fn of_box(shape: [usize; 3], walls: [Walls; 3]) -> [Self; 3] {
        [0, 1, 2].map(|axis| Self {
            walls: walls[axis],
            len: shape[axis],
            is_real: walls != [None; 3],
        })
    }

    /// The lengths of the axis that one wave takes.
    pub(super) fn period(self) -> usize {
        self.walls.map_or(1, |[first, last]| if first == last { 2 } else { 4 })
    }

    /// Whether it is made of sines alone.
    pub(super) fn is_odd(self) -> bool {
        self.walls.is_some_and(|[first, _]| first == Parity::Odd)
    }

    /// The wavenumber of one wave, on an axis of this `length`.
    pub(crate) fn wavenumber(self, length: f64) -> f64 {
        TAU / (self.period() as f64 * length)
    }

    /// The count of waves that would have one point each, and so look constant.
    pub(crate) fn alias(self) -> usize {
        self.len * self.period()
    }

    pub(crate) fn is_nyquist(self, waves: i64) -> bool {
        2 * waves == self.alias() as i64
    }

    /// The waves of the function with this `index`. Checkpoints hold this order.
    pub(super) fn waves(self, index: usize) -> i64 {
        match (self.period(), self.is_odd()) {
            (1, _) => signed_waves(index, self.len),
            (2, false) => index as i64,
            (2, true) => (self.len - index) as i64,
            _ => 2 * index as i64 + 1,
        }
    }

    pub(crate) fn first_waves(self) -> i64 {
        self.waves(0)
    }

    /// The inverse of [`Self::waves`], if it has such a function. Both signs of Nyquist's exponential count.
    pub(super) fn index(self, waves: i64) -> Option<usize> {
        let len = self.len as i64;
        let index = match (self.period(), self.is_odd()) {
            (1, _) if 2 * waves.abs() > len || self.is_real && 2 * waves == -len => return None,
            (1, _) => waves + if waves < 0 { len } else { 0 },
            (2, false) => waves,
            (2, true) => len - waves,
            _ => waves / 2,
        };
        (0..len).contains(&index).then_some(index as usize)
    }

    /// Whether a real transform negates the odd points.
    pub(super) fn alternates(self) -> bool {
        self.walls.is_some_and(|[_, last]| last == Parity::Odd)
    }

    /// Two real coefficients come from Σ y·exp(2πi·k·p/`period`) over the folded points p, when that is
    /// rotated. This gives their indices, and the rotation as a share of a turn. With no k, it is for the
    /// sum of the even y plus i times that of the odd ones.
    pub(super) fn pair(self, k: Option<usize>, period: usize) -> ([usize; 2], (usize, usize)) {
        let len = self.len;
        match (k, self.period()) {
            (None, _) => ([len / 2, 0], (1, 8)),
            (Some(k), 1) => ([k, len - k], (usize::from(2 * k > len), 4)),
            (Some(k), 2) => ([k, len - k], (k, 4 * period)),
            (Some(k), _) if self.is_odd() => ([len - 1 - k / 2, k / 2], (k, 4 * period)),
            (Some(k), _) => ([k / 2, len - 1 - k / 2], (k, 4 * period)),
        }
    }

    /// A place for each count of waves, in the order 0, −1, 1, −2, 2, … It is the same on a finer
    /// grid. A periodic Nyquist counts as negative, as in the paper.
    pub(crate) fn rank(self, waves: i64) -> u64 {
        2 * waves.unsigned_abs()
            - u64::from(waves < 0 || self.walls.is_none() && self.is_nyquist(waves))
    }

    /// The basis of its derivatives.
    pub(super) fn turned(self) -> Self {
        let other = |parity| if parity == Parity::Even { Parity::Odd } else { Parity::Even };
        Self { walls: self.walls.map(|walls| walls.map(other)), ..self }
    }

    /// The largest value of a function.
    pub(crate) fn amplitude(self, waves: i64) -> f64 {
        if self.is_real && waves != 0 && !self.is_nyquist(waves) { SQRT_2 } else { 1.0 }
    }

    /// A function over its amplitude, where one wave has this `phase`.
    pub(crate) fn function(self, waves: i64, phase: f64) -> Complex64 {
        let wave = Complex64::cis(phase * waves as f64);
        match self.is_real {
            false if !self.is_nyquist(waves) => wave,
            true if self.is_odd() => wave.im.into(),
            true if waves < 0 => (-wave.im).into(),
            _ => wave.re.into(),
        }
    }

    /// The c for which each [`Self::function`] counts as the real part of c·e^{ikx}, if there is one.
    pub(crate) fn common_phase(self) -> Option<Complex64> {
        (self.walls.is_some() || !self.is_real).then_some(if self.is_odd() {
            -Complex64::I
        } else {
            Complex64::ONE
        })
    }

    /// What a derivative multiplies a coefficient by. In a real basis, an odd one also turns the function.
    pub(crate) fn derivative(self, waves: i64, wavenumber: f64, order: u32) -> Complex64 {
        let is_odd = order % 2 == 1;
        let k = if is_odd && self.is_nyquist(waves) { 0.0 } else { wavenumber };
        let symbol = Complex64::new(0.0, k).powu(order);
        // A cosine's derivative is −k times the sine. On a periodic axis a sine has k < 0.
        match (self.is_real && is_odd, self.is_odd()) {
            (true, true) => symbol.im.into(),
            (true, false) => (-symbol.im).into(),
            _ => symbol,
        }
    }

    /// The coefficient that Nyquist's wave has on a finer grid, over the one that it has here.
    pub(crate) fn nyquist_share(self) -> f64 {
        if self.is_real { FRAC_1_SQRT_2 } else { 0.5 }
    }
}

/// The waves of the mode with this `index` on a periodic axis of `len` points.
pub(super) fn signed_waves(index: usize, len: usize) -> i64 {
    if 2 * index <= len { index as i64 } else { index as i64 - len as i64 }
}

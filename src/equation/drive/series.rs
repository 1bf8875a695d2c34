//! A function of time within one step, as a polynomial. Its derivatives are then exact.

use std::array::from_fn;
use std::f64::consts::PI;
use std::sync::LazyLock;

use super::Window;
use crate::error::Result;

const TERMS: usize = 7;
/// If the last two terms have this share of the first two that bend, the step holds a corner or a jump.
/// No scheme could follow the second derivative of that polynomial, so a straight line takes its place.
const ROUGH: f64 = 0.02;

/// Chebyshev's polynomials, each with the constant term first.
const CHEBYSHEV: [[f64; TERMS]; TERMS] = [
    [1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0],
    [0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0],
    [-1.0, 0.0, 2.0, 0.0, 0.0, 0.0, 0.0],
    [0.0, -3.0, 0.0, 4.0, 0.0, 0.0, 0.0],
    [1.0, 0.0, -8.0, 0.0, 8.0, 0.0, 0.0],
    [0.0, 5.0, 0.0, -20.0, 0.0, 16.0, 0.0],
    [-1.0, 0.0, 18.0, 0.0, -48.0, 0.0, 32.0],
];

/// Their values at the nodes. No node lies on the window's edge, so a drive may jump there.
static AT_NODES: LazyLock<[[f64; TERMS]; TERMS]> = LazyLock::new(|| {
    from_fn(|degree| {
        from_fn(|node| (PI * degree as f64 * (node as f64 + 0.5) / TERMS as f64).cos())
    })
});

/// The coefficients of the powers of a [place](Window::place).
#[derive(Clone, Copy, Default)]
pub(super) struct Series([f64; TERMS]);

impl Window {
    /// It runs from −1 to 1.
    pub(super) fn place(self, time: f64) -> f64 {
        2.0 * (time - self.start) / self.tau - 1.0
    }

    pub(super) fn time(self, place: f64) -> f64 {
        self.start + (place + 1.0) / 2.0 * self.tau
    }
}

impl Series {
    pub(super) fn line(middle: f64, slope: f64) -> Self {
        Self(from_fn(|degree| *[middle, slope].get(degree).unwrap_or(&0.0)))
    }

    pub(super) fn fit(window: Window, function: impl Fn(f64) -> Result<f64>) -> Result<Self> {
        let (at_nodes, mut values) = (&*AT_NODES, [0.0; TERMS]);
        for (value, &node) in values.iter_mut().zip(&at_nodes[1]) {
            *value = function(window.time(node))?;
        }
        let middle = values[TERMS / 2];
        let mut weights = at_nodes.map(|row| {
            row.iter().zip(values).map(|(at, value)| at * (value - middle)).sum::<f64>() * 2.0
                / TERMS as f64
        });
        weights[0] = middle + weights[0] / 2.0;
        // In a short step, the derivatives of round-off would exceed those of the drive.
        let noise = 4.0
            * f64::EPSILON
            * (middle.abs() + (2.0 * weights[1] * window.start / window.tau).abs());
        let degree = (2..TERMS).rev().find(|&degree| weights[degree].abs() > noise).unwrap_or(1);
        let size = |degrees: [usize; 2]| weights[degrees[0]].abs() + weights[degrees[1]].abs();
        if degree >= 5 && size([5, 6]) > ROUGH * size([2, 3]) {
            let [first, last] = [function(window.time(-1.0))?, function(window.time(1.0))?];
            return Ok(Self::line((first + last) / 2.0, (last - first) / 2.0));
        }
        Ok((0..=degree).fold(Self::default(), |sum, degree| {
            sum.plus(weights[degree], Self(CHEBYSHEV[degree]))
        }))
    }

    #[inline]
    pub(super) fn at(&self, place: f64) -> f64 {
        self.0.iter().rev().fold(0.0, |sum, coefficient| sum * place + coefficient)
    }

    /// The derivative in time.
    pub(super) fn rate(self, window: Window) -> Self {
        let scale = 2.0 / window.tau;
        Self(from_fn(|degree| {
            self.0.get(degree + 1).map_or(0.0, |next| next * (degree + 1) as f64 * scale)
        }))
    }

    /// It plus `factor` times the `other`.
    pub(super) fn plus(self, factor: f64, other: Self) -> Self {
        Self(from_fn(|degree| self.0[degree] + factor * other.0[degree]))
    }
}

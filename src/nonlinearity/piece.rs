//! Where and when a few hundred points lie.

use super::{Parameters, Site};
use crate::fourier::Stretch;

/// The places of a grid's points, on the layout's three axes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Lattice {
    /// The planes, the rows in a plane, and the points in a row.
    pub(crate) counts: [f64; 3],
    /// Whether each axis is in [folded](crate::fourier::Transform::folds) order.
    pub(crate) folds: [bool; 3],
    /// The position of the first point.
    pub(crate) origin: [f64; 3],
    /// The step in position from one plane, row and point to the next.
    pub(crate) steps: [[f64; 3]; 3],
}

impl Lattice {
    /// All its points lie at `origin`.
    pub(crate) fn at(origin: [f64; 3]) -> Self {
        Self { origin, counts: [1.0; 3], ..Self::default() }
    }
}

/// Some points, at one time.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Piece<'a> {
    pub(crate) stretch: Stretch,
    pub(crate) lattice: &'a Lattice,
    /// One for each point.
    pub(crate) coefficients: &'a [f64],
    pub(crate) parameters: &'a [f64],
    pub(crate) time: f64,
}

impl Piece<'_> {
    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.stretch.len
    }

    /// That of its point `index`. If f does not read it, the compiler drops all of this.
    #[inline(always)]
    pub(crate) fn position(&self, index: usize) -> [f64; 3] {
        let (Stretch { first, run, gap, .. }, lattice) = (self.stretch, self.lattice);
        // Only AVX-512 converts 64-bit integers in vectors.
        let [runs, in_run] = divide(f64::from(index as i32), run as f64);
        let [line, point] = divide(first as f64 + runs * gap as f64 + in_run, lattice.counts[2]);
        let [plane, row] = divide(line, lattice.counts[1]);
        let unfolded = |axis: usize, place: f64| {
            let (twice, back) = (2.0 * place, 2.0 * (lattice.counts[axis] - place) - 1.0);
            if !lattice.folds[axis] {
                place
            } else if twice < back {
                twice
            } else {
                back
            }
        };
        let ([a, b, c], plane, row, point) =
            (lattice.steps, unfolded(0, plane), unfolded(1, row), unfolded(2, point));
        let coordinate = |axis: usize| {
            lattice.origin[axis] + (plane * a[axis] + row * b[axis] + point * c[axis])
        };
        [coordinate(0), coordinate(1), coordinate(2)]
    }

    #[inline(always)]
    pub(super) fn site(&self, index: usize, parameters: Parameters, is_timeless: bool) -> Site {
        let time = if is_timeless { f64::NAN } else { self.time };
        Site {
            position: self.position(index),
            coefficient: self.coefficients[index],
            time,
            is_timeless,
            parameters,
        }
    }
}

/// The quotient and the remainder of whole numbers. Integer division does not vectorise.
#[inline(always)]
fn divide(number: f64, divisor: f64) -> [f64; 2] {
    let quotient = ((number + 0.5) * divisor.recip()).floor();
    [quotient, number - quotient * divisor]
}

//! Where and when a few hundred points lie.

use super::{Parameters, Site};
use crate::fourier::Stretch;

/// The places of a rank's points, on the layout's three axes, and the parameters that hold there.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lattice {
    /// The rows in a plane, and the points in a row.
    pub(crate) counts: [f64; 2],
    /// The index of the rank's first plane.
    pub(crate) first_plane: f64,
    /// The position of the whole grid's first point.
    pub(crate) origin: [f64; 3],
    /// The step in position from one plane, row and point to the next.
    pub(crate) steps: [[f64; 3]; 3],
    pub(crate) parameters: Parameters,
}

impl Lattice {
    /// The same, with all points at `origin`.
    pub(crate) fn at(self, origin: [f64; 3]) -> Self {
        Self { origin, steps: [[0.0; 3]; 3], ..self }
    }
}

/// Some points, at one time.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Piece<'a> {
    pub(crate) stretch: Stretch,
    pub(crate) lattice: &'a Lattice,
    /// One for each point.
    pub(crate) coefficients: &'a [f64],
    pub(crate) time: f64,
}

impl Piece<'_> {
    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.coefficients.len()
    }

    /// Its point `index`. If f does not read the position, the compiler drops all of this.
    #[inline(always)]
    pub(super) fn site(&self, index: usize) -> Site {
        let (Stretch { first, run, gap, .. }, lattice) = (self.stretch, self.lattice);
        // Only AVX-512 converts 64-bit integers in vectors.
        let [runs, in_run] = divide(f64::from(index as i32), run as f64);
        let [line, point] = divide(first as f64 + runs * gap as f64 + in_run, lattice.counts[1]);
        let [plane, row] = divide(line, lattice.counts[0]);
        let ([a, b, c], plane) = (lattice.steps, plane + lattice.first_plane);
        let coordinate = |axis: usize| {
            lattice.origin[axis] + (plane * a[axis] + row * b[axis] + point * c[axis])
        };
        let position = [coordinate(0), coordinate(1), coordinate(2)];
        Site {
            position,
            coefficient: self.coefficients[index],
            time: self.time,
            parameters: lattice.parameters,
        }
    }
}

/// The quotient and the remainder of whole numbers. Integer division does not vectorise.
#[inline(always)]
fn divide(number: f64, divisor: f64) -> [f64; 2] {
    let quotient = ((number + 0.5) * divisor.recip()).floor();
    [quotient, number - quotient * divisor]
}

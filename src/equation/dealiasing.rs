//! The points on which f is evaluated, and the modes that take part.

use crate::error::{Result, require};
use crate::fourier::Sampling;
use crate::grid::Domain;

/// How to keep the short waves that f makes from passing for long ones.
///
/// Either rule turns f(u) into P f(Pu), where P keeps the modes named below. The other modes still
/// follow the linear equation. The energy uses V(Pu), so the equation still conserves it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Dealiasing {
    /// Plain collocation on the grid's points.
    #[default]
    None,
    /// Keeps fewer than n/3 waves along an axis of n points. It is exact for a quadratic f.
    TwoThirds,
    /// Evaluates f on this many times the points of each axis, and keeps all modes but Nyquist.
    /// A ratio of (p + 1)/2 is exact for a polynomial of degree p.
    Padding(f64),
}

impl Dealiasing {
    /// The grid on which f is evaluated, and the same as the transform sees it.
    pub(super) fn sampling(self, grid: &Domain) -> Result<(Domain, Sampling)> {
        let below = |part: usize| Some(grid.layout().bases.map(|basis| (basis.alias() - 1) / part));
        let (fine, cutoff) = match self {
            Self::None => (*grid, None),
            Self::TwoThirds => (*grid, below(3)),
            Self::Padding(ratio) => {
                require("the padding ratio", ratio, ratio >= 1.0, "at least 1 and finite")?;
                let padded = |n: usize| if n == 1 { 1 } else { (ratio * n as f64).ceil() as usize };
                (grid.with_shape(&grid.each(|axis| padded(axis.points)))?, below(2))
            }
        };
        Ok((fine, Sampling { cutoff, ..Sampling::plain(fine.spread_shape()) }))
    }
}

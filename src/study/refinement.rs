//! Convergence in space.

use std::fmt;

use super::convergence::fitted_order;
use super::table::{Cell, Table};
use super::yardstick::distance;
use crate::error::{Result, require};
use crate::grid::{Domain, Grid};
use crate::solver::Solver;
use crate::value::Value;

/// Error against the grid's spacing.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Refinement {
    /// The scheme's name.
    pub scheme: String,
    /// For each grid: its largest spacing, and the relative error.
    pub errors: Vec<(f64, f64)>,
}

/// Calls `solve` on the `finest` grid, and on the same box with each of the `shapes`. Their results are
/// interpolated to the finest, and compared with its result in Hˢ × Hˢ⁻¹.
///
/// Give all runs the same τ, and a small one. The finest grid should have at least twice the points of
/// any other along each axis.
///
/// ```
/// use roughwave::prelude::*;
///
/// let finest = Grid::new([2048], [6.0])?;
/// let study = roughwave::study::refinement(finest, [[32], [64], [128]], 1.0, |grid| {
///     // The third derivative jumps.
///     let u0 = grid.sample(|[x]| (x * std::f64::consts::PI / 6.0).sin().powi(3));
///     let mut solver = Solver::new(KleinGordon::new(grid, Sine), WarpedGauss, 0.01, &u0, &(0.0 * &u0))?;
///     solver.advance_to(1.0).map(|()| solver)
/// })?;
/// assert!((study.order() - 2.5).abs() < 0.1);
/// # Ok::<(), roughwave::Error>(())
/// ```
///
/// # Errors
/// Any of `solve` or of [`Grid::resample`], and [`Error::InvalidParameter`](crate::Error::InvalidParameter)
/// if a shape is not coarser than the finest, or the runs end at different times.
pub fn refinement<V: Value, const D: usize>(
    finest: Grid<D>,
    shapes: impl IntoIterator<Item = [usize; D]>,
    s: f64,
    mut solve: impl FnMut(Grid<D>) -> Result<Solver<V, D>>,
) -> Result<Refinement> {
    let reference = solve(finest)?.run;
    let spectra = crate::grid::Spectra::of(
        &reference.domains_shown()?[0],
        reference.equation().value.clone(),
    )?;
    let exact = spectra.analyse_pair([&reference.u()?, &reference.v()?])?;
    let errors = shapes.into_iter().map(|shape| {
        let points = shape.iter().map(|&points| points as f64).product();
        let is_coarser = shape != finest.shape()
            && shape.iter().zip(finest.shape()).all(|(own, finest)| *own <= finest);
        require("the number of points of a grid", points, is_coarser, "below that of the finest")?;
        let run = solve(Grid(finest.0.with_shape(&shape)?))?.run;
        require(
            "the time of a run",
            run.time(),
            run.time() == reference.time(),
            "that of the finest",
        )?;
        let [domain, of_v] = run.domains_shown()?;
        let refined = |own: Domain, field: Vec<_>| {
            own.resample(&field, &spectra.value, &own.with_shape(&finest.shape())?, false)
        };
        let (u, v) = (refined(domain, run.u()?)?, refined(of_v, run.v()?)?);
        let spacings =
            domain.axes().iter().zip(finest.shape()).filter(|(axis, finest)| axis.points < *finest);
        let spacing = spacings.map(|(axis, _)| axis.spacing()).fold(0.0, f64::max);
        Ok((spacing, distance(&spectra, &spectra.analyse_pair([&u, &v])?, &exact, [s, s - 1.0])?))
    });
    Ok(Refinement {
        errors: errors.collect::<Result<_>>()?,
        scheme: reference.scheme().to_string(),
    })
}

impl Refinement {
    /// The slope of log error against log spacing, by least squares. It is NaN if an error is zero.
    pub fn order(&self) -> f64 {
        fitted_order(self.errors.iter().map(|&pair| pair.into()))
    }

    /// The errors, under a line of headings.
    pub fn to_csv(&self) -> String {
        self.table().to_csv()
    }

    fn table(&self) -> Table<2> {
        Table {
            headings: ["spacing", "error"],
            rows: self.errors.iter().map(|&(h, error)| [h, error].map(Cell::Number)).collect(),
        }
    }
}

impl fmt::Display for Refinement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: order {:.2} in space{}", self.scheme, self.order(), self.table())
    }
}

//! Pictures of fields, runs and studies, as SVG files. They need the feature `plot`.
//!
//! Each function here makes a [`Plot`] with labelled axes, and ranges from the data. They take real
//! arrays, so map a complex or coupled field first, as in `u.mapv(|z| z.norm())`.
//!
//! ```
//! use roughwave::plot;
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("wave.svg");
//! let grid = roughwave::Grid::new([64, 64], [10.0, 10.0])?.centred();
//! let u = grid.sample(|[x, y]| x.hypot(y).cos());
//! plot::field(&grid, &u)?.title("A ripple").save(path)?;
//! # Ok::<(), roughwave::Error>(())
//! ```

mod axis;
mod curve;
mod figure;
mod image;
mod panel;
mod svg;

use ndarray::{Array1, Array2, ArrayRef, ArrayRef1, ArrayViewD, Axis, Dimension};

pub use curve::Curve;
pub use figure::Figure;
pub use panel::Plot;

use crate::error::{Error, Result, require, unsupported};
use crate::grid::Grid;
use crate::study::{Convergence, EnergyHistory, Refinement, Trial};
use crate::value::Real;
use curve::GUIDE;
use image::Image;
use panel::Frame;

const AXES: [&str; 3] = ["x", "y", "z"];

/// A curve in 1D, a map in 2D, and in 3D the [`slice()`] through the middle of z.
///
/// # Errors
/// [`Error::ShapeMismatch`] unless `u` has the grid's shape, and [`Error::Unsupported`] on several ranks.
pub fn field<R: Real, const D: usize>(
    grid: &Grid<D>,
    u: &ArrayRef<R, impl Dimension>,
) -> Result<Plot> {
    Ok(frames(grid, [(String::new(), checked(grid, &[], u)?)]))
}

/// A map of the plane of points that lies nearest to `position` along `axis`.
///
/// # Errors
/// As [`field`], and [`Error::InvalidParameter`] if the axis or the position lies outside the box.
pub fn slice<R: Real>(
    grid: &Grid<3>,
    u: &ArrayRef<R, impl Dimension>,
    axis: usize,
    position: f64,
) -> Result<Plot> {
    require("the axis", axis as f64, axis < 3, "0, 1 or 2")?;
    require(
        "the position",
        position,
        (0.0..=grid.lengths()[axis]).contains(&(position - grid.origin()[axis])),
        "inside the box",
    )?;
    let index =
        ((position - grid.0.axes[axis].position(0)) / grid.spacing()[axis]).round() as usize;
    Ok(planes(
        grid,
        [(String::new(), checked(grid, &[], u)?)],
        axis,
        index.min(grid.shape()[axis] - 1),
    ))
}

/// A map of a 1D run, from the `times` and the array `u` that [`sample`](crate::Solver::sample) gives.
///
/// # Errors
/// [`Error::ShapeMismatch`] unless `u` has a row for each time and a column for each point.
pub fn space_time<R: Real>(
    grid: &Grid<1>,
    times: &ArrayRef1<f64>,
    u: &ArrayRef<R, impl Dimension>,
) -> Result<Plot> {
    let [x] = grid.coordinates();
    let image = Image::new(
        [x, times.to_owned()],
        widened(checked(grid, &[times.len()], u)?.reversed_axes()),
    );
    Ok(Plot::of_frames(["x", "t"], vec![Frame { image: Some(image), ..Frame::default() }]))
}

/// A [`field`] for each of the `times`, in a loop. A web browser plays it.
///
/// # Errors
/// As [`field`], for an array with time as its first axis.
pub fn animation<R: Real, const D: usize>(
    grid: &Grid<D>,
    times: &ArrayRef1<f64>,
    u: &ArrayRef<R, impl Dimension>,
) -> Result<Plot> {
    let u = checked(grid, &[times.len()], u)?;
    Ok(frames(
        grid,
        axis::distinct(&times.to_vec())
            .into_iter()
            .map(|time| format!("t = {time}"))
            .zip(u.outer_iter()),
    ))
}

/// The [radial spectrum](Grid::radial_spectrum) of `u`, on logarithmic axes.
///
/// # Errors
/// As [`Grid::radial_spectrum`].
pub fn spectrum<V: crate::Value, const D: usize>(
    grid: &Grid<D>,
    u: &ArrayRef<V, impl Dimension>,
) -> Result<Plot> {
    Ok(Plot::new("|k|", "∫|u|² in the shell")
        .log_x()
        .log_y()
        .with(Curve::new("", grid.radial_spectrum(u)?)))
}

/// Error against |τ| for each scheme, with its fitted order, and guides for the nearest whole orders.
pub fn convergence(studies: &[Convergence]) -> Plot {
    let lines = studies.iter().map(|study| {
        (study.order(), study.trials.iter().map(|trial| (trial.tau.abs(), trial.error)).collect())
    });
    guides(lines).fold(errors(studies, "step τ", |trial| trial.tau.abs()), Plot::with)
}

/// The same against the grid's spacing.
pub fn refinement(studies: &[Refinement]) -> Plot {
    let curves =
        studies.iter().map(|study| with_order(&study.scheme, study.order(), study.errors.clone()));
    let guides = guides(studies.iter().map(|study| (study.order(), study.errors.clone())));
    curves.chain(guides).fold(Plot::new("spacing h", "relative error").log_x().log_y(), Plot::with)
}

/// Error against FFTs for each scheme.
pub fn work(studies: &[Convergence]) -> Plot {
    errors(studies, "FFTs", |trial| trial.ffts as f64)
}

/// Error against wall time for each scheme.
pub fn timing(studies: &[Convergence]) -> Plot {
    errors(studies, "wall time in seconds", |trial| trial.seconds)
}

/// The relative error of the energy against time, for each scheme.
pub fn energy(histories: &[EnergyHistory]) -> Plot {
    let curves =
        histories.iter().map(|history| Curve::new(&history.scheme, history.relative_errors()));
    curves.fold(Plot::new("t", "|E − E₀| / |E₀|").log_y(), Plot::with)
}

fn errors(studies: &[Convergence], label: &str, abscissa: fn(&Trial) -> f64) -> Plot {
    let curves = studies.iter().flat_map(|study| {
        let points = |trials: &[Trial]| {
            trials.iter().map(|trial| (abscissa(trial), trial.error)).collect::<Vec<_>>()
        };
        let doubtful = Curve::scatter("", points(&study.too_accurate)).with_key(&study.scheme);
        [with_order(&study.scheme, study.order(), points(&study.trials)), doubtful]
    });
    curves.fold(Plot::new(label, "relative error").log_x().log_y(), Plot::with)
}

fn with_order(scheme: &str, order: f64, points: Vec<(f64, f64)>) -> Curve {
    Curve::new(&format!("{scheme}, order {order:.2}"), points).with_key(scheme).marked()
}

/// For each whole slope, a line a little below the first of the `lines` whose order is nearest to it.
fn guides(lines: impl Iterator<Item = (f64, Vec<(f64, f64)>)>) -> impl Iterator<Item = Curve> {
    let mut slopes = Vec::new();
    lines.filter_map(move |(order, points)| {
        let slope =
            Some(order.round() as i32).filter(|slope| *slope > 0 && !slopes.contains(slope))?;
        slopes.push(slope);
        let least =
            |of: &dyn Fn(&(f64, f64)) -> f64| points.iter().map(of).fold(f64::INFINITY, f64::min);
        let height = 0.4 * least(&|(x, error)| error / x.powi(slope));
        let ends = [least(&|point| point.0), -least(&|point| -point.0)]
            .map(|x| (x, height * x.powi(slope)));
        Some(Curve::new(&format!("slope {slope}"), ends).with_key(GUIDE).dashed())
    })
}

/// `values`, if its shape is the `leading` lengths and then the grid's.
fn checked<'a, R, const D: usize>(
    grid: &Grid<D>,
    leading: &[usize],
    values: &'a ArrayRef<R, impl Dimension>,
) -> Result<ArrayViewD<'a, R>> {
    if grid.0.ranks.count > 1 {
        return Err(unsupported(
            "a picture of a field on several ranks",
            "record the run, and draw it afterwards",
        ));
    }
    require("the number of times", 0.0, leading != [0], "at least 1")?;
    let (expected, found) = ([leading, &grid.shape()].concat(), values.shape().to_vec());
    if expected == found {
        Ok(values.view().into_dyn())
    } else {
        Err(Error::ShapeMismatch { name: "the array to draw", expected, found })
    }
}

fn widened<R: Real>(plane: ArrayViewD<'_, R>) -> Array2<f64> {
    plane.mapv(R::widen).into_dimensionality().expect("its shape was checked")
}

/// One frame for each of the `fields`, which come with their captions.
fn frames<'a, R: Real, const D: usize>(
    grid: &Grid<D>,
    fields: impl IntoIterator<Item = (String, ArrayViewD<'a, R>)>,
) -> Plot {
    if D > 1 {
        return planes(grid, fields, 2, grid.shape()[D - 1] / 2);
    }
    let points = &grid.coordinates()[0];
    let frame = |(caption, u): (String, ArrayViewD<'_, R>)| {
        let curve = Curve::new("", points.iter().zip(u).map(|(&x, u)| (x, u.widen())));
        Frame { caption, curve: Some(curve), image: None }
    };
    Plot::of_frames(["x", "u"], fields.into_iter().map(frame).collect())
}

/// Maps of 2D `fields`, or of the plane with this `index` along the axis `across` of 3D ones.
fn planes<'a, R: Real, const D: usize>(
    grid: &Grid<D>,
    fields: impl IntoIterator<Item = (String, ArrayViewD<'a, R>)>,
    across: usize,
    index: usize,
) -> Plot {
    let (points, shown) =
        (grid.coordinates(), [usize::from(across == 0), if across == 2 { 1 } else { 2 }]);
    let frame = |(mut caption, mut u): (String, ArrayViewD<'a, R>)| {
        if let Some(positions) = points.get(across) {
            let comma = if caption.is_empty() { "" } else { ", " };
            caption =
                format!("{} = {}{comma}{caption}", AXES[across], axis::number(positions[index]));
            u.index_axis_inplace(Axis(across), index);
        }
        let image = Image::new(shown.map(|axis| Array1::clone(&points[axis])), widened(u));
        Frame { caption, image: Some(image), curve: None }
    };
    Plot::of_frames(shown.map(|axis| AXES[axis]), fields.into_iter().map(frame).collect())
        .with_equal_scales()
}

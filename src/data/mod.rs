//! Initial data, and exact solutions to test against. Most come as a pair (u, v).

mod draws;
mod exact;
mod random;

use ndarray::{Dim, Dimension};

pub use exact::ExactSolution;
pub use random::{gaussian_field, gaussian_rough, rough, thermal};

use crate::flow::Fields;
use crate::grid::Grid;

/// The smooth data of Shen and Wang's long run, centred in the box. They use a length of 2π.
///
/// u = A sech rx and v = cAr sech rx tanh rx, with A = √(2a/b)/10, r = √(a/(a² − c²)) and
/// (a, b, c) = (0.3, 1, 0.25).
pub fn sech(grid: &Grid<1>) -> Fields<f64, 1> {
    let (a, b, c) = (0.3_f64, 1.0, 0.25);
    let (amplitude, r) = ((2.0 * a / b).sqrt() / 10.0, (a / (a * a - c * c)).sqrt());
    let phase = |x: f64| r * (x - grid.origin()[0] - grid.lengths()[0] / 2.0);
    let u = |[x]: [f64; 1]| amplitude / phase(x).cosh();
    (grid.sample(u), grid.sample(|[x]| c * r * u([x]) * phase(x).tanh()))
}

/// u = 1 on the middle half of every axis and 0 elsewhere, and v = 0.
///
/// The jump puts u in Hˢ only for s < 1/2, so measure errors in a weak norm.
pub fn step<const D: usize>(grid: &Grid<D>) -> Fields<f64, D>
where
    Dim<[usize; D]>: Dimension,
{
    let (spacing, shape) = (grid.spacing(), grid.shape());
    // Counted in points, so that round-off cannot move a point across the jump.
    let is_inside = |axis: usize, x: f64| {
        (1.0..3.0).contains(
            &(4.0 * ((x - grid.0.axes[axis].position(0)) / spacing[axis]).round()
                / shape[axis] as f64),
        )
    };
    (grid.sample(|x| f64::from((0..D).all(|axis| is_inside(axis, x[axis])))), grid.sample(|_| 0.0))
}

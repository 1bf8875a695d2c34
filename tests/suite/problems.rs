//! The problems of the long runs. `benches/energy.rs` takes them too.

use std::f64::consts::TAU;

use roughwave::Result;
use roughwave::data::{ExactSolution, rough};
use roughwave::prelude::*;
use roughwave::study::Problem;

pub(crate) type Run = Problem<f64, 1>;

pub(crate) fn on_rough_data(
    f: impl roughwave::nonlinearity::Nonlinearity<f64>,
    theta: f64,
    seed: u64,
    scale: f64,
) -> Result<Run> {
    let grid = Grid::new([128], [TAU])?;
    let (u, v) = rough(&grid, theta, seed)?;
    Problem::new(KleinGordon::new(grid, f), &(scale * u), &(scale * v))
}

pub(crate) fn breather() -> Result<Run> {
    let breather = ExactSolution::breather(Grid::new([256], [60.0])?, 0.6)?;
    let (u, v) = breather.at(0.0);
    Problem::new(breather.equation(), &u, &v)
}

pub(crate) fn kinks() -> Result<Run> {
    let (grid, speed) = (Grid::new([256], [60.0])?, 0.3_f64);
    let steepness = (2.0 * (1.0 - speed * speed)).sqrt().recip();
    let pair = |x: f64| [20.0, 40.0].map(|centre| (steepness * (x - centre)).tanh());
    let u = grid.sample(|[x]| pair(x)[0] - pair(x)[1] - 1.0);
    let v = grid.sample(|[x]| pair(x).iter().map(|t| -speed * steepness * (1.0 - t * t)).sum());
    Problem::new(KleinGordon::new(grid, Phi4), &u, &v)
}

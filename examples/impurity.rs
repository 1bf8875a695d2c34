//! A sine-Gordon kink meets an attractive impurity: a slow one is caught, and a fast one passes.
//! The force −c(x) sin u reads c from an array.
//!
//! Run it with `cargo run --release --example impurity`.

mod plot;

use std::f64::consts::TAU;

use plot::{Axis, Figure, HeatMap};
use roughwave::ndarray::s;
use roughwave::nonlinearity::{cos, sin};
use roughwave::prelude::*;

const START: f64 = -8.0;
const END: f64 = 120.0;
const PICTURE: &str = "figures/impurity.svg";

/// The distance past the impurity. A lone kink is not periodic, so the box's right half mirrors
/// its left, and the energy is that of two kinks.
fn past_impurity(x: f64) -> f64 {
    64.0 - (x - 128.0).abs()
}

fn main() -> plot::Result {
    let grid = Grid::new([2048], [256.0])?;
    let force = Force::in_space(|u: f64, at| -at.coefficient() * sin(u))
        .with_potential(|u, at| at.coefficient() * (1.0 - cos(u)));
    let dip = grid.sample(|[x]| 1.0 - 0.7 / (2.0 * past_impurity(x)).cosh().powi(2));
    let equation = KleinGordon::new(grid, force).with_coefficient(&dip);

    let mut figure = Figure::new("A sine-Gordon kink meets an impurity at x = 0", (440, 440));
    for speed in [0.1_f64, 0.3] {
        let gamma = (1.0 - speed * speed).sqrt().recip();
        let phase = grid.sample(|[x]| gamma * (past_impurity(x) - START));
        let u0 = phase.mapv(|phase| 4.0 * phase.exp().atan());
        let v0 = phase.mapv(|phase| -2.0 * gamma * speed / phase.cosh());
        let mut solver = Solver::new(equation.clone(), WarpedGauss, 0.1, &u0, &v0)?;

        let energy = solver.energy()?;
        let history = plot::space_time(&mut solver, END, |u| u / TAU)?;
        let error = (solver.energy()? / energy - 1.0).abs();
        println!("speed {speed}: energy {energy:.4}, relative error {error:.1e}");
        figure = figure.with(HeatMap {
            title: format!("speed {speed}"),
            x: Axis::linear("position x", -16.0..16.0),
            y: Axis::linear("time t", 0.0..END),
            colour: Axis::linear("u/2π", -0.05..1.05),
            values: history.slice_move(s![384..=640, ..]),
        });
    }
    figure.save(PICTURE)?;
    println!("wrote {PICTURE}");
    Ok(())
}

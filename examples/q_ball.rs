//! A complex field: two Q-balls, a quarter turn out of phase, trade charge and move apart, while the
//! total charge stays.
//!
//! Run it with `cargo run --release --example q_ball`.

mod plot;

use plot::{Axis, Figure, HeatMap};
use roughwave::ndarray::s;
use roughwave::prelude::*;

const FREQUENCY: f64 = 0.9;
const END: f64 = 200.0;
const PICTURE: &str = "figures/q_ball.svg";

/// |u| of a Q-ball at rest, at a distance `x` from its middle.
fn profile(x: f64) -> f64 {
    let steepness = (1.0 - FREQUENCY * FREQUENCY).sqrt();
    2_f64.sqrt() * steepness / (steepness * x).cosh()
}

fn main() -> plot::Result {
    let grid = Grid::new([512], [128.0])?;
    let u0 = grid.sample(|[x]| Complex::new(profile(x - 58.0), profile(x - 70.0)));
    let v0 = &u0 * Complex::new(0.0, FREQUENCY);
    let equation = KleinGordon::new(grid, Cubic::new(1.0)).with_mass(1.0);
    let mut solver = Solver::new(equation, WarpedGauss, 0.1, &u0, &v0)?;

    let (charge, energy) = (solver.charge()?, solver.energy()?);
    let history = plot::space_time(&mut solver, END, |u| u.norm())?;
    println!("charge {charge:.6}, relative error {:.1e}", (solver.charge()? / charge - 1.0).abs());
    println!("energy {energy:.6}, relative error {:.1e}", (solver.energy()? / energy - 1.0).abs());

    Figure::new("Two Q-balls trade charge and move apart", (640, 520))
        .with(HeatMap {
            title: format!("f = |u|²u, m = 1, frequency {FREQUENCY}"),
            x: Axis::linear("position x", -30.0..30.0),
            y: Axis::linear("time t", 0.0..END),
            colour: Axis::linear("|u|", 0.0..0.8),
            values: history.slice_move(s![136..=376, ..]),
        })
        .save(PICTURE)?;
    println!("wrote {PICTURE}");
    Ok(())
}

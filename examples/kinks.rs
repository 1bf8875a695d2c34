//! A φ⁴ kink and antikink collide, bounce twice and escape, in a space-time picture.
//!
//! Run it with `cargo run --release --example kinks`. The outcome depends sharply on `SPEED`.

mod plot;

use plot::{Axis, Figure, HeatMap};
use roughwave::ndarray::s;
use roughwave::prelude::*;

const SPEED: f64 = 0.2;
const DISTANCE_FROM_CENTRE: f64 = 8.0;
const END: f64 = 120.0;
const PICTURE: &str = "figures/kinks.svg";

/// u and u_t of a kink that moves to the right, at a distance `x` from its middle.
fn kink(x: f64) -> (f64, f64) {
    let steepness = (2.0 * (1.0 - SPEED * SPEED)).sqrt().recip();
    let u = (steepness * x).tanh();
    (u, -SPEED * steepness * (1.0 - u * u))
}

fn main() -> plot::Result {
    // The box is long enough that no radiation comes round into the picture.
    let grid = Grid::new([1024], [128.0])?;
    let pair = grid.sample(|[x]| kink(DISTANCE_FROM_CENTRE - (x - 64.0).abs()));
    let (u0, v0) = (pair.mapv(|(u, _)| u), pair.mapv(|(_, v)| v));
    let mut solver = Solver::new(KleinGordon::new(grid, Phi4), WarpedGauss, 0.1, &u0, &v0)?;

    let energy = solver.energy()?;
    let history = plot::space_time(&mut solver, END, |u| u)?;
    println!("energy {energy:.6}, relative error {:.1e}", (solver.energy()? / energy - 1.0).abs());

    Figure::new("A φ⁴ kink and antikink bounce twice and escape", (640, 520))
        .with(HeatMap {
            title: format!("f = u − u³, speeds ±{SPEED}"),
            x: Axis::linear("position x", -20.0..20.0),
            y: Axis::linear("time t", 0.0..END),
            colour: Axis::linear("u", -1.85..1.25),
            values: history.slice_move(s![352..=672, ..]),
        })
        .save(PICTURE)?;
    println!("wrote {PICTURE}");
    Ok(())
}

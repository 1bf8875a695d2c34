//! A sine-Gordon ring soliton in 2D shrinks, collapses and leaves as a wave, in six snapshots.
//!
//! Run it with `cargo run --release --example ring`.

mod plot;

use plot::{Axis, Figure, HeatMap};
use roughwave::ndarray::s;
use roughwave::prelude::*;

const RADIUS: f64 = 8.0;
const PICTURE: &str = "figures/ring.svg";

fn main() -> plot::Result {
    let grid = Grid::new([256, 256], [48.0, 48.0])?;
    // A kink bent into a circle: u is 2π inside and 0 outside.
    let u0 = grid.sample(|[x, y]| 4.0 * (RADIUS - (x - 24.0).hypot(y - 24.0)).exp().atan());
    let v0 = grid.sample(|_| 0.0);
    let mut solver = Solver::new(KleinGordon::new(grid, SineGordon), WarpedGauss, 0.1, &u0, &v0)?;

    let energy = solver.energy()?;
    println!("energy {energy:.4}");
    let mut figure =
        Figure::new("A sine-Gordon ring soliton collapses and leaves as a wave", (372, 304));
    for time in [0.0, 6.0, 10.0, 15.0, 20.0, 24.0] {
        solver.advance_to(time)?;
        let error = (solver.energy()? / energy - 1.0).abs();
        println!("t = {time:2}: relative energy error {error:.1e}");
        figure = figure.with(HeatMap {
            title: format!("t = {time}"),
            x: Axis::linear("x", -12.0..12.0),
            y: Axis::linear("y", -12.0..12.0),
            // This vanishes in every vacuum, so it shows the wall between them.
            colour: Axis::linear("sin(u/2)", -1.0..1.0),
            values: solver.u().slice(s![64..=192, 64..=192]).mapv(|u| (u / 2.0).sin()),
        });
    }
    figure.in_columns(3).save(PICTURE)?;
    println!("wrote {PICTURE}");
    Ok(())
}

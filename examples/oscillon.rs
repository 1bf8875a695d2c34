//! A φ⁴ bubble in 3D collapses into an oscillon, a lump that rings for a long time. The picture has
//! the field at the centre, and a slice through the centre at the end.
//!
//! Run it with `cargo run --release --example oscillon`.

mod plot;

use std::ops::ControlFlow;

use plot::{Axis, Curve, Figure, HeatMap, LinePlot, colours};
use roughwave::ndarray::s;
use roughwave::prelude::*;

const RADIUS: f64 = 3.0;
const END: f64 = 60.0;
const PICTURE: &str = "figures/oscillon.svg";

fn main() -> plot::Result {
    let grid = Grid::new([64; 3], [40.0; 3])?;
    // The vacuum u = 1 at the centre, in a sea of u = −1.
    let u0 = grid.sample(|position| {
        let r_squared: f64 = position.iter().map(|x| (x - 20.0).powi(2)).sum();
        2.0 * (-r_squared / (RADIUS * RADIUS)).exp() - 1.0
    });
    let v0 = grid.sample(|_| 0.0);
    // Most of the box stays in the vacuum, where f′ = −2. The shift solves that part exactly.
    let mut solver =
        Solver::builder(KleinGordon::new(grid, Phi4), Symmetrize::new(Lri2).filtered(), 0.1)
            .shift(Shift::Given(2.0))
            .start(&u0, &v0)?;

    let energy = solver.energy()?;
    let mut centre = vec![(0.0, u0[[32; 3]])];
    solver.advance_observing(END, |solver| {
        centre.push((solver.time(), solver.u()[[32; 3]]));
        Ok(ControlFlow::Continue(()))
    })?;
    println!("energy {energy:.4}, relative error {:.1e}", (solver.energy()? / energy - 1.0).abs());

    Figure::new("A φ⁴ bubble in 3D collapses into an oscillon", (468, 400))
        .with(LinePlot {
            title: "at the centre".into(),
            x: Axis::linear("time t", 0.0..END),
            y: Axis::linear("u", -2.5..1.5),
            curves: vec![Curve::new("", colours::BLUE, centre)],
        })
        .with(HeatMap {
            title: format!("z = 0, t = {END}"),
            x: Axis::linear("x", -10.0..10.0),
            y: Axis::linear("y", -10.0..10.0),
            colour: Axis::linear("u", -2.0..0.5),
            values: solver.u().slice_move(s![16..=48, 16..=48, 32]),
        })
        .save(PICTURE)?;
    println!("wrote {PICTURE}");
    Ok(())
}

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
/// Soon after this, radiation comes round the periodic box and back into the picture.
const END: f64 = 32.0;
const PICTURE: &str = "figures/oscillon.svg";

fn main() -> plot::Result {
    let grid = Grid::new([48; 3], [30.0; 3])?;
    // The vacuum u = 1 at the centre, in a sea of u = −1.
    let u0 = grid.sample(|position| {
        let r_squared: f64 = position.iter().map(|x| (x - 15.0).powi(2)).sum();
        2.0 * (-r_squared / (RADIUS * RADIUS)).exp() - 1.0
    });
    let v0 = grid.sample(|_| 0.0);
    let mut solver = Solver::new(KleinGordon::new(grid, Phi4), WarpedGauss, 0.1, &u0, &v0)?;

    let energy = solver.energy()?;
    let mut centre = vec![(0.0, u0[[24; 3]])];
    solver.advance_observing(END, |solver| {
        centre.push((solver.time(), solver.u()[[24; 3]]));
        Ok(ControlFlow::Continue(()))
    })?;
    println!("energy {energy:.4}, relative error {:.1e}", (solver.energy()? / energy - 1.0).abs());

    // The solution is a Fourier series, so a finer grid shows it between the points.
    let (plane, fine) = (Grid::new([48; 2], [30.0; 2])?, Grid::new([240; 2], [30.0; 2])?);
    let slice = plane.resample(&solver.u().slice(s![.., .., 24]), &fine)?;
    Figure::new("A φ⁴ bubble in 3D collapses into an oscillon", (468, 400))
        .with(LinePlot {
            title: "at the centre".into(),
            x: Axis::linear("time t", 0.0..END),
            y: Axis::linear("u", -2.4..1.6),
            curves: vec![Curve::new("", colours::BLUE, centre)],
        })
        .with(HeatMap {
            title: format!("z = 0, t = {END}"),
            x: Axis::linear("x", -6.0..6.0),
            y: Axis::linear("y", -6.0..6.0),
            colour: Axis::linear("u", -1.1..1.1),
            values: slice.slice_move(s![72..=168, 72..=168]),
        })
        .save(PICTURE)?;
    println!("wrote {PICTURE}");
    Ok(())
}

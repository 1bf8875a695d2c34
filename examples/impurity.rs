//! A sine-Gordon kink meets an attractive impurity: a slow one is caught, and a fast one passes.
//! The force −c(x) sin u reads c from an array.
//!
//! Run it with `cargo run --release --example impurity`.

use std::f64::consts::TAU;

use roughwave::nonlinearity::{cos, sin};
use roughwave::plot::{self, Figure};
use roughwave::prelude::*;

const START: f64 = -8.0;
const PICTURE: &str = "figures/impurity.svg";

fn main() -> roughwave::Result<()> {
    let grid = Grid::new([1024], [128.0])?.centred().with_boundaries([Boundary::Jump(TAU)])?;
    let force = Force::in_space(|u: f64, at| -at.coefficient() * sin(u))
        .with_potential(|u, at| at.coefficient() * (1.0 - cos(u)));
    let dip = grid.sample(|[x]| 1.0 - 0.7 / (2.0 * x).cosh().powi(2));
    let equation = KleinGordon::new(grid, force).with_coefficient(&dip);

    let mut plots = Vec::new();
    for speed in [0.1_f64, 0.3] {
        let gamma = (1.0 - speed * speed).sqrt().recip();
        let u0 = grid.sample(|[x]| 4.0 * (gamma * (x - START)).exp().atan());
        let v0 = grid.sample(|[x]| -2.0 * gamma * speed / (gamma * (x - START)).cosh());
        let mut solver = Solver::new(equation.clone(), WarpedGauss, 0.1, &u0, &v0)?;

        let energy = solver.energy()?;
        let (t, turns) = solver.sample(solver.times(0.3, 120.0)?, |solver| Ok(solver.u() / TAU))?;
        let error = (solver.energy()? / energy - 1.0).abs();
        println!("speed {speed}: energy {energy:.4}, relative error {error:.1e}");
        let diagram = plot::space_time(&grid, &t, &turns)?.title(&format!("speed {speed}"));
        plots.push(diagram.value_label("u/2π").x_range(-16.0..16.0));
    }
    Figure::new("A sine-Gordon kink meets an impurity at x = 0", plots).save(PICTURE)?;
    println!("wrote {PICTURE}");
    Ok(())
}

//! A complex field: two Q-balls, a quarter turn out of phase, trade charge and move apart, while the
//! total charge stays.
//!
//! Run it with `cargo run --release --example q_ball`.

use roughwave::plot;
use roughwave::prelude::*;

const FREQUENCY: f64 = 0.9;
const END: f64 = 200.0;
const PICTURE: &str = "figures/q_ball.svg";

/// |u| of a Q-ball at rest, at a distance `x` from its middle.
fn profile(x: f64) -> f64 {
    let steepness = (1.0 - FREQUENCY * FREQUENCY).sqrt();
    2_f64.sqrt() * steepness / (steepness * x).cosh()
}

fn main() -> roughwave::Result<()> {
    let grid = Grid::new([512], [128.0])?.centred();
    let u0 = grid.sample(|[x]| Complex::new(profile(x + 6.0), profile(x - 6.0)));
    let v0 = &u0 * Complex::new(0.0, FREQUENCY);
    let equation = KleinGordon::new(grid, Cubic::new(1.0)).with_mass(1.0);
    let mut solver = Solver::new(equation, WarpedGauss, 0.1, &u0, &v0)?;

    let (charge, energy) = (solver.charge()?, solver.energy()?);
    let (t, size) =
        solver.sample(solver.times(0.5, END)?, |solver| Ok(solver.u().mapv(|u| u.norm())))?;
    println!("charge {charge:.6}, relative error {:.1e}", (solver.charge()? / charge - 1.0).abs());
    println!("energy {energy:.6}, relative error {:.1e}", (solver.energy()? / energy - 1.0).abs());

    let diagram =
        plot::space_time(&grid, &t, &size)?.title("Two Q-balls trade charge and move apart");
    diagram.value_label("|u|").x_range(-30.0..30.0).save(PICTURE)?;
    println!("wrote {PICTURE}");
    Ok(())
}

//! A φ⁴ kink and antikink collide, bounce twice and escape, in a space-time picture.
//!
//! Run it with `cargo run --release --example kinks`. The outcome depends sharply on `SPEED`.

use roughwave::plot;
use roughwave::prelude::*;

const SPEED: f64 = 0.2;
const DISTANCE_FROM_CENTRE: f64 = 8.0;
const PICTURE: &str = "figures/kinks.svg";

fn main() -> roughwave::Result<()> {
    // The box is long enough that no radiation comes round into the picture.
    let grid = Grid::new([1024], [128.0])?.centred();
    let steepness = (2.0 * (1.0 - SPEED * SPEED)).sqrt().recip();
    let u0 = grid.sample(|[x]| (steepness * (DISTANCE_FROM_CENTRE - x.abs())).tanh());
    let v0 = u0.mapv(|u| -SPEED * steepness * (1.0 - u * u));
    let mut solver = Solver::new(KleinGordon::new(grid, Phi4), WarpedGauss, 0.1, &u0, &v0)?;

    let energy = solver.energy()?;
    let (t, u) = solver.sample(solver.times(0.3, 120.0)?, |solver| Ok(solver.u()))?;
    println!("energy {energy:.6}, relative error {:.1e}", (solver.energy()? / energy - 1.0).abs());

    let title = format!("A φ⁴ kink and antikink at speeds ±{SPEED} bounce twice and escape");
    plot::space_time(&grid, &t, &u)?.title(&title).x_range(-20.0..20.0).save(PICTURE)?;
    println!("wrote {PICTURE}");
    Ok(())
}

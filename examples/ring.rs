//! A sine-Gordon ring soliton between Neumann walls shrinks, collapses and spreads, in six snapshots
//! and an animation.
//!
//! Run it with `cargo run --release --example ring`.

use roughwave::plot::{self, Figure};
use roughwave::prelude::*;

const RADIUS: f64 = 3.0;
const PICTURE: &str = "figures/ring.svg";
const ANIMATION: &str = "figures/ring-animation.svg";

fn main() -> roughwave::Result<()> {
    let grid = Grid::new([128; 2], [14.0; 2])?.centred().with_boundaries([Boundary::Neumann; 2])?;
    // A kink bent into a circle: u is 2π inside and 0 outside.
    let u0 = grid.sample(|[x, y]| 4.0 * (RADIUS - x.hypot(y)).exp().atan());
    let v0 = grid.sample(|_| 0.0);
    let mut solver = Solver::new(KleinGordon::new(grid, SineGordon), WarpedGauss, 0.05, &u0, &v0)?;

    let (t, (wall, mean, energy)) = solver.sample(solver.times(0.2, 14.0)?, |solver| {
        // This vanishes in every vacuum, so it shows the wall between them.
        let wall = solver.u().mapv(|u| (u / 2.0).sin());
        Ok((wall, solver.statistics()?[0].mean_u, solver.energy()?))
    })?;

    let mut snapshots = Vec::new();
    for (index, wall) in wall.outer_iter().enumerate().step_by(14) {
        let title = format!("t = {:.1}", t[index]);
        println!("{title}: mean {:.5}, energy {:.5}", mean[index], energy[index]);
        snapshots.push(
            plot::field(&grid, &wall)?
                .title(&title)
                .value_label("sin(u/2)")
                .colour_range(-1.0..1.0),
        );
    }
    Figure::new("A sine-Gordon ring soliton between Neumann walls", snapshots).save(PICTURE)?;
    plot::animation(&grid, &t, &wall)?.value_label("sin(u/2)").save(ANIMATION)?;
    println!("wrote {PICTURE} and {ANIMATION}");
    Ok(())
}

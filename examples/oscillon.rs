//! A φ⁴ bubble in 3D collapses into an oscillon, a lump that rings for a long time. An absorbing
//! layer takes away what it radiates.
//!
//! Run it with `cargo run --release --example oscillon`.

use indicatif::ProgressIterator;
use roughwave::plot::{self, Curve, Figure, Plot};
use roughwave::prelude::*;

const RADIUS: f64 = 3.0;
const END: f64 = 150.0;
const PICTURE: &str = "figures/oscillon.svg";

fn main() -> roughwave::Result<()> {
    let grid = Grid::new([64; 3], [36.0; 3])?.centred();
    // The vacuum u = 1 at the centre, in a sea of u = −1.
    let u0 =
        grid.sample(|[x, y, z]| 2.0 * (-(x * x + y * y + z * z) / (RADIUS * RADIUS)).exp() - 1.0);
    let v0 = grid.sample(|_| 0.0);
    let equation = KleinGordon::new(grid, Phi4).with_sponge(&grid.absorbing_layer(9.0)?);
    let mut solver = Solver::new(equation, WarpedGauss, 0.125, &u0, &v0)?;

    let times = solver.times(0.25, END)?.progress();
    let (t, (centre, energy)) =
        solver.sample(times, |solver| Ok((solver.at([0.0; 3])?.0, solver.energy()?)))?;
    println!("energy {:.2} at first, and {:.2} at t = {END}", energy[0], solver.energy()?);

    let density = plot::field(&grid, &solver.energy_density()?)?
        .title(&format!("energy density at t = {END}"));
    let plots = [
        Plot::new("t", "u")
            .title("at the centre")
            .with(Curve::new("", t.iter().copied().zip(centre))),
        Plot::new("t", "energy")
            .title("in the box")
            .with(Curve::new("", t.into_iter().zip(energy))),
        density.value_label("").x_range(-6.0..6.0).y_range(-6.0..6.0),
    ];
    Figure::new("A φ⁴ bubble in 3D collapses into an oscillon", plots).save(PICTURE)?;
    println!("wrote {PICTURE}");
    Ok(())
}

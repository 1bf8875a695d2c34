//! A φ⁴ bubble in 3D collapses into an oscillon, a lump that rings for a long time. An absorbing
//! layer takes away what it radiates. The same bubble is also solved in 1D, for w = r(u + 1).
//!
//! Run it with `cargo run --release --example oscillon`.

use indicatif::ProgressIterator;
use roughwave::nonlinearity::Text;
use roughwave::plot::{self, Curve, Figure, Plot};
use roughwave::prelude::*;

const RADIUS: f64 = 3.0;
/// The energy is followed inside this radius.
const CORE: f64 = 9.0;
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

    let radial = radial_energies()?;
    println!("the radial run keeps {:.2} inside r = {CORE}", radial[radial.len() - 1].1);

    let density = plot::field(&grid, &solver.energy_density()?)?
        .title(&format!("energy density at t = {END}"));
    let plots = [
        Plot::new("t", "u")
            .title("at the centre")
            .with(Curve::new("", t.iter().copied().zip(centre))),
        Plot::new("t", "energy")
            .with(Curve::new("in the box", t.into_iter().zip(energy)))
            .with(Curve::new("radial, r < 9", radial)),
        density.value_label("").x_range(-6.0..6.0).y_range(-6.0..6.0),
    ];
    Figure::new("A φ⁴ bubble in 3D collapses into an oscillon", plots).save(PICTURE)?;
    println!("wrote {PICTURE}");
    Ok(())
}

/// Times, and the energy inside `CORE` then.
fn radial_energies() -> roughwave::Result<Vec<(f64, f64)>> {
    let (points, length) = (1024, 64.0);
    let grid = Grid::new([points], [length])?.with_boundaries([Boundary::Dirichlet])?;
    let equation =
        KleinGordon::<f64, 1>::from_text(grid, &Text::potential("x^2 * ((u/x - 1)^2 - 1)^2 / 4"))?
            .with_sponge(&grid.absorbing_layer_at(24.0, 1.0, [[false, true]])?);
    let w0 = grid.sample(|[r]| 2.0 * r * (-r * r / (RADIUS * RADIUS)).exp());
    let mut solver = Solver::new(equation, WarpedGauss, 0.05, &w0, &grid.sample(|_| 0.0))?;
    let cells = grid.sample(|[r]| if r < CORE { length / points as f64 } else { 0.0 });
    let (t, energies) = solver.sample(solver.times(0.25, END)?, |solver| {
        // (ru′)² is w′² less the slope of w²/r.
        let surface = solver.at([CORE])?.0.powi(2) / (2.0 * CORE);
        Ok(4.0 * std::f64::consts::PI * (solver.energy_density()?.dot(&cells) - surface))
    })?;
    Ok(t.into_iter().zip(energies).collect())
}

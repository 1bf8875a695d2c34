//! Preheating after inflation: the swinging inflaton φ amplifies the vacuum fluctuations of a second
//! field χ, until they act back on it. `universe.rs` has the physics.
//!
//! Run it with `cargo run --release --example preheating`.

mod universe;

use indicatif::ProgressIterator;
use roughwave::Grid;
use roughwave::plot::{Curve, Figure, Plot};
use universe::Universe;

const STEPS: u32 = 4400;
const PICTURE: &str = "figures/preheating.svg";

fn main() -> roughwave::Result<()> {
    let grid = Grid::new([48; 3], [4.0; 3])?;
    let (mut universe, counts) = (Universe::new(grid, 0.004)?, grid.radial_mode_counts()?);
    let (mut variances, mut errors) = ([Vec::new(), Vec::new()], Vec::new());
    let mut spectra = Plot::new("|k|", "P(k) of χ").title("power spectra").log_x().log_y();
    for step in (1..STEPS + 1).progress() {
        universe.step()?;
        errors.push((universe.scale, universe.constraint_error()));
        for (series, field) in variances.iter_mut().zip(universe.solver.statistics()?) {
            series.push((universe.scale, field.variance_u));
        }
        if step % (STEPS / 4) == 0 {
            let shells = grid.radial_spectrum(&universe.solver.u().mapv(|[_, chi]| chi))?;
            let power =
                shells.into_iter().zip(&counts).map(|((k, sum), &count)| (k, sum / count as f64));
            spectra = spectra.with(Curve::new(&format!("a = {:.0}", universe.scale), power));
        }
    }
    let worst = errors.iter().map(|(_, error)| *error).fold(0.0, f64::max);
    println!(
        "scale factor {:.2}, largest error in Friedmann's constraint {worst:.1e}",
        universe.scale
    );

    let [of_phi, of_chi] = variances;
    let growth = Plot::new("scale factor a", "variance").title("fluctuations").log_y();
    let constraint =
        Plot::new("scale factor a", "relative error").title("Friedmann's constraint").log_y();
    let plots = [
        growth.with(Curve::new("φ", of_phi)).with(Curve::new("χ", of_chi)),
        spectra,
        constraint.with(Curve::new("", errors)),
    ];
    Figure::new("Preheating with V = φ²/2 + g²φ²χ²/2 and g = 100", plots).save(PICTURE)?;
    println!("wrote {PICTURE}");
    Ok(())
}

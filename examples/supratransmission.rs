//! Supratransmission: sine-Gordon is driven at one end with a frequency in its gap. No energy gets in until
//! the amplitude passes a threshold, which is set beside Geniet and Leon's estimates.
//!
//! Run it with `cargo run --release --example supratransmission`.

use roughwave::plot::{Curve, Figure, Plot};
use roughwave::prelude::*;
use roughwave::{End, Side};

const FREQUENCY: f64 = 0.9;
/// The amplitude takes this long to rise to its estimate.
const RISE: f64 = 10_000.0;
const PICTURE: &str = "figures/supratransmission.svg";

fn main() -> roughwave::Result<()> {
    let gap = 1.0 - FREQUENCY * FREQUENCY;
    let ends = [
        ("value", End::DIRICHLET, 4.0 * (gap.sqrt() / FREQUENCY).atan()),
        ("slope", End::NEUMANN, 2.0 * gap),
    ];
    let mut plots = Vec::new();
    for (name, end, estimate) in ends {
        let grid =
            Grid::new([512], [80.0])?.with_boundaries([Boundary::Ends(end, End::NEUMANN)])?;
        let amplitude = move |t: f64| estimate * t / RISE;
        let equation = KleinGordon::new(grid, SineGordon)
            .with_drive(Side::First, move |t| amplitude(t) * (FREQUENCY * t).sin())
            .with_sponge(&grid.absorbing_layer_at(30.0, 1.0, [[false, true]])?);
        let rest = grid.sample(|_| 0.0_f64);
        let mut solver = Solver::new(equation, WarpedGauss, 0.1, &rest, &rest)?;

        let (mut energies, mut threshold) = (Vec::new(), f64::NAN);
        for time in solver.times(10.0, 1.15 * RISE)? {
            if threshold.is_nan() {
                let arrival =
                    solver.advance_until(time, |solver| Ok(solver.at([20.0])?.0.abs() - 0.3))?;
                threshold = arrival.map_or(f64::NAN, amplitude);
            }
            solver.advance_to(time)?;
            energies.push((amplitude(time), solver.energy()?));
        }
        println!(
            "a driven {name}: energy passes from the amplitude {threshold:.3}; the estimate is {estimate:.3}"
        );
        plots.push(
            Plot::new(&format!("amplitude of the {name}"), "energy in the box")
                .with(Curve::new("computed", energies))
                .with(Curve::new("estimate", [(estimate, 0.0), (estimate, 20.0)])),
        );
    }
    Figure::new(&format!("Supratransmission at Ω = {FREQUENCY}"), plots).save(PICTURE)?;
    println!("wrote {PICTURE}");
    Ok(())
}

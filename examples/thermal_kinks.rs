//! φ⁴ in a heat bath. Kinks are born in pairs, wander and annihilate, and their density follows theory.
//!
//! Run it with `cargo run --release --example thermal_kinks`.

use std::f64::consts::{PI, SQRT_2};

use indicatif::ProgressIterator;
use roughwave::plot;
use roughwave::prelude::*;

const TEMPERATURE: f64 = 0.18;
const POINTS: usize = 4096;
const SPACING: f64 = 0.25;
/// The field's correlation is taken over so many cells. Both are beyond a kink's width.
const GAPS: [usize; 2] = [20, 80];
const PICTURE: &str = "figures/thermal_kinks.svg";

fn main() -> roughwave::Result<()> {
    let grid = Grid::new([POINTS], [POINTS as f64 * SPACING])?;
    let equation = KleinGordon::new(grid, Phi4).with_damping(0.3).with_bath(TEMPERATURE, 1);
    let (u0, v0) = roughwave::data::thermal(&grid, SQRT_2, TEMPERATURE, 1)?;
    let mut solver = Solver::new(equation, WarpedGauss, 0.125, &(u0 + 1.0), &v0)?;
    let (t, u) = solver.sample(solver.times(1.0, 500.0)?, |solver| Ok(solver.u()))?;
    plot::space_time(&grid, &t, &u)?
        .title("Thermal kinks in φ⁴")
        .x_range(0.0..256.0)
        .save(PICTURE)?;

    solver.advance_to(2000.0)?;
    let mut correlations = [0.0; 2];
    for time in solver.times(25.0, 60_000.0)?.progress() {
        solver.advance_to(time)?;
        let u = solver.u();
        for (sum, gap) in correlations.iter_mut().zip(GAPS) {
            *sum += (0..POINTS).map(|at| u[at] * u[(at + gap) % POINTS]).sum::<f64>();
        }
    }
    // Kinks at the density n make the correlation fall as e^(−2nx).
    let density =
        (correlations[0] / correlations[1]).ln() / (2.0 * SPACING * (GAPS[1] - GAPS[0]) as f64);
    // A dilute gas of kinks with the energy 2√2/3, and two corrections. The waves that are too short for the
    // grid would have made a kink lighter.
    let barrier = 2.0 * SQRT_2 / 3.0 / TEMPERATURE + 3.0 * SQRT_2 * SPACING / (PI * PI);
    let corrections = 1.0 - 71.0 / 72.0 / barrier - 6299.0 / 10368.0 / (barrier * barrier);
    let theory = (12.0 * barrier / PI).sqrt() * (-barrier).exp() * corrections;
    println!("{density:.4} kinks a unit of length; theory gives {theory:.4}\nwrote {PICTURE}");
    Ok(())
}

//! A fluxon in a ring-shaped Josephson junction: u_tt + γu_t − u_xx = −sin u − β. The bias β is
//! raised step by step, and the fluxon's steady speed is set beside McLaughlin and Scott's formula.
//!
//! Run it with `cargo run --release --example junction`.

use std::f64::consts::{PI, TAU};

use roughwave::nonlinearity::sin;
use roughwave::plot::{self, Curve, Figure, Plot};
use roughwave::prelude::*;

const DAMPING: f64 = 0.1;
const LENGTH: f64 = 40.0;
/// The time that the fluxon gets to settle at each bias.
const PAUSE: f64 = 300.0;
const PICTURE: &str = "figures/junction.svg";

/// The speed at which the bias supplies what the damping takes, to first order in both.
fn power_balance(bias: f64) -> f64 {
    (4.0 * DAMPING / (PI * bias)).hypot(1.0).recip()
}

fn main() -> roughwave::Result<()> {
    let grid = Grid::new([512], [LENGTH])?.centred().with_boundaries([Boundary::Jump(TAU)])?;
    let force = Force::in_space(|u: f64, at| -sin(u) - at.parameter(0));
    let equation = KleinGordon::new(grid, force).with_damping(DAMPING).with_parameters(&[0.0]);
    let (u0, v0) = (grid.sample(|[x]| 4.0 * x.exp().atan()), grid.sample(|_| 0.0));
    let mut solver = Solver::new(equation, WarpedGauss, 0.05, &u0, &v0)?;

    let mut speeds = Vec::new();
    for bias in (1..=20).map(|step| 0.025 * f64::from(step)) {
        solver.set_parameters(&[bias])?;
        solver.advance_to(solver.time() + PAUSE)?;
        // Each time round the ring, the fluxon lowers u by 2π everywhere.
        let speed = -LENGTH * solver.statistics()?[0].mean_v / TAU;
        println!("bias {bias:.3}: speed {speed:.6}, by the formula {:.6}", power_balance(bias));
        speeds.push((bias, speed));
    }

    let formula =
        (0..=100).map(|step| 0.005 * f64::from(step)).map(|bias| (bias, power_balance(bias)));
    let curve = Plot::new("bias β", "speed").with(Curve::new("McLaughlin and Scott", formula));
    let plots = [
        curve.with(Curve::scatter("computed", speeds)),
        plot::field(&grid, &-solver.v())?.title("the last voltage pulse").value_label("−u_t"),
    ];
    Figure::new(&format!("A fluxon in a Josephson junction with γ = {DAMPING}"), plots)
        .save(PICTURE)?;
    println!("wrote {PICTURE}");
    Ok(())
}

//! Your own force from closures: the double sine-Gordon equation, f = −sin u − η sin 2u. The energy
//! error falls as τ⁴, and a wrong derivative is refused before the first step.
//!
//! Run it with `cargo run --release --example custom_force`.

// Unlike `f64::sin` and `f64::cos`, these let the compiler vectorise the loop over the grid.
use roughwave::nonlinearity::{cos, sin};
use roughwave::prelude::*;
use roughwave::study::Problem;

const ETA: f64 = 0.3;

fn main() -> roughwave::Result<()> {
    // Every scheme needs f. LRI2 needs f′(u)a as well, and only the energy needs the potential.
    let force = Force::new(|u: f64| -sin(u) - ETA * sin(2.0 * u))
        .with_derivative(|u, a| -(cos(u) + 2.0 * ETA * cos(2.0 * u)) * a)
        .with_potential(|u| 1.0 - cos(u) + ETA / 2.0 * (1.0 - cos(2.0 * u)));

    let grid = Grid::new([512], [60.0])?.centred();
    let (u0, v0) = (grid.sample(|_| 0.0), grid.sample(|[x]| 3.0 / x.cosh()));
    let problem = Problem::new(KleinGordon::new(grid, force), &u0, &v0)?;
    for tau in [0.2, 0.1, 0.05, 0.025] {
        let error = problem.energy_history(WarpedGauss, tau, 100.0, 1)?.largest_error();
        println!("τ = {tau}: largest relative energy error to t = 100 is {error:.2e}");
    }

    let wrong_sign = Force::new(|u: f64| -sin(u)).with_derivative(|u, a| cos(u) * a);
    if let Err(refusal) = Solver::new(KleinGordon::new(grid, wrong_sign), Lri2, 0.02, &u0, &v0) {
        println!("with a wrong sign in f′: {refusal}");
    }
    Ok(())
}

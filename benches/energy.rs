//! The largest relative energy error over 10⁶ steps at τ = 0.1: `cargo bench --bench energy`.

#[path = "../tests/suite/problems.rs"]
mod problems;

use std::f64::consts::TAU;

use problems::{breather, kinks, on_rough_data};
use roughwave::data::{gaussian_field, rough};
use roughwave::prelude::*;
use roughwave::study::Problem;
use roughwave::{Result, Value};

/// Prints the error of each of `schemes`, with the energy taken at every 37th step.
fn report<V: Value, const D: usize>(
    name: &str,
    problem: &Problem<V, D>,
    schemes: &[(Scheme, f64)],
    end: f64,
) -> Result<()> {
    for (scheme, tau) in schemes {
        let error = problem.energy_history(scheme.clone(), *tau, end, 37)?.largest_error();
        println!("{name:22} {scheme:26} tau {tau:.3} error {error:.1e}");
    }
    Ok(())
}

/// `WarpedGauss`, and Strang splitting with as many FFTs.
fn splittings(tau: f64) -> [(Scheme, f64); 2] {
    [(WarpedGauss.into(), tau), (Strang.into(), tau / 2.0)]
}

fn main() -> Result<()> {
    let filtered =
        [Scheme::from(Symmetrize::new(Lri2).filtered()), Symmetrize::new(Lri3).filtered().into()];
    let all = [splittings(0.1), filtered.map(|scheme| (scheme, 0.1))].concat();
    report("breather", &breather()?, &all, 1e5)?;
    report("kinks", &kinks()?, &all, 1e5)?;
    report("sin u, rough / 10", &on_rough_data(Sine, 1.5, 1, 0.1)?, &all, 1e5)?;
    report("-sin u, rough x 3", &on_rough_data(SineGordon, 1.5, 1, 3.0)?, &all, 1e5)?;
    let strong = Polynomial::new([0.0, -1.0, 0.0, -1.0]);
    report("-u - u^3, rough x 3", &on_rough_data(strong, 1.5, 1, 3.0)?, &all, 1e5)?;

    let grid = Grid::new([64], [TAU])?;
    let (u, v) = rough(&grid, 1.5, 1)?;
    let coupled = Force::new(|[p, q]: [f64; 2]| [-p * q * q, -p * p * q])
        .with_potential(|[p, q]| (p * q).powi(2) / 2.0);
    let pair = roughwave::ndarray::Zip::from(&u).and(&v).map_collect(|&u, &v| [u, v]);
    let equation = KleinGordon::new(grid, coupled).with_mass(1.0);
    let problem = Problem::new(equation, &pair, &grid.sample(|_| [0.0; 2]))?;
    report("V = p^2 q^2 / 2", &problem, &splittings(0.1), 1e5)?;
    let equation = KleinGordon::new(grid, strong).with_dealiasing(Dealiasing::TwoThirds);
    report("two-thirds rule", &Problem::new(equation, &u, &v)?, &splittings(0.1), 1e5)?;
    let [u, v] = [u, v].map(|field| field.mapv(|value| value as f32));
    report("f32", &Problem::new(KleinGordon::new(grid, strong), &u, &v)?, &splittings(0.1), 1e5)?;

    // The same energy in every mode, over 10⁵ steps.
    let grid = Grid::new([32; 2], [32.0; 2])?;
    let u = gaussian_field(&grid, |[x, y]| 0.2 / (1.0 + x * x + y * y), 1)?;
    let equation = KleinGordon::new(grid, Cubic::new(-1.0)).with_mass(1.0);
    let problem = Problem::new(equation, &u, &gaussian_field(&grid, |_| 0.2, 2)?)?;
    for phase in [1.5, 2.3, 3.0] {
        let tau = phase / (1.0 + TAU * TAU / 2.0).sqrt();
        report(&format!("thermal, phase {phase}"), &problem, &splittings(tau), 1e5 * tau)?;
    }
    Ok(())
}

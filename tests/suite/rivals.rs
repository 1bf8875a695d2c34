//! The schemes that the paper compares with: published errors, and stability bounds.

use std::f64::consts::PI;

use roughwave::prelude::*;
use roughwave::{Error, Result};

use crate::common::*;

/// Cai and Zhou, "Uniformly accurate nested Picard iterative integrators for the Klein-Gordon
/// equation in the nonrelativistic regime", Table 6 at ε = 1. Its τ are 0.2, 0.05 and so on.
fn meets_table_6(scheme: impl Into<Scheme>, points: usize, errors: &[f64]) -> Result<()> {
    let (grid, scheme) = (Grid::new([points], [64.0])?, scheme.into());
    let data = (
        grid.sample(|[x]| 1.5 * (x - 32.0).sin() / ((x - 32.0).powi(2) / 2.0).cosh()),
        grid.sample(|[x]| 2.0 * (-(x - 32.0).powi(2)).exp() / PI.sqrt()),
    );
    let equation = KleinGordon::new(grid, Cubic::new(1.0)).with_mass(1.0);
    let reference = solve(equation.clone(), Lawson4, 5e-4, &data, 1.0)?.u();
    for (&expected, j) in errors.iter().zip(0..) {
        let u = solve(equation.clone(), scheme.clone(), 0.2 / 4_f64.powi(j), &data, 1.0)?.u();
        let error = grid.norm(&(u - &reference), 0.0)?;
        approx::assert_relative_eq!(error, expected, max_relative = 0.01);
    }
    Ok(())
}

#[test]
fn strang_and_gautschi_reproduce_published_rows() -> Result<()> {
    meets_table_6(Strang, 1024, &[9.70e-3, 6.12e-4, 3.83e-5, 2.39e-6, 1.50e-7, 9.35e-9])?;
    // On more points, τ = 0.2 is beyond the stability bound.
    meets_table_6(Stoermer::new(ExponentialEuler), 300, &[8.40e-3, 5.26e-4, 3.29e-5])
}

/// The errors are those of an independent NumPy program.
#[test]
fn stoermers_form_of_the_low_regularity_schemes_has_the_known_errors() -> Result<()> {
    meets_table_6(Stoermer::new(Lri2), 1024, &[3.9125e-3, 2.4228e-4, 1.5135e-5])?;
    meets_table_6(Stoermer::new(Lri3), 1024, &[7.303e-5, 2.933e-7, 1.148e-9])
}

#[test]
fn verlet_with_the_stencils_dispersion_is_the_finite_difference_scheme() -> Result<()> {
    let (grid, tau) = (Grid::new([24], [12.0])?, 0.3);
    let data = noise(&grid, 1);
    let equation =
        KleinGordon::new(grid, SineGordon).with_dispersion(|[k]| (4.0 * (k / 4.0).sin()).powi(2));
    let (mut u, mut v) = data.clone();
    for _ in 0..10 {
        for drift in [tau, 0.0] {
            for j in 0..24 {
                let curvature = 4.0 * (u[(j + 1) % 24] - 2.0 * u[j] + u[(j + 23) % 24]);
                v[j] += tau / 2.0 * (curvature - u[j].sin());
            }
            u.scaled_add(drift, &v);
        }
    }
    assert_close(&fields(&solve(equation, Verlet, tau, &data, 3.0)?), &(u, v), 1e-12, "FDTD");
    Ok(())
}

#[test]
fn a_step_beyond_a_stability_bound_is_refused() -> Result<()> {
    // The largest ω² is 8², and f′ is −6².
    let (grid, f) = (torus([16]), Polynomial::new([0.0, -36.0]));
    for (scheme, limit) in
        [(Scheme::from(Verlet), 0.2), (Stoermer::new(ExponentialEuler).into(), PI / 10.0)]
    {
        let run = |tau| solve(KleinGordon::new(grid, f), scheme.clone(), tau, &smooth(&grid), 0.0);
        run(0.99 * limit)?;
        for tau in [1.01 * limit, -1.01 * limit] {
            let Err(Error::UnstableStep { bound, .. }) = run(tau) else { panic!("{scheme}") };
            approx::assert_relative_eq!(bound, limit, max_relative = 1e-12);
        }
    }
    let diverging = solve(KleinGordon::new(grid, f), Stoermer::new(Lri1), 0.1, &smooth(&grid), 0.0);
    assert!(matches!(diverging, Err(Error::Unsupported { .. })));
    Ok(())
}

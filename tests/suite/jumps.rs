//! Discontinuous data, the race of the two splittings, and sponges on rough data.

use std::f64::consts::{PI, TAU};

use roughwave::data::gaussian_rough;
use roughwave::ndarray::Array1;
use roughwave::nonlinearity::Text;
use roughwave::prelude::*;
use roughwave::{Fields, Result};

use crate::common::*;

/// Two plateaus under f = 40 sin u.
fn plateaus(points: usize) -> Result<(KleinGordon<f64, 1>, Fields<f64, 1>)> {
    let grid = Grid::new([points], [1.0])?;
    let u0 = grid.sample(|[x]| match x {
        0.3..0.425 => 5.0,
        0.575..0.7 => 2.5,
        _ => 0.0,
    });
    Ok((KleinGordon::from_text(grid, &Text::force("40*sin(u)"))?, (u0, grid.sample(|_| 0.0))))
}

/// The relative error in Hˢ × Hˢ⁻¹.
fn error(found: &Solver<f64, 1>, exact: &Solver<f64, 1>, s: f64) -> Result<f64> {
    let grid = exact.equation().grid();
    let norm = |u: Array1<f64>, v: Array1<f64>| {
        Ok::<_, roughwave::Error>(grid.norm(&u, s)?.hypot(grid.norm(&v, s - 1.0)?))
    };
    Ok(norm(found.u() - exact.u(), found.v() - exact.v())? / norm(exact.u(), exact.v())?)
}

#[test]
fn on_jumps_the_plain_splitting_is_far_better() -> Result<()> {
    let (equation, data) = plateaus(8192)?;
    let run =
        |scheme: Scheme, steps: f64| solve(equation.clone(), scheme, 0.25 / steps, &data, 0.25);
    let exact = run(Gauss.into(), 9001.0)?;
    // From an independent program in NumPy.
    for (steps, warped, plain) in [
        (17.0, 1.7e-2, 3.6e-4),
        (33.0, 8.5e-3, 5.8e-5),
        (65.0, 4.1e-3, 8.6e-6),
        (127.0, 1.9e-3, 2.0e-6),
        (128.0, 2.0e-3, 7.6e-5),
        (129.0, 1.8e-3, 7.4e-6),
        (257.0, 7.3e-4, 1.7e-6),
    ] {
        for (scheme, expected) in [(WarpedGauss.into(), warped), (Gauss.into(), plain)] {
            let found = error(&run(scheme, steps)?, &exact, 0.0)?;
            assert!(
                (found / expected - 1.0).abs() < 0.25,
                "{steps} steps: {found:e}, not {expected:e}"
            );
        }
    }
    let search = Solver::builder(equation, WarpedGauss, 0.25).norm(0.0);
    let [warped, raced] = [search.clone(), search.choose_splitting()]
        .map(|search| search.solve_to_tolerance(&data.0, &data.1, 0.25, 1e-4));
    let (warped, raced) = (warped?, raced?);
    assert!(error(&raced.solver, &exact, 0.0)?.max(error(&warped.solver, &exact, 0.0)?) < 1e-4);
    assert_eq!(raced.solver.scheme().to_string(), "Gauss");
    assert!(5 * raced.ffts < warped.ffts, "{} and {} FFTs", raced.ffts, warped.ffts);
    Ok(())
}

#[test]
fn a_loose_tolerance_holds_on_jumps() -> Result<()> {
    let (equation, data) = plateaus(1024)?;
    let exact = solve(equation.clone(), Gauss, 0.25 / 4001.0, &data, 0.25)?;
    let found = Solver::builder(equation, WarpedGauss, 0.25)
        .solve_to_tolerance(&data.0, &data.1, 0.25, 3e-3)?;
    assert!(error(&found.solver, &exact, 1.0)? < 3e-3);
    Ok(())
}

/// In a few steps the long waves converge fast, and hide the slow error of the jumps.
#[test]
fn a_few_steps_do_not_fool_the_estimate() -> Result<()> {
    for (points, edges, height, strength, end, tolerance) in
        [(1024, [214, 659], 1.947, 40.0, 0.12, 4.3e-4), (256, [45, 165], 4.804, -1.0, 0.19, 1.9e-3)]
    {
        let grid = Grid::new([points], [1.0])?.with_boundaries([Boundary::Neumann])?;
        let plateau = |x: f64, edge: u32| {
            f64::from((0.0..0.125).contains(&(x - f64::from(edge) / points as f64)))
        };
        let data = (
            grid.sample(|[x]| height * (plateau(x, edges[0]) + 0.5 * plateau(x, edges[1]))),
            grid.sample(|_| 0.0),
        );
        let equation = KleinGordon::new(grid, Force::new(move |u: f64| strength * u.sin()));
        let exact = solve(equation.clone(), Lawson4, end / 2000.0, &data, end)?;
        let found = Solver::builder(equation, WarpedGauss, end)
            .norm(0.0)
            .solve_to_tolerance(&data.0, &data.1, end, tolerance)?;
        assert!(error(&found.solver, &exact, 0.0)? < tolerance, "{points} points");
    }
    Ok(())
}

#[test]
fn at_a_given_step_the_race_follows_the_data_and_avoids_resonance() -> Result<()> {
    let (equation, jumps) = plateaus(8192)?;
    let random = gaussian_rough(equation.grid(), 1.0, 1)?;
    for (data, steps, winner) in
        [(&jumps, 65.0, "Gauss"), (&jumps, 128.0, "WarpedGauss"), (&random, 65.0, "WarpedGauss")]
    {
        let builder = Solver::builder(equation.clone(), Strang, 0.25 / steps).choose_splitting();
        assert_eq!(builder.start(&data.0, &data.1)?.scheme().to_string(), winner, "{steps} steps");
    }
    Ok(())
}

#[test]
fn a_sponge_on_rough_data_keeps_the_error_small() -> Result<()> {
    let grid = Grid::new([1024], [TAU])?;
    let (equation, data) = (
        KleinGordon::new(grid, Sine).with_sponge(&grid.absorbing_layer(1.5)?),
        gaussian_rough(&grid, 1.0, 1)?,
    );
    let exact = solve(equation.clone(), WarpedGauss, 1.0 / 4096.0, &data, 1.0)?;
    for steps in [16.0, 32.0, 64.0] {
        let found =
            error(&solve(equation.clone(), WarpedGauss, 1.0 / steps, &data, 1.0)?, &exact, 1.0)?;
        // One decay in mid-step, outside the warped frame, leaves 8e-2 even at 64 steps.
        assert!(found < 8e-2 / 20.0, "{steps} steps: {found:e}");
    }
    Ok(())
}

#[test]
fn a_packet_is_absorbed_at_any_step() -> Result<()> {
    let grid = Grid::new([1024], [120.0])?.centred();
    let packet = |[x]: [f64; 1]| (-x * x / 18.0).exp() * (6.0 * x).cos();
    let data = (grid.sample(packet), -grid.derivative(&grid.sample(packet), [1])?);
    let equation = KleinGordon::new(grid, Free).with_sponge(&grid.absorbing_layer(20.0)?);
    for scheme in [WarpedGauss.into(), Gauss.into(), Scheme::from(Strang)] {
        for tau in (1..=20).map(|count| 0.05 * f64::from(count)).chain([PI / 12.0, PI / 6.0]) {
            let left = solve(equation.clone(), scheme.clone(), tau, &data, 120.0)?.u();
            let largest = left.fold(0.0, |largest: f64, u| largest.max(u.abs()));
            assert!(largest < 2e-3, "{scheme} at {tau}: {largest:e}");
        }
    }
    Ok(())
}

#[test]
fn a_padded_sponge_leaves_the_middle_alone() -> Result<()> {
    let grid = Grid::new([256], [60.0])?.centred();
    let data = (grid.sample(|_| 0.0), grid.sample(|[x]| 3.2 / (0.8 * x).cosh()));
    let equation = KleinGordon::new(grid, SineGordon).with_sponge(&grid.absorbing_layer(3.0)?);
    let solver =
        solve(equation.with_dealiasing(Dealiasing::Padding(2.0)), WarpedGauss, 0.1, &data, 1e4)?;
    // The breather's energy is 16 · 0.8.
    assert!((solver.energy()? - 12.8).abs() < 1e-2, "{}", solver.energy()?);
    Ok(())
}

#[test]
fn the_grid_error_of_a_jump_has_order_one_half() -> Result<()> {
    let study = roughwave::study::refinement(
        Grid::new([16384], [1.0])?,
        [[128], [256], [512], [1024]],
        0.0,
        |grid| {
            let (equation, data) = plateaus(grid.shape()[0])?;
            solve(equation, Gauss, 0.01, &data, 0.01)
        },
    )?;
    assert!((study.order().abs() - 0.5).abs() < 0.2, "{study}");
    Ok(())
}

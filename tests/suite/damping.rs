//! Constant damping, and sponges.

use std::f64::consts::TAU;

use approx::{assert_abs_diff_eq, assert_relative_eq};
use roughwave::data::rough;
use roughwave::nonlinearity::Nonlinearity;
use roughwave::prelude::*;
use roughwave::study::Problem;
use roughwave::{Error, Fields, LinearFlow, Result};

use crate::common::*;

/// The values are from series with 120 digits.
#[test]
fn the_flow_is_right_at_and_far_beyond_critical_damping() -> Result<()> {
    let grid = torus([1]);
    let (one, zero) = (grid.sample(|_| 1.0), grid.sample(|_| 0.0));
    for (damping, row) in
        [(2.0, [0.7357588823429, 0.3678794411714]), (2000.0, [0.9995003747295, 4.997503123023e-4])]
    {
        let flow = LinearFlow::new(grid, 1.0)?.with_damping(damping)?;
        assert_relative_eq!(flow.propagate(1.0, &one, &zero)?.0[0], row[0], max_relative = 1e-12);
        assert_relative_eq!(flow.propagate(1.0, &zero, &one)?.0[0], row[1], max_relative = 1e-12);
    }
    Ok(())
}

/// With γ = 4, the modes 0 and 1 are overdamped, and mode 2 is critical.
#[test]
fn a_linear_equation_is_solved_exactly() -> Result<()> {
    let (grid, damping) = (torus([16]), 4.0);
    let data = noise(&grid, 1);
    let exact =
        LinearFlow::new(grid, 0.0)?.with_damping(damping)?.propagate(2.2, &data.0, &data.1)?;
    let plain = catalogue().into_iter().filter(|integrator| integrator.name() != "Gaussian");
    for scheme in plain.flat_map(forms) {
        let solver = solve(
            KleinGordon::new(grid, Free).with_damping(damping),
            scheme.clone(),
            0.5,
            &data,
            2.2,
        )?;
        assert_close(&fields(&solver), &exact, 1e-13, scheme);
    }
    Ok(())
}

fn waves(grid: &Grid<1>) -> Fields<f64, 1> {
    (grid.sample(|[x]| 1.0 + x.cos()), grid.sample(|[x]| (2.0 * x).sin()))
}

fn biased(bias: f64) -> impl Nonlinearity<f64> {
    Force::new(move |u: f64| -u.sin() - bias)
}

/// The values are those of an independent solver by dense collocation.
#[test]
fn damped_runs_have_the_known_values() -> Result<()> {
    let (grid, ring) = (torus([64]), torus([64]).with_boundaries([Boundary::Jump(TAU)])?);
    let plain = KleinGordon::new(grid, SineGordon);
    let sponge = grid.sample(|[x]| 2.0 * (x / 2.0).sin().powi(8));
    let cases = [
        (plain.clone().with_damping(0.5), waves(&grid), 0.005, -0.27837640689),
        (plain.clone().with_damping(2.0), waves(&grid), 0.005, 0.59122702973),
        (plain.with_sponge(&sponge), waves(&grid), 2e-5, -0.80274983367),
        (
            KleinGordon::new(ring, biased(0.1)).with_damping(0.1),
            (ring.sample(|[x]| x), ring.sample(|_| 0.0)),
            0.005,
            -0.06794582916,
        ),
    ];
    for (equation, data, tau, expected) in cases {
        assert_abs_diff_eq!(
            solve(equation, WarpedGauss, tau, &data, 2.0)?.at([1.0])?.0,
            expected,
            epsilon = 3e-10
        );
    }
    Ok(())
}

/// The speed is that of the travelling wave, by Newton's method.
#[test]
fn a_fluxon_reaches_its_speed() -> Result<()> {
    let grid = Grid::new([256], [40.0])?.centred().with_boundaries([Boundary::Jump(TAU)])?;
    let data = (grid.sample(|[x]| 4.0 * x.exp().atan() - 0.1_f64.asin()), grid.sample(|_| 0.0));
    let solver = solve(
        KleinGordon::new(grid, biased(0.1)).with_damping(0.1),
        WarpedGauss,
        0.05,
        &data,
        400.0,
    )?;
    assert_abs_diff_eq!(
        -40.0 * solver.statistics()?[0].mean_v / TAU,
        0.61825320081,
        epsilon = 1e-7
    );
    Ok(())
}

#[test]
fn every_scheme_keeps_its_order_and_its_ffts() -> Result<()> {
    let grid = torus([16]);
    let (u0, v0) = smooth(&grid);
    let driven = Force::in_time(|u: f64, at| -(u + at.time()).sin())
        .with_derivative(|u, a, at| -(u + at.time()).cos() * a)
        .with_second_derivative(|u, a, b, at| (u + at.time()).sin() * a * b)
        .with_time_derivative(|u, at| -(u + at.time()).cos())
        .with_mixed_derivative(|u, a, at| (u + at.time()).sin() * a)
        .with_second_time_derivative(|u, at| (u + at.time()).sin());
    for plain in [KleinGordon::new(grid, SineGordon), KleinGordon::new(grid, driven)] {
        let damped = plain.clone().with_damping(1.5);
        let accuracy = Problem::new(damped.clone(), &u0, &v0)?.against_reference(
            1.0,
            Lawson4,
            1.0 / 1024.0,
        )?;
        for scheme in every_scheme().chain([
            Verlet.into(),
            Stoermer::new(Lri2).into(),
            Stoermer::new(Lri3).into(),
        ]) {
            assert_order(
                &accuracy.convergence(scheme.clone(), halvings(4..=6))?,
                scheme.order().into(),
            );
        }
        for integrator in
            catalogue().into_iter().filter(|integrator| integrator.name() != "Gaussian")
        {
            let ffts = |equation: &KleinGordon<f64, 1>| {
                solve(equation.clone(), integrator.clone(), 0.1, &smooth(&grid), 1.0)
                    .map(|solver| solver.fft_count())
            };
            assert_eq!(ffts(&damped)?, ffts(&plain)?, "{}", integrator.name());
        }
    }
    Ok(())
}

#[test]
fn a_sponge_has_order_two_beside_damping() -> Result<()> {
    let grid = torus([16]);
    let (u0, v0) = smooth(&grid);
    let equation = KleinGordon::new(grid, SineGordon)
        .with_damping(0.5)
        .with_sponge(&grid.sample(|[x]| 1.0 + x.cos()));
    let accuracy =
        Problem::new(equation.clone(), &u0, &v0)?.against_reference(1.0, Lawson4, 1.0 / 2048.0)?;
    for integrator in catalogue() {
        assert_order(
            &accuracy.convergence(integrator.clone(), halvings(5..=7))?,
            integrator.order().min(2).into(),
        );
    }
    // A uniform sponge is a constant damping.
    let [split, exact] = [
        equation.clone().with_sponge(&grid.sample(|_| 0.7)),
        KleinGordon::new(grid, SineGordon).with_damping(1.2),
    ]
    .map(|equation| fields(&solve(equation, WarpedGauss, 0.001, &smooth(&grid), 1.0).unwrap()));
    assert_close(&split, &exact, 1e-6, "uniform");
    Ok(())
}

/// The orders are those of independent NumPy programs on another draw.
#[test]
fn rough_data_has_the_known_orders() -> Result<()> {
    let grid = torus([1024]);
    let (plain, data) = (KleinGordon::new(grid, SineGordon), rough(&grid, 1.0, 1)?);
    assert_rough_orders(plain.clone().with_damping(0.5), &data, [1.6, 2.0, 2.4])?;
    assert_rough_orders(plain.with_sponge(&grid.sample(|[x]| 1.0 + x.cos())), &data, [0.9; 3])
}

#[test]
fn a_layer_absorbs_a_packet_and_any_strength_is_stable() -> Result<()> {
    let grid = Grid::new([512], [80.0])?.centred().with_boundaries([Boundary::Neumann])?;
    let packet = grid.sample(|[x]| 0.01 * (-x * x / 16.0).exp() * (5.0 * x).cos());
    let (layer, data) = (grid.absorbing_layer(10.0)?, (packet, grid.sample(|_| 0.0)));
    let left = |strength: f64, scheme: Scheme| -> Result<f64> {
        let mut solver = solve(
            KleinGordon::new(grid, SineGordon).with_sponge(&(strength * &layer)),
            scheme,
            0.1,
            &data,
            0.0,
        )?;
        let energy = solver.energy()?;
        solver.advance_to(80.0)?;
        Ok(solver.energy()? / energy)
    };
    // The amplitude falls by e⁻⁸, and the energy by its square, 1.1e-7.
    assert!((3e-8..3e-7).contains(&left(1.0, WarpedGauss.into())?));
    for scheme in [Scheme::from(Strang), Lri2.into(), WarpedGauss.into()] {
        assert!(left(1e12, scheme)? < 1.0);
    }
    Ok(())
}

#[test]
fn what_would_be_unstable_is_refused() -> Result<()> {
    let grid = torus([16]);
    let plain = KleinGordon::new(grid, SineGordon);
    let sponged = plain.clone().with_sponge(&grid.absorbing_layer(1.0)?);
    let start = |equation: &KleinGordon<f64, 1>, scheme: Scheme, tau| {
        solve(equation.clone(), scheme, tau, &smooth(&grid), 0.0)
    };
    for scheme in forms(catalogue().remove(1)).into_iter().skip(1) {
        assert!(matches!(start(&sponged, scheme, 0.1), Err(Error::Unsupported { .. })));
    }
    assert!(matches!(start(&sponged, Lri2.into(), -0.1), Err(Error::Unsupported { .. })));
    assert!(matches!(start(&sponged, Lri2.into(), 0.1)?.reverse(), Err(Error::Unsupported { .. })));
    let negative = plain.clone().with_sponge(&grid.sample(|[x]| x.cos()));
    for equation in [plain.clone().with_damping(-1.0), plain.with_damping(21.0), negative] {
        assert!(matches!(start(&equation, Lri2.into(), 0.1), Err(Error::InvalidParameter { .. })));
    }
    Ok(())
}

#[test]
fn verlet_is_refused_a_sponge() {
    let (grid, zero) = (torus([8]), torus([8]).sample(|_| 0.0));
    let equation = KleinGordon::new(grid, Free).with_sponge(&grid.sample(|_| 1.0));
    assert!(matches!(
        Solver::new(equation, Verlet, 0.1, &zero, &zero),
        Err(Error::Unsupported { .. })
    ));
}

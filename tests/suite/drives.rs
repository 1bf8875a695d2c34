//! Ends whose value or slope changes in time.

use roughwave::ndarray::Array1;
use roughwave::nonlinearity::Text;
use roughwave::prelude::*;
use roughwave::study::Problem;
use roughwave::{End, Fields, Result, Side};

use crate::common::*;

/// u, u_t and u_x of the sine-Gordon breather with the frequency 0.6.
fn breather(x: f64, t: f64) -> [f64; 3] {
    let height = 4.0 / 3.0 / (0.8 * x).cosh();
    let ratio = height * (0.6 * t).sin();
    let slope = 4.0 / (1.0 + ratio * ratio);
    [
        4.0 * ratio.atan(),
        slope * 0.6 * height * (0.6 * t).cos(),
        -slope * 0.8 * (0.8 * x).tanh() * ratio,
    ]
}

fn breather_on(grid: &Grid<1>, t: f64) -> Fields<f64, 1> {
    (grid.sample(|[x]| breather(x, t)[0]), grid.sample(|[x]| breather(x, t)[1]))
}

/// What an `end` at x must be driven with.
fn breather_drive(end: End, x: f64) -> impl Fn(f64) -> f64 {
    move |t| match end {
        End::Value(fixed) => breather(x, t)[0] - fixed,
        End::Slope(fixed) => breather(x, t)[2] - fixed,
        _ => unreachable!(),
    }
}

/// Its left half, cut off at x = −2.
fn half_breather(points: usize, end: End) -> Result<KleinGordon<f64, 1>> {
    let grid = Grid::new([points], [2.0])?
        .with_origin([-2.0])?
        .with_boundaries([Boundary::Ends(end, End::NEUMANN)])?;
    Ok(KleinGordon::new(grid, SineGordon).with_drive(Side::First, breather_drive(end, -2.0)))
}

fn error(equation: &KleinGordon<f64, 1>, scheme: impl Into<Scheme>, steps: u32) -> Result<f64> {
    let grid = equation.grid();
    let solver =
        solve(equation.clone(), scheme, 5.0 / f64::from(steps), &breather_on(grid, 0.0), 5.0)?;
    Ok(gap(&solver.u(), &breather_on(grid, 5.0).0))
}

#[test]
fn the_driven_breather_has_order_four() -> Result<()> {
    let equation = half_breather(512, End::DIRICHLET)?;
    let errors = [25, 50, 100, 200, 400].map(|steps| error(&equation, WarpedGauss, steps).unwrap());
    assert!(
        errors.windows(2).all(|pair| pair[0] > 13.0 * pair[1]) && errors[4] < 1e-8,
        "{errors:?}"
    );
    // Round-off in the drive's derivatives must not grow as the step shrinks.
    assert!(error(&half_breather(256, End::DIRICHLET)?, WarpedGauss, 100_000)? < 3e-8);

    let [coarse, fine] = [64, 256].map(|points| {
        error(&half_breather(points, End::NEUMANN).unwrap(), WarpedGauss, 400).unwrap()
    });
    assert!(fine < 2e-5 && coarse > 12.0 * fine, "a slope has order 2 in h: {coarse}, {fine}");
    Ok(())
}

#[test]
fn every_one_step_scheme_converges_with_a_drive() -> Result<()> {
    let equation = half_breather(128, End::Value(0.5))?;
    for integrator in catalogue() {
        let implicit = Scheme::from(ImplicitMidpoint::new(integrator.clone()));
        for scheme in [integrator.into(), implicit] {
            let [coarse, fine] =
                [50, 100].map(|steps| error(&equation, scheme.clone(), steps).unwrap());
            let order = (coarse / fine).log2();
            assert!(order > f64::from(scheme.order()) - 0.6, "{scheme}: {coarse}, {fine}");
        }
    }
    Ok(())
}

#[test]
fn both_ends_are_driven_and_observed() -> Result<()> {
    let kinds = [End::DIRICHLET, End::Value(1.0), End::NEUMANN, End::Slope(-0.5)];
    for (first, last) in kinds.into_iter().flat_map(|first| kinds.map(|last| (first, last))) {
        let grid = Grid::new([256], [3.0])?
            .with_origin([-2.0])?
            .with_boundaries([Boundary::Ends(first, last)])?;
        let equation = KleinGordon::new(grid, SineGordon)
            .with_drive(Side::First, breather_drive(first, -2.0))
            .with_drive(Side::Last, breather_drive(last, 1.0));
        // It ends between two steps.
        let solver = solve(equation, Gauss, 0.02, &breather_on(&grid, 0.0), 2.111)?;
        assert_close(&fields(&solver), &breather_on(&grid, 2.111), 5e-4, (first, last));

        let mean = |of: fn([f64; 3]) -> f64| {
            (0..3000)
                .map(|at| of(breather(-2.0 + 1e-3 * (f64::from(at) + 0.5), 2.111)))
                .sum::<f64>()
                * 1e-3
        };
        let ((u, v), [exact_u, exact_v, _]) = (solver.at([-1.999])?, breather(-1.999, 2.111));
        let gaps = [
            solver.energy()? - mean(|[u, v, slope]| (v * v + slope * slope) / 2.0 + 1.0 - u.cos()),
            solver.energy()? - solver.energy_density()?.sum() * grid.spacing()[0],
            solver.momentum()?[0] + mean(|[_, v, slope]| v * slope),
            u - exact_u,
            v - exact_v,
            solver.short_wave_share(),
        ];
        assert!(gaps.iter().all(|gap| gap.abs() < 5e-4), "{first} and {last}: {gaps:?}");
    }
    Ok(())
}

/// A force is made up so that u = sin(t + x).
#[test]
fn a_drive_works_with_the_other_features() -> Result<()> {
    let grid = Grid::new([128], [1.0])?.with_boundaries([Boundary::Dirichlet])?;
    let exact = |t: f64| (grid.sample(|[x]| (t + x).sin()), grid.sample(|[x]| (t + x).cos()));
    let text = Text::force("(0.3 + s*x^2)*cos(t + x) + 4*sin(t + x) + sin(t + x)^3 - u^3");
    for (sponge, dealiasing, scheme, allowed) in [
        (0.0, Dealiasing::None, Scheme::from(WarpedGauss), 1e-6),
        (0.0, Dealiasing::Padding(1.5), Gauss.into(), 1e-6),
        (0.0, Dealiasing::TwoThirds, Etdrk4.into(), 1e-5),
        (0.0, Dealiasing::None, Lri3.into(), 3e-5),
        (2.0, Dealiasing::None, WarpedGauss.into(), 1e-3),
        (2.0, Dealiasing::Padding(2.0), Lri2.into(), 3e-3),
    ] {
        let mut equation = KleinGordon::from_text(grid, &text.clone().with_parameter("s", sponge))?
            .with_mass(2.0)
            .with_damping(0.3)
            .with_bath(0.0, 1)
            .with_dealiasing(dealiasing)
            .with_drive(Side::First, f64::sin)
            .with_drive(Side::Last, |t| (t + 1.0).sin());
        if sponge > 0.0 {
            equation = equation.with_sponge(&grid.sample(|[x]| sponge * x * x));
        }
        let mut solver = Solver::builder(equation, scheme.clone(), 0.005)
            .shift(Shift::FromData)
            .start(&exact(0.0).0, &exact(0.0).1)?;
        solver.advance_to(0.5)?;
        solver.set_tau(0.004)?;
        solver.advance_to(1.5)?;
        assert_close(&fields(&solver), &exact(1.5), allowed, (sponge, dealiasing, scheme));
    }
    Ok(())
}

#[test]
fn a_drive_moves_the_real_part_of_each_field() -> Result<()> {
    // sin(2t) cos k(1 − x) / cos k solves the linear equation if k² = 4 − m².
    let grid =
        Grid::new([128], [1.0])?.with_boundaries([Boundary::Ends(End::DIRICHLET, End::NEUMANN)])?;
    let wave = |size: f32| {
        grid.sample(|[x]| {
            [4.0_f64, 1.75].map(|square| {
                Complex::from(
                    size * ((square.sqrt() * (1.0 - x)).cos() / square.sqrt().cos()) as f32,
                )
            })
        })
    };
    let equation = KleinGordon::new(grid, Free)
        .with_masses([0.0, 1.5])
        .with_drive(Side::First, |t| (2.0 * t).sin());
    let solver = solve(equation, WarpedGauss, 0.02, &(wave(0.0), wave(2.0)), 1.0)?;
    for (found, exact) in solver.u().iter().flatten().zip(wave(2.0_f32.sin()).iter().flatten()) {
        assert!((found - exact).norm() < 1e-4, "{found} for {exact}");
    }
    Ok(())
}

#[test]
fn a_driven_run_goes_on_as_if_nobody_had_looked() -> Result<()> {
    let equation = half_breather(64, End::DIRICHLET)?;
    let (grid, builder) = (*equation.grid(), Solver::builder(equation.clone(), WarpedGauss, 0.1));
    let data = breather_on(&grid, 0.0);
    let mut solver = builder.clone().start(&data.0, &data.1)?;
    solver.advance_to(1.0 + 1e-11)?;
    let zero = solver.advance_until(9.0, |solver| Ok(solver.at([0.0])?.0))?.unwrap();
    assert!((zero - std::f64::consts::PI / 0.6).abs() < 1e-4, "{zero}");
    #[cfg(feature = "checkpoint")]
    {
        let file = tempfile::NamedTempFile::new()?;
        solver.save(file.path())?;
        solver = builder.resume(file.path())?;
        for other in
            [KleinGordon::new(grid, SineGordon), equation.clone().with_drive(Side::First, f64::sin)]
        {
            assert_says(Solver::builder(other, WarpedGauss, 0.1).resume(file.path()), &["drive"]);
        }
    }
    solver.advance_to(7.0)?;
    assert_eq!(fields(&solver), fields(&solve(equation, WarpedGauss, 0.1, &data, 7.0)?));
    solver.reverse()?;
    solver.advance_to(0.0)?;
    assert_close(&fields(&solver), &data, 1e-9, "there and back");
    Ok(())
}

#[test]
fn tolerances_and_studies_see_the_drive() -> Result<()> {
    let equation = half_breather(256, End::DIRICHLET)?;
    let ((u0, v0), (u, v)) = (breather_on(equation.grid(), 0.0), breather_on(equation.grid(), 8.0));
    let found = roughwave::solve_to_tolerance(equation.clone(), &u0, &v0, 8.0, 1e-5)?;
    assert_close(&fields(&found.solver), &(u.clone(), v.clone()), 1e-5, "a tolerance");
    let accuracy = Problem::new(equation, &u0, &v0)?.against_exact(8.0, &u, &v)?;
    assert_order(&accuracy.convergence(Lri2, halvings(6..=8))?, 2.0);
    Ok(())
}

#[test]
fn a_drive_with_a_corner_or_a_jump_is_followed() -> Result<()> {
    let grid = Grid::new([512], [4.0])?.with_boundaries([Boundary::Dirichlet])?;
    let rest = (grid.sample(|_| 0.0), grid.sample(|_| 0.0));
    for start in (0..20).map(|place| 0.5 + 0.0005 * f64::from(place)) {
        for (steepness, allowed) in [(1.0, 2e-4), (1e9, 0.05)] {
            let drive = move |t: f64| (steepness * (t - start)).clamp(0.0, 1.0);
            let solver = solve(
                KleinGordon::new(grid, Free).with_drive(Side::First, drive),
                WarpedGauss,
                0.01,
                &rest,
                3.0,
            )?;
            let error =
                (solver.u() - grid.sample(|[x]| drive(3.0 - x))).pow2().mean().unwrap().sqrt();
            assert!(error < allowed, "{start} {steepness}: {error}");
        }
    }
    Ok(())
}

/// Geniet and Leon's estimates are 4 atan(√(1 − Ω²)/Ω) for a value and 2(1 − Ω²) for a slope.
#[test]
fn energy_passes_above_the_threshold_of_supratransmission() -> Result<()> {
    for (end, threshold) in [(End::DIRICHLET, 1.80), (End::NEUMANN, 0.38)] {
        let grid =
            Grid::new([256], [60.0])?.with_boundaries([Boundary::Ends(end, End::NEUMANN)])?;
        let rest: Array1<f64> = grid.sample(|_| 0.0);
        let passes = |amplitude: f64| -> Result<bool> {
            let equation = KleinGordon::new(grid, SineGordon)
                .with_drive(Side::First, move |t| amplitude * (t / 300.0).tanh() * (0.9 * t).sin())
                .with_sponge(&grid.absorbing_layer_at(25.0, 1.0, [[false, true]])?);
            let mut solver = Solver::new(equation, WarpedGauss, 0.2, &rest, &rest)?;
            Ok(solver.advance_until(1500.0, |solver| Ok(solver.u()[100].abs() - 0.1))?.is_some())
        };
        assert!(!passes(0.98 * threshold)? && passes(1.06 * threshold)?, "{end}");
    }
    Ok(())
}

#[test]
fn a_drive_that_cannot_work_is_refused() -> Result<()> {
    let (equation, ring) = (half_breather(16, End::DIRICHLET)?, torus([16]));
    let data = breather_on(&ring, 0.0);
    let run = |equation, scheme: Scheme| solve(equation, scheme, 0.1, &data, 1.0);
    assert_says(run(equation.clone(), Symmetrize::new(Lri2).into()), &["two-step", "WarpedGauss"]);
    assert_says(
        run(equation.clone().with_dispersion(|[k]| k.abs()), Gauss.into()),
        &["dispersion"],
    );
    assert_says(
        run(KleinGordon::new(ring, Sine).with_drive(Side::Last, f64::sin), Gauss.into()),
        &["walls"],
    );
    assert_says(
        run(equation.with_drive(Side::Last, |t| (0.5 - t).sqrt()), Gauss.into()),
        &["drive", "NaN"],
    );
    Ok(())
}

#[test]
fn a_drive_from_text_shares_parameters_by_name() -> Result<()> {
    use roughwave::dynamic::{Equation, RunBuilder};
    let grid = Grid::new([64], [1.0])?.with_boundaries([Boundary::Dirichlet])?;
    let force =
        KleinGordon::<f64, 1>::from_text(grid, &Text::force("g*u").with_parameter("g", 2.0))?;
    assert_says(
        Equation::from(force.clone()).with_text_drive(Side::First, "g*t", &[("g", 3.0)]),
        &["one name"],
    );
    let equation = Equation::from(force)
        .with_text_drive(Side::First, "sin(w*t)", &[("w", 2.0)])?
        .with_text_drive(Side::Last, "sin(w*t + 1)", &[("w", 2.0)])?;
    let wave =
        |t: f64, part: usize| grid.sample(|[x]| [(x + t).sin(), (x + t).cos()][part]).to_vec();
    let mut run = RunBuilder::new(equation, Gauss, 0.01).start(&wave(0.0, 0), &wave(0.0, 1))?;
    run.set_parameters(&[0.0, 1.0])?;
    run.advance_to(1.0)?;
    assert!(gap(&Array1::from(run.u()?), &Array1::from(wave(1.0, 0))) < 1e-6);
    Ok(())
}

//! Changing a run between steps. Each change must give what a new solver would.

use std::f64::consts::{SQRT_2, TAU};

use approx::assert_abs_diff_eq;
use roughwave::prelude::*;
use roughwave::{Error, Result};

use crate::common::*;

fn biased(grid: Grid<1>, bias: f64) -> KleinGordon<f64, 1> {
    let f = Force::in_space(|u: f64, at| at.parameter(0) - u.sin())
        .with_derivative(|u, a, _| -u.cos() * a);
    KleinGordon::new(grid, f).with_parameters(&[bias])
}

#[test]
fn nothing_goes_stale() -> Result<()> {
    let schemes = [
        Scheme::from(Strang),
        WarpedGauss.into(),
        Symmetrize::new(Lri2).into(),
        ImplicitMidpoint::new(Lri1).into(),
    ];
    for (boundary, pause) in
        [(Boundary::Periodic, 0.3), (Boundary::Periodic, 0.33), (Boundary::Dirichlet, 0.33)]
    {
        let grid = torus([16]).with_boundaries([boundary])?;
        for (scheme, change) in
            schemes.iter().flat_map(|scheme| (0..4).map(move |change| (scheme, change)))
        {
            let mut solver = solve(biased(grid, 0.1), scheme.clone(), 0.1, &smooth(&grid), pause)?;
            let ((mut u, mut v), mut bias, mut tau) = (fields(&solver), 0.1, 0.1);
            match change {
                0 => solver.set_parameters(&[-0.4]).map(|()| bias = -0.4)?,
                1 => solver.scale_fields(0.5, -2.0).map(|()| (u, v) = (0.5 * &u, -2.0 * &v))?,
                2 => solver.set_fields(&v, &u).map(|()| std::mem::swap(&mut u, &mut v))?,
                _ => solver.set_tau(0.07).map(|()| tau = 0.07)?,
            }
            let mut fresh = Solver::builder(biased(grid, bias), scheme.clone(), tau)
                .start_time(pause)
                .start(&u, &v)?;
            assert_eq!(solver.time(), pause);
            solver.advance_to(1.0).and(fresh.advance_to(1.0))?;
            assert_close(&fields(&solver), &fields(&fresh), 1e-12, (boundary, scheme, change));
        }
    }
    Ok(())
}

#[test]
fn a_refused_change_leaves_the_run_alone() -> Result<()> {
    let grid = torus([16]).with_boundaries([Boundary::Jump(TAU)])?;
    let mut solver = solve(biased(grid, 0.1), Symmetrize::new(Lri2), 0.1, &smooth(&grid), 0.35)?;
    let mut untouched = solver.clone();
    let refusals = [
        solver.set_parameters(&[1.0, 2.0]),
        solver.set_parameters(&[f64::NAN]),
        solver.scale_fields(2.0, 1.0),
        solver.scale_fields(1.0, 1e308),
        solver.set_tau(0.0),
    ];
    assert!(refusals.iter().all(|refusal| matches!(refusal, Err(Error::InvalidParameter { .. }))));
    let (sound, spoiled) = (grid.sample(|_| 1.0), grid.sample(|_| f64::NAN));
    assert!(matches!(solver.set_fields(&sound, &spoiled), Err(Error::NonFiniteData { .. })));
    solver.advance_to(1.0).and(untouched.advance_to(1.0))?;
    assert_eq!(fields(&solver), fields(&untouched));
    Ok(())
}

/// Friedmann's equation in conformal time to t = 1, as in the example `preheating`. It gives a and φ(0).
fn expand(
    potential: fn(f64) -> f64,
    force: fn(f64) -> f64,
    u0: fn(f64) -> f64,
    v0: f64,
) -> Result<[f64; 2]> {
    let (grid, tau) = (torus([32]), 2e-4);
    let f = Force::in_space(move |u: f64, at| at.parameter(0).powi(2) * force(u))
        .with_potential(move |u, at| at.parameter(0).powi(2) * potential(u));
    let data = (grid.sample(|[x]| u0(x)), grid.sample(|_| v0));
    let mut solver =
        solve(KleinGordon::new(grid, f).with_parameters(&[1.0]), WarpedGauss, tau, &data, 0.0)?;
    let (mut a, mut b) = (1.0, (solver.energy()? / TAU / 3.0).sqrt());
    let stretch = |solver: &mut Solver<f64, 1>, a: f64, b: f64| {
        solver.scale_fields(1.0, (a / (a + b * tau / 2.0)).powi(2)).map(|()| a + b * tau / 2.0)
    };
    let pull = |solver: &Solver<f64, 1>| {
        solver.energy_parts().map(|e| (2.0 * e.potential + e.gradient - e.kinetic) / TAU / 3.0)
    };
    for _ in 0..5000 {
        a = stretch(&mut solver, a, b)?;
        solver.set_parameters(&[a])?;
        b += tau / 2.0 * a * pull(&solver)?;
        solver.step()?;
        b += tau / 2.0 * a * pull(&solver)?;
        a = stretch(&mut solver, a, b)?;
    }
    Ok([a, solver.u()[0]])
}

#[test]
fn an_expanding_universe_has_the_known_values() -> Result<()> {
    let exact = expand(
        |u| 2.0 * (-SQRT_2 * u).exp(),
        |u| 2.0 * SQRT_2 * (-SQRT_2 * u).exp(),
        |_| 0.0,
        SQRT_2,
    )?;
    assert_abs_diff_eq!(&exact[..], &[1_f64.exp(), SQRT_2][..], epsilon = 2e-7);
    // From a Runge-Kutta method of order 8.
    let found = expand(
        |u| u * u / 2.0 + u.powi(4) / 4.0,
        |u| -u - u * u * u,
        |x| 1.0 + 0.5 * x.cos(),
        0.0,
    )?;
    assert_abs_diff_eq!(&found[..], &[1.87551362072, 0.04782346058][..], epsilon = 2e-7);
    Ok(())
}

#[test]
fn a_wrong_derivative_that_a_zero_hid_is_caught_at_the_change() -> Result<()> {
    let (grid, zero) = (torus([16]), torus([16]).sample(|_| 0.0));
    let f = Force::in_space(|u: f64, at| -u - at.parameter(0) * u.powi(3))
        .with_derivative(|_, a, _| -a);
    let (equation, (u0, v0)) = (KleinGordon::new(grid, f), smooth(&grid));
    let mut solver = Solver::new(equation.clone().with_parameters(&[0.0]), Lri2, 0.1, &u0, &v0)?;
    assert!(matches!(solver.set_parameters(&[1.0]), Err(Error::InconsistentTerm { .. })));
    assert_eq!(solver.equation().parameters(), [0.0]);
    let mut solver = Solver::new(equation.with_parameters(&[1.0]), Lri2, 0.1, &zero, &zero)?;
    assert!(matches!(solver.set_fields(&u0, &v0), Err(Error::InconsistentTerm { .. })));
    Ok(())
}

//! Accuracy on request, and the check of the grid. `benches/tolerance.rs` measures the cost.

use roughwave::data::{ExactSolution, gaussian_rough, rough};
use roughwave::ndarray::{Dim, Dimension};
use roughwave::prelude::*;
use roughwave::study::relative_error;
use roughwave::{Error, Fields, Result, solve_to_tolerance};

use crate::common::*;

fn meets_every_tolerance<const D: usize>(
    equation: KleinGordon<f64, D>,
    (u0, v0): Fields<f64, D>,
    end: f64,
) -> Result<()>
where
    Dim<[usize; D]>: Dimension,
{
    let (u, v) = fields(&solve(equation.clone(), Lawson4, 5e-4, &(u0.clone(), v0.clone()), end)?);
    for tolerance in [1e-3, 1e-5, 1e-7, 1e-9] {
        let solution = solve_to_tolerance(equation.clone(), &u0, &v0, end, tolerance)?;
        let (found_u, found_v) = fields(&solution.solver);
        let error = relative_error(equation.grid(), (&found_u, &found_v), (&u, &v))?;
        assert!(
            error <= tolerance && solution.error_estimate <= tolerance,
            "{error:e} {solution:?}"
        );
        assert_eq!((solution.solver.time(), solution.solver.tau()), (end, solution.tau));
    }
    Ok(())
}

#[test]
fn the_true_error_is_within_the_tolerance() -> Result<()> {
    let (line, square) = (torus([512]), torus([32, 24]));
    meets_every_tolerance(KleinGordon::new(line, Sine), rough(&line, 1.0, 1)?, 1.0)?;
    meets_every_tolerance(KleinGordon::new(line, Phi4), gaussian_rough(&line, 1.0, 2)?, 2.0)?;
    meets_every_tolerance(KleinGordon::new(square, SineGordon), smooth(&square), 3.0)?;
    meets_every_tolerance(KleinGordon::new(square, Sine), gaussian_rough(&square, 1.0, 3)?, 1.0)
}

#[test]
fn any_scheme_meets_a_tolerance_forwards_and_backwards() -> Result<()> {
    let breather = ExactSolution::breather(Grid::new([384], [60.0])?, 0.6)?;
    let (equation, (u0, v0)) = (breather.equation(), breather.at(0.0));
    let schemes = [Scheme::from(Lri1), Verlet.into(), Symmetrize::new(Lri2).into(), Etdrk4.into()];
    for (scheme, end) in schemes.into_iter().zip([2.0, -2.0, 2.0, -2.0]) {
        let builder = Solver::builder(equation.clone(), scheme, 1.0);
        let (u, v) = fields(&builder.solve_to_tolerance(&u0, &v0, end, 1e-3)?.solver);
        let exact = breather.at(end);
        assert!(relative_error(equation.grid(), (&u, &v), (&exact.0, &exact.1))? < 1e-3);
    }
    Ok(())
}

#[test]
fn round_off_chaos_and_blow_up_are_out_of_reach() -> Result<()> {
    let grid = torus([16]);
    let (u0, v0) = smooth(&grid);
    let attempt = |coupling: f64, size: f64, end: f64, tolerance: f64| {
        let equation = KleinGordon::new(grid, Cubic::new(coupling));
        solve_to_tolerance(equation, &(size * &u0), &v0, end, tolerance)
    };
    for outcome in [
        attempt(-1.0, 1.0, 1.0, 1e-16),
        attempt(-1.0, 4.0, 500.0, 1e-3),
        attempt(1.0, 3.0, 5.0, 1e-3),
    ] {
        assert!(matches!(outcome, Err(Error::ToleranceOutOfReach { .. })), "{outcome:?}");
    }
    for tolerance in [0.0, -1.0, 2.0, f64::NAN] {
        assert!(matches!(attempt(-1.0, 1.0, 1.0, tolerance), Err(Error::InvalidParameter { .. })));
    }
    Ok(())
}

#[test]
fn the_short_waves_share_exposes_a_lone_kink() -> Result<()> {
    let grid = Grid::new([384], [60.0])?;
    let share = |u0, v0| -> Result<f64> {
        Ok(solve(KleinGordon::new(grid, SineGordon), Strang, 0.1, &(u0, v0), 0.0)?
            .short_wave_share())
    };
    let zero = grid.sample(|_| 0.0);
    assert!(share(grid.sample(|[x]| 4.0 * (x - 30.0).exp().atan()), zero.clone())? > 0.3);
    let (u0, v0) = ExactSolution::kink_antikink(grid, 0.5)?.at(5.0);
    assert!(share(u0, v0)? < 1e-12);
    // Two waves whose energies are as 9 to 1. The top third begins above 128 waves.
    let wave = |count: f64, x: f64| (std::f64::consts::TAU * count * x / 60.0).sin();
    let v0 = grid.sample(|[x]| 3.0 * wave(128.0, x) + wave(129.0, x));
    approx::assert_relative_eq!(share(zero, v0)?, 0.1, max_relative = 1e-12);
    Ok(())
}

#[test]
fn a_short_pulse_is_not_stepped_over() -> Result<()> {
    let (grid, zero) = (torus([1]), torus([1]).sample(|_| 0.0));
    let pulse = Force::in_time(|_: f64, at| (-100.0 * (at.time() - 37.0).powi(2)).exp());
    let equation = KleinGordon::new(grid, pulse).with_mass(1.0);
    let solution = solve_to_tolerance(equation, &zero, &zero, 100.0, 1e-6)?;
    let amplitude = 0.1 * std::f64::consts::PI.sqrt() * (-1.0_f64 / 400.0).exp();
    approx::assert_relative_eq!(
        solution.solver.u()[0],
        amplitude * 63.0_f64.sin(),
        max_relative = 1e-6
    );
    Ok(())
}

#[test]
fn a_tolerance_holds_where_squares_would_underflow() -> Result<()> {
    // u_tt + u_t − u_xx = −u, so this wave decays as e^{−t/2}, to 1e-174, and turns at √7/2.
    let (grid, frequency) = (torus([4]), 1.75_f64.sqrt());
    let wave = grid.sample(|[x]| x.cos());
    let equation = KleinGordon::new(grid, Force::new(|u: f64| -u)).with_damping(1.0);
    let solution = solve_to_tolerance(equation, &wave, &(-0.5 * &wave), 800.0, 1e-6)?;
    let exact = (800.0 * frequency).cos() * &wave;
    assert!(gap(&(solution.solver.u() * 400_f64.exp()), &exact) < 1e-6, "{solution:?}");
    for size in [1e-200, 1e200] {
        let norm = grid.norm(&(size * &wave), 0.0)? / size;
        approx::assert_relative_eq!(norm, std::f64::consts::PI.sqrt(), max_relative = 1e-14);
    }
    Ok(())
}

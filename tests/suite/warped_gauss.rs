//! What is special to `WarpedGauss`. It also takes part in every test of the catalogue.

use roughwave::prelude::*;
use roughwave::study::Problem;
use roughwave::{Result, Value};

use crate::common::*;

/// The values are those of an independent NumPy program.
#[test]
fn it_has_the_known_values() -> Result<()> {
    let grid = torus([16]);
    let data =
        (grid.sample(|[x]| x.cos() + 0.5 * (7.0 * x).sin()), grid.sample(|[x]| (2.0 * x).sin()));
    let equation = KleinGordon::new(grid, SineGordon).with_mass(1.0);
    for (end, u, v) in
        [(0.5, 0.103082118592983, 1.119892768813035), (2.0, -0.723899983680286, -3.031271774038488)]
    {
        let solver = solve(equation.clone(), WarpedGauss, 0.5, &data, end)?;
        approx::assert_abs_diff_eq!(solver.u()[3], u, epsilon = 1e-14);
        approx::assert_abs_diff_eq!(solver.v()[3], v, epsilon = 1e-14);
    }
    Ok(())
}

fn ffts_of_a_step<V: Value>(equation: KleinGordon<V, 1>, shift: Shift, value: V) -> Result<u64> {
    let field = equation.grid().sample(|_| value);
    let builder = Solver::builder(equation, WarpedGauss, 0.1).shift(shift);
    let mut solver = builder.start(&field, &field)?;
    solver.step()?;
    let before = solver.fft_count();
    solver.step().map(|()| solver.fft_count() - before)
}

#[test]
fn only_dealiasing_adds_ffts() -> Result<()> {
    let (grid, none) = (torus([32]), Shift::None);
    let driven = Force::in_time(|u: f64, at| at.time().sin() - u * u * u);
    assert_eq!(ffts_of_a_step(KleinGordon::new(grid, driven), none, 0.5)?, 4);
    assert_eq!(ffts_of_a_step(KleinGordon::new(grid, Phi4), none, [0.5, 0.2, 0.1])?, 4);
    assert_eq!(ffts_of_a_step(KleinGordon::new(grid, Phi4), none, 0.5_f32)?, 4);
    assert_eq!(ffts_of_a_step(KleinGordon::new(grid, Phi4), Shift::Given(-2.0), 0.5)?, 4);
    let dealiased = KleinGordon::new(grid, Phi4).with_dealiasing(Dealiasing::TwoThirds);
    assert_eq!(ffts_of_a_step(dealiased, none, 0.5)?, 8);
    Ok(())
}

#[test]
fn it_keeps_its_order_with_a_drive_and_negative_squared_frequencies() -> Result<()> {
    let grid = torus([16]);
    let (u0, v0) = smooth(&grid);
    let driven = Force::in_time(|u: f64, at| (3.0 * at.time()).cos() * u - u * u * u);
    let problem = Problem::new(KleinGordon::new(grid, driven), &u0, &v0)?;
    for shift in [Shift::None, Shift::Given(-3.0), Shift::Given(2.0)] {
        let accuracy = problem.clone().with_shift(shift).against_reference(1.0, Lawson4, 1e-3)?;
        assert_order(&accuracy.convergence(WarpedGauss, halvings(3..=5))?, 4.0);
    }
    Ok(())
}

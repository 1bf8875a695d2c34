//! Runs that stop at a change of sign.

use std::f64::consts::PI;

use roughwave::Result;
use roughwave::prelude::*;

use crate::common::*;

const FREQUENCY: f64 = 0.6;

fn breather(scheme: impl Into<Scheme>, tau: f64) -> Result<Solver<f64, 1>> {
    let grid = Grid::new([512], [60.0])?.centred();
    let width = (1.0 - FREQUENCY * FREQUENCY).sqrt();
    let data = (grid.sample(|_| 0.0), grid.sample(|[x]| 4.0 * width / (width * x).cosh()));
    solve(KleinGordon::new(grid, SineGordon), scheme, tau, &data, tau)
}

fn centre(solver: &Solver<f64, 1>) -> Result<f64> {
    Ok(solver.at([0.0])?.0)
}

#[test]
fn the_zeros_of_a_breather_are_found_in_turn_in_either_direction() -> Result<()> {
    for sign in [1.0, -1.0] {
        let mut solver = breather(WarpedGauss, 0.02 * sign)?;
        for count in [1.0, 2.0] {
            let time = solver.advance_until(12.0 * sign, centre)?.unwrap();
            assert!((time - sign * count * PI / FREQUENCY).abs() < 1e-6, "{time}");
            assert!(solver.time() == time && centre(&solver)?.abs() < 1e-11);
        }
        assert_eq!(
            (solver.advance_until(12.0 * sign, centre)?, solver.time()),
            (None, 12.0 * sign)
        );
    }
    Ok(())
}

#[test]
fn a_run_goes_on_as_if_nobody_had_looked() -> Result<()> {
    for scheme in forms(std::sync::Arc::new(Lri2)) {
        let [mut watched, mut alone] = [breather(scheme.clone(), 0.05)?, breather(scheme, 0.05)?];
        assert!(watched.advance_until(6.0, centre)?.is_some());
        assert_eq!(
            watched
                .advance_until(6.0, |solver| Ok(solver.time() - 5.5))?
                .map(|t| (t * 1e9).round()),
            Some(5.5e9)
        );
        watched.advance_to(6.01)?;
        alone.advance_to(6.01)?;
        assert_eq!(fields(&watched), fields(&alone));
    }
    assert_says(breather(Gauss, 0.1)?.advance_until(1.0, |_| Ok(f64::NAN)), &["event", "finite"]);
    Ok(())
}

//! Runs that end in an error, and never in a wrong number.

use roughwave::prelude::*;
use roughwave::{Error, Result};

use crate::common::*;

fn blowing_up(scheme: impl Into<Scheme>, tau: f64) -> Result<Solver<f64, 1>> {
    let grid = torus([8]);
    let data = (grid.sample(|_| 10.0), grid.sample(|_| 0.0));
    solve(KleinGordon::new(grid, Cubic::new(1.0)), scheme, tau, &data, 0.0)
}

/// u″ = u³ from rest at 10 ends at t = 0.18541.
#[test]
fn blow_up_is_reported_near_its_time() -> Result<()> {
    for scheme in catalogue().into_iter().take(4).flat_map(|i| forms(i).into_iter().take(3)) {
        let mut solver = blowing_up(scheme.clone(), 1e-4)?;
        let error = solver.advance_to(1.0).unwrap_err();
        let Error::BlowUp { step, time, .. } = error else { panic!("{scheme}: {error}") };
        assert!((time - 0.18541).abs() < 2e-3, "{scheme}: {time}");
        assert_eq!(time, step as f64 * 1e-4);
        assert!(solver.u().iter().chain(&solver.v()).all(|value| value.is_finite()));
        assert_says(solver.step(), &["blow-up", &format!("step {step}")]);
        assert_says(solver.reverse(), &["blow-up"]);
    }
    Ok(())
}

#[test]
fn a_midpoint_iteration_that_diverges_is_reported() -> Result<()> {
    let mut solver = blowing_up(ImplicitMidpoint::new(Lri2), 0.5)?;
    assert!(matches!(solver.step(), Err(Error::NoConvergence { step: 1, time: 0.5, .. })));
    approx::assert_relative_eq!(solver.u()[0], 10.0);
    Ok(())
}

#[test]
fn a_force_that_leaves_its_domain_ends_the_run() {
    let grid = torus([8]);
    let data = (grid.sample(|_| 1.0), grid.sample(|_| -1.0));
    let root = KleinGordon::new(grid, Force::new(|u: f64| 1e-9 * u.sqrt()));
    let run = |end| solve(root.clone(), Lri1, 0.3, &data, end);
    assert!(matches!(run(9.0), Err(Error::BlowUp { step: 5, .. })));
    assert!(matches!(run(1.3), Err(Error::BlowUp { step: 5, time: 1.3, .. })));
}

//! The measuring tools themselves.

use roughwave::Result;
use roughwave::formula::State;
use roughwave::prelude::*;
use roughwave::study::{Problem, check_conformance, relative_error};

use crate::common::*;

/// LRI2, with a declared order and a factor of one's choice.
struct Faulty(u32, fn(f64) -> f64);

impl Integrator for Faulty {
    fn order(&self) -> u32 {
        self.0
    }

    fn increment(&self, tau: f64, s: &State) -> State {
        self.1(tau) * Lri2.increment(tau, s)
    }
}

#[test]
fn the_catalogue_conforms() -> Result<()> {
    for integrator in catalogue() {
        let (order, conformance) = (integrator.order(), check_conformance(integrator)?);
        assert!((conformance.order - f64::from(order)).abs() < 0.15, "{conformance}");
    }
    let lri3 = check_conformance(Lri3)?;
    assert_eq!((lri3.ffts_per_step, lri3.symmetrized_ffts_per_step), (6, 6));
    assert!((lri3.symmetrized_order - 4.0).abs() < 0.15 && lri3.reversal_error < 1e-13);
    Ok(())
}

#[test]
fn faulty_schemes_fail_with_the_reason() {
    assert_says(check_conformance(Faulty(2, |_| -1.0)), &["Faulty", "not consistent", "signs"]);
    assert_says(check_conformance(Faulty(3, |_| 1.0)), &["is 2.00", "declared 3"]);
    assert_says(check_conformance(Faulty(2, f64::signum)), &["negative τ"]);
}

#[test]
fn the_error_measure_adds_two_relative_errors() -> Result<()> {
    let grid = torus([16]);
    let wave = |k: f64| grid.sample(|[x]| (k * x).cos());
    let (u, v) = (wave(1.0) + 0.1 * wave(3.0), wave(2.0) + 0.01 * wave(5.0));
    let error = relative_error(&grid, (&u, &v), (&wave(1.0), &wave(2.0)))?;
    approx::assert_relative_eq!(error, 0.1 * 5_f64.sqrt() + 0.01, max_relative = 1e-12);
    assert_says(relative_error(&grid, (&u, &v), (&u, &(0.0 * &v))), &["relative"]);

    // A run to t = 0 has the errors of its data.
    let problem = Problem::new(KleinGordon::new(grid, Free), &u, &v)?;
    let accuracy = problem.against_exact(0.0, &wave(1.0), &wave(2.0))?.with_norms(0.0, -2.0);
    let error = accuracy.convergence(Lri1, [0.1, 0.2])?.trials[0].error;
    approx::assert_relative_eq!(error, 0.1 + 0.01 * 5.0 / 26.0, max_relative = 1e-12);
    Ok(())
}

fn problem() -> Result<Problem<f64, 1>> {
    let (u0, v0) = smooth(&torus([16]));
    Problem::new(KleinGordon::new(torus([16]), SineGordon), &u0, &v0)
}

#[test]
fn a_reference_that_is_too_coarse_is_refused() -> Result<()> {
    let accuracy = problem()?.against_reference(1.0, Strang, 0.01)?;
    assert_order(&accuracy.convergence(Lri1, [0.1, 0.05])?, 1.0);
    assert_says(accuracy.convergence(Lawson4, [0.1, 0.05]), &["reference", "smaller τ"]);
    assert_says(accuracy.cost_to_reach(Lawson4, 1e-8), &["reference"]);
    assert_says(accuracy.convergence(Lri1, [0.1, 0.1]), &["different steps"]);
    Ok(())
}

#[test]
fn results_print_as_tables_and_csv() -> Result<()> {
    let accuracy = problem()?.against_reference(1.0, Lawson4, 0.01)?;
    let convergence = accuracy.convergence(Lri2, [0.25, 0.125])?;
    assert!(convergence.to_csv().starts_with("tau,steps,ffts,seconds,error\n2.5e-1,4,16,"));
    assert!(convergence.to_string().starts_with("Lri2: order "));
    assert_eq!(convergence.to_string().lines().count(), 4);

    let history = problem()?.energy_history(Strang, 0.25, 1.0, 2)?;
    assert_eq!(history.samples.iter().map(|sample| sample.0).collect::<Vec<_>>(), [0.0, 0.5, 1.0]);
    assert!(history.to_csv().starts_with("time,energy,relative_error\n0e0,"));
    let failed = problem()?.energy_history(Symmetrize::new(Lri2), 0.1, 100.0, 10)?;
    assert!(failed.largest_error().is_infinite() && failed.to_string().contains("parasitic"));
    Ok(())
}

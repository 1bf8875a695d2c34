//! The work of a step, counted.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use roughwave::Result;
use roughwave::prelude::*;

use crate::common::*;

/// The mean over ten steps, once the run is under way.
fn ffts_per_step(equation: KleinGordon<f64, 2>, scheme: impl Into<Scheme>) -> Result<f64> {
    let data = smooth(equation.grid());
    let mut solver = solve(equation, scheme, 0.05, &data, 0.1)?;
    let before = solver.fft_count();
    solver.advance_to(0.6)?;
    Ok((solver.fft_count() - before) as f64 / 10.0)
}

#[test]
fn each_scheme_takes_its_stated_ffts() -> Result<()> {
    let equation = KleinGordon::new(torus([12, 10]), Sine);
    for (integrator, ffts) in catalogue().into_iter().zip([2, 4, 6, 2, 2, 2, 2, 2, 8, 8, 4, 4, 2]) {
        let name = integrator.name();
        assert_eq!(ffts_per_step(equation.clone(), integrator)?, f64::from(ffts), "{name}");
    }
    for (integrator, ffts) in catalogue().into_iter().zip([2.0, 4.0, 6.0]) {
        let symmetrised = Symmetrize::new(integrator).with_guard(Guard::Off);
        assert_eq!(ffts_per_step(equation.clone(), symmetrised)?, ffts);
    }
    assert_eq!(ffts_per_step(equation.with_dealiasing(Dealiasing::TwoThirds), Lri3)?, 8.0);
    Ok(())
}

#[test]
fn the_schemes_in_stoermers_form_take_their_stated_ffts() -> Result<()> {
    let ffts = |scheme: Scheme| ffts_per_step(KleinGordon::new(torus([12, 10]), Sine), scheme);
    assert_eq!(ffts(Stoermer::new(ExponentialEuler).into())?, 2.0);
    assert_eq!(ffts(Stoermer::new(Lri2).into())?, 2.0);
    assert_eq!(ffts(Stoermer::new(Lri3).into())?, 5.0);
    assert_eq!(ffts(Verlet.into())?, 2.0);
    Ok(())
}

#[test]
fn f_is_evaluated_once_a_step() -> Result<()> {
    let grid = torus([12, 10]);
    for integrator in catalogue().into_iter().take(2) {
        let symmetrised = Symmetrize::new(integrator.clone()).with_guard(Guard::Off);
        for scheme in [Scheme::from(integrator), symmetrised.into()] {
            let calls = Arc::new(AtomicUsize::new(0));
            let counter = calls.clone();
            let counted = Force::new(move |u: f64| {
                counter.fetch_add(1, Relaxed);
                -u * u * u
            });
            let f = counted.with_derivative(|u, a| -3.0 * u * u * a);
            let mut solver = solve(KleinGordon::new(grid, f), scheme, 0.1, &smooth(&grid), 0.0)?;
            calls.store(0, Relaxed);
            solver.advance_to(0.7)?;
            assert_eq!(calls.load(Relaxed), 7 * 120);
        }
    }
    Ok(())
}

#[test]
fn the_guard_adds_under_five_percent_of_ffts_at_a_small_step() -> Result<()> {
    let grid = torus([128]);
    let data = roughwave::data::rough(&grid, 1.5, 1)?;
    let solver = solve(KleinGordon::new(grid, Sine), Symmetrize::new(Lri2), 0.01, &data, 10.0)?;
    assert!((4001..4200).contains(&solver.fft_count()), "{}", solver.fft_count());
    Ok(())
}

#[test]
fn the_midpoint_needs_few_rounds() -> Result<()> {
    let equation = KleinGordon::new(torus([12, 10]), Sine);
    let rounds = ffts_per_step(equation, ImplicitMidpoint::new(Lri2))? / 4.0;
    assert!((3.0..=6.0).contains(&rounds), "{rounds}");
    Ok(())
}

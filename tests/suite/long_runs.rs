//! The parasitic mode: the guard sees it, and the remedies hold.

use roughwave::data::sech;
use roughwave::prelude::*;
use roughwave::study::{EnergyHistory, Problem};
use roughwave::{Error, Result};

use crate::common::*;
use crate::problems::*;

fn paper_sech() -> Result<Run> {
    let (u, v) = sech(&torus([128]));
    Problem::new(KleinGordon::new(torus([128]), Sine), &u, &v)
}

/// Each with the largest energy errors of a filter and of the midpoint in an independent program.
fn six_runs() -> Result<[(Run, [f64; 2]); 6]> {
    Ok([
        (on_rough_data(Sine, 1.5, 1, 0.1)?, [6.8e-3, 1.7e-3]),
        (on_rough_data(SineGordon, 1.5, 1, 0.1)?, [5.0e-4, 4.4e-4]),
        (on_rough_data(SineGordon, 1.5, 1, 3.0)?, [3.2e-3, 9.5e-4]),
        (breather()?, [3.5e-3, 1.1e-3]),
        (kinks()?, [1.4e-2, 3.1e-3]),
        (on_rough_data(Polynomial::new([0.0, -1.0, 0.0, -1.0]), 1.5, 1, 3.0)?, [2.3e-2, 5.0e-3]),
    ])
}

fn remedies() -> [Scheme; 2] {
    [Symmetrize::new(Lri2).filtered().into(), ImplicitMidpoint::new(Lri2).into()]
}

fn plain_schemes() -> [Scheme; 2] {
    [Symmetrize::new(Lri1).into(), Symmetrize::new(Lri2).into()]
}

fn largest_until(history: &EnergyHistory, end: f64) -> f64 {
    let errors = history.relative_errors().filter(|(time, _)| *time <= end);
    errors.map(|(_, error)| error).fold(0.0, f64::max)
}

#[track_caller]
fn assert_holds(history: &EnergyHistory, bound: f64) {
    let (early, whole) = (largest_until(history, 100.0), history.largest_error());
    println!("{}: {early:.1e} to t = 100, {whole:.1e} in all", history.scheme);
    assert!(whole <= bound, "{}: {whole:e} > {bound:e}, {:?}", history.scheme, history.failure);
    assert!(whole < 2.0 * early, "{} drifts from {early:e} to {whole:e}", history.scheme);
}

#[test]
fn the_filter_and_the_midpoint_hold_on_six_runs() -> Result<()> {
    for (run, errors) in six_runs()? {
        for (scheme, error) in remedies().into_iter().zip(errors) {
            assert_holds(&run.energy_history(scheme, 0.1, 1000.0, 1)?, 1.5 * error);
        }
        let history = run.energy_history(Symmetrize::new(Lri1).filtered(), 0.1, 1000.0, 1)?;
        println!("{}: {:.1e}", history.scheme, history.largest_error());
        assert!(history.largest_error() < 0.15, "{:?}", history.failure);
    }
    Ok(())
}

#[test]
fn the_filter_and_the_midpoint_hold_on_the_papers_runs() -> Result<()> {
    for (scheme, error) in remedies().into_iter().zip([6.8e-3, 1.7e-3]) {
        for seed in 1..=10 {
            let run = on_rough_data(Sine, 1.5, seed, 0.1)?;
            assert_holds(&run.energy_history(scheme.clone(), 0.1, 2000.0, 1)?, 1.5 * error);
        }
        assert_holds(&paper_sech()?.energy_history(scheme, 0.1, 5000.0, 1)?, 1.5 * error);
    }
    Ok(())
}

#[test]
fn the_guard_stops_a_plain_run_before_its_energy_is_far_off() -> Result<()> {
    for (index, (run, _)) in six_runs()?.into_iter().enumerate() {
        for (tau, bound) in [(0.1, 0.1), (0.02, 0.01)] {
            for scheme in plain_schemes() {
                let history = run.energy_history(scheme, tau, 1000.0, 1)?;
                let (error, end) = (largest_until(&history, 1000.0), history.samples.last());
                let case =
                    format!("run {index}, {} at τ = {tau}: {error:.1e}, {end:?}", history.scheme);
                assert!(error < bound, "{case}");
                assert!(matches!(history.failure, Some(Error::Parasite { .. })), "{case}");
            }
        }
    }
    Ok(())
}

/// While f′ is zero, the measurements lie hundreds of steps apart.
#[test]
fn the_guard_and_the_filter_notice_a_force_that_comes_late() -> Result<()> {
    let grid = torus([32]);
    for start in [43.0, 45.0, 47.0] {
        let run = |scheme: Scheme| {
            let f = Force::in_time(move |u: f64, at| {
                -(0.5 + 0.5 * (4.0 * (at.time() - start)).tanh()) * u.sin()
            });
            let data = (grid.sample(|[x]| 0.3 + 0.1 * x.cos()), grid.sample(|_| 0.0));
            solve(KleinGordon::new(grid, f), scheme, 0.1, &data, 64.0).map(|solver| fields(&solver))
        };
        assert_says(run(Symmetrize::new(Lri1).into()), &["parasitic"]);
        assert_close(
            &run(Symmetrize::new(Lri1).filtered().into())?,
            &run(Lawson4.into())?,
            0.03,
            start,
        );
    }
    Ok(())
}

#[test]
fn the_guard_raises_no_false_alarm() -> Result<()> {
    let small = on_rough_data(SineGordon, 1.5, 1, 0.1)?;
    let mut runs = vec![
        (on_rough_data(Free, 1.0, 1, 1.0)?, 0.1, 1000.0),
        (paper_sech()?, 0.1, 2000.0),
        (small.clone().with_shift(Shift::Given(1.0)), 0.1, 1000.0),
        (small.with_shift(Shift::FromData), 0.1, 1000.0),
        (breather()?.with_shift(Shift::FromData), 0.1, 1000.0),
    ];
    for (theta, tau) in
        [1.0, 1.5, 2.0, 10.0].into_iter().flat_map(|t| halvings(2..=6).map(move |h| (t, h)))
    {
        runs.push((on_rough_data(Sine, theta, 1, 1.0)?, tau, 1.0));
    }
    for (index, (run, tau, end)) in runs.into_iter().enumerate() {
        for scheme in plain_schemes() {
            let history = run.energy_history(scheme, tau, end, 10)?;
            let (scheme, failure) = (&history.scheme, &history.failure);
            assert!(history.largest_error() < 0.1, "run {index}, {scheme}: {failure:?}");
        }
    }
    Ok(())
}

#[test]
fn the_shift_cures_small_amplitudes() -> Result<()> {
    let run = on_rough_data(SineGordon, 1.5, 1, 0.1)?.with_shift(Shift::FromData);
    assert_holds(&run.energy_history(Symmetrize::new(Lri2), 0.1, 1000.0, 1)?, 1e-5);
    Ok(())
}

#[test]
fn the_guard_names_the_remedies_and_never_alters_the_numbers() -> Result<()> {
    let (grid, guards) = (torus([32]), [Guard::Stop, Guard::Watch, Guard::Off]);
    let run = |guard, end| {
        let scheme = Symmetrize::new(Lri2).with_guard(guard);
        solve(KleinGordon::new(grid, SineGordon), scheme, 0.1, &smooth(&grid), end)
    };
    let [stop, watch, off] = guards.map(|guard| run(guard, 3.0).unwrap());
    assert!(fields(&stop) == fields(&off) && fields(&watch) == fields(&off));
    assert!(stop.parasite().unwrap() < 1e-3 && off.parasite().is_none());

    assert_says(
        run(Guard::Stop, 30.0),
        &["parasitic", "t = ", "filtered", "shift", "ImplicitMidpoint"],
    );
    assert!(run(Guard::Watch, 30.0)?.parasite().unwrap() > 0.1);
    assert_eq!(fields(&run(Guard::Watch, 30.0)?), fields(&run(Guard::Off, 30.0)?));
    Ok(())
}

/// With f = 0, two levels U ± Z hold the parasite Z alone beside U.
#[test]
fn the_measure_is_the_parasites_share_and_the_filter_removes_it() -> Result<()> {
    let grid = torus([16]);
    let (flow, u, zero) =
        (roughwave::LinearFlow::new(grid, 0.0)?, grid.sample(|[x]| x.cos()), grid.sample(|_| 0.0));
    let (u1, v1) = flow.propagate(0.1, &(0.99 * &u), &zero)?;
    let run = |scheme: Symmetrize<Lri2>| -> Result<_> {
        let builder = Solver::builder(KleinGordon::new(grid, Free), scheme, 0.1);
        let mut solver = builder.start_from_two_levels((&(1.01 * &u), &zero), (&u1, &v1))?;
        solver.advance_to(0.2).map(|()| solver)
    };
    let size = run(Symmetrize::new(Lri2))?.parasite().unwrap();
    approx::assert_relative_eq!(size, 0.01 / 0.99, max_relative = 1e-9);
    let filtered = run(Symmetrize::new(Lri2).filtered())?;
    assert_close(&fields(&filtered), &flow.propagate(0.2, &u, &zero)?, 1e-14, "filtered");
    Ok(())
}

#[test]
fn warped_gauss_holds_the_energy() -> Result<()> {
    for run in [breather()?, kinks()?, on_rough_data(Sine, 1.5, 1, 0.1)?] {
        let error = run.energy_history(WarpedGauss, 0.1, 2000.0, 7)?.largest_error();
        assert!(error < 1e-5, "{error:e}");
    }
    Ok(())
}

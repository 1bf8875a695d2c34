//! Inputs on which a result could be wrong without a word.

use std::sync::atomic::{AtomicU64, Ordering};

use roughwave::nonlinearity::Text;
use roughwave::prelude::*;
use roughwave::{Error, Result};

use crate::common::*;

#[test]
fn a_read_of_the_unset_time_is_refused_even_in_a_comparison() {
    let grid = torus([16]);
    let (u0, v0) = smooth(&grid);
    for checks in [true, false] {
        let pulse = Force::in_space(|u: f64, at| f64::from((2.0..3.0).contains(&at.time())) - u);
        let builder =
            Solver::builder(KleinGordon::new(grid, pulse), Strang, 0.1).check_nonlinearity(checks);
        assert_says(
            builder.start(&u0, &v0).and_then(|mut solver| solver.advance_to(4.0)),
            &["time"],
        );
    }
}

#[test]
fn a_late_read_of_a_missing_coefficient_is_refused() {
    let grid = torus([16]);
    let late =
        Force::in_time(|u: f64, at| f64::from(at.time() > 2.0 && at.coefficient() > 0.0) - u);
    let run = solve(KleinGordon::new(grid, late), Strang, 0.1, &smooth(&grid), 4.0);
    assert_says(run, &["coefficient"]);
}

#[test]
fn a_nan_of_f_is_given_its_position() {
    let (grid, root) = (Grid::new([4], [4.0]).unwrap(), Force::new(|u: f64| u.sqrt()));
    let data = (grid.sample(|[x]| 2.5 - x), grid.sample(|_| 0.0));
    assert_says(solve(KleinGordon::new(grid, root), Strang, 0.1, &data, 1.0), &["x = [3.0"]);
}

#[test]
fn a_random_force_is_refused_where_it_would_be_averaged() {
    static CALLS: AtomicU64 = AtomicU64::new(0);
    let (grid, random) = (
        torus([16]),
        Force::new(|u: f64| (CALLS.fetch_add(1, Ordering::Relaxed) as f64).sin() - u),
    );
    assert_says(
        solve(KleinGordon::new(grid, random), WarpedGauss, 0.1, &smooth(&grid), 1.0),
        &["random"],
    );
}

#[test]
fn a_change_gets_the_stability_check_of_a_start() -> Result<()> {
    let grid = Grid::new([16], [60.0])?;
    let equation =
        KleinGordon::from_text(grid, &Text::potential("k*u^2/2").with_parameter("k", 1.0))?;
    let mut solver = solve(equation, Verlet, 0.3, &noise(&grid, 1), 3.0)?;
    // τ√50 is above 2.
    assert!(matches!(solver.set_parameters(&[50.0]), Err(Error::UnstableStep { .. })));
    assert_eq!(solver.equation().parameters(), [1.0]);

    // |f′| = 3u², so τ√|f′| is above 2 for u = 5.
    let data = (grid.sample(|_| 0.5), grid.sample(|_| 0.0));
    let mut solver = solve(KleinGordon::new(grid, Cubic::new(-1.0)), Verlet, 0.3, &data, 0.0)?;
    for change in
        [solver.scale_fields(10.0, 1.0), solver.set_fields(&grid.sample(|_| 5.0), &data.1)]
    {
        assert!(matches!(change, Err(Error::UnstableStep { .. })));
    }
    assert_close(&fields(&solver), &data, 1e-15, "a refused change");
    Ok(())
}

#[cfg(feature = "checkpoint")]
#[test]
fn changes_on_resuming_act_from_the_saved_time() -> Result<()> {
    let (grid, file) = (torus([16]), tempfile::NamedTempFile::new().map_err(Error::other)?);
    let equation = KleinGordon::new(grid, SineGordon);
    let saved = solve(equation.clone(), WarpedGauss, 0.1, &smooth(&grid), 2.09)?;
    saved.save(file.path())?;
    let resumed = Solver::builder(equation.with_mass(2.0), WarpedGauss, 0.1)
        .resume_with_changes(file.path())?;
    assert_close(&fields(&resumed), &fields(&saved), 1e-13, resumed.time());
    Ok(())
}

#[test]
fn single_precision_meets_a_tolerance_in_a_long_box_with_walls() -> Result<()> {
    let (grid, text) = (
        Grid::new([512], [250.0])?.with_boundaries([Boundary::Dirichlet])?,
        Text::force("0.5 - sin(u)"),
    );
    let (rest, single) = (grid.sample(|_| 0.0), grid.sample(|_| 0.0_f32));
    let exact =
        solve(KleinGordon::from_text(grid, &text)?, Gauss, 0.005, &(rest.clone(), rest), 10.0)?;
    let found = roughwave::solve_to_tolerance(
        KleinGordon::from_text(grid, &text)?,
        &single,
        &single,
        10.0,
        1e-4,
    )?;
    let error = grid.norm(&(found.solver.u().mapv(f64::from) - exact.u()), 1.0)?;
    assert!(error < 1e-4 * grid.norm(&exact.u(), 1.0)?, "{error:e}");
    Ok(())
}

#[test]
fn a_hopeless_search_is_refused() {
    let grid = torus([64]);
    let (u0, v0) = smooth(&grid);
    let search = Solver::builder(KleinGordon::new(grid, Cubic::new(-1.0)), WarpedGauss, 1.0)
        .most_steps(100_000);
    let error = search.solve_to_tolerance(&(1e6 * u0), &v0, 1.0, 1e-6).unwrap_err();
    assert_eq!(error.remedies(), [roughwave::Remedy::MoreSteps], "{error}");
}

#[test]
fn the_energy_density_sums_to_the_energy_with_the_top_mode() -> Result<()> {
    let grid = Grid::new([8], [8.0])?;
    let data = (grid.sample(|[x]| (std::f64::consts::PI * x).cos()), grid.sample(|_| 0.0));
    let solver = solve(KleinGordon::new(grid, Free), Strang, 0.1, &data, 0.0)?;
    assert!((solver.energy_density()?.sum() / solver.energy()? - 1.0).abs() < 1e-12);
    Ok(())
}

#[test]
fn a_branch_equals_a_new_solver() -> Result<()> {
    let (grid, other) = (torus([64]), noise(&torus([64]), 2));
    let equation = KleinGordon::new(grid, Phi4);
    let mut branch =
        solve(equation.clone(), Gauss, 0.01, &smooth(&grid), 0.0)?.branch(&other.0, &other.1)?;
    branch.advance_to(0.5)?;
    assert_eq!(fields(&branch), fields(&solve(equation, Gauss, 0.01, &other, 0.5)?));
    Ok(())
}

#[test]
fn built_in_sines_are_right_far_from_zero() -> Result<()> {
    // The fast sines end near 6434 in f32, and near 823,550 in f64.
    fn check<R: roughwave::Real + Into<f64>>(cast: fn(f64) -> R, allowed: f64) -> Result<()> {
        let grid = torus([1]);
        for size in [3.0, 6400.0, 6433.5, 6435.0, 7000.0, 823_500.0, 823_600.0, 1e7] {
            for u in [size, -size] {
                // This step gives v = τ f(u).
                let (u0, v0) = (grid.sample(|_| cast(u)), grid.sample(|_| cast(0.0)));
                let v =
                    solve(KleinGordon::new(grid, Sine), ExponentialEuler, 1.0, &(u0, v0), 1.0)?.v();
                assert!((v[0].into() - u.sin()).abs() < allowed, "u = {u}");
            }
        }
        Ok(())
    }
    check(|u| u, 1e-15).and(check(|u| u as f32, 5e-7))
}

//! Refusals: each is typed, and names the value.

use roughwave::data::{ExactSolution, rough};
use roughwave::ndarray::{Array1, Array2};
use roughwave::nonlinearity::Nonlinearity;
use roughwave::prelude::*;
use roughwave::{Error, Result};

use crate::common::*;

#[test]
fn bad_grids_are_refused_at_once() {
    assert_says(Grid::new([4, 0], [1.0; 2]), &["points", "is 0"]);
    assert_says(Grid::new([], []), &["axes"]);
    assert_says(Grid::new([2; 4], [1.0; 4]), &["axes", "is 4"]);
    for length in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert_says(Grid::new([4], [length]), &["length", &length.to_string()]);
    }
    for points in [usize::MAX, 1 << 32, 1 << 17] {
        assert!(matches!(Grid::new([points; 3], [1.0; 3]), Err(Error::TooLarge { .. })));
    }
}

#[test]
fn bad_settings_are_refused() {
    let grid = torus([4, 6]);
    let (equation, (u, v)) = (KleinGordon::new(grid, Sine), smooth(&grid));
    let with = |equation: KleinGordon<f64, 2>, tau| Solver::builder(equation, Lri2, tau);
    for tau in [0.0, f64::NAN, f64::NEG_INFINITY] {
        assert_says(with(equation.clone(), tau).start(&u, &v), &["τ", &tau.to_string()]);
    }
    let builder = || with(equation.clone(), 0.1);
    let cases = [
        (builder().shift(Shift::Given(f64::NAN)), "shift"),
        (builder().start_time(f64::INFINITY), "start time"),
        (builder().threads(0), "threads"),
        (with(equation.clone().with_mass(f64::NAN), 0.1), "mass"),
        (with(equation.clone().with_dispersion(|[k, _]| k), 0.1), "even"),
        (with(equation.clone().with_dealiasing(Dealiasing::Padding(0.5)), 0.1), "padding"),
        (with(equation.clone().with_dealiasing(Dealiasing::Padding(1e12)), 0.1), "allocate"),
        (with(equation.clone().with_coefficient(&Array1::zeros(24)), 0.1), "coefficient"),
    ];
    for (builder, word) in cases {
        assert_says(builder.start(&u, &v), &[word]);
    }
    assert_says(rough(&grid, f64::NAN, 1), &["θ"]);
    assert_says(ExactSolution::breather(torus([8]), 1.0), &["frequency"]);
    assert_says(ExactSolution::plane_wave(grid, 1.0, [2, 0]), &["waves"]);
}

#[test]
fn bad_arrays_are_refused_by_name_and_index() {
    let grid = torus([4, 6]);
    let (u, _) = smooth(&grid);
    let start = |v: &Array2<f64>| Solver::new(KleinGordon::new(grid, Sine), Lri2, 0.1, &u, v);
    for value in [f64::NAN, f64::INFINITY, f64::MIN] {
        let mut v = u.clone();
        v[[2, 5]] = value;
        assert_says(start(&v), &["v0", "[2, 5]"]);
    }
    assert_says(start(&u.t().to_owned()), &["v0", "[6, 4]", "[4, 6]"]);
    assert_says(grid.norm(&Array1::<f64>::zeros(24), 0.0), &["[24]"]);
}

fn start(f: impl Nonlinearity<f64>, scheme: impl Into<Scheme>) -> Result<Solver<f64, 1>> {
    // From u = 0, where a wrong V or f″ would not show without v.
    let grid = torus([32]);
    let data = (grid.sample(|_| 0.0), smooth(&grid).1);
    solve(KleinGordon::new(grid, f), scheme, 0.1, &data, 0.0)
}

#[test]
fn a_missing_function_is_named() -> Result<()> {
    let alone = || Force::new(|u: f64| -u.sin());
    let driven =
        || Force::in_time(|u: f64, at| u * at.time()).with_derivative(|_, a, at| a * at.time());
    assert_says(start(alone(), Symmetrize::new(Lri2)), &["Lri2", "f′", "`derivative`"]);
    assert_says(start(alone().with_derivative(|u, a| -u.cos() * a), Lri3), &["f″"]);
    assert_says(start(driven(), Lri2), &["∂f/∂t", "`time_derivative`"]);
    let nearly = driven().with_time_derivative(|u, _| u).with_second_derivative(|_, _, _, _| 0.0);
    assert_says(start(nearly, Lri3), &["`mixed_derivative`"]);
    assert_says(start(alone(), Symmetrize::new(Lri1).filtered())?.energy(), &["`potential`"]);
    Ok(())
}

#[test]
fn a_function_that_disagrees_with_f_is_named() {
    let f = || Force::new(|u: f64| -u.sin());
    assert_says(start(f().with_derivative(|u, a| u.cos() * a), Lri2), &["f′ disagrees"]);
    assert_says(start(f().with_derivative(|u, _| -u.cos()), Lri2), &["f′ disagrees"]);
    assert_says(start(f().with_potential(f64::cos), Lri1), &["V disagrees"]);
    let second =
        f().with_derivative(|u, a| -u.cos() * a).with_second_derivative(|u, a, b| -u.sin() * a * b);
    assert_says(start(second, Lri3), &["f″ disagrees"]);
    let driven = Force::in_time(|u: f64, at| at.time() - u).with_time_derivative(|_, _| -1.0);
    assert_says(start(driven, Lri1), &["∂f/∂t disagrees"]);
}

#[test]
fn an_undeclared_time_or_coefficient_is_caught() {
    assert_says(start(Force::in_space(|u: f64, at| u * at.time()), Lri1), &["time"]);
    assert_says(start(Force::in_space(|u: f64, at| u * at.coefficient()), Lri1), &["coefficient"]);
    assert_says(
        start(Force::in_space(|u: f64, at| u * at.parameter(0)), Lri1),
        &["with_parameters"],
    );
    // These swallow the NaN.
    let switches: [fn(f64) -> f64; 3] =
        [|t| f64::from(t < 5.0), |t| f64::from(t > 5.0), |t| t.min(1.0)];
    for switch in switches {
        let refused = start(Force::in_space(move |_: f64, at| switch(at.time())), Lri1);
        assert!(matches!(refused, Err(Error::Unsupported { .. })));
    }
}

#[test]
fn the_check_can_be_switched_off_for_a_derivative_that_is_only_near() -> Result<()> {
    let grid = torus([8]);
    let near = Force::new(|u: f64| -u).with_derivative(|_, a| -0.9 * a);
    let (builder, zero) =
        (Solver::builder(KleinGordon::new(grid, near), Lri2, 0.1), grid.sample(|_| 0.0));
    assert_says(builder.clone().start(&zero, &zero), &["check_nonlinearity(false)"]);
    builder.check_nonlinearity(false).start(&zero, &zero)?.step()
}

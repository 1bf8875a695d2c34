//! Long formulas and extreme boxes: right within the limits, and refused beyond them.

use roughwave::formula::{Multiplier, Operator, State, exp, force};
use roughwave::prelude::*;
use roughwave::study::check_conformance;
use roughwave::{Error, LinearFlow, Result};

use crate::common::*;

struct Written<F>(F);

impl<F: Fn(f64, &State) -> State + Send + Sync + 'static> Integrator for Written<F> {
    fn order(&self) -> u32 {
        1
    }

    fn increment(&self, tau: f64, s: &State) -> State {
        self.0(tau, s)
    }
}

#[test]
fn a_long_product_of_flows_is_the_flow() -> Result<()> {
    let (grid, law) = (torus([64]), |[k]: [f64; 1]| k.powi(4));
    let data = noise(&grid, 1);
    let factors = Written(|tau: f64, s: &State| {
        (0..1000).fold(Operator::identity(), |all, _| all * exp(tau / 1000.0)) * s - exp(tau) * s
    });
    let solver =
        solve(KleinGordon::new(grid, Free).with_dispersion(law), factors, 1.0, &data, 1.0)?;
    let exact = LinearFlow::with_dispersion(grid, 0.0, law)?.propagate(1.0, &data.0, &data.1)?;
    assert!(gap(&solver.u(), &exact.0) < 1e-10 && gap(&solver.v(), &exact.1) < 1e-7);
    Ok(())
}

#[test]
fn a_very_long_sum_needs_no_deep_stack() -> Result<()> {
    let grid = torus([8]);
    let pieces = Written(|tau: f64, s: &State| {
        let share = (1..30_000).fold(Multiplier::from(1.0), |sum, _| sum + Multiplier::from(1.0));
        let sum = (1..30_000).fold(force(s), |sum, _| sum + force(s));
        tau / 9e8 * share * (exp(tau) * sum)
    });
    let run = |scheme: Scheme| {
        solve(KleinGordon::new(grid, Sine), scheme, 0.1, &smooth(&grid), 1.0)
            .map(|solver| fields(&solver))
    };
    assert_close(&run(pieces.into())?, &run(Lri1.into())?, 1e-12, "long sum");
    Ok(())
}

#[test]
fn substeps_compile_up_to_the_limit() -> Result<()> {
    let grid = torus([8]);
    let run = |scheme: Scheme, tau| {
        solve(KleinGordon::new(grid, Sine), scheme, tau, &smooth(&grid), 1.0)
            .map(|solver| fields(&solver))
    };
    let substeps = |count: u32| {
        Written(move |tau: f64, s: &State| {
            let h = tau / f64::from(count);
            (0..count).fold(s.clone(), |s, _| exp(h) * &s + Lri1.increment(h, &s)) - exp(tau) * s
        })
    };
    assert_close(
        &run(substeps(200).into(), 1.0)?,
        &run(Lri1.into(), 1.0 / 200.0)?,
        1e-11,
        "substeps",
    );
    assert!(matches!(run(substeps(5000).into(), 1.0), Err(Error::InvalidFormula { .. })));
    Ok(())
}

#[test]
fn a_thin_box_has_only_its_occupied_shells() -> Result<()> {
    let thin = Grid::new([512, 8], [1e3, 1e-3])?;
    let shells = thin.radial_spectrum(&thin.sample(|_| 2.0))?;
    assert!(shells.len() <= 257 + 4 && shells.len() == thin.radial_mode_counts()?.len());
    approx::assert_relative_eq!(shells[0].1, 4.0, max_relative = 1e-14);
    let tiny = Grid::new([8], [1e-310])?;
    assert!(matches!(
        tiny.radial_spectrum(&tiny.sample(|_| 1.0)),
        Err(Error::InvalidParameter { .. })
    ));
    Ok(())
}

#[test]
fn a_scheme_that_needs_a_mass_can_conform() -> Result<()> {
    let divides_by_omega = Written(|tau: f64, s: &State| {
        tau * Multiplier::of_omega(move |omega| (tau * omega).sin() / (tau * omega)) * force(s)
    });
    approx::assert_abs_diff_eq!(check_conformance(divides_by_omega)?.order, 1.0, epsilon = 0.1);
    Ok(())
}

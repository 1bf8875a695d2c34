//! One check for every integrator.

use std::f64::consts::TAU;
use std::fmt;
use std::sync::Arc;

use super::{Accuracy, Convergence, Problem};
use crate::equation::KleinGordon;
use crate::error::{Error, Result};
use crate::grid::Grid;
use crate::nonlinearity::SineGordon;
use crate::schemes::{Guard, Integrator, Lawson4, Scheme, Symmetrize};
use crate::solver::Run;

/// Errors below this are too near the reference's own, and round-off.
const SMALLEST_ERROR: f64 = 1e-11;
/// How far a measured order may fall short.
const ORDER_SLACK: f64 = 0.25;

/// What [`check_conformance`] measured.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Conformance {
    /// The order of the one-step scheme: the lower of a run forwards and a run backwards.
    pub order: f64,
    /// The order under [`Symmetrize`].
    pub symmetrized_order: f64,
    /// The relative error after 20 symmetrised steps and 20 back.
    pub reversal_error: f64,
    /// Real FFTs in a step of the one-step scheme, once it is under way.
    pub ffts_per_step: u64,
    /// The same under [`Symmetrize`], without the guard.
    pub symmetrized_ffts_per_step: u64,
}

/// Tests an integrator on a small, smooth sine-Gordon problem. Call it from your own tests.
///
/// The problem has no mass, unless the formula cannot be compiled for ω = 0. It then has m = 1.
///
/// # Errors
/// [`Error::Nonconforming`], with the reason, if it does not converge to the solution for both
/// signs of τ, falls short of its declared order, or cannot be reversed when symmetrised. Any error
/// of a run.
pub fn check_conformance(integrator: impl Integrator) -> Result<Conformance> {
    let integrator: Arc<dyn Integrator> = Arc::new(integrator);
    match conformance(integrator.clone(), 0.0) {
        Err(Error::InvalidFormula { .. }) => conformance(integrator, 1.0),
        result => result,
    }
}

fn conformance(integrator: Arc<dyn Integrator>, mass: f64) -> Result<Conformance> {
    let one_step = Scheme::from(integrator.clone());
    let symmetrized = Scheme::from(Symmetrize::new(integrator).with_guard(Guard::Off));
    let grid = Grid::new([12], [TAU])?;
    let u0 = grid.sample(|[x]| 0.4 + x.cos() - 0.3 * (2.0 * x).sin());
    let v0 = grid.sample(|[x]| 0.7 * x.sin() - 0.5);
    let problem = Problem::new(KleinGordon::new(grid, SineGordon).with_mass(mass), &u0, &v0)?;
    let [forwards, backwards] =
        [1.0, -1.0].map(|end| problem.against_reference(end, Lawson4, end / 1024.0));
    let (forwards, backwards) = (forwards?, backwards?);

    let order =
        checked_order(&forwards, &one_step, 1.0)?.min(checked_order(&backwards, &one_step, -1.0)?);
    let symmetrized_order = checked_order(&forwards, &symmetrized, 1.0)?;
    let mut run = problem.core.run(&symmetrized, 0.05)?;
    let symmetrized_ffts_per_step = ffts_per_step(&mut run)?;
    run.advance_to(1.0)?;
    run.reverse()?;
    run.advance_to(0.0)?;
    let reversal_error = problem.against_exact(0.0, &u0, &v0)?.core.error_of(&run)?;
    if reversal_error > SMALLEST_ERROR {
        let reason = format!(
            "a run and its reverse miss the start by {reversal_error:.1e}; `increment` must depend on its arguments alone"
        );
        return Err(Error::Nonconforming { scheme: symmetrized.to_string(), reason });
    }
    let ffts_per_step = ffts_per_step(&mut problem.core.run(&one_step, 0.05)?)?;
    Ok(Conformance {
        order,
        symmetrized_order,
        reversal_error,
        ffts_per_step,
        symmetrized_ffts_per_step,
    })
}

/// The order over the three smallest steps whose errors can be measured.
fn checked_order(accuracy: &Accuracy<f64, 1>, scheme: &Scheme, sign: f64) -> Result<f64> {
    let mut trials = Vec::new();
    for halvings in 0..=8 {
        let trial = accuracy.core.unchecked_trial(scheme, sign * 0.5_f64.powi(halvings))?;
        if trial.error < SMALLEST_ERROR && trials.len() >= 2 {
            break;
        }
        trials.push(trial);
    }
    let error = trials[trials.len() - 1].error;
    let trials = trials.split_off(trials.len().saturating_sub(3));
    let order = Convergence { scheme: String::new(), trials, too_accurate: Vec::new() }.order();
    let (declared, side) = (scheme.order(), if sign < 0.0 { " for negative τ" } else { "" });
    let reason = if order < 0.5 {
        format!(
            "it is not consistent{side}, since the error stays at {error:.1e} as τ falls; Ψ_τ must be τF(U) + O(τ²), so check signs and factors"
        )
    } else if order < f64::from(declared) - ORDER_SLACK {
        format!(
            "its order{side} is {order:.2}, not the declared {declared}; check the higher terms, or `order`"
        )
    } else {
        return Ok(order);
    };
    Err(Error::Nonconforming { scheme: scheme.to_string(), reason })
}

fn ffts_per_step(run: &mut Run) -> Result<u64> {
    run.advance_to(2.0 * run.tau())?;
    let before = run.fft_count();
    run.step()?;
    Ok(run.fft_count() - before)
}

impl fmt::Display for Conformance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "one-step:    order {:.2}, {} FFTs a step", self.order, self.ffts_per_step)?;
        write!(
            f,
            "symmetrised: order {:.2}, {} FFTs a step, reversed to {:.0e}",
            self.symmetrized_order, self.symmetrized_ffts_per_step, self.reversal_error
        )
    }
}

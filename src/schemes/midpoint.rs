//! The implicit one-step adapter.

use std::sync::Arc;

use super::{Form, Integrator, Scheme};
use crate::formula::{Level, Recipe, Repeat, exp};

/// A symmetric one-step scheme from any increment Ψ. It has no parasitic mode.
///
/// With h = τ/2 and A = e^{hL}Uⁿ, it solves M = A + (e^{−hL}Ψ_h(M) − e^{hL}Ψ_{−h}(M))/2 and sets
/// Uⁿ⁺¹ = e^{hL}(2M − A).
///
/// The order is 2 whatever that of Ψ, and with [`Lri2`](super::Lri2) it stays 2 on rough data. M is
/// found to round-off by fixed-point iteration, usually in three to six rounds of one [`Symmetrize`]
/// step's cost. Failing that, the run ends with [`Error::NoConvergence`](crate::Error::NoConvergence).
///
/// [`Symmetrize`]: super::Symmetrize
///
/// ```
/// use roughwave::prelude::*;
///
/// assert_eq!(Scheme::from(ImplicitMidpoint::new(Lri1)).order(), 2);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct ImplicitMidpoint<I> {
    integrator: I,
}

impl<I: Integrator> ImplicitMidpoint<I> {
    /// Wraps `integrator`.
    pub fn new(integrator: I) -> Self {
        Self { integrator }
    }
}

impl<I: Integrator> From<ImplicitMidpoint<I>> for Scheme {
    fn from(midpoint: ImplicitMidpoint<I>) -> Self {
        Self { integrator: Arc::new(midpoint.integrator), form: Form::Midpoint }
    }
}

/// The first guess for M, one round of the iteration, and the step from M in two parts. In one part,
/// the rounding of two large tables would not cancel.
pub(crate) fn midpoint_recipes(psi: &dyn Integrator, tau: f64) -> [Recipe; 4] {
    let h = tau / 2.0;
    let (drifted, middle) = (exp(h) * Level::Now.at(0.0), Level::Guess.at(h));
    let kick = exp(-h) * psi.increment(h, &middle) - exp(h) * psi.increment(-h, &middle);
    let guess = |repeat, state| Recipe { outputs: vec![(Level::Guess, h, state)], repeat };
    [
        guess(Repeat::Never, drifted.clone()),
        guess(Repeat::Iterating, &drifted + kick / 2.0),
        guess(Repeat::Never, 2.0 * &middle - drifted),
        Recipe::step(Repeat::Never, tau, exp(h) * middle),
    ]
}

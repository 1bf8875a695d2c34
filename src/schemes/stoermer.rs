//! The two-step adapter in Störmer's form.

use std::sync::Arc;

use super::{Form, Integrator, Scheme};
use crate::formula::{Level, Recipe, Repeat, State, exp};

/// A symmetric two-step scheme in Störmer's form, from any one-step map Φ = e^{τL} + Ψ:
///
/// uⁿ⁺¹ + uⁿ⁻¹ = (Φ_τ + Φ_{−τ})ᵤ(Uⁿ) and vⁿ⁺¹ − vⁿ⁻¹ = (Φ_τ − Φ_{−τ})ᵥ(Uⁿ).
///
/// | from | it gives | order | FFTs a step |
/// |---|---|---|---|
/// | [`ExponentialEuler`](super::ExponentialEuler) | Gautschi's scheme | 2 | 2 |
/// | [`Lri2`](super::Lri2) | that of Wang, Miao and Jiang | 2 | 2 |
/// | [`Lri3`](super::Lri3) | one without a source or a proof | 4 | 5 |
///
/// An even order stays. An odd one rises by one if u is more accurate than v, and otherwise falls
/// by one: see [`Integrator::order_in_u`]. So [`Lri1`](super::Lri1) is refused.
///
/// There is no guard and no filter. Nothing ties v to u, so in a long run v can drift and spoil the
/// energy. The form also magnifies round-off, so it is refused in `f32`.
///
/// ```
/// use roughwave::prelude::*;
///
/// let gautschi = Scheme::from(Stoermer::new(ExponentialEuler));
/// assert_eq!(gautschi.order(), 2);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Stoermer<I> {
    integrator: I,
}

impl<I: Integrator> Stoermer<I> {
    /// Wraps `integrator`, which also takes the first step.
    pub fn new(integrator: I) -> Self {
        Self { integrator }
    }
}

impl<I: Integrator> From<Stoermer<I>> for Scheme {
    fn from(stoermer: Stoermer<I>) -> Self {
        Self { integrator: Arc::new(stoermer.integrator), form: Form::Stoermer }
    }
}

pub(super) fn stoermer_step(psi: &dyn Integrator, tau: f64) -> Recipe {
    let (older, now) = (Level::Before.at(-tau), Level::Now.at(0.0));
    let [ahead, behind] = [tau, -tau].map(|tau| exp(tau) * &now + psi.increment(tau, &now));
    let defect = behind - older;
    Recipe::step(Repeat::Stepping, tau, ahead + State::new(defect.u, -defect.v))
}

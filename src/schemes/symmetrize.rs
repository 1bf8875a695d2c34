//! The two-step adapter, with the formulas that measure and remove its parasite.

use std::sync::Arc;

use super::{Form, Integrator, Scheme};
use crate::formula::{Level, Recipe, Repeat, State, exp};

/// Shen and Wang's explicit symmetric two-step scheme, from any one-step increment Ψ:
///
/// Uⁿ⁺¹ = e^{2τL}Uⁿ⁻¹ + Ψ_τ(Uⁿ) − e^{2τL}Ψ_{−τ}(Uⁿ).
///
/// An odd order rises by one. Evaluations that Ψ_τ and Ψ_{−τ} share are done once, so the
/// low-regularity integrators cost no more here than alone. The first step is a one-step one.
///
/// Like leapfrog, the scheme carries a parasitic solution, which often grows. A [`Guard`] ends such
/// a run with an error. For [long runs](crate::guides::long_runs), use [`filtered`](Self::filtered).
///
/// ```
/// use roughwave::prelude::*;
///
/// let slri1 = Scheme::from(Symmetrize::new(Lri1));
/// assert_eq!(slri1.order(), 2);
/// let for_long_runs = Symmetrize::new(Lri2).filtered();
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Symmetrize<I> {
    integrator: I,
    filtered: bool,
    guard: Guard,
}

/// What to do about the parasitic mode of [`Symmetrize`]. No choice changes the scheme's numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Guard {
    /// Measure it now and then, and end the run with [`Error::Parasite`](crate::Error::Parasite)
    /// once it has grown.
    #[default]
    Stop,
    /// Measure it for [`Solver::parasite`](crate::Solver::parasite), and go on.
    Watch,
    /// Do not measure it, unless for the filter.
    Off,
}

impl<I: Integrator> Symmetrize<I> {
    /// The scheme as printed, with the guard on.
    pub fn new(integrator: I) -> Self {
        Self { integrator, filtered: false, guard: Guard::Stop }
    }

    /// Removes the parasite at intervals of about 2/√max|f′| in time, for four to five steps' work.
    ///
    /// The order stays. The scheme is then reversible only up to the filter's corrections.
    pub fn filtered(self) -> Self {
        Self { filtered: true, ..self }
    }

    /// Sets the guard.
    pub fn with_guard(self, guard: Guard) -> Self {
        Self { guard, ..self }
    }
}

impl<I: Integrator> From<Symmetrize<I>> for Scheme {
    fn from(Symmetrize { integrator, filtered, guard }: Symmetrize<I>) -> Self {
        Self { integrator: Arc::new(integrator), form: Form::TwoStep { filtered, guard } }
    }
}

pub(super) fn two_step(psi: &dyn Integrator, tau: f64) -> Recipe {
    let (older, now) = levels(tau);
    let next = exp(2.0 * tau) * (older - psi.increment(-tau, &now)) + psi.increment(tau, &now);
    Recipe::step(Repeat::Stepping, tau, next)
}

/// Leaves the parasite's share Z of Uⁿ in `Spare`, in two runs so that each needs no more memory
/// than a step. With `for_filter`, the sum of the two increments is left in `Memo`.
///
/// Z is half the mean of two defects: that of a step forward from Uⁿ⁻¹, and that of a step back from
/// Uⁿ. Their leading errors on the true solution cancel, or are small.
pub(crate) fn estimate_recipes(psi: &dyn Integrator, tau: f64, for_filter: bool) -> [Recipe; 2] {
    let (older, now) = levels(tau);
    let (forward, backward) = (Level::Spare.at(0.0), backward_increment(psi, tau, &now));
    let parasite = (2.0 * (&now - exp(tau) * &older) - &forward + &backward) / 4.0;
    let mut outputs = vec![(Level::Spare, 0.0, parasite)];
    outputs.extend(for_filter.then(|| (Level::Memo, 0.0, forward + backward)));
    [Recipe::once([(Level::Spare, 0.0, psi.increment(tau, &older))]), Recipe::once(outputs)]
}

/// Follows [`estimate_recipes`]: takes Z out of both levels, then repairs the change W that this
/// makes in the mean of the two increments. Without the repair a first-order Ψ drifts.
pub(crate) fn filter_recipes(psi: &dyn Integrator, tau: f64) -> [Recipe; 4] {
    let (older, now) = levels(tau);
    let (z, memo) = (Level::Spare.at(0.0), Level::Memo.at(0.0));
    let corrected = |of_older: &State, of_now: &State| {
        Recipe::once([
            (Level::Before, -tau, &older + exp(-tau) * of_older),
            (Level::Now, 0.0, &now + of_now),
        ])
    };
    [
        corrected(&z, &-&z),
        Recipe::once([(Level::Memo, 0.0, psi.increment(tau, &older) - &memo)]),
        Recipe::once([(Level::Memo, 0.0, (backward_increment(psi, tau, &now) + &memo) / 4.0)]),
        corrected(&memo, &memo),
    ]
}

/// Uⁿ⁻¹ and Uⁿ.
fn levels(tau: f64) -> (State, State) {
    (Level::Before.at(-tau), Level::Now.at(0.0))
}

/// Ψ_{−τ}(Uⁿ), carried back to the time of Uⁿ.
fn backward_increment(psi: &dyn Integrator, tau: f64, now: &State) -> State {
    exp(tau) * psi.increment(-tau, now)
}

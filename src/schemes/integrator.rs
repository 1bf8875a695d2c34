//! The trait that authors of schemes implement.

use std::sync::Arc;

use super::gauss::{two_kicks, warps};
use crate::formula::{Level, Recipe, Repeat, State, absorbed, exp};

/// An explicit one-step scheme U ↦ e^{τL}U + Ψ_τ(U), given by its increment Ψ_τ.
///
/// [`study::check_conformance`](crate::study::check_conformance) tests an implementation.
///
/// ```
/// use roughwave::formula::{State, exp, force};
/// use roughwave::prelude::*;
///
/// /// Drift, kick, drift.
/// struct Leapfrog;
///
/// impl Integrator for Leapfrog {
///     fn order(&self) -> u32 {
///         2
///     }
///     fn increment(&self, tau: f64, s: &State) -> State {
///         tau * exp(tau / 2.0) * force(&(exp(tau / 2.0) * s))
///     }
/// }
///
/// assert_eq!(roughwave::study::check_conformance(Leapfrog)?.ffts_per_step, 2);
/// # Ok::<(), roughwave::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an `Integrator`",
    note = "use one from `roughwave::schemes`, or implement `order` and `increment`",
    note = "`Symmetrize`, `Stoermer` and `ImplicitMidpoint` wrap a one-step integrator, and not each other"
)]
pub trait Integrator: Send + Sync + 'static {
    /// The order of convergence on smooth data.
    fn order(&self) -> u32;

    /// Ψ_τ(`state`). It must hold for either sign of `tau`, and depend on its arguments and `self`
    /// alone.
    fn increment(&self, tau: f64, state: &State) -> State;

    /// The name in messages, tables and checkpoints; by default the type's own.
    ///
    /// A checkpoint resumes only under the same name, so include any parameters in it.
    fn name(&self) -> String {
        let segments = std::any::type_name::<Self>().split_inclusive(['<', ',', ' ']);
        segments.filter_map(|path| path.rsplit("::").next()).collect()
    }

    /// The q for which one step's error in u alone is O(τ^(q+1)); by default the order. Only
    /// [`Stoermer`](super::Stoermer) asks, and only of an odd order.
    fn order_in_u(&self) -> u32 {
        self.order()
    }

    #[doc(hidden)]
    fn stability_bounds(&self) -> StabilityBounds {
        StabilityBounds::default()
    }

    /// The increment with a sponge, if the scheme has a cheaper one than the general.
    #[doc(hidden)]
    fn absorbing_increment(&self, _: f64, _: &State, _: Sealed) -> Option<State> {
        None
    }
}

#[derive(Clone, Copy, Debug)]
#[allow(unreachable_pub, reason = "it seals the method that takes it")]
pub struct Sealed;

/// What τω must stay below for every mode, where that is known.
#[derive(Clone, Copy, Debug, Default)]
#[allow(unreachable_pub, reason = "it seals the method that returns it")]
pub struct StabilityBounds {
    pub(super) in_every_form: Option<f64>,
    pub(super) in_stoermer_form: Option<f64>,
}

macro_rules! through_pointer {
    ($($pointer:ident),*) => {$(
        impl<I: Integrator + ?Sized> Integrator for $pointer<I> {
            fn order(&self) -> u32 {
                (**self).order()
            }

            fn increment(&self, tau: f64, state: &State) -> State {
                (**self).increment(tau, state)
            }

            fn name(&self) -> String {
                (**self).name()
            }

            fn order_in_u(&self) -> u32 {
                (**self).order_in_u()
            }

            fn stability_bounds(&self) -> StabilityBounds {
                (**self).stability_bounds()
            }

            fn absorbing_increment(&self, tau: f64, state: &State, seal: Sealed) -> Option<State> {
                (**self).absorbing_increment(tau, state, seal)
            }
        }
    )*};
}

through_pointer!(Box, Arc);

pub(super) fn one_step(
    integrator: &dyn Integrator,
    tau: f64,
    repeat: Repeat,
    has_sponge: bool,
) -> Recipe {
    let now = Level::Now.at(0.0);
    let own = has_sponge.then(|| integrator.absorbing_increment(tau, &now, Sealed)).flatten();
    let increment = own.unwrap_or_else(|| {
        let increment = integrator.increment(tau, &now);
        if !has_sponge {
            return increment;
        }
        // The sponge acts on the state in the middle of the step, where `WarpedGauss` would kick it.
        let middle = exp(tau / 2.0) * &now + exp(-tau / 2.0) * &increment / 2.0;
        increment + two_kicks(tau, middle, warps(tau), |s| absorbed(s, 2))
    });
    Recipe::step(repeat, tau, exp(tau) * now + increment)
}

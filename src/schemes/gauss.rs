//! The two Gauss splittings.

use super::Integrator;
use crate::formula::{Field, Multiplier, Operator, State, absorbed, exp, f};

/// The warped Gauss splitting: two kicks between three exact flows. Take it unless the data has jumps.
///
/// With cₖ = cₖ(τ²ω²), W = √((1 + c₁)/2) + τ√(c₃/2)·L and the kick K: v += (τ/2) f(u + γτ²f(u)),
/// a step is e^{τL/2} W⁻¹ K W² K W⁻¹ e^{τL/2}. It is [derived here](crate::guides::mathematics).
///
/// Order 4, and about 2 on data in H¹ × L²; needs f; 4 FFTs a step, or 8 with dealiasing. It is
/// explicit, symmetric and symplectic, and has no parasite. The scheme is this crate's own, and its
/// orders are measured, not proved. The [guide](crate::guides::choosing_a_scheme) says where it loses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct WarpedGauss;

/// The plain Gauss splitting: the kicks of [`WarpedGauss`] at the step's true Gauss nodes. Take it for
/// data with jumps.
///
/// With ν = 1/√12, a step is e^{(½−ν)τL} K e^{2ντL} K e^{(½−ν)τL}. It is Laskar and Robutel's SABA₂ with
/// its corrector.
///
/// Order 4; needs f; 4 FFTs a step, or 8 with dealiasing. It is explicit, symmetric and symplectic. On rough
/// data it resonates if a wave crosses a whole number of the grid's cells in a step, as for τ = 4h.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Gauss;

/// W and its inverse.
pub(super) fn warps(tau: f64) -> [Operator; 2] {
    let c = |k| Multiplier::stumpff(k, tau);
    let even = ((Multiplier::from(1.0) + c(1)) / 2.0).sqrt() * Operator::identity();
    let odd = tau * (c(3) / 2.0).sqrt() * Operator::linear();
    [&even + &odd, even - odd]
}

/// The increment of two `kick`s, which stand `behind` the middle of the step and `ahead` of it.
pub(super) fn two_kicks(
    tau: f64,
    middle: State,
    [ahead, behind]: [Operator; 2],
    kick: impl Fn(State) -> State,
) -> State {
    let first = &ahead * kick(&behind * &middle);
    let second = behind * kick(ahead * (middle + &first));
    exp(tau / 2.0) * (first + second)
}

/// What K adds to a state.
fn kick(tau: f64, s: &State) -> State {
    let gamma = (2.0 - 3_f64.sqrt()) / 12.0 * tau * tau;
    State::new(Field::zero(), tau / 2.0 * f(&(&s.u + gamma * f(&s.u))))
}

impl Integrator for WarpedGauss {
    fn order(&self) -> u32 {
        4
    }

    fn increment(&self, tau: f64, s: &State) -> State {
        two_kicks(tau, exp(tau / 2.0) * s, warps(tau), |s| kick(tau, &s))
    }

    fn name(&self) -> String {
        "WarpedGauss".into()
    }

    fn absorbing_increment(&self, tau: f64, s: &State, _: super::Sealed) -> Option<State> {
        Some(two_kicks(tau, exp(tau / 2.0) * s, warps(tau), |s| {
            let push = kick(tau, &s);
            absorbed(s, 2) + absorbed(push.clone(), 1) + push
        }))
    }
}

impl Integrator for Gauss {
    fn order(&self) -> u32 {
        4
    }

    fn increment(&self, tau: f64, s: &State) -> State {
        let node = tau / 12_f64.sqrt();
        two_kicks(tau, exp(tau / 2.0) * s, [exp(node), exp(-node)], |s| kick(tau, &s))
    }

    fn name(&self) -> String {
        "Gauss".into()
    }
}

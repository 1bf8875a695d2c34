use std::f64::consts::PI;

use super::{Integrator, StabilityBounds};
use crate::formula::{State, force, phi};

/// Exponential Euler: Ψ_τ = τ φ₁(τL) F(U).
///
/// Order 1; needs f; 2 FFTs a step. `Stoermer::new(ExponentialEuler)` is Gautschi's scheme, which
/// has order 2 on smooth data and about 0.6 in H¹ × L². Its long runs blow up by resonance unless
/// τω < π for every mode, so a solver refuses a larger τ.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ExponentialEuler;

impl Integrator for ExponentialEuler {
    fn order(&self) -> u32 {
        1
    }

    fn increment(&self, tau: f64, s: &State) -> State {
        tau * phi(1, tau) * force(s)
    }

    fn name(&self) -> String {
        "ExponentialEuler".into()
    }

    fn order_in_u(&self) -> u32 {
        2
    }

    fn stability_bounds(&self) -> StabilityBounds {
        StabilityBounds { in_stoermer_form: Some(PI), ..StabilityBounds::default() }
    }
}

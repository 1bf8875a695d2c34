use super::{Integrator, Lri2};
use crate::formula::{Multiplier, State, d2f, df, f};

/// [`Lri2`] plus (τ⁴(c₃ − 2c₄)/2 · Q, τ³(c₂ − c₃)/2 · Q), where cₖ = cₖ(τ²ω²), g = f(u) and
/// Q = f″(u)(v, v) + f′(u)(g − ω²u) + ω²g. It is [derived here](crate::guides::mathematics).
///
/// Order 3, and 4 when symmetrised; needs f, f′ and f″; 6 FFTs a step, or 8 with dealiasing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Lri3;

impl Integrator for Lri3 {
    fn order(&self) -> u32 {
        3
    }

    fn increment(&self, tau: f64, s: &State) -> State {
        let (State { u, v }, g) = (s, f(&s.u));
        let omega2 = Multiplier::omega_squared();
        let q = d2f(u, v, v) + df(u, &(&g - &omega2 * u)) + omega2 * g;
        let c = |k| Multiplier::stumpff(k, tau);
        let correction = State::new(tau * (c(3) - 2.0 * c(4)) * &q, (c(2) - c(3)) * &q);
        Lri2.increment(tau, s) + tau.powi(3) / 2.0 * correction
    }

    fn name(&self) -> String {
        "Lri3".into()
    }

    fn order_in_u(&self) -> u32 {
        4
    }
}

use super::Integrator;
use crate::formula::{Field, Multiplier, Operator, State, exp, f};

/// The warped Gauss splitting: two kicks between three exact flows. Take it unless you have a reason.
///
/// With cₖ = cₖ(τ²ω²), W = √((1 + c₁)/2) + τ√(c₃/2)·L and the kick K: v += (τ/2) f(u + γτ²f(u)),
/// a step is e^{τL/2} W⁻¹ K W² K W⁻¹ e^{τL/2}. It is [derived here](crate::guides::mathematics).
///
/// Order 4, and about 2 on data in H¹ × L²; needs f; 4 FFTs a step, or 8 with dealiasing. It is
/// explicit, symmetric and symplectic, and has no parasite. The scheme is this crate's own, and its
/// orders are measured, not proved. The [guide](crate::guides::choosing_a_scheme) says where it loses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct WarpedGauss;

impl Integrator for WarpedGauss {
    fn order(&self) -> u32 {
        4
    }

    fn increment(&self, tau: f64, s: &State) -> State {
        let c = |k| Multiplier::stumpff(k, tau);
        let even = ((Multiplier::from(1.0) + c(1)) / 2.0).sqrt() * Operator::identity();
        let odd = tau * (c(3) / 2.0).sqrt() * Operator::linear();
        let (warp, unwarp) = (&even + &odd, even - odd);
        let gamma = (2.0 - 3_f64.sqrt()) / 12.0 * tau * tau;
        let kick = |s: State| State::new(Field::zero(), tau / 2.0 * f(&(&s.u + gamma * f(&s.u))));

        let middle = exp(tau / 2.0) * s;
        let first = &warp * kick(&unwarp * &middle);
        let second = unwarp * kick(warp * (middle + &first));
        exp(tau / 2.0) * (first + second)
    }

    fn name(&self) -> String {
        "WarpedGauss".into()
    }
}

use super::Integrator;
use crate::formula::{State, df, exp, f, force, phi};

/// The corrected Lie splitting of Li, Schratz and Zivcovich:
/// Ψ_τ = e^{τL}(τF + τ² φ₂(−2τL) H), with H = (−f(u), f′(u)v).
///
/// Order 2, even on data in H¹ × L² in 1D; needs f and f′; 4 FFTs a step.
/// `Symmetrize::new(Lri2)` is the sLRI2 of Shen and Wang.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Lri2;

impl Integrator for Lri2 {
    fn order(&self) -> u32 {
        2
    }

    fn increment(&self, tau: f64, s: &State) -> State {
        let h = State::new(-f(&s.u), df(&s.u, &s.v));
        exp(tau) * (tau * force(s) + tau * tau * phi(2, -2.0 * tau) * h)
    }

    fn name(&self) -> String {
        "Lri2".into()
    }
}

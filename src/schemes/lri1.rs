use super::Integrator;
use crate::formula::{State, exp, force};

/// Lie splitting: Ψ_τ = τ e^{τL} F(U).
///
/// Order 1; needs f; 2 FFTs a step. `Symmetrize::new(Lri1)` is the sLRI1 of Shen and Wang.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Lri1;

impl Integrator for Lri1 {
    fn order(&self) -> u32 {
        1
    }

    fn increment(&self, tau: f64, s: &State) -> State {
        tau * exp(tau) * force(s)
    }

    fn name(&self) -> String {
        "Lri1".into()
    }
}

use super::Integrator;
use crate::formula::{State, exp, force};

/// The scheme of Lawson: classical Runge-Kutta for e^{−tL}U.
///
/// Order 4; needs f; 8 FFTs a step.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Lawson4;

impl Integrator for Lawson4 {
    fn order(&self) -> u32 {
        4
    }

    fn increment(&self, tau: f64, s: &State) -> State {
        let (half, whole) = (exp(tau / 2.0), exp(tau));
        let k1 = force(s);
        let k2 = force(&(&half * (s + tau / 2.0 * &k1)));
        let k3 = force(&(&half * s + tau / 2.0 * &k2));
        let k4 = force(&(&whole * s + tau * &half * &k3));
        tau / 6.0 * (whole * k1 + 2.0 * half * (k2 + k3) + k4)
    }

    fn name(&self) -> String {
        "Lawson4".into()
    }
}

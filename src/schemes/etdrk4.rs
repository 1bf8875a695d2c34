use super::Integrator;
use crate::formula::{State, exp, force, phi};

/// The exponential Runge-Kutta scheme of Cox and Matthews.
///
/// Order 4; needs f; 8 FFTs a step.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Etdrk4;

impl Integrator for Etdrk4 {
    fn order(&self) -> u32 {
        4
    }

    fn increment(&self, tau: f64, s: &State) -> State {
        let (drift, kick) = (exp(tau / 2.0), tau / 2.0 * phi(1, tau / 2.0));
        let a = &drift * s + &kick * force(s);
        let b = &drift * s + &kick * force(&a);
        let c = drift * &a + kick * (2.0 * force(&b) - force(s));
        let [p1, p2, p3] = [1, 2, 3].map(|k| tau * phi(k, tau));
        (p1 - 3.0 * &p2 + 4.0 * &p3) * force(s)
            + (2.0 * &p2 - 4.0 * &p3) * (force(&a) + force(&b))
            + (4.0 * p3 - p2) * force(&c)
    }

    fn name(&self) -> String {
        "Etdrk4".into()
    }
}

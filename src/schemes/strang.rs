use super::Integrator;
use crate::formula::{State, exp, force};

/// Strang splitting, or the method of Deuflhard: half a kick by F, e^{τL}, and half a kick.
///
/// Order 2; needs f; 2 FFTs a step, since the last force of one step is the first of the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Strang;

impl Integrator for Strang {
    fn order(&self) -> u32 {
        2
    }

    fn increment(&self, tau: f64, s: &State) -> State {
        let first_kick = exp(tau) * (tau / 2.0 * force(s));
        let drifted = exp(tau) * s + &first_kick;
        first_kick + tau / 2.0 * force(&drifted)
    }

    fn name(&self) -> String {
        "Strang".into()
    }
}

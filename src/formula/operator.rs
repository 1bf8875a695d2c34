//! Expressions for functions of L.

use super::Multiplier;

/// A function of L = [[0, 1], [−ω², 0]], which acts on a state.
///
/// Since L² = −ω², each is aI + bL for two multipliers a and b.
#[derive(Clone, Debug)]
#[must_use]
pub struct Operator {
    pub(super) of_identity: Multiplier,
    pub(super) of_linear: Multiplier,
}

impl Operator {
    /// I.
    pub fn identity() -> Self {
        Self { of_identity: 1.0.into(), of_linear: 0.0.into() }
    }

    /// L itself.
    pub fn linear() -> Self {
        Self { of_identity: 0.0.into(), of_linear: 1.0.into() }
    }
}

/// e^{tL}, the flow of the linear equation.
pub fn exp(t: f64) -> Operator {
    phi(0, t)
}

/// φₖ(tL), where φₖ(z) = Σⱼ zʲ/(j + k)!.
pub fn phi(k: u32, t: f64) -> Operator {
    let of_linear = t * Multiplier::stumpff(k.saturating_add(1), t);
    Operator { of_identity: Multiplier::stumpff(k, t), of_linear }
}

//! Expressions for real functions of ω.

use std::fmt;
use std::rc::Rc;

use super::Expression;

/// A real function of the frequency ω, which acts on a field mode by mode.
///
/// ω² includes the mass and the shift. `Multiplier::from(2.0)` is a constant.
#[derive(Clone)]
#[must_use]
pub struct Multiplier(pub(crate) Rc<MultiplierNode>);

pub(crate) enum MultiplierNode {
    Constant(f64),
    OmegaSquared,
    Stumpff { k: u32, t: f64 },
    Function(Box<dyn Fn(f64) -> f64>),
    SquareRoot(Multiplier),
    Sum(Multiplier, Multiplier),
    Product(Multiplier, Multiplier),
}

impl MultiplierNode {
    pub(super) fn into_multiplier(self) -> Multiplier {
        Multiplier(Rc::new(self))
    }
}

impl Multiplier {
    /// ω², the symbol of −Δ + m².
    pub fn omega_squared() -> Self {
        MultiplierNode::OmegaSquared.into_multiplier()
    }

    /// Stumpff's cₖ(t²ω²) = Σⱼ (−t²ω²)ʲ/(2j + k)!. So c₀ = cos tω and c₁ = sin tω / tω.
    pub fn stumpff(k: u32, t: f64) -> Self {
        MultiplierNode::Stumpff { k, t }.into_multiplier()
    }

    /// Any function of ω ≥ 0, such as a filter or a cut-off.
    ///
    /// A solver refuses it if it is not finite at some mode, or if some ω² is negative.
    pub fn of_omega(function: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Self {
        MultiplierNode::Function(Box::new(function)).into_multiplier()
    }

    /// The square root, mode by mode. A solver refuses it if `self` is negative at some mode.
    pub fn sqrt(&self) -> Self {
        MultiplierNode::SquareRoot(self.clone()).into_multiplier()
    }
}

impl Expression for Multiplier {
    type Node = MultiplierNode;
    const LEAF: MultiplierNode = MultiplierNode::OmegaSquared;

    fn node(&self) -> &Rc<MultiplierNode> {
        &self.0
    }

    fn node_mut(&mut self) -> &mut Rc<MultiplierNode> {
        &mut self.0
    }

    fn operands(&self) -> [Option<&Self>; 3] {
        match &*self.0 {
            MultiplierNode::SquareRoot(square) => [Some(square), None, None],
            MultiplierNode::Sum(a, b) | MultiplierNode::Product(a, b) => [Some(a), Some(b), None],
            _ => [None; 3],
        }
    }
}

impl Drop for Multiplier {
    fn drop(&mut self) {
        self.dismantle();
    }
}

impl From<f64> for Multiplier {
    fn from(constant: f64) -> Self {
        MultiplierNode::Constant(constant).into_multiplier()
    }
}

impl fmt::Debug for Multiplier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Multiplier").finish_non_exhaustive()
    }
}

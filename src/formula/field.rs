//! Expressions for fields and states, and the nonlinearity applied to them.

use std::fmt;
use std::rc::Rc;

use super::{Expression, Level, Multiplier};

/// An expression for a field.
#[derive(Clone)]
#[must_use]
pub struct Field(pub(crate) Rc<FieldNode>);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Part {
    U,
    V,
}

pub(crate) enum FieldNode {
    Zero,
    /// Part of a stored state, which lies `delay` after the step's start.
    Input {
        level: Level,
        part: Part,
        delay: f64,
    },
    Sum(Field, Field),
    Scaled(Multiplier, Field),
    Product(Field, Field),
    /// What the equation's sponge adds to this state's v in so many quarters of a step.
    Absorbed(State, u8),
    /// f at a point, differentiated in none, one or two directions.
    Force {
        at: Field,
        directions: Vec<Field>,
    },
}

impl Field {
    /// The field that is zero everywhere.
    pub fn zero() -> Self {
        FieldNode::Zero.into_field()
    }
}

impl FieldNode {
    pub(super) fn into_field(self) -> Field {
        Field(Rc::new(self))
    }
}

impl Expression for Field {
    type Node = FieldNode;
    const LEAF: FieldNode = FieldNode::Zero;

    fn node(&self) -> &Rc<FieldNode> {
        &self.0
    }

    fn node_mut(&mut self) -> &mut Rc<FieldNode> {
        &mut self.0
    }

    fn operands(&self) -> [Option<&Self>; 3] {
        match &*self.0 {
            FieldNode::Zero | FieldNode::Input { .. } => [None; 3],
            FieldNode::Scaled(_, field) => [Some(field), None, None],
            FieldNode::Sum(a, b)
            | FieldNode::Product(a, b)
            | FieldNode::Absorbed(State { u: a, v: b }, _) => [Some(a), Some(b), None],
            FieldNode::Force { at, directions } => {
                [Some(at), directions.first(), directions.get(1)]
            }
        }
    }
}

impl Drop for Field {
    fn drop(&mut self) {
        self.dismantle();
    }
}

impl fmt::Debug for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Field").finish_non_exhaustive()
    }
}

/// An expression for a state U = (u, v), where v = u_t.
#[derive(Clone, Debug)]
#[must_use]
#[non_exhaustive]
pub struct State {
    /// The field.
    pub u: Field,
    /// Its rate of change.
    pub v: Field,
}

impl State {
    /// The pair (u, v).
    pub fn new(u: Field, v: Field) -> Self {
        Self { u, v }
    }
}

/// f(u). If f depends on time, it is evaluated at the time to which `u` belongs.
pub fn f(u: &Field) -> Field {
    differentiated(u, &[])
}

/// f′(u)a. If f depends on time and `a` is a rate such as v, ∂f/∂t is included.
pub fn df(u: &Field, a: &Field) -> Field {
    differentiated(u, &[a])
}

/// f″(u)(a, b), with derivatives in time as for [`df`].
pub fn d2f(u: &Field, a: &Field, b: &Field) -> Field {
    differentiated(u, &[a, b])
}

/// F(U) = (0, f(u)), the nonlinear part of U_t = LU + F(U).
pub fn force(state: &State) -> State {
    State::new(Field::zero(), f(&state.u))
}

/// (0, the change of v), when the equation's sponge acts on `state` for 1 or 2 `quarters` of a step.
pub(crate) fn absorbed(state: State, quarters: u8) -> State {
    State::new(Field::zero(), FieldNode::Absorbed(state, quarters).into_field())
}

fn differentiated(at: &Field, directions: &[&Field]) -> Field {
    let directions = directions.iter().copied().cloned().collect();
    FieldNode::Force { at: at.clone(), directions }.into_field()
}

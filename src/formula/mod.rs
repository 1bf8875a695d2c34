//! The algebra in which schemes are written.
//!
//! Nothing here touches an array. A [`Field`] is an expression, and a [`State`] is a pair of them.
//! The solver compiles the expression once: it merges equal evaluations of f, and folds all linear
//! algebra into tables. The [guide](crate::guides::writing_a_scheme) has the details.
//!
//! | on the left | times a | gives a |
//! |---|---|---|
//! | `f64`, [`Multiplier`] | [`Multiplier`], [`Field`], [`State`], [`Operator`] | the same |
//! | [`Operator`] | [`State`], [`Operator`] | the same |
//! | [`Field`] | [`Field`] | pointwise product |
//!
//! All four types also have `+`, `-` and `/ f64`, by value or by reference.
//!
//! ```
//! use roughwave::formula::{Field, State, df, exp, f, phi};
//!
//! fn lri2(tau: f64, s: &State) -> State {
//!     let force = State::new(Field::zero(), f(&s.u));
//!     let h = State::new(-f(&s.u), df(&s.u, &s.v));
//!     exp(tau) * (tau * force + tau * tau * phi(2, -2.0 * tau) * h)
//! }
//! ```

mod arithmetic;
mod expression;
mod field;
mod multiplier;
mod operator;
mod recipe;

pub use field::{Field, State, d2f, df, f, force};
pub use multiplier::Multiplier;
pub use operator::{Operator, exp, phi};

pub(crate) use expression::Expression;
pub(crate) use field::{FieldNode, Part, absorbed};
pub(crate) use multiplier::MultiplierNode;
pub(crate) use recipe::{Level, Recipe, Repeat};

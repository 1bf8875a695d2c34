//! Elementary functions in forms that vectorise, and the loop in which they do.

mod exponential;
mod optimistic;
mod trig;

pub use exponential::{cosh, exp, ln, sinh, tanh};
pub use trig::{cos, sin};

pub(crate) use optimistic::{Pass, by_mode, in_vectors, note_oddity};
pub(crate) use trig::quick;

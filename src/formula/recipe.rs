//! A map from stored states to stored states: what schemes hand to the engine.

use super::{FieldNode, Part, State};

/// The role of a stored state. Two roles can be given to the same one: see `engine::Binding`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Level {
    /// The state from which a step starts.
    Now,
    /// The state before `Now`, which a two-step scheme reads.
    Before,
    /// The result of a step.
    Next,
    /// The midpoint's latest guess.
    Guess,
    /// The parasite's estimate, or the result of a side step.
    Spare,
    /// The filter's memory between its two passes.
    Memo,
}

impl Level {
    /// The stored state, which lies `delay` after the step's start.
    pub(crate) fn at(self, delay: f64) -> State {
        let part = |part| FieldNode::Input { level: self, part, delay }.into_field();
        State::new(part(Part::U), part(Part::V))
    }
}

/// How one run of a recipe leads to the next, so that the engine can prepare for it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Repeat {
    Never,
    /// `Guess` is written, and read again for the same step.
    Iterating,
    /// `Next` is written, and read again as `Now` a step later.
    Stepping,
}

impl Repeat {
    /// The level that one run writes, and the level as which the next run reads it.
    pub(crate) fn carried(self) -> Option<[Level; 2]> {
        match self {
            Self::Never => None,
            Self::Iterating => Some([Level::Guess; 2]),
            Self::Stepping => Some([Level::Next, Level::Now]),
        }
    }
}

/// A state to be stored as a level, and how long after the step's start it lies.
pub(crate) type Output = (Level, f64, State);

/// All inputs are read before any output is written.
pub(crate) struct Recipe {
    pub(crate) outputs: Vec<Output>,
    pub(crate) repeat: Repeat,
}

impl Recipe {
    pub(crate) fn once(outputs: impl Into<Vec<Output>>) -> Self {
        Self { outputs: outputs.into(), repeat: Repeat::Never }
    }

    /// A step of length `tau`.
    pub(crate) fn step(repeat: Repeat, tau: f64, result: State) -> Self {
        Self { outputs: vec![(Level::Next, tau, result)], repeat }
    }
}

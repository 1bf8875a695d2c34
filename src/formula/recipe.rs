//! A map from stored states to stored states: what schemes hand to the engine.

use super::{FieldNode, Part, State};

/// The role of a stored state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Level {
    /// The state from which a step starts.
    Now,
    /// Where a step puts its result. A two-step scheme finds the state before `Now` there.
    Next,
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
    /// The result comes back as `Next`, for the same step.
    Iterating,
    /// The result comes back as `Now`, a step later.
    Stepping,
}

impl Repeat {
    /// The level as which `Next` comes back.
    pub(crate) fn input(self) -> Option<Level> {
        match self {
            Self::Never => None,
            Self::Iterating => Some(Level::Next),
            Self::Stepping => Some(Level::Now),
        }
    }
}

/// All inputs are read before any output is written.
pub(crate) struct Recipe {
    pub(crate) outputs: Vec<(Level, State)>,
    pub(crate) repeat: Repeat,
}

impl Recipe {
    pub(crate) fn once(outputs: impl Into<Vec<(Level, State)>>) -> Self {
        Self { outputs: outputs.into(), repeat: Repeat::Never }
    }

    pub(crate) fn next(repeat: Repeat, result: State) -> Self {
        Self { outputs: vec![(Level::Next, result)], repeat }
    }
}

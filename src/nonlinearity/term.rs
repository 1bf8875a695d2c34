//! The functions of a nonlinearity under one signature, so that each job on them is written once.

use super::{Nonlinearity, Site};
use crate::error::Error;
use crate::value::{Real, Value, from_components};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(unreachable_pub, reason = "named by the sealed bound on `Force`")]
pub enum Term {
    Force,
    Potential,
    Derivative,
    SecondDerivative,
    TimeDerivative,
    MixedDerivative,
    SecondTimeDerivative,
}

/// Where derivatives come from. Messages about NaN depend on it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(unreachable_pub, reason = "it seals the method that returns it")]
pub enum Provenance {
    Written,
    DualNumbers,
    Symbols,
}

/// The terms that a nonlinearity gives. At first that is f alone.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Provided([bool; Term::ALL.len()]);

impl Provided {
    pub(crate) fn new(is_given: impl FnMut(Term) -> bool) -> Self {
        Self(Term::ALL.map(is_given))
    }

    pub(crate) fn has(self, term: Term) -> bool {
        term == Term::Force || self.0[term as usize]
    }
}

impl Term {
    pub(crate) const ALL: [Self; 7] = [
        Self::Force,
        Self::Potential,
        Self::Derivative,
        Self::SecondDerivative,
        Self::TimeDerivative,
        Self::MixedDerivative,
        Self::SecondTimeDerivative,
    ];

    /// The term at u in the directions a and b, as far as it takes any.
    #[inline(always)]
    pub(super) fn of<V: Value>(
        self,
        f: &impl Nonlinearity<V>,
        [u, a, b]: [V; 3],
        at: Site,
    ) -> Option<V> {
        match self {
            Self::Force => Some(f.force(u, at)),
            Self::Potential => f.potential(u, at).map(in_first_component),
            Self::Derivative => f.derivative(u, a, at),
            Self::SecondDerivative => f.second_derivative(u, a, b, at),
            Self::TimeDerivative => f.time_derivative(u, at),
            Self::MixedDerivative => f.mixed_derivative(u, a, at),
            Self::SecondTimeDerivative => f.second_time_derivative(u, at),
        }
    }

    pub(crate) fn order_in_time(self) -> u32 {
        match self {
            Self::TimeDerivative | Self::MixedDerivative => 1,
            Self::SecondTimeDerivative => 2,
            _ => 0,
        }
    }

    /// Its symbol, and the method that supplies it.
    pub(crate) fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::Force => ("f", "force"),
            Self::Potential => ("the potential V", "potential"),
            Self::Derivative => ("the derivative f′", "derivative"),
            Self::SecondDerivative => ("the second derivative f″", "second_derivative"),
            Self::TimeDerivative => ("the time derivative ∂f/∂t", "time_derivative"),
            Self::MixedDerivative => ("the mixed derivative ∂f′/∂t", "mixed_derivative"),
            Self::SecondTimeDerivative => ("the derivative ∂²f/∂t²", "second_time_derivative"),
        }
    }

    pub(crate) fn missing(self, needed_by: &str) -> Error {
        let (term, method) = self.names();
        Error::MissingTerm { needed_by: needed_by.into(), term, method }
    }
}

/// How a potential travels among the terms whose values are fields.
#[inline(always)]
pub(super) fn in_first_component<V: Value>(value: V::Real) -> V {
    from_components(|index| if index == 0 { value } else { Real::of(0.0) })
}

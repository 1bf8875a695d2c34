//! Advice as data, so that Rust, the shell and Python can each give it in their own words.

use std::fmt;

use super::Error;

/// A change that may avoid an [`Error`]. It displays in Rust's words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Remedy {
    /// Take one of the two Gauss splittings.
    Splitting,
    /// Filter a symmetrised scheme.
    Filter,
    /// Take the shift from the data.
    Shift,
    /// Take the implicit midpoint.
    Implicit,
    /// Take a symmetrised scheme.
    Symmetrize,
    /// Let a resumed run differ from its checkpoint.
    AllowChanges,
    /// Switch the check of the nonlinearity off.
    SkipCheck,
    /// Give the function of the nonlinearity that has this method's name.
    Supply(&'static str),
    /// Declare the time, the coefficient or the parameters that f reads.
    Declare,
    /// Raise the limit on the steps of a search for a tolerance.
    MoreSteps,
    /// Take single precision, or share the grid among more processes.
    LessMemory,
    /// Give the equation a heat bath.
    Bath,
    /// Look at the run after each whole step.
    WholeSteps,
}

impl Remedy {
    fn in_rust(self) -> &'static str {
        match self {
            Self::Splitting => "use an explicit splitting, such as `WarpedGauss`",
            Self::Filter => "use the filter (`.filtered()`)",
            Self::Shift => "use a shift (`Shift::FromData`)",
            Self::Implicit => "use `ImplicitMidpoint`",
            Self::Symmetrize => "wrap the integrator in `Symmetrize`",
            Self::AllowChanges => {
                "use `resume_with_changes`, which allows any change but that of the grid or the value type"
            }
            Self::SkipCheck => "use `check_nonlinearity(false)` if f is not smooth",
            Self::Supply(_) => "supply it",
            Self::Declare => {
                "declare the time with `Force::in_time` or `depends_on_time`, a coefficient with \
                 `with_coefficient`, and parameters with `with_parameters`"
            }
            Self::MoreSteps => "raise the builder's `most_steps`",
            Self::LessMemory => "use f32 values or more MPI ranks",
            Self::Bath => "add a heat bath with `with_bath`",
            Self::WholeSteps => "stop at a whole step with `advance_observing`",
        }
    }

    /// The refusal of `what`, with this remedy.
    pub(crate) fn refusing(self, what: &'static str) -> Error {
        Error::Unsupported { what, remedy: self.in_rust(), instead: Some(self) }
    }
}

impl fmt::Display for Remedy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Supply(method) => {
                write!(f, "supply its `{method}`, or `with_{method}` on a `Force`")
            }
            _ => f.write_str(self.in_rust()),
        }
    }
}

impl Error {
    /// The changes of a program that may avoid it.
    pub fn remedies(&self) -> Vec<Remedy> {
        match *self {
            Self::TooLarge { .. } => vec![Remedy::LessMemory],
            Self::UnstableStep { .. } => vec![Remedy::Splitting],
            Self::MissingTerm { method, .. } => vec![Remedy::Supply(method)],
            Self::InconsistentTerm { .. } => vec![Remedy::SkipCheck],
            Self::NonFiniteForce { .. } => vec![Remedy::Declare],
            Self::Parasite { .. } => vec![Remedy::Filter, Remedy::Shift, Remedy::Implicit],
            Self::CheckpointMismatch { .. } => vec![Remedy::AllowChanges],
            Self::ToleranceOutOfReach { needs_more_steps: true, .. } => vec![Remedy::MoreSteps],
            Self::Unsupported { instead, .. } => instead.into_iter().collect(),
            _ => Vec::new(),
        }
    }

    /// The message, with each of its [`remedies`](Self::remedies) in your `words`, or left out.
    ///
    /// ```
    /// use roughwave::prelude::*;
    /// use roughwave::Remedy;
    ///
    /// let grid = Grid::new([64], [1.0])?;
    /// let rest = grid.sample(|_| 0.0);
    /// let error = Solver::new(KleinGordon::new(grid, Sine), Verlet, 1.0, &rest, &rest).unwrap_err();
    /// let message = error.worded(|remedy| (remedy == Remedy::Splitting).then(|| "press F2".into()));
    /// assert!(message.ends_with(", or press F2"));
    /// # Ok::<(), roughwave::Error>(())
    /// ```
    pub fn worded(&self, words: impl Fn(Remedy) -> Option<String>) -> String {
        let (fault, advice) = self.fault_and_advice();
        let remedies = self.remedies().into_iter().filter_map(words);
        let all: Vec<String> =
            [advice].into_iter().filter(|text| !text.is_empty()).chain(remedies).collect();
        if all.is_empty() { fault } else { format!("{fault}; {}", all.join(", or ")) }
    }
}

//! The crate's one error type.

mod message;
mod remedy;
mod require;

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

pub use remedy::Remedy;

pub(crate) use message::DUAL_NUMBERS;
pub(crate) use require::{finite_result, require, require_finite, unsupported};

/// A `Result` whose error is [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a request was refused or a run ended. Each message names the value and the remedy.
///
/// `Debug` shows the message too, since that is what `main` and `unwrap` print.
#[derive(Clone, thiserror::Error)]
#[error("{}", self.worded(|remedy| Some(remedy.to_string())))]
#[non_exhaustive]
pub enum Error {
    /// A number lies outside its range.
    #[non_exhaustive]
    InvalidParameter {
        /// The parameter.
        name: &'static str,
        /// What was given.
        value: f64,
        /// What is accepted.
        requirement: &'static str,
    },

    /// A grid, or a solver on it, does not fit in memory.
    #[non_exhaustive]
    TooLarge {
        /// The size asked for, which may exceed `usize`.
        bytes: f64,
    },

    /// An array does not have the grid's shape.
    #[non_exhaustive]
    ShapeMismatch {
        /// The array.
        name: &'static str,
        /// The shape of the grid, or of this rank's slab.
        expected: Vec<usize>,
        /// The shape of the array.
        found: Vec<usize>,
    },

    /// An array holds NaN, an infinity, or a value whose Fourier sum would overflow.
    #[non_exhaustive]
    NonFiniteData {
        /// The array.
        name: &'static str,
        /// The first such point.
        index: Vec<usize>,
    },

    /// A dispersion law is not finite, or not even.
    #[non_exhaustive]
    InvalidDispersion {
        /// The wavenumber k.
        wavenumber: Vec<f64>,
        /// ω²(k).
        value: f64,
        /// ω²(−k).
        mirrored: f64,
    },

    /// The target time lies behind the solver.
    #[non_exhaustive]
    WrongDirection {
        /// The time asked for.
        target: f64,
        /// The solver's time.
        time: f64,
        /// The step.
        tau: f64,
    },

    /// The step lies beyond the scheme's stability bound.
    #[non_exhaustive]
    UnstableStep {
        /// The scheme.
        scheme: String,
        /// The step.
        tau: f64,
        /// What |τ| must stay below.
        bound: f64,
    },

    /// No run met the tolerance.
    #[non_exhaustive]
    ToleranceOutOfReach {
        /// The tolerance asked for.
        tolerance: f64,
        /// The least estimate of an error. It is infinite if there was none.
        best: f64,
        /// The steps of the longest run.
        steps: u64,
        /// The likely cause, and its remedy.
        reason: String,
        /// Whether only the limit on the number of steps stood in the way.
        #[doc(hidden)]
        needs_more_steps: bool,
    },

    /// A scheme or a diagnostic needs a function that the nonlinearity does not give.
    #[non_exhaustive]
    MissingTerm {
        /// The scheme or diagnostic.
        needed_by: String,
        /// The function, in symbols.
        term: &'static str,
        /// The method of `Nonlinearity` that gives it.
        method: &'static str,
    },

    /// A derivative or the potential disagrees with f.
    #[non_exhaustive]
    InconsistentTerm {
        /// The function, in symbols.
        term: &'static str,
        /// The identity that was tested by differences.
        relation: &'static str,
        /// The real components of the sample.
        u: Vec<f64>,
        /// The identity's left side, by differences.
        left: f64,
        /// The identity's right side, as the nonlinearity gives it.
        right: f64,
    },

    /// f is not finite on the initial data.
    #[non_exhaustive]
    NonFiniteForce {
        /// The real components of the sample.
        u: Vec<f64>,
        /// Its coordinates.
        position: Vec<f64>,
    },

    /// Automatic differentiation gave no number where the function itself has one.
    #[non_exhaustive]
    NonFiniteDual {
        /// The function, in symbols.
        term: &'static str,
        /// The real components of the sample.
        u: Vec<f64>,
    },

    /// f does not repeat over a [jump](crate::Boundary::Jump).
    #[non_exhaustive]
    InconsistentJump {
        /// J.
        jump: f64,
        /// The real components of the sample.
        u: Vec<f64>,
        /// The largest change of a component of f.
        change: f64,
    },

    /// A formula in text cannot be read.
    #[non_exhaustive]
    InvalidText {
        /// The text.
        text: String,
        /// The place of the fault, in characters from its start.
        column: usize,
        /// The fault and its remedy.
        reason: String,
    },

    /// A scheme's formula cannot be run.
    #[non_exhaustive]
    InvalidFormula {
        /// The scheme.
        scheme: String,
        /// The fault and its remedy.
        reason: String,
    },

    /// A result of finite input is not finite.
    #[non_exhaustive]
    NonFiniteResult {
        /// The result.
        name: &'static str,
    },

    /// The solution stopped being finite.
    #[non_exhaustive]
    BlowUp {
        /// The step that failed.
        step: u64,
        /// The time that it would have reached.
        time: f64,
        /// Where f or a derivative was NaN for a finite u, if that was the cause.
        cause: Option<String>,
    },

    /// The spurious second solution of a two-step scheme has grown.
    #[non_exhaustive]
    Parasite {
        /// The step at which it was measured.
        step: u64,
        /// The time of that step.
        time: f64,
        /// Its size relative to the solution.
        size: f64,
    },

    /// The iteration of the implicit midpoint did not converge.
    #[non_exhaustive]
    NoConvergence {
        /// The step that failed.
        step: u64,
        /// The time that it would have reached.
        time: f64,
        /// The rounds tried.
        rounds: u32,
        /// The last relative change.
        change: f64,
    },

    /// A file could not be read or written.
    #[non_exhaustive]
    Io {
        /// The file.
        path: PathBuf,
        /// What the system reported.
        cause: Arc<std::io::Error>,
    },

    /// A file is cut short, corrupt, or no checkpoint.
    #[non_exhaustive]
    DamagedCheckpoint {
        /// The file.
        path: PathBuf,
        /// What was wrong with it.
        cause: String,
    },

    /// A checkpoint has a format that this release does not know.
    #[non_exhaustive]
    NewerCheckpoint {
        /// The file's version.
        version: u32,
        /// The newest version that this release reads.
        supported: u32,
    },

    /// A checkpoint belongs to another run.
    #[non_exhaustive]
    CheckpointMismatch {
        /// The setting that differs.
        setting: &'static str,
        /// Its value in the file.
        saved: String,
        /// Its value in the request.
        given: String,
    },

    /// A study's reference solution is too coarse for the errors that it is to measure.
    #[non_exhaustive]
    CoarseReference {
        /// The estimated error of the reference.
        uncertainty: f64,
        /// The smallest error to be measured.
        error: f64,
    },

    /// An integrator failed the conformance check.
    #[non_exhaustive]
    Nonconforming {
        /// The integrator.
        scheme: String,
        /// What was measured, and what to look for.
        reason: String,
    },

    /// The request cannot be met in this setting.
    #[non_exhaustive]
    Unsupported {
        /// The request.
        what: &'static str,
        /// What to do instead, in Rust's words.
        remedy: &'static str,
        /// The same, if other languages would word it otherwise.
        #[doc(hidden)]
        instead: Option<Remedy>,
    },

    /// One MPI rank failed. Every rank returns this same error.
    #[non_exhaustive]
    OnRank {
        /// The lowest rank that failed.
        rank: usize,
        /// That rank's own message.
        message: String,
    },

    /// An error of the caller's own, from [`Error::other`].
    #[non_exhaustive]
    Other {
        /// That error. It can be downcast.
        cause: Arc<dyn std::error::Error + Send + Sync>,
    },
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// So that `?` works on files in a function that returns this crate's [`Result`].
impl From<std::io::Error> for Error {
    fn from(cause: std::io::Error) -> Self {
        Self::other(cause)
    }
}

impl Error {
    /// Wraps an error or a message of your own, so that an observer can return it.
    ///
    /// ```
    /// let result = std::fs::write("no/such/folder", "").map_err(roughwave::Error::other);
    /// assert!(matches!(result, Err(roughwave::Error::Other { .. })));
    /// ```
    pub fn other(cause: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Self {
        Self::Other { cause: cause.into().into() }
    }

    /// Whether a smaller τ might have avoided it.
    pub(crate) fn is_failed_run(&self) -> bool {
        matches!(self, Self::BlowUp { .. } | Self::NoConvergence { .. } | Self::Parasite { .. })
    }
}

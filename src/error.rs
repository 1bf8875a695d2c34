//! The crate's one error type.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

/// A `Result` whose error is [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What goes wrong with automatic derivatives, and the remedy.
pub(crate) const DUAL_NUMBERS: &str = "dual numbers give NaN for `powf`, `sqrt` and `ln` at 0, and for \
    `tanh` of a large number; rewrite the function as the guide to nonlinearities shows, or give the \
    derivatives by hand with `Force`";

/// Why a request was refused or a run ended. Each message names the value and the remedy.
///
/// `Debug` shows the message too, since that is what `main` and `unwrap` print.
#[derive(Clone, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A number lies outside its range.
    #[error("{name} is {value}; it must be {requirement}")]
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
    #[error("cannot allocate {bytes:.3e} bytes; use fewer points, f32 values or more MPI ranks")]
    #[non_exhaustive]
    TooLarge {
        /// The size asked for, which may exceed `usize`.
        bytes: f64,
    },

    /// An array does not have the grid's shape.
    #[error("{name} has shape {found:?}; give an array of the grid's shape, {expected:?}")]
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
    #[error("{name} is NaN, infinite or near overflow at index {index:?}; give finite data")]
    #[non_exhaustive]
    NonFiniteData {
        /// The array.
        name: &'static str,
        /// The first such point.
        index: Vec<usize>,
    },

    /// A dispersion law is not finite, or not even.
    #[error(
        "the function of k is {value} at k = {wavenumber:?} and {mirrored} at its mirror image; it must be finite and even, and with walls even along each axis"
    )]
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
    #[error(
        "t = {target} cannot be reached from t = {time} with τ = {tau}; \
         change the time or the sign of τ"
    )]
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
    #[error(
        "{scheme} is unstable on this grid with τ = {tau}; keep |τ| below {bound:.4e}, or use a \
         scheme without such a bound, such as `WarpedGauss`"
    )]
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
    #[error(
        "the tolerance {tolerance:.1e} is out of reach: {reason}{}",
        if best.is_finite() { format!(" (the least estimated error was {best:.1e}, in runs of up to {steps} steps)") } else { String::new() }
    )]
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
    },

    /// A scheme or a diagnostic needs a function that the nonlinearity does not give.
    #[error(
        "{needed_by} needs {term}, which the nonlinearity lacks; supply its `{method}`, \
         or `with_{method}` on a `Force`"
    )]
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
    #[error(
        "{term} disagrees with f at u = {u:.4?}: along a test direction, {relation} has {left:.3e} \
         on the left (by differences) and {right:.3e} on the right; correct {term}, or use \
         `check_nonlinearity(false)` if f is not smooth"
    )]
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
    #[error(
        "f is not finite at u = {u:?}; check its domain, and any quotient of zeros; to read the time it \
         needs `Force::in_time` or `depends_on_time`, and to read a coefficient or a parameter the \
         equation needs `with_coefficient` or `with_parameters`"
    )]
    #[non_exhaustive]
    NonFiniteForce {
        /// The real components of the sample.
        u: Vec<f64>,
    },

    /// Automatic differentiation gave no number where the function itself has one.
    #[error("{term} is not finite at u = {u:?}; {DUAL_NUMBERS}")]
    #[non_exhaustive]
    NonFiniteDual {
        /// The function, in symbols.
        term: &'static str,
        /// The real components of the sample.
        u: Vec<f64>,
    },

    /// f does not repeat over a [jump](crate::Boundary::Jump).
    #[error(
        "f changes by {change:.1e} from u = {u:.4?} over the jump {jump}; a jump needs f(u + J) = f(u), \
         so give J with all its digits, or use walls"
    )]
    #[non_exhaustive]
    InconsistentJump {
        /// J.
        jump: f64,
        /// The real components of the sample.
        u: Vec<f64>,
        /// The largest change of a component of f.
        change: f64,
    },

    /// A scheme's formula cannot be run.
    #[error("the formula of {scheme} cannot be run: {reason}")]
    #[non_exhaustive]
    InvalidFormula {
        /// The scheme.
        scheme: String,
        /// The fault and its remedy.
        reason: String,
    },

    /// A result of finite input is not finite.
    #[error("{name} is not finite; scale the data down, or check the functions that it uses")]
    #[non_exhaustive]
    NonFiniteResult {
        /// The result.
        name: &'static str,
    },

    /// The solution stopped being finite.
    #[error(
        "blow-up: the solution is not finite at step {step}, t = {time}; {}",
        cause.as_deref().unwrap_or("if the equation has no singularity there, use a smaller τ")
    )]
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
    #[error(
        "the parasitic mode of the two-step scheme has grown to {size:.1e} of the solution at \
         step {step}, t = {time}; use the filter (`.filtered()`), a shift (`Shift::FromData`) or \
         `ImplicitMidpoint`, and a smaller τ if one of them is already in use"
    )]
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
    #[error(
        "the implicit midpoint did not converge at step {step}, t = {time} (relative change \
         {change:.1e} after {rounds} rounds); use a smaller τ, unless the solution blows up there"
    )]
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
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    Io {
        /// The file.
        path: PathBuf,
        /// What the system reported.
        cause: Arc<std::io::Error>,
    },

    /// A file is cut short, corrupt, or no checkpoint.
    #[error("{} is truncated, damaged or no checkpoint ({cause}); use another copy", path.display())]
    #[non_exhaustive]
    DamagedCheckpoint {
        /// The file.
        path: PathBuf,
        /// What was wrong with it.
        cause: String,
    },

    /// A checkpoint has a format that this release does not know.
    #[error(
        "the checkpoint has format version {version}, newer than {supported}; upgrade roughwave"
    )]
    #[non_exhaustive]
    NewerCheckpoint {
        /// The file's version.
        version: u32,
        /// The newest version that this release reads.
        supported: u32,
    },

    /// A checkpoint belongs to another run.
    #[error(
        "the checkpoint's {setting} is {saved}, not {given}; resume with the settings of the saved \
         run; `resume_with_changes` allows any change but that of the grid or the value type"
    )]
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
    #[error(
        "the reference solution is uncertain by {uncertainty:.1e}, too much to measure an error of \
         {error:.1e}; give the reference a smaller τ, or study larger steps"
    )]
    #[non_exhaustive]
    CoarseReference {
        /// The estimated error of the reference.
        uncertainty: f64,
        /// The smallest error to be measured.
        error: f64,
    },

    /// An integrator failed the conformance check.
    #[error("{scheme} does not conform: {reason}")]
    #[non_exhaustive]
    Nonconforming {
        /// The integrator.
        scheme: String,
        /// What was measured, and what to look for.
        reason: String,
    },

    /// The request cannot be met in this setting.
    #[error("{what} is not supported; {remedy}")]
    #[non_exhaustive]
    Unsupported {
        /// The request.
        what: &'static str,
        /// What to do instead.
        remedy: &'static str,
    },

    /// One MPI rank failed. Every rank returns this same error.
    #[error("on rank {rank}: {message}")]
    #[non_exhaustive]
    OnRank {
        /// The lowest rank that failed.
        rank: usize,
        /// That rank's own message.
        message: String,
    },

    /// An error of the caller's own, from [`Error::other`].
    #[error("{cause}")]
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

/// Refuses `value` unless it is finite and `holds`.
pub(crate) fn require(
    name: &'static str,
    value: f64,
    holds: bool,
    requirement: &'static str,
) -> Result<()> {
    if holds && value.is_finite() {
        return Ok(());
    }
    Err(Error::InvalidParameter { name, value, requirement })
}

pub(crate) fn require_finite(name: &'static str, value: f64) -> Result<()> {
    require(name, value, true, "finite")
}

/// Passes a computed number on, unless it is NaN or infinite.
pub(crate) fn finite_result(name: &'static str, value: f64) -> Result<f64> {
    if value.is_finite() { Ok(value) } else { Err(Error::NonFiniteResult { name }) }
}

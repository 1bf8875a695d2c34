//! What each error says, in words that hold in any language.

use std::fmt;

use super::Error;

/// What goes wrong with automatic derivatives, and the remedy.
pub(crate) const DUAL_NUMBERS: &str = "dual numbers give NaN for `powf`, `sqrt` and `ln` at 0, and for \
    `tanh` of a large number; rewrite the function as the guide to nonlinearities shows, or give the \
    derivatives by hand with `Force`";

/// The characters of a faulty text that are shown on each side of the fault.
const CONTEXT: usize = 40;

/// A number with an exponent where its digits would be many.
struct Short<'a>(&'a f64);

impl fmt::Display for Short<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_moderate = *self.0 == 0.0 || (1e-6..1e15).contains(&self.0.abs());
        if is_moderate { write!(f, "{}", self.0) } else { write!(f, "{:e}", self.0) }
    }
}

type Message = Option<(String, String)>;

macro_rules! say {
    ($($fault:expr),+; $($advice:expr),+) => { Some((format!($($fault),+), format!($($advice),+))) };
    ($($fault:expr),+) => { Some((format!($($fault),+), String::new())) };
}

impl Error {
    pub(super) fn fault_and_advice(&self) -> (String, String) {
        let areas = [Self::of_input, Self::of_force, Self::of_run, Self::of_files];
        areas.into_iter().find_map(|area| area(self)).expect("each error has an area")
    }

    fn of_input(&self) -> Message {
        match self {
            Self::InvalidParameter { name, value, requirement } => {
                say!("{name} is {}", Short(value); "it must be {requirement}")
            }
            Self::TooLarge { bytes } => {
                say!("cannot allocate {bytes:.3e} bytes"; "use fewer points")
            }
            Self::ShapeMismatch { name, expected, found } => {
                say!("{name} has shape {found:?}"; "give an array of the grid's shape, {expected:?}")
            }
            Self::NonFiniteData { name, index } => {
                say!("{name} is NaN, infinite or near overflow at index {index:?}"; "give finite data")
            }
            Self::InvalidDispersion { wavenumber, value, mirrored } => say!(
                "the function of k is {} at k = {wavenumber:?} and {} at its mirror image", Short(value), Short(mirrored);
                "it must be finite and even, and with walls even along each axis"),
            Self::WrongDirection { target, time, tau } => say!(
                "t = {} cannot be reached from t = {} with τ = {}", Short(target), Short(time), Short(tau);
                "change the time or the sign of τ"),
            Self::Unsupported { what, remedy, instead: None } => {
                say!("{what} is not supported"; "{remedy}")
            }
            Self::Unsupported { what, .. } => say!("{what} is not supported"),
            Self::OnRank { rank, message } => say!("on rank {rank}: {message}"),
            Self::Other { cause } => say!("{cause}"),
            _ => None,
        }
    }

    fn of_force(&self) -> Message {
        match self {
            Self::MissingTerm { needed_by, term, .. } => {
                say!("{needed_by} needs {term}, which the nonlinearity lacks")
            }
            Self::InconsistentTerm { term, relation, u, left, right } => say!(
                "{term} disagrees with f at u = {:?}: along a test direction, {relation} has {left:.3e} \
                 on the left (by differences) and {right:.3e} on the right", rounded(u); "correct {term}"),
            Self::NonFiniteForce { u, position } => {
                say!("f is not finite at u = {u:?} and x = {position:?}"; "check its domain, and any quotient of zeros")
            }
            Self::NonFiniteDual { term, u } => {
                say!("{term} is not finite at u = {u:?}"; "{DUAL_NUMBERS}")
            }
            Self::InconsistentJump { jump, u, change } => say!(
                "f changes by {change:.1e} from u = {:?} over the jump {}", rounded(u), Short(jump);
                "a jump needs f(u + J) = f(u), so give J with all its digits, or use walls"),
            Self::InvalidText { text, column, reason } => {
                let skipped = column.saturating_sub(CONTEXT);
                let shown = text.chars().skip(skipped).take(2 * CONTEXT);
                let shown: String = shown.map(|c| if c.is_control() { ' ' } else { c }).collect();
                say!(
                    "{reason}, at character {}:\n    {shown}\n    {:2$}^",
                    column + 1,
                    "",
                    column - skipped
                )
            }
            _ => None,
        }
    }

    fn of_run(&self) -> Message {
        match self {
            Self::UnstableStep { scheme, tau, bound } => {
                say!("{scheme} is unstable on this grid with τ = {}", Short(tau); "keep |τ| below {bound:.4e}")
            }
            Self::ToleranceOutOfReach { tolerance, best, steps, reason, .. }
                if best.is_finite() =>
            {
                say!(
                    "the tolerance {tolerance:.1e} is out of reach (the least estimated error was {best:.1e}, \
                 in runs of up to {steps} steps): {reason}"
                )
            }
            Self::ToleranceOutOfReach { tolerance, reason, .. } => {
                say!("the tolerance {tolerance:.1e} is out of reach: {reason}")
            }
            Self::InvalidFormula { scheme, reason } => {
                say!("the formula of {scheme} cannot be run: {reason}")
            }
            Self::NonFiniteResult { name } => {
                say!("{name} is not finite"; "scale the data down, or check the functions that it uses")
            }
            Self::BlowUp { step, time, cause } => say!(
                "blow-up: the solution is not finite at step {step}, t = {}", Short(time);
                "{}", cause.as_deref().unwrap_or("if the equation has no singularity there, use a smaller τ")),
            Self::Parasite { step, time, size } => say!(
                "the parasitic mode of the two-step scheme has grown to {size:.1e} of the solution at \
                 step {step}, t = {}", Short(time); "use a smaller τ"),
            Self::NoConvergence { step, time, rounds, change } => say!(
                "the implicit midpoint did not converge at step {step}, t = {} (relative change \
                 {change:.1e} after {rounds} rounds)", Short(time);
                "use a smaller τ, unless the solution blows up there"),
            Self::CoarseReference { uncertainty, error } => say!(
                "the reference solution is uncertain by {uncertainty:.1e}, too much to measure an error of {error:.1e}";
                "give the reference a smaller τ, or study larger steps"),
            Self::Nonconforming { scheme, reason } => say!("{scheme} does not conform: {reason}"),
            _ => None,
        }
    }

    fn of_files(&self) -> Message {
        match self {
            Self::Io { path, cause } => say!("{}: {cause}", path.display()),
            Self::DamagedCheckpoint { path, cause } => {
                say!("{} is truncated, damaged or no checkpoint ({cause})", path.display(); "use another copy")
            }
            Self::NewerCheckpoint { version, supported } => {
                say!("the checkpoint has format version {version}, newer than {supported}"; "upgrade roughwave")
            }
            Self::CheckpointMismatch { setting, saved, given } => {
                say!("the checkpoint's {setting} is {saved}, not {given}"; "resume with the settings of the saved run")
            }
            _ => None,
        }
    }
}

/// To five digits. `Debug` gives the large and the small ones an exponent.
fn rounded(values: &[f64]) -> Vec<f64> {
    values.iter().map(|&value| format!("{value:.4e}").parse().unwrap_or(value)).collect()
}

//! Errors in Python's words, and Python's exceptions on their way through the library.

use std::sync::{Arc, Mutex, PoisonError};

use clap::CommandFactory;
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use roughwave::{Error, Remedy};

use crate::settings::{Failure, Flags};

pyo3::import_exception!(roughwave._errors, FileError);

/// An exception from Python code that the library has called: Ctrl-C, or a fault in a scheme.
#[derive(Clone, Default)]
pub(crate) struct Pending(Arc<Mutex<Option<PyErr>>>);

impl Pending {
    /// Keeps `exception`, and gives the error that stops the library.
    pub(crate) fn keep(&self, exception: PyErr) -> Error {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Some(exception);
        Error::other(std::io::Error::from(std::io::ErrorKind::Interrupted))
    }

    /// Does `work` without the interpreter's lock.
    pub(crate) fn unlocked<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce() -> Result<T, Failure> + Send,
    ) -> PyResult<T> {
        let result = py.detach(|| work().map_err(exception));
        self.0.lock().unwrap_or_else(PoisonError::into_inner).take().map_or(result, Err)
    }
}

fn exception(failure: Failure) -> PyErr {
    let Some(error) = failure.downcast_ref::<Error>() else {
        return PyValueError::new_err(with_keywords(&failure.to_string()));
    };
    let quoting = error.worded(as_keywords);
    let message = quoting.replace('τ', "dt");
    match error {
        // These quote the user, whose τ must stay.
        Error::Io { .. } | Error::DamagedCheckpoint { .. } => FileError::new_err(quoting),
        Error::InvalidText { .. } | Error::CheckpointMismatch { .. } => {
            PyValueError::new_err(quoting)
        }
        Error::BlowUp { .. }
        | Error::Parasite { .. }
        | Error::NoConvergence { .. }
        | Error::NonFiniteResult { .. }
        | Error::ToleranceOutOfReach { .. } => PyRuntimeError::new_err(message),
        _ => PyValueError::new_err(message),
    }
}

fn as_keywords(remedy: Remedy) -> Option<String> {
    let keywords = match remedy {
        Remedy::Splitting => r#"scheme="warped-gauss""#,
        Remedy::Filter => r#"parasite="filter""#,
        Remedy::Shift => r#"shift="data""#,
        Remedy::Implicit => "implicit=True with a one-step scheme",
        Remedy::Symmetrize => "a scheme from symmetrize",
        Remedy::AllowChanges => "with_changes=True",
        Remedy::MoreSteps => "a larger most_steps",
        Remedy::Bath => "temperature= and damping= from the start",
        Remedy::WholeSteps => "step() in a loop",
        Remedy::Supply("potential") => "potential= in place of force=",
        _ => return None,
    };
    Some(format!("use {keywords}"))
}

/// The shell's `text`, with keywords for its flags.
pub(crate) fn with_keywords(text: &str) -> String {
    let command = Flags::command();
    let mut flags: Vec<_> = command
        .get_arguments()
        .filter_map(|flag| Some((flag.get_long()?, flag.get_value_names().unwrap_or_default())))
        .collect();
    flags.sort_by_key(|(flag, _)| std::cmp::Reverse(flag.len()));
    let text = text.trim_start_matches("error: ").split("\n\n").next().unwrap_or(text);
    flags.into_iter().fold(text.into(), |text: String, (flag, values)| {
        let keyword = if flag == "param" { "params".into() } else { flag.replace('-', "_") };
        let values: String = values.iter().map(|value| format!(" <{value}>")).collect();
        text.replace(&format!("--{flag}{values}"), &keyword).replace(&format!("--{flag}"), &keyword)
    })
}

//! The settings of a run, which Python gives as the shell's flags.

use std::collections::HashMap;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use roughwave::dynamic::{RunBuilder, Yardstick};
use roughwave::files::ArrayFile;
use roughwave::schemes::{Integrator, WarpedGauss};

use crate::arrays::Array;
use crate::errors::{Pending, with_keywords};
use crate::log::Log;
use crate::scheme::Increment;
use crate::settings::{Flags, Input, Machine, Start};
use crate::solver::Run;

/// How often a run takes the interpreter's lock.
const POLL: Duration = Duration::from_millis(100);

/// Asks Python for Ctrl-C, at most once in each [`POLL`].
pub(crate) struct Poll(Mutex<Instant>, Pending);

impl Poll {
    pub(crate) fn new(pending: &Pending) -> Self {
        Self(Instant::now().into(), pending.clone())
    }

    /// If it is time to ask, it also calls `report`.
    pub(crate) fn check(
        &self,
        report: impl FnOnce(Python<'_>) -> PyResult<()>,
    ) -> roughwave::Result<()> {
        let mut last = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if last.elapsed() < POLL {
            return Ok(());
        }
        *last = Instant::now();
        drop(last);
        Python::attach(|py| py.check_signals().and_then(|()| report(py)))
            .map_err(|exception| self.1.keep(exception))
    }
}

#[pyclass(frozen)]
pub(crate) struct Setup {
    flags: Flags,
    /// By the names that stand for them in the flags.
    arrays: HashMap<String, Array>,
    pending: Pending,
}

impl Machine for Setup {
    fn open(&self, path: &Path, member: &str) -> roughwave::Result<Box<dyn Input>> {
        Ok(match self.arrays.get(&*path.to_string_lossy()) {
            Some(array) => Box::new(array.clone()),
            None => Box::new(ArrayFile::open(path, member)?),
        })
    }

    fn prepare(&self, builder: RunBuilder) -> RunBuilder {
        let poll = Poll::new(&self.pending);
        builder.interruptible(move || poll.check(|_| Ok(())))
    }

    fn notice(&self, text: &str) {
        let warned = Python::attach(|py| {
            py.import("warnings")?.call_method1("warn", (with_keywords(text),)).map(drop)
        });
        _ = warned.map_err(|exception| self.pending.keep(exception));
    }
}

#[pymethods]
impl Setup {
    /// A `scheme` is its increment, its order, its name, and whether it is symmetrised.
    #[new]
    fn new(
        words: Vec<String>,
        arrays: HashMap<String, Array>,
        scheme: Option<(Py<PyAny>, u32, String, bool)>,
    ) -> PyResult<Self> {
        let pending = Pending::default();
        let own = scheme.map(|(function, order, name, is_symmetrised)| {
            let increment = Increment { function, order, name, pending: pending.clone() };
            (Arc::new(increment) as Arc<dyn Integrator>, is_symmetrised)
        });
        let flags = Flags::from_words(
            ["roughwave".into()].into_iter().chain(words.into_iter().map(Into::into)),
            own,
        )
        .map_err(|usage| {
            let text = with_keywords(&usage.to_string());
            let hint = if text.contains("for 'f'") { "\n  A formula goes in force=." } else { "" };
            PyValueError::new_err(text + hint)
        })?;
        Ok(Self { flags, arrays, pending })
    }

    /// The run at its start, and for a tolerance the error that it will have.
    fn start(&self, py: Python<'_>) -> PyResult<(Run, Option<f64>)> {
        self.pending.unlocked(py, || {
            let (run, estimate) = Start::new(self, &self.flags)?.solver(self, &self.flags)?;
            let log = Log::new(self, &self.flags, &run)?;
            Ok((Run::new(run, Some(log), self.pending.clone()), estimate))
        })
    }

    /// The steps that the reference can judge, their errors, and the fitted order.
    fn convergence(
        &self,
        py: Python<'_>,
        taus: Vec<f64>,
        reference_tau: f64,
    ) -> PyResult<(Vec<(f64, f64)>, f64)> {
        self.pending.unlocked(py, || {
            let (start, flags) = (Start::new(self, &self.flags)?, &self.flags);
            let equation = start.equation(self, flags)?;
            let [u0, v0] = start.data(self, flags, equation.domain())?;
            let builder = self.prepare(flags.builder(&equation, WarpedGauss.into(), reference_tau));
            let study = Yardstick::new(builder, &u0, &v0, flags.t_end)?
                .convergence(&flags.scheme(), &taus)?;
            Ok((study.trials.iter().map(|trial| (trial.tau, trial.error)).collect(), study.order()))
        })
    }
}

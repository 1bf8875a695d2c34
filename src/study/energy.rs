//! The energy along a run.

use std::fmt;
use std::ops::ControlFlow;

use super::Problem;
use super::table::{Cell, Table};
use crate::error::{Error, Result, require};
use crate::schemes::Scheme;
use crate::value::Value;

/// The energy at t = 0 and at intervals after it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct EnergyHistory {
    /// The scheme's name.
    pub scheme: String,
    /// Pairs of a time and the energy then.
    pub samples: Vec<(f64, f64)>,
    /// What ended the run early, if anything did: a blow-up, the parasite or a failed iteration.
    pub failure: Option<Error>,
}

impl<V: Value, const D: usize> Problem<V, D> {
    /// Runs `scheme` to the time `end`, and takes the energy at every `every`-th step.
    ///
    /// A run that fails on the way is a result too: see [`EnergyHistory::failure`].
    ///
    /// # Errors
    /// If `every` is 0, the solver cannot be built, `end` cannot be reached with `tau`, or the
    /// nonlinearity has no potential.
    pub fn energy_history(
        &self,
        scheme: impl Into<Scheme>,
        tau: f64,
        end: f64,
        every: u64,
    ) -> Result<EnergyHistory> {
        require("the number of steps between samples", every as f64, every > 0, "at least 1")?;
        let scheme = scheme.into();
        let mut run = self.core.run(&scheme, tau)?;
        let mut samples = vec![(0.0, run.energy_parts()?.total())];
        let result = run.advance_observing(end, |run| {
            if run.steps().is_multiple_of(every) {
                samples.push((run.time(), run.energy_parts()?.total()));
            }
            Ok(ControlFlow::Continue(()))
        });
        match result {
            Err(refusal @ (Error::WrongDirection { .. } | Error::InvalidParameter { .. })) => {
                Err(refusal)
            }
            _ => Ok(EnergyHistory { scheme: scheme.to_string(), samples, failure: result.err() }),
        }
    }
}

impl EnergyHistory {
    /// Pairs of a time and |E − E₀|/|E₀|.
    pub fn relative_errors(&self) -> impl Iterator<Item = (f64, f64)> {
        self.samples.iter().map(|&(time, energy)| {
            let initial = self.samples[0].1;
            (time, if energy == initial { 0.0 } else { (energy - initial).abs() / initial.abs() })
        })
    }

    /// The largest of the [`relative_errors`](Self::relative_errors), or infinity if the run failed.
    pub fn largest_error(&self) -> f64 {
        let least = if self.failure.is_some() { f64::INFINITY } else { 0.0 };
        self.relative_errors().map(|(_, error)| error).fold(least, f64::max)
    }

    /// The samples and their errors, under a line of headings.
    pub fn to_csv(&self) -> String {
        self.table().to_csv()
    }

    fn table(&self) -> Table<3> {
        let samples = self.samples.iter().zip(self.relative_errors());
        let rows =
            samples.map(|(&(time, energy), (_, error))| [time, energy, error].map(Cell::Number));
        Table { headings: ["time", "energy", "relative_error"], rows: rows.collect() }
    }
}

impl fmt::Display for EnergyHistory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.scheme, self.table())?;
        self.failure.iter().try_for_each(|failure| write!(f, "\n{failure}"))
    }
}

//! The results of runs at several steps.

use std::fmt;

use super::table::{Cell, Table};

/// One run to the final time.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Trial {
    /// The step.
    pub tau: f64,
    /// The whole steps taken.
    pub steps: u64,
    /// The [FFTs](crate::Solver::fft_count) taken.
    pub ffts: u64,
    /// The wall time, set-up included.
    pub seconds: f64,
    /// The relative error.
    pub error: f64,
}

/// Error against τ, and against work, for one scheme.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Convergence {
    /// The scheme's name.
    pub scheme: String,
    /// One for each τ, in the order given.
    pub trials: Vec<Trial>,
}

impl Convergence {
    /// The slope of log error against log |τ|, by least squares. It is NaN if an error is zero.
    pub fn order(&self) -> f64 {
        let log_tau = |trial: &Trial| trial.tau.abs().ln();
        let mean = self.trials.iter().map(log_tau).sum::<f64>() / self.trials.len() as f64;
        let moment = |of: &dyn Fn(&Trial) -> f64| {
            self.trials.iter().map(|trial| (log_tau(trial) - mean) * of(trial)).sum::<f64>()
        };
        let order = moment(&|trial| trial.error.ln()) / moment(&|trial| log_tau(trial) - mean);
        if order.is_finite() { order } else { f64::NAN }
    }

    /// The trials, under a line of headings.
    pub fn to_csv(&self) -> String {
        self.table().to_csv()
    }

    fn table(&self) -> Table<5> {
        let row = |&Trial { tau, steps, ffts, seconds, error }: &Trial| {
            [
                Cell::Number(tau),
                Cell::Count(steps),
                Cell::Count(ffts),
                Cell::Number(seconds),
                Cell::Number(error),
            ]
        };
        Table {
            headings: ["tau", "steps", "ffts", "seconds", "error"],
            rows: self.trials.iter().map(row).collect(),
        }
    }
}

impl fmt::Display for Convergence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: order {:.2}{}", self.scheme, self.order(), self.table())
    }
}

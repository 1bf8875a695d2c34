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
    /// One for each τ whose error could be measured, in the order given.
    pub trials: Vec<Trial>,
    /// The others, whose errors are too near the reference's own. They have no part in the order.
    pub too_accurate: Vec<Trial>,
}

impl Convergence {
    /// The slope of log error against log |τ|, by least squares. It is NaN if an error is zero.
    pub fn order(&self) -> f64 {
        fitted_order(self.trials.iter().map(|trial| [trial.tau, trial.error]))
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
        write!(f, "{}: order {:.2}{}", self.scheme, self.order(), self.table())?;
        self.too_accurate.iter().try_for_each(|trial| {
            write!(f, "\n{:>15.4e}  too accurate for the reference", trial.tau)
        })
    }
}

/// The slope of the second numbers' logarithms against those of the first, or NaN.
pub(super) fn fitted_order(points: impl ExactSizeIterator<Item = [f64; 2]> + Clone) -> f64 {
    let points = points.map(|point| point.map(|value| value.abs().ln()));
    let mean = points.clone().map(|[x, _]| x).sum::<f64>() / points.len() as f64;
    let [above, below] =
        points.fold([0.0; 2], |[a, b], [x, y]| [a + (x - mean) * y, b + (x - mean).powi(2)]);
    Some(above / below).filter(|order| order.is_finite()).unwrap_or(f64::NAN)
}

//! The values for a space-time picture.

use roughwave::ndarray::Array2;
use roughwave::{Result, Solver, Value};

const INTERVALS: usize = 400;

/// Runs `solver` from 0 to `end`. Entry `[j, n]` is what `shown` makes of u at point j in frame n.
pub(crate) fn space_time<V: Value>(
    solver: &mut Solver<V, 1>,
    end: f64,
    shown: impl Fn(V) -> f64,
) -> Result<Array2<f64>> {
    let [points] = solver.equation().grid().shape();
    let mut history = Array2::zeros((points, INTERVALS + 1));
    for (frame, mut column) in history.columns_mut().into_iter().enumerate() {
        solver.advance_to(end * frame as f64 / INTERVALS as f64)?;
        column.assign(&solver.u().mapv(&shown));
    }
    Ok(history)
}

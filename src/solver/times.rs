//! Regular times at which to look at a run.

use super::Run;
use crate::error::{Error, Result, require, require_finite};
use crate::value::Real;

impl<R: Real> Run<R> {
    /// As [`Solver::times`](crate::Solver::times).
    pub fn times(
        &self,
        every: f64,
        end: f64,
    ) -> Result<impl ExactSizeIterator<Item = f64> + Clone + use<R>> {
        require("the time between samples", every, every.is_normal(), "finite and not zero")?;
        require_finite("the final time", end)?;
        let (now, every) = (self.time(), every.copysign(self.tau()));
        let (intervals, slack) =
            ((end - now) / every, 1e-9 + 4.0 * f64::EPSILON * (end / every).abs());
        require("the number of samples", intervals, intervals < 1e15, "below 10¹⁵")?;
        if intervals < -slack {
            return Err(Error::WrongDirection { target: end, time: now, tau: self.tau() });
        }
        // Counting from 0 where that fits gives a resumed run the very same times.
        let passed = (now / every).round();
        let (origin, passed) =
            if (now / every - passed).abs() <= slack { (0.0, passed) } else { (now, 0.0) };
        let last = (intervals - slack).ceil() as usize;
        Ok((0..last + 1).map(move |index| match index {
            0 => now,
            _ if index == last => end,
            _ => as_typed(origin + (passed + index as f64) * every),
        }))
    }
}

/// The short decimal that `time` is to round-off, if there is one: 0.9 for 3 × 0.3.
fn as_typed(time: f64) -> f64 {
    let typed = format!("{time:.12e}").parse().ok();
    typed
        .filter(|typed: &f64| (typed - time).abs() <= 2.0 * f64::EPSILON * time.abs())
        .unwrap_or(time)
}

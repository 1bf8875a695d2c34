//! Choosing between the two Gauss splittings.
//!
//! The warp serves short waves with random phases, and distorts those of a jump, which travel together.
//! No spectrum tells the two kinds of data apart, so both splittings are tried.

use std::f64::consts::PI;

use super::distance::Snapshot;
use crate::equation::Discrete;
use crate::error::Result;
use crate::schemes::{Gauss, Scheme, WarpedGauss};
use crate::solver::RunBuilder;
use crate::value::Real;

/// The plain splitting wins only if its runs lie this many times closer together, since it is erratic.
pub(super) const HANDICAP: f64 = 1.5;
/// The steps of a race at a given τ, and those of the finer runs that it is held against.
const STEPS: (u32, u32) = (24, 55);
/// The plain splitting resonates this near to a whole number of cells a step.
const RESONANT: f64 = 0.08;

/// The warped one first.
pub(crate) fn splittings() -> [Scheme; 2] {
    [WarpedGauss.into(), Gauss.into()]
}

/// Whether the shortest wave along some axis turns by nearly a multiple of π in a step. The aliases of
/// the products of short waves then get the same kick from the plain splitting at every step.
pub(super) fn resonates<R: Real>(discrete: &Discrete<R>, tau: f64) -> bool {
    discrete.equation.edge_frequencies().into_iter().any(|frequency| {
        let cells = tau.abs() * frequency / PI;
        cells > 0.5 && (cells - cells.round()).abs() < RESONANT
    })
}

impl<R: Real> RunBuilder<R> {
    /// The splitting that does better on `data` in the first steps.
    pub(in crate::solver) fn better_splitting(
        &self,
        discrete: &Discrete<R>,
        data: [&[R]; 2],
    ) -> Result<Scheme> {
        self.equation.require_no_bath("a race of the splittings with a heat bath")?;
        let [warped, plain] = splittings();
        if resonates(discrete, self.tau) {
            return Ok(warped);
        }
        let span = f64::from(STEPS.0) * self.tau;
        let error = |scheme: &Scheme| -> Result<f64> {
            let mut ends = Vec::new();
            for steps in [STEPS.0, STEPS.1] {
                let mut run = self
                    .trying(scheme, span / f64::from(steps))
                    .start_on(discrete.clone(), data)?;
                match self.advance(&mut run, self.start_time + span) {
                    Err(failure) if failure.is_failed_run() => return Ok(f64::INFINITY),
                    outcome => ends.push(outcome.and_then(|()| Snapshot::of(&run, self.norm))?),
                }
            }
            Ok(ends[1].distance_to(&ends[0]).max(ends[1].round_off))
        };
        Ok(if HANDICAP * error(&plain)? < error(&warped)? { plain } else { warped })
    }
}

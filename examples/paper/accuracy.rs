//! The runs to T = 1: the error and the time of each scheme, at each step and regularity.

use std::f64::consts::TAU;

use rayon::prelude::*;
use roughwave::prelude::*;
use roughwave::study::{Accuracy, Convergence, Problem};
use roughwave::{Result, data};

use crate::output::Output;

pub(crate) const POINTS: usize = 8192;
const SEED: u64 = 1;
const THETAS: [f64; 8] = [1.0, 1.2, 1.4, 1.5, 1.6, 1.8, 2.0, 10.0];
const TIMED_THETAS: [f64; 4] = [1.2, 1.5, 1.8, 10.0];
const STEP_COUNTS: [f64; 7] = [8.0, 16.0, 32.0, 64.0, 128.0, 256.0, 512.0];
const REFERENCE_TAU: f64 = 1.0 / 4096.0;
/// A time is the least of this many.
const TIMINGS: usize = 3;

/// All the schemes on the data of one regularity.
pub(crate) struct Study {
    pub(crate) theta: f64,
    pub(crate) is_timed: bool,
    pub(crate) results: Vec<Convergence>,
}

/// Each with its name in the paper.
fn schemes() -> [(&'static str, Scheme); 8] {
    [
        ("LRI1", Lri1.into()),
        ("sLRI1", Symmetrize::new(Lri1).into()),
        ("Strang", Strang.into()),
        ("LRI2", Lri2.into()),
        ("sLRI2", Symmetrize::new(Lri2).into()),
        ("sLRI3", Symmetrize::new(Lri3).into()),
        ("WarpedGauss", WarpedGauss.into()),
        ("ETDRK4", Etdrk4.into()),
    ]
}

/// The references run in parallel. The trials are timed, so they run alone afterwards.
pub(crate) fn measure(output: &Output) -> Result<Vec<Study>> {
    let bar = output.progress("reference solutions", THETAS.len());
    let references = THETAS.par_iter().map(|&theta| reference(theta).inspect(|_| bar.inc(1)));
    let references = references.collect::<Result<Vec<_>>>()?;
    drop(bar);

    let bar = output.progress("errors and times", THETAS.len());
    let studies = THETAS.into_iter().zip(&references);
    studies.map(|(theta, accuracy)| study(theta, accuracy).inspect(|_| bar.inc(1))).collect()
}

fn reference(theta: f64) -> Result<Accuracy<f64, 1>> {
    let grid = Grid::new([POINTS], [TAU])?;
    let (u0, v0) = data::rough(&grid, theta, SEED)?;
    let problem = Problem::new(KleinGordon::new(grid, Sine), &u0, &v0)?;
    problem.against_reference(1.0, Symmetrize::new(Lri3), REFERENCE_TAU)
}

fn study(theta: f64, accuracy: &Accuracy<f64, 1>) -> Result<Study> {
    let is_timed = TIMED_THETAS.contains(&theta);
    let mut results = Vec::new();
    for (name, scheme) in schemes() {
        let mut convergence = accuracy.convergence(scheme.clone(), STEP_COUNTS.map(f64::recip))?;
        if is_timed {
            keep_fastest(&mut convergence, accuracy, &scheme)?;
        }
        convergence.scheme = name.into();
        results.push(convergence);
    }
    Ok(Study { theta, is_timed, results })
}

fn keep_fastest(
    best: &mut Convergence,
    accuracy: &Accuracy<f64, 1>,
    scheme: &Scheme,
) -> Result<()> {
    for _ in 1..TIMINGS {
        for trial in &mut best.trials {
            trial.seconds = trial.seconds.min(accuracy.trial(scheme.clone(), trial.tau)?.seconds);
        }
    }
    Ok(())
}

//! The runs to T = 1: the error and the time of each scheme, at each step and regularity.

use std::f64::consts::TAU;

use rayon::prelude::*;
use roughwave::prelude::*;
use roughwave::study::{Accuracy, Convergence, Problem};
use roughwave::{Error, Result, data};

use crate::output::Output;
use crate::plot::Marker;
use crate::plot::colours::{BLACK, BLUE, Colour, GREEN, GREY, ORANGE, PURPLE, SKY, VERMILION};

pub(crate) const POINTS: usize = 8192;
const SEED: u64 = 1;
const THETAS: [f64; 8] = [1.0, 1.2, 1.4, 1.5, 1.6, 1.8, 2.0, 10.0];
const TIMED_THETAS: [f64; 4] = [1.2, 1.5, 1.8, 10.0];
const STEP_COUNTS: [f64; 7] = [8.0, 16.0, 32.0, 64.0, 128.0, 256.0, 512.0];
const REFERENCE_TAU: f64 = 1.0 / 4096.0;
/// A time is the least of this many.
pub(crate) const TIMINGS: usize = 3;

/// A scheme, with its name in the paper and its look.
pub(crate) struct Entrant {
    pub(crate) name: &'static str,
    pub(crate) colour: Colour,
    pub(crate) marker: Marker,
    scheme: Scheme,
}

/// All the schemes on the data of one regularity.
pub(crate) struct Study {
    pub(crate) theta: f64,
    pub(crate) is_timed: bool,
    pub(crate) results: Vec<(Entrant, Convergence)>,
}

fn entrants() -> [Entrant; 8] {
    let entrant = |name, colour, marker, scheme| Entrant { name, colour, marker, scheme };
    [
        entrant("LRI1", ORANGE, Marker::Ring, Lri1.into()),
        entrant("sLRI1", VERMILION, Marker::Dot, Symmetrize::new(Lri1).into()),
        entrant("Strang", PURPLE, Marker::Cross, Strang.into()),
        entrant("LRI2", SKY, Marker::Ring, Lri2.into()),
        entrant("sLRI2", BLUE, Marker::Dot, Symmetrize::new(Lri2).into()),
        entrant("sLRI3", GREEN, Marker::Triangle, Symmetrize::new(Lri3).into()),
        entrant("ETDRK4", GREY, Marker::Cross, Etdrk4.into()),
        entrant("WarpedGauss", BLACK, Marker::Dot, WarpedGauss.into()),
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
    for entrant in entrants() {
        let mut convergence = measurable_trials(accuracy, &entrant.scheme)?;
        if is_timed {
            keep_fastest(&mut convergence, accuracy, &entrant.scheme)?;
        }
        results.push((entrant, convergence));
    }
    Ok(Study { theta, is_timed, results })
}

/// Leaves out the smallest steps, where their errors are too near the reference's own.
fn measurable_trials(accuracy: &Accuracy<f64, 1>, scheme: &Scheme) -> Result<Convergence> {
    let mut taus = STEP_COUNTS.map(f64::recip).to_vec();
    loop {
        match accuracy.convergence(scheme.clone(), taus.clone()) {
            Err(Error::CoarseReference { .. }) if taus.len() > 2 => taus.pop(),
            result => return result,
        };
    }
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

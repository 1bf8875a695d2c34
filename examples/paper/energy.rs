//! The long runs: the energy error of LRI1 and LRI2, each in three forms.

use std::f64::consts::TAU;

use rayon::prelude::*;
use roughwave::prelude::*;
use roughwave::study::Problem;
use roughwave::{Error, Result, data};

use crate::output::Output;

pub(crate) const POINTS: usize = 128;
pub(crate) const STEP: f64 = 0.1;
const SEEDS: u64 = 5;
/// A history is thinned to its largest error in each of this many spans of time.
const WINDOWS: usize = 80;

#[derive(Clone, Copy)]
pub(crate) enum Data {
    /// Random data of this regularity, divided by 10.
    Rough(f64),
    Sech,
}

impl Data {
    pub(crate) fn end(self) -> f64 {
        match self {
            Self::Rough(_) => 2000.0,
            Self::Sech => 5000.0,
        }
    }

    pub(crate) fn draws(self) -> u64 {
        match self {
            Self::Rough(_) => SEEDS,
            Self::Sech => 1,
        }
    }

    fn problem(self, seed: u64) -> Result<Problem<f64, 1>> {
        let grid = Grid::new([POINTS], [TAU])?;
        let (u0, v0) = match self {
            Self::Rough(theta) => {
                data::rough(&grid, theta, seed).map(|(u, v)| (u / 10.0, v / 10.0))?
            }
            Self::Sech => data::sech(&grid),
        };
        Problem::new(KleinGordon::new(grid, Sine), &u0, &v0)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Form {
    OneStep,
    /// The paper's two-step scheme, with no guard to stop it.
    Plain,
    Filtered,
}

impl Form {
    pub(crate) const ALL: [Self; 3] = [Self::OneStep, Self::Plain, Self::Filtered];
}

pub(crate) struct Run {
    pub(crate) form: Form,
    pub(crate) seed: u64,
    /// The end of each window, and the largest relative energy error in it.
    pub(crate) errors: Vec<(f64, f64)>,
    /// Over the whole run, or infinity if it failed.
    pub(crate) largest_error: f64,
    /// When the default guard ends a plain run, and the largest error until then.
    pub(crate) guard_stop: Option<(f64, f64)>,
}

/// The runs of one integrator.
pub(crate) struct Family {
    pub(crate) name: &'static str,
    pub(crate) runs: Vec<Run>,
}

pub(crate) struct Study {
    pub(crate) data: Data,
    pub(crate) families: [Family; 2],
}

pub(crate) fn measure(output: &Output) -> Result<Vec<Study>> {
    let all_data = [Data::Rough(1.5), Data::Rough(1.7), Data::Sech];
    let bar = output.progress("long runs", all_data.len());
    let study = |data| {
        let families = [family("LRI1", Lri1, data)?, family("LRI2", Lri2, data)?];
        bar.inc(1);
        Ok(Study { data, families })
    };
    all_data.into_iter().map(study).collect()
}

fn family(name: &'static str, integrator: impl Integrator + Copy, data: Data) -> Result<Family> {
    let jobs = Form::ALL.into_par_iter().flat_map(|form| {
        (1..=data.draws()).into_par_iter().map(move |seed| run(integrator, form, data, seed))
    });
    Ok(Family { name, runs: jobs.collect::<Result<_>>()? })
}

fn run(integrator: impl Integrator + Copy, form: Form, data: Data, seed: u64) -> Result<Run> {
    let problem = data.problem(seed)?;
    let history_of = |scheme: Scheme| problem.energy_history(scheme, STEP, data.end(), 1);
    let two_step = Symmetrize::new(integrator);
    let history = history_of(match form {
        Form::OneStep => integrator.into(),
        Form::Plain => two_step.with_guard(Guard::Off).into(),
        Form::Filtered => two_step.filtered().into(),
    })?;
    let errors: Vec<_> = history.relative_errors().skip(1).collect();

    let failure = if form == Form::Plain { history_of(two_step.into())?.failure } else { None };
    let guard_stop = match failure {
        Some(Error::Parasite { step, .. }) => Some(peak(&errors[..step as usize])),
        _ => None,
    };
    let window = (data.end() / STEP).round() as usize / WINDOWS;
    let errors = errors.chunks(window).map(peak).collect();
    Ok(Run { form, seed, errors, largest_error: history.largest_error(), guard_stop })
}

/// The last time, and the largest error.
fn peak(errors: &[(f64, f64)]) -> (f64, f64) {
    errors.iter().fold((0.0, 0.0), |(_, largest), &(time, error)| (time, error.max(largest)))
}

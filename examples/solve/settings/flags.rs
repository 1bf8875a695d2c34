//! The command line.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser, ValueEnum};
use roughwave::Side;
use roughwave::dynamic::{Equation, RunBuilder};
use roughwave::prelude::*;

use super::boundary::{Axes, parse_axes};

/// Solves u_tt + γu_t − Δu + m²u = f(u) in a box. With no flags, runs Shen and Wang's problem.
#[derive(Parser)]
#[command(name = "solve", allow_negative_numbers = true)]
pub(crate) struct Flags {
    /// Initial u: real or complex, with 1 to 3 axes. The .npz of --out gives both u and u_t
    #[arg(long, value_name = "F.npy", conflicts_with_all = ["rough", "shape"])]
    pub(crate) u0: Option<PathBuf>,
    /// Initial u_t [default: zero]
    #[arg(long, value_name = "F.npy", requires = "u0", conflicts_with_all = ["rough", "shape"])]
    pub(crate) v0: Option<PathBuf>,
    /// Regularity of the random data that is used without --u0 [default: 1.5]
    #[arg(long, value_name = "THETA", allow_hyphen_values = true)]
    pub(crate) rough: Option<f64>,
    /// Points along each axis of the random data [default: 8192]
    #[arg(long, value_name = "N[,N[,N]]", value_delimiter = ',')]
    pub(crate) shape: Vec<usize>,
    /// Seed of the random data, and of --temperature [default: 1]
    #[arg(long, value_name = "S")]
    pub(crate) seed: Option<u64>,
    /// Side lengths; one value serves all axes [default: 2π]
    #[arg(long, value_name = "L[,L[,L]]", value_delimiter = ',')]
    pub(crate) length: Vec<f64>,
    /// periodic, neumann, dirichlet, jump:J, or two ends such as value:sin(t)/slope:0.5; one value serves all axes [default: periodic]
    #[arg(long, value_name = "B[,B[,B]]", value_parser = parse_axes)]
    boundary: Vec<Axes>,
    /// Adds G·u_t to the left side
    #[arg(long, value_name = "G", default_value_t = 0.0, allow_hyphen_values = true)]
    pub(crate) damping: f64,
    /// Adds the noise √(2GT) ξ of a heat bath, with G from --damping
    #[arg(
        long,
        value_name = "T",
        allow_hyphen_values = true,
        requires = "damping",
        conflicts_with = "tolerance"
    )]
    pub(crate) temperature: Option<f64>,
    /// Adds γ(x)·u_t to the left side, with γ from the file
    #[arg(long, value_name = "F.npy")]
    pub(crate) sponge: Option<PathBuf>,
    /// Adds this constant to f
    #[arg(long, value_name = "B", default_value_t = 0.0, allow_hyphen_values = true)]
    pub(crate) bias: f64,
    /// The force
    #[arg(long, value_name = "NAME", default_value = "sin")]
    pub(crate) f: ForceName,
    /// f as a formula, in place of --f; for coupled fields one each, with `;` between
    #[arg(long, value_name = "TEXT", group = "text", allow_hyphen_values = true, conflicts_with_all = ["f", "bias"])]
    pub(crate) force: Option<String>,
    /// V as a formula, with f = −V′
    #[arg(long, value_name = "TEXT", group = "text", allow_hyphen_values = true, conflicts_with_all = ["f", "bias"])]
    pub(crate) potential: Option<String>,
    /// A named number in that formula and in those of ends; it may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = parse_parameter)]
    pub(crate) param: Vec<(String, f64)>,
    /// The names of coupled fields in that formula; arrays then have a last axis for them
    #[arg(long, value_name = "P,Q", requires = "text", value_delimiter = ',')]
    pub(crate) fields: Vec<String>,
    /// The mass m
    #[arg(long, value_name = "M", default_value_t = 0.0, allow_hyphen_values = true)]
    pub(crate) mass: f64,
    /// The shift μ, or `data` to take it from the data
    #[arg(long, value_name = "MU", allow_hyphen_values = true, default_value = "0", value_parser = parse_shift)]
    pub(crate) shift: Shift,
    /// The scheme [default: slri2; lri2 with --implicit; warped-gauss with --temperature or a driven end; with --tolerance the better of warped-gauss and gauss]
    #[arg(long, value_name = "NAME", value_parser = SCHEMES.iter().flat_map(|entry| entry.0).filter(|name| !name.is_empty()).collect::<Vec<_>>())]
    scheme: Option<String>,
    /// What a two-step scheme does about its parasitic mode [default: stop]
    #[arg(long, value_name = "ACTION")]
    parasite: Option<Parasite>,
    /// Wrap a one-step scheme in the implicit midpoint
    #[arg(long)]
    implicit: bool,
    /// none, two-thirds, or pad:R to evaluate f on R times the points of each axis
    #[arg(long, value_name = "RULE", default_value = "none", value_parser = parse_dealiasing)]
    pub(crate) dealias: Dealiasing,
    /// The step τ, negative to run backwards [default: 0.01]
    #[arg(long, value_name = "TAU", allow_hyphen_values = true)]
    pub(crate) dt: Option<f64>,
    /// Choose τ for this relative error at the final time
    #[arg(long, value_name = "E", allow_hyphen_values = true, conflicts_with_all = ["dt", "resume"])]
    pub(crate) tolerance: Option<f64>,
    /// Measure --tolerance in H^S × H^(S−1) [default: 1]
    #[arg(long, value_name = "S", requires = "tolerance", allow_hyphen_values = true)]
    pub(crate) norm: Option<f64>,
    /// Refuse a --tolerance that needs more steps [default: 10000000]
    #[arg(long, value_name = "N", requires = "tolerance")]
    pub(crate) most_steps: Option<u64>,
    /// The final time
    #[arg(long, value_name = "T", default_value_t = 1.0, allow_hyphen_values = true)]
    pub(crate) t_end: f64,
    /// The most threads to use [default: all cores; under MPI, one a rank]
    #[arg(long, value_name = "N")]
    pub(crate) threads: Option<usize>,
    /// Write u, v and t
    #[arg(long, value_name = "F.npz")]
    pub(crate) out: Option<PathBuf>,
    /// Record `times` and `energies`, and save the checkpoint, at every K-th step
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u64).range(1..))]
    pub(crate) every: Option<u64>,
    /// Save the run at the end, and at each --every
    #[arg(long, value_name = "F")]
    pub(crate) checkpoint: Option<PathBuf>,
    /// Go on from a checkpoint, given the same equation and scheme flags
    #[arg(long, value_name = "F")]
    pub(crate) resume: Option<PathBuf>,
    /// Let the equation, the scheme and τ differ from those of the checkpoint
    #[arg(long, requires = "resume")]
    pub(crate) with_changes: bool,
    /// Keep snapshots of u and v in this Zarr store; needs the feature `zarr`
    #[arg(long, value_name = "DIR", requires = "record_every")]
    pub(crate) record: Option<PathBuf>,
    /// The time between snapshots
    #[arg(long, value_name = "DT", requires = "record", allow_hyphen_values = true)]
    pub(crate) record_every: Option<f64>,
    /// Also print `us_per_step X`, the fastest single step
    #[arg(long)]
    pub(crate) timing: bool,
    #[arg(skip)]
    own_scheme: Option<OwnScheme>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub(crate) enum ForceName {
    /// sin u
    Sin,
    /// −sin u
    SineGordon,
    /// u − |u|²u
    Phi4,
    /// |u|²u
    Focusing,
    /// −|u|²u
    Defocusing,
    /// 0
    Zero,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Parasite {
    Stop,
    Filter,
    Ignore,
}

#[derive(Clone, Copy, PartialEq)]
enum Form {
    OneStep,
    Symmetrised,
    Stoermer,
}

/// An integrator in place of `--scheme`, and whether it is symmetrised.
type OwnScheme = (Arc<dyn Integrator>, bool);

/// An integrator with its name in each [`Form`], as far as it has one.
type Entry = ([&'static str; 3], fn() -> Arc<dyn Integrator>);

const SCHEMES: [Entry; 13] = [
    (["warped-gauss", "", ""], || Arc::new(WarpedGauss)),
    (["gauss", "", ""], || Arc::new(Gauss)),
    (["lri1", "slri1", ""], || Arc::new(Lri1)),
    (["lri2", "slri2", "stoermer-lri2"], || Arc::new(Lri2)),
    (["lri3", "slri3", "stoermer-lri3"], || Arc::new(Lri3)),
    (["strang", "sym-strang", ""], || Arc::new(Strang)),
    (["lawson4", "sym-lawson4", ""], || Arc::new(Lawson4)),
    (["etdrk4", "sym-etdrk4", ""], || Arc::new(Etdrk4)),
    (["mollified-impulse", "sym-mollified-impulse", ""], || {
        Arc::new(Trigonometric::mollified_impulse())
    }),
    (["hairer-lubich", "sym-hairer-lubich", ""], || Arc::new(Trigonometric::hairer_lubich())),
    (["grimm-hochbruck", "sym-grimm-hochbruck", ""], || Arc::new(Trigonometric::grimm_hochbruck())),
    (["exponential-euler", "", "gautschi"], || Arc::new(ExponentialEuler)),
    (["verlet", "", ""], || Arc::new(Verlet)),
];

impl Flags {
    /// The first of the `words` is the program's name.
    pub(crate) fn from_words(
        words: impl Iterator<Item = OsString>,
        own_scheme: Option<OwnScheme>,
    ) -> Result<Self, clap::Error> {
        let flags = Self { own_scheme, ..Self::try_parse_from(words)? };
        let conflict = if flags.implicit && flags.integrator().1 != Form::OneStep {
            "--implicit needs a one-step scheme, such as --scheme lri2"
        } else if would_overwrite(&flags.out, &[&flags.checkpoint, &flags.resume]) {
            "--out would overwrite the checkpoint; name another file"
        } else if [&flags.out, &flags.checkpoint]
            .iter()
            .any(|path| would_overwrite(path, &[&flags.u0, &flags.v0, &flags.sponge]))
        {
            "--out or --checkpoint would overwrite an input; name another file"
        } else if flags.seed.is_some() && flags.u0.is_some() && flags.temperature.is_none() {
            "--seed has no use with --u0, unless there is a --temperature"
        } else if !flags.param.is_empty()
            && flags.force.is_none()
            && flags.potential.is_none()
            && flags.drives().next().is_none()
        {
            "--param needs a formula, in --force, --potential or --boundary"
        } else if flags.record.is_some() && cfg!(not(feature = "zarr")) {
            "--record needs the feature `zarr`; build with --features zarr"
        } else {
            return Ok(flags);
        };
        Err(Self::command().error(ErrorKind::ArgumentConflict, conflict))
    }

    /// A notice for each flag that has no effect on this run.
    pub(crate) fn ignored(&self) -> impl Iterator<Item = String> {
        let data = [
            ("--u0", self.u0.is_some()),
            ("--v0", self.v0.is_some()),
            ("--rough", self.rough.is_some()),
            ("--seed", self.seed.is_some() && self.temperature.is_none()),
        ];
        let data = data.into_iter().filter(|(_, is_given)| *is_given && self.resume.is_some());
        let parasite = self.parasite.filter(|_| self.integrator().1 != Form::Symmetrised);
        data.map(|(flag, _)| {
            format!("{flag} is ignored, since --resume takes the data from the checkpoint")
        })
        .chain(
            parasite
                .map(|_| "--parasite is ignored, since it is for the symmetrised schemes".into()),
        )
    }

    pub(super) fn boundaries(&self) -> Vec<Boundary> {
        self.boundary.iter().flat_map(|axes| &axes.0).map(|(boundary, _)| *boundary).collect()
    }

    /// The ends that have a formula.
    pub(super) fn drives(&self) -> impl Iterator<Item = (Side, &str)> {
        let ends = self
            .boundary
            .iter()
            .flat_map(|axes| &axes.0)
            .flat_map(|(_, formulas)| [Side::First, Side::Last].into_iter().zip(formulas));
        ends.filter_map(|(side, formula)| Some((side, formula.as_deref()?)))
    }

    fn integrator(&self) -> (Arc<dyn Integrator>, Form) {
        if let Some((integrator, is_symmetrised)) = self.own_scheme.clone() {
            return (integrator, if is_symmetrised { Form::Symmetrised } else { Form::OneStep });
        }
        let name = self.scheme.as_deref().unwrap_or(
            match (
                self.implicit,
                self.tolerance.or(self.temperature).is_some() || self.drives().next().is_some(),
            ) {
                (true, _) => "lri2",
                (false, true) => "warped-gauss",
                (false, false) => "slri2",
            },
        );
        let named = |(names, integrator): &Entry| {
            let form = names.iter().position(|known| *known == name)?;
            Some((integrator(), [Form::OneStep, Form::Symmetrised, Form::Stoermer][form]))
        };
        SCHEMES.iter().find_map(named).expect("the parser allows no other name")
    }

    /// Whether the splittings race. A run with a checkpoint does not, since `--resume` must name its scheme.
    pub(crate) fn races(&self) -> bool {
        self.scheme.is_none()
            && self.own_scheme.is_none()
            && !self.implicit
            && self.checkpoint.is_none()
    }

    pub(crate) fn builder(&self, equation: &Equation, scheme: Scheme, tau: f64) -> RunBuilder {
        let builder = RunBuilder::new(equation.clone(), scheme, tau).shift(self.shift);
        self.threads.into_iter().fold(builder, RunBuilder::threads)
    }

    pub(crate) fn scheme(&self) -> Scheme {
        let (integrator, form) = self.integrator();
        match (form, self.parasite.unwrap_or(Parasite::Stop)) {
            (Form::OneStep, _) if self.implicit => ImplicitMidpoint::new(integrator).into(),
            (Form::OneStep, _) => integrator.into(),
            (Form::Stoermer, _) => Stoermer::new(integrator).into(),
            (Form::Symmetrised, Parasite::Stop) => Symmetrize::new(integrator).into(),
            (Form::Symmetrised, Parasite::Filter) => Symmetrize::new(integrator).filtered().into(),
            (Form::Symmetrised, Parasite::Ignore) => {
                Symmetrize::new(integrator).with_guard(Guard::Off).into()
            }
        }
    }
}

fn would_overwrite(output: &Option<PathBuf>, others: &[&Option<PathBuf>]) -> bool {
    output.is_some() && others.iter().any(|other| resolved(other) == resolved(output))
}

/// One spelling for a file that need not exist yet.
fn resolved(path: &Option<PathBuf>) -> Option<PathBuf> {
    let path = std::path::absolute(path.as_ref()?).ok()?;
    let in_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_folder).or(Some(path))
}

fn parse_parameter(text: &str) -> Result<(String, f64), &'static str> {
    let pair = text
        .split_once('=')
        .and_then(|(name, value)| Some((name.into(), value.trim().parse().ok()?)));
    pair.ok_or("give a name and a number, such as g=0.5")
}

fn parse_shift(text: &str) -> Result<Shift, &'static str> {
    match text {
        "data" => Ok(Shift::FromData),
        _ => text.parse().map(Shift::Given).map_err(|_| "give a number, or `data`"),
    }
}

fn parse_dealiasing(text: &str) -> Result<Dealiasing, &'static str> {
    match (text, text.strip_prefix("pad:").map(str::parse)) {
        ("none", _) => Ok(Dealiasing::None),
        ("two-thirds", _) => Ok(Dealiasing::TwoThirds),
        (_, Some(Ok(ratio))) => Ok(Dealiasing::Padding(ratio)),
        _ => Err("give none, two-thirds, or pad:R such as pad:2"),
    }
}

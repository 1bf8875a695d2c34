//! The command line.

use std::path::PathBuf;
use std::sync::Arc;

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser, ValueEnum};
use roughwave::prelude::*;

/// Solves u_tt + γu_t − Δu + m²u = f(u) in a box. With no flags, runs Shen and Wang's problem.
#[derive(Debug, Parser)]
#[command(name = "solve", allow_negative_numbers = true)]
pub(super) struct Flags {
    /// Initial u: real or complex, with 1 to 3 axes. The .npz of --out gives both u and u_t
    #[arg(long, value_name = "F.npy", conflicts_with_all = ["rough", "shape", "seed"])]
    pub(super) u0: Option<PathBuf>,
    /// Initial u_t [default: zero]
    #[arg(long, value_name = "F.npy", requires = "u0", conflicts_with_all = ["rough", "shape", "seed"])]
    pub(super) v0: Option<PathBuf>,
    /// Regularity of the random data that is used without --u0 [default: 1.5]
    #[arg(long, value_name = "THETA", allow_hyphen_values = true)]
    pub(super) rough: Option<f64>,
    /// Points along each axis of the random data [default: 8192]
    #[arg(long, value_name = "N[,N[,N]]", value_delimiter = ',')]
    pub(super) shape: Vec<usize>,
    /// Seed of the random data [default: 1]
    #[arg(long, value_name = "S")]
    pub(super) seed: Option<u64>,
    /// Side lengths; one value serves all axes [default: 2π]
    #[arg(long, value_name = "L[,L[,L]]", value_delimiter = ',')]
    pub(super) length: Vec<f64>,
    /// periodic, neumann, dirichlet or jump:J; one value serves all axes [default: periodic]
    #[arg(long, value_name = "B[,B[,B]]", value_delimiter = ',', value_parser = parse_boundary)]
    pub(super) boundary: Vec<Boundary>,
    /// Adds G·u_t to the left side
    #[arg(long, value_name = "G", default_value_t = 0.0, allow_hyphen_values = true)]
    pub(super) damping: f64,
    /// Adds γ(x)·u_t to the left side, with γ from the file
    #[arg(long, value_name = "F.npy")]
    pub(super) sponge: Option<PathBuf>,
    /// Adds this constant to f
    #[arg(long, value_name = "B", default_value_t = 0.0, allow_hyphen_values = true)]
    pub(super) bias: f64,
    /// The force
    #[arg(long, value_name = "NAME", default_value = "sin")]
    pub(super) f: ForceName,
    /// The mass m
    #[arg(long, value_name = "M", default_value_t = 0.0, allow_hyphen_values = true)]
    pub(super) mass: f64,
    /// The shift μ, or `data` to take it from the data
    #[arg(long, value_name = "MU", allow_hyphen_values = true, default_value = "0", value_parser = parse_shift)]
    pub(super) shift: Shift,
    /// The scheme [default: slri2; lri2 with --implicit; warped-gauss with --tolerance]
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
    pub(super) dealias: Dealiasing,
    /// The step τ, negative to run backwards [default: 0.01]
    #[arg(long, value_name = "TAU", allow_hyphen_values = true)]
    pub(super) dt: Option<f64>,
    /// Choose τ for this relative error in H¹ × L² at the final time
    #[arg(long, value_name = "E", allow_hyphen_values = true, conflicts_with_all = ["dt", "resume"])]
    pub(super) tolerance: Option<f64>,
    /// The final time
    #[arg(long, value_name = "T", default_value_t = 1.0, allow_hyphen_values = true)]
    pub(super) t_end: f64,
    /// The most threads to use [default: all cores; under MPI, one a rank]
    #[arg(long, value_name = "N")]
    pub(super) threads: Option<usize>,
    /// Write u, v and t
    #[arg(long, value_name = "F.npz")]
    pub(super) out: Option<PathBuf>,
    /// Record `times` and `energies`, and save the checkpoint, at every K-th step
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u64).range(1..))]
    pub(super) every: Option<u64>,
    /// Save the run at the end, and at each --every
    #[arg(long, value_name = "F")]
    pub(super) checkpoint: Option<PathBuf>,
    /// Go on from a checkpoint, given the same equation and scheme flags
    #[arg(long, value_name = "F")]
    pub(super) resume: Option<PathBuf>,
    /// Let the equation, the scheme and τ differ from those of the checkpoint
    #[arg(long, requires = "resume")]
    pub(super) with_changes: bool,
    /// Keep snapshots of u and v in this Zarr store; needs the feature `zarr`
    #[arg(long, value_name = "DIR", requires = "record_every")]
    pub(super) record: Option<PathBuf>,
    /// The time between snapshots
    #[arg(long, value_name = "DT", requires = "record", allow_hyphen_values = true)]
    pub(super) record_every: Option<f64>,
    /// Also print `us_per_step X`, the fastest single step
    #[arg(long)]
    pub(super) timing: bool,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub(super) enum ForceName {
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

/// An integrator with its name in each [`Form`], as far as it has one.
type Entry = ([&'static str; 3], fn() -> Arc<dyn Integrator>);

const SCHEMES: [Entry; 12] = [
    (["warped-gauss", "", ""], || Arc::new(WarpedGauss)),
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
    pub(super) fn from_command_line() -> Result<Self, clap::Error> {
        let flags = Self::try_parse()?;
        let conflict = if flags.implicit && flags.integrator().1 != Form::OneStep {
            "--implicit needs a one-step scheme, such as --scheme lri2"
        } else if would_overwrite(&flags.out, &[&flags.checkpoint, &flags.resume]) {
            "--out would overwrite the checkpoint; name another file"
        } else if [&flags.out, &flags.checkpoint]
            .iter()
            .any(|path| would_overwrite(path, &[&flags.u0, &flags.v0, &flags.sponge]))
        {
            "--out or --checkpoint would overwrite an input; name another file"
        } else if flags.record.is_some() && cfg!(not(feature = "zarr")) {
            "--record needs the feature `zarr`; build with --features zarr"
        } else {
            return Ok(flags);
        };
        Err(Self::command().error(ErrorKind::ArgumentConflict, conflict))
    }

    /// A notice for each flag that has no effect on this run.
    pub(super) fn ignored(&self) -> impl Iterator<Item = String> {
        let data = [
            ("--u0", self.u0.is_some()),
            ("--v0", self.v0.is_some()),
            ("--rough", self.rough.is_some()),
            ("--seed", self.seed.is_some()),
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

    fn integrator(&self) -> (Arc<dyn Integrator>, Form) {
        let name = self.scheme.as_deref().unwrap_or(match (self.implicit, self.tolerance) {
            (true, _) => "lri2",
            (false, Some(_)) => "warped-gauss",
            (false, None) => "slri2",
        });
        let named = |(names, integrator): &Entry| {
            let form = names.iter().position(|known| *known == name)?;
            Some((integrator(), [Form::OneStep, Form::Symmetrised, Form::Stoermer][form]))
        };
        SCHEMES.iter().find_map(named).expect("the parser allows no other name")
    }

    pub(super) fn scheme(&self) -> Scheme {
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

fn parse_boundary(text: &str) -> Result<Boundary, &'static str> {
    let text = text.trim().to_lowercase();
    match (&*text, text.strip_prefix("jump:").map(|jump| jump.trim().parse())) {
        ("periodic", _) => Ok(Boundary::Periodic),
        ("neumann", _) => Ok(Boundary::Neumann),
        ("dirichlet", _) => Ok(Boundary::Dirichlet),
        (_, Some(Ok(jump))) => Ok(Boundary::Jump(jump)),
        _ => Err("give periodic, neumann, dirichlet, or jump:J such as jump:6.283185307179586"),
    }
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

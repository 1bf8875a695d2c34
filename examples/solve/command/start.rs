//! Where a run begins: files, random data or a checkpoint.

use std::f64::consts::TAU;
use std::path::Path;

use roughwave::ndarray::{ArrayD, Dim, Dimension};
use roughwave::num_complex::Complex64;
use roughwave::{Checkpoint, Grid, Solver, SolverBuilder};

use super::element::equation;
use super::flags::Flags;
use super::npy::Npy;
use super::{Element, Failure, Machine};

/// The fields that a run holds at its peak, results included.
const PEAK_FIELDS: usize = 12;

/// What the flags and the files' headers say. A flag overrules a checkpoint, which then refuses.
pub(super) struct Start {
    pub(super) shape: Vec<usize>,
    pub(super) is_complex: bool,
    lengths: Vec<f64>,
    tau: f64,
    u0: Option<Npy>,
    v0: Option<Npy>,
}

impl Start {
    pub(super) fn new(flags: &Flags) -> Result<Self, Failure> {
        [&flags.out, &flags.checkpoint]
            .into_iter()
            .flatten()
            .try_for_each(|path| check_writable(path))?;
        let saved = flags.resume.as_ref().map(Checkpoint::open).transpose()?;
        let [u0, v0] =
            [&flags.u0, &flags.v0].map(|path| path.as_deref().map(Npy::open).transpose());
        let (u0, v0) = (u0?, v0?);
        let (shape, is_complex) = match (&u0, &v0, &saved) {
            (Some(u0), Some(v0), _) if u0.shape != v0.shape => {
                return Err(format!(
                    "u0 has shape {:?} and v0 has {:?}; they must agree",
                    u0.shape, v0.shape
                )
                .into());
            }
            (Some(u0), ..) => {
                (u0.shape.clone(), u0.is_complex || v0.as_ref().is_some_and(|v0| v0.is_complex))
            }
            _ if !flags.shape.is_empty() => (flags.shape.clone(), false),
            (.., Some(saved)) => (saved.shape().into(), saved.holds::<Complex64>()),
            _ => (vec![8192], false),
        };
        let lengths =
            match (&flags.length[..], &saved) {
                ([], Some(saved)) if saved.shape().len() == shape.len() => saved.lengths().into(),
                ([], _) => vec![TAU; shape.len()],
                (&[length], _) => vec![length; shape.len()],
                (lengths, _) if lengths.len() == shape.len() => lengths.into(),
                (lengths, _) => return Err(format!(
                    "--length has {} values; give 1, or one for each axis of the shape {shape:?}",
                    lengths.len()
                )
                .into()),
            };
        let tau = flags.dt.or(saved.map(|saved| saved.tau())).unwrap_or(0.01);
        Ok(Self { shape, is_complex, lengths, tau, u0, v0 })
    }

    /// The solver, and for `--tolerance` the error that its run will have. The initial arrays are
    /// freed on return.
    pub(super) fn solver<V: Element, const D: usize>(
        &self,
        machine: &impl Machine,
        flags: &Flags,
    ) -> Result<(Solver<V, D>, Option<f64>), Failure>
    where
        Dim<[usize; D]>: Dimension,
    {
        let grid: Grid<D> =
            machine.grid(self.shape[..].try_into()?, self.lengths[..].try_into()?)?;
        machine
            .agree(check_memory::<V>(self.shape.iter().product::<usize>() / machine.processes()))?;
        let equation =
            equation(grid, flags.f)?.with_mass(flags.mass).with_dealiasing(flags.dealias);
        let builder = |tau: f64| {
            let builder = Solver::builder(equation.clone(), flags.scheme(), tau).shift(flags.shift);
            flags.threads.into_iter().fold(builder, SolverBuilder::threads)
        };
        if let Some(path) = &flags.resume {
            return Ok((builder(self.tau).resume(path)?, None));
        }
        let (u0, v0) = if let Some(file) = &self.u0 {
            let u0: ArrayD<V> = machine.agree(file.read(grid.slab()))?;
            let v0 = self
                .v0
                .as_ref()
                .map_or_else(|| Ok(u0.mapv(|_| V::from(0.0))), |file| file.read(grid.slab()));
            (u0, machine.agree(v0)?)
        } else {
            let (u0, v0) = roughwave::data::rough(&grid, flags.rough, flags.seed)?;
            (u0.mapv_into_any(V::from).into_dyn(), v0.mapv_into_any(V::from).into_dyn())
        };
        let mut choice = (self.tau, None);
        if let Some(tolerance) = flags.tolerance {
            let longest_step = if flags.t_end.is_normal() { flags.t_end } else { self.tau };
            let found =
                builder(longest_step).solve_to_tolerance(&u0, &v0, flags.t_end, tolerance)?;
            choice = (found.tau, Some(found.error_estimate));
        }
        Ok((builder(choice.0).start(&u0, &v0)?, choice.1))
    }
}

/// A mistyped path should not cost a whole run.
fn check_writable(path: &Path) -> Result<(), Failure> {
    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let probe = match path.exists() {
        true => std::fs::File::options().append(true).open(path),
        false => tempfile::tempfile_in(folder),
    };
    Ok(probe.map(drop).map_err(|cause| format!("cannot write {}: {cause}", path.display()))?)
}

/// Refuses before the data is made, rather than after.
fn check_memory<V>(points: usize) -> Result<(), Failure> {
    let bytes = points.saturating_mul(PEAK_FIELDS * size_of::<V>());
    let mut probe = Vec::<u8>::new();
    let granted = probe.try_reserve_exact(bytes);
    std::hint::black_box(&probe);
    Ok(granted
        .map_err(|_| format!("cannot allocate {:.3e} bytes; use fewer points", bytes as f64))?)
}

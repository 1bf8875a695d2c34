//! Where a run begins: files, random data or a checkpoint.

use std::f64::consts::TAU;
use std::path::{Path, PathBuf};

use roughwave::files::ArrayFile;
use roughwave::ndarray::{ArrayD, ArrayViewD, Axis, Dim, Dimension, Zip};
use roughwave::num_complex::Complex64;
use roughwave::{Boundary, Checkpoint, Grid, Solver, SolverBuilder};

use super::element::equation;
use super::flags::Flags;
use super::{Element, Failure, Machine};

/// The fields that a run holds at its peak, results included.
const PEAK_FIELDS: usize = 12;

/// What the flags and the files' headers say. A flag overrules a checkpoint, which then refuses.
pub(super) struct Start {
    pub(super) shape: Vec<usize>,
    pub(super) is_complex: bool,
    lengths: Vec<f64>,
    origin: Vec<f64>,
    boundaries: Vec<Boundary>,
    tau: f64,
    u0: Option<ArrayFile>,
    v0: Option<ArrayFile>,
}

impl Start {
    pub(super) fn new(machine: &impl Machine, flags: &Flags) -> Result<Self, Failure> {
        [&flags.out, &flags.checkpoint]
            .into_iter()
            .flatten()
            .try_for_each(|path| check_writable(path))?;
        let saved = flags.resume.as_ref().map(Checkpoint::open).transpose()?;
        let open = |path: &Option<PathBuf>, name: &str| {
            path.as_ref()
                .filter(|_| saved.is_none())
                .map(|path| ArrayFile::open(path, name))
                .transpose()
        };
        let (u0, mut v0) = (open(&flags.u0, "u")?, open(&flags.v0, "v")?);
        if v0.is_none() && u0.as_ref().is_some_and(|u0| u0.has_member("v")) {
            v0 = open(&flags.u0, "v")?;
        }
        let (shape, is_complex) = match (&u0, &v0, &saved) {
            (Some(u0), Some(v0), _) if u0.shape() != v0.shape() => {
                return Err(format!(
                    "u0 has shape {:?} and v0 has {:?}; they must agree",
                    u0.shape(),
                    v0.shape()
                )
                .into());
            }
            (Some(u0), ..) => (
                u0.shape().into(),
                u0.is_complex() || v0.as_ref().is_some_and(ArrayFile::is_complex),
            ),
            (.., Some(saved)) if flags.shape.is_empty() => {
                (saved.shape().into(), saved.holds::<Complex64>())
            }
            _ if flags.shape.is_empty() => (vec![8192], false),
            _ => (flags.shape.clone(), false),
        };
        let saved = saved.filter(|saved| saved.shape().len() == shape.len());
        let lengths = for_each_axis(
            "--length",
            &flags.length,
            saved.as_ref().map(Checkpoint::lengths),
            [TAU, 1.0],
            &shape,
        )?;
        let periodic = [Boundary::Periodic; 2];
        let boundaries = for_each_axis(
            "--boundary",
            &flags.boundary,
            saved.as_ref().map(Checkpoint::boundaries),
            periodic,
            &shape,
        )?;
        if flags.length.len() < 2
            && saved.is_none()
            && (0..shape.len()).any(|axis| is_flat(&shape, axis))
        {
            machine.notice(&format!("the shape {shape:?} has an axis of one point, which gets the length 1; give a --length for each axis to change that"));
        }
        let origin = saved.as_ref().map_or(vec![0.0; shape.len()], |saved| saved.origin().into());
        let tau = flags.dt.or(saved.map(|saved| saved.tau())).unwrap_or(0.01);
        Ok(Self { shape, is_complex, lengths, origin, boundaries, tau, u0, v0 })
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
        let grid = grid
            .with_boundaries(self.boundaries[..].try_into()?)?
            .with_origin(self.origin[..].try_into()?)?;
        machine
            .agree(check_memory::<V>(self.shape.iter().product::<usize>() / machine.processes()))?;
        let equation = equation(grid, flags.f, flags.bias)?.with_mass(flags.mass);
        let mut equation = equation.with_dealiasing(flags.dealias).with_damping(flags.damping);
        if let Some(path) = &flags.sponge {
            let strength = ArrayFile::open(path, "sponge")
                .map_err(Failure::from)
                .and_then(|file| self.slab(&file, &grid));
            equation = equation.with_sponge(&machine.agree(strength)?);
        }
        let builder = |tau: f64| {
            let builder = Solver::builder(equation.clone(), flags.scheme(), tau).shift(flags.shift);
            flags.threads.into_iter().fold(builder, SolverBuilder::threads)
        };
        match &flags.resume {
            Some(path) if flags.with_changes => {
                return Ok((builder(self.tau).resume_with_changes(path)?, None));
            }
            Some(path) => return Ok((builder(self.tau).resume(path)?, None)),
            None => {}
        }
        let (u0, v0) = if let Some(file) = &self.u0 {
            let u0: ArrayD<V> = machine.agree(self.slab(file, &grid))?;
            let v0 = self
                .v0
                .as_ref()
                .map_or_else(|| Ok(u0.mapv(|_| 0.0.into())), |file| self.slab(file, &grid));
            let v0 = machine.agree(v0)?;
            self.check_end_points(machine, [&u0, &v0])?;
            (u0, v0)
        } else {
            let (u0, v0) =
                roughwave::data::rough(&grid, flags.rough.unwrap_or(1.5), flags.seed.unwrap_or(1))?;
            (u0.mapv_into_any(Into::into).into_dyn(), v0.mapv_into_any(Into::into).into_dyn())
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

    fn slab<V: Element, const D: usize>(
        &self,
        file: &ArrayFile,
        grid: &Grid<D>,
    ) -> Result<ArrayD<V>, Failure> {
        if file.shape() != self.shape {
            return Err(format!(
                "an input has shape {:?}; it must have that of u, {:?}",
                file.shape(),
                self.shape
            )
            .into());
        }
        Ok(file.read(grid.slab())?)
    }

    /// Gives a notice if the data has its first point again at the end of a periodic axis.
    fn check_end_points<V: Element>(
        &self,
        machine: &impl Machine,
        data: [&ArrayD<V>; 2],
    ) -> Result<(), Failure> {
        for (axis, &points) in self.shape.iter().enumerate().filter(|(_, points)| **points > 3) {
            let jump = match self.boundaries[axis] {
                Boundary::Periodic => 0.0,
                Boundary::Jump(jump) => jump,
                _ => continue,
            };
            // How far the last point and the second lie from the first.
            let (mut to_last, mut to_second) = (0.0_f64, 0.0_f64);
            for ((file, slab), jump) in [&self.u0, &self.v0].into_iter().zip(data).zip([jump, 0.0])
            {
                let plane = |index: usize| match file {
                    Some(file) if axis == 0 && machine.processes() > 1 => {
                        machine.agree(file.read(index..index + 1).map_err(Failure::from))
                    }
                    _ => Ok(slab.select(Axis(axis), &[index][..usize::from(file.is_some())])),
                };
                let [first, second, last] = [plane(0)?, plane(1)?, plane(points - 1)?];
                to_last = to_last.max(largest_gap(first.view(), last.view(), jump));
                to_second = to_second.max(largest_gap(first.view(), second.view(), 0.0));
            }
            if to_last < 1e-4 * to_second {
                machine.notice(&format!(
                    "the data's last point along axis {axis} repeats its first; a periodic grid leaves \
                     the end out, as numpy.linspace does with endpoint=False"
                ));
            }
        }
        Ok(())
    }
}

fn largest_gap<V: Element>(a: ArrayViewD<'_, V>, b: ArrayViewD<'_, V>, jump: f64) -> f64 {
    Zip::from(a).and(b).fold(0.0, |largest, &a, &b| (b - a - jump).abs().max(largest))
}

/// Whether an axis only pads the shape, as in a MATLAB vector of shape (1, n).
fn is_flat(shape: &[usize], axis: usize) -> bool {
    shape[axis] == 1 && shape.iter().any(|&points| points > 1)
}

/// The values of a flag that takes one for each axis, or one for all that are not flat.
fn for_each_axis<T: Copy + PartialEq>(
    flag: &str,
    given: &[T],
    saved: Option<&[T]>,
    [default, if_flat]: [T; 2],
    shape: &[usize],
) -> Result<Vec<T>, Failure> {
    let spread = |value: T| {
        (0..shape.len()).map(|axis| if is_flat(shape, axis) { if_flat } else { value }).collect()
    };
    Ok(match (given, saved) {
        (given, Some(saved))
            if given.len() < 2 && given.iter().all(|one| saved.iter().all(|each| each == one)) =>
        {
            saved.into()
        }
        ([], _) => spread(default),
        (&[value], _) => spread(value),
        (given, _) if given.len() == shape.len() => given.into(),
        (given, _) => {
            let count = given.len();
            return Err(format!(
                "{flag} has {count} values; give 1, or one for each axis of the shape {shape:?}"
            )
            .into());
        }
    })
}

/// A mistyped path should not cost a whole run.
fn check_writable(path: &Path) -> Result<(), Failure> {
    let probe = || {
        if path.exists() {
            std::fs::File::options().append(true).open(path)?;
        }
        // A file is replaced by way of another one beside it.
        let target = path.canonicalize().or_else(|_| std::path::absolute(path))?;
        let folder = target.parent().filter(|_| target.is_file() || !target.exists());
        folder.map(tempfile::tempfile_in).transpose()
    };
    Ok(probe().map(drop).map_err(|cause| format!("cannot write {}: {cause}", path.display()))?)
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

//! Where a run begins: files, random data or a checkpoint.

use std::f64::consts::TAU;
use std::path::{Path, PathBuf};

use roughwave::dynamic::{Domain, Equation, Run, RunBuilder, ValueType};
use roughwave::ndarray::ArrayD;
use roughwave::{Boundary, Checkpoint};

use super::flags::Flags;
use super::force::equation;
use super::{Failure, Input, Machine};

/// The fields that a run holds at its peak, results included.
const PEAK_FIELDS: usize = 12;

/// The members of an .npz that `--u0` reads, or that `--out` writes.
const KNOWN_MEMBERS: [&str; 7] = ["u", "v", "t", "times", "energies", "run", "failed"];

/// What the flags and the files' headers say. A flag overrules a checkpoint, which then refuses.
pub(crate) struct Start {
    pub(crate) shape: Vec<usize>,
    value: ValueType,
    lengths: Vec<f64>,
    origin: Vec<f64>,
    boundaries: Vec<Boundary>,
    tau: f64,
    u0: Option<Box<dyn Input>>,
    v0: Option<Box<dyn Input>>,
}

impl Start {
    pub(crate) fn new(machine: &impl Machine, flags: &Flags) -> Result<Self, Failure> {
        flags.ignored().for_each(|notice| machine.notice(&notice));
        [&flags.out, &flags.checkpoint]
            .into_iter()
            .flatten()
            .try_for_each(|path| check_writable(path))?;
        let saved = flags.resume.as_ref().map(Checkpoint::open).transpose()?;
        if saved.as_ref().is_some_and(Checkpoint::has_drive) && flags.boundaries().is_empty() {
            return Err("the checkpoint has a driven end; give --boundary again".into());
        }
        let open = |path: &Option<PathBuf>, name: &str| {
            path.as_ref()
                .filter(|_| saved.is_none())
                .map(|path| machine.open(path, name))
                .transpose()
        };
        let (u0, mut v0) = (open(&flags.u0, "u")?, open(&flags.v0, "v")?);
        let members = u0.as_ref().map_or(Vec::new(), |u0| u0.members());
        if v0.is_none() && members.contains(&"v".into()) {
            v0 = open(&flags.u0, "v")?;
        }
        let unused: Vec<&String> =
            members.iter().filter(|name| !KNOWN_MEMBERS.contains(&name.as_str())).collect();
        if v0.is_none() && !unused.is_empty() && members.contains(&"u".into()) {
            machine.notice(&format!("the members {unused:?} of --u0 are not used, and the run starts from rest; u_t must be named `v`"));
        }
        let (mut shape, is_complex): (Vec<usize>, bool) = match (&u0, &v0, &saved) {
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
                u0.is_complex() || v0.as_ref().is_some_and(|v0| v0.is_complex()),
            ),
            (.., Some(saved)) if flags.shape.is_empty() => {
                (saved.shape().into(), saved.value_type().is_some_and(|value| value.is_complex()))
            }
            _ if flags.shape.is_empty() => (vec![8192], false),
            _ => (flags.shape.clone(), false),
        };
        let mut value = if is_complex { ValueType::COMPLEX } else { ValueType::REAL };
        if let count @ 2.. = flags.fields.len() {
            value = value.coupled(count)?;
            if saved.is_none() && (u0.is_none() || shape.pop() != Some(count)) {
                return Err(format!("--fields names {count} fields, so --u0 must give an array with a last axis of {count}").into());
            }
        }
        if !(1..=3).contains(&shape.len()) {
            return Err(format!("the data has {} axes; it must have 1, 2 or 3", shape.len()).into());
        }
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
            &flags.boundaries(),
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
        Ok(Self { shape, value, lengths, origin, boundaries, tau, u0, v0 })
    }

    pub(crate) fn equation(
        &self,
        machine: &impl Machine,
        flags: &Flags,
    ) -> Result<Equation, Failure> {
        let domain = machine
            .domain(&self.shape, &self.lengths)?
            .with_boundaries(&self.boundaries)?
            .with_origin(&self.origin)?;
        let points = self.shape.iter().product::<usize>() / machine.processes();
        machine.agree(check_memory(points.saturating_mul(self.value.components())))?;
        let equation = equation(domain, &self.value, flags)?.with_masses(&[flags.mass]);
        let mut equation = equation.with_dealiasing(flags.dealias).with_damping(flags.damping);
        if let Some(temperature) = flags.temperature {
            equation = equation.with_bath(temperature, flags.seed.unwrap_or(1));
        }
        if let Some(path) = &flags.sponge {
            let read = || -> Result<_, Failure> {
                let file = machine.open(path, "sponge")?;
                if file.shape() != self.shape {
                    return Err(format!(
                        "--sponge has shape {:?}; it must have that of u, {:?}",
                        file.shape(),
                        self.shape
                    )
                    .into());
                }
                let shape = [&[domain.slab().len()], &self.shape[1..]].concat();
                Ok(ArrayD::from_shape_vec(shape, file.read(&ValueType::REAL, domain.slab())?)?)
            };
            equation = equation.with_sponge(&machine.agree(read())?);
        }
        Ok(equation)
    }

    /// The solver, and for `--tolerance` the error that its run will have. The initial arrays are
    /// freed on return.
    pub(crate) fn solver(
        &self,
        machine: &impl Machine,
        flags: &Flags,
    ) -> Result<(Run, Option<f64>), Failure> {
        let equation = self.equation(machine, flags)?;
        let builder = |scheme, tau| machine.prepare(flags.builder(&equation, scheme, tau));
        if let Some(path) = &flags.resume {
            return Ok((resume(machine, flags, builder(flags.scheme(), self.tau), path)?, None));
        }
        let [u0, v0] = self.data(machine, flags, equation.domain())?;
        let Some(tolerance) = flags.tolerance else {
            return Ok((builder(flags.scheme(), self.tau).start(&u0, &v0)?, None));
        };
        let search =
            builder(flags.scheme(), if flags.t_end.is_normal() { flags.t_end } else { self.tau });
        let search = flags.norm.into_iter().fold(search, RunBuilder::norm);
        let search = flags.most_steps.into_iter().fold(search, RunBuilder::most_steps);
        let search = if flags.races() { search.choose_splitting() } else { search };
        let found = search.solve_to_tolerance(&u0, &v0, flags.t_end, tolerance)?;
        let (chosen, error) =
            (builder(found.run.scheme().clone(), found.run.tau()), found.error_estimate);
        drop(found);
        Ok((chosen.start(&u0, &v0)?, Some(error)))
    }

    pub(crate) fn data(
        &self,
        machine: &impl Machine,
        flags: &Flags,
        domain: &Domain,
    ) -> Result<[Vec<f64>; 2], Failure> {
        let Some(file) = &self.u0 else {
            return Ok(domain.rough(flags.rough.unwrap_or(1.5), flags.seed.unwrap_or(1))?);
        };
        let read = |file: &dyn Input| machine.agree(file.read(&self.value, domain.slab()));
        let u0 = read(&**file)?;
        let v0 = self.v0.as_deref().map_or_else(|| Ok(vec![0.0; u0.len()]), read)?;
        self.check_end_points(machine, [&u0, &v0])?;
        Ok([u0, v0])
    }

    /// Gives a notice if the data has its first point again at the end of a periodic axis.
    fn check_end_points(&self, machine: &impl Machine, data: [&[f64]; 2]) -> Result<(), Failure> {
        for (axis, &points) in self.shape.iter().enumerate().filter(|(_, points)| **points > 3) {
            let jump = match self.boundaries[axis] {
                Boundary::Periodic => 0.0,
                Boundary::Jump(jump) => jump,
                _ => continue,
            };
            let stride = self.shape[axis + 1..].iter().product::<usize>() * self.value.components();
            // How far the last point and the second lie from the first.
            let (mut to_last, mut to_second) = (0.0_f64, 0.0_f64);
            // Symmetric data at the cells' centres has equal ends too, but is smoother with its last point.
            let mut roughness = [0.0_f64; 2];
            for ((file, slab), jump) in [&self.u0, &self.v0].into_iter().zip(data).zip([jump, 0.0])
            {
                let Some(file) = file else { continue };
                let plane = |index: usize| -> Result<Vec<f64>, Failure> {
                    if axis == 0 && machine.processes() > 1 {
                        return machine.agree(file.read(&self.value, index..index + 1));
                    }
                    Ok(slab.chunks(stride).skip(index).step_by(points).flatten().copied().collect())
                };
                let [first, second, last] = [plane(0)?, plane(1)?, plane(points - 1)?];
                to_last = to_last.max(self.largest_gap(&first, &last, jump));
                to_second = to_second.max(self.largest_gap(&first, &second, 0.0));
                let ahead = first.iter().zip(&second).zip(plane(2)?);
                let expected: Vec<f64> = ahead.map(|((a, b), c)| 3.0 * (a - b) + c).collect();
                for (largest, behind) in roughness.iter_mut().zip([last, plane(points - 2)?]) {
                    *largest = largest.max(self.largest_gap(&expected, &behind, jump));
                }
            }
            if to_last < 1e-4 * to_second && roughness[0] > 4.0 * roughness[1] {
                machine.notice(&format!(
"the data's last point along axis {axis} repeats its first; a periodic grid leaves \
                     the end out, as numpy.linspace does with endpoint=False"
));
            }
        }
        Ok(())
    }

    fn largest_gap(&self, a: &[f64], b: &[f64], jump: f64) -> f64 {
        let jumps = [jump, if self.value.is_complex() { 0.0 } else { jump }].into_iter().cycle();
        a.iter()
            .zip(b)
            .zip(jumps)
            .fold(0.0, |largest, ((a, b), jump)| (b - a - jump).abs().max(largest))
    }
}

fn resume(
    machine: &impl Machine,
    flags: &Flags,
    builder: RunBuilder,
    path: &Path,
) -> Result<Run, Failure> {
    if flags.with_changes {
        let saved = machine.agree(Checkpoint::open(path).map_err(Failure::from))?;
        if (saved.time_of_changes() - saved.time()).abs() > 1e-4 * saved.tau().abs() {
            machine.notice(&format!(
                "the changes act from t = {}, the last whole step of this older checkpoint",
                saved.time_of_changes()
            ));
        }
        return Ok(builder.resume_with_changes(path)?);
    }
    // The library takes the saved parameters, which would pass over --param.
    let run = builder.resume(path)?;
    let (saved, given) = (run.equation().parameters(), flags.param.iter().map(|(_, value)| value));
    if !flags.param.is_empty() && !given.eq(saved) {
        return Err(format!(
            "the checkpoint has the parameters {saved:?}; give those, or use --with-changes"
        )
        .into());
    }
    Ok(run)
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
fn check_memory(numbers: usize) -> Result<(), Failure> {
    let bytes = numbers.saturating_mul(PEAK_FIELDS * size_of::<f64>());
    let mut probe = Vec::<u8>::new();
    let granted = probe.try_reserve_exact(bytes);
    std::hint::black_box(&probe);
    Ok(granted
        .map_err(|_| format!("cannot allocate {:.3e} bytes; use fewer points", bytes as f64))?)
}

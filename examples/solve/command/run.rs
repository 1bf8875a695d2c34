//! The run itself, with its progress bar, its summary and its output.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::ops::ControlFlow;
use std::path::Path;
use std::time::{Duration, Instant};

use indicatif::ProgressBar;
use ndarray_npy::{NpzWriter, WritableElement};
use roughwave::Solver;
use roughwave::ndarray::{ArrayD, Dim, Dimension, arr0, arr1};
use zip::write::SimpleFileOptions;

use super::flags::Flags;
use super::start::Start;
use super::{Element, Failure, Machine};

/// Shorter runs show no progress bar.
const PATIENCE: Duration = Duration::from_millis(500);
/// With more of its energy in the shortest waves, a run gets a notice.
const UNRESOLVED_SHARE: f64 = 0.01;

pub(super) fn run<V: Element, const D: usize>(
    machine: &impl Machine,
    flags: &Flags,
    start: &Start,
) -> Result<(), Failure>
where
    Dim<[usize; D]>: Dimension,
{
    let (mut solver, error_estimate) = start.solver::<V, D>(machine, flags)?;
    let first_share = solver.short_wave_share();
    let (mut times, mut energies) = (vec![solver.time()], vec![solver.energy()?]);
    let save =
        |solver: &Solver<V, D>| flags.checkpoint.iter().try_for_each(|path| solver.save(path));

    let (first_step, steps) =
        (solver.steps(), ((flags.t_end - solver.time()) / solver.tau()) as u64);
    let bar = if machine.is_first() { ProgressBar::new(steps) } else { ProgressBar::hidden() };
    let bar = bar.with_style(indicatif::ProgressStyle::with_template(
        "{wide_bar} {pos}/{len} steps, {eta} left",
    )?);
    let (began, mut step_began, mut fastest) = (Instant::now(), Instant::now(), None::<Duration>);
    let outcome = solver.advance_observing(flags.t_end, |solver| {
        let taken = step_began.elapsed();
        fastest = Some(fastest.map_or(taken, |fastest| fastest.min(taken)));
        if flags.every.is_some_and(|every| solver.steps().is_multiple_of(every)) {
            times.push(solver.time());
            energies.push(solver.energy()?);
            save(solver)?;
        }
        if step_began - began + taken > PATIENCE {
            bar.set_position(solver.steps() - first_step);
        }
        step_began = Instant::now();
        Ok(ControlFlow::Continue(()))
    });
    bar.finish_and_clear();
    outcome?;
    let (seconds, energy) = (began.elapsed().as_secs_f64(), solver.energy()?);
    let share = solver.short_wave_share();
    save(&solver)?;
    if machine.is_first() && share.max(first_share) > UNRESOLVED_SHARE {
        eprintln!(
            "notice: up to {:.0}% of the energy is in the grid's shortest waves; the data may jump at the \
             edge of the box, or need more points",
            100.0 * share.max(first_share)
        );
    }

    if let Some(path) = &flags.out {
        let mut output = Output::create(machine, path)?;
        // One field at a time, to keep the peak of memory low.
        output.add("u", machine.gather(solver.u().into_dyn()))?;
        output.add("v", machine.gather(solver.v().into_dyn()))?;
        output.add("t", arr0(solver.time()).into_dyn())?;
        if flags.every.is_some() {
            output.add("times", arr1(&times).into_dyn())?;
            output.add("energies", arr1(&energies).into_dyn())?;
        }
        output.finish()?;
    }
    if machine.is_first() {
        let mut summary = format!(
            "scheme {}\nshape {:?}\nt {}\nsteps {}\nseconds {seconds:.3}\nenergy {energy:.12e}\nenergy_change {:.2e}\nshort_wave_share {share:.1e}\n",
            flags.scheme(),
            start.shape,
            solver.time(),
            solver.steps(),
            energy - energies[0],
        );
        summary.extend(
            error_estimate
                .map(|error| format!("dt {}\nerror_estimate {error:.1e}\n", solver.tau())),
        );
        summary.extend(solver.parasite().map(|size| format!("parasite {size:.1e}\n")));
        let fastest = fastest.unwrap_or(Duration::from_secs_f64(seconds));
        summary.extend(
            flags.timing.then(|| format!("us_per_step {:.3}\n", 1e6 * fastest.as_secs_f64())),
        );
        // A closed pipe is no failure of the run.
        _ = std::io::stdout().write_all(summary.as_bytes());
    }
    Ok(())
}

/// The `.npz` of `--out`, which the first process alone writes.
struct Output<'a, M> {
    machine: &'a M,
    path: &'a Path,
    file: Option<NpzWriter<BufWriter<File>>>,
}

impl<'a, M: Machine> Output<'a, M> {
    fn create(machine: &'a M, path: &'a Path) -> Result<Self, Failure> {
        let output = Self { machine, path, file: None };
        let file = output.agree(machine.is_first().then(|| File::create(path)).transpose())?;
        // Without this, a field of over 4 GB would fail at the end of its run.
        let options = SimpleFileOptions::default().large_file(true);
        let file = file.map(|file| NpzWriter::new_with_options(BufWriter::new(file), options));
        Ok(Self { file, ..output })
    }

    fn add<T: WritableElement>(&mut self, name: &str, array: ArrayD<T>) -> Result<(), Failure> {
        let result = self.file.iter_mut().try_for_each(|file| file.add_array(name, &array));
        self.agree(result)
    }

    fn finish(mut self) -> Result<(), Failure> {
        let result = self.file.take().map(NpzWriter::finish).transpose();
        self.agree(result).map(drop)
    }

    fn agree<T>(&self, result: Result<T, impl std::error::Error>) -> Result<T, Failure> {
        self.machine.agree(
            result.map_err(|cause| format!("cannot write {}: {cause}", self.path.display()).into()),
        )
    }
}

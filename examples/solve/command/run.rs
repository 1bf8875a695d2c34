//! The run itself, with its progress bar, its summary and its output.

use std::io::Write;
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use indicatif::ProgressBar;
use roughwave::dynamic::Run;

use super::output::{self, History};
use super::{Failure, Flags, Machine, Start};

/// Shorter runs show no progress bar.
const PATIENCE: Duration = Duration::from_millis(500);
/// With more of its energy in the shortest waves, a run gets a notice.
const UNRESOLVED_SHARE: f64 = 0.01;

pub(super) fn run(machine: &impl Machine, flags: &Flags, start: &Start) -> Result<(), Failure> {
    let (mut solver, error_estimate) = start.solver(machine, flags)?;
    // A force from text has no potential.
    let energy = |solver: &Run| {
        flags.force.is_none().then(|| solver.energy_parts().map(|parts| parts.total())).transpose()
    };
    let first_share = solver.short_wave_share();
    let first_energy = energy(&solver)?;
    let mut history = History::new(machine, flags, &solver, first_energy);
    let save = |solver: &Run| flags.checkpoint.iter().try_for_each(|path| solver.save(path));

    let (first_step, steps) =
        (solver.steps(), ((flags.t_end - solver.time()) / solver.tau()) as u64);
    let bar = if machine.is_first() { ProgressBar::new(steps) } else { ProgressBar::hidden() };
    let bar = bar.with_style(indicatif::ProgressStyle::with_template(
        "{wide_bar} {pos}/{len} steps, {eta} left",
    )?);
    let (began, mut step_began, mut fastest) = (Instant::now(), Instant::now(), None::<Duration>);
    let mut observe = |solver: &Run| {
        let taken = step_began.elapsed();
        fastest = Some(fastest.map_or(taken, |fastest| fastest.min(taken)));
        if flags.every.is_some_and(|every| solver.steps().is_multiple_of(every)) {
            if let Some(doubt) = energy(solver)?.and_then(|now| history.add(solver.time(), now)) {
                machine.notice(&doubt);
            }
            save(solver)?;
        }
        if step_began - began + taken > PATIENCE {
            bar.set_position(solver.steps() - first_step);
        }
        step_began = Instant::now();
        Ok(ControlFlow::Continue(()))
    };
    let mut advance = || {
        #[cfg(feature = "zarr")]
        if let Some(mut snapshots) = output::Snapshots::new(machine, flags, &solver)? {
            while let Some(time) = snapshots.due(flags.t_end) {
                solver.advance_observing(time, &mut observe)?;
                snapshots.take(&solver)?;
            }
        }
        solver.advance_observing(flags.t_end, &mut observe)
    };
    let outcome = advance();
    bar.finish_and_clear();
    if let (Err(_), Some(path)) = (&outcome, &flags.out)
        && (flags.every.is_some() || history.is_wanted || solver.time() == flags.t_end)
        && solver.steps() > first_step
        && let Err(failure) = output::write(path, &solver, &history, true)
    {
        machine.notice(&format!("the state of the failed run is lost: {failure}"));
    }
    outcome?;
    let (seconds, energy) = (began.elapsed().as_secs_f64(), energy(&solver)?);
    let share = solver.short_wave_share();
    if share.max(first_share) > UNRESOLVED_SHARE {
        machine.notice(&format!(
            "up to {:.0}% of the energy is in the grid's shortest waves; the data may need more points, or another --boundary",
            100.0 * share.max(first_share)
        ));
    }
    // Each is tried even if the other fails.
    let written =
        flags.out.iter().try_for_each(|path| output::write(path, &solver, &history, false));
    written.and(save(&solver))?;
    if machine.is_first() {
        let mut summary = format!(
            "scheme {}\nshape {:?}\nt {}\nsteps {}\nseconds {seconds:.3}\n",
            solver.scheme(),
            start.shape,
            solver.time(),
            solver.steps(),
        );
        summary.extend(energy.zip(first_energy).map(|(last, first)| {
            format!("energy {last:.12e}\nenergy_change {:.2e}\n", last - first)
        }));
        summary += &format!("short_wave_share {share:.1e}\n");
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

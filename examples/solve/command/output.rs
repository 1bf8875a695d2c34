//! What a run leaves: the file of `--out`, with its history of energies, and the recording.

use std::path::Path;

use roughwave::Result;
use roughwave::dynamic::Run;
use roughwave::files::{ArrayFile, NpzWriter};
use roughwave::ndarray::{arr0, aview1};

use super::{Flags, Machine};

/// Times, and the energies then.
pub(super) struct History {
    times: Vec<f64>,
    energies: Vec<f64>,
    /// Whether it goes to `--out`.
    pub(super) is_wanted: bool,
}

impl History {
    /// It begins with the present `energy`, or on resuming with what `--out` has of this run.
    pub(super) fn new(
        machine: &impl Machine,
        flags: &Flags,
        solver: &Run,
        energy: Option<f64>,
    ) -> Self {
        let time = solver.time();
        let Some(energy) = energy else {
            return Self { times: Vec::new(), energies: Vec::new(), is_wanted: false };
        };
        let fresh =
            Self { times: vec![time], energies: vec![energy], is_wanted: flags.every.is_some() };
        let Some(path) = flags.out.as_ref().filter(|_| flags.resume.is_some()) else {
            return fresh;
        };
        let list = |name: &str| {
            let file = ArrayFile::open(path, name).ok()?;
            let values = file.read::<f64>(0..file.shape().first().map_or(1, |&len| len)).ok()?;
            Some(values.into_iter().collect::<Vec<f64>>())
        };
        let (Some(mut times), Some(mut energies), Some(end)) =
            (list("times"), list("energies"), list("t"))
        else {
            if fresh.is_wanted && solver.steps() > 0 {
                machine.notice(&format!(
                    "{} has no earlier energies, so they begin at t = {time}",
                    path.display()
                ));
            }
            return fresh;
        };
        // A changed equation has another energy, so only the time can be compared then.
        let is_ours =
            |known: f64| flags.with_changes || (known - energy).abs() <= 1e-6 * energy.abs();
        let entry =
            times.iter().zip(&energies).position(|(&at, &known)| at == time && is_ours(known));
        let ends_here =
            end == [time] && list("energy").is_none_or(|last| last.into_iter().all(is_ours));
        let kept = entry
            .map(|index| index + 1)
            .or((ends_here && !times.contains(&time)).then_some(times.len()));
        let Some(kept) = kept else {
            machine.notice(&format!(
                "{} has no record of t = {time} in this run, so its energies are not carried on",
                path.display()
            ));
            return fresh;
        };
        times.truncate(kept);
        energies.truncate(kept);
        Self { times, energies, is_wanted: true }
    }

    pub(super) fn add(&mut self, time: f64, energy: f64) {
        self.times.push(time);
        self.energies.push(energy);
    }
}

/// A run that has `failed` leaves its last finite state, and says so.
pub(super) fn write(path: &Path, solver: &Run, history: &History, failed: bool) -> Result<()> {
    let (domain, value) = (solver.equation().domain(), solver.equation().value_type());
    // One field at a time, to keep the peak of memory low.
    let file = NpzWriter::on(path, domain)?.values("u", value, &solver.u()?)?;
    let mut file = file.values("v", value, &solver.v()?)?.array("t", &arr0(solver.time()))?;
    if history.is_wanted {
        file = file
            .array("times", &aview1(&history.times))?
            .array("energies", &aview1(&history.energies))?
            .array("energy", &arr0(solver.energy_parts()?.total()))?;
    }
    if failed { file.array("failed", &arr0(1.0))?.finish() } else { file.finish() }
}

/// The snapshots of `--record`.
#[cfg(feature = "zarr")]
pub(super) struct Snapshots {
    recording: roughwave::Recording,
    every: f64,
    /// The next one is taken at this multiple of `every`.
    next: f64,
}

#[cfg(feature = "zarr")]
impl Snapshots {
    pub(super) fn new(machine: &impl Machine, flags: &Flags, solver: &Run) -> Result<Option<Self>> {
        use roughwave::Recording;
        let (Some(path), Some(every)) = (&flags.record, flags.record_every) else {
            return Ok(None);
        };
        // A bad interval is refused before a store is made.
        drop(solver.times(every, flags.t_end)?);
        let goes_on = flags.resume.is_some() && path.exists();
        let recording = if goes_on {
            Recording::resume_for(path, solver)?
        } else {
            Recording::create_for(path, solver)?
        };
        let every = every.copysign(solver.tau());
        let count = flags.t_end / every;
        if (count - count.round()).abs() > 1e-9 {
            machine.notice(
                "--t-end is no multiple of --record-every, so the final state is not recorded",
            );
        }
        Ok(Some(Self { recording, every, next: (solver.time() / every - 1e-9).ceil() }))
    }

    /// The time of the next one, if it is not beyond `end`.
    pub(super) fn due(&self, end: f64) -> Option<f64> {
        let ahead = end / self.every - self.next;
        (ahead > -1e-9).then_some(if ahead < 1e-9 { end } else { self.next * self.every + 0.0 })
    }

    pub(super) fn take(&mut self, solver: &Run) -> Result<()> {
        self.next += 1.0;
        self.recording.append_for(solver, &[])
    }
}

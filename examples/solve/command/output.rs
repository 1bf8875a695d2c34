//! What a run leaves: the file of `--out`, with its history of energies, and the recording.

use std::path::Path;

use roughwave::files::{ArrayFile, NpzWriter};
use roughwave::ndarray::{Dim, Dimension, arr0, aview1};
use roughwave::{Result, Solver};

use super::flags::Flags;
use super::{Element, Machine};

/// Times, and the energies then.
pub(super) struct History {
    times: Vec<f64>,
    energies: Vec<f64>,
    /// Whether it goes to `--out`.
    pub(super) is_wanted: bool,
}

impl History {
    /// It begins with the present `time` and `energy`, or on resuming with what `--out` has of this run.
    pub(super) fn new(machine: &impl Machine, flags: &Flags, time: f64, energy: f64) -> Self {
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
            return fresh;
        };
        let kept = times
            .iter()
            .position(|&known| known == time)
            .map(|index| index + 1)
            .or((end == [time]).then_some(times.len()));
        let Some(kept) = kept else {
            machine.notice(&format!(
                "{} has no record of t = {time}, so its energies are not carried on",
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
pub(super) fn write<V: Element, const D: usize>(
    path: &Path,
    solver: &Solver<V, D>,
    history: &History,
    failed: bool,
) -> Result<()>
where
    Dim<[usize; D]>: Dimension,
{
    // One field at a time, to keep the peak of memory low.
    let file = NpzWriter::create(path, solver.equation().grid())?.field("u", &solver.u())?;
    let mut file = file.field("v", &solver.v())?.array("t", &arr0(solver.time()))?;
    if history.is_wanted {
        file = file
            .array("times", &aview1(&history.times))?
            .array("energies", &aview1(&history.energies))?;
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
    pub(super) fn new<V: Element, const D: usize>(
        flags: &Flags,
        solver: &Solver<V, D>,
    ) -> Result<Option<Self>> {
        use roughwave::Recording;
        let (Some(path), Some(every)) = (&flags.record, flags.record_every) else {
            return Ok(None);
        };
        // A bad interval is refused before a store is made.
        drop(solver.times(every, flags.t_end)?);
        let goes_on = flags.resume.is_some() && path.exists();
        let recording = if goes_on {
            Recording::resume(path, solver)?
        } else {
            Recording::create(path, solver)?
        };
        let every = every.copysign(solver.tau());
        Ok(Some(Self { recording, every, next: (solver.time() / every - 1e-9).ceil() }))
    }

    /// The time of the next one, if it is not beyond `end`.
    pub(super) fn due(&self, end: f64) -> Option<f64> {
        let ahead = end / self.every - self.next;
        (ahead > -1e-9).then_some(if ahead < 1e-9 { end } else { self.next * self.every + 0.0 })
    }

    pub(super) fn take<V: Element, const D: usize>(&mut self, solver: &Solver<V, D>) -> Result<()> {
        self.next += 1.0;
        self.recording.append(solver, &[])
    }
}

//! What a run leaves: the file of `--out`, and the recording.

// The path also holds where the Python package includes this file.
#[path = "history.rs"]
mod history;

use std::path::Path;

use roughwave::Result;
use roughwave::dynamic::Run;
use roughwave::files::NpzWriter;
use roughwave::ndarray::arr0;

use super::{Flags, Machine};
pub(super) use history::History;

/// A run that has `failed` leaves its last finite state, and says so.
pub(super) fn write(path: &Path, solver: &Run, history: &History, failed: bool) -> Result<()> {
    let (domain, value) = (solver.equation().domain(), solver.equation().value_type());
    // One field at a time, to keep the peak of memory low.
    let file = NpzWriter::create_for(path, domain)?.values("u", value, &solver.u()?)?;
    let mut file = file.values("v", value, &solver.v()?)?.array("t", &arr0(solver.time()))?;
    file = history.add_to(file)?;
    if failed {
        file = file.array("failed", &arr0(1.0))?;
    }
    file.finish().map(|()| history.remove_journal())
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
        let steps = (flags.t_end - solver.time()) / solver.tau();
        if flags.temperature.is_some() && (steps - steps.round()).abs() > 1e-6 {
            let fault = "with --temperature, --t-end must be a whole number of steps ahead";
            return Err(roughwave::Error::other(fault));
        }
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

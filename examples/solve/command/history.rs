//! The energies of `--every`.
//!
//! `--out` is written only at the end. Until then a journal beside it has them as lines of text, each
//! ahead of its checkpoint, so that a kill loses none.

use std::error::Error;
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use roughwave::Result;
use roughwave::dynamic::Run;
use roughwave::files::{self, ArrayFile, NpzWriter};
use roughwave::ndarray::{Array1, arr0};

use super::{Flags, Machine};

/// A time, and the energy then.
type Entry = [f64; 2];

pub(crate) struct History {
    /// As many bits of the run's id as a float holds.
    run: f64,
    entries: Vec<Entry>,
    /// Whether it goes to `--out`.
    pub(crate) is_wanted: bool,
    /// Only the first process has one.
    journal: Option<PathBuf>,
    /// How many entries are in it. It is `None` if there is no checkpoint to keep them for.
    kept: Option<usize>,
}

impl History {
    /// It begins with the present `energy`, or on resuming with what this run has left.
    pub(crate) fn new(
        machine: &impl Machine,
        flags: &Flags,
        solver: &Run,
        energy: Option<f64>,
    ) -> Self {
        let (run, time) = ((solver.id() >> 11) as f64, solver.time());
        let journal = flags.out.as_deref().and_then(journal_beside);
        let mut history = Self {
            run,
            entries: Vec::from_iter(energy.map(|energy| [time, energy])),
            is_wanted: flags.every.is_some() && energy.is_some(),
            journal: journal.clone().filter(|_| machine.is_first()),
            kept: flags.checkpoint.is_some().then_some(0),
        };
        let (Some(out), Some(_), Some(energy)) = (&flags.out, &flags.resume, energy) else {
            return history;
        };
        let found = [journal.as_deref().and_then(Earlier::in_journal), Earlier::in_out(out)];
        // A changed equation has another energy.
        let fits = |known: f64| flags.with_changes || (known - energy).abs() <= 1e-6 * energy.abs();
        let ours = found.iter().flatten().filter(|earlier| earlier.run.is_none_or(|id| id == run));
        match ours.filter_map(|earlier| earlier.up_to(time, fits)).max_by_key(|list| list.len()) {
            Some(entries) => (history.entries, history.is_wanted) = (entries.into(), true),
            None if history.is_wanted || found.iter().any(Option::is_some) => {
                machine.notice(&format!(
                    "{} has no record of t = {time:?} in this run, so no earlier energies are carried on",
                    out.display()
                ));
            }
            None => {}
        }
        history
    }

    /// It returns a notice if the journal fails, since the run can do without one.
    pub(crate) fn add(&mut self, time: f64, energy: f64) -> Option<String> {
        self.entries.push([time, energy]);
        let (path, kept) = self.journal.as_ref().zip(self.kept)?;
        let new = self.entries[kept..].iter();
        let lines: String = new.map(|[time, energy]| format!("{time:?} {energy:?}\n")).collect();
        let write = || -> Result<(), Box<dyn Error>> {
            if kept == 0 {
                return Ok(files::write(path, format!("# {}\n{lines}", self.run))?);
            }
            let mut file = File::options().append(true).open(path)?;
            file.write_all(lines.as_bytes())?;
            Ok(file.sync_data()?)
        };
        let failure = write().err();
        self.kept = failure.is_none().then_some(self.entries.len());
        failure.map(|cause| format!("a kill would lose the energies: {cause}"))
    }

    pub(super) fn add_to(&self, file: NpzWriter) -> Result<NpzWriter> {
        if !self.is_wanted {
            return Ok(file);
        }
        let column = |at: usize| Array1::from_iter(self.entries.iter().map(|entry| entry[at]));
        file.array("times", &column(0))?
            .array("energies", &column(1))?
            .array("run", &arr0(self.run))
    }

    pub(super) fn remove_journal(&self) {
        _ = self.journal.as_ref().filter(|_| self.is_wanted).map(fs::remove_file);
    }
}

/// A device such as `/dev/null` gets none.
fn journal_beside(out: &Path) -> Option<PathBuf> {
    let mut name = out.canonicalize().unwrap_or(out.into()).into_os_string();
    name.push(".energies");
    (out.is_file() || !out.exists()).then(|| name.into())
}

/// The history in a file.
struct Earlier {
    /// The files of version 0.2 have none.
    run: Option<f64>,
    entries: Vec<Entry>,
    /// The time at which its run ended, if it did.
    end: Option<f64>,
}

impl Earlier {
    fn in_out(path: &Path) -> Option<Self> {
        let list = |name: &str| {
            let file = ArrayFile::open(path, name).ok()?;
            file.read::<f64>(0..file.shape().first().map_or(1, |&len| len)).ok()
        };
        let number = |name| list(name)?.first().copied();
        let entries = list("times")?.into_iter().zip(list("energies")?).map(Entry::from).collect();
        Some(Self { run: number("run"), entries, end: number("t") })
    }

    fn in_journal(path: &Path) -> Option<Self> {
        let text = fs::read_to_string(path).ok()?;
        // A kill may have cut the last line.
        let mut lines = text.rsplit_once('\n')?.0.lines();
        let run = Some(lines.next()?.strip_prefix("# ")?.parse().ok()?);
        let entries = lines.map_while(|line| {
            let (time, energy) = line.split_once(' ')?;
            Some([time.parse().ok()?, energy.parse().ok()?])
        });
        Some(Self { run, entries: entries.collect(), end: None })
    }

    /// The entries until `time`, if it reaches that far and an energy at that time `fits`.
    fn up_to(&self, time: f64, fits: impl Fn(f64) -> bool) -> Option<&[Entry]> {
        let times = self.entries.iter().map(|entry| entry[0]);
        let last = match times.clone().position(|at| at == time) {
            Some(index) => fits(self.entries[index][1]).then_some(index),
            // With no energy to compare, only a file that names its run may have gone beyond `time`.
            None => times.clone().zip(times.skip(1).chain(self.end)).position(|(from, to)| {
                to == time || self.run.is_some() && (from < time) != (to < time)
            }),
        };
        Some(&self.entries[..=last?])
    }
}

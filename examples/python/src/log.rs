//! What `every`, `checkpoint` and `out` keep of a call of `solve`.

use std::path::PathBuf;

use roughwave::Result;
use roughwave::dynamic::Run;

use crate::output::{self, History};
use crate::settings::{Flags, Machine};

pub(crate) struct Log {
    every: Option<u64>,
    checkpoint: Option<PathBuf>,
    out: Option<PathBuf>,
    first_step: u64,
    /// That of `out`, which a resumed run carries on.
    history: History,
    /// The times and energies of this call.
    pub(crate) energies: Vec<(f64, f64)>,
}

impl Log {
    pub(crate) fn new(machine: &impl Machine, flags: &Flags, run: &Run) -> Result<Self> {
        // A force from text has no energy. That is an error only if `every` has nothing else to do.
        let needs_energy = match flags.force {
            None => flags.every.is_some() || flags.out.is_some(),
            Some(_) => flags.every.is_some() && flags.checkpoint.is_none(),
        };
        let energy = needs_energy.then(|| run.energy_parts()).transpose()?.map(|all| all.total());
        Ok(Self {
            every: flags.every,
            checkpoint: flags.checkpoint.clone(),
            out: flags.out.clone(),
            first_step: run.steps(),
            history: History::new(machine, flags, run, energy),
            energies: flags
                .every
                .and(energy)
                .map(|first| (run.time(), first))
                .into_iter()
                .collect(),
        })
    }

    /// After each whole step.
    pub(crate) fn observe(&mut self, run: &Run) -> Result<()> {
        if !self.every.is_some_and(|every| run.steps().is_multiple_of(every)) {
            return Ok(());
        }
        if !self.energies.is_empty() {
            let energy = run.energy_parts()?.total();
            self.history.add(run.time(), energy);
            self.energies.push((run.time(), energy));
        }
        self.save(run)
    }

    pub(crate) fn finish(&self, run: &Run, failed: bool) -> Result<()> {
        let is_worth_writing = !failed || (self.history.is_wanted && run.steps() > self.first_step);
        let path = self.out.as_ref().filter(|_| is_worth_writing);
        // Each is tried even if the other fails.
        let written = path.map_or(Ok(()), |path| output::write(path, run, &self.history, failed));
        written.and(if failed { Ok(()) } else { self.save(run) })
    }

    fn save(&self, run: &Run) -> Result<()> {
        self.checkpoint.iter().try_for_each(|path| run.save(path))
    }
}

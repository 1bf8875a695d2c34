//! Saving a solver and resuming it. `docs/checkpoints.md` specifies the format.

mod archive;
mod header;
mod spectra;

use std::fmt::Debug;
use std::path::Path;

use archive::{Reader, Writer};
pub use header::Checkpoint;

use super::{Neighbour, Shift, Solver, SolverBuilder};
use crate::error::{Error, Result};
use crate::formula::Level;
use crate::value::{Value, epsilon};

/// The members that hold each stored level.
fn levels(neighbour: Neighbour) -> impl Iterator<Item = (Level, [&'static str; 2])> {
    let other = (neighbour != Neighbour::None).then_some((Level::Next, ["u_other", "v_other"]));
    [(Level::Now, ["u_hat", "v_hat"])].into_iter().chain(other)
}

impl<V: Value, const D: usize> Solver<V, D> {
    /// Writes a [checkpoint](crate::guides::checkpoints), from which [`SolverBuilder::resume`] goes
    /// on bit for bit. An earlier file at `path` is replaced only once the new one is whole.
    ///
    /// # Errors
    /// [`Error::Io`] if it cannot be written, or the error that ended this run.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.check_sound()?;
        let (grid, ranks) = (self.discrete.grid(), self.discrete.grid().ranks());
        let checkpoint = Checkpoint {
            shape: grid.shape().into(),
            lengths: grid.lengths().into(),
            value_type: V::spelling(),
            scheme: self.scheme.to_string(),
            equation: self.discrete.signature().map(|(_, value)| value),
            shift: self.shift(),
            moment: self.moment,
            steps: self.steps,
            time: self.time(),
            neighbour: self.neighbour,
            record: self.programs.watch.as_ref().map(|watch| watch.record).unwrap_or_default(),
        };
        let begin = || Writer::create(path.as_ref()).and_then(|writer| checkpoint.write(writer));
        let mut writer = ranks.agree((ranks.rank == 0).then(begin).transpose())?;
        for (level, names) in levels(self.neighbour) {
            for (name, spectrum) in
                names.into_iter().zip(self.engine.state(self.binding.place(level)))
            {
                spectra::write(writer.as_mut(), name, (grid, self.equation().layout()), spectrum)?;
            }
        }
        ranks.agree(writer.map_or(Ok(()), Writer::finish))
    }
}

impl<V: Value, const D: usize> SolverBuilder<V, D> {
    /// Builds the solver from a file of [`Solver::save`], at the time of the saved run.
    ///
    /// The equation, scheme, τ and shift must be the saved run's. The guard, the threads and the
    /// number of MPI ranks may differ. The file's start time replaces the builder's.
    ///
    /// ```
    /// use roughwave::prelude::*;
    ///
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("run.npz");
    /// let grid = Grid::new([32], [6.0])?;
    /// let settings = Solver::builder(KleinGordon::new(grid, Sine), Symmetrize::new(Lri2), 0.1);
    /// let mut solver = settings.clone().start(&grid.sample(|_| 1.0), &grid.sample(|_| 0.0))?;
    /// solver.advance_to(1.0)?;
    /// solver.save(&path)?;
    /// assert_eq!(settings.resume(&path)?.u(), solver.u());
    /// # Ok::<(), roughwave::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::CheckpointMismatch`] if a setting differs, and any of [`Checkpoint::open`] or
    /// [`start`](Self::start).
    pub fn resume(self, path: impl AsRef<Path>) -> Result<Solver<V, D>> {
        let (grid, ranks) = (*self.equation.grid(), self.equation.grid().ranks());
        let mut reader = ranks.agree(Reader::open(path.as_ref()))?;
        let saved = ranks.agree(Checkpoint::read(&mut reader))?;
        same("shape", &saved.shape[..], &grid.shape())?;
        same("list of lengths", &saved.lengths[..], &grid.lengths())?;
        same("value type", &saved.value_type, &V::spelling())?;
        same("scheme", &saved.scheme, &self.scheme.to_string())?;
        same("τ", &saved.moment.tau, &self.tau)?;
        let (discrete, mut engine) = self.prepare()?;
        if self.shift != Shift::FromData {
            same("shift", &saved.shift, &engine.linear.shift)?;
        }
        for ((setting, given), saved) in discrete.signature().into_iter().zip(saved.equation) {
            // Another machine, or another way to write f, may round differently.
            let close = (given - saved).abs() <= epsilon::<V::Real>().sqrt() * saved.abs();
            if !(close || given.is_nan() && saved.is_nan()) {
                same(setting, &saved, &given)?;
            }
        }

        engine.linear.shift = saved.shift;
        let mut solver = Solver::assemble(discrete, self.scheme, engine, saved.moment)?;
        for (level, names) in levels(saved.neighbour) {
            for (name, spectrum) in
                names.into_iter().zip(solver.engine.state_mut(solver.binding.place(level)))
            {
                spectra::read(
                    &mut reader,
                    name,
                    (&grid, solver.discrete.equation.layout()),
                    spectrum,
                )?;
            }
        }
        (solver.steps, solver.neighbour) = (saved.steps, saved.neighbour);
        if let Some(watch) = &mut solver.programs.watch {
            watch.record = saved.record;
        }
        if self.checks_nonlinearity {
            let [u, v] = solver.spectra().map(|spectrum| solver.discrete.spectra.points(spectrum));
            solver.discrete.check_nonlinearity([u?.view(), v?.view()], solver.time())?;
        }
        solver.advance_to(saved.time)?;
        Ok(solver)
    }
}

fn same<T: PartialEq + Debug + ?Sized>(setting: &'static str, saved: &T, given: &T) -> Result<()> {
    if saved == given {
        return Ok(());
    }
    Err(Error::CheckpointMismatch {
        setting,
        saved: format!("{saved:?}"),
        given: format!("{given:?}"),
    })
}

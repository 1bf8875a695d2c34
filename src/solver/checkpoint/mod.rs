//! Saving a solver and resuming it. `docs/checkpoints.md` specifies the format.

mod archive;
mod header;
mod transfer;

use std::fmt::Debug;
use std::path::Path;

use archive::Reader;
pub use header::Checkpoint;
use transfer::Transfer;

use super::{Neighbour, Shift, Solver, SolverBuilder};
use crate::engine::{Binding, Engine, Moment};
use crate::equation::{Anchor, Discrete, Setting};
use crate::error::{Error, Result};
use crate::files::NpzWriter;
use crate::formula::Level;
use crate::value::Value;

/// The members that hold each stored level.
fn levels(neighbour: Neighbour) -> impl Iterator<Item = (Level, [&'static str; 2])> {
    let other = (neighbour != Neighbour::None).then_some((Level::Before, ["u_other", "v_other"]));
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
        let (discrete, grid) = (&self.discrete, self.discrete.grid());
        let state = |level| self.engine.state(self.binding.place(level));
        let checkpoint = Checkpoint {
            version: header::VERSION,
            run: Some(self.run),
            shape: grid.shape().into(),
            lengths: grid.lengths().into(),
            origin: grid.origin().into(),
            boundaries: grid.boundaries().into(),
            value_type: V::spelling(),
            scheme: self.scheme.to_string(),
            parameters: self.equation().parameters().into(),
            force: discrete.fingerprint(&discrete.u(state(Level::Now)[0])?, self.moment.after(0.0)),
            anchor: discrete.anchor,
            has_curve: discrete.curve.is_some(),
            shift: self.shift(),
            moment: self.moment,
            steps: self.steps,
            shown: self.shown,
            neighbour: self.neighbour,
            guard: self.programs.watch.as_ref().map_or(Vec::new(), |watch| watch.export()),
        };
        let mut writer = checkpoint.write(NpzWriter::create(path, grid)?)?;
        for Setting { name, values, .. } in discrete.settings() {
            writer = writer.list(name, &values)?;
        }
        let states =
            levels(self.neighbour).flat_map(|(level, names)| names.into_iter().zip(state(level)));
        for (name, spectrum) in
            states.chain(discrete.curve.iter().map(|curve| ("b_hat", curve.spectrum.view())))
        {
            writer = transfer(discrete).write(writer, name, spectrum)?;
        }
        writer.finish()
    }
}

impl<V: Value, const D: usize> SolverBuilder<V, D> {
    /// Builds the solver from a file of [`Solver::save`], at the time of the saved run.
    ///
    /// The equation, scheme, τ and shift must be the saved run's. The guard, the threads and the
    /// number of MPI ranks may differ. The file's start time and parameters replace the builder's.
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
        self.resume_from(path.as_ref(), false)
    }

    /// As [`resume`](Self::resume), for those who mean to change the run. Only the grid and the value
    /// type must be the saved ones. The equation, its parameters, the scheme and τ are the builder's.
    ///
    /// It starts anew from the last whole step of the saved run.
    ///
    /// # Errors
    /// As [`resume`](Self::resume).
    pub fn resume_with_changes(self, path: impl AsRef<Path>) -> Result<Solver<V, D>> {
        self.resume_from(path.as_ref(), true)
    }

    fn resume_from(self, path: &Path, may_differ: bool) -> Result<Solver<V, D>> {
        let (grid, ranks) = (*self.equation.grid(), self.equation.grid().ranks());
        let mut reader = ranks.agree(Reader::open(path))?;
        let mut saved = ranks.agree(Checkpoint::read(&mut reader))?;
        same("shape", &saved.shape[..], &grid.shape())?;
        same("list of lengths", &saved.lengths[..], &grid.lengths())?;
        same("origin", &saved.origin[..], &grid.origin())?;
        same("list of boundaries", &saved.boundaries[..], &grid.boundaries())?;
        same("value type", &saved.value_type, &V::spelling())?;
        let (mut discrete, mut engine) = self.prepare()?;
        let time = saved.moment.after(0.0);
        if may_differ {
            (saved.moment, saved.neighbour) =
                (Moment { origin: time, index: 0, tau: self.tau }, Neighbour::None);
            saved.anchor = Anchor { time, tau: self.tau, shift: engine.linear.shift };
        } else {
            self.compare(&saved, &mut reader, &mut discrete, &mut engine)?;
        }
        discrete.set_background(saved.anchor)?;
        read_states(&saved, &mut reader, &discrete, &mut engine)?;

        let [w, v] = engine.state(Binding::FIRST.place(Level::Now));
        let (u, v) = (discrete.u(w)?, discrete.v(v)?);
        if !may_differ && saved.version > 1 {
            mismatch(
                "f differs: its checksum on the saved state",
                discrete.force_difference(&saved.force, &u, time),
            )?;
        }
        self.meet_data(&mut discrete, &mut engine, [grid.view(&u), grid.view(&v)], time)?;
        drop((u, v));
        if may_differ {
            let mut solver = self.begin(discrete, engine, time)?;
            (solver.steps, solver.run) = (saved.steps, saved.run.unwrap_or(solver.run));
            solver.restart(solver.moment);
            let is_ahead = (saved.time() - time) * solver.tau() > 0.0;
            return if is_ahead {
                solver.advance_to(saved.time()).map(|()| solver)
            } else {
                Ok(solver)
            };
        }
        let mut solver = self.assemble(discrete, engine, saved.moment)?;
        (solver.steps, solver.neighbour) = (saved.steps, saved.neighbour);
        solver.run = saved.run.unwrap_or(solver.run);
        if let Some(watch) = &mut solver.programs.watch {
            watch.import(&saved.guard);
        }
        solver.finish(saved.shown).map(|()| solver)
    }

    /// Refuses settings that are not the `saved` ones, and takes the saved shift and parameters.
    fn compare(
        &self,
        saved: &Checkpoint,
        reader: &mut Reader,
        discrete: &mut Discrete<V, D>,
        engine: &mut Engine<V::Real>,
    ) -> Result<()> {
        same("scheme", &saved.scheme, &self.scheme.to_string())?;
        same("τ", &saved.moment.tau, &self.tau)?;
        if self.shift != Shift::FromData {
            same("shift", &saved.shift, &engine.linear.shift)?;
        }
        engine.linear.shift = saved.shift;
        let ranks = discrete.grid().ranks();
        if saved.version == 1 {
            same("damping", &0.0, &self.equation.damping)?;
            same("count of sponges", &0, &self.equation.sponge.iter().len())?;
            let numbers: [f64; 6] = ranks.agree(reader.array("equation"))?;
            let mut pairs = discrete.settings_of_version_1().into_iter().zip(numbers);
            return pairs.try_for_each(|(setting, saved)| {
                mismatch(setting.name, setting.difference(&[saved], 0.0))
            });
        }
        discrete.set_parameters(&saved.parameters)?;
        discrete.settings().into_iter().try_for_each(|setting| {
            mismatch(
                setting.name,
                setting.difference(&ranks.agree(reader.list(setting.name))?, 0.0),
            )
        })
    }
}

fn transfer<V: Value, const D: usize>(discrete: &Discrete<V, D>) -> Transfer {
    Transfer { layout: *discrete.spectra.layout(), axes: D }
}

/// Fills the engine's levels. If the background has changed, they change so that u does not.
fn read_states<V: Value, const D: usize>(
    saved: &Checkpoint,
    reader: &mut Reader,
    discrete: &Discrete<V, D>,
    engine: &mut Engine<V::Real>,
) -> Result<()> {
    let mut curve = saved.has_curve.then(|| discrete.spectra.zeros()).transpose()?;
    if let Some(curve) = &mut curve {
        transfer(discrete).read(reader, "b_hat", curve.view_mut())?;
    }
    for (level, names) in levels(saved.neighbour) {
        let [mut w, v] = engine.state_mut(Binding::FIRST.place(level));
        transfer(discrete).read(reader, names[0], w.view_mut())?;
        transfer(discrete).read(reader, names[1], v)?;
        discrete.move_from(curve.as_ref(), w);
    }
    Ok(())
}

fn mismatch(setting: &'static str, difference: Option<[String; 2]>) -> Result<()> {
    difference
        .map_or(Ok(()), |[saved, given]| Err(Error::CheckpointMismatch { setting, saved, given }))
}

fn same<T: PartialEq + Debug + ?Sized>(setting: &'static str, saved: &T, given: &T) -> Result<()> {
    mismatch(setting, (saved != given).then(|| [saved, given].map(|value| format!("{value:?}"))))
}

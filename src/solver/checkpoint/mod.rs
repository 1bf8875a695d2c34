//! Saving a solver and resuming it. `docs/checkpoints.md` specifies the format.

mod archive;
mod header;
mod transfer;

use std::fmt::Debug;
use std::path::Path;
use std::sync::Arc;

use archive::Reader;
pub use header::Checkpoint;
use transfer::Transfer;

use super::{Neighbour, Run, RunBuilder, Shift, Shown};
use crate::engine::{Binding, Engine, Moment};
use crate::equation::{Discrete, Occasion, Setting};
use crate::error::{Error, Result};
use crate::files::NpzWriter;
use crate::formula::Level;
use crate::nonlinearity::without_spaces;
use crate::value::Real;

/// The members that hold each stored level.
fn levels(neighbour: Neighbour) -> impl Iterator<Item = (Level, [&'static str; 2])> {
    let other = (neighbour != Neighbour::None).then_some((Level::Before, ["u_other", "v_other"]));
    [(Level::Now, ["u_hat", "v_hat"])].into_iter().chain(other)
}

/// Those of the state shown, if that lies between two steps.
const SHOWN: [&str; 2] = ["u_shown", "v_shown"];

/// The member with the formulas that were given as text.
const TEXT: &str = "force_text";

impl<R: Real> Run<R> {
    /// As [`Solver::save`](crate::Solver::save).
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.save_to(path.as_ref())
    }

    #[inline(never)]
    pub(crate) fn save_to(&self, path: &Path) -> Result<()> {
        self.check_sound()?;
        let (discrete, grid) = (&self.discrete, self.discrete.domain());
        let state = |level| self.engine.state(self.binding.place(level));
        let u = discrete.spectra[0].points(state(Level::Now)[0])?;
        let (probe, curve) = (discrete.probe(&u), &discrete.spectra[0].background.curve);
        let checkpoint = Checkpoint {
            version: header::VERSION,
            run: Some(self.origin.id),
            shape: grid.shape(),
            lengths: grid.each(|axis| axis.length),
            origin: grid.each(|axis| axis.origin),
            boundaries: grid.each(|axis| axis.boundary),
            value_type: self.equation().value.spelling::<R>(),
            scheme: self.scheme.to_string(),
            parameters: self.equation().parameters().into(),
            force: [discrete.forces(&u, &probe, self.moment.after(0.0)).values, probe],
            occasion: discrete.occasion,
            has_curve: curve.is_some(),
            drive: self.equation().drive_setting(self.moment.window(0.0)).values,
            largest_change: self.largest_change,
            shift: self.shift(),
            moment: self.moment,
            steps: self.steps,
            shown: self.shown,
            neighbour: self.neighbour,
            guard: self.programs.watch.as_ref().map_or(Vec::new(), |watch| watch.export()),
        };
        drop(u);
        let mut writer = checkpoint.write(NpzWriter::create_for(path, grid)?)?;
        for Setting { name, values, .. } in discrete.settings() {
            writer = writer.list(name, &values)?;
        }
        if let Some(text) = self.equation().text() {
            writer = writer.list(TEXT, text.as_bytes())?;
        }
        let shown = matches!(self.shown, Shown::Side(_)).then_some((Level::Spare, SHOWN));
        let states = levels(self.neighbour)
            .chain(shown)
            .flat_map(|(level, names)| names.into_iter().zip(state(level)));
        for (name, spectrum) in states.chain(curve.iter().map(|curve| ("b_hat", curve.view()))) {
            writer = transfer(discrete).write(writer, name, spectrum)?;
        }
        writer.finish()
    }
}

impl<R: Real> RunBuilder<R> {
    /// As [`SolverBuilder::resume`](crate::SolverBuilder::resume).
    pub fn resume(self, path: impl AsRef<Path>) -> Result<Run<R>> {
        self.resume_from(path.as_ref(), false)
    }

    /// As [`SolverBuilder::resume_with_changes`](crate::SolverBuilder::resume_with_changes).
    pub fn resume_with_changes(self, path: impl AsRef<Path>) -> Result<Run<R>> {
        self.resume_from(path.as_ref(), true)
    }

    #[inline(never)]
    pub(crate) fn resume_from(&self, path: &Path, may_differ: bool) -> Result<Run<R>> {
        let (domain, ranks) = (self.equation.domain, self.equation.domain.ranks);
        let mut reader = ranks.agree(Reader::open(path))?;
        let mut saved = ranks.agree(Checkpoint::read(&mut reader))?;
        if self.chooses_splitting {
            let [warped, plain] = super::tolerance::splittings();
            return self
                .trying(&if saved.scheme == plain.to_string() { plain } else { warped }, self.tau)
                .resume_from(path, may_differ);
        }
        same("shape", &saved.shape, &domain.shape())?;
        same("list of lengths", &saved.lengths, &domain.each(|axis| axis.length))?;
        same("origin", &saved.origin, &domain.each(|axis| axis.origin))?;
        same("list of boundaries", &saved.boundaries, &domain.each(|axis| axis.boundary))?;
        same("value type", &saved.value_type, &self.equation.value.spelling::<R>())?;
        let mut discrete = self.discrete()?;
        let mut engine = self.engine(&discrete)?;
        let mut members: Vec<_> = levels(saved.neighbour).collect();
        if may_differ {
            let has_shown = saved.version >= 3 && matches!(saved.shown, Shown::Side(_));
            let time = if has_shown { saved.time() } else { saved.moment.after(0.0) };
            members = vec![if has_shown { (Level::Now, SHOWN) } else { members[0] }];
            (saved.moment, saved.neighbour) =
                (Moment { origin: time, index: 0, tau: self.tau }, Neighbour::None);
            saved.occasion = Occasion { time, tau: self.tau, shift: engine.flow.shift };
        } else {
            self.compare(&saved, &mut reader, &mut discrete, &mut engine)?;
        }
        discrete.set_background(saved.occasion)?;
        read_states(&saved, &members, &mut reader, &discrete, &mut engine)?;

        let (time, [u, v]) = (
            saved.moment.after(0.0),
            discrete.fields(engine.state(Binding::FIRST.place(Level::Now)))?,
        );
        if !may_differ && saved.version > 1 {
            let difference = discrete.force_difference(&saved.force[0], &u, &saved.force[1], time);
            mismatch("f differs: its checksum on the saved state", difference)?;
        }
        let mut run = self.assemble(discrete, engine, [&u, &v], saved.moment, may_differ)?;
        drop((u, v));
        (run.steps, run.neighbour) = (saved.steps, saved.neighbour);
        Arc::make_mut(&mut run.origin).id = saved.run.unwrap_or(run.origin.id);
        if may_differ {
            run.restart(run.moment);
            let is_ahead = (saved.time() - time) * run.tau() > 0.0;
            return if is_ahead { run.advance_to(saved.time()).map(|()| run) } else { Ok(run) };
        }
        run.largest_change = saved.largest_change;
        if let Some(watch) = &mut run.programs.watch {
            watch.import(&saved.guard);
        }
        run.finish(saved.shown).map(|()| run)
    }

    /// Refuses settings that are not the `saved` ones, and takes the saved shift and parameters.
    fn compare(
        &self,
        saved: &Checkpoint,
        reader: &mut Reader,
        discrete: &mut Discrete<R>,
        engine: &mut Engine<R>,
    ) -> Result<()> {
        same("scheme", &saved.scheme, &self.scheme.to_string())?;
        same("τ", &saved.moment.tau, &self.tau)?;
        if self.shift != Shift::FromData {
            same("shift", &saved.shift, &engine.flow.shift)?;
        }
        engine.flow.shift = saved.shift;
        let ranks = discrete.domain().ranks;
        let has_bath = saved.version >= 3 && !ranks.agree(reader.list::<f64>("bath"))?.is_empty();
        same("presence of a heat bath", &has_bath, &self.equation.bath.is_some())?;
        same("presence of a driven end", &saved.has_drive(), &self.equation.is_driven())?;
        if saved.version == 1 {
            same("damping", &0.0, &self.equation.damping)?;
            same("count of sponges", &0, &self.equation.sponge.iter().len())?;
            let numbers: [f64; 6] = ranks.agree(reader.array("equation"))?;
            let mut pairs = discrete.settings_of_version_1().into_iter().zip(numbers);
            return pairs.try_for_each(|(setting, saved)| {
                mismatch(setting.name, setting.difference(&[saved], 0.0))
            });
        }
        if let Some(given) = self.equation.text().filter(|_| reader.member(TEXT).is_ok()) {
            let text: Vec<u8> = ranks.agree(reader.list(TEXT))?;
            let [saved, given] = [&*String::from_utf8_lossy(&text), &given].map(without_spaces);
            same("text of the formulas", &saved, &given)?;
        }
        discrete.set_parameters(&saved.parameters)?;
        mismatch(
            "drive",
            discrete.equation.drive_setting(saved.moment.window(0.0)).difference(&saved.drive, 0.0),
        )?;
        discrete
            .settings()
            .into_iter()
            .filter(|setting| has_bath || setting.name != "bath")
            .try_for_each(|setting| {
                mismatch(
                    setting.name,
                    setting.difference(&ranks.agree(reader.list(setting.name))?, 0.0),
                )
            })
    }
}

fn transfer<R: Real>(discrete: &Discrete<R>) -> Transfer {
    Transfer { layout: *discrete.spectra[0].layout(), axes: discrete.domain().count }
}

/// Fills the engine's levels. If the background has changed, they change so that u does not.
fn read_states<R: Real>(
    saved: &Checkpoint,
    members: &[(Level, [&str; 2])],
    reader: &mut Reader,
    discrete: &Discrete<R>,
    engine: &mut Engine<R>,
) -> Result<()> {
    let mut curve = saved.has_curve.then(|| discrete.spectra[0].zeros()).transpose()?;
    if let Some(curve) = &mut curve {
        transfer(discrete).read(reader, "b_hat", curve.view_mut())?;
    }
    for &(level, names) in members {
        let [mut w, v] = engine.state_mut(Binding::FIRST.place(level));
        transfer(discrete).read(reader, names[0], w.view_mut())?;
        transfer(discrete).read(reader, names[1], v)?;
        discrete.spectra[0].adopt(curve.as_ref(), w);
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

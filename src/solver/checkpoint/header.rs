//! All that a checkpoint holds besides the spectra.

use std::path::Path;

use super::archive::Reader;
use crate::engine::Moment;
use crate::equation::Occasion;
use crate::error::{Error, Result};
use crate::files::NpzWriter;
use crate::grid::{Boundary, End};
use crate::solver::{Neighbour, Shown};
use crate::value::{Value, ValueType};

pub(super) const VERSION: u32 = 3;

/// The settings of a saved run, for a program that must learn them before it can
/// [resume](crate::SolverBuilder::resume).
#[derive(Clone, Debug)]
pub struct Checkpoint {
    pub(super) version: u32,
    /// Version 1 has none.
    pub(super) run: Option<u64>,
    pub(super) shape: Vec<usize>,
    pub(super) lengths: Vec<f64>,
    pub(super) origin: Vec<f64>,
    pub(super) boundaries: Vec<Boundary>,
    pub(super) value_type: String,
    pub(super) scheme: String,
    pub(super) parameters: Vec<f64>,
    /// The sums of f, and the value that it was probed with.
    pub(super) force: [Vec<f64>; 2],
    pub(super) occasion: Occasion,
    pub(super) has_curve: bool,
    pub(super) drive: Vec<f64>,
    pub(super) largest_change: f64,
    pub(super) shift: f64,
    pub(super) moment: Moment,
    pub(super) steps: u64,
    pub(super) shown: Shown,
    pub(super) neighbour: Neighbour,
    /// What the guard needs to go on. Only the guard knows their meaning.
    pub(super) guard: Vec<f64>,
}

impl Checkpoint {
    /// Reads the settings alone, and not the fields.
    ///
    /// # Errors
    /// [`Error::Io`] if the file cannot be opened, [`Error::DamagedCheckpoint`] if it is truncated
    /// or corrupt, and [`Error::NewerCheckpoint`] if a later release wrote it.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::read(&mut Reader::open(path.as_ref())?)
    }

    /// The points along each axis.
    pub fn shape(&self) -> &[usize] {
        &self.shape
    }

    /// The length of each axis.
    pub fn lengths(&self) -> &[f64] {
        &self.lengths
    }

    /// The boundary of each axis.
    pub fn boundaries(&self) -> &[Boundary] {
        &self.boundaries
    }

    /// Whether an end is driven. The [`boundaries`](Self::boundaries) do not hold the drive.
    pub fn has_drive(&self) -> bool {
        !self.drive.is_empty()
    }

    /// The first corner of the box.
    pub fn origin(&self) -> &[f64] {
        &self.origin
    }

    /// The step τ.
    pub fn tau(&self) -> f64 {
        self.moment.tau
    }

    /// The time that the run had reached.
    pub fn time(&self) -> f64 {
        self.shown.time()
    }

    /// Whether the fields have values of type `V`.
    pub fn holds<V: Value>(&self) -> bool {
        self.value_type == ValueType::of::<V>().spelling::<V::Real>()
    }

    /// The type of the fields' values, but for their precision.
    pub fn value_type(&self) -> Option<ValueType> {
        ValueType::from_spelling(&self.value_type)
    }

    /// The time from which changes act in [`resume_with_changes`](crate::SolverBuilder::resume_with_changes).
    ///
    /// It is the saved [`time`](Self::time). But files of the versions 1 and 2 hold only the last whole
    /// step, which may lie before that.
    pub fn time_of_changes(&self) -> f64 {
        if self.version < 3 { self.moment.after(0.0) } else { self.time() }
    }

    pub(super) fn write(&self, writer: NpzWriter) -> Result<NpzWriter> {
        let shape: Vec<u64> = self.shape.iter().map(|&points| points as u64).collect();
        let boundaries = self.boundaries.iter().flat_map(|boundary| match *boundary {
            Boundary::Periodic => [0.0; 3],
            Boundary::Jump(jump) => [1.0, jump, 0.0],
            Boundary::Neumann => [2.0, 0.0, 0.0],
            Boundary::Dirichlet => [3.0, 0.0, 0.0],
            Boundary::Values(first, last) => [4.0, first, last],
            Boundary::Ends(first, last) => [
                5.0 + f64::from(first.is_value()) + 2.0 * f64::from(last.is_value()),
                first.number(),
                last.number(),
            ],
        });
        let other_level: i64 = match self.neighbour {
            Neighbour::None => 0,
            Neighbour::Behind => -1,
            Neighbour::Ahead => 1,
        };
        writer
            .scalar("version", self.version)?
            .list("run", self.run.as_slice())?
            .list("shape", &shape)?
            .list("lengths", &self.lengths)?
            .list("origin", &self.origin)?
            .list("boundaries", &boundaries.collect::<Vec<f64>>())?
            .list("value_type", self.value_type.as_bytes())?
            .list("scheme", self.scheme.as_bytes())?
            .list("parameters", &self.parameters)?
            .list("force", &self.force[0])?
            .list("force_probe", &self.force[1])?
            .list("background", &[self.occasion.time, self.occasion.tau, self.occasion.shift])?
            .scalar("has_b_hat", u8::from(self.has_curve))?
            .list("drive", &self.drive)?
            .scalar("largest_change", self.largest_change)?
            .scalar("shift", self.shift)?
            .scalar("tau", self.moment.tau)?
            .scalar("start_time", self.moment.origin)?
            .scalar("index", self.moment.index)?
            .scalar("steps", self.steps)?
            .scalar("time", self.time())?
            .scalar("between_steps", u8::from(matches!(self.shown, Shown::Side(_))))?
            .scalar("other_level", other_level)?
            .list("guard", &self.guard)
    }

    pub(super) fn read(reader: &mut Reader) -> Result<Self> {
        let version = match reader.array("version")? {
            [0] => return Err(reader.damaged("there is no format version 0")),
            [version @ 1..=VERSION] => version,
            [version] => return Err(Error::NewerCheckpoint { version, supported: VERSION }),
        };
        let ([tau], [origin], [index]) =
            (reader.array("tau")?, reader.array("start_time")?, reader.array("index")?);
        let ([shift], [steps], [time]) =
            (reader.array("shift")?, reader.array("steps")?, reader.array("time")?);
        let shape: Vec<usize> =
            reader.list::<u64>("shape")?.into_iter().map(|points| points as usize).collect();
        let mut saved = Self {
            version,
            run: None,
            lengths: reader.list("lengths")?,
            origin: vec![0.0; shape.len()],
            boundaries: vec![Boundary::Periodic; shape.len()],
            shape,
            value_type: String::from_utf8_lossy(&reader.list("value_type")?).into(),
            scheme: String::from_utf8_lossy(&reader.list("scheme")?).into(),
            parameters: Vec::new(),
            force: Default::default(),
            occasion: Occasion::default(),
            has_curve: false,
            drive: Vec::new(),
            largest_change: 0.0,
            shift,
            moment: Moment { origin, index, tau },
            steps,
            shown: Shown::Whole(time),
            neighbour: match reader.array::<i64, 1>("other_level")? {
                [0] => Neighbour::None,
                [-1] => Neighbour::Behind,
                [1] => Neighbour::Ahead,
                _ => return Err(reader.damaged("other_level is not −1, 0 or 1")),
            },
            guard: reader.list("guard")?,
        };
        let is_between_steps = if version == 1 {
            saved.complete_version_1(reader)?
        } else {
            saved.complete(reader)?
        };
        if is_between_steps {
            saved.shown = Shown::Side(time);
        }
        let (axes, steps_ahead) = (saved.shape.len(), (time - saved.moment.after(0.0)) / tau);
        let is_sound = index.unsigned_abs().max(steps) < 1 << 53
            && steps_ahead.abs() < 2.0
            && shift.is_finite();
        if !(is_sound
            && [saved.lengths.len(), saved.origin.len(), saved.boundaries.len()] == [axes; 3])
        {
            return Err(reader.damaged("its settings contradict each other"));
        }
        Ok(saved)
    }

    /// Reads what version 1 lacks, and returns whether the time shown lies between two steps.
    fn complete(&mut self, reader: &mut Reader) -> Result<bool> {
        let boundaries = reader.list::<f64>("boundaries")?;
        let boundaries = boundaries.chunks(3).map(|boundary| match *boundary {
            [0.0, ..] => Ok(Boundary::Periodic),
            [1.0, jump, _] => Ok(Boundary::Jump(jump)),
            [2.0, ..] => Ok(Boundary::Neumann),
            [3.0, ..] => Ok(Boundary::Dirichlet),
            [4.0, first, last] => Ok(Boundary::Values(first, last)),
            [5.0, first, last] => Ok(Boundary::Ends(End::Slope(first), End::Slope(last))),
            [6.0, first, last] => Ok(Boundary::Ends(End::Value(first), End::Slope(last))),
            [7.0, first, last] => Ok(Boundary::Ends(End::Slope(first), End::Value(last))),
            _ => Err(reader.damaged("it has an unknown boundary")),
        });
        self.boundaries = boundaries.collect::<Result<_>>()?;
        (self.origin, self.parameters) = (reader.list("origin")?, reader.list("parameters")?);
        self.force = [reader.list("force")?, reader.list("force_probe")?];
        self.run = reader.list("run")?.first().copied();
        let [time, tau, shift] = reader.array("background")?;
        self.occasion = Occasion { time, tau, shift };
        self.has_curve = reader.array::<u8, 1>("has_b_hat")? != [0];
        if self.version >= 3 {
            (self.drive, [self.largest_change]) =
                (reader.list("drive")?, reader.array("largest_change")?);
        }
        Ok(reader.array::<u8, 1>("between_steps")? != [0])
    }

    /// As [`Self::complete`], from what version 1 has in its place.
    fn complete_version_1(&mut self, reader: &mut Reader) -> Result<bool> {
        self.guard.extend(reader.array::<u64, 2>("guard_steps")?.map(|step| step as f64));
        let round_off = 4.0 * f64::EPSILON * self.time().abs().max(self.moment.origin.abs());
        Ok((self.time() - self.moment.after(0.0)).abs() > round_off)
    }
}

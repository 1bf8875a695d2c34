//! All that a checkpoint holds besides the spectra.

use std::path::Path;

use super::archive::{Reader, Writer};
use crate::engine::Moment;
use crate::error::{Error, Result};
use crate::solver::Neighbour;
use crate::solver::guard::Record;
use crate::value::Value;

const VERSION: u32 = 1;

/// The settings of a saved run, for a program that must learn them before it can
/// [resume](crate::SolverBuilder::resume).
#[derive(Clone, Debug)]
pub struct Checkpoint {
    pub(super) shape: Vec<usize>,
    pub(super) lengths: Vec<f64>,
    pub(super) value_type: String,
    pub(super) scheme: String,
    pub(super) equation: [f64; 6],
    pub(super) shift: f64,
    pub(super) moment: Moment,
    pub(super) steps: u64,
    pub(super) time: f64,
    pub(super) neighbour: Neighbour,
    pub(super) record: Record,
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

    /// The step τ.
    pub fn tau(&self) -> f64 {
        self.moment.tau
    }

    /// The time that the run had reached.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// Whether the fields have values of type `V`.
    pub fn holds<V: Value>(&self) -> bool {
        self.value_type == V::spelling()
    }

    pub(super) fn write(&self, mut writer: Writer) -> Result<Writer> {
        let Record { due, rate, settled_rate, quiet_until, scale, first_norm, size } = self.record;
        let shape: Vec<u64> = self.shape.iter().map(|&points| points as u64).collect();
        writer.scalar("version", VERSION)?;
        writer.list("shape", &shape)?;
        writer.list("lengths", &self.lengths)?;
        writer.list("value_type", self.value_type.as_bytes())?;
        writer.list("scheme", self.scheme.as_bytes())?;
        writer.list("equation", &self.equation)?;
        writer.scalar("shift", self.shift)?;
        writer.scalar("tau", self.moment.tau)?;
        writer.scalar("start_time", self.moment.origin)?;
        writer.scalar("index", self.moment.index)?;
        writer.scalar("steps", self.steps)?;
        writer.scalar("time", self.time)?;
        writer.scalar::<i64>(
            "other_level",
            match self.neighbour {
                Neighbour::None => 0,
                Neighbour::Behind => -1,
                Neighbour::Ahead => 1,
            },
        )?;
        writer.list("guard_steps", &[due, quiet_until])?;
        writer.list("guard", &[rate, settled_rate, scale, first_norm, size.unwrap_or(f64::NAN)])?;
        Ok(writer)
    }

    pub(super) fn read(reader: &mut Reader) -> Result<Self> {
        match reader.array("version")? {
            [VERSION] => {}
            [0] => return Err(reader.damaged("there is no format version 0")),
            [version] => return Err(Error::NewerCheckpoint { version, supported: VERSION }),
        }
        let ([tau], [origin], [index]) =
            (reader.array("tau")?, reader.array("start_time")?, reader.array("index")?);
        let ([shift], [steps], [time]) =
            (reader.array("shift")?, reader.array("steps")?, reader.array("time")?);
        let [due, quiet_until] = reader.array("guard_steps")?;
        let [rate, settled_rate, scale, first_norm, size]: [f64; 5] = reader.array("guard")?;
        let size = (!size.is_nan()).then_some(size);
        let checkpoint = Self {
            shape: reader.list::<u64>("shape")?.into_iter().map(|points| points as usize).collect(),
            lengths: reader.list("lengths")?,
            value_type: String::from_utf8_lossy(&reader.list("value_type")?).into(),
            scheme: String::from_utf8_lossy(&reader.list("scheme")?).into(),
            equation: reader.array("equation")?,
            shift,
            moment: Moment { origin, index, tau },
            steps,
            time,
            neighbour: match reader.array::<i64, 1>("other_level")? {
                [0] => Neighbour::None,
                [-1] => Neighbour::Behind,
                [1] => Neighbour::Ahead,
                _ => return Err(reader.damaged("other_level is not −1, 0 or 1")),
            },
            record: Record { due, rate, settled_rate, quiet_until, scale, first_norm, size },
        };
        let steps_ahead = (time - checkpoint.moment.after(0.0)) / tau;
        let counts_fit = index.unsigned_abs().max(steps) < 1 << 53;
        if !(counts_fit
            && steps_ahead.abs() < 2.0
            && shift.is_finite()
            && checkpoint.shape.len() == checkpoint.lengths.len())
        {
            return Err(reader.damaged("its settings contradict each other"));
        }
        Ok(checkpoint)
    }
}

//! Snapshots of a run in a Zarr store. `docs/results.md` specifies the format.

mod older;
mod store;

use std::io::{self, ErrorKind};
use std::path::Path;

use bytemuck::cast_slice;
use serde_json::{Map, Value as Json, json};

use crate::error::{Error, Result, require};
use crate::files::io_error;
use crate::grid::Domain;
use crate::solver::{Run, Solver};
use crate::value::{Real, Value};
use store::{Axis, Store, TIME};

const FORMAT: u32 = 1;
const AXES: [&str; 3] = ["x", "y", "z"];
/// A chunk of a field has about this size.
const CHUNK_BYTES: usize = 4 << 20;
/// The attribute with the run's [id](Run::id).
const RUN: &str = "run";
/// The attributes that tell one run from another.
const IDENTITY: [&str; 6] =
    [RUN, "roughwave_recording", "value_type", "shape", "lengths", "boundaries"];

/// A run's snapshots of u and v, with series of your own, in a Zarr store that xarray opens.
///
/// Each [`append`](Self::append) goes to disk at once, so memory hardly grows, and a killed run
/// leaves whole snapshots only. Under MPI every call is collective, and each rank writes its slab.
/// The [guide](crate::guides::results) has more.
///
/// ```
/// use roughwave::Recording;
/// use roughwave::prelude::*;
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("run.zarr");
/// let grid = Grid::new([64], [20.0])?.centred();
/// let (u0, v0) = (grid.sample(|[x]| 1.0 / x.cosh()), grid.sample(|_| 0.0));
/// let mut solver = Solver::new(KleinGordon::new(grid, SineGordon), WarpedGauss, 0.1, &u0, &v0)?;
/// let mut recording = Recording::create(path, &solver)?;
/// for t in solver.times(0.5, 10.0)? {
///     solver.advance_to(t)?;
///     recording.append(&solver, &[("energy", solver.energy()?)])?;
/// }
/// # Ok::<(), roughwave::Error>(())
/// ```
pub struct Recording {
    store: Store,
    /// The time of the last snapshot.
    last: Option<f64>,
    /// The run that an older store was found to be of, though it names it otherwise.
    recognised: Option<u64>,
}

impl Recording {
    /// Makes an empty store for the run of `solver`, in a folder that is new or empty.
    ///
    /// # Errors
    /// [`Error::Io`] if something is already there, or if it cannot be written.
    pub fn create<V: Value, const D: usize>(
        path: impl AsRef<Path>,
        solver: &Solver<V, D>,
    ) -> Result<Self> {
        Self::create_for(path.as_ref(), &solver.run)
    }

    /// As [`create`](Self::create), for a [`Run`].
    ///
    /// # Errors
    /// The same.
    pub fn create_for<R: Real>(path: impl AsRef<Path>, run: &Run<R>) -> Result<Self> {
        let (path, grid) = (path.as_ref(), run.equation().domain());
        let (ranks, is_first) = (grid.ranks, grid.ranks.rank == 0);
        let claim = || {
            std::fs::create_dir_all(path)?;
            if std::fs::read_dir(path)?.next().is_some() {
                let remedy = "it is not empty; delete it, name another folder, or resume its run";
                return Err(io::Error::new(ErrorKind::AlreadyExists, remedy));
            }
            // Of two runs that start at once, only one can make this.
            std::fs::create_dir(path.join(TIME))
        };
        ranks.agree(if is_first {
            claim().map_err(|cause| io_error(path, cause))
        } else {
            Ok(())
        })?;
        let fill = || {
            let mut store = Store::new(path, attributes(run))?;
            store.declare_series(TIME)?;
            ["u", "v"].into_iter().try_for_each(|name| {
                store.declare::<R>(name, run.equation().value.is_complex(), &field_axes(run))
            })?;
            for (name, points) in
                AXES.into_iter().zip((0..grid.count).map(|axis| grid.alone().coordinates(axis)))
            {
                let len = points.len() as u64;
                store.declare::<f64>(name, false, &[(name.into(), len, len)])?;
                if is_first {
                    store.write(
                        name,
                        std::slice::from_ref(&(0..len)),
                        cast_slice(&points.to_vec()),
                    )?;
                }
            }
            if is_first { store.commit(true).map(|()| store) } else { Ok(store) }
        };
        Ok(Self { store: ranks.agree(fill())?, last: None, recognised: None })
    }

    /// Opens the store of the run that `solver` has resumed, and drops its snapshots after the
    /// solver's time. The run then leaves the same content as an unbroken one.
    ///
    /// # Errors
    /// [`Error::Io`] if it is no recording, if it is that of another run, or if τ has changed its sign.
    /// It is then unchanged.
    pub fn resume<V: Value, const D: usize>(
        path: impl AsRef<Path>,
        solver: &Solver<V, D>,
    ) -> Result<Self> {
        Self::resume_for(path.as_ref(), &solver.run)
    }

    /// As [`resume`](Self::resume), for a [`Run`].
    ///
    /// # Errors
    /// The same.
    pub fn resume_for<R: Real>(path: impl AsRef<Path>, run: &Run<R>) -> Result<Self> {
        let (path, ranks) = (path.as_ref(), run.equation().domain().ranks);
        let mut recording =
            Self { store: ranks.agree(Store::open(path))?, last: None, recognised: None };
        let times = ranks.agree(recording.store.read(TIME, 0..recording.store.len()))?;
        if recording.check_run(run).is_err() && older::is_of(&recording.store, &times, run)? {
            recording.recognised = Some(run.id());
        }
        let open = || {
            recording.check_run(run)?;
            let kept =
                times.iter().take_while(|&&time| steps_after(time, run) > -SAME_TIME).count();
            recording.last = times[..kept].last().copied();
            recording.store.set_len(kept as u64).map(|()| recording)
        };
        let recording = ranks.agree(open())?;
        ranks
            .agree(if ranks.rank == 0 { recording.store.commit(false) } else { Ok(()) })
            .map(|()| recording)
    }

    /// Adds u and v at the solver's time, and a value to each of your `series`, which may be none.
    ///
    /// The first snapshot sets the series' names. At the time of the last snapshot it does nothing, so
    /// a resumed run can use the same loop as a new one.
    ///
    /// # Errors
    /// [`Error::Io`] if it cannot be written, if the solver is of another run, or if a name is new,
    /// missing, taken, or not made of letters, digits, `_` and `-`. The earlier snapshots stay.
    /// [`Error::InvalidParameter`] if the time lies before that of the last snapshot.
    pub fn append<V: Value, const D: usize>(
        &mut self,
        solver: &Solver<V, D>,
        series: &[(&str, f64)],
    ) -> Result<()> {
        self.append_for(&solver.run, series)
    }

    /// As [`append`](Self::append), for a [`Run`].
    ///
    /// # Errors
    /// The same.
    pub fn append_for<R: Real>(&mut self, run: &Run<R>, series: &[(&str, f64)]) -> Result<()> {
        let (ranks, len) = (run.equation().domain().ranks, self.store.len());
        self.check_run(run)?;
        let ahead = self.last.map_or(1.0, |last| steps_after(last, run));
        require(
            "the time of a snapshot",
            run.time(),
            ahead > -SAME_TIME,
            "after that of the last",
        )?;
        if ahead < SAME_TIME {
            return Ok(());
        }
        ranks.agree(self.name_series(series))?;
        self.store.set_len(len + 1)?;
        let written = self.write_snapshot(run, series);
        match written {
            Ok(()) => self.last = Some(run.time()),
            Err(_) => {
                self.store.set_len(len)?;
                // Some arrays may already have stated the longer length.
                _ = (ranks.rank == 0).then(|| self.store.commit(false));
            }
        }
        written
    }

    fn write_snapshot<R: Real>(&self, run: &Run<R>, series: &[(&str, f64)]) -> Result<()> {
        let grid = run.equation().domain();
        self.write_field("u", grid, &run.u()?)?;
        self.write_field("v", grid, &run.v()?)?;
        let finish = || {
            let mut all = series.iter().copied().chain([(TIME, run.time())]);
            all.try_for_each(|(name, value)| self.store.write_last(name, value))?;
            self.store.commit(false)
        };
        grid.ranks.agree(if grid.ranks.rank == 0 { finish() } else { Ok(()) })
    }

    fn write_field<R: Real>(&self, name: &str, grid: &Domain, values: &[R]) -> Result<()> {
        let (ranks, slab, thickness) = (grid.ranks, grid.slab(), self.store.chunk_planes(name)?);
        let plane = values.len() / slab.len().max(1);
        let write_from = |first: usize| {
            let end = slab.end.min((first + 1).next_multiple_of(thickness));
            let part = &values[(first - slab.start) * plane..(end - slab.start) * plane];
            self.store.write_planes(name, first..end, cast_slice(part))
        };
        ranks.agree(
            (slab.start.next_multiple_of(thickness)..slab.end)
                .step_by(thickness)
                .try_for_each(write_from),
        )?;
        // A slab that begins within a chunk waits for those before it.
        for rank in 1..ranks.count {
            let other = ranks.share(grid.shape()[0], rank);
            if !other.is_empty() && !other.start.is_multiple_of(thickness) {
                ranks.agree(if rank == ranks.rank { write_from(slab.start) } else { Ok(()) })?;
            }
        }
        Ok(())
    }

    fn name_series(&mut self, series: &[(&str, f64)]) -> Result<()> {
        if self.store.len() == 0 {
            self.store.forget_series();
            for &(name, _) in series {
                let is_plain = name.starts_with(char::is_alphanumeric)
                    && name.chars().all(|c| c.is_alphanumeric() || "_-".contains(c));
                if !is_plain {
                    return Err(
                        self.refusal(format!("the name {name:?} must be letters, digits, _ and -"))
                    );
                }
                if self.store.has(name)
                    || name.starts_with("field") && name[5..].chars().all(char::is_numeric)
                {
                    return Err(self.refusal(format!(
                        "the name {name:?} is taken, on this disk perhaps in another case; choose another"
                    )));
                }
                self.store.declare_series(name)?;
            }
        }
        let mut given: Vec<&str> = series.iter().map(|(name, _)| *name).collect();
        given.sort_unstable();
        let known = self.store.series();
        if given == known {
            Ok(())
        } else {
            Err(self.refusal(format!(
                "its series are {known:?}, not {given:?}; give the same each time"
            )))
        }
    }

    fn check_run<R: Real>(&self, run: &Run<R>) -> Result<()> {
        let own = attributes(run);
        let is_recognised = |key: &str| key == RUN && self.recognised == Some(run.id());
        let differs = |key: &str| self.store.attributes.get(key) != own.get(key);
        match IDENTITY.into_iter().find(|key| differs(key) && !is_recognised(key)) {
            Some(key) => Err(self.refusal(format!(
                "it is the recording of another run, whose `{key}` differs; name another folder"
            ))),
            None if self.store.attributes.get("tau").and_then(Json::as_f64).map(f64::signum)
                != Some(run.tau().signum()) =>
            {
                Err(self.refusal("its time runs the other way; name another folder".into()))
            }
            None => Ok(()),
        }
    }

    fn refusal(&self, message: String) -> Error {
        io_error(&self.store.path, io::Error::new(ErrorKind::InvalidInput, message))
    }
}

/// Times that differ by less than this many steps are the same.
const SAME_TIME: f64 = 1e-6;

/// How many steps the solver's time lies after `time`.
fn steps_after<R: Real>(time: f64, run: &Run<R>) -> f64 {
    (run.time() - time) / run.tau()
}

fn field_axes<R: Real>(run: &Run<R>) -> Vec<Axis> {
    let (grid, value) = (run.equation().domain(), run.equation().value_type());
    let (planes, plane_bytes) = (
        grid.shape()[0],
        grid.shape()[1..].iter().product::<usize>() * value.components() * size_of::<R>(),
    );
    let chunks =
        planes.div_ceil((CHUNK_BYTES / plane_bytes).max(1)).next_multiple_of(grid.ranks.count);
    let space = AXES.into_iter().map(String::from).zip(grid.shape());
    let names =
        (0..).map(|depth| if depth == 0 { "field".into() } else { format!("field{depth}") });
    let mut axes: Vec<Axis> = space
        .chain(names.zip(value.axes().to_vec()))
        .map(|(name, len)| (name, len as u64, len as u64))
        .collect();
    axes[0].2 = planes.div_ceil(chunks) as u64;
    [vec![(TIME.into(), 0, 1)], axes].concat()
}

fn attributes<R: Real>(run: &Run<R>) -> Map<String, Json> {
    let (equation, grid) = (run.equation(), run.equation().domain());
    let attributes = [
        ("roughwave_recording", json!(FORMAT)),
        (RUN, json!(format!("{:016x}", run.id()))),
        (older::RUN_HASH, json!(2)),
        ("value_type", json!(equation.value.spelling::<R>())),
        ("shape", json!(grid.shape()[..])),
        ("lengths", json!(grid.each(|axis| axis.length))),
        ("origin", json!(grid.each(|axis| axis.origin))),
        ("boundaries", json!(grid.each(|axis| axis.boundary.to_string()).join(","))),
        ("scheme", json!(run.scheme().to_string())),
        ("tau", json!(run.tau())),
        ("shift", json!(run.shift())),
        ("mass", json!(equation.masses)),
        ("damping", json!(equation.damping)),
        ("sponge", json!(u8::from(equation.sponge.is_some()))),
        ("dealiasing", json!(format!("{:?}", equation.dealiasing))),
        ("parameters", json!(equation.parameters())),
    ];
    let text = equation.text().map(|text| ("force", json!(text)));
    let bath = equation.bath.as_ref().map(|bath| ("temperature", json!(bath.temperature)));
    attributes.into_iter().chain(text).chain(bath).map(|(key, value)| (key.into(), value)).collect()
}

impl std::fmt::Debug for Recording {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Recording")
            .field("path", &self.store.path)
            .field("last", &self.last)
            .finish_non_exhaustive()
    }
}

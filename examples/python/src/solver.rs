//! A run under way.

use std::ops::ControlFlow;
use std::path::PathBuf;

use numpy::PyArray1;
use pyo3::prelude::*;
use roughwave::dynamic;

use crate::arrays::Array;
use crate::errors::Pending;
use crate::log::Log;
use crate::settings::Input;
use crate::setup::Poll;

type Numbers<'py> = Bound<'py, PyArray1<f64>>;

#[pyclass]
pub(crate) struct Run {
    run: dynamic::Run,
    log: Option<Log>,
    #[cfg(feature = "zarr")]
    recording: Option<roughwave::Recording>,
    pending: Pending,
}

impl Run {
    pub(crate) fn new(run: dynamic::Run, log: Option<Log>, pending: Pending) -> Self {
        Self {
            run,
            log,
            #[cfg(feature = "zarr")]
            recording: None,
            pending,
        }
    }

    fn read<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&dynamic::Run) -> roughwave::Result<T> + Send,
    ) -> PyResult<T> {
        self.pending.unlocked(py, || Ok(work(&self.run)?))
    }

    fn change(
        &mut self,
        py: Python<'_>,
        work: impl FnOnce(&mut dynamic::Run) -> roughwave::Result<()> + Send,
    ) -> PyResult<()> {
        self.pending.unlocked(py, || Ok(work(&mut self.run)?))
    }
}

#[pymethods]
impl Run {
    /// The time, τ, the steps taken, and the scheme's name.
    fn status(&self) -> (f64, f64, u64, String) {
        (self.run.time(), self.run.tau(), self.run.steps(), self.run.scheme().to_string())
    }

    /// The axes that a field has beyond the grid's, and whether it is complex.
    fn value_type(&self) -> (Vec<usize>, bool) {
        let value = self.run.equation().value_type();
        (value.axes().into(), value.is_complex())
    }

    fn coordinates<'py>(&self, py: Python<'py>) -> Vec<Numbers<'py>> {
        let domain = self.run.equation().domain();
        (0..domain.shape().len())
            .map(|axis| PyArray1::from_vec(py, domain.coordinates(axis).to_vec()))
            .collect()
    }

    fn u<'py>(&self, py: Python<'py>) -> PyResult<Numbers<'py>> {
        Ok(PyArray1::from_vec(py, self.read(py, dynamic::Run::u)?))
    }

    fn v<'py>(&self, py: Python<'py>) -> PyResult<Numbers<'py>> {
        Ok(PyArray1::from_vec(py, self.read(py, dynamic::Run::v)?))
    }

    fn energy_density<'py>(&self, py: Python<'py>) -> PyResult<Numbers<'py>> {
        Ok(PyArray1::from_vec(py, self.read(py, dynamic::Run::energy_density)?))
    }

    fn energy(&self, py: Python<'_>) -> PyResult<f64> {
        Ok(self.read(py, dynamic::Run::energy_parts)?.total())
    }

    fn momentum(&self, py: Python<'_>) -> PyResult<Vec<f64>> {
        self.read(py, dynamic::Run::momentum)
    }

    fn at<'py>(&self, py: Python<'py>, position: Vec<f64>) -> PyResult<[Numbers<'py>; 2]> {
        Ok(self.read(py, |run| run.at(&position))?.map(|values| PyArray1::from_vec(py, values)))
    }

    fn charge(&self, py: Python<'_>) -> PyResult<f64> {
        self.read(py, dynamic::Run::charge)
    }

    fn parasite(&self) -> Option<f64> {
        self.run.parasite()
    }

    fn short_wave_share(&self) -> f64 {
        self.run.short_wave_share()
    }

    fn times(&self, py: Python<'_>, every: f64, end: f64) -> PyResult<Vec<f64>> {
        self.pending.unlocked(py, || {
            let (times, mut list) = (self.run.times(every, end)?, Vec::new());
            list.try_reserve_exact(times.len()).map_err(|_| {
                format!("{} times are too many; take a longer interval", times.len())
            })?;
            list.extend(times);
            Ok(list)
        })
    }

    fn step(&mut self, py: Python<'_>) -> PyResult<()> {
        self.change(py, dynamic::Run::step)
    }

    /// `progress` is told the time now and then.
    fn advance_to(
        &mut self,
        py: Python<'_>,
        time: f64,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<()> {
        let poll = Poll::new(&self.pending);
        self.pending.unlocked(py, || {
            Ok(self.run.advance_observing(time, |run| {
                self.log.iter_mut().try_for_each(|log| log.observe(run))?;
                let report = |py: Python<'_>| {
                    progress.iter().try_for_each(|call| call.call1(py, (run.time(),)).map(drop))
                };
                poll.check(report).map(ControlFlow::Continue)
            })?)
        })
    }

    /// `event` gets a copy of the run, since Python may keep what it is given.
    fn advance_until(
        &mut self,
        py: Python<'_>,
        end: f64,
        event: Py<PyAny>,
    ) -> PyResult<Option<f64>> {
        self.pending.unlocked(py, || {
            Ok(self.run.advance_until(end, |run| {
                let copy = Self::new(run.clone(), None, self.pending.clone());
                Python::attach(|py| event.call1(py, (copy,))?.extract::<f64>(py))
                    .map_err(|exception| self.pending.keep(exception))
            })?)
        })
    }

    /// Writes the files of `solve`, and gives the times and energies. Later steps are not logged.
    fn finish(&mut self, py: Python<'_>, failed: bool) -> PyResult<Vec<(f64, f64)>> {
        let Some(log) = self.log.take() else { return Ok(Vec::new()) };
        self.read(py, |run| log.finish(run, failed).map(|()| log.energies))
    }

    fn set_fields(&mut self, py: Python<'_>, u: Array, v: Array) -> PyResult<()> {
        self.pending.unlocked(py, || {
            let value = self.run.equation().value_type().clone();
            let shape = [&self.run.equation().domain().shape(), value.axes()].concat();
            let read = |field: &Array| match field.shape() {
                given if given == shape => field.read(&value, 0..shape[0]),
                given => {
                    Err(format!("a field has the shape {given:?}; it must have {shape:?}").into())
                }
            };
            Ok(self.run.set_fields(&read(&u)?, &read(&v)?)?)
        })
    }

    fn set_parameters(&mut self, py: Python<'_>, values: Vec<f64>) -> PyResult<()> {
        self.change(py, |run| run.set_parameters(&values))
    }

    fn set_tau(&mut self, py: Python<'_>, tau: f64) -> PyResult<()> {
        self.change(py, |run| run.set_tau(tau))
    }

    fn set_temperature(&mut self, py: Python<'_>, temperature: f64) -> PyResult<()> {
        self.change(py, |run| run.set_temperature(temperature))
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        self.read(py, |run| run.save(path))
    }

    #[cfg(feature = "zarr")]
    fn open_recording(&mut self, py: Python<'_>, path: PathBuf, goes_on: bool) -> PyResult<()> {
        let open = if goes_on {
            roughwave::Recording::resume_for
        } else {
            roughwave::Recording::create_for
        };
        self.recording = Some(self.read(py, |run| open(&path, run))?);
        Ok(())
    }

    #[cfg(feature = "zarr")]
    fn record(&mut self, py: Python<'_>, series: Vec<(String, f64)>) -> PyResult<()> {
        self.pending.unlocked(py, || {
            let series: Vec<(&str, f64)> =
                series.iter().map(|(name, value)| (&**name, *value)).collect();
            Ok(self
                .recording
                .as_mut()
                .ok_or("call open_recording first")?
                .append_for(&self.run, &series)?)
        })
    }
}

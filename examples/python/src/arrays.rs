//! Arrays that Python has handed over.

use std::ops::Range;

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use roughwave::dynamic::ValueType;

use crate::settings::{Failure, Input};

/// The shape, whether it is complex, and its real components in row order.
#[derive(Clone)]
pub(crate) struct Array(Vec<usize>, bool, std::sync::Arc<[f64]>);

impl<'py> FromPyObject<'_, 'py> for Array {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let (shape, is_complex, values): (_, _, PyReadonlyArray1<'py, f64>) = object.extract()?;
        Ok(Self(shape, is_complex, values.as_slice()?.into()))
    }
}

impl Input for Array {
    fn shape(&self) -> &[usize] {
        &self.0
    }

    fn is_complex(&self) -> bool {
        self.1
    }

    fn members(&self) -> Vec<String> {
        Vec::new()
    }

    /// One process always reads the whole.
    fn read(&self, value: &ValueType, _: Range<usize>) -> Result<Vec<f64>, Failure> {
        match (self.1, value.is_complex()) {
            (true, false) => Err("an array is complex where a real one is needed".into()),
            (false, true) => Ok(self.2.iter().flat_map(|&re| [re, 0.0]).collect()),
            _ => Ok(self.2.to_vec()),
        }
    }
}

//! From flags to a solver. The shell's `solve` and the Python package share all of it.

mod boundary;
mod flags;
mod force;
mod start;

use std::ops::Range;
use std::path::Path;

use roughwave::dynamic::{Domain, RunBuilder, ValueType};
use roughwave::files::ArrayFile;

pub(crate) use flags::Flags;
pub(crate) use start::Start;

/// A message for the user.
pub(crate) type Failure = Box<dyn std::error::Error>;

/// Where a run takes place. The defaults are those of one process in a shell.
pub(crate) trait Machine {
    fn processes(&self) -> usize {
        1
    }

    /// Whether this is the one that prints and writes.
    fn is_first(&self) -> bool {
        true
    }

    fn domain(&self, shape: &[usize], lengths: &[f64]) -> roughwave::Result<Domain> {
        Domain::new(shape, lengths)
    }

    /// Makes a failure of any process the failure of all.
    fn agree<T>(&self, result: Result<T, Failure>) -> Result<T, Failure> {
        result
    }

    /// The array that a flag names.
    fn open(&self, path: &Path, member: &str) -> roughwave::Result<Box<dyn Input>> {
        Ok(Box::new(ArrayFile::open(path, member)?))
    }

    /// A last word on each builder.
    fn prepare(&self, builder: RunBuilder) -> RunBuilder {
        builder
    }

    /// Says something doubtful, once.
    fn notice(&self, text: &str) {
        if self.is_first() {
            eprintln!("notice: {text}");
        }
    }
}

/// An array in a file or in memory.
pub(crate) trait Input {
    fn shape(&self) -> &[usize];

    fn is_complex(&self) -> bool;

    /// The names of all arrays in its file.
    fn members(&self) -> Vec<String>;

    /// The `slab` of its first axis, as real components.
    fn read(&self, value: &ValueType, slab: Range<usize>) -> Result<Vec<f64>, Failure>;
}

impl Input for ArrayFile {
    fn shape(&self) -> &[usize] {
        self.shape()
    }

    fn is_complex(&self) -> bool {
        self.is_complex()
    }

    fn members(&self) -> Vec<String> {
        self.members()
    }

    fn read(&self, value: &ValueType, slab: Range<usize>) -> Result<Vec<f64>, Failure> {
        Ok(self.read_values(value, slab)?)
    }
}

//! Writing `.npz` files, member by member and never compressed.

use std::fs::File;
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use bytemuck::cast_slice;
use ndarray::{ArrayRef, Dimension};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, DateTime, ZipWriter};

use super::replace::{Durability, Replacement};
use super::{Element, Header, io_error};
use crate::error::{Error, Result};
use crate::grid::{Domain, Grid};
use crate::ranks::Ranks;
use crate::value::{Real, Value, ValueType, flattened};

/// A `.npz` file of fields on one grid, and of other arrays. `numpy.load` opens it.
///
/// It takes the place of an earlier file only when it is finished, as in [`write`](super::write()).
/// Under MPI every call is collective, and the first rank writes.
#[must_use = "nothing is kept unless `finish` is called"]
pub struct NpzWriter {
    path: PathBuf,
    ranks: Ranks,
    domain: Domain,
    output: Option<(ZipWriter<Silenced>, Replacement)>,
}

/// A file that goes quiet after its first error. `zip` would otherwise try again when it is dropped,
/// and print a second message.
struct Silenced {
    file: BufWriter<File>,
    /// After an error, the position that is pretended.
    pretended: Option<u64>,
}

impl Silenced {
    fn noting<T>(&mut self, result: io::Result<T>) -> io::Result<T> {
        self.pretended = result
            .as_ref()
            .err()
            .filter(|cause| cause.kind() != io::ErrorKind::Interrupted)
            .map(|_| 1 << 62);
        result
    }
}

impl Write for Silenced {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if let Some(position) = &mut self.pretended {
            *position += bytes.len() as u64;
            return Ok(bytes.len());
        }
        let result = self.file.write(bytes);
        self.noting(result)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for Silenced {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        if let Some(position) = &mut self.pretended {
            *position = if let SeekFrom::Start(start) = to { start } else { *position };
            return Ok(*position);
        }
        let result = self.file.seek(to);
        self.noting(result)
    }
}

impl NpzWriter {
    /// Begins a file for fields on `grid`.
    ///
    /// # Errors
    /// [`Error::Io`] if it cannot be written.
    pub fn create<const D: usize>(path: impl AsRef<Path>, grid: &Grid<D>) -> Result<Self> {
        Self::create_for(path.as_ref(), &grid.0)
    }

    /// As [`create`](Self::create), for a [`Domain`].
    ///
    /// # Errors
    /// The same.
    pub fn create_for(path: impl AsRef<Path>, domain: &Domain) -> Result<Self> {
        let (path, ranks) = (path.as_ref(), domain.ranks);
        let begun = (ranks.rank == 0).then(|| Replacement::begin(path)).transpose();
        let output = ranks.agree(begun.map_err(|cause| io_error(path, cause)))?.map(
            |(replacement, file)| {
                (
                    ZipWriter::new(Silenced { file: BufWriter::new(file), pretended: None }),
                    replacement,
                )
            },
        );
        Ok(Self { path: path.into(), ranks, domain: *domain, output })
    }

    /// Adds a field on the grid. Under MPI each rank gives its slab. Coupled fields get a further axis.
    ///
    /// # Errors
    /// [`Error::ShapeMismatch`] unless it has the grid's shape, and [`Error::Io`].
    pub fn field<V: Value>(self, name: &str, field: &ArrayRef<V, impl Dimension>) -> Result<Self> {
        self.domain.check_shape("the field", field.shape())?;
        self.values(name, &ValueType::of::<V>(), &flattened(field))
    }

    /// As [`field`](Self::field), for a field of a [`Run`](crate::dynamic::Run).
    ///
    /// # Errors
    /// The same.
    pub fn values<R: Real>(self, name: &str, value: &ValueType, values: &[R]) -> Result<Self> {
        let (ranks, shape) = (self.ranks, self.domain.shape());
        let len_of = |rank| {
            ranks.share(shape[0], rank).len()
                * shape[1..].iter().product::<usize>()
                * value.components()
        };
        let (expected, found) = (vec![len_of(ranks.rank)], vec![values.len()]);
        ranks.agree((expected == found).then_some(()).ok_or(Error::ShapeMismatch {
            name: "the field",
            expected,
            found,
        }))?;
        self.add(name, (&shape, value), values, &|rank| len_of(rank) * size_of::<R>())
    }

    /// Adds any other array. Under MPI it is the first rank's.
    ///
    /// # Errors
    /// [`Error::Io`].
    pub fn array<V: Value>(self, name: &str, array: &ArrayRef<V, impl Dimension>) -> Result<Self> {
        self.add(name, (array.shape(), &ValueType::of::<V>()), &flattened(array), &|_| 0)
    }

    /// `bytes_of` tells how much each later rank adds.
    fn add<R: Real>(
        self,
        name: &str,
        (shape, value): (&[usize], &ValueType),
        values: &[R],
        bytes_of: &dyn Fn(usize) -> usize,
    ) -> Result<Self> {
        let header = Header {
            element: Element::of::<R>(value.is_complex()),
            is_fortran: false,
            shape: [shape, value.axes()].concat(),
        };
        let (bytes, ranks): (&[u8], _) = (cast_slice(values), self.ranks);
        let own = if ranks.rank == 0 { bytes } else { &bytes[..bytes_of(ranks.rank)] };
        self.member(name, &header, &mut |take| ranks.funnel(own, bytes_of, take))
    }

    /// Adds the data that `feed` shows to its argument on the first rank. A fault is reported only
    /// after `feed` has ended, so that no rank is left waiting.
    pub(crate) fn member(mut self, name: &str, header: &Header, feed: Feed<'_>) -> Result<Self> {
        // The defaults depend on which features of `zip` other crates switch on.
        let options = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
        let options = options.last_modified_time(DateTime::default()).large_file(true);
        let mut zip = self.output.as_mut().map(|(zip, _)| zip);
        let mut status = zip.iter_mut().try_for_each(|zip| {
            zip.start_file(format!("{name}.npy"), options)?;
            zip.write_all(&header.to_bytes())
        });
        feed(&mut |bytes| {
            if let (Some(zip), Ok(())) = (&mut zip, &status) {
                status = zip.write_all(bytes);
            }
        });
        self.ranks.agree(status.map_err(|cause| io_error(&self.path, cause))).map(|()| self)
    }

    /// Completes the file, and puts it in its place.
    ///
    /// # Errors
    /// [`Error::Io`]. An earlier file is then unchanged.
    pub fn finish(self) -> Result<()> {
        let commit = |(zip, replacement): (ZipWriter<Silenced>, Replacement)| {
            replacement.commit(zip.finish()?.file.into_inner()?, Durability::PowerCut)
        };
        self.ranks
            .agree(self.output.map_or(Ok(()), commit).map_err(|cause| io_error(&self.path, cause)))
    }
}

type Feed<'a> = &'a mut dyn FnMut(&mut dyn FnMut(&[u8]));

impl std::fmt::Debug for NpzWriter {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("NpzWriter").field("path", &self.path).finish_non_exhaustive()
    }
}

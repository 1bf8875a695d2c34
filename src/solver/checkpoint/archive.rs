//! An `.npz` file that is written safely, and read without trusting it.
//!
//! `ndarray-npy`'s own archive takes whole arrays, and allocates what a header claims. Here spectra
//! are streamed, and no size is believed.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, BufReader, BufWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ndarray_npy::npy::header::{Header, Layout};
use ndarray_npy::{ReadableElement, WritableElement};
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use crate::error::{Error, Result};

/// No setting is longer than this.
const LONGEST_SETTING: u64 = 1 << 16;

fn io_error(path: &Path, cause: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Error {
    let cause =
        cause.into().downcast().map_or_else(io::Error::other, |cause: Box<io::Error>| *cause);
    Error::Io { path: path.into(), cause: Arc::new(cause) }
}

/// Writes beside the target, and takes its place only when finished.
pub(super) struct Writer {
    zip: ZipWriter<BufWriter<File>>,
    target: PathBuf,
    partial: Partial,
}

/// A file that is removed unless it has been renamed.
struct Partial(PathBuf);

impl Drop for Partial {
    fn drop(&mut self) {
        _ = fs::remove_file(&self.0);
    }
}

impl Writer {
    pub(super) fn create(path: &Path) -> Result<Self> {
        // A rename would replace a link or a device, where the user means what lies behind it.
        let target = path.canonicalize().unwrap_or_else(|_| path.into());
        if target.exists() && !target.is_file() {
            return Err(io_error(path, "not a regular file; name one"));
        }
        let mut partial = target.clone().into_os_string();
        partial.push(".partial");
        let file = File::create(&partial).map_err(|cause| io_error(path, cause))?;
        Ok(Self {
            zip: ZipWriter::new(BufWriter::new(file)),
            target,
            partial: Partial(partial.into()),
        })
    }

    /// Begins a member, whose data must follow.
    pub(super) fn begin(&mut self, name: &str, header: &Header) -> Result<()> {
        let options = SimpleFileOptions::default().large_file(true);
        self.zip
            .start_file(format!("{name}.npy"), options)
            .map_err(|cause| io_error(&self.target, cause))?;
        header.write(&mut self.zip).map_err(|cause| io_error(&self.target, cause))
    }

    pub(super) fn data(&mut self, bytes: &[u8]) -> Result<()> {
        self.zip.write_all(bytes).map_err(|cause| io_error(&self.target, cause))
    }

    pub(super) fn scalar<T: WritableElement + bytemuck::Pod>(
        &mut self,
        name: &str,
        value: T,
    ) -> Result<()> {
        self.member(name, Vec::new(), &[value])
    }

    pub(super) fn list<T: WritableElement + bytemuck::Pod>(
        &mut self,
        name: &str,
        values: &[T],
    ) -> Result<()> {
        self.member(name, vec![values.len()], values)
    }

    fn member<T: WritableElement + bytemuck::Pod>(
        &mut self,
        name: &str,
        shape: Vec<usize>,
        values: &[T],
    ) -> Result<()> {
        self.begin(
            name,
            &Header { type_descriptor: T::type_descriptor(), layout: Layout::Standard, shape },
        )?;
        self.data(bytemuck::cast_slice(values))
    }

    pub(super) fn finish(self) -> Result<()> {
        let Self { zip, target, partial } = self;
        let commit = || -> io::Result<()> {
            zip.finish()?.into_inner()?.sync_all()?;
            fs::rename(&partial.0, &target)
        };
        commit().map_err(|cause| io_error(&target, cause))
    }
}

pub(super) struct Reader {
    zip: ZipArchive<BufReader<File>>,
    path: PathBuf,
}

fn damaged(path: &Path, cause: impl Display) -> Error {
    Error::DamagedCheckpoint { path: path.into(), cause: cause.to_string() }
}

/// What can go wrong inside a member.
pub(super) type Fault = Box<dyn std::error::Error>;

impl Reader {
    pub(super) fn open(path: &Path) -> Result<Self> {
        let file = File::open(path).map_err(|cause| io_error(path, cause))?;
        let zip = ZipArchive::new(BufReader::new(file)).map_err(|cause| damaged(path, cause))?;
        Ok(Self { zip, path: path.into() })
    }

    pub(super) fn damaged(&self, cause: impl Display) -> Error {
        damaged(&self.path, cause)
    }

    /// A member's header, and its data. The checksum is tested when the data is read to its end.
    pub(super) fn member(&mut self, name: &str) -> Result<(Header, impl Read), Fault> {
        let mut member = self.zip.by_name(&format!("{name}.npy"))?;
        let mut start = [0; 8];
        member.read_exact(&mut start)?;
        // In version 1 of `.npy` a header is at most 64 KiB.
        if start != *b"\x93NUMPY\x01\x00" {
            return Err("not an array in version 1 of .npy".into());
        }
        Ok((Header::from_reader(&mut start.chain(&mut member))?, member))
    }

    pub(super) fn list<T: ReadableElement>(&mut self, name: &str) -> Result<Vec<T>> {
        let mut read = || -> Result<Vec<T>, Fault> {
            let (header, data) = self.member(name)?;
            let mut bytes = Vec::new();
            data.take(LONGEST_SETTING).read_to_end(&mut bytes)?;
            match header.shape[..] {
                [] => Ok(T::read_to_end_exact_vec(&bytes[..], &header.type_descriptor, 1)?),
                [len] if len <= bytes.len() => {
                    Ok(T::read_to_end_exact_vec(&bytes[..], &header.type_descriptor, len)?)
                }
                _ => Err("wrong shape".into()),
            }
        };
        read().map_err(|cause| self.damaged(format!("{name}: {cause}")))
    }

    pub(super) fn array<T: ReadableElement, const N: usize>(
        &mut self,
        name: &str,
    ) -> Result<[T; N]> {
        self.list(name)?.try_into().map_err(|_| self.damaged(format!("{name}: wrong length")))
    }
}

//! The members of a checkpoint. They are read without trusting any size that the file claims.

use std::fmt::Display;
use std::fs::File;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};

use zip::ZipArchive;

use crate::error::{Error, Result};
use crate::files::{Element, Header, Kind, NpzWriter, io_error};

/// No setting is longer than this.
const LONGEST_SETTING: u64 = 1 << 26;

/// The types that settings have.
pub(super) trait Number: bytemuck::Pod {
    const ELEMENT: Element;
}

macro_rules! numbers {
    ($($number:ty: $kind:ident),*) => {$(
        impl Number for $number {
            const ELEMENT: Element = Element::new(Kind::$kind, size_of::<Self>());
        }
    )*};
}

numbers!(u8: Unsigned, u32: Unsigned, u64: Unsigned, i64: Signed, f64: Float);

impl NpzWriter {
    pub(super) fn scalar<T: Number>(self, name: &str, value: T) -> Result<Self> {
        self.numbers(name, Vec::new(), &[value])
    }

    pub(super) fn list<T: Number>(self, name: &str, values: &[T]) -> Result<Self> {
        self.numbers(name, vec![values.len()], values)
    }

    fn numbers<T: Number>(self, name: &str, shape: Vec<usize>, values: &[T]) -> Result<Self> {
        let header = Header { element: T::ELEMENT, is_fortran: false, shape };
        self.member(name, &header, &mut |take| take(bytemuck::cast_slice(values)))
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
        Ok((Header::read(&mut member)?, member))
    }

    pub(super) fn list<T: Number>(&mut self, name: &str) -> Result<Vec<T>> {
        let mut read = || -> Result<Vec<T>, Fault> {
            let ((header, data), mut bytes) = (self.member(name)?, Vec::new());
            data.take(LONGEST_SETTING).read_to_end(&mut bytes)?;
            if header.element.is_big_endian != T::ELEMENT.is_big_endian {
                bytes.chunks_mut(size_of::<T>()).for_each(<[u8]>::reverse);
            }
            let is_of_type =
                (header.element.kind, header.element.bytes) == (T::ELEMENT.kind, T::ELEMENT.bytes);
            let fits = is_of_type
                && header.shape.len() < 2
                && header.data_bytes() == Some(bytes.len() as u64);
            if fits {
                Ok(bytemuck::pod_collect_to_vec(&bytes))
            } else {
                Err("wrong type or shape".into())
            }
        };
        read().map_err(|cause| self.damaged(format!("{name}: {cause}")))
    }

    pub(super) fn array<T: Number, const N: usize>(&mut self, name: &str) -> Result<[T; N]> {
        self.list(name)?.try_into().map_err(|_| self.damaged(format!("{name}: wrong length")))
    }
}

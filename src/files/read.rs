//! Reading arrays in any order and numeric type that NumPy writes.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek};
use std::ops::Range;
use std::path::{Path, PathBuf};

use ndarray::{ArrayD, IxDyn, ShapeBuilder};
use zip::ZipArchive;

use super::header::invalid;
use super::{Element, Header, Kind, io_error};
use crate::error::{Error, Result};
use crate::fourier::check_room;
use crate::value::{Real, Value, ValueType, recast};

/// An array of booleans, integers, floats or complex numbers in a `.npy` or `.npz` file.
#[derive(Clone, Debug)]
pub struct ArrayFile {
    path: PathBuf,
    member: String,
    header: Header,
}

/// An array's data, from its start.
enum Data<'a> {
    File(BufReader<File>),
    Member(BufReader<Box<dyn Read + 'a>>),
}

impl Data<'_> {
    fn reader(&mut self) -> &mut dyn Read {
        match self {
            Self::File(file) => file,
            Self::Member(member) => member,
        }
    }

    fn skip(&mut self, bytes: usize) -> io::Result<()> {
        match self {
            Self::File(file) => file.seek_relative(bytes as i64),
            Self::Member(member) => {
                io::copy(&mut member.take(bytes as u64), &mut io::sink()).map(drop)
            }
        }
    }
}

impl ArrayFile {
    /// Reads the header of a `.npy` file, or that of the array called `member` in a `.npz` file.
    ///
    /// # Errors
    /// [`Error::Io`] if there is no such array, or it is damaged or not numeric.
    pub fn open(path: impl AsRef<Path>, member: &str) -> Result<Self> {
        let header =
            visit(path.as_ref(), member, |header, _| decoder(header.element).map(|_| header))?;
        Ok(Self { path: path.as_ref().into(), member: member.into(), header })
    }

    /// Whether it lies in a `.npz` file that also has an array called `member`.
    pub fn has_member(&self, member: &str) -> bool {
        self.members().iter().any(|name| name == member)
    }

    /// The names of all arrays in its `.npz` file. A `.npy` file has none.
    pub fn members(&self) -> Vec<String> {
        let archive =
            File::open(&self.path).ok().and_then(|file| ZipArchive::new(BufReader::new(file)).ok());
        archive.as_ref().map_or(Vec::new(), members)
    }

    /// The array's shape.
    pub fn shape(&self) -> &[usize] {
        &self.header.shape
    }

    /// Whether its entries are complex.
    pub fn is_complex(&self) -> bool {
        self.header.element.kind == Kind::Complex
    }

    /// The indices `slab` of axis 0, as values `V`. An array with no axes counts as a list of one.
    ///
    /// Real entries can be read as complex ones. For coupled fields, the last axis must be theirs.
    ///
    /// # Errors
    /// [`Error::Io`] if the file cannot be read, or does not hold such values at these indices.
    /// [`Error::TooLarge`] if they do not fit in memory.
    pub fn read<V: Value>(&self, slab: Range<usize>) -> Result<ArrayD<V>> {
        let (value, mut shape) = (ValueType::of::<V>(), self.shape().to_vec());
        let values = recast(self.read_values::<V::Real>(&value, slab.clone())?);
        shape.resize((shape.len() - value.axes().len()).max(1), 0);
        shape[0] = slab.len();
        ArrayD::from_shape_vec(shape, values).map_err(Error::other)
    }

    /// As [`read`](Self::read), as a field for a [`Run`](crate::dynamic::Run).
    ///
    /// # Errors
    /// The same.
    #[inline(never)]
    pub fn read_values<R: Real>(&self, value: &ValueType, slab: Range<usize>) -> Result<Vec<R>> {
        let mut shape = if self.shape().is_empty() { vec![1] } else { self.shape().to_vec() };
        let (planes, axes, parts) = (shape[0], value.axes(), value.parts());
        let fits = shape.len() > axes.len() && shape.ends_with(axes) && slab.end <= planes;
        if !fits || self.is_complex() && parts == 1 {
            let (kind, wanted) =
                (if self.is_complex() { "complex" } else { "real" }, value.spelling::<R>());
            let message =
                format!("a {kind} array of shape {shape:?} has no planes {slab:?} of {wanted}");
            return Err(io_error(&self.path, invalid(message)));
        }
        shape[0] = slab.len();
        let (rest, Header { element, is_fortran, .. }) =
            (shape[1..].iter().product::<usize>(), self.header.clone());
        check_room((slab.len() * rest * parts * size_of::<R>()) as f64)?;
        let values = visit(&self.path, &self.member, |header, mut data| {
            if header != self.header {
                return Err(invalid("it has changed since it was opened"));
            }
            // In C order a slab is one stretch of the file. In Fortran order it is part of every line.
            let (lines, step) = if is_fortran { (rest, 1) } else { (1, rest) };
            let (mut values, mut entry) =
                (Vec::with_capacity(slab.len() * rest * parts), vec![0; element.bytes]);
            let (decode, width) =
                (decoder(element)?, element.bytes / if self.is_complex() { 2 } else { 1 });
            for _ in 0..lines {
                data.skip(slab.start.min(slab.end) * step * element.bytes)?;
                for _ in 0..slab.len() * step {
                    data.reader().read_exact(&mut entry)?;
                    let mut numbers =
                        entry.chunks(width).map(|bytes| decode(bits(bytes, element.is_big_endian)));
                    values.extend((0..parts).map(|_| R::of(numbers.next().unwrap_or(0.0))));
                }
                data.skip((planes - slab.end) * step * element.bytes)?;
            }
            // Reading at the end tests a member's checksum.
            if let Data::Member(member) = &mut data {
                io::copy(member, &mut io::sink())?;
            }
            Ok(values)
        })?;
        Ok(if is_fortran { in_row_order(values, &shape, parts) } else { values })
    }
}

fn members(archive: &ZipArchive<BufReader<File>>) -> Vec<String> {
    let names = archive.file_names().flatten();
    names.map(|name| name.strip_suffix(".npy").unwrap_or(&name).into()).collect()
}

/// Calls `work` on an array that has all its data. Like NumPy, it ignores what follows.
fn visit<T>(
    path: &Path,
    member: &str,
    work: impl FnOnce(Header, Data<'_>) -> io::Result<T>,
) -> Result<T> {
    let checked = |header: Header, bytes: u64| match header
        .data_bytes()
        .is_some_and(|needed| needed <= bytes)
    {
        true => Ok(header),
        false => Err(invalid(format!(
            "its size does not fit its shape {:?}; write it again",
            header.shape
        ))),
    };
    let run = || {
        let mut file = BufReader::new(File::open(path)?);
        if !file.fill_buf()?.starts_with(b"PK") {
            let header = Header::read(&mut file)?;
            let bytes = file.get_ref().metadata()?.len().saturating_sub(file.stream_position()?);
            return work(checked(header, bytes)?, Data::File(file));
        }
        let mut archive = ZipArchive::new(file)?;
        let index =
            archive.index_for_name(member).or(archive.index_for_name(&format!("{member}.npy")));
        let entry = archive.by_index(index.ok_or_else(|| {
            let message = format!("it has no array called {member}, only {:?}", members(&archive));
            io::Error::new(io::ErrorKind::NotFound, message)
        })?)?;
        let size = entry.size();
        let mut rest = entry.take(size);
        let header = checked(Header::read(&mut rest)?, rest.limit())?;
        work(header, Data::Member(BufReader::new(Box::new(rest.into_inner()))))
    };
    run().map_err(|cause| io_error(path, cause))
}

/// Reorders entries of `parts` numbers each.
fn in_row_order<R: Copy>(values: Vec<R>, shape: &[usize], parts: usize) -> Vec<R> {
    let mut array = ArrayD::from_shape_vec(IxDyn(&[&[parts], shape].concat()).f(), values)
        .expect("read for this shape");
    (0..shape.len()).for_each(|axis| array.swap_axes(axis, axis + 1));
    array.iter().copied().collect()
}

fn bits(bytes: &[u8], is_big_endian: bool) -> u128 {
    let append = |bits: u128, &byte: &u8| bits << 8 | u128::from(byte);
    if is_big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rfold(0, append) }
}

/// What turns the bits of a real number into it.
fn decoder(Element { kind, bytes, .. }: Element) -> io::Result<fn(u128) -> f64> {
    Ok(match (kind, bytes) {
        (Kind::Bool, 1) => |bits| f64::from(bits != 0),
        (Kind::Unsigned, 1 | 2 | 4 | 8) => |bits| bits as f64,
        (Kind::Signed, 1) => |bits| f64::from(bits as i8),
        (Kind::Signed, 2) => |bits| f64::from(bits as i16),
        (Kind::Signed, 4) => |bits| f64::from(bits as i32),
        (Kind::Signed, 8) => |bits| bits as i64 as f64,
        (Kind::Float, 2) => half,
        (Kind::Float, 4) | (Kind::Complex, 8) => |bits| f32::from_bits(bits as u32).into(),
        (Kind::Float, 8) | (Kind::Complex, 16) => |bits| f64::from_bits(bits as u64),
        (Kind::Float, 12 | 16) | (Kind::Complex, 24 | 32) => long_double,
        _ => {
            return Err(invalid(format!(
                "its entries have {bytes} bytes; convert it with .astype(float)"
            )));
        }
    })
}

/// Its bits are those of an `f32` whose exponent lies 112 lower.
fn half(bits: u128) -> f64 {
    let (sign, rest) = (bits as u32 & 0x8000, bits as u32 & 0x7fff);
    let beyond = if rest >= 0x7c00 { f32::INFINITY.to_bits() } else { 0 };
    f64::from(f32::from_bits(sign << 16 | beyond | rest << 13)) * 2_f64.powi(112)
}

/// The file does not say which format it has, so it is this machine's, as it would be for NumPy:
/// 80 bits on x86, and IEEE quadruple precision elsewhere.
fn long_double(bits: u128) -> f64 {
    let (sign_and_exponent, significand) = if cfg!(any(target_arch = "x86", target_arch = "x86_64"))
    {
        ((bits >> 64) as u16, bits as u64)
    } else {
        ((bits >> 112) as u16, (bits >> 49) as u64 | 1 << 63)
    };
    let exponent = f64::from(sign_and_exponent & 0x7fff) - 16383.0;
    let size = significand as f64 / 2f64.powi(63) * exponent.exp2();
    if sign_and_exponent >> 15 == 1 { -size } else { size }
}

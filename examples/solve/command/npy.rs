//! Reading a slab of an `.npy` file, in any order and numeric type that NumPy writes.

use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};

use ndarray_npy::npy::header::Header;
use roughwave::ndarray::{ArrayD, ShapeBuilder};
use roughwave::num_complex::Complex64;

use super::{Element, Failure};

/// Turns the little-endian bytes of a real number into it.
type Decoder = fn(u128) -> f64;

pub(super) struct Npy {
    path: PathBuf,
    pub(super) shape: Vec<usize>,
    pub(super) is_complex: bool,
    is_fortran: bool,
    is_big_endian: bool,
    /// The bytes of one entry.
    width: usize,
    decode: Decoder,
    data_start: u64,
}

fn about(path: &Path) -> impl Fn(Failure) -> Failure {
    move |cause| format!("{}: {cause}", path.display()).into()
}

impl Npy {
    pub(super) fn open(path: &Path) -> Result<Self, Failure> {
        Self::from_header(path).map_err(about(path))
    }

    fn from_header(path: &Path) -> Result<Self, Failure> {
        let mut file = File::open(path)?;
        let header = Header::from_reader(&mut file)
            .map_err(|cause| format!("not an .npy file ({cause}); write it with numpy.save"))?;
        let unknown = || {
            format!(
                "its type {} is not numeric; convert it with .astype(float)",
                header.type_descriptor
            )
        };
        let descriptor = header.type_descriptor.as_string().ok_or_else(unknown)?;
        let (kind, width) = descriptor
            .trim_start_matches(['<', '>', '|', '='])
            .split_at_checked(1)
            .ok_or_else(unknown)?;
        let width: usize = width.parse().map_err(|_| unknown())?;
        let decode = decoder(kind, width).ok_or_else(unknown)?;

        let data_start = file.stream_position()?;
        let expected =
            header.shape.iter().try_fold(width as u64, |bytes, &len| bytes.checked_mul(len as u64));
        if expected != Some(file.metadata()?.len() - data_start) {
            return Err(format!(
                "its size does not fit its shape {:?}; write it again",
                header.shape
            )
            .into());
        }
        Ok(Self {
            path: path.into(),
            is_complex: kind == "c",
            is_fortran: header.layout.is_fortran(),
            is_big_endian: descriptor.starts_with('>'),
            shape: header.shape,
            width,
            decode,
            data_start,
        })
    }

    /// The `slab` of indices along axis 0.
    pub(super) fn read<V: Element>(&self, slab: Range<usize>) -> Result<ArrayD<V>, Failure> {
        self.read_slab(slab).map_err(about(&self.path))
    }

    fn read_slab<V: Element>(&self, slab: Range<usize>) -> Result<ArrayD<V>, Failure> {
        // In C order a slab is one stretch of the file. In Fortran order it is part of every line.
        let rest: usize = self.shape[1..].iter().product();
        let (lines, entries_a_step) = if self.is_fortran { (rest, 1) } else { (1, rest) };
        let bytes = |steps: usize| (steps * entries_a_step * self.width) as i64;
        let mut file = BufReader::new(File::open(&self.path)?);
        file.seek(SeekFrom::Start(self.data_start))?;
        let (mut values, mut entry) = (Vec::with_capacity(slab.len() * rest), vec![0; self.width]);
        for _ in 0..lines {
            file.seek_relative(bytes(slab.start))?;
            for _ in 0..slab.len() * entries_a_step {
                file.read_exact(&mut entry)?;
                values.push(V::from_complex(self.number(&entry)));
            }
            file.seek_relative(bytes(self.shape[0] - slab.end))?;
        }
        let shape = [&[slab.len()], &self.shape[1..]].concat();
        Ok(ArrayD::from_shape_vec(shape.set_f(self.is_fortran), values)?)
    }

    fn number(&self, entry: &[u8]) -> Complex64 {
        let real = |bytes: &[u8]| {
            let append = |bits: u128, &byte: &u8| bits << 8 | u128::from(byte);
            (self.decode)(if self.is_big_endian {
                bytes.iter().fold(0, append)
            } else {
                bytes.iter().rfold(0, append)
            })
        };
        let (re, im) = entry.split_at(self.width / 2);
        if self.is_complex { Complex64::new(real(re), real(im)) } else { real(entry).into() }
    }
}

fn decoder(kind: &str, width: usize) -> Option<Decoder> {
    Some(match (kind, width) {
        ("b", 1) | ("u", 1 | 2 | 4 | 8) => |bits| bits as f64,
        ("i", 1) => |bits| f64::from(bits as i8),
        ("i", 2) => |bits| f64::from(bits as i16),
        ("i", 4) => |bits| f64::from(bits as i32),
        ("i", 8) => |bits| bits as i64 as f64,
        ("f", 2) => |bits| half::f16::from_bits(bits as u16).into(),
        ("f", 4) | ("c", 8) => |bits| f32::from_bits(bits as u32).into(),
        ("f", 8) | ("c", 16) => |bits| f64::from_bits(bits as u64),
        ("f", 12 | 16) | ("c", 24 | 32) => long_double,
        _ => return None,
    })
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

//! The header of an `.npy` file, in all the spellings that NumPy reads.

use std::io::{self, Read};

const MAGIC: &[u8] = b"\x93NUMPY";
/// No array of numbers has a longer header.
const LONGEST: u64 = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Bool,
    Signed,
    Unsigned,
    Float,
    Complex,
}

/// The type of an array's entries.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Element {
    pub(crate) kind: Kind,
    pub(crate) bytes: usize,
    pub(crate) is_big_endian: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Header {
    pub(crate) element: Element,
    pub(crate) is_fortran: bool,
    pub(crate) shape: Vec<usize>,
}

/// Each kind's letter and word in a type's name.
const KINDS: [(Kind, &str, &str); 5] = [
    (Kind::Bool, "b", "bool"),
    (Kind::Signed, "i", "int"),
    (Kind::Unsigned, "u", "uint"),
    (Kind::Float, "f", "float"),
    (Kind::Complex, "c", "complex"),
];

/// The names that state no size.
const ALIASES: [(&str, &str); 18] = [
    ("? bool bool_", "b1"),
    ("b byte", "i1"),
    ("B ubyte", "u1"),
    ("h short", "i2"),
    ("H ushort", "u2"),
    ("i intc", "i4"),
    ("I uintc", "u4"),
    ("l q p n int int_ long longlong intp", "i8"),
    ("L Q P N uint ulong ulonglong uintp", "u8"),
    ("e half", "f2"),
    ("f single", "f4"),
    ("d double float", "f8"),
    ("g longdouble", "f16"),
    ("F csingle", "c8"),
    ("D cdouble complex", "c16"),
    ("G clongdouble", "c32"),
    ("float_", "f8"),
    ("complex_", "c16"),
];

impl Element {
    /// In this machine's byte order.
    pub(crate) const fn new(kind: Kind, bytes: usize) -> Self {
        Self { kind, bytes, is_big_endian: cfg!(target_endian = "big") && bytes > 1 }
    }

    pub(crate) fn of<R>(is_complex: bool) -> Self {
        let (kind, parts) = if is_complex { (Kind::Complex, 2) } else { (Kind::Float, 1) };
        Self::new(kind, parts * size_of::<R>())
    }

    fn parse(descriptor: &str) -> Option<Self> {
        let name = descriptor.strip_prefix(['<', '>', '|', '=']).unwrap_or(descriptor);
        let alias = ALIASES.iter().find(|(names, _)| names.split(' ').any(|known| known == name));
        let name = alias.map_or(name, |(_, code)| code);
        let (stem, size) = name.split_at(name.find(|letter: char| letter.is_ascii_digit())?);
        let &(kind, letter, _) =
            KINDS.iter().find(|(_, letter, word)| [*letter, *word].contains(&stem))?;
        let mut element =
            Self::new(kind, size.parse::<usize>().ok()? / if stem == letter { 1 } else { 8 });
        if descriptor.starts_with(['<', '>']) {
            element.is_big_endian = descriptor.starts_with('>') && element.bytes > 1;
        }
        Some(element)
    }
}

pub(super) fn invalid(message: impl Into<String>) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, message.into())
}

impl Header {
    pub(crate) fn read(from: &mut impl Read) -> io::Result<Self> {
        let foreign = || invalid("not an .npy file; write it with numpy.save");
        let (mut start, mut len, mut text) = ([0; 8], [0; 4], Vec::new());
        from.read_exact(&mut start).map_err(|_| foreign())?;
        match (start.starts_with(MAGIC), start[6]) {
            (true, 1) => from.read_exact(&mut len[..2])?,
            (true, 2 | 3) => from.read_exact(&mut len)?,
            _ => return Err(foreign()),
        }
        from.take(LONGEST.min(u32::from_le_bytes(len).into())).read_to_end(&mut text)?;
        let text: String =
            String::from_utf8_lossy(&text).replace('"', "'").split_whitespace().collect();
        let after = |key: &str| {
            text.split_once(&format!("'{key}':")).map(|(_, rest)| rest).ok_or_else(foreign)
        };

        let descriptor = after("descr")?
            .trim_start_matches('u')
            .strip_prefix('\'')
            .and_then(|rest| rest.split('\'').next());
        let element = descriptor.and_then(Element::parse).ok_or_else(|| {
            let name = descriptor.unwrap_or("with named fields");
            invalid(format!("its type {name} is not numeric; convert it with .astype(float)"))
        })?;
        let order = after("fortran_order")?;
        let is_fortran = order.starts_with("True");
        let lengths = after("shape")?.strip_prefix('(').and_then(|rest| rest.split_once(')'));
        let (lengths, _) =
            lengths.filter(|_| is_fortran || order.starts_with("False")).ok_or_else(foreign)?;
        // Python 2 wrote its long integers as 4L.
        let shape = lengths
            .split_terminator(',')
            .map(|len| len.trim_end_matches('L').parse().map_err(|_| foreign()));
        Ok(Self { element, is_fortran, shape: shape.collect::<Result<_, _>>()? })
    }

    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        let Element { kind, bytes, is_big_endian } = self.element;
        let order = if bytes == 1 {
            '|'
        } else if is_big_endian {
            '>'
        } else {
            '<'
        };
        let letter =
            KINDS.iter().find(|(known, ..)| *known == kind).map_or("", |(_, letter, _)| letter);
        let shape: String = self.shape.iter().map(|len| format!("{len}, ")).collect();
        let is_fortran = if self.is_fortran { "True" } else { "False" };
        let text = format!(
            "{{'descr': '{order}{letter}{bytes}', 'fortran_order': {is_fortran}, 'shape': ({shape})}}"
        );
        // The data begins at a multiple of 64 bytes.
        let width = (text.len() + 11).next_multiple_of(64) - 11;
        [MAGIC, &[1, 0], &(width as u16 + 1).to_le_bytes(), format!("{text:width$}\n").as_bytes()]
            .concat()
    }

    /// The size of the data, unless it overflows.
    pub(crate) fn data_bytes(&self) -> Option<u64> {
        self.shape
            .iter()
            .try_fold(self.element.bytes as u64, |bytes, &len| bytes.checked_mul(len as u64))
    }
}

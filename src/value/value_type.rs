//! The type of a field's values, as a value itself.

use super::Value;
use crate::error::{Result, require};

/// What a field holds at a point, chosen at run time: one or several real or complex numbers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ValueType {
    is_complex: bool,
    /// The lengths of the arrays in it, from the outermost on.
    axes: Vec<usize>,
}

impl ValueType {
    /// One real number.
    pub const REAL: Self = Self { is_complex: false, axes: Vec::new() };
    /// One complex number.
    pub const COMPLEX: Self = Self { is_complex: true, axes: Vec::new() };

    /// That of `V`.
    pub fn of<V: Value>() -> Self {
        Self { is_complex: V::IS_COMPLEX, axes: V::axes() }
    }

    /// An array of `count` such values: coupled fields.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`](crate::Error::InvalidParameter) unless there are 1 to 65536 real components.
    pub fn coupled(self, count: usize) -> Result<Self> {
        let components = count.saturating_mul(self.components());
        require(
            "the number of real components",
            components as f64,
            (1..=1 << 16).contains(&components),
            "from 1 to 65536",
        )?;
        Ok(Self { axes: [vec![count], self.axes].concat(), ..self })
    }

    /// Whether the numbers are complex.
    pub fn is_complex(&self) -> bool {
        self.is_complex
    }

    /// The axes that an array of such values has beyond the grid's.
    pub fn axes(&self) -> &[usize] {
        &self.axes
    }

    /// The real numbers at a point.
    pub fn components(&self) -> usize {
        self.axes.iter().product::<usize>() * self.parts()
    }

    /// 1 or 2. Every so many components, one is a real part.
    pub(crate) fn parts(&self) -> usize {
        1 + usize::from(self.is_complex)
    }

    /// As in Rust. Checkpoints and recordings hold this spelling.
    #[cfg(any(feature = "checkpoint", feature = "zarr"))]
    pub(crate) fn spelling<R: super::Real>(&self) -> String {
        let real = format!("f{}", 8 * size_of::<R>());
        let number = if self.is_complex { format!("Complex<{real}>") } else { real };
        self.axes.iter().rfold(number, |inner, len| format!("[{inner}; {len}]"))
    }

    /// The inverse of [`Self::spelling`], for either precision.
    #[cfg(feature = "checkpoint")]
    pub(crate) fn from_spelling(spelling: &str) -> Option<Self> {
        let number = if spelling.contains("Complex") { Self::COMPLEX } else { Self::REAL };
        let mut lengths = spelling.split("; ").skip(1);
        lengths.try_fold(number, |inner, len| {
            inner.coupled(len.trim_end_matches(']').parse().ok()?).ok()
        })
    }
}

//! Where and when a nonlinearity is evaluated.

use std::cell::Cell;

use crate::elementary::{by_mode, note_oddity};
use crate::error::{Error, Remedy, Result, require, require_finite};

/// A point in space and time. `T` is a dual number under automatic differentiation.
///
/// What the equation does not have is NaN here. A solver notices if f reads that, and gives an error.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Site<T = f64> {
    pub(super) position: [f64; 3],
    pub(super) coefficient: f64,
    pub(super) time: T,
    pub(super) is_timeless: bool,
    pub(super) parameters: Parameters,
}

/// The numbers that f may read and that a run may change. Those that are not set are NaN.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Parameters([f64; 8]);

impl Parameters {
    const NONE: Self = Self([f64::NAN; 8]);

    pub(crate) fn new(values: &[f64]) -> Result<Self> {
        require(
            "the number of parameters",
            values.len() as f64,
            values.len() <= Self::NONE.0.len(),
            "at most 8",
        )?;
        values.iter().try_for_each(|&value| require_finite("a parameter", value))?;
        Ok(Self::first_of(values))
    }

    #[inline]
    pub(super) fn first_of(values: &[f64]) -> Self {
        Self(std::array::from_fn(|index| values.get(index).copied().unwrap_or(f64::NAN)))
    }
}

impl PartialEq for Parameters {
    fn eq(&self, other: &Self) -> bool {
        self.0.map(f64::to_bits) == other.0.map(f64::to_bits)
    }
}

impl Site {
    /// A site at which to call a [`Nonlinearity`](super::Nonlinearity) yourself, as in a test.
    pub fn new(position: [f64; 3], time: f64, coefficient: f64) -> Self {
        Self { position, coefficient, time, is_timeless: false, parameters: Parameters::NONE }
    }

    /// The same site with these [parameters](Self::parameter), for testing an f that reads them.
    ///
    /// ```
    /// let site = roughwave::nonlinearity::Site::new([0.0; 3], 0.0, 0.0).with_parameters(&[0.3])?;
    /// assert!(site.parameter(0) == 0.3 && site.parameter(1).is_nan());
    /// # Ok::<(), roughwave::Error>(())
    /// ```
    ///
    /// # Errors
    /// If there are more than 8, or one is not finite.
    pub fn with_parameters(self, values: &[f64]) -> Result<Self> {
        Ok(Self { parameters: Parameters::new(values)?, ..self })
    }
}

impl<T: Copy> Site<T> {
    /// The coordinates, as [`Grid::sample`](crate::Grid::sample) gives them. Those beyond the grid's axes are 0.
    #[inline(always)]
    pub fn position(&self) -> [f64; 3] {
        self.position
    }

    /// The time of the stage, or NaN if the nonlinearity has not declared that it depends on time.
    #[inline(always)]
    pub fn time(&self) -> T {
        Unset::Time.note(self.is_timeless);
        self.time
    }

    /// The value here of the equation's [coefficient](crate::KleinGordon::with_coefficient), or
    /// NaN if it has none.
    #[inline(always)]
    pub fn coefficient(&self) -> f64 {
        Unset::Coefficient.note(self.coefficient.is_nan());
        self.coefficient
    }

    /// The equation's [parameter](crate::KleinGordon::with_parameters) with this index, or NaN if it
    /// has none.
    #[inline(always)]
    pub fn parameter(&self, index: usize) -> f64 {
        let value = self.parameters.0.get(index).copied().unwrap_or(f64::NAN);
        Unset::Parameter.note(value.is_nan());
        value
    }

    #[cfg(feature = "autodiff")]
    #[inline(always)]
    pub(super) fn at_time<U>(self, time: U) -> Site<U> {
        Site {
            position: self.position,
            coefficient: self.coefficient,
            time,
            is_timeless: self.is_timeless,
            parameters: self.parameters,
        }
    }
}

/// What f has read although it is not set. A comparison would swallow its NaN.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Unset {
    Time,
    Coefficient,
    Parameter,
}

thread_local! {
    static READ: Cell<Option<Unset>> = const { Cell::new(None) };
}

impl Unset {
    #[inline(always)]
    fn note(self, is_unset: bool) {
        by_mode(
            #[inline(always)]
            move || note_oddity(is_unset),
            #[inline(always)]
            move || {
                if is_unset {
                    READ.set(Some(self))
                }
            },
        );
    }

    /// What this thread has read since the last call.
    #[inline]
    pub(super) fn take() -> Option<Self> {
        READ.take()
    }

    pub(crate) fn refusal(self) -> Error {
        Remedy::Declare.refusing(match self {
            Self::Time => "an f that reads the time without declaring it",
            Self::Coefficient => "an f that reads a coefficient which the equation lacks",
            Self::Parameter => "an f that reads a parameter which the equation lacks",
        })
    }
}

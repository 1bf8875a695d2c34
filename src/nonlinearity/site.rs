//! Where and when a nonlinearity is evaluated.

use crate::error::{Result, require, require_finite};

/// A point in space and time. `T` is a dual number under automatic differentiation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Site<T = f64> {
    pub(super) position: [f64; 3],
    pub(super) coefficient: f64,
    pub(super) time: T,
    pub(super) parameters: Parameters,
}

/// The numbers that f may read and that a run may change. Those that are not set are NaN.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Parameters([f64; 8]);

impl Parameters {
    pub(crate) const NONE: Self = Self([f64::NAN; 8]);

    pub(crate) fn new(values: &[f64]) -> Result<Self> {
        let mut all = Self::NONE;
        require(
            "the number of parameters",
            values.len() as f64,
            values.len() <= all.0.len(),
            "at most 8",
        )?;
        values.iter().try_for_each(|&value| require_finite("a parameter", value))?;
        all.0[..values.len()].copy_from_slice(values);
        Ok(all)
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
        Self { position, coefficient, time, parameters: Parameters::NONE }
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
        self.time
    }

    /// The value here of the equation's [coefficient](crate::KleinGordon::with_coefficient), or
    /// NaN if it has none.
    #[inline(always)]
    pub fn coefficient(&self) -> f64 {
        self.coefficient
    }

    /// The equation's [parameter](crate::KleinGordon::with_parameters) with this index, or NaN if it
    /// has none.
    #[inline(always)]
    pub fn parameter(&self, index: usize) -> f64 {
        self.parameters.0.get(index).copied().unwrap_or(f64::NAN)
    }

    #[cfg(feature = "autodiff")]
    #[inline(always)]
    pub(super) fn at_time<U>(self, time: U) -> Site<U> {
        Site {
            position: self.position,
            coefficient: self.coefficient,
            time,
            parameters: self.parameters,
        }
    }
}

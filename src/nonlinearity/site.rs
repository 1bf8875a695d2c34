//! Where and when a nonlinearity is evaluated.

/// A point in space and time. `T` is a dual number under automatic differentiation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Site<T = f64> {
    pub(super) position: [f64; 3],
    pub(super) coefficient: f64,
    pub(super) time: T,
}

impl Site {
    /// A site at which to call a [`Nonlinearity`](super::Nonlinearity) yourself, as in a test.
    pub fn new(position: [f64; 3], time: f64, coefficient: f64) -> Self {
        Self { position, coefficient, time }
    }
}

impl<T: Copy> Site<T> {
    /// The coordinates, each from 0 to its axis's length. Those beyond the grid's axes are 0.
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

    #[cfg(feature = "autodiff")]
    #[inline(always)]
    pub(super) fn at_time<U>(self, time: U) -> Site<U> {
        Site { position: self.position, coefficient: self.coefficient, time }
    }
}

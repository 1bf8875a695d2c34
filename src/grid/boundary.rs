//! What happens at the two ends of an axis.

use super::{Domain, Grid, Ramp};
use crate::error::{Result, require_finite, unsupported};
use crate::fourier::{Parity, Walls};

/// The condition at the two ends of an axis of length ℓ. See [`Grid::with_boundaries`].
///
/// A jump, a value or a slope is a real number. It applies to the real part of a complex field, and to every
/// entry of an array.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Boundary {
    /// u(x + ℓ) = u(x).
    #[default]
    Periodic,
    /// u(x + ℓ) = u(x) + J, as for one kink on a ring. It needs m = 0 and f(u + J) = f(u).
    Jump(f64),
    /// Walls at which the slope of u vanishes.
    Neumann,
    /// Walls at which u = 0.
    Dirichlet,
    /// Walls at which u has these two values, on a 1D grid.
    Values(f64, f64),
    /// Walls with these conditions at the first end and at the last. In 2D and 3D the numbers must be 0.
    Ends(End, End),
}

/// The condition at one wall.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum End {
    /// u has this value.
    Value(f64),
    /// u has this slope along the axis. A positive one rises towards the last end, at either wall.
    Slope(f64),
}

/// One of the two ends of an axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// At the origin.
    First,
    /// A length from it.
    Last,
}

impl End {
    /// u = 0.
    pub const DIRICHLET: Self = Self::Value(0.0);
    /// The slope of u is 0.
    pub const NEUMANN: Self = Self::Slope(0.0);

    pub(crate) fn number(self) -> f64 {
        let (Self::Value(number) | Self::Slope(number)) = self;
        number
    }

    pub(crate) fn with_number(self, number: f64) -> Self {
        if self.is_value() { Self::Value(number) } else { Self::Slope(number) }
    }

    pub(crate) fn is_value(self) -> bool {
        matches!(self, Self::Value(_))
    }
}

impl Boundary {
    pub(crate) fn ends(self) -> Option<[End; 2]> {
        match self {
            Self::Periodic | Self::Jump(_) => None,
            Self::Neumann => Some([End::NEUMANN; 2]),
            Self::Dirichlet => Some([End::DIRICHLET; 2]),
            Self::Values(first, last) => Some([End::Value(first), End::Value(last)]),
            Self::Ends(first, last) => Some([first, last]),
        }
    }

    /// The shortest name for these `ends`.
    pub(crate) fn between(ends: [End; 2]) -> Self {
        match ends {
            [End::NEUMANN, End::NEUMANN] => Self::Neumann,
            [End::DIRICHLET, End::DIRICHLET] => Self::Dirichlet,
            [End::Value(first), End::Value(last)] => Self::Values(first, last),
            [first, last] => Self::Ends(first, last),
        }
    }

    pub(super) fn walls(self) -> Walls {
        self.ends()
            .map(|ends| ends.map(|end| if end.is_value() { Parity::Odd } else { Parity::Even }))
    }

    pub(crate) fn jump(self) -> f64 {
        if let Self::Jump(jump) = self { jump } else { 0.0 }
    }

    /// Its jump, or the numbers at its ends.
    fn numbers(self) -> [f64; 2] {
        self.ends().map_or([0.0, self.jump()], |ends| ends.map(End::number))
    }
}

/// `neumann`, `dirichlet`, `value:A` or `slope:A`.
impl std::fmt::Display for End {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match *self {
            Self::NEUMANN => f.pad("neumann"),
            Self::DIRICHLET => f.pad("dirichlet"),
            Self::Value(value) => f.pad(&format!("value:{value}")),
            Self::Slope(slope) => f.pad(&format!("slope:{slope}")),
        }
    }
}

/// `periodic`, `jump:J`, `neumann`, `dirichlet`, `values:A:B`, or two [`End`]s with `/` between.
impl std::fmt::Display for Boundary {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        // Recordings hold these spellings.
        match self {
            Self::Periodic => f.pad("periodic"),
            Self::Jump(jump) => f.pad(&format!("jump:{jump}")),
            Self::Neumann => f.pad("neumann"),
            Self::Dirichlet => f.pad("dirichlet"),
            Self::Values(first, last) => f.pad(&format!("values:{first}:{last}")),
            Self::Ends(first, last) => f.pad(&format!("{first}/{last}")),
        }
    }
}

impl<const D: usize> Grid<D> {
    /// Sets the boundary of each axis. Between walls the points are x = (j + ½)ℓ/n from the origin.
    ///
    /// Arrays always hold u itself. So with a jump or wall values, this grid's functions of a field
    /// take it for u. For v or a difference of two fields, use the [`homogeneous`](Self::homogeneous) grid.
    ///
    /// ```
    /// use roughwave::prelude::*;
    ///
    /// let grid = Grid::new([4, 8], [4.0, 1.0])?.with_boundaries([Boundary::Neumann, Boundary::Periodic])?;
    /// assert_eq!(grid.coordinates()[0].to_vec(), [0.5, 1.5, 2.5, 3.5]);
    /// # Ok::<(), roughwave::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::InvalidParameter`](crate::Error::InvalidParameter) if a jump or a value is not finite. [`Error::Unsupported`](crate::Error::Unsupported) for
    /// values or slopes on a grid of several axes, or a jump beside Dirichlet walls.
    pub fn with_boundaries(self, boundaries: [Boundary; D]) -> Result<Self> {
        self.0.with_boundaries(&boundaries).map(Self)
    }

    /// The boundary of each axis.
    pub fn boundaries(&self) -> [Boundary; D] {
        std::array::from_fn(|axis| self.0.axes[axis].boundary)
    }

    /// The same grid with its jumps and wall values set to zero. That is the grid of v.
    pub fn homogeneous(&self) -> Self {
        Self(self.0.homogeneous())
    }
}

impl Domain {
    /// As [`Grid::with_boundaries`].
    ///
    /// # Errors
    /// The same.
    pub fn with_boundaries(self, boundaries: &[Boundary]) -> Result<Self> {
        let domain = self.with_each(boundaries, |axis, boundary| {
            axis.boundary = if let Boundary::Ends(first, last) = boundary {
                Boundary::between([first, last])
            } else {
                boundary
            };
            boundary
                .numbers()
                .into_iter()
                .try_for_each(|number| require_finite("a jump or a wall's value", number))
        })?;
        let has_numbers = |b: &Boundary| {
            matches!(b, Boundary::Values(..)) || b.ends().is_some() && b.numbers() != [0.0; 2]
        };
        if self.count > 1 && boundaries.iter().any(has_numbers) {
            let remedy = "use Dirichlet or Neumann walls, and add a constant value to u inside f";
            return Err(unsupported("a wall value or slope in 2D or 3D", remedy));
        }
        if domain.has_ramp() && self.count > 1 && domain.has_fixed_walls() {
            return Err(unsupported(
                "a jump beside Dirichlet walls, on which u could not jump,",
                "use Neumann walls",
            ));
        }
        Ok(domain)
    }

    pub(crate) fn homogeneous(&self) -> Self {
        self.with_ends(|end| end.with_number(0.0))
    }

    /// The box without jumps, and with other ends.
    pub(crate) fn with_ends(mut self, change: impl Fn(End) -> End) -> Self {
        for axis in &mut self.axes {
            axis.boundary = axis
                .boundary
                .ends()
                .map_or(Boundary::Periodic, |ends| Boundary::between(ends.map(&change)));
        }
        self
    }

    /// The box with these `numbers` added to those at the ends of its first axis.
    pub(crate) fn with_added(mut self, numbers: [f64; 2]) -> Self {
        if let Some(ends) = self.axes[0].boundary.ends() {
            self.axes[0].boundary = Boundary::between(
                [0, 1].map(|at| ends[at].with_number(ends[at].number() + numbers[at])),
            );
        }
        self
    }

    /// Whether there is a jump, or a wall's value or slope.
    pub(crate) fn has_ramp(&self) -> bool {
        Ramp::of(self) != Ramp::default()
    }

    /// Whether any wall fixes u.
    pub(crate) fn has_fixed_walls(&self) -> bool {
        self.axes.iter().flat_map(|axis| axis.boundary.ends()).flatten().any(End::is_value)
    }

    /// Whether any wall has a slope other than 0.
    pub(crate) fn has_slopes(&self) -> bool {
        self.axes
            .iter()
            .flat_map(|axis| axis.boundary.ends())
            .flatten()
            .any(|end| !end.is_value() && end != End::NEUMANN)
    }

    /// Refuses `what` on a grid with a ramp.
    pub(crate) fn require_no_ramp(&self, what: &'static str) -> Result<()> {
        let remedy = "take a field without the jump or the wall values, on `grid.homogeneous()`";
        if self.has_ramp() { Err(unsupported(what, remedy)) } else { Ok(()) }
    }
}

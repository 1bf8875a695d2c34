//! What happens at the two ends of an axis.

use std::array::from_fn;

use ndarray::{Array, Dim, Dimension};

use super::Grid;
use crate::error::{Error, Result, require, require_finite};
use crate::fourier::Basis;
use crate::value::{Real, Value};

/// The amplitude of a short wave falls by e to this power in each passage through an absorbing layer.
const LAYER_DEPTH: f64 = 4.0;

/// The condition at the two ends of an axis of length ℓ. See [`Grid::with_boundaries`].
///
/// A jump or a value is a real number. It applies to the real part of a complex field, and to every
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
}

impl Boundary {
    pub(crate) fn basis(self) -> Basis {
        match self {
            Self::Periodic | Self::Jump(_) => Basis::Periodic,
            Self::Neumann => Basis::Cosine,
            Self::Dirichlet | Self::Values(..) => Basis::Sine,
        }
    }

    /// The ends of the straight line that meets this condition.
    pub(crate) fn ramp(self) -> [f64; 2] {
        match self {
            Self::Jump(jump) => [0.0, jump],
            Self::Values(first, last) => [first, last],
            _ => [0.0; 2],
        }
    }
}

/// `periodic`, `jump:J`, `neumann`, `dirichlet` or `values:A:B`.
impl std::fmt::Display for Boundary {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        // Recordings hold these spellings.
        match self {
            Self::Periodic => f.pad("periodic"),
            Self::Jump(jump) => f.pad(&format!("jump:{jump}")),
            Self::Neumann => f.pad("neumann"),
            Self::Dirichlet => f.pad("dirichlet"),
            Self::Values(first, last) => f.pad(&format!("values:{first}:{last}")),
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
    /// [`Error::InvalidParameter`] if a jump or a value is not finite. [`Error::Unsupported`] for
    /// values on a grid of several axes, or a jump beside Dirichlet walls.
    pub fn with_boundaries(self, boundaries: [Boundary; D]) -> Result<Self> {
        let ends = boundaries.map(Boundary::ramp);
        ends.as_flattened()
            .iter()
            .try_for_each(|&end| require_finite("a jump or a wall's value", end))?;
        if D > 1 && boundaries.iter().any(|boundary| matches!(boundary, Boundary::Values(..))) {
            let remedy = "use `Boundary::Dirichlet`, and add a constant value to u inside f";
            return Err(Error::Unsupported { what: "`Boundary::Values` in 2D or 3D", remedy });
        }
        let grid = Self { boundaries, ..self };
        if grid.has_ramp() && boundaries.contains(&Boundary::Dirichlet) {
            let what = "a jump beside Dirichlet walls, on which u could not jump,";
            return Err(Error::Unsupported { what, remedy: "use Neumann walls" });
        }
        Ok(grid)
    }

    /// The boundary of each axis.
    pub fn boundaries(&self) -> [Boundary; D] {
        self.boundaries
    }

    /// The same grid with its jumps and wall values set to zero. That is the grid of v.
    pub fn homogeneous(&self) -> Self {
        self.with_walls_of(Boundary::Dirichlet)
    }

    /// The homogeneous grid, with `fixed` in place of each wall that fixes u.
    pub(crate) fn with_walls_of(&self, fixed: Boundary) -> Self {
        let boundaries = self.boundaries.map(|boundary| match boundary.basis() {
            Basis::Periodic => Boundary::Periodic,
            Basis::Cosine => Boundary::Neumann,
            Basis::Sine => fixed,
        });
        Self { boundaries, ..*self }
    }

    /// A γ(x) for [`with_sponge`](crate::KleinGordon::with_sponge) that absorbs outgoing waves within
    /// `width` of each end of each axis.
    ///
    /// It rises as the square of the depth. A short wave comes back with e⁻⁸ of its amplitude. Waves
    /// that are longer than the layer is wide are partly reflected.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`] unless `width` is at least one spacing, and at most half of each length.
    pub fn absorbing_layer(&self, width: f64) -> Result<Array<f64, Dim<[usize; D]>>>
    where
        Dim<[usize; D]>: Dimension,
    {
        let axes = || (0..D).filter(|&axis| self.shape[axis] > 1);
        let fits = axes().all(|a| (self.spacing()[a]..=self.lengths[a] / 2.0).contains(&width));
        require(
            "the layer's width",
            width,
            fits,
            "between one spacing and half the box, on each axis",
        )?;
        Ok(self.sample(|x| {
            let from_middle = |a: usize| (x[a] - self.origin[a] - self.lengths[a] / 2.0).abs();
            let depth =
                |a: usize| (1.0 - (self.lengths[a] / 2.0 - from_middle(a)) / width).max(0.0);
            axes().map(|axis| 6.0 * LAYER_DEPTH / width * depth(axis).powi(2)).sum()
        }))
    }

    /// Whether there is a jump or a wall value. Spectra are those of u less the *ramp*, which is the
    /// linear function that has them too.
    pub(crate) fn has_ramp(&self) -> bool {
        self.boundaries.iter().any(|boundary| boundary.ramp() != [0.0; 2])
    }

    /// Whether any wall fixes u.
    pub(crate) fn has_fixed_walls(&self) -> bool {
        self.boundaries.iter().any(|boundary| boundary.basis() == Basis::Sine)
    }

    pub(crate) fn ramp_slopes(&self) -> [f64; D] {
        from_fn(|axis| {
            let [first, last] = self.boundaries[axis].ramp();
            (last - first) / self.lengths[axis]
        })
    }

    /// Adds `factor` times the ramp to this rank's `values`, which are in row order.
    pub(crate) fn add_ramp<V: Value>(&self, factor: f64, values: &mut [V]) {
        if !self.has_ramp() {
            return;
        }
        for (value, position) in values.iter_mut().zip(self.positions()) {
            add_real(value, factor * self.ramp_at(position));
        }
    }

    pub(super) fn ramp_at(&self, position: [f64; D]) -> f64 {
        let (slopes, start) = (self.ramp_slopes(), self.boundaries[0].ramp()[0]);
        (0..D).fold(start, |sum, axis| sum + slopes[axis] * (position[axis] - self.origin[axis]))
    }

    /// Refuses `what` on a grid with a ramp.
    pub(crate) fn require_no_ramp(&self, what: &'static str) -> Result<()> {
        let remedy = "take a field without the jump or the wall values, on `grid.homogeneous()`";
        if self.has_ramp() { Err(Error::Unsupported { what, remedy }) } else { Ok(()) }
    }
}

/// Adds a real number to each real part of `value`.
pub(crate) fn add_real<V: Value>(value: &mut V, number: f64) {
    let parts: &mut [V::Real] = bytemuck::cast_slice_mut(std::slice::from_mut(value));
    for (_, part) in parts.iter_mut().enumerate().filter(|(index, _)| V::is_real_part(*index)) {
        *part = Real::of(part.widen() + number);
    }
}

//! The equation as users state it, and its discrete form.

mod collocation;
mod dealiasing;
mod diagnostics;
mod discrete;
mod slopes;

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use ndarray::{ArrayD, ArrayRef, Dimension};

pub use dealiasing::Dealiasing;
pub use diagnostics::Energy;

pub(crate) use collocation::Collocation;
pub(crate) use discrete::Discrete;
pub(crate) use slopes::Slopes;

use crate::fourier::Layout;
use crate::grid::{Grid, squared_norm};
use crate::nonlinearity::{Kernel, Nonlinearity, kernel};
use crate::value::Value;

type Dispersion<const D: usize> = dyn Fn([f64; D]) -> f64 + Send + Sync;

/// The equation u_tt − Δu + m²u = f(u) on a grid, for fields with values `V`.
///
/// Its settings are checked when a [`Solver`](crate::Solver) is built from it.
///
/// ```
/// use roughwave::prelude::*;
///
/// // u_tt + Δ²u + u = −u³, without aliasing.
/// let grid = Grid::new([64, 64], [10.0, 10.0])?;
/// let beam: KleinGordon<f64, 2> = KleinGordon::new(grid, Cubic::new(-1.0))
///     .with_mass(1.0)
///     .with_dispersion(|[kx, ky]| (kx * kx + ky * ky).powi(2))
///     .with_dealiasing(Dealiasing::Padding(2.0));
/// # Ok::<(), roughwave::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct KleinGordon<V: Value, const D: usize> {
    grid: Grid<D>,
    kernel: Arc<dyn Kernel<V::Real>>,
    mass: f64,
    dispersion: Option<Arc<Dispersion<D>>>,
    dealiasing: Dealiasing,
    coefficient: Option<Arc<ArrayD<f64>>>,
    value: PhantomData<V>,
}

impl<V: Value, const D: usize> KleinGordon<V, D> {
    /// u_tt − Δu = f(u), without mass or dealiasing.
    pub fn new(grid: Grid<D>, f: impl Nonlinearity<V>) -> Self {
        Self {
            grid,
            kernel: kernel(f),
            mass: 0.0,
            dispersion: None,
            dealiasing: Dealiasing::None,
            coefficient: None,
            value: PhantomData,
        }
    }

    /// Sets m.
    pub fn with_mass(self, mass: f64) -> Self {
        Self { mass, ..self }
    }

    /// Replaces |k|², the symbol of −Δ, by a law that is finite and even in k. m² is added to it.
    pub fn with_dispersion(self, law: impl Fn([f64; D]) -> f64 + Send + Sync + 'static) -> Self {
        Self { dispersion: Some(Arc::new(law)), ..self }
    }

    /// Sets how f is kept from aliasing.
    pub fn with_dealiasing(self, dealiasing: Dealiasing) -> Self {
        Self { dealiasing, ..self }
    }

    /// Gives an array of the grid's shape, which f reads through
    /// [`Site::coefficient`](crate::nonlinearity::Site::coefficient).
    ///
    /// With [`Dealiasing::Padding`], f reads its trigonometric interpolant. That pairing is refused
    /// on several MPI ranks.
    pub fn with_coefficient(self, values: &ArrayRef<f64, impl Dimension>) -> Self {
        Self { coefficient: Some(Arc::new(values.to_owned().into_dyn())), ..self }
    }

    /// The grid on which it is posed.
    pub fn grid(&self) -> &Grid<D> {
        &self.grid
    }

    /// How a solver of this equation keeps its spectra.
    pub(crate) fn layout(&self) -> Layout {
        match self.dealiasing {
            Dealiasing::Padding(_) => self.grid.layout().in_lines(),
            _ => self.grid.layout(),
        }
    }

    /// ω² − m² at the wavenumber `k`.
    fn symbol(&self, k: [f64; D]) -> f64 {
        self.dispersion.as_ref().map_or_else(|| squared_norm(k), |law| law(k))
    }
}

impl<V: Value, const D: usize> fmt::Debug for KleinGordon<V, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("KleinGordon")
            .field("grid", &self.grid)
            .field("mass", &self.mass)
            .field("dealiasing", &self.dealiasing)
            .finish_non_exhaustive()
    }
}

//! The equation as users state it, and its discrete form.

mod background;
mod boundary_checks;
mod collocation;
mod dealiasing;
mod diagnostics;
mod discrete;
#[cfg(any(feature = "checkpoint", feature = "zarr"))]
mod identity;
mod samples;
#[cfg(feature = "checkpoint")]
mod signature;
mod slopes;
mod statistics;

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use ndarray::{ArrayD, ArrayRef, Dimension};

pub use dealiasing::Dealiasing;
pub use diagnostics::Energy;
pub use statistics::Statistics;

pub(crate) use background::Anchor;
pub(crate) use collocation::Collocation;
pub(crate) use discrete::Discrete;
#[cfg(feature = "checkpoint")]
pub(crate) use signature::{Fingerprint, Setting};
pub(crate) use slopes::Slopes;

use crate::fourier::Layout;
use crate::grid::Grid;
use crate::nonlinearity::{Kernel, Nonlinearity, kernel};
use crate::value::Value;

/// It takes the index of an entry of the value, and k.
type Dispersion<const D: usize> = dyn Fn(usize, [f64; D]) -> f64 + Send + Sync;

/// The equation u_tt + γu_t − Δu + m²u = f(u) on a grid, for fields with values `V`.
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
    /// One for all entries of the value, or one for each.
    pub(crate) masses: Vec<f64>,
    dispersion: Option<Arc<Dispersion<D>>>,
    /// The entries that the dispersion law tells apart: 1, or all.
    laws: usize,
    pub(crate) damping: f64,
    pub(crate) sponge: Option<Arc<ArrayD<f64>>>,
    pub(crate) parameters: Vec<f64>,
    pub(crate) dealiasing: Dealiasing,
    coefficient: Option<Arc<ArrayD<f64>>>,
    value: PhantomData<V>,
}

impl<V: Value, const D: usize> KleinGordon<V, D> {
    /// u_tt − Δu = f(u), without mass or dealiasing.
    pub fn new(grid: Grid<D>, f: impl Nonlinearity<V>) -> Self {
        Self {
            grid,
            kernel: kernel(f),
            masses: vec![0.0],
            laws: 1,
            damping: 0.0,
            sponge: None,
            parameters: Vec::new(),
            dispersion: None,
            dealiasing: Dealiasing::None,
            coefficient: None,
            value: PhantomData,
        }
    }

    /// Sets m.
    pub fn with_mass(self, mass: f64) -> Self {
        Self { masses: vec![mass], ..self }
    }

    /// Replaces |k|², the symbol of −Δ, by a law that is finite and even in k. m² is added to it.
    pub fn with_dispersion(self, law: impl Fn([f64; D]) -> f64 + Send + Sync + 'static) -> Self {
        Self { dispersion: Some(Arc::new(move |_, k| law(k))), laws: 1, ..self }
    }

    /// Adds γu_t to the left side, for a constant γ ≥ 0.
    ///
    /// It is solved exactly, takes no FFT, and leaves every scheme its order. A solver needs γ|τ| ≤ 2.
    pub fn with_damping(self, damping: f64) -> Self {
        Self { damping, ..self }
    }

    /// Adds γ(x)u_t to the left side, for an array γ ≥ 0 such as [`Grid::absorbing_layer`].
    ///
    /// It is stable for any strength. It adds two FFTs to a step of `WarpedGauss`, and limits the order
    /// to 2. It needs τ > 0, and an explicit one-step scheme other than `Verlet`.
    pub fn with_sponge(self, strength: &ArrayRef<f64, impl Dimension>) -> Self {
        Self { sponge: Some(Arc::new(strength.to_owned().into_dyn())), ..self }
    }

    /// Gives up to 8 numbers that f reads through [`Site::parameter`](crate::nonlinearity::Site::parameter),
    /// and that [`Solver::set_parameters`](crate::Solver::set_parameters) can change during a run.
    pub fn with_parameters(self, values: &[f64]) -> Self {
        Self { parameters: values.into(), ..self }
    }

    /// The parameters that f reads.
    pub fn parameters(&self) -> &[f64] {
        &self.parameters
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

    /// ω² − m² of a real `component` at the wavenumber `k`.
    #[cfg(feature = "checkpoint")]
    fn symbol(&self, component: usize, k: [f64; D]) -> f64 {
        let entry = component * self.laws / V::COMPONENTS;
        self.dispersion.as_ref().map_or_else(|| crate::grid::squared_norm(k), |law| law(entry, k))
    }

    /// m for a real `component`.
    fn mass(&self, component: usize) -> f64 {
        self.masses[component * self.masses.len() / V::COMPONENTS]
    }
}

impl<V: Value, const M: usize, const D: usize> KleinGordon<[V; M], D> {
    /// Gives each of the coupled fields its own mass.
    pub fn with_masses(self, masses: [f64; M]) -> Self {
        let count = if masses.iter().all(|mass| *mass == masses[0]) { 1 } else { M };
        Self { masses: masses[..count].into(), ..self }
    }

    /// Gives each of the coupled fields its own [dispersion law](Self::with_dispersion). `law` takes
    /// the field's index and k.
    ///
    /// With different speeds, the low-regularity integrators lose their lead on rough data.
    pub fn with_dispersions(
        self,
        law: impl Fn(usize, [f64; D]) -> f64 + Send + Sync + 'static,
    ) -> Self {
        Self { dispersion: Some(Arc::new(law)), laws: M, ..self }
    }
}

impl<V: Value, const D: usize> fmt::Debug for KleinGordon<V, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("KleinGordon")
            .field("grid", &self.grid)
            .field("masses", &self.masses)
            .field("damping", &self.damping)
            .field("parameters", &self.parameters)
            .field("dealiasing", &self.dealiasing)
            .finish_non_exhaustive()
    }
}

//! The equation, with its dimension and its value type in its type.

use std::sync::Arc;

use ndarray::{ArrayRef, Dimension};

use super::{Dealiasing, Equation};
use crate::grid::{Grid, Side};
use crate::nonlinearity::{Nonlinearity, Text};
use crate::value::{Value, ValueType};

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
#[derive(Clone, Debug)]
#[must_use]
pub struct KleinGordon<V: Value, const D: usize> {
    grid: Grid<D>,
    pub(crate) core: Equation<V::Real>,
}

impl<V: Value, const D: usize> KleinGordon<V, D> {
    /// u_tt − Δu = f(u), without mass or dealiasing.
    pub fn new(grid: Grid<D>, f: impl Nonlinearity<V>) -> Self {
        Self { grid, core: Equation::new(grid.0, f) }
    }

    /// The same for a force or a potential that is given as text, with its parameters.
    ///
    /// # Errors
    /// [`Error::InvalidText`](crate::Error::InvalidText), which points at the mistake.
    pub fn from_text(grid: Grid<D>, text: &Text) -> crate::Result<Self> {
        Ok(Self { grid, core: Equation::from_text(grid.0, ValueType::of::<V>(), text)? })
    }

    /// Sets m.
    pub fn with_mass(self, mass: f64) -> Self {
        Self { core: self.core.with_masses(&[mass]), ..self }
    }

    /// Replaces |k|², the symbol of −Δ, by a law that is finite and even in k. m² is added to it.
    pub fn with_dispersion(self, law: impl Fn([f64; D]) -> f64 + Send + Sync + 'static) -> Self {
        self.with_laws(1, move |_, k| law(k))
    }

    /// Adds γu_t to the left side, for a constant γ ≥ 0.
    ///
    /// It is solved exactly, takes no FFT, and leaves every scheme its order. A solver needs γ|τ| ≤ 2.
    pub fn with_damping(self, damping: f64) -> Self {
        Self { core: self.core.with_damping(damping), ..self }
    }

    /// Adds γ(x)u_t to the left side, for an array γ ≥ 0 such as [`Grid::absorbing_layer`].
    ///
    /// It is stable for any strength. It adds two FFTs to a step of `WarpedGauss` and four to others, and limits
    /// the order to 2. It needs τ > 0, and an explicit one-step scheme other than `Verlet`.
    pub fn with_sponge(self, strength: &ArrayRef<f64, impl Dimension>) -> Self {
        Self { core: self.core.with_sponge(strength), ..self }
    }

    /// Adds √(2γT) ξ to the right side, with ξ white in space and time, and γ from [`with_damping`](Self::with_damping).
    ///
    /// At equilibrium ⟨v²⟩ is T over the volume of a cell, in each real component. A `seed` gives the same path
    /// for any threads and ranks, and across a checkpoint. It needs an explicit one-step scheme, τ > 0, and output
    /// times that are whole steps. The [guide](crate::guides::equations) has more.
    pub fn with_bath(self, temperature: f64, seed: u64) -> Self {
        Self { core: self.core.with_bath(temperature, seed), ..self }
    }

    /// As [`with_bath`](Self::with_bath), where the mode k has the temperature times `power`(k).
    pub fn with_coloured_bath(
        self,
        temperature: f64,
        seed: u64,
        power: impl Fn([f64; D]) -> f64 + Send + Sync + 'static,
    ) -> Self {
        let mut core = self.core.with_bath(temperature, seed);
        if let Some(bath) = &mut core.bath {
            bath.power = Some(Arc::new(move |k| power(Grid::own_axes(k))));
        }
        Self { core, ..self }
    }

    /// Gives up to 8 numbers that f reads through [`Site::parameter`](crate::nonlinearity::Site::parameter),
    /// and that [`Solver::set_parameters`](crate::Solver::set_parameters) can change during a run.
    pub fn with_parameters(self, values: &[f64]) -> Self {
        Self { core: Equation { parameters: values.into(), ..self.core }, ..self }
    }

    /// The parameters that f reads.
    pub fn parameters(&self) -> &[f64] {
        &self.core.parameters
    }

    /// Sets how f is kept from aliasing.
    pub fn with_dealiasing(self, dealiasing: Dealiasing) -> Self {
        Self { core: self.core.with_dealiasing(dealiasing), ..self }
    }

    /// Gives an array of the grid's shape, which f reads through
    /// [`Site::coefficient`](crate::nonlinearity::Site::coefficient).
    ///
    /// With [`Dealiasing::Padding`], f reads its trigonometric interpolant, which is kept from rippling
    /// beside a jump. That pairing is refused on several MPI ranks.
    pub fn with_coefficient(self, values: &ArrayRef<f64, impl Dimension>) -> Self {
        let coefficient = Some(Arc::new(values.to_owned().into_dyn()));
        Self { core: Equation { coefficient, ..self.core }, ..self }
    }

    /// The grid on which it is posed.
    pub fn grid(&self) -> &Grid<D> {
        &self.grid
    }

    fn with_laws(
        self,
        laws: usize,
        law: impl Fn(usize, [f64; D]) -> f64 + Send + Sync + 'static,
    ) -> Self {
        let law = Arc::new(move |entry, k| law(entry, Grid::own_axes(k)));
        Self { core: Equation { dispersion: Some(law), laws, ..self.core }, ..self }
    }
}

impl<V: Value> KleinGordon<V, 1> {
    /// Adds `drive`(t) to the value or the slope that the grid's wall has at this `side`.
    ///
    /// It needs a one-step scheme, which keeps its order. The drive is read within a step of the run's time.
    /// The [guide](crate::guides::boundaries) has an example.
    pub fn with_drive(
        self,
        side: Side,
        drive: impl Fn(f64) -> f64 + Send + Sync + 'static,
    ) -> Self {
        Self { core: self.core.with_drive(side, drive), ..self }
    }
}

impl<V: Value, const M: usize, const D: usize> KleinGordon<[V; M], D> {
    /// Gives each of the coupled fields its own mass.
    pub fn with_masses(self, masses: [f64; M]) -> Self {
        Self { core: self.core.with_masses(&masses), ..self }
    }

    /// Gives each of the coupled fields its own [dispersion law](Self::with_dispersion). `law` takes
    /// the field's index and k.
    ///
    /// With different speeds, the low-regularity integrators lose their lead on rough data.
    pub fn with_dispersions(
        self,
        law: impl Fn(usize, [f64; D]) -> f64 + Send + Sync + 'static,
    ) -> Self {
        self.with_laws(M, law)
    }
}

impl<V: Value, const D: usize> From<KleinGordon<V, D>> for Equation<V::Real> {
    fn from(typed: KleinGordon<V, D>) -> Self {
        typed.core
    }
}

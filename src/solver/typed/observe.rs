//! Reading a solver's state. Nothing here changes a later result.

use ndarray::{Array, Dim, Dimension};
use num_complex::Complex;

use super::Solver;
use crate::equation::{Energy, Statistics};
use crate::error::Result;
use crate::value::{Real, Value, from_components};

impl<V: Value, const D: usize> Solver<V, D> {
    /// The field u at [`time`](Self::time). It is always finite. Each call is an inverse FFT.
    ///
    /// # Panics
    /// If the memory for the array runs out.
    pub fn u(&self) -> Array<V, Dim<[usize; D]>>
    where
        Dim<[usize; D]>: Dimension,
    {
        self.field(self.run.u())
    }

    /// The rate v = u_t, as [`u`](Self::u).
    pub fn v(&self) -> Array<V, Dim<[usize; D]>>
    where
        Dim<[usize; D]>: Dimension,
    {
        self.field(self.run.v())
    }

    /// The energy ∫ |v|²/2 + |∇u|²/2 + m²|u|²/2 + V(u).
    ///
    /// # Errors
    /// [`Error::MissingTerm`](crate::Error::MissingTerm) if the nonlinearity has no potential, and
    /// [`Error::NonFiniteResult`](crate::Error::NonFiniteResult) if the sum is not finite.
    pub fn energy(&self) -> Result<f64> {
        Ok(self.energy_parts()?.total())
    }

    /// The energy, split into its kinetic, gradient and potential parts.
    ///
    /// # Errors
    /// As [`energy`](Self::energy).
    pub fn energy_parts(&self) -> Result<Energy> {
        self.run.energy_parts()
    }

    /// The energy at each point, |v|²/2 + |∇u|²/2 + m²|u|²/2 + V(u). It takes an FFT for each term.
    ///
    /// With a dispersion law Λ, the second term is u·Λu/2.
    ///
    /// # Errors
    /// As [`energy`](Self::energy).
    pub fn energy_density(&self) -> Result<Array<f64, Dim<[usize; D]>>>
    where
        Dim<[usize; D]>: Dimension,
    {
        Ok(self.equation.grid().field_from(self.run.energy_density()?))
    }

    /// The means, variances and energies of each real component. A complex field has two.
    ///
    /// It takes no FFT, unless there are Dirichlet walls, wall values or a jump.
    ///
    /// # Errors
    /// [`Error::NonFiniteResult`](crate::Error::NonFiniteResult) if a sum overflows.
    pub fn statistics(&self) -> Result<Vec<Statistics>> {
        self.run.statistics()
    }

    /// u and v at any `position` in the box, by the series that the solver holds.
    ///
    /// It costs a fraction of [`u`](Self::u), once a first call has listed the modes. A periodic axis
    /// takes any coordinate.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`](crate::Error::InvalidParameter) if a coordinate is not finite, or
    /// lies beyond a wall.
    pub fn at(&self, position: [f64; D]) -> Result<(V, V)> {
        Ok(self.run.at(&position)?.map(|value| from_components(|index| value[index])).into())
    }

    /// The momentum −∫ v·∇u.
    ///
    /// # Errors
    /// [`Error::NonFiniteResult`](crate::Error::NonFiniteResult) if it overflows.
    pub fn momentum(&self) -> Result<[f64; D]> {
        self.run.momentum().map(|momentum| std::array::from_fn(|axis| momentum[axis]))
    }

    /// The share of the waves' energy that lies in the shortest ones: is the grid fine enough?
    ///
    /// The shortest are those in the top third of the wavenumbers that f drives, along any axis.
    /// The energy is that of the linear equation. A resolved smooth field has a share below 1e-12,
    /// and its square root is roughly the grid's relative error. Above 0.01 the field is hardly
    /// resolved, or jumps at the edge of a periodic box. It takes no FFT.
    pub fn short_wave_share(&self) -> f64 {
        self.run.short_wave_share()
    }

    fn field(&self, values: Result<Vec<V::Real>>) -> Array<V, Dim<[usize; D]>>
    where
        Dim<[usize; D]>: Dimension,
    {
        // Every stored coefficient was checked to be small enough to sum.
        self.equation.grid().field_from(values.unwrap_or_else(|error| panic!("{error}")))
    }
}

impl<R: Real, const D: usize> Solver<Complex<R>, D> {
    /// The charge Im ∫ ū v, which an f of the form g(|u|)u conserves.
    ///
    /// # Errors
    /// [`Error::NonFiniteResult`](crate::Error::NonFiniteResult) if it overflows.
    pub fn charge(&self) -> Result<f64> {
        self.run.charge()
    }
}

//! Reading a solver's state. Nothing here changes a later result.

use ndarray::{Array, Dim, Dimension};
use num_complex::Complex;

use super::{Shown, Solver};
use crate::equation::Energy;
use crate::error::Result;
use crate::formula::Level;
use crate::fourier::Spectrum;
use crate::value::{Real, Value};

impl<V: Value, const D: usize> Solver<V, D> {
    /// The field u at [`time`](Self::time). It is always finite. Each call is an inverse FFT.
    ///
    /// # Panics
    /// If the memory for the array runs out.
    pub fn u(&self) -> Array<V, Dim<[usize; D]>>
    where
        Dim<[usize; D]>: Dimension,
    {
        self.field(self.spectra()[0])
    }

    /// The rate v = u_t, as [`u`](Self::u).
    pub fn v(&self) -> Array<V, Dim<[usize; D]>>
    where
        Dim<[usize; D]>: Dimension,
    {
        self.field(self.spectra()[1])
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
        self.discrete.energy(self.spectra(), self.time())
    }

    /// The momentum −∫ v·∇u.
    ///
    /// # Errors
    /// [`Error::NonFiniteResult`](crate::Error::NonFiniteResult) if it overflows.
    pub fn momentum(&self) -> Result<[f64; D]> {
        self.discrete.momentum(self.spectra())
    }

    /// The share of the waves' energy that lies in the shortest ones: is the grid fine enough?
    ///
    /// The shortest are those in the top third of the wavenumbers that f drives, along any axis.
    /// The energy is that of the linear equation. A resolved smooth field has a share below 1e-12,
    /// and its square root is roughly the grid's relative error. Above 0.01 the field is hardly
    /// resolved, or jumps at the edge of a periodic box. It takes no FFT.
    pub fn short_wave_share(&self) -> f64 {
        self.discrete.short_wave_share(self.spectra())
    }

    pub(crate) fn spectra(&self) -> [Spectrum<'_, V::Real>; 2] {
        let level = if matches!(self.shown, Shown::Side(_)) { Level::Spare } else { Level::Now };
        self.engine.state(self.binding.place(level))
    }

    fn field(&self, spectrum: Spectrum<'_, V::Real>) -> Array<V, Dim<[usize; D]>>
    where
        Dim<[usize; D]>: Dimension,
    {
        // Every stored coefficient was checked to be small enough to sum.
        self.discrete.spectra.synthesise(spectrum).unwrap_or_else(|error| panic!("{error}"))
    }
}

impl<R: Real, const D: usize> Solver<Complex<R>, D> {
    /// The charge Im ∫ ū v, which an f of the form g(|u|)u conserves.
    ///
    /// # Errors
    /// [`Error::NonFiniteResult`](crate::Error::NonFiniteResult) if it overflows.
    pub fn charge(&self) -> Result<f64> {
        self.discrete.charge(self.spectra())
    }
}

//! Reading a run's state. Nothing here changes a later result.

use ndarray::Array2;

use super::{Run, Shown};
use crate::equation::{Energy, Statistics};
use crate::error::{Result, unsupported};
use crate::formula::Level;
use crate::fourier::Spectrum;
use crate::grid::Spectra;
use crate::value::{Real, ValueType};

impl<R: Real> Run<R> {
    /// As [`Solver::u`](crate::Solver::u).
    #[inline(never)]
    pub fn u(&self) -> Result<Vec<R>> {
        self.discrete.spectra[0].points(self.state()[0])
    }

    /// As [`Solver::v`](crate::Solver::v).
    #[inline(never)]
    pub fn v(&self) -> Result<Vec<R>> {
        self.discrete.spectra[1].points(self.state()[1])
    }

    /// As [`Solver::energy_parts`](crate::Solver::energy_parts).
    #[inline(never)]
    pub fn energy_parts(&self) -> Result<Energy> {
        self.discrete.energy(self.state(), self.time())
    }

    /// As [`Solver::energy_density`](crate::Solver::energy_density).
    #[inline(never)]
    pub fn energy_density(&self) -> Result<Vec<f64>> {
        self.discrete.energy_density(self.state(), self.time())
    }

    /// As [`Solver::statistics`](crate::Solver::statistics).
    #[inline(never)]
    pub fn statistics(&self) -> Result<Vec<Statistics>> {
        self.discrete.statistics(self.state())
    }

    /// As [`Solver::at`](crate::Solver::at).
    #[inline(never)]
    pub fn at(&self, position: &[f64]) -> Result<[Vec<R>; 2]> {
        Spectra::interpolate(
            [0, 1].map(|part| (&self.discrete.spectra[part], self.state()[part])),
            position,
        )
    }

    /// As [`Solver::momentum`](crate::Solver::momentum).
    #[inline(never)]
    pub fn momentum(&self) -> Result<Vec<f64>> {
        self.discrete.momentum(self.state())
    }

    /// As [`Solver::short_wave_share`](crate::Solver::short_wave_share).
    #[inline(never)]
    pub fn short_wave_share(&self) -> f64 {
        self.discrete.short_wave_share(self.state())
    }

    /// As [`Solver::charge`](crate::Solver::charge).
    #[inline(never)]
    pub fn charge(&self) -> Result<f64> {
        if self.equation().value != ValueType::COMPLEX {
            return Err(unsupported("the charge of this field", "it needs one complex field"));
        }
        self.discrete.charge(self.state())
    }

    pub(super) fn shown_level(&self) -> Level {
        if matches!(self.shown, Shown::Side(_)) { Level::Spare } else { Level::Now }
    }

    /// The state shown, without its background.
    pub(crate) fn state(&self) -> [Spectrum<'_, R>; 2] {
        self.engine.state(self.binding.place(self.shown_level()))
    }

    /// The same without its ramp alone, so that runs with other curves can be compared.
    pub(crate) fn whole_state(&self) -> [Array2<R>; 2] {
        [0, 1].map(|part| self.discrete.spectra[part].with_curve(self.state()[part]).into_owned())
    }
}

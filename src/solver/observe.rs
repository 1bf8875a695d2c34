//! Reading a run's state. Nothing here changes a later result.

use ndarray::Array2;

use super::{Run, Shown};
use crate::equation::{Discrete, Energy, Statistics};
use crate::error::{Result, unsupported};
use crate::formula::Level;
use crate::fourier::Spectrum;
use crate::grid::{Domain, Spectra};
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
        self.observe(|discrete, state| discrete.energy(state, self.time()))
    }

    /// As [`Solver::energy_density`](crate::Solver::energy_density).
    #[inline(never)]
    pub fn energy_density(&self) -> Result<Vec<f64>> {
        self.observe(|discrete, state| discrete.energy_density(state, self.time()))
    }

    /// As [`Solver::statistics`](crate::Solver::statistics).
    #[inline(never)]
    pub fn statistics(&self) -> Result<Vec<Statistics>> {
        self.observe(Discrete::statistics)
    }

    /// As [`Solver::at`](crate::Solver::at).
    #[inline(never)]
    pub fn at(&self, position: &[f64]) -> Result<[Vec<R>; 2]> {
        self.observe(|discrete, state| {
            Spectra::interpolate(
                [0, 1].map(|part| (&discrete.spectra[part], state[part])),
                position,
            )
        })
    }

    /// As [`Solver::momentum`](crate::Solver::momentum).
    #[inline(never)]
    pub fn momentum(&self) -> Result<Vec<f64>> {
        self.observe(Discrete::momentum)
    }

    /// As [`Solver::short_wave_share`](crate::Solver::short_wave_share).
    #[inline(never)]
    pub fn short_wave_share(&self) -> f64 {
        self.observe(|discrete, state| Ok(discrete.short_wave_share(state))).unwrap_or(f64::NAN)
    }

    /// As [`Solver::charge`](crate::Solver::charge).
    #[inline(never)]
    pub fn charge(&self) -> Result<f64> {
        if self.equation().value != ValueType::COMPLEX {
            return Err(unsupported("the charge of this field", "it needs one complex field"));
        }
        self.observe(Discrete::charge)
    }

    /// Lets `look` see the state shown, in an equation whose ends are fixed.
    fn observe<T>(
        &self,
        look: impl FnOnce(&Discrete<R>, [Spectrum<'_, R>; 2]) -> Result<T>,
    ) -> Result<T> {
        if !self.equation().is_driven() {
            return look(&self.discrete, self.state());
        }
        let (frozen, [u, v]) = self.discrete.frozen(self.state(), self.domains_shown()?)?;
        look(&frozen, [u.view(), v.view()])
    }

    /// The boxes whose ends are those of u and of v now, by the step that led here.
    pub(crate) fn domains_shown(&self) -> Result<[Domain; 2]> {
        let has_stepped =
            self.steps > 0 && self.moment.index != 0 && matches!(self.shown, Shown::Whole(_));
        self.equation()
            .domains_at(self.time(), self.moment.window(if has_stepped { -1.0 } else { 0.0 }))
    }

    pub(super) fn shown_level(&self) -> Level {
        if matches!(self.shown, Shown::Side(_)) { Level::Spare } else { Level::Now }
    }

    /// The state shown, without its background.
    pub(crate) fn state(&self) -> [Spectrum<'_, R>; 2] {
        self.engine.state(self.binding.place(self.shown_level()))
    }

    /// The same without its ramp alone, so that runs with other curves can be compared.
    pub(crate) fn whole_state(&self) -> Result<[Array2<R>; 2]> {
        self.observe(|discrete, state| {
            Ok([0, 1].map(|part| discrete.spectra[part].with_curve(state[part]).into_owned()))
        })
    }
}

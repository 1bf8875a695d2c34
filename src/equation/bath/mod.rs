//! A heat bath: after each step, the exact noise of the damped linear flow is added to each mode.

mod covariance;
mod noise;

use std::sync::Arc;

pub(crate) use noise::Noise;

use super::{Discrete, Equation, Setting};
use crate::error::{Result, require, unsupported};
use crate::schemes::Scheme;
use crate::value::Real;

/// It takes k.
pub(super) type Power = dyn Fn([f64; 3]) -> f64 + Send + Sync;

#[derive(Clone)]
pub(crate) struct Bath {
    pub(crate) temperature: f64,
    seed: u64,
    /// `None` for white noise.
    pub(super) power: Option<Arc<Power>>,
}

impl Bath {
    pub(crate) fn check_temperature<R: Real>(temperature: f64) -> Result<()> {
        require("the temperature", temperature, temperature >= 0.0, "finite and not negative")?;
        let is_moderate = temperature < R::max_value().sqrt().widen();
        require(
            "the temperature",
            temperature,
            is_moderate,
            "small enough to keep the fields finite",
        )
    }

    fn power_at(&self, k: [f64; 3]) -> f64 {
        self.power.as_ref().map_or(1.0, |power| 0.5 * (power(k) + power(k.map(|k| -k))))
    }
}

impl<R: Real> Equation<R> {
    /// As [`KleinGordon::with_bath`](crate::KleinGordon::with_bath).
    pub fn with_bath(self, temperature: f64, seed: u64) -> Self {
        Self { bath: Some(Bath { temperature, seed, power: None }), ..self }
    }

    /// Refuses a bath that cannot work with this `scheme` and `tau`.
    pub(crate) fn check_bath(&self, scheme: &Scheme, tau: f64) -> Result<()> {
        let Some(bath) = &self.bath else { return Ok(()) };
        Bath::check_temperature::<R>(bath.temperature)?;
        require("the damping", self.damping, self.damping > 0.0, "positive with a heat bath")?;
        require("τ", tau, tau > 0.0, "positive with a heat bath")?;
        scheme.require_explicit("a heat bath with a two-step or implicit scheme")
    }

    /// Refuses `what`, since it compares runs whose steps, and so whose noises, differ.
    pub(crate) fn require_no_bath(&self, what: &'static str) -> Result<()> {
        let remedy = "choose τ and a one-step scheme yourself, and compare averages over seeds";
        self.bath.as_ref().map_or(Ok(()), |_| Err(unsupported(what, remedy)))
    }
}

impl<R: Real> Discrete<R> {
    /// The temperature, the seed in parts that are compared exactly, and the power at these `wavenumbers`.
    pub(super) fn bath_setting(&self, wavenumbers: impl Iterator<Item = [f64; 3]>) -> Setting {
        let numbers = self.equation.bath.as_ref().map(|bath| {
            let seed = [0, 16, 32, 48].map(|shift| f64::from((bath.seed >> shift) as u16));
            [bath.temperature]
                .into_iter()
                .chain(seed)
                .chain(wavenumbers.map(|k| bath.power_at(k)))
                .collect()
        });
        Setting::new("bath", numbers.unwrap_or_default())
    }
}

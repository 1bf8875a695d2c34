//! The field b that is taken from u, so that the rest meets homogeneous boundaries.
//!
//! Every spectrum is that of u − b. [`Spectra`](super::Spectra) takes b away and puts it back, so
//! nothing else need know of it. An equation may [choose a better b](crate::equation) than the ramp.

use std::sync::Arc;

use ndarray::Array2;

use super::{Domain, End};
use crate::value::{Real, ValueType};

/// b, as its ramp and the spectrum of the rest.
#[derive(Clone)]
pub(crate) struct Background<R> {
    pub(crate) ramp: Ramp,
    pub(crate) curve: Option<Arc<Array2<R>>>,
}

/// The polynomial of least degree that has a grid's jumps, and its walls' values and slopes. For each
/// axis, these are the coefficients of 1, s and s², where s is the distance from the origin.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Ramp([[f64; 3]; 3]);

impl<R> From<Ramp> for Background<R> {
    fn from(ramp: Ramp) -> Self {
        Self { ramp, curve: None }
    }
}

impl Ramp {
    pub(crate) fn of(domain: &Domain) -> Self {
        Self(domain.axes.map(|axis| match axis.boundary.ends() {
            None => [0.0, axis.boundary.jump() / axis.length, 0.0],
            Some([End::Value(a), End::Value(b)]) => [a, (b - a) / axis.length, 0.0],
            Some([End::Value(a), End::Slope(b)]) => [a, b, 0.0],
            Some([End::Slope(a), End::Value(b)]) => [b - a * axis.length, a, 0.0],
            Some([End::Slope(a), End::Slope(b)]) => [0.0, a, (b - a) / (2.0 * axis.length)],
        }))
    }

    pub(crate) fn at(&self, domain: &Domain, position: [f64; 3]) -> f64 {
        let terms = self.0.iter().zip(&domain.axes).zip(position);
        terms
            .map(|(([a, b, c], axis), x)| a + (b + c * (x - axis.origin)) * (x - axis.origin))
            .sum()
    }

    pub(super) fn derivative(&self, orders: [u32; 3]) -> Self {
        let total: u64 = orders.map(u64::from).iter().sum();
        Self(std::array::from_fn(|axis| match (self.0[axis], orders[axis], total) {
            (own, 0, 0) => own,
            ([_, b, c], 1, 1) => [b, 2.0 * c, 0.0],
            ([.., c], 2, 2) => [2.0 * c, 0.0, 0.0],
            _ => [0.0; 3],
        }))
    }

    /// |∇ramp|², unless two different slopes have bent it.
    pub(crate) fn squared_slope(&self) -> f64 {
        super::squared_norm(self.0.map(|[_, slope, _]| slope))
    }

    /// Adds `factor` times the ramp to the real parts of a slab.
    pub(crate) fn add_to<R: Real>(
        &self,
        domain: &Domain,
        value: &ValueType,
        factor: f64,
        slab: &mut [R],
    ) {
        if *self == Self::default() {
            return;
        }
        for (point, position) in slab.chunks_mut(value.components()).zip(domain.positions()) {
            let height = factor * self.at(domain, position);
            point
                .iter_mut()
                .step_by(value.parts())
                .for_each(|part| *part = R::of(part.widen() + height));
        }
    }
}

//! The two value types of the command, and its forces.

use std::ops::{Add, Sub};

use roughwave::nonlinearity::{Nonlinearity, Site};
use roughwave::num_complex::{Complex64, ComplexFloat};
use roughwave::prelude::*;

use super::Failure;
use super::flags::ForceName;

pub(crate) trait Element:
    roughwave::Value<Real = f64>
    + ComplexFloat<Real = f64>
    + From<f64>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
{
    /// The equation for one of the forces that only a real field can have.
    fn real_equation<const D: usize>(
        grid: Grid<D>,
        f: impl Nonlinearity<f64>,
    ) -> Option<KleinGordon<Self, D>>;
}

impl Element for f64 {
    fn real_equation<const D: usize>(
        grid: Grid<D>,
        f: impl Nonlinearity<f64>,
    ) -> Option<KleinGordon<Self, D>> {
        Some(KleinGordon::new(grid, f))
    }
}

impl Element for Complex64 {
    fn real_equation<const D: usize>(
        _: Grid<D>,
        _: impl Nonlinearity<f64>,
    ) -> Option<KleinGordon<Self, D>> {
        None
    }
}

/// A force plus a constant.
struct Biased<N>(N, f64);

impl<V: Element, N: Nonlinearity<V>> Nonlinearity<V> for Biased<N> {
    #[inline(always)]
    fn force(&self, u: V, at: Site) -> V {
        self.0.force(u, at) + self.1
    }

    #[inline(always)]
    fn potential(&self, u: V, at: Site) -> Option<f64> {
        Some(self.0.potential(u, at)? - self.1 * u.re())
    }

    #[inline(always)]
    fn derivative(&self, u: V, a: V, at: Site) -> Option<V> {
        self.0.derivative(u, a, at)
    }

    #[inline(always)]
    fn second_derivative(&self, u: V, a: V, b: V, at: Site) -> Option<V> {
        self.0.second_derivative(u, a, b, at)
    }
}

pub(super) fn equation<V: Element, const D: usize>(
    grid: Grid<D>,
    name: ForceName,
    bias: f64,
) -> Result<KleinGordon<V, D>, Failure> {
    if !bias.is_finite() {
        return Err(format!("--bias is {bias}; it must be finite").into());
    }
    let equation = match name {
        ForceName::Sin => V::real_equation(grid, Biased(Sine, bias)),
        ForceName::SineGordon => V::real_equation(grid, Biased(SineGordon, bias)),
        ForceName::Phi4 => Some(KleinGordon::new(grid, Biased(Phi4, bias))),
        ForceName::Focusing => Some(KleinGordon::new(grid, Biased(Cubic::new(1.0), bias))),
        ForceName::Defocusing => Some(KleinGordon::new(grid, Biased(Cubic::new(-1.0), bias))),
        ForceName::Zero => Some(KleinGordon::new(grid, Biased(Free, bias))),
    };
    Ok(equation.ok_or("the data is complex, but this force is for real fields; use --f phi4, focusing, defocusing or zero")?)
}

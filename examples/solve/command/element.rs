//! The two value types of the command.

use ndarray_npy::WritableElement;
use roughwave::nonlinearity::Nonlinearity;
use roughwave::num_complex::Complex64;
use roughwave::prelude::*;

use super::Failure;
use super::flags::ForceName;

pub(crate) trait Element:
    roughwave::Value + bytemuck::Pod + WritableElement + From<f64>
{
    /// A real type is used only when all data is real.
    fn from_complex(value: Complex64) -> Self;

    /// The equation for one of the forces that only a real field can have.
    fn real_equation<const D: usize>(
        grid: Grid<D>,
        f: impl Nonlinearity<f64>,
    ) -> Option<KleinGordon<Self, D>>;
}

impl Element for f64 {
    fn from_complex(value: Complex64) -> Self {
        value.re
    }

    fn real_equation<const D: usize>(
        grid: Grid<D>,
        f: impl Nonlinearity<f64>,
    ) -> Option<KleinGordon<Self, D>> {
        Some(KleinGordon::new(grid, f))
    }
}

impl Element for Complex64 {
    fn from_complex(value: Complex64) -> Self {
        value
    }

    fn real_equation<const D: usize>(
        _: Grid<D>,
        _: impl Nonlinearity<f64>,
    ) -> Option<KleinGordon<Self, D>> {
        None
    }
}

pub(super) fn equation<V: Element, const D: usize>(
    grid: Grid<D>,
    name: ForceName,
) -> Result<KleinGordon<V, D>, Failure> {
    let equation = match name {
        ForceName::Sin => V::real_equation(grid, Sine),
        ForceName::SineGordon => V::real_equation(grid, SineGordon),
        ForceName::Phi4 => Some(KleinGordon::new(grid, Phi4)),
        ForceName::Focusing => Some(KleinGordon::new(grid, Cubic::new(1.0))),
        ForceName::Defocusing => Some(KleinGordon::new(grid, Cubic::new(-1.0))),
        ForceName::Zero => Some(KleinGordon::new(grid, Free)),
    };
    Ok(equation.ok_or("the data is complex, but this force is for real fields; use --f phi4, focusing, defocusing or zero")?)
}

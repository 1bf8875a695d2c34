//! Nonlinearities from f alone or V alone, differentiated with dual numbers.
//!
//! Write the function once, for any [`Number`], on the `M` real components of the field: 1 for a
//! real field, 2 for a complex one. It is evaluated in `f64` whatever the field's precision.
//!
//! ```
//! use roughwave::nonlinearity::Site;
//! use roughwave::nonlinearity::autodiff::{GenericPotential, Number, from_potential};
//! use roughwave::prelude::*;
//!
//! struct TwoFields;
//!
//! impl GenericPotential<2> for TwoFields {
//!     fn potential<T: Number>(&self, [p, q]: [T; 2], _: Site<T>) -> T {
//!         -p.cos() + p * p * q * q * 0.5
//!     }
//! }
//!
//! let grid = Grid::new([32], [6.0])?;
//! let (u0, v0) = (grid.sample(|_| [0.5, 0.2]), grid.sample(|_| [0.0, 0.0]));
//! let equation = KleinGordon::new(grid, from_potential(TwoFields));
//! Solver::new(equation, Lri3, 0.01, &u0, &v0)?.advance_to(1.0)?;
//! # Ok::<(), roughwave::Error>(())
//! ```

use std::array::from_fn;

use num_dual::{Dual, DualNum, HyperDual};

use super::{Nonlinearity, Provenance, Site};
use crate::value::{Real, Value, components, from_components};

/// `f64` or a dual number over it. It has arithmetic with itself and with an `f64` on the right,
/// `T::from(1.0)`, and the elementary functions of [`DualNum`].
pub trait Number: DualNum<Primitive = f64> + Copy {}

impl<T: DualNum<Primitive = f64> + Copy> Number for T {}

/// A force on `M` real components, for [`from_force`].
pub trait GenericForce<const M: usize>: Send + Sync + 'static {
    /// f(u).
    fn force<T: Number>(&self, u: [T; M], at: Site<T>) -> [T; M];

    /// Whether f reads [`Site::time`], which is NaN unless this is true.
    fn depends_on_time(&self) -> bool {
        false
    }
}

/// A potential on `M` real components, for [`from_potential`].
pub trait GenericPotential<const M: usize>: Send + Sync + 'static {
    /// V(u).
    fn potential<T: Number>(&self, u: [T; M], at: Site<T>) -> T;

    /// Whether V reads [`Site::time`], which is NaN unless this is true.
    fn depends_on_time(&self) -> bool {
        false
    }
}

/// `force` with all its derivatives, and no potential. `V` must have `M` real components.
pub fn from_force<V: Value, const M: usize>(force: impl GenericForce<M>) -> impl Nonlinearity<V> {
    const { assert!(V::COMPONENTS == M, "the force and the field differ in components") };
    Automatic { force, potential: |_, _, _| None }
}

/// `potential` with f = −∇V and all its derivatives. `V` must have `M` real components.
pub fn from_potential<V: Value, const M: usize>(
    potential: impl GenericPotential<M>,
) -> impl Nonlinearity<V> {
    const { assert!(V::COMPONENTS == M, "the potential and the field differ in components") };
    Automatic { force: Slope(potential), potential: |slope, u, at| Some(slope.0.potential(u, at)) }
}

struct Slope<P>(P);

impl<P: GenericPotential<M>, const M: usize> GenericForce<M> for Slope<P> {
    #[inline(always)]
    fn force<T: Number>(&self, u: [T; M], at: Site<T>) -> [T; M] {
        from_fn(|along| {
            let u = from_fn(|index| Dual::new(u[index], T::from(f64::from(index == along))));
            -self.0.potential(u, at.at_time(Dual::from_re(at.time))).eps
        })
    }

    fn depends_on_time(&self) -> bool {
        self.0.depends_on_time()
    }
}

struct Automatic<G, const M: usize> {
    force: G,
    potential: fn(&G, [f64; M], Site) -> Option<f64>,
}

/// A direction in (u, t).
type Tangent<V> = (V, f64);

#[inline(always)]
fn part<V: Value>(value: V, index: usize) -> f64 {
    components(&value)[index].widen()
}

impl<G: GenericForce<M>, const M: usize> Automatic<G, M> {
    #[inline(always)]
    fn first<V: Value>(&self, u: V, (a, dt): Tangent<V>, at: Site) -> Option<V> {
        let u = from_fn(|index| Dual::new(part(u, index), part(a, index)));
        let f = self.force.force(u, at.at_time(Dual::new(at.time, dt)));
        Some(from_components(|index| Real::of(f[index].eps)))
    }

    #[inline(always)]
    fn second<V: Value>(&self, u: V, a: Tangent<V>, b: Tangent<V>, at: Site) -> Option<V> {
        let u = from_fn(|i| HyperDual::new(part(u, i), part(a.0, i), part(b.0, i), 0.0));
        let f = self.force.force(u, at.at_time(HyperDual::new(at.time, a.1, b.1, 0.0)));
        Some(from_components(|index| Real::of(f[index].eps1eps2)))
    }
}

impl<V: Value, G: GenericForce<M>, const M: usize> Nonlinearity<V> for Automatic<G, M> {
    #[inline(always)]
    fn force(&self, u: V, at: Site) -> V {
        let f = self.force.force(from_fn(|index| part(u, index)), at);
        from_components(|index| Real::of(f[index]))
    }

    fn potential(&self, u: V, at: Site) -> Option<V::Real> {
        (self.potential)(&self.force, from_fn(|index| part(u, index)), at).map(Real::of)
    }

    #[inline(always)]
    fn derivative(&self, u: V, a: V, at: Site) -> Option<V> {
        self.first(u, (a, 0.0), at)
    }

    #[inline(always)]
    fn second_derivative(&self, u: V, a: V, b: V, at: Site) -> Option<V> {
        self.second(u, (a, 0.0), (b, 0.0), at)
    }

    fn depends_on_time(&self) -> bool {
        self.force.depends_on_time()
    }

    fn provenance(&self) -> Provenance {
        Provenance::DualNumbers
    }

    fn time_derivative(&self, u: V, at: Site) -> Option<V> {
        self.first(u, (V::zeroed(), 1.0), at)
    }

    fn mixed_derivative(&self, u: V, a: V, at: Site) -> Option<V> {
        self.second(u, (a, 0.0), (V::zeroed(), 1.0), at)
    }

    fn second_time_derivative(&self, u: V, at: Site) -> Option<V> {
        self.second(u, (V::zeroed(), 1.0), (V::zeroed(), 1.0), at)
    }
}

//! The force f in u_tt − Δu + m²u = f(u): built-ins, closures, and the trait behind them.
//!
//! The [guide](crate::guides::nonlinearities) walks through all the ways to give one.

#[cfg(feature = "autodiff")]
pub mod autodiff;
mod builtin;
mod check;
mod closures;
mod kernel;
mod loops;
mod piece;
mod pointers;
mod site;
mod symbolic;
mod term;
#[cfg(test)]
mod tests;
mod text;

use std::marker::PhantomData;
use std::sync::Arc;

pub use crate::elementary::{cos, cosh, exp, ln, sin, sinh, tanh};
pub use builtin::{Cubic, Free, Phi4, Polynomial, Sine, SineGordon};
pub use closures::Force;
pub use pointers::AnyForce;
pub use site::Site;
pub use text::Text;
pub(crate) use text::without_spaces;

pub(crate) use builtin::Builtin;
pub(crate) use check::Check;
pub(crate) use kernel::{Erased, Kernel, Nature};
pub(crate) use piece::{Lattice, Piece};
pub(crate) use site::{Parameters, Unset};
pub(crate) use term::{Provenance, Provided, Term};

use crate::value::Value;

/// A force f(u, x, t), point by point, with whichever of its relatives are known.
///
/// Only [`force`](Self::force) is required. Each other method returns `None` by default, and a
/// scheme that needs it is then refused when the solver is built. A method must return `Some`
/// everywhere or nowhere. All must be pure: what changes during a run belongs in
/// [parameters](crate::KleinGordon::with_parameters).
///
/// Derivatives are real-linear: for |u|²u, f′(u)a = 2|u|²a + u²ā.
///
/// ```
/// use roughwave::nonlinearity::{Nonlinearity, Site};
///
/// struct Quintic(f64);
///
/// impl Nonlinearity<f64> for Quintic {
///     #[inline]
///     fn force(&self, u: f64, _: Site) -> f64 {
///         -self.0 * u.powi(5)
///     }
///     #[inline]
///     fn derivative(&self, u: f64, a: f64, _: Site) -> Option<f64> {
///         Some(-5.0 * self.0 * u.powi(4) * a)
///     }
/// }
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a nonlinearity for fields of `{V}`",
    note = "wrap a closure as `Force::new(|u| ...)`",
    note = "`Sine`, `SineGordon` and `Polynomial` are for real fields alone"
)]
#[allow(unused_variables, reason = "the names document the defaults' arguments")]
pub trait Nonlinearity<V: Value>: Send + Sync + 'static {
    /// f(u).
    fn force(&self, u: V, at: Site) -> V;

    /// V(u), with f = −∇V. Only the energy needs it.
    fn potential(&self, u: V, at: Site) -> Option<V::Real> {
        None
    }

    /// f′(u)a, the derivative in the direction `a`. LRI2 and LRI3 need it.
    fn derivative(&self, u: V, a: V, at: Site) -> Option<V> {
        None
    }

    /// f″(u)(a, b). LRI3 needs it.
    fn second_derivative(&self, u: V, a: V, b: V, at: Site) -> Option<V> {
        None
    }

    /// Whether f reads [`Site::time`], which is NaN unless this is true.
    fn depends_on_time(&self) -> bool {
        false
    }

    /// ∂f/∂t at fixed u. LRI2 and LRI3 need it if f depends on time.
    fn time_derivative(&self, u: V, at: Site) -> Option<V> {
        None
    }

    /// ∂/∂t of f′(u)a. LRI3 needs it if f depends on time.
    fn mixed_derivative(&self, u: V, a: V, at: Site) -> Option<V> {
        None
    }

    /// ∂²f/∂t² at fixed u. LRI3 needs it if f depends on time.
    fn second_time_derivative(&self, u: V, at: Site) -> Option<V> {
        None
    }

    #[doc(hidden)]
    fn provenance(&self) -> Provenance {
        Provenance::Written
    }

    /// The built-in forces have loops that the library has compiled.
    #[doc(hidden)]
    fn into_loops(self) -> Erased<V::Real>
    where
        Self: Sized,
    {
        Erased(Arc::new(loops::Loops {
            nonlinearity: self,
            level: fearless_simd::Level::new(),
            value: PhantomData,
        }))
    }
}

//! A nonlinearity behind a pointer, to be shared or chosen at run time.

use std::sync::Arc;

use super::{Erased, Kernel, Nonlinearity, Provenance, Site};
use crate::value::Value;

/// Any nonlinearity under one type, so that it can be chosen at run time. It is as fast as before.
///
/// ```
/// use roughwave::nonlinearity::AnyForce;
/// use roughwave::prelude::*;
///
/// let is_linear = true;
/// let f = if is_linear { AnyForce::new(Force::new(|u: f64| -u)) } else { AnyForce::new(SineGordon) };
/// let equation = KleinGordon::new(Grid::new([16], [1.0])?, f.clone());
/// # Ok::<(), roughwave::Error>(())
/// ```
#[derive(Clone)]
pub struct AnyForce<V: Value> {
    pointwise: Arc<dyn Nonlinearity<V>>,
    /// The loops that were compiled while the type was known.
    kernel: Arc<dyn Kernel<V::Real>>,
}

impl<V: Value> AnyForce<V> {
    /// Wraps `f`.
    pub fn new(f: impl Nonlinearity<V>) -> Self {
        let shared = Arc::new(f);
        Self { pointwise: shared.clone(), kernel: shared.into_loops().0 }
    }
}

impl<V: Value> std::fmt::Debug for AnyForce<V> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("AnyForce").finish_non_exhaustive()
    }
}

/// Implements every method by that of `$inner`.
macro_rules! forward {
    (|$this:ident| $inner:expr) => {
        forward! { |$this| $inner;
            force(u: V, at: Site) -> V;
            potential(u: V, at: Site) -> Option<V::Real>;
            derivative(u: V, a: V, at: Site) -> Option<V>;
            second_derivative(u: V, a: V, b: V, at: Site) -> Option<V>;
            depends_on_time() -> bool;
            provenance() -> Provenance;
            time_derivative(u: V, at: Site) -> Option<V>;
            mixed_derivative(u: V, a: V, at: Site) -> Option<V>;
            second_time_derivative(u: V, at: Site) -> Option<V>;
        }
    };
    (|$this:ident| $inner:expr; $($method:ident($($argument:ident: $kind:ty),*) -> $result:ty;)*) => {$(
        #[inline(always)]
        fn $method(&$this, $($argument: $kind),*) -> $result {
            $inner.$method($($argument),*)
        }
    )*};
}

impl<V: Value, N: Nonlinearity<V> + ?Sized> Nonlinearity<V> for Box<N> {
    forward!(|self| **self);
}

impl<V: Value, N: Nonlinearity<V> + ?Sized> Nonlinearity<V> for Arc<N> {
    forward!(|self| **self);
}

impl<V: Value> Nonlinearity<V> for AnyForce<V> {
    forward!(|self| self.pointwise);

    fn into_loops(self) -> Erased<V::Real> {
        Erased(self.kernel)
    }
}

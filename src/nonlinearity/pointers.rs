//! A nonlinearity behind a pointer, to be shared or chosen at run time.

use std::sync::Arc;

use super::{Nonlinearity, Site};
use crate::value::Value;

macro_rules! forward {
    ($($method:ident($($argument:ident: $kind:ty),*) -> $result:ty;)*) => {$(
        #[inline(always)]
        fn $method(&self, $($argument: $kind),*) -> $result {
            (**self).$method($($argument),*)
        }
    )*};
}

macro_rules! through_pointer {
    ($($pointer:ident),*) => {$(
        impl<V: Value, N: Nonlinearity<V> + ?Sized> Nonlinearity<V> for $pointer<N> {
            forward! {
                force(u: V, at: Site) -> V;
                potential(u: V, at: Site) -> Option<V::Real>;
                derivative(u: V, a: V, at: Site) -> Option<V>;
                second_derivative(u: V, a: V, b: V, at: Site) -> Option<V>;
                depends_on_time() -> bool;
                time_derivative(u: V, at: Site) -> Option<V>;
                mixed_derivative(u: V, a: V, at: Site) -> Option<V>;
                second_time_derivative(u: V, at: Site) -> Option<V>;
            }
        }
    )*};
}

through_pointer!(Box, Arc);

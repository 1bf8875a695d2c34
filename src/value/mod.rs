//! What a field holds at a point.

mod precision;
pub(crate) mod quad;
mod value_type;

use std::borrow::Cow;
use std::fmt::Debug;

use ndarray::{Array, ArrayRef, ArrayView, CowArray, Dimension};
use num_complex::Complex;
use num_traits::{Float, FloatConst};

pub use value_type::ValueType;

/// The value of a field at a point: `f64`, `f32`, a [`Complex`] of either, or an array of values.
///
/// Each is a fixed number of real components. The trait is sealed, and what its private bounds imply is no part of the API.
#[diagnostic::on_unimplemented(
    message = "a field cannot hold `{Self}`",
    note = "use `f64`, `f32`, `Complex<_>` or an array of them; write `0.0` rather than `0`"
)]
pub trait Value: sealed::Components + Copy + Debug + PartialEq + Send + Sync + 'static {
    /// The type of one real component.
    type Real: Real;
}

/// The working precision: `f64` or `f32`. The trait is sealed, as [`Value`] is.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a real field value",
    note = "this function or nonlinearity is for `f64` and `f32` alone"
)]
pub trait Real: Value<Real = Self> + Float + FloatConst + precision::Precision {
    /// Rounds an `f64` to this precision.
    fn of(value: f64) -> Self;

    /// The same number as an `f64`.
    fn widen(self) -> f64;
}

pub(crate) mod sealed {
    pub trait Components: bytemuck::Pod {
        const COMPONENTS: usize;
        const IS_COMPLEX: bool = false;

        /// The lengths of the arrays in it, from the outermost on.
        fn axes() -> Vec<usize> {
            Vec::new()
        }
    }
}

macro_rules! real {
    ($real:ty) => {
        impl sealed::Components for $real {
            const COMPONENTS: usize = 1;
        }

        impl Value for $real {
            type Real = Self;
        }

        impl Real for $real {
            #[inline(always)]
            fn of(value: f64) -> Self {
                value as Self
            }

            #[inline(always)]
            fn widen(self) -> f64 {
                self.into()
            }
        }
    };
}

real!(f32);
real!(f64);

impl<R: Real> sealed::Components for Complex<R> {
    const COMPONENTS: usize = 2;
    const IS_COMPLEX: bool = true;
}

impl<R: Real> Value for Complex<R> {
    type Real = R;
}

impl<V: Value, const M: usize> sealed::Components for [V; M] {
    const COMPONENTS: usize = {
        assert!(M > 0, "a field needs at least one component");
        M * V::COMPONENTS
    };
    const IS_COMPLEX: bool = V::IS_COMPLEX;

    fn axes() -> Vec<usize> {
        [vec![M], V::axes()].concat()
    }
}

impl<V: Value, const M: usize> Value for [V; M] {
    type Real = V::Real;
}

/// An array of coupled fields as one with a further axis, which is the form that NumPy needs.
///
/// It borrows `field` if that is in row order, as a solver's arrays are.
///
/// ```
/// let pairs = roughwave::ndarray::arr1(&[[1.0, 2.0], [3.0, 4.0], [5.0, 6.0]]);
/// assert_eq!(roughwave::with_field_axis(&pairs)[[2, 0]], 5.0);
/// ```
pub fn with_field_axis<V: Value, const M: usize, E: Dimension>(
    field: &ArrayRef<[V; M], E>,
) -> CowArray<'_, V, E::Larger> {
    let shape = [field.shape(), &[M]].concat();
    let array = match field.as_slice() {
        Some(values) => ArrayView::from_shape(shape, values.as_flattened()).map(CowArray::from),
        None => Array::from_shape_vec(shape, field.iter().flatten().copied().collect())
            .map(CowArray::from),
    };
    array.and_then(CowArray::into_dimensionality).expect("it has one more axis")
}

/// The real components of `array` in row order. They are copied only if it has another order.
pub(crate) fn flattened<V: Value>(array: &ArrayRef<V, impl Dimension>) -> Cow<'_, [V::Real]> {
    match array.as_slice() {
        Some(values) => bytemuck::cast_slice(values).into(),
        None => recast(array.iter().copied().collect()).into(),
    }
}

/// The same numbers in other groups.
pub(crate) fn recast<A: Value, B: Value>(values: Vec<A>) -> Vec<B> {
    bytemuck::try_cast_vec(values)
        .unwrap_or_else(|(_, values)| bytemuck::pod_collect_to_vec(&values))
}

#[inline(always)]
pub(crate) fn components<V: Value>(value: &V) -> &[V::Real] {
    bytemuck::cast_slice(std::slice::from_ref(value))
}

#[inline(always)]
pub(crate) fn from_components<V: Value>(mut component: impl FnMut(usize) -> V::Real) -> V {
    let mut value = V::zeroed();
    let slots: &mut [V::Real] = bytemuck::cast_slice_mut(std::slice::from_mut(&mut value));
    for (index, slot) in slots.iter_mut().enumerate() {
        *slot = component(index);
    }
    value
}

/// Σ weight · value.
#[inline(always)]
pub(crate) fn weighted_sum<V: Value, const N: usize>(terms: [(V::Real, V); N]) -> V {
    from_components(
        #[inline(always)]
        |index| {
            let term = |(weight, value): &(V::Real, V)| *weight * components(value)[index];
            terms[1..].iter().fold(term(&terms[0]), |sum, next| sum + term(next))
        },
    )
}

/// The real inner product, Re ā·b.
#[inline(always)]
pub(crate) fn dot<V: Value>(a: V, b: V) -> V::Real {
    let (a, b) = (components(&a), components(&b));
    (1..V::COMPONENTS).fold(a[0] * b[0], |sum, index| sum + a[index] * b[index])
}

#[inline(always)]
pub(crate) fn is_finite<R: Real>(values: &[R]) -> bool {
    values.iter().fold(true, |all, value| all & value.is_finite())
}

pub(crate) fn widened<R: Real>(values: &[R]) -> Vec<f64> {
    values.iter().map(|value| value.widen()).collect()
}

pub(crate) fn epsilon<R: Real>() -> f64 {
    R::epsilon().widen()
}

//! A nonlinearity put together from closures.

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use super::term::in_first_component;
use super::{Nonlinearity, Site, Term};
use crate::value::{Value, components};

/// A nonlinearity from closures: f first, then any of its derivatives and its potential.
///
/// After [`Force::new`] the closures take values alone. After [`Force::in_space`] or
/// [`Force::in_time`], which set `VARYING`, they also take the [`Site`].
/// A clone shares the closures. [`AnyForce`](super::AnyForce) gives two forces one type.
///
/// ```
/// use roughwave::nonlinearity::{Force, cos, sin};
///
/// let sine_gordon = Force::new(|u: f64| -sin(u))
///     .with_derivative(|u, a| -cos(u) * a)
///     .with_potential(|u| 1.0 - cos(u));
///
/// let driven = Force::in_time(|u: f64, at| -sin(u) + 0.1 * cos(at.time()))
///     .with_derivative(|u, a, _| -cos(u) * a)
///     .with_time_derivative(|_, at| -0.1 * sin(at.time()));
/// ```
#[must_use]
pub struct Force<V, T, const VARYING: bool> {
    terms: T,
    depends_on_time: bool,
    value: PhantomData<V>,
}

/// The closures given so far.
#[allow(unreachable_pub, reason = "a sealed bound")]
pub trait Closures<V>: Clone + Send + Sync + 'static {
    fn get(&self, term: Term, operands: [V; 3], at: Site) -> Option<V>;
}

impl<V> Closures<V> for () {
    #[inline(always)]
    fn get(&self, _: Term, _: [V; 3], _: Site) -> Option<V> {
        None
    }
}

/// The closure for one term, laid over the earlier ones.
struct Layer<T, G, const TERM: u8>(T, Arc<G>);

impl<T: Clone, G, const TERM: u8> Clone for Layer<T, G, TERM> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), self.1.clone())
    }
}

impl<V, T: Closures<V>, G, const TERM: u8> Closures<V> for Layer<T, G, TERM>
where
    G: Fn([V; 3], Site) -> V + Send + Sync + 'static,
{
    #[inline(always)]
    fn get(&self, term: Term, operands: [V; 3], at: Site) -> Option<V> {
        if term as u8 == TERM { Some(self.1(operands, at)) } else { self.0.get(term, operands, at) }
    }
}

/// `$force` with `$body` as its `$term`.
macro_rules! layer {
    ($force:expr, $term:ident, |$operands:pat_param, $at:pat_param| $body:expr) => {
        Force {
            terms: Layer::<_, _, { Term::$term as u8 }>(
                $force.terms,
                Arc::new(
                    #[inline(always)]
                    move |$operands: [V; 3], $at: Site| $body,
                ),
            ),
            depends_on_time: $force.depends_on_time,
            value: PhantomData,
        }
    };
}

impl<V: Value> Force<V, (), false> {
    const fn empty(depends_on_time: bool) -> Self {
        Self { terms: (), depends_on_time, value: PhantomData }
    }

    /// f(u).
    pub fn new(f: impl Fn(V) -> V + Send + Sync + 'static) -> Force<V, impl Closures<V>, false> {
        layer!(Self::empty(false), Force, |[u, ..], _| f(u))
    }

    /// f(u, x). It may read the site's position and coefficient.
    pub fn in_space(
        f: impl Fn(V, Site) -> V + Send + Sync + 'static,
    ) -> Force<V, impl Closures<V>, true> {
        layer!(Self::empty(false), Force, |[u, ..], at| f(u, at))
    }

    /// f(u, x, t). It may read all of the site.
    pub fn in_time(
        f: impl Fn(V, Site) -> V + Send + Sync + 'static,
    ) -> Force<V, impl Closures<V>, true> {
        layer!(Self::empty(true), Force, |[u, ..], at| f(u, at))
    }
}

impl<V: Value, T: Closures<V>> Force<V, T, false> {
    /// Adds V(u), with f = −∇V.
    pub fn with_potential(
        self,
        potential: impl Fn(V) -> V::Real + Send + Sync + 'static,
    ) -> Force<V, impl Closures<V>, false> {
        layer!(self, Potential, |[u, ..], _| in_first_component::<V>(potential(u)))
    }

    /// Adds (u, a) ↦ f′(u)a.
    pub fn with_derivative(
        self,
        derivative: impl Fn(V, V) -> V + Send + Sync + 'static,
    ) -> Force<V, impl Closures<V>, false> {
        layer!(self, Derivative, |[u, a, _], _| derivative(u, a))
    }

    /// Adds (u, a, b) ↦ f″(u)(a, b).
    pub fn with_second_derivative(
        self,
        derivative: impl Fn(V, V, V) -> V + Send + Sync + 'static,
    ) -> Force<V, impl Closures<V>, false> {
        layer!(self, SecondDerivative, |[u, a, b], _| derivative(u, a, b))
    }
}

impl<V: Value, T: Closures<V>> Force<V, T, true> {
    /// Adds (u, site) ↦ V, with f = −∇V.
    pub fn with_potential(
        self,
        potential: impl Fn(V, Site) -> V::Real + Send + Sync + 'static,
    ) -> Force<V, impl Closures<V>, true> {
        layer!(self, Potential, |[u, ..], at| in_first_component::<V>(potential(u, at)))
    }

    /// Adds (u, a, site) ↦ f′(u)a.
    pub fn with_derivative(
        self,
        derivative: impl Fn(V, V, Site) -> V + Send + Sync + 'static,
    ) -> Force<V, impl Closures<V>, true> {
        layer!(self, Derivative, |[u, a, _], at| derivative(u, a, at))
    }

    /// Adds (u, a, b, site) ↦ f″(u)(a, b).
    pub fn with_second_derivative(
        self,
        derivative: impl Fn(V, V, V, Site) -> V + Send + Sync + 'static,
    ) -> Force<V, impl Closures<V>, true> {
        layer!(self, SecondDerivative, |[u, a, b], at| derivative(u, a, b, at))
    }

    /// Adds (u, site) ↦ ∂f/∂t.
    pub fn with_time_derivative(
        self,
        derivative: impl Fn(V, Site) -> V + Send + Sync + 'static,
    ) -> Force<V, impl Closures<V>, true> {
        layer!(self, TimeDerivative, |[u, ..], at| derivative(u, at))
    }

    /// Adds (u, a, site) ↦ ∂/∂t of f′(u)a.
    pub fn with_mixed_derivative(
        self,
        derivative: impl Fn(V, V, Site) -> V + Send + Sync + 'static,
    ) -> Force<V, impl Closures<V>, true> {
        layer!(self, MixedDerivative, |[u, a, _], at| derivative(u, a, at))
    }

    /// Adds (u, site) ↦ ∂²f/∂t².
    pub fn with_second_time_derivative(
        self,
        derivative: impl Fn(V, Site) -> V + Send + Sync + 'static,
    ) -> Force<V, impl Closures<V>, true> {
        layer!(self, SecondTimeDerivative, |[u, ..], at| derivative(u, at))
    }
}

impl<V: Value, T: Closures<V>, const VARYING: bool> Nonlinearity<V> for Force<V, T, VARYING> {
    #[inline(always)]
    fn force(&self, u: V, at: Site) -> V {
        self.terms.get(Term::Force, [u; 3], at).expect("every constructor takes f")
    }

    #[inline(always)]
    fn potential(&self, u: V, at: Site) -> Option<V::Real> {
        self.terms.get(Term::Potential, [u; 3], at).map(|value| components(&value)[0])
    }

    #[inline(always)]
    fn derivative(&self, u: V, a: V, at: Site) -> Option<V> {
        self.terms.get(Term::Derivative, [u, a, a], at)
    }

    #[inline(always)]
    fn second_derivative(&self, u: V, a: V, b: V, at: Site) -> Option<V> {
        self.terms.get(Term::SecondDerivative, [u, a, b], at)
    }

    fn depends_on_time(&self) -> bool {
        self.depends_on_time
    }

    #[inline(always)]
    fn time_derivative(&self, u: V, at: Site) -> Option<V> {
        self.terms.get(Term::TimeDerivative, [u; 3], at)
    }

    #[inline(always)]
    fn mixed_derivative(&self, u: V, a: V, at: Site) -> Option<V> {
        self.terms.get(Term::MixedDerivative, [u, a, a], at)
    }

    #[inline(always)]
    fn second_time_derivative(&self, u: V, at: Site) -> Option<V> {
        self.terms.get(Term::SecondTimeDerivative, [u; 3], at)
    }
}

impl<V, T: Clone, const VARYING: bool> Clone for Force<V, T, VARYING> {
    fn clone(&self) -> Self {
        Self { terms: self.terms.clone(), ..*self }
    }
}

impl<V, T, const VARYING: bool> fmt::Debug for Force<V, T, VARYING> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Force")
            .field("depends_on_time", &self.depends_on_time)
            .finish_non_exhaustive()
    }
}

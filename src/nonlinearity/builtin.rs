//! The common nonlinearities, each with its potential and two derivatives.

use super::symbolic::{Formulas, Function, Graph, Id, Input, ONE, ZERO};
use super::{Erased, Nonlinearity, Site, cos, sin};
use crate::elementary::quick;
use crate::value::{Real, Value, dot, weighted_sum};

/// The kinds of built-in force, as the solver runs them.
pub(crate) enum Builtin<'a> {
    Free,
    Sine,
    SineGordon,
    Cubic(f64),
    Phi4,
    Polynomial(&'a [f64]),
}

impl Builtin<'_> {
    #[inline(never)]
    pub(crate) fn erased<R: Real>(self, components: usize) -> Erased<R> {
        Erased(self.formulas(components).into_kernel())
    }

    fn formulas(self, components: usize) -> Formulas {
        let mut graph = Graph::new();
        let g = &mut graph;
        let u: Vec<Id> = (0..components).map(|index| g.input(Input::Operand(0, index))).collect();
        let (square, sine) = (g.dot(&u, &u), g.apply(Function::Sin, u[0]));
        let times_u = |g: &mut Graph, factor: Id| u.iter().map(|&u| g.product(factor, u)).collect();
        let squared = |g: &mut Graph, factor: f64, x: Id| {
            let square = g.product(x, x);
            g.scaled(factor, square)
        };
        let (forces, potential) = match self {
            Self::Free => (times_u(g, ZERO), ZERO),
            Self::Sine => (vec![sine], g.apply(Function::Cos, u[0])),
            Self::SineGordon => {
                let half = g.scaled(0.5, u[0]);
                let half_sine = g.apply(Function::Sin, half);
                (vec![g.scaled(-1.0, sine)], squared(g, 2.0, half_sine))
            }
            Self::Cubic(coupling) => {
                let factor = g.scaled(coupling, square);
                (times_u(g, factor), squared(g, -0.25 * coupling, square))
            }
            Self::Phi4 => {
                let deficit = g.difference(ONE, square);
                (times_u(g, deficit), squared(g, 0.25, deficit))
            }
            Self::Polynomial(coefficients) => {
                let [mut force, mut mean] = [ZERO; 2];
                for (degree, &c) in coefficients.iter().enumerate().rev() {
                    let terms = [g.constant(c), g.constant(-c / (degree + 1) as f64)];
                    [force, mean] =
                        [0, 1].map(|j| g.dot(&[[force, mean][j], terms[j]], &[u[0], ONE]));
                }
                (vec![force], g.product(mean, u[0]))
            }
        };
        Formulas { graph, forces, potential: Some(potential) }
    }
}

/// Implements [`Nonlinearity`], for those who call a built-in force at a point.
macro_rules! nonlinearity {
    (
        impl[$($generics:tt)*] $type:ty, for $value:ty, |$this:ident, $u:ident, $a:ident, $b:ident|
        kind: $kind:expr,
        force: $force:expr,
        potential: $potential:expr,
        derivative: $derivative:expr,
        second_derivative: $second:expr,
    ) => {
        #[allow(unused_variables, reason = "not every formula needs every argument")]
        impl<$($generics)*> Nonlinearity<$value> for $type {
            #[inline(always)]
            fn force(&$this, $u: $value, _: Site) -> $value {
                $force
            }

            #[inline(always)]
            fn potential(&$this, $u: $value, _: Site) -> Option<<$value as Value>::Real> {
                Some($potential)
            }

            #[inline(always)]
            fn derivative(&$this, $u: $value, $a: $value, _: Site) -> Option<$value> {
                Some($derivative)
            }

            #[inline(always)]
            fn second_derivative(&$this, $u: $value, $a: $value, $b: $value, _: Site) -> Option<$value> {
                Some($second)
            }

            fn into_loops($this) -> Erased<<$value as Value>::Real> {
                $kind.erased(<$value>::COMPONENTS)
            }
        }
    };
}

/// f = 0: the linear equation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Free;

nonlinearity! {
    impl[V: Value] Free, for V, |self, u, a, b|
    kind: Builtin::Free,
    force: V::zeroed(),
    potential: Real::of(0.0),
    derivative: V::zeroed(),
    second_derivative: V::zeroed(),
}

/// Shen and Wang's f = sin u, with V = cos u. Its equilibrium u = 0 is unstable.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sine;

nonlinearity! {
    impl[R: Real] Sine, for R, |self, u, a, b|
    kind: Builtin::Sine,
    force: quick::<R, false>(u),
    potential: cos(u),
    derivative: quick::<R, true>(u) * a,
    second_derivative: -quick::<R, false>(u) * a * b,
}

/// f = −sin u, with V = 1 − cos u.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SineGordon;

nonlinearity! {
    impl[R: Real] SineGordon, for R, |self, u, a, b|
    kind: Builtin::SineGordon,
    force: -quick::<R, false>(u),
    // 1 − cos u would lose the digits of a small u.
    potential: R::of(2.0) * sin(u * R::of(0.5)).powi(2),
    derivative: -quick::<R, true>(u) * a,
    second_derivative: quick::<R, false>(u) * a * b,
}

/// f = g|u|²u, with V = −g|u|⁴/4, for real, complex and vector fields.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cubic {
    coupling: f64,
}

impl Cubic {
    /// The coupling g is positive for a focusing force, and negative for a defocusing one.
    pub const fn new(coupling: f64) -> Self {
        Self { coupling }
    }

    #[inline(always)]
    fn times<R: Real>(&self, factor: f64, value: R) -> R {
        R::of(factor * self.coupling) * value
    }
}

nonlinearity! {
    impl[V: Value] Cubic, for V, |self, u, a, b|
    kind: Builtin::Cubic(self.coupling),
    force: weighted_sum([(self.times(1.0, dot(u, u)), u)]),
    potential: self.times(-0.25, dot(u, u) * dot(u, u)),
    derivative: weighted_sum([(self.times(1.0, dot(u, u)), a), (self.times(2.0, dot(u, a)), u)]),
    second_derivative: weighted_sum([
        (self.times(2.0, dot(u, b)), a),
        (self.times(2.0, dot(u, a)), b),
        (self.times(2.0, dot(a, b)), u),
    ]),
}

/// f = u − |u|²u, with the double well V = (1 − |u|²)²/4, for real, complex and vector fields.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Phi4;

#[inline(always)]
fn deficit<V: Value>(u: V) -> V::Real {
    V::Real::of(1.0) - dot(u, u)
}

nonlinearity! {
    impl[V: Value] Phi4, for V, |self, u, a, b|
    kind: Builtin::Phi4,
    force: weighted_sum([(deficit(u), u)]),
    potential: deficit(u) * deficit(u) * V::Real::of(0.25),
    derivative: weighted_sum([(deficit(u), a), (dot(u, a) * V::Real::of(-2.0), u)]),
    second_derivative: {
        let twice = |x: V, y: V| dot(x, y) * V::Real::of(-2.0);
        weighted_sum([(twice(u, b), a), (twice(u, a), b), (twice(a, b), u)])
    },
}

/// f = Σ cⱼuʲ, with V(0) = 0.
///
/// ```
/// let duffing = roughwave::nonlinearity::Polynomial::new([0.0, -1.0, 0.0, -1.0]); // −u − u³
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Polynomial<const N: usize> {
    coefficients: [f64; N],
}

impl<const N: usize> Polynomial<N> {
    /// Takes the coefficients cⱼ from the constant term up.
    pub const fn new(coefficients: [f64; N]) -> Self {
        Self { coefficients }
    }

    /// Σ weight(j)·cⱼ·u^(j − lowest) over j ≥ lowest.
    #[inline(always)]
    fn horner<R: Real>(&self, u: R, lowest: usize, weight: impl Fn(f64) -> f64) -> R {
        let coefficient = |j: usize| R::of(weight(j as f64) * self.coefficients[j]);
        (lowest..N).rev().fold(R::zero(), |sum, j| sum * u + coefficient(j))
    }
}

nonlinearity! {
    impl[R: Real, const N: usize] Polynomial<N>, for R, |self, u, a, b|
    kind: Builtin::Polynomial(&self.coefficients),
    force: self.horner(u, 0, |_| 1.0),
    potential: -u * self.horner(u, 0, |j| 1.0 / (j + 1.0)),
    derivative: self.horner(u, 1, |j| j) * a,
    second_derivative: self.horner(u, 2, |j| j * (j - 1.0)) * a * b,
}

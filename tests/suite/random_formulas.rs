//! Random formulas, compiled, against a plain interpreter on dense matrices.

use std::f64::consts::TAU;

use proptest::prelude::*;
use proptest::sample::Index;
use roughwave::formula::{Field, Multiplier, State, d2f, df, exp, f};
use roughwave::ndarray::{Array1, Array2};
use roughwave::prelude::*;

use crate::common::*;

const STEP: f64 = 0.05;
const MASS: f64 = 0.7;

/// An operation on up to three earlier fields, a, b and c.
#[derive(Clone, Copy, Debug)]
enum Operation {
    /// a + weight · b.
    Sum(f64),
    /// cₖ(t²ω²)·a, with t this many steps.
    Stumpff(u32, f64),
    OmegaSquared,
    Closure,
    Product,
    Force,
    Derivative,
    SecondDerivative,
}

/// Its first four fields are those of U and of e^{τL}U. The increment is τ times its last two.
#[derive(Clone, Debug)]
struct Formula {
    operations: Vec<(Operation, [Index; 3])>,
    /// Whether it adds a kick at the new u, which the compiler should carry into the next step.
    ends_with_kick: bool,
}

trait Algebra {
    type Field: Clone;

    fn apply(&self, operation: Operation, tau: f64, operands: [&Self::Field; 3]) -> Self::Field;

    fn flow(&self, t: f64, state: &[Self::Field; 2]) -> [Self::Field; 2];
}

impl Formula {
    fn psi<A: Algebra>(&self, algebra: &A, tau: f64, state: &[A::Field; 2]) -> [A::Field; 2] {
        let mut fields = [state.clone(), algebra.flow(tau, state)].concat();
        for (operation, places) in &self.operations {
            fields.push(algebra.apply(*operation, tau, places.map(|place| place.get(&fields))));
        }
        let sum = |a: &A::Field, weight: f64, b: &A::Field| {
            algebra.apply(Operation::Sum(weight), tau, [a, b, b])
        };
        let zero = sum(&state[0], -1.0, &state[0]);
        let [u, mut v] = [2, 1].map(|back| sum(&zero, tau, &fields[fields.len() - back]));
        for at in
            [state[0].clone(), sum(&fields[2], 1.0, &u)].iter().filter(|_| self.ends_with_kick)
        {
            v = sum(&v, tau / 2.0, &algebra.apply(Operation::Force, tau, [at; 3]));
        }
        [u, v]
    }
}

struct Symbolic;

impl Algebra for Symbolic {
    type Field = Field;

    fn apply(&self, operation: Operation, tau: f64, [a, b, c]: [&Field; 3]) -> Field {
        match operation {
            Operation::Sum(weight) => a + weight * b,
            Operation::Stumpff(k, steps) => Multiplier::stumpff(k, steps * tau) * a,
            Operation::OmegaSquared => Multiplier::omega_squared() / 64.0 * a,
            Operation::Closure => Multiplier::of_omega(|omega| 1.0 / (1.0 + omega)) * a,
            Operation::Product => a * b,
            Operation::Force => f(a),
            Operation::Derivative => df(a, b),
            Operation::SecondDerivative => d2f(a, b, c),
        }
    }

    fn flow(&self, t: f64, [u, v]: &[Field; 2]) -> [Field; 2] {
        let state = exp(t) * State::new(u.clone(), v.clone());
        [state.u, state.v]
    }
}

impl Integrator for Formula {
    fn order(&self) -> u32 {
        1
    }

    fn increment(&self, tau: f64, s: &State) -> State {
        let [u, v] = self.psi(&Symbolic, tau, &[s.u.clone(), s.v.clone()]);
        State::new(u, v)
    }
}

/// f = sin u on a ring of length 2π.
struct Dense {
    points: usize,
    shift: f64,
    is_dealiased: bool,
}

impl Dense {
    /// `function` takes |k|.
    fn multiply(&self, field: &Array1<f64>, function: impl Fn(f64) -> f64) -> Array1<f64> {
        let n = self.points;
        let term = |k: usize, j: usize| {
            function(k.min(n - k) as f64) * (TAU * (k * j) as f64 / n as f64).cos()
        };
        let kernel: Vec<f64> = (0..n).map(|j| (0..n).map(|k| term(k, j)).sum()).collect();
        Array2::from_shape_fn([n, n], |(i, j)| kernel[i.abs_diff(j)] / n as f64).dot(field)
    }

    fn of_omega(&self, field: &Array1<f64>, function: impl Fn(f64) -> f64) -> Array1<f64> {
        self.multiply(field, |k| function((k * k + MASS * MASS + self.shift).sqrt()))
    }

    fn cut(&self, field: &Array1<f64>) -> Array1<f64> {
        self.multiply(field, |k| f64::from(!self.is_dealiased || 3.0 * k < self.points as f64))
    }
}

fn stumpff(k: u32, x: f64) -> f64 {
    let factorial = |n: u32| (1..=n).map(f64::from).product::<f64>();
    (0..10).map(|j| (-x).powi(j as i32) / factorial(2 * j + k)).sum()
}

impl Algebra for Dense {
    type Field = Array1<f64>;

    fn apply(&self, operation: Operation, tau: f64, [a, b, c]: [&Array1<f64>; 3]) -> Array1<f64> {
        match operation {
            Operation::Sum(weight) => a + weight * b,
            Operation::Stumpff(k, steps) => {
                self.of_omega(a, |omega| stumpff(k, (steps * tau * omega).powi(2)))
            }
            Operation::OmegaSquared => self.of_omega(a, |omega| omega * omega / 64.0),
            Operation::Closure => self.of_omega(a, |omega| 1.0 / (1.0 + omega)),
            Operation::Product => self.cut(&(self.cut(a) * self.cut(b))),
            Operation::Force => self.cut(&self.cut(a).sin()) + self.shift * a,
            Operation::Derivative => self.cut(&(self.cut(a).cos() * self.cut(b))) + self.shift * b,
            Operation::SecondDerivative => {
                self.cut(&(-self.cut(a).sin() * self.cut(b) * self.cut(c)))
            }
        }
    }

    fn flow(&self, t: f64, [u, v]: &[Array1<f64>; 2]) -> [Array1<f64>; 2] {
        let cosine = |field| self.of_omega(field, |omega| (t * omega).cos());
        let sine =
            |field, power: i32| self.of_omega(field, |omega| (t * omega).sin() * omega.powi(power));
        [cosine(u) + sine(v, -1), cosine(v) - sine(u, 1)]
    }
}

fn operation() -> impl Strategy<Value = Operation> {
    use Operation::*;
    let sums = [Sum(1.0), Sum(-1.0), Sum(0.3), Sum(-2.0)];
    let multipliers = [Stumpff(0, 1.0), Stumpff(1, -1.0), Stumpff(3, 0.5), OmegaSquared, Closure];
    prop::sample::select(
        [&sums[..], &multipliers, &[Product, Force, Force, Derivative, SecondDerivative]].concat(),
    )
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn a_compiled_formula_equals_its_plain_reading(
        operations in prop::collection::vec((operation(), any::<[Index; 3]>()), 2..14),
        points in prop::sample::select(vec![1, 2, 5, 6, 16]),
        [ends_with_kick, is_symmetrised, is_shifted, is_dealiased] in any::<[bool; 4]>(),
    ) {
        let (formula, grid) = (Formula { operations, ends_with_kick }, torus([points]));
        let dense = Dense { points, shift: if is_shifted { 0.4 } else { 0.0 }, is_dealiased };
        let (u0, v0) = noise(&grid, 1);
        let add = |a: [Array1<f64>; 2], sign: f64, b: [Array1<f64>; 2]| [0, 1].map(|part| &a[part] + sign * &b[part]);
        let (mut older, mut now) = (None, [u0.clone(), v0.clone()]);
        for _ in 0..4 {
            let linear = match older.replace(now.clone()).filter(|_| is_symmetrised) {
                Some(older) => dense.flow(2.0 * STEP, &add(older, -1.0, formula.psi(&dense, -STEP, &now))),
                None => dense.flow(STEP, &now),
            };
            now = add(linear, 1.0, formula.psi(&dense, STEP, &now));
        }

        let scheme = if is_symmetrised { Symmetrize::new(formula).with_guard(Guard::Watch).into() } else { Scheme::from(formula) };
        let dealiasing = if is_dealiased { Dealiasing::TwoThirds } else { Dealiasing::None };
        let equation = KleinGordon::new(grid, Sine).with_mass(MASS).with_dealiasing(dealiasing);
        let mut solver = Solver::builder(equation, scheme, STEP).shift(Shift::Given(dense.shift)).start(&u0, &v0)?;
        solver.advance_to(2.5 * STEP).and(solver.advance_to(4.0 * STEP))?;
        assert_close(&fields(&solver), &now.into(), 1e-10, "compiled");
    }
}

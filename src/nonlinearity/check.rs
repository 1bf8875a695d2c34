//! Tests by differences that the functions of a nonlinearity belong together.

use super::{Kernel, Piece, Term};
use crate::error::{Error, Result};
use crate::value::{Real, epsilon};

#[derive(Clone, Copy, PartialEq)]
enum Variable {
    Field,
    Time,
}

/// `derived` is the derivative of `parent` in `variable`.
struct Relation {
    parent: Term,
    derived: Term,
    variable: Variable,
    statement: &'static str,
}

const fn relation(
    parent: Term,
    derived: Term,
    variable: Variable,
    statement: &'static str,
) -> Relation {
    Relation { parent, derived, variable, statement }
}

const RELATIONS: [Relation; 6] = [
    relation(Term::Potential, Term::Force, Variable::Field, "dV/du = −f"),
    relation(Term::Force, Term::Derivative, Variable::Field, "df/du = f′"),
    relation(Term::Derivative, Term::SecondDerivative, Variable::Field, "df′/du = f″"),
    relation(Term::Force, Term::TimeDerivative, Variable::Time, "df/dt = ∂f/∂t"),
    relation(Term::Derivative, Term::MixedDerivative, Variable::Time, "df′/dt = ∂f′/∂t"),
    relation(Term::TimeDerivative, Term::SecondTimeDerivative, Variable::Time, "d²f/dt² = ∂²f/∂t²"),
];

/// Checks every function that `kernel` gives, at the value `u` and the one point of `piece`.
pub(crate) fn check_at<R: Real>(kernel: &dyn Kernel<R>, u: &[R], piece: Piece<'_>) -> Result<()> {
    // Neither is 1, so that a forgotten direction shows. They turn from point to point.
    let direction = |phase: f64| -> Vec<R> {
        let angle = |index: usize| phase * (1 + index + piece.stretch.first % 7 * index) as f64;
        (0..u.len()).map(|index| R::of(0.7 * angle(index).cos())).collect()
    };
    let sample = Sample { kernel, u, a: direction(0.4), b: direction(2.5), piece };
    let applies = |relation: &&Relation| {
        (relation.variable == Variable::Field || kernel.depends_on_time())
            && kernel.provides(relation.parent)
            && kernel.provides(relation.derived)
    };
    RELATIONS.iter().filter(applies).try_for_each(|relation| sample.check(relation))
}

struct Sample<'a, R> {
    kernel: &'a dyn Kernel<R>,
    u: &'a [R],
    a: Vec<R>,
    b: Vec<R>,
    piece: Piece<'a>,
}

impl<R: Real> Sample<'_, R> {
    /// Agreement at one step size is enough: round-off spoils small steps, and curvature large ones.
    fn check(&self, relation: &Relation) -> Result<()> {
        let epsilon = epsilon::<R>();
        let magnitude = match relation.variable {
            Variable::Field => self.u.iter().map(|u| u.widen().abs()).fold(0.0, f64::max),
            Variable::Time => self.piece.time.abs(),
        };
        let mismatch = |factor: f64| {
            let step = (factor * epsilon.cbrt()).min(0.05).max(1e3 * epsilon * magnitude);
            self.mismatch(relation, step)
        };
        let Some((left, right)) = mismatch(1.0) else { return Ok(()) };
        if [0.03, 30.0, 1e3].into_iter().any(|factor| mismatch(factor).is_none()) {
            return Ok(());
        }
        let blamed =
            if relation.derived == Term::Force { relation.parent } else { relation.derived };
        let u = self.u.iter().map(|u| u.widen()).collect();
        let (term, relation) = (blamed.names().0, relation.statement);
        Err(Error::InconsistentTerm { term, relation, u, left, right })
    }

    /// The two sides, if they differ by more than the difference quotient's own error.
    fn mismatch(&self, relation: &Relation, step: f64) -> Option<(f64, f64)> {
        let [before, after] = [-step, step].map(|step| self.value(relation.parent, relation, step));
        if !before.iter().chain(&after).all(|value| value.is_finite()) {
            return None;
        }
        let claims = [-step, 0.0, step].map(|step| self.claim(relation, step));
        let largest = claims.iter().flatten().fold(0.0, |largest, claim| claim.abs().max(largest));
        (0..claims[1].len()).find_map(|index| {
            let [low, claimed, high] = claims.each_ref().map(|claim| claim[index]);
            let quotient = (after[index] - before[index]) / (2.0 * step);
            let round_off =
                4.0 * epsilon::<R>() * (after[index].abs() + before[index].abs()) / step;
            let allowed = 5e-3 * largest + (low - 2.0 * claimed + high).abs() + round_off;
            let agrees = (quotient - claimed).abs() <= allowed;
            (!agrees).then_some((quotient, claimed))
        })
    }

    /// What the derivative of the parent should be, a `step` away.
    fn claim(&self, relation: &Relation, step: f64) -> Vec<f64> {
        let value = self.value(relation.derived, relation, step);
        if relation.parent != Term::Potential {
            return value;
        }
        vec![-value.iter().zip(&self.a).map(|(f, a)| f * a.widen()).sum::<f64>()]
    }

    fn value(&self, term: Term, relation: &Relation, step: f64) -> Vec<f64> {
        let (mut u, mut piece) = (self.u.to_vec(), self.piece);
        let along = if relation.parent == Term::Derivative { &self.b } else { &self.a };
        match relation.variable {
            Variable::Field => u.iter_mut().zip(along).for_each(|(u, &d)| *u += R::of(step) * d),
            Variable::Time => piece.time += step,
        }
        let mut value = u.clone();
        self.kernel.evaluate(term, piece, [&u, &self.a, &self.b], &mut value);
        value.into_iter().map(Real::widen).collect()
    }
}

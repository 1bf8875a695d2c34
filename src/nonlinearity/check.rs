//! Tests by differences that the functions of a nonlinearity belong together.
//!
//! Nothing is assumed of the units. A quotient is taken for a ladder of steps, from a tenth of the
//! data's range down. Curvature spoils the large steps and round-off the small ones, so one agreement
//! clears a function. It is refused only if several steps in a row agree on another value.

use super::{Kernel, Piece, Provenance, Provided, Term};
use crate::error::{Error, Result};
use crate::value::{Real, epsilon};

/// The steps of the ladder. Their ratio is e, so that no period of f divides several.
const RUNGS: usize = 14;
/// So many in a row make a verdict.
const PLATEAU: usize = 4;
/// The relative error that a derivative may have.
const TOLERANCE: f64 = 5e-3;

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

/// A nonlinearity, with the scales on which it is to be tested.
pub(crate) struct Check<'a, R> {
    pub(crate) kernel: &'a dyn Kernel<R>,
    pub(crate) provided: Provided,
    /// The range of each component of u. A test moves u by at most 7% of it.
    pub(crate) widths: &'a [f64],
    pub(crate) tau: f64,
}

impl<R: Real> Check<'_, R> {
    /// Checks every function that is given, at the value `u` and the one point of `piece`.
    pub(crate) fn at(&self, u: &[R], piece: Piece<'_>) -> Result<()> {
        let widest = self.widths.iter().copied().fold(0.0, f64::max);
        // Neither is 1, so that a forgotten direction shows. They turn from point to point.
        let direction = |phase: f64| -> Vec<R> {
            let angle = |index: usize| phase * (1 + index + piece.stretch.first % 7 * index) as f64;
            (0..u.len()).map(|at| R::of(0.7 * angle(at).cos() * self.widths[at] / widest)).collect()
        };
        let sample = Sample { kernel: self.kernel, u, a: direction(0.4), b: direction(2.5), piece };
        let is_given = |r: &&Relation| self.provided.has(r.parent) && self.provided.has(r.derived);
        RELATIONS.iter().filter(is_given).try_for_each(|relation| match relation.variable {
            Variable::Field => sample.check(relation, 0.1 * widest),
            Variable::Time if self.kernel.nature().depends_on_time => {
                sample.check(relation, self.tau.abs())
            }
            Variable::Time => Ok(()),
        })
    }
}

struct Sample<'a, R> {
    kernel: &'a dyn Kernel<R>,
    u: &'a [R],
    a: Vec<R>,
    b: Vec<R>,
    piece: Piece<'a>,
}

/// One component's difference quotient, for one step.
#[derive(Clone, Copy)]
struct Rung {
    quotient: f64,
    /// What round-off and a kink in the claim can explain.
    excuse: f64,
}

impl<R: Real> Sample<'_, R> {
    fn check(&self, relation: &Relation, longest_step: f64) -> Result<()> {
        let claim = self.claim(relation, 0.0);
        let allowed = TOLERANCE * claim.iter().fold(0.0, |largest, claim| claim.abs().max(largest));
        let mut ladder: Vec<Vec<Rung>> = Vec::new();
        let agrees = |ladder: &[Vec<Rung>], index: usize| {
            ladder.iter().any(|rungs| (rungs[index].quotient - claim[index]).abs() <= allowed)
        };
        for step in (0..RUNGS).map(|rung| longest_step * (-(rung as f64)).exp()) {
            ladder.push(self.rungs(relation, &claim, step));
            if (0..claim.len()).all(|index| agrees(&ladder, index)) {
                return Ok(());
            }
        }
        // A function that does not change at all may only have lost its digits, as 1 − cos u does near 0.
        let may_be_flat = |index: usize| {
            size_of::<R>() == 8 && claim[index].abs() * longest_step > 1e3 * f64::EPSILON
        };
        let verdict = (0..claim.len()).filter(|&index| !agrees(&ladder, index)).find_map(|index| {
            let rungs: Vec<Rung> = ladder.iter().map(|rungs| rungs[index]).collect();
            Some((refuting(&rungs, claim[index], allowed, may_be_flat(index))?, claim[index]))
        });
        let Some((left, right)) = verdict else { return Ok(()) };
        let blamed =
            if relation.derived == Term::Force { relation.parent } else { relation.derived };
        let u = self.u.iter().map(|u| u.widen()).collect();
        if !right.is_finite() && self.kernel.nature().provenance == Provenance::DualNumbers {
            return Err(Error::NonFiniteDual { term: relation.derived.names().0, u });
        }
        Err(Error::InconsistentTerm {
            term: blamed.names().0,
            relation: relation.statement,
            u,
            left,
            right,
        })
    }

    fn rungs(&self, relation: &Relation, claim: &[f64], step: f64) -> Vec<Rung> {
        let [before, after] = [-step, step].map(|step| self.value(relation.parent, relation, step));
        let [low, high] = [-step, step].map(|step| self.claim(relation, step));
        let rung = |at: usize| Rung {
            quotient: (after[at] - before[at]) / (2.0 * step),
            excuse: 4.0 * epsilon::<R>() * (after[at].abs() + before[at].abs()) / step
                + (low[at] - 2.0 * claim[at] + high[at]).abs(),
        };
        (0..claim.len()).map(rung).collect()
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

/// The quotient that refutes `claim`, if the `rungs` have one. Zeros count only if `may_be_flat`.
fn refuting(rungs: &[Rung], claim: f64, allowed: f64, may_be_flat: bool) -> Option<f64> {
    if !claim.is_finite() {
        return rungs.iter().map(|rung| rung.quotient).rfind(|quotient| quotient.is_finite());
    }
    let may_be_flat = may_be_flat && rungs.iter().all(|rung| rung.quotient == 0.0);
    let is_plateau = |rungs: &&[Rung]| {
        let gap = (rungs[0].quotient - claim).abs();
        rungs.iter().all(|rung| {
            (rung.quotient != 0.0 || may_be_flat)
                && gap > allowed + rung.excuse
                && (rung.quotient - rungs[0].quotient).abs() <= 0.05 * gap
        })
    };
    rungs.windows(PLATEAU).find(is_plateau).map(|rungs| rungs[PLATEAU - 1].quotient)
}

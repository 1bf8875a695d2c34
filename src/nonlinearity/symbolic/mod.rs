//! Forces as expressions: the built-in ones, and those from text.
//!
//! Their derivatives are found symbolically, and they run on loops that the library compiles.

mod graph;
mod player;
mod tape;

use std::sync::{Arc, OnceLock};

pub(super) use graph::{Function, Graph, Id, Input, ONE, ZERO};

use super::{Kernel, Nature, Piece, Provenance, Term, Unset};
use crate::fourier::Stretch;
use crate::value::Real;
use graph::Reach;
use tape::Tape;

/// The most functions of position that a tape stores. Each takes the memory of a field.
const MOST_STORED: usize = 8;

/// f, and perhaps V.
#[derive(Debug)]
pub(super) struct Formulas {
    pub(super) graph: Graph,
    /// One for each real component.
    pub(super) forces: Vec<Id>,
    pub(super) potential: Option<Id>,
}

/// A tape, and the functions of position that it reads.
type Compiled<R> = (Tape, Vec<Vec<R>>);

struct Symbolic<R> {
    formulas: Arc<Formulas>,
    /// All stretches on which it will be evaluated, if they are known.
    stretches: Option<Vec<Stretch>>,
    /// For each term, and then for f with f′. Each is made when it is first needed.
    compiled: [OnceLock<Compiled<R>>; Term::ALL.len() + 1],
}

impl Formulas {
    #[inline(never)]
    pub(super) fn into_kernel<R: Real>(self) -> Arc<dyn Kernel<R>> {
        Arc::new(Symbolic { formulas: self.into(), stretches: None, compiled: Default::default() })
    }

    fn reaches(&self, of: fn(Reach) -> bool) -> bool {
        self.forces.iter().chain(&self.potential).any(|id| of(self.graph.nodes[id.0].1))
    }

    /// A node for each component of `term`.
    fn term(&self, graph: &mut Graph, term: Term) -> Vec<Id> {
        let (parent, direction) = match term {
            Term::Force => return self.forces.clone(),
            Term::Potential => {
                return [self.potential.unwrap_or(ZERO)]
                    .into_iter()
                    .chain(vec![ZERO; self.forces.len() - 1])
                    .collect();
            }
            Term::Derivative => (Term::Force, Some(1)),
            Term::SecondDerivative => (Term::Derivative, Some(2)),
            Term::TimeDerivative => (Term::Force, None),
            Term::MixedDerivative => (Term::Derivative, None),
            Term::SecondTimeDerivative => (Term::TimeDerivative, None),
        };
        let parent = self.term(graph, parent);
        // With one component the direction is a factor, which takes fewer operations.
        let factor = direction
            .filter(|_| parent.len() == 1)
            .map(|which| graph.input(Input::Operand(which, 0)));
        let rates = graph.rates(&parent, &|graph, input| match (input, direction) {
            (Input::Operand(0, component), Some(which)) if factor.is_none() => {
                graph.input(Input::Operand(which, component))
            }
            (Input::Operand(0, _), Some(_)) | (Input::Time, None) => ONE,
            _ => ZERO,
        });
        rates.into_iter().map(|rate| graph.product(rate, factor.unwrap_or(ONE))).collect()
    }
}

impl Graph {
    /// A `root` that reads nothing but the time and the parameters, as a function of those.
    pub(super) fn into_function(mut self, root: Id) -> impl Fn(f64, &[f64]) -> f64 {
        let tape = Tape::new::<f64>(&mut self, &[root], &[], false);
        move |time, parameters| {
            let mut values = Vec::new();
            tape.work_out(time, parameters, &mut values);
            values[root.0]
        }
    }
}

impl<R: Real> Symbolic<R> {
    fn compile(&self, terms: &[Term], piece: Piece<'_>) -> Compiled<R> {
        let mut graph = self.formulas.graph.clone();
        let outputs: Vec<Id> =
            terms.iter().flat_map(|&term| self.formulas.term(&mut graph, term)).collect();
        let is_second_order = matches!(
            terms,
            [Term::SecondDerivative | Term::MixedDerivative | Term::SecondTimeDerivative]
        );
        let Some(stretches) = &self.stretches else {
            return (Tape::new::<R>(&mut graph, &outputs, &[], is_second_order), Vec::new());
        };
        let is_fixed = |id: Id| graph.nodes[id.0].1 == Reach { position: true, ..Reach::default() };
        let fixed: Vec<Id> = graph
            .needed(&outputs, is_fixed)
            .into_iter()
            .filter(|&id| is_fixed(id))
            .take(MOST_STORED)
            .collect();
        let stored = fixed.iter().map(|&id| {
            let tape = Tape::new::<R>(&mut graph, &[id], &[], is_second_order);
            let mut values = vec![R::zero(); stretches.iter().map(|stretch| stretch.len).sum()];
            for &stretch in stretches {
                let outputs = [&mut values[stretch.offset..][..stretch.len], &mut []];
                tape.play(&Piece { stretch, ..piece }, &[&[]; 3], &[], outputs);
            }
            values
        });
        let stored = stored.collect();
        (Tape::new::<R>(&mut graph, &outputs, &fixed, is_second_order), stored)
    }
}

impl<R: Real> Kernel<R> for Symbolic<R> {
    fn nature(&self) -> Nature {
        Nature {
            provenance: Provenance::Symbols,
            depends_on_time: self.formulas.reaches(|reach| reach.time),
        }
    }

    fn provides(&self, term: Term, _: Piece<'_>, _: &[R]) -> bool {
        term != Term::Potential || self.formulas.potential.is_some()
    }

    fn evaluate(
        &self,
        term: Term,
        piece: Piece<'_>,
        operands: [&[R]; 3],
        values: &mut [R],
    ) -> Option<Unset> {
        let (tape, stored) =
            self.compiled[term as usize].get_or_init(|| self.compile(&[term], piece));
        tape.play(&piece, &operands, stored, [values, &mut []]);
        None
    }

    fn force_and_derivative(
        &self,
        piece: Piece<'_>,
        operands: [&[R]; 3],
        values: [&mut [R]; 2],
    ) -> Option<Unset> {
        let (tape, stored) = self.compiled[Term::ALL.len()]
            .get_or_init(|| self.compile(&[Term::Force, Term::Derivative], piece));
        tape.play(&piece, &operands, stored, values);
        None
    }

    fn for_stretches(&self, stretches: &dyn Fn() -> Vec<Stretch>) -> Option<Arc<dyn Kernel<R>>> {
        let stretches = Some(self.formulas.reaches(|reach| reach.position).then(stretches)?);
        Some(Arc::new(Self {
            formulas: self.formulas.clone(),
            stretches,
            compiled: Default::default(),
        }))
    }
}

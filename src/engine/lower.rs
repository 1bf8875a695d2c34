//! From a formula to a [`Graph`], in which equal evaluations are one.

use std::collections::HashMap;
use std::rc::Rc;

use super::coefficient::{Coefficient, Coefficients};
use super::graph::{Combination, Evaluation, Graph, Operation, Register, Source};
use crate::flow::Stumpff;
use crate::formula::{Field, FieldNode, Multiplier, MultiplierNode, Part, Recipe};
use crate::nonlinearity::{Kernel, Term};

pub(super) enum Fault {
    Missing(Term),
    Invalid(&'static str),
}

/// What an expression gives for time itself: `slope`·t + `offset`, with t the step's start.
///
/// Time is one more unknown, with t″ = 0. Running the formula on it gives each stage its time, and
/// tells which directions carry a derivative in time. So no scheme has to mention time.
#[derive(Clone, Copy, Default)]
struct Clock {
    slope: f64,
    offset: f64,
}

#[derive(Clone, Default)]
struct Lowered {
    combination: Combination,
    clock: Clock,
}

/// A multiplier, and its value at ω = 0, which is how it acts on the clock.
type Factor = (Coefficient, f64);

struct Lowering<'a, 'b, R> {
    tau: f64,
    kernel: &'a dyn Kernel<R>,
    algebra: &'a mut Coefficients<'b>,
    graph: Graph,
    fields: HashMap<*const FieldNode, Lowered>,
    multipliers: HashMap<*const MultiplierNode, Factor>,
}

pub(super) fn lower<R>(
    recipe: &Recipe,
    tau: f64,
    kernel: &dyn Kernel<R>,
    algebra: &mut Coefficients<'_>,
) -> Result<Graph, Fault> {
    let graph = Graph { timed: kernel.depends_on_time(), ..Graph::default() };
    let (fields, multipliers) = Default::default();
    let mut lowering = Lowering { tau, kernel, algebra, graph, fields, multipliers };
    for (level, state) in &recipe.outputs {
        for (part, field) in [(Part::U, &state.u), (Part::V, &state.v)] {
            let combination = lowering.field(field)?.combination;
            lowering.graph.outputs.push((Register::State(*level, part), combination));
        }
    }
    Ok(lowering.graph)
}

impl<R> Lowering<'_, '_, R> {
    fn multiplier(&mut self, multiplier: &Multiplier) -> Result<Factor, Fault> {
        if let Some(&known) = self.multipliers.get(&Rc::as_ptr(&multiplier.0)) {
            return Ok(known);
        }
        let factor = match &*multiplier.0 {
            &MultiplierNode::Constant(value) => (self.algebra.constant(value), value),
            MultiplierNode::OmegaSquared => (self.algebra.omega_squared(), 0.0),
            &MultiplierNode::Stumpff { k, t } => {
                (self.algebra.stumpff(k, t), Stumpff::new(k).at(0.0, [1.0; 2]))
            }
            MultiplierNode::Function(function) => {
                let negative = "it has a closure of ω, but some ω² is negative; use a larger shift";
                (self.algebra.of_omega(function).ok_or(Fault::Invalid(negative))?, function(0.0))
            }
            MultiplierNode::SquareRoot(square) => {
                let (square, at_zero) = self.multiplier(square)?;
                (self.algebra.square_root(square), at_zero.sqrt())
            }
            MultiplierNode::Sum(a, b) => {
                let (a, b) = (self.multiplier(a)?, self.multiplier(b)?);
                (self.algebra.sum(a.0, b.0), a.1 + b.1)
            }
            MultiplierNode::Product(a, b) => {
                let (a, b) = (self.multiplier(a)?, self.multiplier(b)?);
                (self.algebra.product(a.0, b.0), a.1 * b.1)
            }
        };
        self.multipliers.insert(Rc::as_ptr(&multiplier.0), factor);
        Ok(factor)
    }

    fn field(&mut self, field: &Field) -> Result<Lowered, Fault> {
        if let Some(known) = self.fields.get(&Rc::as_ptr(&field.0)) {
            return Ok(known.clone());
        }
        let mut lowered = Lowered::default();
        match &*field.0 {
            FieldNode::Zero => {}
            &FieldNode::Input { level, part, delay } => {
                lowered.combination =
                    Combination::of(Source::Register(Register::State(level, part)));
                lowered.clock = match part {
                    Part::U => Clock { slope: 1.0, offset: delay },
                    Part::V => Clock { slope: 0.0, offset: 1.0 },
                };
            }
            FieldNode::Sum(a, b) => {
                lowered = self.field(a)?;
                self.add(&mut lowered, (Coefficient::ONE, 1.0), b)?;
            }
            FieldNode::Scaled(multiplier, field) => {
                let factor = self.multiplier(multiplier)?;
                self.add(&mut lowered, factor, field)?;
            }
            FieldNode::Product(a, b) => {
                let factors = vec![self.field(a)?.combination, self.field(b)?.combination];
                lowered.combination = self.evaluation(Operation::Product, factors);
            }
            FieldNode::Force { at, directions } => {
                let at = self.field(at)?;
                let directions: Result<Vec<_>, _> =
                    directions.iter().map(|a| self.field(a)).collect();
                lowered.combination = self.force(&at, &directions?)?;
            }
        }
        self.fields.insert(Rc::as_ptr(&field.0), lowered.clone());
        Ok(lowered)
    }

    fn add(&mut self, sum: &mut Lowered, factor: Factor, field: &Field) -> Result<(), Fault> {
        let term = self.field(field)?;
        sum.combination.add(factor.0, &term.combination, self.algebra);
        sum.clock.slope += factor.1 * term.clock.slope;
        sum.clock.offset += factor.1 * term.clock.offset;
        Ok(())
    }

    /// f + μu, differentiated along `directions` in (u, t).
    fn force(&mut self, at: &Lowered, directions: &[Lowered]) -> Result<Combination, Fault> {
        let (time, rates) = self.time_and_rates(at, directions)?;
        let expansion = match directions {
            [] => vec![(1.0, Term::Force, vec![])],
            [a] => vec![(1.0, Term::Derivative, vec![a]), (rates[0], Term::TimeDerivative, vec![])],
            [a, b, ..] => vec![
                (1.0, Term::SecondDerivative, vec![a, b]),
                (rates[1], Term::MixedDerivative, vec![a]),
                (rates[0], Term::MixedDerivative, vec![b]),
                (rates[0] * rates[1], Term::SecondTimeDerivative, vec![]),
            ],
        };
        let mut sum = Combination::default();
        for (weight, term, along) in expansion.into_iter().filter(|(weight, ..)| *weight != 0.0) {
            if !self.kernel.provides(term) {
                return Err(Fault::Missing(term));
            }
            let operands = [at].into_iter().chain(along).map(|operand| operand.combination.clone());
            let value = self.evaluation(Operation::Term(term, time), operands.collect());
            sum.add(self.algebra.constant(weight), &value, self.algebra);
        }
        // The shift's term stays in Fourier space, where dealiasing cannot cut it.
        if directions.len() <= 1 {
            let shift = self.algebra.constant(self.algebra.linear.shift);
            sum.add(shift, &directions.first().unwrap_or(at).combination, self.algebra);
        }
        Ok(sum)
    }

    /// The time of `at` in steps, and the rate of time along each direction.
    fn time_and_rates(
        &self,
        at: &Lowered,
        directions: &[Lowered],
    ) -> Result<(f64, Vec<f64>), Fault> {
        if !self.graph.timed {
            return Ok((0.0, vec![0.0; directions.len()]));
        }
        let has_slope = |field: &Lowered, slope: f64| (field.clock.slope - slope).abs() < 1e-12;
        if !(has_slope(at, 1.0) && directions.iter().all(|direction| has_slope(direction, 0.0))) {
            return Err(Fault::Invalid(
                "f depends on time, but a stage has no time of its own; evaluate f at a u whose \
                 weights sum to 1 at ω = 0, and differentiate along rates or differences",
            ));
        }
        // On a fine lattice, times that differ by round-off are equal.
        let lattice = 720.0 * 2f64.powi(32);
        let steps = (at.clock.offset / self.tau * lattice).round() / lattice;
        Ok((steps, directions.iter().map(|direction| direction.clock.offset).collect()))
    }

    fn evaluation(&mut self, operation: Operation, operands: Vec<Combination>) -> Combination {
        let operands = operands.into_iter().map(Into::into).collect();
        let new = Evaluation { operation, operands, stage: None, addends: Vec::new() };
        Combination::of(Source::Evaluation(super::index_in(&mut self.graph.evaluations, new)))
    }
}

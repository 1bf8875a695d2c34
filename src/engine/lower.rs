//! From a formula to a [`Graph`], in which equal evaluations are one.
//!
//! Damping enters here alone. Within a step, w = e^{γt/2}u obeys the undamped equation with ω² − γ²/4
//! and the force e^{γt/2}f(e^{−γt/2}w). The formula is read as one for w, so no scheme knows of γ.

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::coefficient::{Coefficient, Coefficients};
use super::graph::{Combination, Evaluation, Graph, Operation, Register, Source};
use crate::equation::Collocation;
use crate::formula::{Expression, Field, FieldNode, Multiplier, MultiplierNode, Part, Recipe};
use crate::nonlinearity::{Provided, Term};
use crate::value::Real;

/// The limits of one formula. Within them it compiles in seconds.
const MOST_EVALUATIONS: usize = 512;
const MOST_COEFFICIENTS: usize = 400_000;
const TYPICAL_NODES: usize = 200;

pub(super) enum Fault {
    Missing(Term),
    /// A closure of ω has met a negative ω².
    Imaginary,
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

impl From<Combination> for Lowered {
    fn from(combination: Combination) -> Self {
        Self { combination, clock: Clock::default() }
    }
}

/// A multiplier, and its value at ω = 0, which is how it acts on the clock.
type Factor = (Coefficient, f64);

struct Lowering<'a, 'b> {
    tau: f64,
    /// γ/2.
    decay: f64,
    provided: Provided,
    has_background: bool,
    algebra: &'a mut Coefficients<'b>,
    graph: Graph,
    multipliers: FxHashMap<*const MultiplierNode, Factor>,
}

pub(super) fn lower<R: Real>(
    recipe: &Recipe,
    tau: f64,
    f: &Collocation<R>,
    algebra: &mut Coefficients<'_>,
) -> Result<Graph, Fault> {
    // If only the background moves, the derivatives in time follow from those in u.
    let is_steady = !f.kernel.nature().depends_on_time;
    let provided =
        Provided::new(|term| f.provided.has(term) || is_steady && term.order_in_time() > 0);
    let (timed, has_background) = (f.depends_on_time(), f.has_background());
    let (graph, decay) = (Graph { timed, ..Graph::default() }, algebra.flow.damping / 2.0);
    let (mut fields, multipliers) = (
        FxHashMap::with_capacity_and_hasher(TYPICAL_NODES, FxBuildHasher),
        FxHashMap::with_capacity_and_hasher(TYPICAL_NODES, FxBuildHasher),
    );
    let mut lowering =
        Lowering { tau, decay, provided, has_background, algebra, graph, multipliers };
    for (level, delay, state) in &recipe.outputs {
        let (w, rate) =
            (lowering.field(&state.u, &mut fields)?, lowering.field(&state.v, &mut fields)?);
        let shrink = (-decay * delay).exp();
        let u = lowering.mixed(&[(shrink, &w)]);
        let v = lowering.mixed(&[(shrink, &rate), (-shrink * decay, &w)]);
        lowering
            .graph
            .outputs
            .extend([(Register::of(*level, Part::U), u), (Register::of(*level, Part::V), v)]);
    }
    Ok(lowering.graph)
}

impl Lowering<'_, '_> {
    fn check_limits(&self) -> Result<(), Fault> {
        if self.graph.evaluations.len() <= MOST_EVALUATIONS
            && self.algebra.definitions.len() <= MOST_COEFFICIENTS
        {
            return Ok(());
        }
        Err(Fault::Invalid(
            "it has over 512 evaluations of f, or over 400,000 different functions of ω; take a \
             smaller τ in place of many substeps",
        ))
    }

    fn multiplier(&mut self, whole: &Multiplier) -> Result<Factor, Fault> {
        if let Some(&factor) = self.multipliers.get(&whole.identity()) {
            return Ok(factor);
        }
        let mut path = vec![whole];
        while let Some(part) =
            Multiplier::next_unknown(&mut path, |node| self.multipliers.contains_key(&node))
        {
            let known = |operand: &Multiplier| self.multipliers[&operand.identity()];
            let factor = match &*part.0 {
                &MultiplierNode::Constant(value) => (self.algebra.constant(value), value),
                MultiplierNode::OmegaSquared => (self.algebra.omega_squared(), 0.0),
                &MultiplierNode::Stumpff { k, t } => (
                    self.algebra.stumpff(k, t),
                    (1..=k.min(200)).fold(1.0, |value, n| value / f64::from(n)),
                ),
                MultiplierNode::Function(function) => {
                    (self.algebra.of_omega(function).ok_or(Fault::Imaginary)?, function(0.0))
                }
                MultiplierNode::SquareRoot(a) => {
                    (self.algebra.square_root(known(a).0), known(a).1.sqrt())
                }
                MultiplierNode::Sum(a, b) => {
                    (self.algebra.sum(known(a).0, known(b).0), known(a).1 + known(b).1)
                }
                MultiplierNode::Product(a, b) => {
                    (self.algebra.product(known(a).0, known(b).0), known(a).1 * known(b).1)
                }
            };
            self.multipliers.insert(part.identity(), factor);
            self.check_limits()?;
        }
        Ok(self.multipliers[&whole.identity()])
    }

    fn field(
        &mut self,
        whole: &Field,
        known: &mut FxHashMap<*const FieldNode, Lowered>,
    ) -> Result<Lowered, Fault> {
        let (mut path, none) = (vec![whole], Lowered::default());
        while let Some(part) = Field::next_unknown(&mut path, |node| known.contains_key(&node)) {
            let operands = part
                .operands()
                .map(|operand| operand.map_or(&none, |operand| &known[&operand.identity()]));
            let lowered = self.node(&part.0, operands)?;
            known.insert(part.identity(), lowered);
            self.check_limits()?;
        }
        Ok(known[&whole.identity()].clone())
    }

    fn node(&mut self, node: &FieldNode, operands: [&Lowered; 3]) -> Result<Lowered, Fault> {
        let mut lowered = Lowered::default();
        match node {
            FieldNode::Zero => {}
            &FieldNode::Input { level, part, delay } => {
                let stored =
                    |part| Combination::of(Source::Register(Register::of(level, part))).into();
                let (u, v, grow) = (stored(Part::U), stored(Part::V), (self.decay * delay).exp());
                (lowered.combination, lowered.clock) = match part {
                    Part::U => (self.mixed(&[(grow, &u)]), Clock { slope: 1.0, offset: delay }),
                    Part::V => (
                        self.mixed(&[(grow, &v), (grow * self.decay, &u)]),
                        Clock { slope: 0.0, offset: 1.0 },
                    ),
                };
            }
            FieldNode::Sum(..) => {
                lowered = operands[0].clone();
                self.add(&mut lowered, (Coefficient::ONE, 1.0), operands[1]);
            }
            FieldNode::Scaled(multiplier, _) => {
                let factor = self.multiplier(multiplier)?;
                self.add(&mut lowered, factor, operands[0]);
            }
            FieldNode::Product(..) if self.decay != 0.0 || self.has_background => {
                return Err(Fault::Invalid(
                    "a product of two fields has no rule under damping, with a jump, or with values or a force at walls; write it with f and its derivatives",
                ));
            }
            FieldNode::Product(..) => {
                let factors =
                    vec![operands[0].combination.clone(), operands[1].combination.clone()];
                lowered = self.evaluation(Operation::Product, factors, false);
            }
            &FieldNode::Absorbed(_, quarters) => {
                let rate = self.mixed(&[(1.0, operands[1]), (-self.decay, operands[0])]);
                lowered = self.evaluation(Operation::Absorb(quarters), vec![rate], false);
            }
            FieldNode::Force { directions, .. } => {
                lowered.combination = self.force(operands[0], &operands[1..=directions.len()])?
            }
        }
        Ok(lowered)
    }

    fn add(&mut self, sum: &mut Lowered, factor: Factor, term: &Lowered) {
        sum.combination.add(factor.0, &term.combination, self.algebra);
        sum.clock.slope += factor.1 * term.clock.slope;
        sum.clock.offset += factor.1 * term.clock.offset;
    }

    /// Σ weight · term.
    fn mixed(&mut self, terms: &[(f64, &Lowered)]) -> Combination {
        let mut sum = Combination::default();
        for (weight, term) in terms {
            sum.add(self.algebra.constant(*weight), &term.combination, self.algebra);
        }
        sum
    }

    /// The force on w, with μw, differentiated along `directions` in (w, t).
    fn force(&mut self, at: &Lowered, directions: &[&Lowered]) -> Result<Combination, Fault> {
        let (steps, rates) = self.time_and_rates(at, directions)?;
        let (decay, shrink) = (self.decay, (-self.decay * steps * self.tau).exp());
        let u = self.mixed(&[(shrink, at)]);
        let in_u =
            |(a, rate): (&Lowered, &f64)| self.mixed(&[(shrink, a), (-shrink * decay * rate, at)]);
        let along: Vec<Combination> = directions.iter().copied().zip(&rates).map(in_u).collect();
        let (timed, time) = if self.graph.timed { (1.0, steps) } else { (0.0, 0.0) };
        let expansion = match (&along[..], &rates[..]) {
            ([a], &[p]) => vec![
                (1.0, Term::Derivative, vec![a]),
                (p * timed, Term::TimeDerivative, vec![]),
                (p * decay, Term::Force, vec![]),
            ],
            ([a, b], &[p, q]) => vec![
                (1.0, Term::SecondDerivative, vec![a, b]),
                (q * timed, Term::MixedDerivative, vec![a]),
                (p * timed, Term::MixedDerivative, vec![b]),
                (p * q * timed, Term::SecondTimeDerivative, vec![]),
                (p * q * timed * 2.0 * decay, Term::TimeDerivative, vec![]),
                (p * q * decay * decay, Term::Force, vec![]),
                (-p * q * decay * decay, Term::Derivative, vec![&u]),
            ],
            _ => vec![(1.0, Term::Force, vec![])],
        };
        let mut sum = Combination::default();
        for (weight, term, along) in expansion.into_iter().filter(|(weight, ..)| *weight != 0.0) {
            if !self.provided.has(term) {
                return Err(Fault::Missing(term));
            }
            let operands = [&u].into_iter().chain(along).cloned().collect();
            // Damping puts ∂f/∂t into the second derivative as well as the first.
            let is_twin = term == Term::TimeDerivative && directions.len() == 2;
            let value = self.evaluation(Operation::Term(term, time), operands, is_twin);
            sum.add(self.algebra.constant(weight / shrink), &value.combination, self.algebra);
        }
        // The shift's term stays in Fourier space, where dealiasing cannot cut it.
        if directions.len() <= 1 {
            let shift = self.algebra.constant(self.algebra.whole_shift);
            sum.add(shift, &directions.first().unwrap_or(&at).combination, self.algebra);
        }
        Ok(sum)
    }

    /// The time of `at` in steps, and the rate of time along each direction.
    fn time_and_rates(
        &self,
        at: &Lowered,
        directions: &[&Lowered],
    ) -> Result<(f64, Vec<f64>), Fault> {
        if !self.graph.timed && self.decay == 0.0 {
            return Ok((0.0, vec![0.0; directions.len()]));
        }
        let has_slope = |field: &Lowered, slope: f64| (field.clock.slope - slope).abs() < 1e-12;
        if !(has_slope(at, 1.0) && directions.iter().all(|direction| has_slope(direction, 0.0))) {
            return Err(Fault::Invalid(
                "f depends on time or there is damping, but a stage has no time of its own; evaluate f at a u whose \
                 weights sum to 1 at ω = 0, and differentiate along rates or differences",
            ));
        }
        // On a fine lattice, times that differ by round-off are equal.
        let lattice = 720.0 * 2f64.powi(32);
        let steps = (at.clock.offset / self.tau * lattice).round() / lattice;
        Ok((steps, directions.iter().map(|direction| direction.clock.offset).collect()))
    }

    fn evaluation(
        &mut self,
        operation: Operation,
        operands: Vec<Combination>,
        is_twin: bool,
    ) -> Lowered {
        let operands = operands.into_iter().map(Into::into).collect();
        let new = Evaluation { operation, operands, is_twin, stage: None, addends: Vec::new() };
        Combination::of(Source::Evaluation(super::index_in(&mut self.graph.evaluations, new)))
            .into()
    }
}

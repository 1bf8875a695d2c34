//! A graph laid out as passes over memory.

use rustc_hash::FxHashMap;

use super::coefficient::Coefficients;
use super::graph::{Combination, Graph, Operand, Operation, Register, Source};
use super::index_in;
use super::schedule::{Draft, Loop, ModePass, Place};
use crate::formula::Repeat;
use crate::fourier::Capacity;
use crate::nonlinearity::Term;

#[derive(Debug)]
pub(super) enum Instruction {
    /// Takes the slots of u and of two directions.
    Evaluate(Operation, [usize; 3]),
    /// Writes two slots, f(u) and f′(u)a, from those of u and a.
    ForceAndDerivative {
        steps: f64,
        u: usize,
        a: usize,
    },
    Sum(Vec<(f64, usize)>),
}

/// Work in physical space. Its slots are the incoming fields and then spares. Each instruction
/// writes the next free ones, and reads only earlier ones.
#[derive(Debug, Default)]
pub(super) struct PointPass {
    pub(super) incoming: usize,
    pub(super) instructions: Vec<Instruction>,
    /// The spares that go to Fourier space.
    pub(super) outgoing: Vec<usize>,
    slots: usize,
}

#[derive(Debug)]
pub(super) struct Plan {
    pub(super) repeat: Repeat,
    /// Fills the kept registers, unless the run before has.
    pub(super) opening: Option<Box<Plan>>,
    pub(super) stages: Vec<(ModePass, PointPass)>,
    pub(super) closing: ModePass,
    /// `closing` also does the first pass of the next run, while its results are in the cache.
    pub(super) looks_ahead: bool,
    /// The number of [`Register::Extra`] that it uses.
    pub(super) extras: usize,
}

/// Where a mode pass finds each source that is not simply its register.
type Homes = FxHashMap<Source, Place>;

impl Plan {
    pub(super) fn new(graph: &Graph, repeat: Repeat, opening: Option<&Graph>) -> Self {
        let count =
            graph.evaluations.iter().filter_map(|e| e.stage).max().map_or(0, |last| last + 1);
        let arguments: Vec<_> = (0..count).map(|stage| arguments_of(graph, stage)).collect();
        // The evaluations that must be at hand in mode pass `first` or later.
        let needed_from = |first: usize| -> Vec<usize> {
            let outputs = graph.outputs.iter().map(|(_, sum)| sum).filter(|_| first <= count);
            let sums = arguments.iter().skip(first).flatten().copied().chain(outputs);
            sums.flat_map(Combination::evaluations).collect()
        };

        let mut extras = opening.map_or(0, |opening| opening.outputs.len());
        // Until the last pass, a state that is only written can hold evaluations.
        let outputs = graph.outputs.iter().map(|(register, _)| *register);
        let mut idle = outputs.filter(|&register| {
            repeat != Repeat::Iterating
                && matches!(register, Register::State(..))
                && !graph.reads(register)
        });
        let (mut stages, mut pass, mut places) = (Vec::new(), Draft::default(), Homes::default());
        for (stage, arguments) in arguments.iter().enumerate() {
            pass.send_all(arguments, graph, &places);
            let still_needed = needed_from(stage + 1);
            for (source, place) in &mut places {
                if let (&Source::Evaluation(index), Place::Field(_)) = (source, *place)
                    && still_needed.contains(&index)
                {
                    let kept = Place::Register(
                        idle.next().unwrap_or_else(|| Register::Extra((extras, extras += 1).0)),
                    );
                    pass.saves.push((*place, kept));
                    *place = kept;
                }
            }
            let is_result = |index: &usize| {
                graph.evaluations[*index].stage == Some(stage) && still_needed.contains(index)
            };
            let results: Vec<usize> = (0..graph.evaluations.len()).filter(is_result).collect();
            places.extend(
                results
                    .iter()
                    .enumerate()
                    .map(|(slot, &e)| (Source::Evaluation(e), Place::Field(slot))),
            );
            let next = Draft::with_incoming(results.len());
            stages.push((
                std::mem::replace(&mut pass, next).finish(false),
                PointPass::new(graph, stage, arguments, &results),
            ));
        }
        for (register, sum) in &graph.outputs {
            let index = pass.form(sum, graph, &places);
            pass.results.push((index, Place::Register(*register)));
        }
        let looks_ahead =
            arguments.first().is_some_and(|first| pass.look_ahead(first, graph, repeat));
        let opening = opening.map(|opening| Box::new(Self::new(opening, Repeat::Never, None)));
        Self {
            repeat,
            opening,
            stages,
            closing: pass.finish(repeat == Repeat::Iterating),
            looks_ahead,
            extras,
        }
    }

    fn mode_passes(&self) -> impl Iterator<Item = &ModePass> {
        self.with_opening()
            .flat_map(|plan| plan.stages.iter().map(|(modes, _)| modes).chain([&plan.closing]))
    }

    fn with_opening(&self) -> impl Iterator<Item = &Self> {
        self.opening.as_deref().into_iter().chain([self])
    }

    pub(super) fn loops(&mut self) -> Vec<&mut Loop> {
        let passes = self.stages.iter_mut().map(|(modes, _)| modes).chain([&mut self.closing]);
        passes
            .flat_map(|pass| &mut pass.loops)
            .chain(self.opening.iter_mut().flat_map(|opening| opening.loops()))
            .collect()
    }

    /// Gives every sum that can have one an [anchor](super::schedule::Scheduled::anchor).
    pub(super) fn anchor(&mut self, algebra: &mut Coefficients<'_>) {
        for sum in self.loops().into_iter().flat_map(|each| &mut each.sums) {
            sum.anchor =
                sum.coefficients.iter_mut().enumerate().find_map(|(source, coefficient)| {
                    let sign = algebra.sign_near(*coefficient)?;
                    let opposite = algebra.constant(-sign);
                    *coefficient = algebra.sum(*coefficient, opposite);
                    Some((source, sign))
                });
        }
    }

    pub(super) fn capacity(&self) -> Capacity {
        let point_passes =
            self.with_opening().flat_map(|plan| &plan.stages).map(|(_, points)| points);
        let fields = |pass: &ModePass| pass.traffic.incoming.max(pass.traffic.outgoing);
        Capacity {
            fields: self.mode_passes().map(fields).fold(0, usize::max),
            point_spares: point_passes.map(|pass| pass.slots - pass.incoming).fold(0, usize::max),
            mode_spares: self.mode_passes().map(|pass| pass.spares).fold(0, usize::max),
        }
    }
}

/// The distinct combinations that `stage` needs in physical space.
fn arguments_of(graph: &Graph, stage: usize) -> Vec<&Combination> {
    let mut arguments = Vec::new();
    for evaluation in graph.evaluations.iter().filter(|evaluation| evaluation.stage == Some(stage))
    {
        for operand in evaluation.operands.iter().filter(|operand| !operand.spectral.0.is_empty()) {
            index_in(&mut arguments, &operand.spectral);
        }
    }
    arguments
}

impl Draft {
    /// The index of `sum` in this pass.
    fn form(&mut self, sum: &Combination, graph: &Graph, places: &Homes) -> usize {
        let mut place_of = |source: Source| match (places.get(&source), source) {
            (None, Source::Register(register)) => Place::Register(register),
            (None, Source::Output(index)) => {
                Place::Spare(self.form(&graph.outputs[index].1, graph, places))
            }
            _ => places[&source],
        };
        let terms: Vec<_> =
            sum.0.iter().map(|&(source, factor)| (factor, place_of(source))).collect();
        self.sum(terms)
    }

    fn send_all(&mut self, arguments: &[&Combination], graph: &Graph, places: &Homes) {
        for argument in arguments {
            let index = self.form(argument, graph, places);
            self.send(index);
        }
    }

    /// Sends the next run's first `arguments`, if this pass's results are all that they need.
    fn look_ahead(&mut self, arguments: &[&Combination], graph: &Graph, repeat: Repeat) -> bool {
        let Some([written, read]) = repeat.carried() else { return false };
        let as_input = |&(index, place): &(usize, Place)| {
            let register = match place {
                Place::Register(own @ Register::State(_, part))
                    if own == Register::of(written, part) =>
                {
                    Register::of(read, part)
                }
                Place::Register(register) => register,
                _ => return None,
            };
            Some((Source::Register(register), Place::Spare(index)))
        };
        let places: Homes = self.results.iter().filter_map(as_input).collect();
        let is_known = |source: Source| match source {
            Source::Output(index) => {
                graph.outputs[index].1.sources().all(|inner| places.contains_key(&inner))
            }
            _ => places.contains_key(&source),
        };
        let possible = arguments.iter().flat_map(|sum| sum.sources()).all(is_known);
        if possible {
            self.send_all(arguments, graph, &places);
        }
        possible
    }
}

impl PointPass {
    fn new(graph: &Graph, stage: usize, arguments: &[&Combination], results: &[usize]) -> Self {
        let mut pass =
            Self { incoming: arguments.len(), slots: arguments.len(), ..Self::default() };
        let members =
            || graph.evaluations.iter().enumerate().filter(|(_, e)| e.stage == Some(stage));
        let mut slots = vec![None; graph.evaluations.len()];
        for (index, evaluation) in members() {
            if slots[index].is_some() {
                continue;
            }
            let operands =
                evaluation.operands.iter().map(|operand| pass.operand(operand, arguments, &slots));
            let operands: Vec<usize> = operands.collect();
            let partner = members().find(|(other, derivative)| {
                let Operation::Term(Term::Force, steps) = evaluation.operation else {
                    return false;
                };
                slots[*other].is_none()
                    && derivative.operation == Operation::Term(Term::Derivative, steps)
                    && derivative.operands[0] == evaluation.operands[0]
                    && derivative.operands[1].pointwise.is_empty()
            });
            let instruction = match (partner, evaluation.operation) {
                (Some((other, derivative)), Operation::Term(_, steps)) => {
                    let a = pass.operand(&derivative.operands[1], arguments, &slots);
                    slots[other] = Some(pass.slots + 1);
                    Instruction::ForceAndDerivative { steps, u: operands[0], a }
                }
                (_, operation) => Instruction::Evaluate(
                    operation,
                    [0, 1, 2].map(|at| operands[at % operands.len()]),
                ),
            };
            slots[index] = Some(pass.push(instruction));
        }
        for &result in results {
            let terms =
                [(1.0, result)].into_iter().chain(graph.evaluations[result].addends.clone());
            let slot = pass.sum(
                terms
                    .map(|(weight, index)| (weight, slots[index].expect("it is of this stage")))
                    .collect(),
            );
            pass.outgoing.push(slot - pass.incoming);
        }
        pass
    }

    fn operand(
        &mut self,
        operand: &Operand,
        arguments: &[&Combination],
        slots: &[Option<usize>],
    ) -> usize {
        let transformed = arguments.iter().position(|&argument| *argument == operand.spectral);
        let pointwise = operand
            .pointwise
            .iter()
            .map(|(weight, index)| (*weight, slots[*index].expect("it came earlier")));
        self.sum(
            transformed.map(|slot| (operand.weight, slot)).into_iter().chain(pointwise).collect(),
        )
    }

    fn sum(&mut self, terms: Vec<(f64, usize)>) -> usize {
        if let [(1.0, slot)] = *terms { slot } else { self.push(Instruction::Sum(terms)) }
    }

    /// Returns the first slot that `instruction` writes.
    fn push(&mut self, instruction: Instruction) -> usize {
        let first = self.slots;
        self.slots += instruction.width();
        self.instructions.push(instruction);
        first
    }
}

impl Instruction {
    pub(super) fn is_force(&self) -> bool {
        matches!(
            self,
            Self::ForceAndDerivative { .. } | Self::Evaluate(Operation::Term(Term::Force, _), _)
        )
    }

    /// The number of slots that it writes.
    pub(super) fn width(&self) -> usize {
        if matches!(self, Self::ForceAndDerivative { .. }) { 2 } else { 1 }
    }
}

//! Gives each evaluation its stage, and saves the transforms that can be saved.

use super::coefficient::{Coefficient, Coefficients};
use super::graph::{Combination, Evaluation, Graph, Operation, Register, Source};
use crate::formula::{Level, Part, Repeat};

/// Returns the graph that fills the kept registers before a first step, if any are kept.
/// `can_skip_transforms` says that a transform and its inverse cancel, which dealiasing prevents.
pub(super) fn thin(
    graph: &mut Graph,
    repeat: Repeat,
    can_skip_transforms: bool,
    algebra: &mut Coefficients<'_>,
) -> Option<Graph> {
    let mut opening = Graph::default();
    if repeat == Repeat::Stepping {
        (0..graph.evaluations.len())
            .for_each(|first| _ = keep(graph, first, &mut opening, algebra));
    }
    assign_stages(graph, can_skip_transforms, algebra);
    drop_unused(graph);
    share_arguments(graph, algebra);
    merge_proportional(graph, algebra);
    (!opening.outputs.is_empty()).then_some(opening)
}

/// If the step also does the evaluation `first` on its own result, keeps that for the next step.
/// The [engine's overview](super) has an example.
fn keep(
    graph: &mut Graph,
    first: usize,
    opening: &mut Graph,
    algebra: &mut Coefficients<'_>,
) -> Option<()> {
    let at_start = graph.evaluations[first].clone();
    let (mut expanded, mut of_outputs) = (Vec::new(), Vec::new());
    for operand in &at_start.operands {
        let (mut sum, mut renamed) = (Combination::default(), operand.spectral.clone());
        for &(source, coefficient) in &operand.spectral.0 {
            let is_read = |part: &Part| source == Source::Register(Register::of(Level::Now, *part));
            let part = [Part::U, Part::V].into_iter().find(is_read)?;
            let output = graph.output_index(Register::of(Level::Next, part))?;
            sum.add(coefficient, &graph.outputs[output].1, algebra);
            renamed.rename(source, Source::Output(output));
        }
        expanded.push(sum.into());
        of_outputs.push(renamed);
    }
    let Operation::Term(term, 0.0) = at_start.operation else { return None };
    let at_end = Operation::Term(term, if graph.timed { 1.0 } else { 0.0 });
    let is_last = |other: &Evaluation| other.operation == at_end && other.operands == expanded;
    let last = graph.evaluations.iter().position(is_last).filter(|&last| last != first)?;
    if of_outputs.iter().flat_map(|operand| graph.needs(operand)).any(|needed| needed >= last) {
        return None;
    }

    // Formed from the stored result, the argument has the bits that a restart would give it.
    graph.evaluations[last].operands = of_outputs.into_iter().map(Into::into).collect();
    let kept = Register::Extra(opening.outputs.len());
    graph
        .combinations()
        .for_each(|sum| sum.rename(Source::Evaluation(first), Source::Register(kept)));
    graph.outputs.push((kept, Combination::of(Source::Evaluation(last))));
    opening.outputs.push((kept, Combination::of(Source::Evaluation(opening.evaluations.len()))));
    opening.evaluations.push(Evaluation { stage: Some(0), ..at_start });
    Some(())
}

/// Each evaluation is done as early as it can be. A constant multiple of another evaluation is at
/// hand in that one's own stage; anything else must first go through Fourier space.
fn assign_stages(graph: &mut Graph, can_skip_transforms: bool, algebra: &Coefficients<'_>) {
    let mut stages: Vec<usize> = Vec::new();
    for index in 0..graph.evaluations.len() {
        let weight = |sum: &Combination, needed: usize| {
            let coefficient = sum.coefficient(Source::Evaluation(needed));
            algebra
                .as_constant(coefficient)
                .filter(|_| can_skip_transforms && coefficient != Coefficient::ZERO)
        };
        let earliest = graph.evaluations[index].operands.iter().flat_map(|operand| {
            let ready =
                |needed| stages[needed] + usize::from(weight(&operand.spectral, needed).is_none());
            graph.needs(&operand.spectral).into_iter().map(ready)
        });
        let stage = earliest.max().unwrap_or(0);
        for operand in &mut graph.evaluations[index].operands {
            let at_hand = operand.spectral.evaluations().filter(|&needed| stages[needed] == stage);
            operand.pointwise = at_hand
                .filter_map(|needed| Some((weight(&operand.spectral, needed)?, needed)))
                .collect();
            for &(_, needed) in &operand.pointwise {
                operand.spectral.set(Source::Evaluation(needed), Coefficient::ZERO);
            }
        }
        graph.evaluations[index].stage = Some(stage);
        stages.push(stage);
    }
}

fn drop_unused(graph: &mut Graph) {
    let mut used: Vec<usize> =
        graph.outputs.iter().flat_map(|(_, sum)| sum.evaluations()).collect();
    for (index, evaluation) in graph.evaluations.iter_mut().enumerate().rev() {
        if !used.contains(&index) {
            (evaluation.stage, evaluation.operands) = (None, Vec::new());
        }
        for operand in &evaluation.operands {
            used.extend(operand.spectral.evaluations());
            used.extend(operand.pointwise.iter().map(|&(_, needed)| needed));
        }
    }
}

/// An argument that is a multiple of an earlier one of its stage shares that one's inverse transform.
fn share_arguments(graph: &mut Graph, algebra: &Coefficients<'_>) {
    let mut sent: Vec<(Option<usize>, Combination)> = Vec::new();
    for evaluation in &mut graph.evaluations {
        for operand in &mut evaluation.operands {
            let own = &operand.spectral;
            let multiple = sent.iter().find_map(|(stage, other)| {
                let is_alike = *stage == evaluation.stage && own.sources().eq(other.sources());
                let pairs = own.0.iter().zip(&other.0).map(|(a, b)| [a.1, b.1]);
                let pairs: Vec<_> = is_alike.then(|| pairs.collect())?;
                Some((algebra.common_ratio(&pairs)?, other.clone()))
            });
            match multiple {
                Some(multiple) => (operand.weight, operand.spectral) = multiple,
                None => sent.push((evaluation.stage, operand.spectral.clone())),
            }
        }
    }
}

/// Evaluations of one stage that are always used in the same proportion share a forward transform.
fn merge_proportional(graph: &mut Graph, algebra: &Coefficients<'_>) {
    for later in 0..graph.evaluations.len() {
        for earlier in 0..later {
            if graph.evaluations[earlier].stage != graph.evaluations[later].stage {
                continue;
            }
            let sources = [later, earlier].map(Source::Evaluation);
            let pairs =
                graph.combinations().map(|sum| sources.map(|source| sum.coefficient(source)));
            let pairs: Vec<_> = pairs.filter(|pair| *pair != [Coefficient::ZERO; 2]).collect();
            if pairs.iter().any(|pair| pair.contains(&Coefficient::ZERO)) {
                continue;
            }
            if let Some(ratio) = algebra.common_ratio(&pairs) {
                graph.evaluations[earlier].addends.push((ratio, later));
                graph.combinations().for_each(|sum| sum.set(sources[0], Coefficient::ZERO));
            }
        }
    }
}

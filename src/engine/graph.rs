//! A formula as pointwise evaluations of linear combinations.

use super::coefficient::{Coefficient, Coefficients};
use crate::formula::{Level, Part};
use crate::nonlinearity::Term;

/// A stored spectrum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Register {
    /// A part of the stored state with this [number](store).
    State(usize, Part),
    /// An evaluation that a later pass, or the next step, needs.
    Extra(usize),
}

/// Levels that share a stored state have the same number.
pub(super) fn store(level: Level) -> usize {
    match level {
        Level::Now => 0,
        Level::Before | Level::Guess | Level::Next => 1,
        Level::Spare => 2,
        Level::Memo => 3,
    }
}

impl Register {
    pub(super) fn of(level: Level, part: Part) -> Self {
        Self::State(store(level), part)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Source {
    Register(Register),
    /// The transform of the evaluation with this index.
    Evaluation(usize),
    /// The output with this index, rounded exactly as it will be stored.
    Output(usize),
}

/// Σ coefficient(ω) · source. The sources are in order, and no coefficient is zero.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Combination(pub(super) Vec<(Source, Coefficient)>);

impl Combination {
    pub(super) fn of(source: Source) -> Self {
        Self([(source, Coefficient::ONE)].into())
    }

    /// Adds `factor` times `other`.
    pub(super) fn add(
        &mut self,
        factor: Coefficient,
        other: &Self,
        algebra: &mut Coefficients<'_>,
    ) {
        for &(source, coefficient) in &other.0 {
            let term = algebra.product(factor, coefficient);
            self.set(source, algebra.sum(self.coefficient(source), term));
        }
    }

    fn place(&self, source: Source) -> Result<usize, usize> {
        self.0.binary_search_by_key(&source, |&(known, _)| known)
    }

    pub(super) fn coefficient(&self, source: Source) -> Coefficient {
        self.place(source).map_or(Coefficient::ZERO, |place| self.0[place].1)
    }

    pub(super) fn set(&mut self, source: Source, coefficient: Coefficient) {
        match (self.place(source), coefficient) {
            (Ok(place), Coefficient::ZERO) => _ = self.0.remove(place),
            (Ok(place), _) => self.0[place].1 = coefficient,
            (Err(_), Coefficient::ZERO) => {}
            (Err(place), _) => self.0.insert(place, (source, coefficient)),
        }
    }

    pub(super) fn sources(&self) -> impl Iterator<Item = Source> {
        self.0.iter().map(|&(source, _)| source)
    }

    /// The evaluations in it.
    pub(super) fn evaluations(&self) -> impl Iterator<Item = usize> {
        self.sources().filter_map(|source| match source {
            Source::Evaluation(index) => Some(index),
            _ => None,
        })
    }

    pub(super) fn rename(&mut self, old: Source, new: Source) {
        if let Ok(place) = self.place(old) {
            let (_, coefficient) = self.0.remove(place);
            self.set(new, coefficient);
        }
    }
}

/// A field in physical space.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Operand {
    /// The part that comes through an inverse transform.
    pub(super) spectral: Combination,
    /// What that part is multiplied by in physical space, so that its multiples share a transform.
    pub(super) weight: f64,
    /// Multiples of evaluations of the same stage, which need no transform.
    pub(super) pointwise: Vec<(f64, usize)>,
}

impl From<Combination> for Operand {
    fn from(spectral: Combination) -> Self {
        Self { spectral, weight: 1.0, pointwise: Vec::new() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Operation {
    /// A function of the nonlinearity, this many steps after the start. That is 0 if f ignores time.
    Term(Term, f64),
    Product,
    /// The product with the share of v that the sponge adds in so many quarters of a step, which is negative.
    Absorb(u8),
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Evaluation {
    pub(super) operation: Operation,
    pub(super) operands: Vec<Operand>,
    /// Kept apart from an equal evaluation, so that each can share another's forward transform.
    pub(super) is_twin: bool,
    /// The visit to physical space in which it is done. `None` if nothing needs it.
    pub(super) stage: Option<usize>,
    /// Multiples of other evaluations of its stage that are added before it is transformed.
    pub(super) addends: Vec<(f64, usize)>,
}

/// An evaluation refers only to earlier ones, except among its addends.
#[derive(Clone, Debug, Default)]
pub(super) struct Graph {
    pub(super) evaluations: Vec<Evaluation>,
    pub(super) outputs: Vec<(Register, Combination)>,
    /// Whether f depends on time.
    pub(super) timed: bool,
}

impl Graph {
    pub(super) fn output_index(&self, register: Register) -> Option<usize> {
        self.outputs.iter().position(|(written, _)| *written == register)
    }

    pub(super) fn reads(&self, register: Register) -> bool {
        let operands = self
            .evaluations
            .iter()
            .flat_map(|evaluation| &evaluation.operands)
            .map(|operand| &operand.spectral);
        operands
            .chain(self.outputs.iter().map(|(_, sum)| sum))
            .any(|sum| sum.place(Source::Register(register)).is_ok())
    }

    /// Every combination that is formed in Fourier space.
    pub(super) fn combinations(&mut self) -> impl Iterator<Item = &mut Combination> {
        let operands = self.evaluations.iter_mut().flat_map(|evaluation| &mut evaluation.operands);
        let outputs = self.outputs.iter_mut().map(|(_, combination)| combination);
        operands.map(|operand| &mut operand.spectral).chain(outputs)
    }

    /// The evaluations that `combination` needs, directly or through outputs.
    pub(super) fn needs(&self, combination: &Combination) -> Vec<usize> {
        let through_outputs = combination.sources().filter_map(|source| match source {
            Source::Output(index) => Some(self.outputs[index].1.evaluations()),
            _ => None,
        });
        combination.evaluations().chain(through_outputs.flatten()).collect()
    }
}

//! Compiles formulas and runs them.
//!
//! A [`Recipe`] is [lowered](lower) to a graph of pointwise evaluations and linear combinations,
//! whose [coefficients](coefficient) are functions of ω. The graph is [thinned](thin) of needless
//! transforms and [laid out](plan) as passes. [`Engine::run`] then only follows that plan.
//!
//! Large generic functions here and in `fourier` are `#[inline(never)]`. Users' crates then link to
//! this crate's `f64` copies, and do not compile their own.

mod coefficient;
mod combine;
mod graph;
mod lower;
mod plan;
mod registers;
mod run;
mod schedule;
mod tables;
mod thin;

use std::sync::Arc;

use coefficient::Coefficients;
use plan::Plan;
use registers::Registers;
use tables::Tables;

pub(crate) use registers::Binding;
pub(crate) use run::{Moment, Outcome};

use crate::equation::{Collocation, Slopes};
use crate::error::{Error, Result};
use crate::flow::Symbols;
use crate::formula::{Level, Recipe};
use crate::fourier::{Capacity, Spectrum, SpectrumMut, Threads, Workspace, check_room};
use crate::value::Real;

/// A compiled [`Recipe`].
#[derive(Clone)]
pub(crate) struct Program<R> {
    plan: Arc<Plan>,
    tables: Arc<Tables<R>>,
}

/// L with the shift μ in it.
#[derive(Clone)]
pub(crate) struct LinearPart {
    pub(crate) symbols: Arc<Symbols>,
    pub(crate) mass_squared: f64,
    pub(crate) shift: f64,
}

impl LinearPart {
    pub(crate) fn omega_squared(&self, symbol: f64) -> f64 {
        symbol + (self.mass_squared + self.shift)
    }

    /// The largest ω, or 0 if none is real.
    pub(crate) fn highest_frequency(&self) -> f64 {
        self.omega_squared(self.symbols.range[1]).max(0.0).sqrt()
    }
}

/// The stored states, and the memory in which programs change them.
#[derive(Clone)]
pub(crate) struct Engine<R: Real> {
    collocation: Arc<Collocation<R>>,
    pub(crate) linear: LinearPart,
    registers: Registers<R>,
    workspace: Workspace<R>,
    /// A plan whose last run prepared its next, and where that next run must find its input.
    prepared: Option<(Arc<Plan>, usize)>,
    /// Real transforms of whole fields so far.
    pub(crate) ffts: u64,
}

impl<R: Real> Engine<R> {
    /// An engine that can store the levels up to `highest`, all zero at first.
    pub(crate) fn new(
        collocation: Arc<Collocation<R>>,
        linear: LinearPart,
        highest: Level,
    ) -> Result<Self> {
        let transform = &collocation.transform;
        let registers = Registers::new(transform, highest as usize + 1);
        let registers = transform.layout.ranks.agree(registers)?;
        let workspace = transform.workspace(Capacity::ONE_FIELD)?;
        Ok(Self { collocation, linear, registers, workspace, prepared: None, ffts: 0 })
    }

    /// Compiles `recipes` for the step `tau`, with tables in common, and makes room to run them.
    /// A program does not depend on the recipes that follow it.
    #[inline(never)]
    pub(crate) fn compile(
        &mut self,
        scheme: &str,
        tau: f64,
        recipes: &[Recipe],
    ) -> Result<Vec<Program<R>>> {
        let Collocation { transform, kernel, .. } = &*self.collocation;
        let ranks = transform.layout.ranks;
        let invalid =
            |reason: &str| Error::InvalidFormula { scheme: scheme.into(), reason: reason.into() };
        let mut coefficients = Coefficients::new(&self.linear, ranks);
        let mut plans = Vec::new();
        for recipe in recipes {
            let graph = lower::lower(recipe, tau, &**kernel, &mut coefficients);
            let mut graph = graph.map_err(|fault| match fault {
                lower::Fault::Missing(term) => term.missing(scheme),
                lower::Fault::Invalid(reason) => invalid(reason),
            })?;
            let can_skip_transforms = transform.sampling.cutoff.is_none();
            let opening =
                thin::thin(&mut graph, recipe.repeat, can_skip_transforms, &mut coefficients);
            plans.push(Plan::new(&graph, recipe.repeat, opening.as_ref()));
        }
        let tables = Tables::new(&coefficients, plans.iter().flat_map(Plan::coefficients));
        let tables = Arc::new(ranks.agree(tables.and_then(|tables| {
            tables.ok_or_else(|| invalid("a multiplier is not finite at some mode; check closures of ω at ω = 0 and square roots, or use a smaller τ"))
        }))?);
        self.make_room(&plans)?;
        Ok(plans
            .into_iter()
            .map(|plan| Program { plan: Arc::new(plan), tables: tables.clone() })
            .collect())
    }

    fn make_room(&mut self, plans: &[Plan]) -> Result<()> {
        let transform = &self.collocation.transform;
        let ranks = transform.layout.ranks;
        let capacity =
            plans.iter().fold(self.workspace.capacity, |most, plan| most.max(plan.capacity()));
        let extras = plans.iter().map(|plan| plan.extras).fold(self.registers.extras(), usize::max);
        if (capacity, extras) == (self.workspace.capacity, self.registers.extras()) {
            return Ok(());
        }
        self.prepared = None;
        let bytes = transform.workspace_bytes(capacity) + self.registers.bytes_with(extras);
        ranks.agree(check_room(bytes).and_then(|()| self.registers.set_extras(extras)))?;
        self.workspace = transform.workspace(capacity)?;
        Ok(())
    }

    /// The threads on which [`Self::run`] should be called.
    pub(crate) fn threads(&self) -> Threads {
        self.collocation.transform.threads.clone()
    }

    /// The spectra of u and v in one of the places that a [`Binding`] names.
    pub(crate) fn state(&self, place: usize) -> [Spectrum<'_, R>; 2] {
        self.registers.state(place)
    }

    pub(crate) fn state_mut(&mut self, place: usize) -> [SpectrumMut<'_, R>; 2] {
        self.prepared = None;
        self.registers.state_mut(place)
    }

    /// The size of f′ + μ on the state in `place`.
    #[inline(never)]
    pub(crate) fn slopes(&mut self, place: usize, time: f64) -> Slopes {
        (self.prepared, self.ffts) = (None, self.ffts + 1);
        let ([u, _], LinearPart { symbols, shift, .. }) =
            (self.registers.state(place), &self.linear);
        let size = || symbols.weighted_power(u, |_| 1.0).sqrt();
        self.collocation.slopes(&mut self.workspace, u, time, *shift, size)
    }
}

/// The place of `item` in `list`, to which it is added if it is new.
fn index_in<T: PartialEq>(list: &mut Vec<T>, item: T) -> usize {
    list.iter().position(|known| *known == item).unwrap_or_else(|| {
        list.push(item);
        list.len() - 1
    })
}

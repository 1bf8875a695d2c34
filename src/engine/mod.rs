//! Compiles formulas and runs them.
//!
//! A [`Recipe`] is [lowered](lower) to a graph of pointwise evaluations and linear combinations,
//! whose [coefficients](coefficient) are functions of ω. The graph is [thinned](thin) of needless
//! transforms and [laid out](plan) as passes. [`Engine::run`] then only follows that plan.
//!
//! # Carrying work from one step into the next
//!
//! Strang splitting is v += τ/2·f(u), then the flow, then v += τ/2·f(u⁺). Its second force is the
//! next step's first. Three things together let a step take 2 FFTs and not 4:
//!
//! 1. `thin::keep` finds that f(u⁺) is the first evaluation, applied to the step's own result. The
//!    step stores f̂(u⁺) in an extra register, and reads that register in place of f̂(u). A small
//!    *opening* plan fills the register before a first step.
//! 2. `Plan::looks_ahead`: the last mode pass has the result in the cache, so it also forms what the
//!    next step would first send to physical space.
//! 3. `Engine::prepared` notes which plan has left these two things behind, and for which state. A run
//!    of that plan on that state skips its opening and its first pass. Anything else that runs, or
//!    changes the state or f, clears the note, so nothing stale is ever used.

mod coefficient;
mod combine;
mod graph;
mod lower;
mod plan;
mod registers;
mod run;
mod schedule;
mod slots;
mod tables;
mod thin;

use std::sync::Arc;

use coefficient::Coefficients;
use lower::Fault;
use plan::Plan;
use registers::Registers;
use tables::Tables;

pub(crate) use registers::Binding;
pub(crate) use run::{Moment, Outcome};

use crate::equation::{Collocation, Discrete, Slopes, Window};
use crate::error::{Error, Result};
use crate::flow::Flow;
use crate::formula::{Level, Recipe};
use crate::fourier::{Capacity, Spectrum, SpectrumMut, Threads, Workspace, check_room};
use crate::value::Real;

/// A compiled [`Recipe`].
#[derive(Clone)]
pub(crate) struct Program<R> {
    plan: Arc<Plan>,
    tables: Arc<Tables<R>>,
    /// e^{−γ(x)τ/4} − 1 at the sampling points. It is empty without a sponge.
    absorption: Arc<[R]>,
}

impl<R: Real> Program<R> {
    /// The evaluations of f in one run.
    pub(crate) fn evaluations(&self) -> usize {
        self.plan
            .stages
            .iter()
            .flat_map(|(_, points)| &points.instructions)
            .filter(|each| each.is_force())
            .count()
    }

    /// Those of its tables.
    pub(crate) fn bytes(&self) -> usize {
        self.tables.bytes() + size_of_val(&*self.absorption)
    }
}

/// The stored states, and the memory in which programs change them.
#[derive(Clone)]
pub(crate) struct Engine<R: Real> {
    collocation: Collocation<R>,
    /// Whether a product of two fields is a complex one.
    is_complex: bool,
    pub(crate) flow: Flow,
    /// Whether γ²/4 is shifted from f into L, because a closure of ω needs it to leave ω² as it was.
    shifts_damping: bool,
    registers: Registers<R>,
    workspace: Workspace<R>,
    /// A plan whose last run prepared its next, and where that next run must find its input.
    prepared: Option<(Arc<Plan>, usize)>,
    /// Real transforms of whole fields so far.
    pub(crate) ffts: u64,
}

impl<R: Real> Engine<R> {
    /// An engine that can store the levels up to `highest`, all zero at first.
    #[inline(never)]
    pub(crate) fn new(
        collocation: Collocation<R>,
        is_complex: bool,
        flow: Flow,
        highest: Level,
    ) -> Result<Self> {
        let transform = &collocation.transform;
        let registers = Registers::new(transform, graph::store(highest) + 1);
        let registers = transform.layout.ranks.agree(registers)?;
        let workspace = transform.workspace(Capacity::ONE_FIELD)?;
        Ok(Self {
            collocation,
            is_complex,
            flow,
            shifts_damping: false,
            registers,
            workspace,
            prepared: None,
            ffts: 0,
        })
    }

    /// Compiles `recipes` for the step `tau`, with tables in common, and makes room to run them.
    /// A program does not depend on the recipes that follow it.
    pub(crate) fn compile(
        &mut self,
        scheme: &str,
        tau: f64,
        recipes: &[Recipe],
    ) -> Result<Vec<Program<R>>> {
        let Collocation { transform, sponge, .. } = &self.collocation;
        let ranks = transform.layout.ranks;
        let invalid =
            |reason: &str| Error::InvalidFormula { scheme: scheme.into(), reason: reason.into() };
        let mut coefficients = Coefficients::new(&self.flow, self.shifts_damping, ranks);
        let mut plans = Vec::new();
        for recipe in recipes {
            let mut graph = match lower::lower(recipe, tau, &self.collocation, &mut coefficients) {
                Ok(graph) => graph,
                Err(Fault::Imaginary) if self.flow.damping > 0.0 && !self.shifts_damping => {
                    self.shifts_damping = true;
                    return self.compile(scheme, tau, recipes);
                }
                Err(Fault::Imaginary) => {
                    return Err(invalid(
                        "it has a closure of ω, but some ω² is negative; use a larger shift",
                    ));
                }
                Err(Fault::Missing(term)) => return Err(term.missing(scheme)),
                Err(Fault::Invalid(reason)) => return Err(invalid(reason)),
            };
            let can_skip_transforms = transform.sampling.cutoff.is_none();
            let opening =
                thin::thin(&mut graph, recipe.repeat, can_skip_transforms, &mut coefficients);
            plans.push(Plan::new(&graph, recipe.repeat, opening.as_ref()));
        }
        if combine::has_anchors::<R>() {
            plans.iter_mut().for_each(|plan| plan.anchor(&mut coefficients));
        }
        let tables = Tables::new(&coefficients, plans.iter_mut().flat_map(Plan::loops));
        let tables = Arc::new(ranks.agree(tables.and_then(|tables| {
            tables.ok_or_else(|| invalid("a multiplier is not finite at some mode; check functions of ω at ω = 0 and square roots, or use a smaller τ"))
        }))?);
        // Interpolation for padding can leave a sponge a little below zero.
        let absorption: Arc<[R]> = sponge
            .iter()
            .flat_map(|sponge| sponge.iter())
            .map(|strength| R::of((-strength.max(0.0) * tau / 4.0).exp_m1()))
            .collect();
        self.make_room(&plans)?;
        Ok(plans
            .into_iter()
            .map(|plan| Program {
                plan: Arc::new(plan),
                tables: tables.clone(),
                absorption: absorption.clone(),
            })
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

    /// Takes another f, or other parameters, on the same points.
    pub(crate) fn set_collocation(&mut self, collocation: Collocation<R>) {
        (self.collocation, self.prepared) = (collocation, None);
    }

    pub(crate) fn has_sponge(&self) -> bool {
        self.collocation.sponge.is_some()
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

    /// Lets `step` go from `Now` to `Next`. If ends are driven, it gets a copy of `Now` in the place of `Spare`,
    /// without their motion in the `window`.
    pub(crate) fn driving(
        &mut self,
        (discrete, window): (&Discrete<R>, Window),
        binding: Binding,
        moment: Moment,
        step: impl FnOnce(&mut Self, Binding) -> Result<()>,
    ) -> Result<()> {
        let Some(motion) = &mut self.collocation.motion else { return step(self, binding) };
        motion.start(discrete, window)?;
        let [now, next, copy] =
            [Level::Now, Level::Next, Level::Spare].map(|level| binding.place(level));
        self.registers.copy_state(now, copy);
        motion.add_to_state(-R::one(), moment.after(0.0), self.registers.state_mut(copy));
        let outcome = step(self, binding.swapped(Level::Now, Level::Spare));
        if let Some(motion) = &mut self.collocation.motion {
            motion.add_to_state(R::one(), moment.after(1.0), self.registers.state_mut(next));
            motion.stop();
        }
        outcome
    }

    /// The size of f′ + μ on the state in `place`.
    #[inline(never)]
    pub(crate) fn slopes(&mut self, place: usize, time: f64) -> Slopes {
        (self.prepared, self.ffts) = (None, self.ffts + 1);
        let ([u, _], flow) = (self.registers.state(place), &self.flow);
        let size = || flow.weighted_power(u, |_| 1.0).iter().sum::<f64>().sqrt();
        self.collocation.slopes(&mut self.workspace, u, time, flow.shift, size)
    }
}

/// The place of `item` in `list`, to which it is added if it is new.
fn index_in<T: PartialEq>(list: &mut Vec<T>, item: T) -> usize {
    list.iter().position(|known| *known == item).unwrap_or_else(|| {
        list.push(item);
        list.len() - 1
    })
}

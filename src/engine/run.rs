//! Following a plan: this is where a step's time goes.

use std::iter::repeat;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use num_complex::Complex;

use super::combine::{TERMS_AT_ONCE, combine, size_and_change, store};
use super::graph::{Operation, Register};
use super::plan::{Instruction, ModePass, Place, Plan, PointPass, copied};
use super::registers::Binding;
use super::tables::Tables;
use super::{Engine, Program};
use crate::formula::{Level, Part, Repeat};
use crate::fourier::Block;
use crate::nonlinearity::{Kernel, Piece};
use crate::ranks::Reduction;
use crate::value::Real;

/// The start of a step. Time is always worked out from a count, never accumulated.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Moment {
    pub(crate) origin: f64,
    pub(crate) index: i64,
    pub(crate) tau: f64,
}

impl Moment {
    /// The time `steps` later.
    pub(crate) fn after(self, steps: f64) -> f64 {
        self.origin + (self.index as f64 + steps) * self.tau
    }
}

/// What a run saw of its results, on all ranks.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Outcome {
    /// All are finite, and small enough to be transformed.
    pub(crate) sound: bool,
    /// For an iteration: the largest change of a coefficient, over the largest coefficient.
    pub(crate) change: f64,
}

/// Maxima over threads, which no order of arrival can alter: unsoundness, size and change.
#[derive(Default)]
struct Maxima([AtomicU64; 3]);

impl Maxima {
    /// Numbers that are not negative are ordered as their bits are.
    fn raise(&self, values: [f64; 3]) {
        for (maximum, bits) in self.0.iter().zip(values.map(f64::to_bits)) {
            if bits > maximum.load(Relaxed) {
                maximum.fetch_max(bits, Relaxed);
            }
        }
    }
}

/// What all passes of one run share.
struct Run<'a, R> {
    tables: &'a Tables<R>,
    binding: Binding,
    moment: Moment,
    iterating: bool,
    maxima: Maxima,
}

impl<R: Real> Engine<R> {
    /// Runs `program` on the states that `binding` names. It allocates nothing.
    pub(crate) fn run(
        &mut self,
        program: &Program<R>,
        binding: Binding,
        moment: Moment,
    ) -> Outcome {
        let Program { plan, tables } = program;
        let input = plan.repeat.input().map(|level| binding.place(level));
        let prepared = self.prepared.take();
        let is_prepared =
            prepared.is_some_and(|(last, place)| Arc::ptr_eq(&last, plan) && Some(place) == input);
        let iterating = plan.repeat == Repeat::Iterating;
        let run = Run { tables, binding, moment, iterating, maxima: Maxima::default() };

        let ranks = self.collocation.transform.layout.ranks;
        ranks.or_abort(|| {
            if let Some(opening) = plan.opening.as_ref().filter(|_| !is_prepared) {
                self.follow(opening, false, &run);
            }
            self.follow(plan, is_prepared && plan.looks_ahead, &run);
        });
        self.prepared = input.map(|_| (plan.clone(), binding.place(Level::Next)));

        let mut maxima = run.maxima.0.map(|bits| f64::from_bits(bits.into_inner()));
        ranks.reduce(&mut maxima, Reduction::Max);
        let [unsound, size, change] = maxima;
        Outcome { sound: unsound == 0.0, change: if change == 0.0 { 0.0 } else { change / size } }
    }

    fn follow(&mut self, plan: &Plan, first_pass_is_done: bool, run: &Run<'_, R>) {
        for (stage, (modes, points)) in plan.stages.iter().enumerate() {
            if stage > 0 || !first_pass_is_done {
                self.mode_pass(modes, run);
            }
            self.point_pass(points, run.moment);
            self.ffts += (points.incoming + points.outgoing.len()) as u64;
        }
        self.mode_pass(&plan.closing, run);
    }

    fn mode_pass(&mut self, pass: &ModePass, run: &Run<'_, R>) {
        let (transform, symbols) = (&self.collocation.transform, &*self.linear.symbols);
        let (components, limit) = (transform.components, transform.layout.largest_value::<R>());
        let shares = self.registers.shares(transform.modes_per_thread(), run.binding);
        transform.mode_pass(
            &mut self.workspace,
            pass.incoming,
            &pass.outgoing,
            shares,
            |share, block| {
                let Block { modes, offset, slots, stride, prefetch } = block;
                let (len, runs) = (modes.len(), symbols.runs(modes.clone()));
                if let Some(prefetch) = prefetch {
                    for &register in &pass.registers {
                        for component in 0..components {
                            let rest = &share.get(register, component)[offset + len..];
                            prefetch.add(&rest[..len.min(rest.len())]);
                        }
                    }
                    let next = symbols.runs(modes.end..transform.layout.own_modes().min(modes.end + len));
                    for entries in next.filter(|run| !run.reversed) {
                        for &coefficient in &pass.tables {
                            prefetch.add(&run.tables[coefficient][entries.start..][..entries.modes.len()]);
                        }
                    }
                }
                for component in 0..components {
                    let start = |slot: usize| (slot * components + component) * stride;
                    for (index, terms) in pass.sums.iter().enumerate() {
                        let (earlier, rest) = slots.split_at_mut(start(pass.incoming + index));
                        let sum = &mut rest[..len];
                        let values = |place: Place| match place {
                            Place::Slot(slot) => &earlier[start(slot)..][..len],
                            Place::Register(register) => {
                                &share.get(register, component)[offset..][..len]
                            }
                        };
                        if let Some(place) = copied(terms) {
                            sum.copy_from_slice(values(place));
                            continue;
                        }
                        if terms.is_empty() {
                            sum.fill(Complex::default());
                        }
                        for (round, terms) in terms.chunks(TERMS_AT_ONCE).enumerate() {
                            let mut found = [(&[][..], &[][..]); TERMS_AT_ONCE];
                            for (found, &(coefficient, place)) in found.iter_mut().zip(terms) {
                                *found = (&run.tables[coefficient], values(place));
                            }
                            combine(
                                &found[..terms.len()],
                                (runs.clone(), modes.start),
                                sum,
                                round > 0,
                            );
                        }
                    }
                    for &(slot, register) in &pass.stores {
                        let new = &slots[start(slot)..][..len];
                        run.store(
                            new,
                            &mut share.get_mut(register, component)[offset..][..len],
                            register,
                            limit,
                        );
                    }
                }
            },
        );
    }

    fn point_pass(&mut self, pass: &PointPass, moment: Moment) {
        let collocation = &*self.collocation;
        let (transform, kernel) = (&collocation.transform, &*collocation.kernel);
        transform.point_pass(
            &mut self.workspace,
            pass.incoming,
            &pass.outgoing,
            repeat(()),
            |(), batch| {
                for (piece, place) in collocation.pieces(batch.plane, batch.rows) {
                    let mut written = pass.incoming;
                    for instruction in &pass.instructions {
                        let (earlier, free) = batch.slots.split_at_mut(written * batch.slot_len);
                        let slots =
                            Slots { earlier, free, len: batch.slot_len, place: place.clone() };
                        slots.execute(instruction, kernel, piece, moment);
                        written += instruction.width();
                    }
                }
            },
        );
    }
}

impl<R: Real> Run<'_, R> {
    fn store(&self, new: &[Complex<R>], stored: &mut [Complex<R>], register: Register, limit: R) {
        let Register::State(_, part) = register else { return stored.copy_from_slice(new) };
        // τv has the units of u.
        let weight = if part == Part::V { self.moment.tau.abs() } else { 1.0 };
        let [size, change] = if self.iterating { size_and_change(new, stored) } else { [0.0; 2] };
        self.maxima.raise([f64::from(!store(new, stored, limit)), weight * size, weight * change]);
    }
}

/// One piece of a batch's slots.
struct Slots<'a, R> {
    earlier: &'a [R],
    free: &'a mut [R],
    len: usize,
    place: Range<usize>,
}

impl<R: Real> Slots<'_, R> {
    fn execute(
        self,
        instruction: &Instruction,
        kernel: &dyn Kernel<R>,
        piece: Piece<'_>,
        moment: Moment,
    ) {
        let read = |slot: usize| &self.earlier[slot * self.len..][self.place.clone()];
        let at = |steps: f64| Piece { time: moment.after(steps), ..piece };
        let (first, later) = self.free.split_at_mut(self.len);
        let first = &mut first[self.place.clone()];
        match *instruction {
            Instruction::Evaluate(Operation::Term(term, steps), operands) => {
                kernel.evaluate(term, at(steps), operands.map(read), first);
            }
            Instruction::Evaluate(Operation::Product, [a, b, _]) => {
                kernel.multiply([a, b].map(read), first)
            }
            Instruction::ForceAndDerivative { steps, u, a } => {
                let second = &mut later[self.place.clone()];
                kernel.force_and_derivative(at(steps), [u, a, a].map(read), [first, second]);
            }
            Instruction::Sum(ref terms) => {
                first.fill(R::zero());
                for &(weight, slot) in terms {
                    first
                        .iter_mut()
                        .zip(read(slot))
                        .for_each(|(sum, &value)| *sum += R::of(weight) * value);
                }
            }
        }
    }
}

//! Following a plan: this is where a step's time goes.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::combine::{Cells, Operands, add_up, combine, copy, size_and_change};
use super::graph::{Operation, Register};
use super::plan::{Instruction, Plan, PointPass};
use super::registers::Binding;
use super::schedule::{Loop, ModePass, Place};
use super::tables::Tables;
use super::{Engine, Program};
use crate::formula::{Level, Part, Repeat};
use crate::fourier::Batch;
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
    #[inline(never)]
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
        let headroom = R::of(2.0) * (R::max_value() / transform.layout.largest_value::<R>());
        let mut shares = self.registers.shares(&transform.shares, run.binding);
        transform.mode_pass(&mut self.workspace, pass.traffic, &mut shares, &|share, mut block| {
            let (components, places) = (transform.components, &symbols.places[block.cells.clone()]);
            for component in 0..components {
                let registers = share.cells();
                let arrays = [block.fields.cell_view(), block.spare.cell_view()];
                let of_array = |array: usize, index: usize| {
                    arrays[array]
                        .row(index * components + component)
                        .to_slice()
                        .expect("contiguous")
                };
                let cells = |place: Place| match place {
                    Place::Field(index) => of_array(0, index),
                    Place::Spare(index) => of_array(1, index),
                    Place::Register(register) => {
                        &registers.get(register, component)[block.offset..]
                    }
                };
                let len = places.len();
                run.copy(&pass.saves, len, cells);
                for each in &pass.loops {
                    if !combine(&run.operands(each, cells), places, headroom) {
                        run.maxima.raise([1.0, 0.0, 0.0]);
                    }
                }
                run.copy(&pass.copies, len, cells);
            }
        });
    }

    fn point_pass(&mut self, pass: &PointPass, moment: Moment) {
        let collocation = &*self.collocation;
        let (transform, kernel) = (&collocation.transform, &*collocation.kernel);
        let PointPass { incoming, ref outgoing, .. } = *pass;
        transform.point_pass(&mut self.workspace, incoming, outgoing, &|batch| {
            let Batch { stretch, fields, stride, spare, .. } = batch;
            let (len, mut written) = (stretch.len * transform.components, 0);
            collocation.on_piece(stretch, f64::NAN, |piece| {
                for instruction in &pass.instructions {
                    let (earlier, free) = spare.split_at_mut(written * len);
                    let slots = Slots { fields, stride, incoming, earlier, free, len };
                    slots.execute(instruction, kernel, piece, moment);
                    written += instruction.width();
                }
            });
        });
    }
}

impl<R: Real> Run<'_, R> {
    fn operands<'a>(
        &'a self,
        each: &Loop,
        cells: impl Fn(Place) -> Cells<'a, R>,
    ) -> Operands<'a, R> {
        let mut operands = Operands {
            source_count: each.sources.len(),
            sum_count: each.sums.len(),
            sources: Default::default(),
            tables: Default::default(),
            destinations: Default::default(),
        };
        for (source, &place) in operands.sources.iter_mut().zip(&each.sources) {
            *source = cells(place);
        }
        for (sum, (coefficients, places)) in each.sums.iter().enumerate() {
            for (table, &coefficient) in operands.tables[sum].iter_mut().zip(coefficients) {
                *table = &self.tables[coefficient];
            }
            operands.destinations[sum] = [cells(places[0]), cells(places[places.len() - 1])];
        }
        operands
    }

    fn copy<'a>(
        &self,
        copies: &[(Place, Place)],
        len: usize,
        cells: impl Fn(Place) -> Cells<'a, R>,
    ) {
        for &(from, to) in copies {
            let (new, old) = (&cells(from)[..len], &cells(to)[..len]);
            if let (true, Place::Register(Register::State(_, part))) = (self.iterating, to) {
                // τv has the units of u.
                let weight = if part == Part::V { self.moment.tau.abs() } else { 1.0 };
                let [size, change] = size_and_change(new, old);
                self.maxima.raise([0.0, weight * size, weight * change]);
            }
            copy(new, old);
        }
    }
}

/// One piece of the slots of a point pass, each `len` long.
struct Slots<'a, R> {
    /// The `incoming` first slots, `stride` apart.
    fields: &'a [R],
    stride: usize,
    incoming: usize,
    earlier: &'a [R],
    free: &'a mut [R],
    len: usize,
}

impl<R: Real> Slots<'_, R> {
    fn execute(
        self,
        instruction: &Instruction,
        kernel: &dyn Kernel<R>,
        piece: Piece<'_>,
        moment: Moment,
    ) {
        let read = |slot: usize| match slot.checked_sub(self.incoming) {
            Some(spare) => &self.earlier[spare * self.len..][..self.len],
            None => &self.fields[slot * self.stride..][..self.len],
        };
        let at = |steps: f64| Piece { time: moment.after(steps), ..piece };
        let (first, later) = self.free.split_at_mut(self.len);
        match *instruction {
            Instruction::Evaluate(Operation::Term(term, steps), operands) => {
                kernel.evaluate(term, at(steps), operands.map(read), first);
            }
            Instruction::Evaluate(Operation::Product, [a, b, _]) => {
                kernel.multiply([a, b].map(read), first)
            }
            Instruction::ForceAndDerivative { steps, u, a } => {
                let second = &mut later[..self.len];
                kernel.force_and_derivative(at(steps), [u, a, a].map(read), [first, second]);
            }
            Instruction::Sum(ref terms) if terms.is_empty() => first.fill(R::zero()),
            Instruction::Sum(ref terms) => {
                add_up(terms.iter().map(|&(weight, slot)| (R::of(weight), read(slot))), first);
            }
        }
    }
}

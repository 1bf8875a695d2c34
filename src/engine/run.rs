//! Following a plan: this is where a step's time goes.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::combine::{Cells, Operands, combine, copy, size_and_change};
use super::graph::Register;
use super::plan::{Plan, PointPass};
use super::registers::Binding;
use super::schedule::{Loop, ModePass, Place, Scheduled};
use super::slots::Slots;
use super::tables::Tables;
use super::{Engine, Program};
use crate::equation::Window;
use crate::formula::{Part, Repeat};
use crate::fourier::Batch;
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

    /// The step that begins so many `steps` later.
    pub(crate) fn window(self, steps: f64) -> Window {
        Window { start: self.after(steps), tau: self.tau }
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
struct Execution<'a, R> {
    tables: &'a Tables<R>,
    absorption: &'a [R],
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
        let Program { plan, tables, absorption } = program;
        let carried = plan.repeat.carried().map(|levels| levels.map(|level| binding.place(level)));
        let input = carried.map(|[_, read]| read);
        let prepared = self.prepared.take();
        let is_prepared =
            prepared.is_some_and(|(last, place)| Arc::ptr_eq(&last, plan) && Some(place) == input);
        let iterating = plan.repeat == Repeat::Iterating;
        let run =
            Execution { tables, absorption, binding, moment, iterating, maxima: Maxima::default() };

        let ranks = self.collocation.transform.layout.ranks;
        ranks.or_abort(|| {
            if let Some(opening) = plan.opening.as_ref().filter(|_| !is_prepared) {
                self.follow(opening, false, &run);
            }
            self.follow(plan, is_prepared && plan.looks_ahead, &run);
        });
        self.prepared = carried.map(|[written, _]| (plan.clone(), written));

        let mut maxima = run.maxima.0.map(|bits| f64::from_bits(bits.into_inner()));
        ranks.reduce(&mut maxima, Reduction::Max);
        let [unsound, size, change] = maxima;
        Outcome { sound: unsound == 0.0, change: if change == 0.0 { 0.0 } else { change / size } }
    }

    fn follow(&mut self, plan: &Plan, first_pass_is_done: bool, run: &Execution<'_, R>) {
        for (stage, (modes, points)) in plan.stages.iter().enumerate() {
            if stage > 0 || !first_pass_is_done {
                self.mode_pass(modes, run);
            }
            self.point_pass(points, run);
            self.ffts += (points.incoming + points.outgoing.len()) as u64;
        }
        self.mode_pass(&plan.closing, run);
    }

    fn mode_pass(&mut self, pass: &ModePass, run: &Execution<'_, R>) {
        let (transform, flow) = (&self.collocation.transform, &self.flow);
        let headroom = R::of(2.0) * (R::max_value() / transform.layout.largest_value::<R>());
        let mut shares = self.registers.shares(&transform.shares, run.binding);
        transform.mode_pass(&mut self.workspace, pass.traffic, &mut shares, &|share, mut block| {
            let (components, len) = (transform.components, block.cells.len());
            for component in 0..components {
                let (branch, first_entry) = flow.of(component);
                let places = branch.symbols.places(block.cells.clone());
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
                run.copy(&pass.saves, len, cells);
                for each in &pass.loops {
                    if !combine(&run.operands(each, first_entry, cells), places, headroom) {
                        run.maxima.raise([1.0, 0.0, 0.0]);
                    }
                }
                run.copy(&pass.copies, len, cells);
            }
        });
    }

    fn point_pass(&mut self, pass: &PointPass, run: &Execution<'_, R>) {
        let (collocation, transform) = (&self.collocation, &self.collocation.transform);
        let (&PointPass { incoming, ref outgoing, .. }, is_complex) = (pass, self.is_complex);
        transform.point_pass(&mut self.workspace, incoming, outgoing, &|batch| {
            let Batch { stretch, fields, stride, spare, .. } = batch;
            let (len, mut written) = (stretch.len * transform.components, 0);
            let piece = collocation.piece(stretch, f64::NAN);
            for instruction in &pass.instructions {
                let (earlier, free) = spare.split_at_mut(written * len);
                let slots = Slots { fields, stride, incoming, earlier, free, len, is_complex };
                slots.execute(instruction, collocation, piece, run.moment, run.absorption);
                written += instruction.width();
            }
        });
    }
}

impl<R: Real> Execution<'_, R> {
    fn operands<'a>(
        &'a self,
        each: &Loop,
        first_entry: usize,
        cells: impl Fn(Place) -> Cells<'a, R>,
    ) -> Operands<'a, R> {
        let mut operands = Operands {
            source_count: each.sources.len(),
            sum_count: each.sums.len(),
            sources: Default::default(),
            table: self.tables.of(each, first_entry),
            destinations: Default::default(),
            anchors: Default::default(),
        };
        for (source, &place) in operands.sources.iter_mut().zip(&each.sources) {
            *source = cells(place);
        }
        for (sum, Scheduled { destinations: places, anchor, .. }) in each.sums.iter().enumerate() {
            operands.anchors[sum] =
                anchor.map_or((0, R::zero()), |(source, sign)| (source, R::of(sign)));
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

//! The stored spectra.

use ndarray::{ArrayView2, ArrayViewMut2, Axis, MathCell, s};

use super::combine::Cells;
use super::graph::{Register, store};
use crate::error::Result;
use crate::formula::Level;
use crate::fourier::{Buffer, Spectrum, SpectrumMut, Transform, padded, rows};
use crate::value::Real;
use crate::value::quad::{CELL, Cell};

/// Which stored state plays each [`Level`]. Changing it moves no data.
///
/// `Before`, `Guess` and `Next` are always the same one. A step writes its result over the state
/// before, or over the guess, mode by mode as it finishes reading them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Binding([usize; 4]);

impl Binding {
    pub(crate) const FIRST: Self = Self([0, 1, 2, 3]);

    pub(crate) fn place(self, level: Level) -> usize {
        self.0[store(level)]
    }

    pub(crate) fn swapped(mut self, a: Level, b: Level) -> Self {
        self.0.swap(store(a), store(b));
        self
    }
}

/// Arrays of `[register × component][cell]`. A state takes no memory until it is written.
#[derive(Clone)]
pub(super) struct Registers<R: Real> {
    states: Buffer<Cell<R>>,
    extras: Buffer<Cell<R>>,
    components: usize,
    cells: usize,
}

/// One thread's cells of all registers.
pub(super) struct RegisterPart<'a, R> {
    /// The states and the extras.
    arrays: [ArrayViewMut2<'a, Cell<R>>; 2],
    addressing: Addressing,
}

impl<R: Real> Registers<R> {
    pub(super) fn new(transform: &Transform<R>, states: usize) -> Result<Self> {
        let (components, cells) = (transform.components, transform.cells());
        let states =
            Buffer::zeroed((2 * states * components).saturating_mul(padded::<Cell<R>>(cells)))?;
        Ok(Self { states, extras: Buffer::zeroed(0)?, components, cells })
    }

    fn register_len(&self) -> usize {
        self.components * padded::<Cell<R>>(self.cells)
    }

    pub(super) fn extras(&self) -> usize {
        self.extras.len() / self.register_len()
    }

    /// Their contents are lost.
    pub(super) fn set_extras(&mut self, count: usize) -> Result<()> {
        self.extras = Buffer::zeroed(count.saturating_mul(self.register_len()))?;
        Ok(())
    }

    pub(super) fn bytes_with(&self, extras: usize) -> f64 {
        (self.states.len() as f64 + extras as f64 * self.register_len() as f64)
            * size_of::<Cell<R>>() as f64
    }

    pub(super) fn state(&self, place: usize) -> [Spectrum<'_, R>; 2] {
        [0, 1].map(|part| {
            let register =
                &self.states[(2 * place + part) * self.register_len()..][..self.register_len()];
            let shape = [self.components, register.len() / self.components * CELL];
            let rows = ArrayView2::from_shape(shape, register.as_flattened());
            rows.expect("cut to this shape").slice_move(s![.., ..CELL * self.cells])
        })
    }

    pub(super) fn state_mut(&mut self, place: usize) -> [SpectrumMut<'_, R>; 2] {
        let (len, shape) =
            (2 * self.register_len(), [2 * self.components, CELL * padded::<Cell<R>>(self.cells)]);
        let rows =
            ArrayViewMut2::from_shape(shape, self.states[place * len..][..len].as_flattened_mut());
        let rows = rows.expect("cut to this shape").slice_move(s![.., ..CELL * self.cells]);
        rows.split_at(Axis(0), self.components).into()
    }

    pub(super) fn copy_state(&mut self, from: usize, to: usize) {
        let len = 2 * self.register_len();
        self.states.copy_within(from * len..(from + 1) * len, to * len);
    }

    /// Cuts all registers into parts with these numbers of cells.
    pub(super) fn shares<'a>(
        &'a mut self,
        lens: &'a [usize],
        binding: Binding,
    ) -> impl Iterator<Item = RegisterPart<'a, R>> + Send {
        let mut rest = (rows(&mut self.states, self.cells), rows(&mut self.extras, self.cells));
        let addressing = Addressing { components: self.components, binding };
        lens.iter().map(move |&len| {
            let arrays = [&mut rest.0, &mut rest.1].map(|array| {
                let whole = std::mem::replace(array, rows(&mut [], 0));
                let cut = len.min(whole.ncols());
                let (first, later) = whole.split_at(Axis(1), cut);
                *array = later;
                first
            });
            RegisterPart { arrays, addressing }
        })
    }
}

/// The same, for loops that read and write at once.
pub(super) struct PartCells<'a, R> {
    arrays: [ArrayView2<'a, MathCell<Cell<R>>>; 2],
    addressing: Addressing,
}

#[derive(Clone, Copy)]
struct Addressing {
    components: usize,
    binding: Binding,
}

impl Addressing {
    /// The array and the row.
    fn find(self, register: Register, component: usize) -> (usize, usize) {
        let (array, index) = match register {
            Register::State(store, part) => (0, 2 * self.binding.0[store] + part as usize),
            Register::Extra(index) => (1, index),
        };
        (array, index * self.components + component)
    }
}

impl<R: Real> RegisterPart<'_, R> {
    pub(super) fn cells(&mut self) -> PartCells<'_, R> {
        let [states, extras] = &mut self.arrays;
        PartCells { arrays: [states.cell_view(), extras.cell_view()], addressing: self.addressing }
    }
}

impl<R: Real> PartCells<'_, R> {
    pub(super) fn get(&self, register: Register, component: usize) -> Cells<'_, R> {
        let (array, index) = self.addressing.find(register, component);
        self.arrays[array].row(index).to_slice().expect("rows are contiguous")
    }
}

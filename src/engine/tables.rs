//! Coefficients at every mode, in the arrangement of [`Flow::squares`](crate::flow::Flow::squares).

use fearless_simd::Level;
use rustc_hash::FxHashMap;

use super::coefficient::{Coefficient, Coefficients, Definition};
use super::schedule::Loop;
use crate::error::Result;
use crate::flow::{Angles, CHUNK, chunk_of};
use crate::fourier::{Buffer, check_room, padded};
use crate::simd::{array, dispatch};
use crate::value::quad::QUAD;
use crate::value::{Real, is_finite};

/// A table for each loop of some plans. An entry has a quad for each of the loop's coefficients, so a
/// loop reads one stream.
pub(super) struct Tables<R> {
    entries: Buffer<R>,
    /// The values of each coefficient.
    len: usize,
}

impl<R: Real> Tables<R> {
    /// Tells each of the `loops` where its table begins. `None` if a value is not finite.
    pub(super) fn new<'a>(
        coefficients: &Coefficients<'_>,
        loops: impl Iterator<Item = &'a mut Loop>,
    ) -> Result<Option<Self>> {
        let (len, mut tables, mut total) = (coefficients.squares.len(), FxHashMap::default(), 0);
        for each in loops {
            let columns: Vec<Coefficient> = each.coefficients().collect();
            let size = padded::<R>(len * columns.len());
            each.table = *tables.entry(columns).or_insert_with(|| (total, total += size).0);
        }
        check_room((total * size_of::<R>()) as f64)?;
        let (mut buffer, mut finite) = (Buffer::zeroed(total)?, true);
        let (entries, mut evaluator) =
            (&mut *buffer, Evaluator::new(coefficients, tables.keys().flatten()));
        for first in (0..len).step_by(CHUNK) {
            let count = CHUNK.min(len - first);
            evaluator.evaluate(first..first + count);
            dispatch!(Level::new(), _ => for (columns, start) in &tables {
                let (width, table): (_, &mut [R]) = (columns.len(), &mut entries[start + first * columns.len()..][..count * columns.len()]);
                for (column, coefficient) in columns.iter().enumerate() {
                    let (quads, values) = (table.as_chunks_mut::<QUAD>().0, evaluator.values[evaluator.rows[coefficient.0]].0.as_chunks::<QUAD>().0);
                    for (entry, values) in values[..count / QUAD].iter().enumerate() {
                        quads[entry * width + column] = array!(QUAD, lane => R::of(values[lane]));
                    }
                }
                finite &= is_finite(table);
            });
        }
        Ok(finite.then_some(Self { entries: buffer, len }))
    }

    /// The table of a loop, from the value `first` on.
    #[inline]
    pub(super) fn of(&self, each: &Loop, first: usize) -> &[R] {
        let width = each.sources.len() * each.sums.len();
        &self.entries[each.table..][first * width..self.len * width]
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.entries)
    }
}

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Row([f64; CHUNK]);

/// Works out a chunk of values together, so that intermediate functions need no table.
struct Evaluator<'a> {
    coefficients: &'a Coefficients<'a>,
    /// The coefficients that are needed, and where each one's values are.
    needed: Vec<usize>,
    rows: Vec<usize>,
    values: Vec<Row>,
    /// For each t met so far in this chunk: sines are most of the cost.
    angles: Vec<(f64, Angles<CHUNK>)>,
}

impl<'a> Evaluator<'a> {
    fn new<'b>(
        coefficients: &'a Coefficients<'a>,
        wanted: impl Iterator<Item = &'b Coefficient>,
    ) -> Self {
        let mut is_needed = vec![false; coefficients.definitions.len()];
        wanted.for_each(|coefficient| is_needed[coefficient.0] = true);
        for (index, definition) in coefficients.definitions.iter().enumerate().rev() {
            match (is_needed[index], definition) {
                (true, Definition::Sum(a, b) | Definition::Product(a, b)) => {
                    (is_needed[a.0], is_needed[b.0]) = (true, true)
                }
                (true, Definition::SquareRoot(square)) => is_needed[square.0] = true,
                _ => {}
            }
        }
        let (needed, mut rows): (Vec<usize>, _) = (
            (0..is_needed.len()).filter(|&index| is_needed[index]).collect(),
            vec![0; is_needed.len()],
        );
        needed.iter().enumerate().for_each(|(row, &index)| rows[index] = row);
        Self {
            coefficients,
            values: vec![Row([0.0; CHUNK]); needed.len()],
            needed,
            rows,
            angles: Vec::new(),
        }
    }

    #[inline(never)]
    fn evaluate(&mut self, chunk: std::ops::Range<usize>) {
        let Coefficients { squares, definitions, .. } = self.coefficients;
        let squares = chunk_of(&squares[chunk.clone()]);
        self.angles.clear();
        dispatch!(Level::new(), _ => for (row, &index) in self.needed.iter().enumerate() {
            let (earlier, rest) = self.values.split_at_mut(row);
            let (values, of) = (&mut rest[0].0, |operand: &Coefficient| &earlier[self.rows[operand.0]].0);
            match &definitions[index] {
                Definition::Constant(value) if chunk.start == 0 => values.fill(*value),
                Definition::Constant(_) => {}
                Definition::OmegaSquared => *values = squares,
                Definition::Tabulated(table) => *values = chunk_of(&table[chunk.clone()]),
                Definition::SquareRoot(square) => fill(values, [of(square); 2], |square, _| square.sqrt()),
                Definition::Sum(a, b) => fill(values, [of(a), of(b)], |a, b| a + b),
                Definition::Product(a, b) => fill(values, [of(a), of(b)], |a, b| a * b),
                Definition::Stumpff { function, t } => {
                    let place = self.angles.iter().position(|(known, _)| known == t).unwrap_or(self.angles.len());
                    if place == self.angles.len() {
                        self.angles.push((*t, Angles::new(*t, &squares)));
                    }
                    *values = function.at(&self.angles[place].1);
                }
            }
        });
    }
}

#[inline(always)]
fn fill(values: &mut [f64; CHUNK], [a, b]: [&[f64; CHUNK]; 2], value: impl Fn(f64, f64) -> f64) {
    for at in 0..CHUNK {
        values[at] = value(a[at], b[at]);
    }
}

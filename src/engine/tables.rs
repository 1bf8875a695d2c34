//! Coefficients at every mode, in the arrangement of [`Flow::squares`](crate::flow::Flow::squares).

use std::ops::Index;

use fearless_simd::Level;

use super::coefficient::{Coefficient, Coefficients, Definition};
use crate::error::Result;
use crate::flow::{Angles, CHUNK, chunk_of};
use crate::fourier::{Buffer, check_room, padded};
use crate::simd::dispatch;
use crate::value::{Real, is_finite};

/// A table for each coefficient that a plan uses.
pub(super) struct Tables<R> {
    entries: Buffer<R>,
    /// Where each coefficient's table begins.
    starts: Vec<Option<usize>>,
    len: usize,
}

impl<R: Real> Index<Coefficient> for Tables<R> {
    type Output = [R];

    fn index(&self, coefficient: Coefficient) -> &[R] {
        &self.entries
            [self.starts[coefficient.0].expect("every coefficient of a plan is tabulated")..]
            [..self.len]
    }
}

impl<R> Tables<R> {
    pub(super) fn bytes(&self) -> usize {
        self.starts.iter().flatten().count() * self.len * size_of::<R>()
    }
}

impl<R: Real> Tables<R> {
    /// `None` if a value is not finite.
    pub(super) fn new(
        coefficients: &Coefficients<'_>,
        wanted: impl Iterator<Item = Coefficient>,
    ) -> Result<Option<Self>> {
        let (len, mut starts, mut total) =
            (coefficients.squares.len(), vec![None; coefficients.definitions.len()], 0);
        for Coefficient(index) in wanted {
            starts[index].get_or_insert_with(|| (total, total += padded::<R>(len)).0);
        }
        check_room((total * size_of::<R>()) as f64)?;
        let (mut buffer, mut finite) = (Buffer::zeroed(total)?, true);
        let (entries, mut evaluator) = (&mut *buffer, Evaluator::new(coefficients, &starts));
        let tables: Vec<[usize; 2]> = starts
            .iter()
            .zip(&evaluator.rows)
            .filter_map(|(&start, &row)| Some([start?, row]))
            .collect();
        for first in (0..len).step_by(CHUNK) {
            let count = CHUNK.min(len - first);
            evaluator.evaluate(first..first + count);
            dispatch!(Level::new(), _ => for &[start, row] in &tables {
                let table: &mut [R] = &mut entries[start + first..][..count];
                table.iter_mut().zip(&evaluator.values[row].0).for_each(|(entry, &value)| *entry = R::of(value));
                finite &= is_finite(table);
            });
        }
        Ok(finite.then_some(Self { entries: buffer, starts, len }))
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
    fn new(coefficients: &'a Coefficients<'a>, starts: &[Option<usize>]) -> Self {
        let mut is_needed: Vec<bool> = starts.iter().map(Option::is_some).collect();
        for (index, definition) in coefficients.definitions.iter().enumerate().rev() {
            match (is_needed[index], definition) {
                (true, Definition::Sum(a, b) | Definition::Product(a, b)) => {
                    (is_needed[a.0], is_needed[b.0]) = (true, true)
                }
                (true, Definition::SquareRoot(square)) => is_needed[square.0] = true,
                _ => {}
            }
        }
        let (needed, mut rows): (Vec<usize>, _) =
            ((0..starts.len()).filter(|&index| is_needed[index]).collect(), vec![0; starts.len()]);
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

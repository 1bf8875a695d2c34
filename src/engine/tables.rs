//! Coefficients at every mode, in the arrangement of [`Frequencies`](crate::flow::Frequencies).

use std::ops::Index;

use super::coefficient::{Coefficient, Coefficients, Definition};
use crate::error::Result;
use crate::flow::first_two;
use crate::fourier::{Buffer, check_room};
use crate::value::Real;

/// Values worked out together, so that intermediate functions need no table.
const CHUNK: usize = 128;

/// One entry for each coefficient. Those that no plan uses have none.
pub(super) struct Tables<R>(Vec<Option<Buffer<R>>>);

impl<R: Real> Index<Coefficient> for Tables<R> {
    type Output = [R];

    fn index(&self, coefficient: Coefficient) -> &[R] {
        self.0[coefficient.0].as_ref().expect("every coefficient of a plan is tabulated")
    }
}

impl<R: Real> Tables<R> {
    /// `None` if a value is not finite.
    pub(super) fn new(
        coefficients: &Coefficients<'_>,
        wanted: impl Iterator<Item = Coefficient>,
    ) -> Result<Option<Self>> {
        let (len, mut bytes) = (coefficients.squares.len(), 0.0);
        let mut tables: Vec<Option<Buffer<R>>> = vec![None; coefficients.definitions.len()];
        for Coefficient(index) in wanted {
            if tables[index].is_none() {
                tables[index] = Some(Buffer::zeroed(len)?);
                bytes += (len * size_of::<R>()) as f64;
            }
        }
        check_room(bytes)?;
        let mut evaluator =
            Evaluator::new(coefficients, tables.iter().map(Option::is_some).collect());
        let mut finite = true;
        for start in (0..len).step_by(CHUNK) {
            let chunk = start..len.min(start + CHUNK);
            for (table, values) in tables.iter_mut().zip(evaluator.evaluate(chunk.clone())) {
                let Some(table) = table else { continue };
                for (entry, &value) in table[chunk.clone()].iter_mut().zip(values) {
                    *entry = R::of(value);
                    finite &= entry.is_finite();
                }
            }
        }
        Ok(finite.then_some(Self(tables)))
    }
}

struct Evaluator<'a> {
    coefficients: &'a Coefficients<'a>,
    needed: Vec<bool>,
    values: Vec<[f64; CHUNK]>,
    /// c₀ and c₁ for each t met so far in this chunk: sines are most of the cost.
    waves: Vec<(f64, [[f64; 2]; CHUNK])>,
}

impl<'a> Evaluator<'a> {
    fn new(coefficients: &'a Coefficients<'a>, mut needed: Vec<bool>) -> Self {
        for (index, definition) in coefficients.definitions.iter().enumerate().rev() {
            match (needed[index], definition) {
                (true, Definition::Sum(a, b) | Definition::Product(a, b)) => {
                    (needed[a.0], needed[b.0]) = (true, true);
                }
                (true, Definition::SquareRoot(square)) => needed[square.0] = true,
                _ => {}
            }
        }
        Self { coefficients, values: vec![[0.0; CHUNK]; needed.len()], needed, waves: Vec::new() }
    }

    fn evaluate(&mut self, chunk: std::ops::Range<usize>) -> &[[f64; CHUNK]] {
        let Coefficients { squares, definitions, .. } = self.coefficients;
        let mut omega_squared = [0.0; CHUNK];
        omega_squared[..chunk.len()].copy_from_slice(&squares[chunk.clone()]);
        self.waves.clear();
        for (index, definition) in
            definitions.iter().enumerate().filter(|(index, _)| self.needed[*index])
        {
            let (earlier, rest) = self.values.split_at_mut(index);
            let values = &mut rest[0];
            match definition {
                Definition::Constant(value) => values.fill(*value),
                Definition::OmegaSquared => *values = omega_squared,
                Definition::Tabulated(table) => {
                    values[..chunk.len()].copy_from_slice(&table[chunk.clone()])
                }
                Definition::SquareRoot(square) => fill(values, |at| earlier[square.0][at].sqrt()),
                Definition::Sum(a, b) => fill(values, |at| earlier[a.0][at] + earlier[b.0][at]),
                Definition::Product(a, b) => fill(values, |at| earlier[a.0][at] * earlier[b.0][at]),
                Definition::Stumpff { function, t } => {
                    let known = self.waves.iter().position(|(known, _)| known == t);
                    let place = known.unwrap_or_else(|| {
                        self.waves.push((*t, omega_squared.map(|w2| first_two(*t, w2))));
                        self.waves.len() - 1
                    });
                    fill(values, |at| {
                        function.at(t * t * omega_squared[at], self.waves[place].1[at])
                    });
                }
            }
        }
        &self.values
    }
}

#[inline(always)]
fn fill(values: &mut [f64; CHUNK], value: impl Fn(usize) -> f64) {
    values.iter_mut().enumerate().for_each(|(at, entry)| *entry = value(at));
}

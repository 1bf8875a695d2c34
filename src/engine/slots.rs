//! The work of a point pass on one piece.

use fearless_simd::Level;

use super::Moment;
use super::graph::Operation;
use super::plan::Instruction;
use crate::equation::Collocation;
use crate::nonlinearity::Piece;
use crate::simd::dispatch;
use crate::value::Real;

/// One piece of the slots of a point pass, each `len` long.
pub(super) struct Slots<'a, R> {
    /// The `incoming` first slots, `stride` apart.
    pub(super) fields: &'a [R],
    pub(super) stride: usize,
    pub(super) incoming: usize,
    pub(super) earlier: &'a [R],
    pub(super) free: &'a mut [R],
    pub(super) len: usize,
}

impl<R: Real> Slots<'_, R> {
    #[inline]
    pub(super) fn execute(
        self,
        instruction: &Instruction,
        f: &Collocation<R>,
        piece: Piece<'_>,
        moment: Moment,
        absorption: &[R],
    ) {
        let read = |slot: usize| match slot.checked_sub(self.incoming) {
            Some(spare) => &self.earlier[spare * self.len..][..self.len],
            None => &self.fields[slot * self.stride..][..self.len],
        };
        let at = |steps: f64| Piece { time: moment.after(steps), ..piece };
        let (first, later) = self.free.split_at_mut(self.len);
        match *instruction {
            Instruction::Evaluate(Operation::Term(term, steps), operands) => {
                f.evaluate(term, at(steps), operands.map(read), first);
            }
            Instruction::Evaluate(Operation::Product, [a, b, _]) => {
                f.kernel.multiply([a, b].map(read), first)
            }
            Instruction::Evaluate(Operation::Absorb, [rate, ..]) => {
                let (count, run) = (f.transform.components, piece.stretch.run);
                let runs = first.chunks_mut(run * count).zip(read(rate).chunks(run * count));
                for ((changes, rates), points) in runs.zip(piece.stretch.runs()) {
                    scale_points(&absorption[points], rates, changes);
                }
            }
            Instruction::ForceAndDerivative { steps, u, a } => {
                let second = &mut later[..self.len];
                f.force_and_derivative(at(steps), [u, a, a].map(read), [first, second]);
            }
            Instruction::Sum(ref terms) if terms.is_empty() => first.fill(R::zero()),
            Instruction::Sum(ref terms) => {
                add_up(terms.iter().map(|&(weight, slot)| (R::of(weight), read(slot))), first);
            }
        }
    }
}

/// Multiplies all components of each point by that point's factor.
fn scale_points<R: Real>(factors: &[R], values: &[R], products: &mut [R]) {
    let count = values.len() / factors.len();
    if count == 1 {
        return products
            .iter_mut()
            .zip(values.iter().zip(factors))
            .for_each(|(to, (&a, &b))| *to = a * b);
    }
    for ((products, values), &factor) in
        products.chunks_mut(count).zip(values.chunks(count)).zip(factors)
    {
        products.iter_mut().zip(values).for_each(|(product, &value)| *product = factor * value);
    }
}

/// Writes Σ weight · values over the `terms`, of which there is at least one.
fn add_up<'a, R: Real>(mut terms: impl Iterator<Item = (R, &'a [R])>, sums: &mut [R]) {
    let (p, a) = terms.next().expect("a sum has a term");
    let (q, b) = terms.next().unwrap_or((R::zero(), a));
    dispatch!(Level::new(), _ => {
        sums.iter_mut().zip(a.iter().zip(b)).for_each(|(sum, (&a, &b))| *sum = p * a + q * b);
        for (weight, values) in terms {
            sums.iter_mut().zip(values).for_each(|(sum, &value)| *sum += weight * value);
        }
    });
}

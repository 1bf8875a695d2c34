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
    pub(super) is_complex: bool,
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
                multiply([a, b].map(read), self.is_complex.then_some(piece.len()), first)
            }
            Instruction::Evaluate(Operation::Absorb(quarters), [rate, ..]) => {
                let (shares, more) =
                    (&absorption[piece.stretch.place(1)], R::of(f64::from(quarters - 1)));
                dispatch!(Level::new(), _ => for (changes, rates) in first.chunks_mut(piece.len()).zip(read(rate).chunks(piece.len())) {
                    for (change, (&rate, &share)) in changes.iter_mut().zip(rates.iter().zip(shares)) {
                        *change = rate * share * (R::one() + more * (R::one() + share));
                    }
                });
            }
            Instruction::ForceAndDerivative { steps, u, a } => {
                let second = &mut later[..self.len];
                f.force_and_derivative(at(steps), [u, a].map(read), [first, second]);
            }
            Instruction::Sum(ref terms) if terms.is_empty() => first.fill(R::zero()),
            Instruction::Sum(ref terms) => {
                add_up(terms.iter().map(|&(weight, slot)| (R::of(weight), read(slot))), first);
            }
        }
    }
}

/// If the numbers are complex, rows of `complex` real parts and of imaginary ones alternate.
fn multiply<R: Real>([a, b]: [&[R]; 2], complex: Option<usize>, products: &mut [R]) {
    let Some(len) = complex else {
        return products
            .iter_mut()
            .zip(a.iter().zip(b))
            .for_each(|(product, (&a, &b))| *product = a * b);
    };
    for (products, (a, b)) in
        products.chunks_mut(2 * len).zip(a.chunks(2 * len).zip(b.chunks(2 * len)))
    {
        for (re, im) in (0..len).zip(len..) {
            (products[re], products[im]) =
                (a[re] * b[re] - a[im] * b[im], a[re] * b[im] + a[im] * b[re]);
        }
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

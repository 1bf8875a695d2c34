//! Running a [`Tape`] on a piece, with one precompiled vector loop for each operation.

use std::cell::RefCell;

use bytemuck::{cast_slice, cast_slice_mut};
use fearless_simd::Level;

use super::graph::{Function, Id, Input, chosen};
use super::tape::{Affine, Operation, Row, Tape, Work};
use crate::elementary::{cosh, each_index, exp, in_vectors, ln, quick, sinh, tanh};
use crate::fourier::PIECE_POINTS;
use crate::nonlinearity::Piece;
use crate::simd::{array, dispatch};
use crate::value::Real;

#[derive(Clone)]
#[repr(align(64))]
struct Line([f64; PIECE_POINTS]);

static ZEROS: Line = Line([0.0; PIECE_POINTS]);

thread_local! {
    /// The numbers, and the temporaries. An operation takes its targets out while it writes them.
    static MEMORY: RefCell<(Vec<f64>, Vec<Option<Box<Line>>>)> = const { RefCell::new((Vec::new(), Vec::new())) };
}

/// A row with its offset and factor.
type Source<'a, R> = (&'a [R], [R; 2]);
type Target<'a, R> = (&'a mut [R], [R; 2]);

impl Tape {
    /// The `outputs` are the rows of the first slice, and then those of the second.
    pub(super) fn play<R: Real>(
        &self,
        piece: Piece<'_>,
        operands: [&[R]; 3],
        stored: &[Vec<R>],
        outputs: [&mut [R]; 2],
    ) {
        MEMORY.with_borrow_mut(|(numbers, lines)| {
            numbers
                .resize(numbers.len().max(self.numbers.last().map_or(0, |(id, _)| id.0 + 1)), 0.0);
            lines.resize_with(lines.len().max(self.temporaries), || Some(ZEROS.clone().into()));
            let input = |input| match input {
                Input::Time => piece.time,
                Input::Parameter(index) => piece.parameters.get(index).copied().unwrap_or(f64::NAN),
                _ => (R::min_positive_value().widen().ln() / 3.0).exp(),
            };
            for &(id, node) in &self.numbers {
                numbers[id.0] = node.value(|operand| numbers[operand.0], input);
            }
            let (len, [first, second]) = (piece.len(), outputs);
            let number = |id: Id| R::of(numbers[id.0]);
            for operation @ Operation { sources, targets, .. } in &self.operations {
                let row_of = |index: usize| targets.get(index).map(|target| target.row);
                let mut taken = [0, 1].map(|index| match row_of(index) {
                    Some(Row::Temporary(place)) => lines[place].take(),
                    _ => None,
                });
                let mut written = taken.each_mut().map(|line| match line {
                    Some(line) => &mut cast_slice_mut(&mut line.0)[..len],
                    None => &mut [][..],
                });
                if targets.iter().any(|target| matches!(target.row, Row::Output(_))) {
                    for (index, row) in
                        first.chunks_mut(len).chain(second.chunks_mut(len)).enumerate()
                    {
                        if let Some(place) =
                            (0..2).find(|&place| row_of(place) == Some(Row::Output(index)))
                        {
                            written[place] = row;
                        }
                    }
                }
                let source = |index: usize| {
                    let Affine { row, offset_and_factor } = sources[index];
                    let row = match row {
                        Row::Operand(which, component) => &operands[which][component * len..],
                        Row::Stored(index) => &stored[index][piece.stretch.offset..],
                        Row::Temporary(place) => {
                            cast_slice(&lines[place].as_ref().expect("it is not a target").0)
                        }
                        Row::Zero | Row::Output(_) => cast_slice(&ZEROS.0),
                    };
                    (&row[..len], offset_and_factor.map(number))
                };
                let [a, b] = written;
                let scaling =
                    |index: usize| targets[index % targets.len()].offset_and_factor.map(number);
                perform(
                    &operation.work,
                    piece,
                    &number,
                    &source,
                    [(a, scaling(0)), (b, scaling(1))],
                );
                for (line, target) in taken.into_iter().zip(targets) {
                    if let Row::Temporary(place) = target.row {
                        lines[place] = line;
                    }
                }
            }
        });
    }
}

fn perform<'a, R: Real>(
    work: &Work,
    piece: Piece<'_>,
    number: &dyn Fn(Id) -> R,
    source: &dyn Fn(usize) -> Source<'a, R>,
    [target, second]: [Target<'_, R>; 2],
) {
    macro_rules! each {
        ([$($name:ident),*] => $value:expr) => {
            map(std::array::from_fn(source), [target], #[inline(always)] |[$($name),*]: [R; _]| [$value])
        };
    }
    match *work {
        Work::Position(axis) => {
            let (values, [offset, factor]) = target;
            values
                .iter_mut()
                .enumerate()
                .for_each(|(at, x)| *x = offset + factor * R::of(piece.position(at)[axis]));
        }
        Work::Polynomial(ref coefficients) => horner(coefficients, number, source(0).0, target),
        Work::SinAndCos => map(
            [source(0)],
            [target, second],
            #[inline(always)]
            |[x]| [quick::<R, false>(x), quick::<R, true>(x)],
        ),
        Work::Sum => each!([a, b] => a + b),
        Work::Product => each!([a, b] => a * b),
        Work::Choice => each!([a, b, c, d] => chosen([a, b, c, d])),
        Work::Apply(Function::Sin) => each!([x] => quick::<R, false>(x)),
        Work::Apply(Function::Cos) => each!([x] => quick::<R, true>(x)),
        Work::Apply(Function::Exp) => each!([x] => exp(x)),
        Work::Apply(Function::Ln) => each!([x] => ln(x)),
        Work::Apply(Function::Sqrt) => each!([x] => x.sqrt()),
        Work::Apply(Function::Abs) => each!([x] => x.abs()),
        Work::Apply(Function::Sign) => each!([x] => if x.is_zero() { x } else { x.signum() }),
        Work::Apply(Function::Sinh) => each!([x] => sinh(x)),
        Work::Apply(Function::Cosh) => each!([x] => cosh(x)),
        Work::Apply(Function::Tanh) => each!([x] => tanh(x)),
        Work::Apply(Function::Sech) => each!([x] => cosh(x).recip()),
        Work::Apply(Function::Reciprocal) => each!([x] => x.recip()),
        Work::Apply(function) => one_by_one([source(0); 2], target, &|x, _| function.at(x)),
        Work::Power => one_by_one([source(0), source(1)], target, &f64::powf),
    }
}

#[inline(never)]
fn map<R: Real, const K: usize, const M: usize>(
    sources: [Source<'_, R>; K],
    mut targets: [Target<'_, R>; M],
    function: impl Fn([R; K]) -> [R; M] + Copy,
) {
    in_vectors(
        Level::new(),
        &sources,
        &mut targets,
        #[inline(always)]
        move |sources, targets, pass| {
            let len = targets[0].0.len();
            let (sources, scalings) = (
                array!(K, j => (&sources[j].0[..len], sources[j].1)),
                array!(M, j => targets[j].1),
            );
            let (first, rest) = targets.split_at_mut(1);
            let (first, last) =
                (&mut first[0].0[..len], if M > 1 { &mut rest[0].0[..len] } else { &mut [] });
            each_index::<R>(
                pass,
                len,
                #[inline(always)]
                |at| {
                    let values = function(
                        array!(K, j => sources[j].1[0] + sources[j].1[1] * sources[j].0[at]),
                    );
                    first[at] = scalings[0][0] + scalings[0][1] * values[0];
                    if M > 1 {
                        last[at] = scalings[M - 1][0] + scalings[M - 1][1] * values[M - 1];
                    }
                },
            )
        },
    );
}

/// For functions that have no vector form.
fn one_by_one<R: Real>(
    sources: [Source<'_, R>; 2],
    (values, [offset, factor]): Target<'_, R>,
    function: &dyn Fn(f64, f64) -> f64,
) {
    for (at, value) in values.iter_mut().enumerate() {
        let [a, b] = sources.map(|(row, [offset, factor])| (offset + factor * row[at]).widen());
        *value = offset + factor * R::of(function(a, b));
    }
}

/// The first pass takes the four highest `coefficients`, and each later one takes three more.
#[inline(never)]
fn horner<R: Real>(
    coefficients: &[Id],
    number: &dyn Fn(Id) -> R,
    x: &[R],
    (values, [offset, factor]): Target<'_, R>,
) {
    let coefficient = |degree: usize| {
        let own = coefficients.get(degree).map_or(R::zero(), |&id| factor * number(id));
        if degree == 0 { own + offset } else { own }
    };
    let passes = (coefficients.len() - 1).div_ceil(3).max(1);
    for pass in (0..passes).rev() {
        let ([a, b, c, d], is_first) =
            ([0, 1, 2, 3].map(|j| coefficient(3 * pass + j)), pass + 1 == passes);
        let values = &mut *values;
        dispatch!(Level::new(), _ => move for (value, &x) in values.iter_mut().zip(x) {
            *value = ((if is_first { d } else { *value } * x + c) * x + b) * x + a;
        });
    }
}

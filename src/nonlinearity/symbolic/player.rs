//! Running a [`Tape`] on a piece, with one precompiled vector loop for each operation.

use std::cell::RefCell;

use bytemuck::{cast_slice, cast_slice_mut};
use fearless_simd::Level;

use super::graph::{Function, Id, Input, chosen};
use super::tape::{Affine, Operation, Row, Tape, Work};
use crate::elementary::{cosh, exp, in_vectors, ln, quick, sinh, tanh};
use crate::fourier::PIECE_POINTS;
use crate::nonlinearity::Piece;
use crate::simd::{array, dispatch};
use crate::value::Real;

#[derive(Clone)]
#[repr(align(64))]
struct Line([f64; PIECE_POINTS]);

static ZEROS: Line = Line([0.0; PIECE_POINTS]);

/// An operation takes its targets out while it writes them.
type Temporary = Option<Box<Line>>;

/// What a tape reads, besides its temporaries.
struct Inputs<'a, R> {
    piece: &'a Piece<'a>,
    operands: &'a [&'a [R]; 3],
    stored: &'a [Vec<R>],
}

thread_local! {
    /// The numbers, and the temporaries.
    static MEMORY: RefCell<(Vec<f64>, Vec<Temporary>)> = const { RefCell::new((Vec::new(), Vec::new())) };
}

/// A row with its offset and factor.
type Source<'a, R> = (&'a [R], [R; 2]);
type Target<'a, R> = (&'a mut [R], [R; 2]);

impl Tape {
    /// Sets the entries of `values` that belong to its numbers.
    pub(super) fn work_out(&self, time: f64, parameters: &[f64], values: &mut Vec<f64>) {
        values.resize(values.len().max(self.numbers.last().map_or(0, |(id, _)| id.0 + 1)), 0.0);
        let input = |input| match input {
            Input::Time => time,
            Input::Parameter(index) => parameters.get(index).copied().unwrap_or(f64::NAN),
            _ => self.tiny,
        };
        for &(id, node) in &self.numbers {
            values[id.0] = node.value(|operand| values[operand.0], input);
        }
    }

    /// The `outputs` are the rows of the first slice, and then those of the second.
    #[inline(always)]
    pub(super) fn play<R: Real>(
        &self,
        piece: &Piece<'_>,
        operands: &[&[R]; 3],
        stored: &[Vec<R>],
        outputs: [&mut [R]; 2],
    ) {
        if let (Some(numbers), 0) = (&self.constants, self.temporaries) {
            return self.run(numbers, &mut [], &Inputs { piece, operands, stored }, outputs);
        }
        MEMORY.with_borrow_mut(|(numbers, lines)| {
            lines.resize_with(lines.len().max(self.temporaries), || Some(ZEROS.clone().into()));
            let numbers = self.constants.as_ref().unwrap_or_else(|| {
                self.work_out(piece.time, piece.parameters, numbers);
                numbers
            });
            self.run(numbers, lines, &Inputs { piece, operands, stored }, outputs);
        });
    }

    #[inline(never)]
    fn run<R: Real>(
        &self,
        numbers: &[f64],
        lines: &mut [Temporary],
        inputs: &Inputs<'_, R>,
        [first, second]: [&mut [R]; 2],
    ) {
        let (len, number) = (inputs.piece.len(), |id: Id| R::of(numbers[id.0]));
        let scaling = |affine: &Affine| array!(2, j => number(affine.offset_and_factor[j]));
        for Operation { work, sources, targets } in &self.operations {
            let mut taken = [None, None];
            for (target, taken) in targets.iter().zip(&mut taken) {
                if let Row::Temporary(place) = target.row {
                    *taken = lines[place].take();
                }
            }
            let source = |index: usize| {
                let row = match sources[index].row {
                    Row::Operand(which, component) => &inputs.operands[which][component * len..],
                    Row::Stored(index) => &inputs.stored[index][inputs.piece.stretch.offset..],
                    Row::Temporary(place) => {
                        cast_slice(&lines[place].as_ref().expect("it is not a target").0)
                    }
                    Row::Zero | Row::Output(_) => cast_slice(&ZEROS.0),
                };
                (&row[..len], scaling(&sources[index]))
            };
            // The array that holds a target, and its place there.
            let split = first.len();
            let home = |index: usize| match targets[index].row {
                Row::Output(row) if row * len < split => (0, row * len..(row + 1) * len),
                Row::Output(row) => (1, row * len - split..(row + 1) * len - split),
                _ => (2 + index, 0..len),
            };
            let [a, b] = &mut taken;
            let (mut arrays, (array, place)) =
                ([&mut *first, &mut *second, numbers_of(a), numbers_of(b)], home(0));
            if let Work::SinAndCos = work {
                let [sines, cosines] = match home(1) {
                    (other, its) if other == array => arrays[array].get_disjoint_mut([place, its]),
                    (other, its) => arrays
                        .get_disjoint_mut([array, other])
                        .map(|[a, b]| [&mut a[place], &mut b[its]]),
                }
                .expect("targets differ");
                sine_and_cosine(
                    source(0),
                    [(sines, scaling(&targets[0])), (cosines, scaling(&targets[1]))],
                );
            } else {
                perform(
                    work,
                    inputs.piece,
                    &number,
                    source,
                    (&mut arrays[array][place], scaling(&targets[0])),
                );
            }
            for (line, target) in taken.iter_mut().zip(targets) {
                if let Row::Temporary(place) = target.row {
                    lines[place] = line.take();
                }
            }
        }
    }
}

fn numbers_of<R: Real>(temporary: &mut Temporary) -> &mut [R] {
    temporary.as_mut().map_or(&mut [], |line| cast_slice_mut(&mut line.0))
}

/// The commonest loops have a second form, without the offsets and the sources' factors.
fn is_plain<R: Real>((_, scaling): Source<'_, R>, (_, [offset, _]): &Target<'_, R>) -> bool {
    scaling == [R::zero(), R::one()] && offset.is_zero()
}

#[inline(always)]
fn sine_and_cosine<R: Real>(source: Source<'_, R>, targets: [Target<'_, R>; 2]) {
    macro_rules! both {
        ($plain:literal) => {
            map::<_, _, _, $plain>(
                [source],
                targets,
                #[inline(always)]
                |[x]| [quick::<R, false>(x), quick::<R, true>(x)],
            )
        };
    }
    if targets.iter().all(|target| is_plain(source, target)) { both!(true) } else { both!(false) }
}

#[inline(always)]
fn perform<'a, R: Real>(
    work: &Work,
    piece: &Piece<'_>,
    number: &dyn Fn(Id) -> R,
    source: impl Fn(usize) -> Source<'a, R>,
    target: Target<'_, R>,
) {
    macro_rules! each {
        ($($plain:literal)? [$($name:ident),*] => $value:expr) => {
            map::<_, _, _, { $($plain ||)? false }>(std::array::from_fn(&source), [target], #[inline(always)] |[$($name),*]: [R; _]| [$value])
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
        Work::SinAndCos => unreachable!("it has two targets"),
        Work::Apply(Function::Sin) if is_plain(source(0), &target) => {
            each!(true [x] => quick::<R, false>(x))
        }
        Work::Product if is_plain(source(0), &target) && is_plain(source(1), &target) => {
            each!(true [a, b] => a * b)
        }
        Work::Sum => each!([a, b] => a + b),
        Work::Product => each!([a, b] => a * b),
        Work::MultiplyAdd => each!([a, b, c] => a * b + c),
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
fn map<R: Real, const K: usize, const M: usize, const PLAIN: bool>(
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
            for at in 0..len {
                let arguments = array!(K, j => if PLAIN { sources[j].0[at] } else { sources[j].1[0] + sources[j].1[1] * sources[j].0[at] });
                let values = pass.compute::<R, _>(
                    #[inline(always)]
                    || function(arguments),
                );
                let scaled = array!(M, j => if PLAIN { scalings[j][1] * values[j] } else { scalings[j][0] + scalings[j][1] * values[j] });
                first[at] = scaled[0];
                if M > 1 {
                    last[at] = scaled[M - 1];
                }
            }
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

/// Each pass takes three more `coefficients`. The first takes fewer if need be, since 0·∞ would be NaN.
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
    let degree = coefficients.len() - 1;
    for lowest in (0..degree.max(1)).step_by(3).rev() {
        let ([a, b, c, d], values) = (array!(4, j => coefficient(lowest + j)), &mut *values);
        macro_rules! each {
            ($x:ident, $old:pat => $value:expr) => {
                for (value, &$x) in values.iter_mut().zip(x) {
                    let $old = *value;
                    *value = $value;
                }
            };
        }
        dispatch!(Level::new(), _ => move match degree - lowest {
            0 => values.fill(a),
            1 => each!(x, _ => b * x + a),
            2 => each!(x, _ => (c * x + b) * x + a),
            3 => each!(x, _ => ((d * x + c) * x + b) * x + a),
            _ => each!(x, old => ((old * x + c) * x + b) * x + a),
        });
    }
}

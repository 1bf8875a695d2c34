//! Expressions as a short list of operations, each on a row of a few hundred points.
//!
//! What is the same at all points is worked out as a single number. A node is kept as a polynomial
//! in one row for as long as that costs no digits, so factors and constants need no operation.

use rustc_hash::FxHashMap;

use super::graph::{Function, Graph, Id, Input, Node, ONE, Reach, ZERO};
use crate::value::Real;

const HIGHEST_DEGREE: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Row {
    Zero,
    /// As [`Input::Operand`].
    Operand(usize, usize),
    /// A function of position that is worked out once.
    Stored(usize),
    Temporary(usize),
    Output(usize),
}

/// offset + factor · row.
#[derive(Clone, Copy, Debug)]
pub(super) struct Affine {
    pub(super) row: Row,
    pub(super) offset_and_factor: [Id; 2],
}

#[derive(Debug)]
pub(super) enum Work {
    Position(usize),
    /// With the constant term first.
    Polynomial(Vec<Id>),
    Apply(Function),
    /// It has two targets.
    SinAndCos,
    Sum,
    Product,
    /// a·b + c.
    MultiplyAdd,
    Power,
    Choice,
}

/// Each target's offset and factor are applied before it is written.
#[derive(Debug)]
pub(super) struct Operation {
    pub(super) work: Work,
    pub(super) sources: Vec<Affine>,
    pub(super) targets: Vec<Affine>,
}

#[derive(Debug, Default)]
pub(super) struct Tape {
    /// The nodes that are the same at all points, operands first.
    pub(super) numbers: Vec<(Id, Node)>,
    /// Their values, unless they depend on the time or the parameters.
    pub(super) constants: Option<Vec<f64>>,
    pub(super) operations: Vec<Operation>,
    pub(super) temporaries: usize,
    /// The value of [`Input::Tiny`].
    pub(super) tiny: f64,
}

/// Σ coefficients[j] · rowʲ.
#[derive(Clone)]
struct Polynomial {
    row: Row,
    coefficients: Vec<Id>,
}

struct Writer<'a> {
    graph: &'a mut Graph,
    tape: Tape,
    values: FxHashMap<Id, Polynomial>,
}

fn plain(row: Row) -> Affine {
    Affine { row, offset_and_factor: [ZERO, ONE] }
}

impl From<Row> for Polynomial {
    fn from(row: Row) -> Self {
        Self { row, coefficients: vec![ZERO, ONE] }
    }
}

impl Tape {
    /// Writes the `outputs`, and takes the nodes that are `stored` from their rows.
    pub(super) fn new<R: Real>(
        graph: &mut Graph,
        outputs: &[Id],
        stored: &[Id],
        is_second_order: bool,
    ) -> Self {
        let is_number = |graph: &Graph, id: Id| {
            matches!(graph.nodes[id.0].1, Reach { field: false, position: false, .. })
        };
        let needed = graph.needed(outputs, |id| stored.contains(&id) || is_number(graph, id));
        // Higher derivatives have higher powers of its inverse. In `f32` the larger one could be seen in f.
        let least = R::min_positive_value().widen();
        let tiny = if is_second_order || size_of::<R>() == size_of::<f64>() {
            least.cbrt()
        } else {
            least.sqrt()
        };
        let mut writer =
            Writer { graph, tape: Self { tiny, ..Self::default() }, values: FxHashMap::default() };
        for &id in &needed {
            let value = match stored.iter().position(|&other| other == id) {
                Some(index) => Row::Stored(index).into(),
                None if is_number(writer.graph, id) => {
                    Polynomial { row: Row::Zero, coefficients: vec![id] }
                }
                None if writer.values.contains_key(&id) => continue,
                None => writer.value(id, &needed),
            };
            writer.values.insert(id, value);
        }
        let outputs: Vec<Polynomial> = outputs.iter().map(|id| writer.values[id].clone()).collect();
        outputs.iter().enumerate().for_each(|(index, _)| writer.output(index, &outputs));

        let mut index = 0;
        while index < writer.tape.operations.len() {
            // A fusion removes an earlier operation.
            index += usize::from(writer.fuse(index, 0).or_else(|| writer.fuse(index, 1)).is_none());
        }

        let Writer { graph, mut tape, .. } = writer;
        let used: Vec<Id> = tape.operations.iter().flat_map(Operation::numbers).collect();
        tape.numbers = graph
            .needed(&used, |_| false)
            .into_iter()
            .map(|id| (id, graph.nodes[id.0].0))
            .collect();
        if !tape
            .numbers
            .iter()
            .any(|(_, node)| matches!(node, Node::Input(Input::Time | Input::Parameter(_))))
        {
            let mut values = Vec::new();
            tape.work_out(f64::NAN, &[], &mut values);
            tape.constants = Some(values);
        }
        tape.reuse_temporaries();
        tape
    }

    /// Renumbers the temporaries so that few are needed. No operation reads one that it writes.
    fn reuse_temporaries(&mut self) {
        let mut places = vec![None; std::mem::take(&mut self.temporaries)];
        let mut free = Vec::new();
        for Operation { sources, targets, .. } in self.operations.iter_mut().rev() {
            for affine in targets.iter_mut().chain(sources) {
                let Row::Temporary(index) = &mut affine.row else { continue };
                *index = *places[*index].get_or_insert_with(|| {
                    free.pop().unwrap_or_else(|| (self.temporaries, self.temporaries += 1).0)
                });
            }
            let place = |target: &Affine| {
                if let Row::Temporary(place) = target.row { Some(place) } else { None }
            };
            free.extend(targets.iter().filter_map(place));
        }
    }
}

impl Operation {
    fn numbers(&self) -> impl Iterator<Item = Id> {
        let coefficients =
            if let Work::Polynomial(coefficients) = &self.work { &coefficients[..] } else { &[] };
        let affine =
            self.sources.iter().chain(&self.targets).flat_map(|affine| affine.offset_and_factor);
        affine.chain(coefficients.iter().copied())
    }
}

impl Writer<'_> {
    fn temporary(&mut self) -> Affine {
        self.tape.temporaries += 1;
        plain(Row::Temporary(self.tape.temporaries - 1))
    }

    fn write(&mut self, work: Work, sources: Vec<Affine>) -> Polynomial {
        let target = self.temporary();
        self.tape.operations.push(Operation { work, sources, targets: vec![target] });
        target.row.into()
    }

    fn affine(&mut self, id: Id) -> Affine {
        let Polynomial { row, coefficients } = self.values[&id].clone();
        match coefficients[..] {
            [offset] => Affine { row, offset_and_factor: [offset, ZERO] },
            [offset, factor] => Affine { row, offset_and_factor: [offset, factor] },
            _ => {
                let value = self.write(Work::Polynomial(coefficients), vec![plain(row)]);
                let row = value.row;
                self.values.insert(id, value);
                plain(row)
            }
        }
    }

    fn value(&mut self, id: Id, needed: &[Id]) -> Polynomial {
        let node = self.graph.nodes[id.0].0;
        let work = match node {
            Node::Input(Input::Operand(which, component)) => {
                return Row::Operand(which, component).into();
            }
            Node::Input(Input::Position(axis)) => Work::Position(axis),
            Node::Input(_) | Node::Constant(_) => unreachable!("those are numbers"),
            Node::Sum(pair) | Node::Product(pair) => {
                let is_sum = matches!(node, Node::Sum(_));
                match self.merged(pair, is_sum) {
                    Some(polynomial) => return polynomial,
                    None if is_sum => Work::Sum,
                    None => Work::Product,
                }
            }
            Node::Apply(Function::Sin | Function::Cos, x) => {
                let pair =
                    [Function::Sin, Function::Cos].map(|function| self.graph.apply(function, x));
                if pair.iter().all(|id| needed.binary_search(id).is_ok()) {
                    let (sources, targets) =
                        (vec![self.affine(x)], vec![self.temporary(), self.temporary()]);
                    self.values.extend(
                        pair.into_iter().zip(targets.iter().map(|target| target.row.into())),
                    );
                    self.tape.operations.push(Operation {
                        work: Work::SinAndCos,
                        sources,
                        targets,
                    });
                    return self.values[&id].clone();
                }
                Work::Apply(if id == pair[0] { Function::Sin } else { Function::Cos })
            }
            Node::Apply(function, _) => Work::Apply(function),
            Node::Power(_) => Work::Power,
            Node::Choice(_) => Work::Choice,
        };
        let sources = node.operands().iter().map(|&operand| self.affine(operand)).collect();
        self.write(work, sources)
    }

    /// The sum or the product as one polynomial. Two sums are not multiplied out, since their terms could cancel.
    fn merged(&mut self, pair: [Id; 2], is_sum: bool) -> Option<Polynomial> {
        let [a, b] = pair.map(|id| &self.values[&id]);
        let row = if a.row == Row::Zero { b.row } else { a.row };
        let (a, b) =
            (b.row == row || b.row == Row::Zero).then_some((&a.coefficients, &b.coefficients))?;
        let is_monomial = |terms: &[Id]| terms.iter().filter(|&&term| term != ZERO).count() <= 1;
        let mut coefficients =
            vec![ZERO; if is_sum { a.len().max(b.len()) } else { a.len() + b.len() - 1 }];
        if is_sum {
            for (degree, &term) in a.iter().enumerate().chain(b.iter().enumerate()) {
                coefficients[degree] = self.graph.sum(coefficients[degree], term);
            }
        } else if (is_monomial(a) || is_monomial(b)) && coefficients.len() <= HIGHEST_DEGREE {
            for ((i, &a), (j, &b)) in
                a.iter().enumerate().flat_map(|a| b.iter().enumerate().map(move |b| (a, b)))
            {
                coefficients[i + j] = self.graph.dot(&[coefficients[i + j], a], &[ONE, b]);
            }
        } else {
            return None;
        }
        Some(Polynomial { row, coefficients })
    }

    /// If the operation `index` is a sum, and its source at this `side` is a product or a quadratic that
    /// nothing else reads, makes one operation of the two.
    fn fuse(&mut self, index: usize, side: usize) -> Option<()> {
        let (operations, graph) = (&mut self.tape.operations, &mut *self.graph);
        let Operation { work: Work::Sum, sources, .. } = &operations[index] else { return None };
        let (Affine { row, offset_and_factor: [offset, factor] }, mut addend) =
            (sources[side], sources[1 - side]);
        let writer = operations[..index].iter().position(|each| each.targets[0].row == row)?;
        let (mut a, b, constant) = match (&operations[writer].work, &operations[writer].sources[..])
        {
            (Work::Product, &[a, b]) => (a, b, ZERO),
            (Work::Polynomial(terms), &[x]) if terms.len() == 3 => {
                (Affine { offset_and_factor: [terms[1], terms[2]], ..x }, x, terms[0])
            }
            _ => return None,
        };
        if operations
            .iter()
            .flat_map(|each| &each.sources)
            .filter(|source| source.row == row)
            .count()
            > 1
        {
            return None;
        }
        a.offset_and_factor = a.offset_and_factor.map(|number| graph.product(factor, number));
        addend.offset_and_factor[0] =
            graph.dot(&[addend.offset_and_factor[0], offset, constant], &[ONE, ONE, factor]);
        (operations[index].work, operations[index].sources) =
            (Work::MultiplyAdd, vec![a, b, addend]);
        operations.remove(writer);
        Some(())
    }

    /// An operation whose result only this output needs writes it directly.
    fn output(&mut self, index: usize, outputs: &[Polynomial]) {
        let Polynomial { row, coefficients } = outputs[index].clone();
        let operations = &mut self.tape.operations;
        let is_read =
            operations.iter().flat_map(|each| &each.sources).any(|source| source.row == row)
                || outputs.iter().filter(|output| output.row == row).count() > 1;
        let target = operations
            .iter_mut()
            .flat_map(|each| &mut each.targets)
            .find(|target| target.row == row);
        match (target, &coefficients[..]) {
            (Some(target), &[offset, factor]) if !is_read => {
                *target = Affine { row: Row::Output(index), offset_and_factor: [offset, factor] };
            }
            _ => operations.push(Operation {
                work: Work::Polynomial(coefficients),
                sources: vec![plain(row)],
                targets: vec![plain(Row::Output(index))],
            }),
        }
    }
}

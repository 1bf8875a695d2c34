//! Real expressions in which equal parts are one, with their derivatives.

use rustc_hash::FxHashMap;

/// Whole powers up to this one are products.
const LARGEST_EXPANDED: f64 = 64.0;

/// A node's place in its [`Graph`]. Its operands have lower ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Id(pub(super) usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Input {
    /// A component of u for the operand 0, and of a direction for 1 and 2.
    Operand(usize, usize),
    Position(usize),
    Time,
    Parameter(usize),
    /// Added under a root, so that the chain rule finds the derivatives of |u|³ at 0. It is lost
    /// beside any other number, yet its powers down to −2.5 are finite.
    Tiny,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Function {
    Sin,
    Cos,
    Tan,
    Exp,
    Ln,
    Sqrt,
    Abs,
    Sign,
    Sinh,
    Cosh,
    Tanh,
    Sech,
    Atan,
    Reciprocal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    /// The bits of an `f64`.
    Constant(u64),
    Input(Input),
    Apply(Function, Id),
    Sum([Id; 2]),
    Product([Id; 2]),
    Power([Id; 2]),
    /// The third if the first is less than the second, and otherwise the fourth.
    Choice([Id; 4]),
}

/// What an expression changes with.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Reach {
    pub(super) field: bool,
    pub(super) position: bool,
    pub(super) time: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Graph {
    pub(super) nodes: Vec<(Node, Reach)>,
    known: FxHashMap<Node, Id>,
}

pub(crate) const ZERO: Id = Id(0);
pub(crate) const ONE: Id = Id(1);

impl Function {
    pub(super) fn at(self, x: f64) -> f64 {
        match self {
            Self::Sin => x.sin(),
            Self::Cos => x.cos(),
            Self::Tan => x.tan(),
            Self::Exp => x.exp(),
            Self::Ln => x.ln(),
            Self::Sqrt => x.sqrt(),
            Self::Abs => x.abs(),
            Self::Sign => {
                if x == 0.0 {
                    0.0
                } else {
                    x.signum()
                }
            }
            Self::Sinh => x.sinh(),
            Self::Cosh => x.cosh(),
            Self::Tanh => x.tanh(),
            Self::Sech => x.cosh().recip(),
            Self::Atan => x.atan(),
            Self::Reciprocal => x.recip(),
        }
    }
}

/// A comparison with NaN gives NaN, lest it hide a fault.
#[inline(always)]
pub(super) fn chosen<T: num_traits::Float>([a, b, then, otherwise]: [T; 4]) -> T {
    if a < b {
        then
    } else if a >= b {
        otherwise
    } else {
        T::nan()
    }
}

impl Node {
    pub(super) fn operands(&self) -> &[Id] {
        match self {
            Self::Constant(_) | Self::Input(_) => &[],
            Self::Apply(_, operand) => std::slice::from_ref(operand),
            Self::Sum(pair) | Self::Product(pair) | Self::Power(pair) => pair,
            Self::Choice(four) => four,
        }
    }

    pub(super) fn value(self, operand: impl Fn(Id) -> f64, input: impl Fn(Input) -> f64) -> f64 {
        match self {
            Self::Constant(bits) => f64::from_bits(bits),
            Self::Input(which) => input(which),
            Self::Apply(function, x) => function.at(operand(x)),
            Self::Sum([a, b]) => operand(a) + operand(b),
            Self::Product([a, b]) => operand(a) * operand(b),
            Self::Power([a, b]) => operand(a).powf(operand(b)),
            Self::Choice(four) => chosen(four.map(operand)),
        }
    }
}

impl Graph {
    pub(crate) fn new() -> Self {
        let mut graph = Self { nodes: Vec::new(), known: FxHashMap::default() };
        _ = [0.0, 1.0].map(|value| graph.constant(value));
        graph
    }

    /// A node of constants becomes a constant.
    fn add(&mut self, mut node: Node) -> Id {
        let operands = node.operands();
        if !operands.is_empty() && operands.iter().all(|&id| self.as_constant(id).is_some()) {
            let value = node.value(|id| self.as_constant(id).unwrap_or(f64::NAN), |_| f64::NAN);
            node = Node::Constant((value + 0.0).to_bits());
        }
        *self.known.entry(node).or_insert_with(|| {
            let reaches =
                |of: fn(Reach) -> bool| node.operands().iter().any(|id| of(self.nodes[id.0].1));
            let reach = Reach {
                field: matches!(node, Node::Input(Input::Operand(..)))
                    || reaches(|reach| reach.field),
                position: matches!(node, Node::Input(Input::Position(_)))
                    || reaches(|reach| reach.position),
                time: node == Node::Input(Input::Time) || reaches(|reach| reach.time),
            };
            self.nodes.push((node, reach));
            Id(self.nodes.len() - 1)
        })
    }

    pub(crate) fn as_constant(&self, id: Id) -> Option<f64> {
        if let Node::Constant(bits) = self.nodes[id.0].0 {
            Some(f64::from_bits(bits))
        } else {
            None
        }
    }

    pub(crate) fn constant(&mut self, value: f64) -> Id {
        self.add(Node::Constant((value + 0.0).to_bits()))
    }

    pub(crate) fn input(&mut self, input: Input) -> Id {
        self.add(Node::Input(input))
    }

    pub(crate) fn apply(&mut self, function: Function, x: Id) -> Id {
        self.add(Node::Apply(function, x))
    }

    pub(crate) fn sum(&mut self, a: Id, b: Id) -> Id {
        if a.min(b) == ZERO { a.max(b) } else { self.add(Node::Sum([a.min(b), a.max(b)])) }
    }

    pub(crate) fn product(&mut self, a: Id, b: Id) -> Id {
        match (a.min(b), self.nodes[a.0].0) {
            (ZERO, _) => ZERO,
            (ONE, _) => a.max(b),
            (_, Node::Apply(Function::Abs, x)) if a == b => self.product(x, x),
            _ => self.add(Node::Product([a.min(b), a.max(b)])),
        }
    }

    pub(crate) fn scaled(&mut self, factor: f64, x: Id) -> Id {
        if let Node::Product([a, b]) = self.nodes[x.0].0 {
            for (constant, rest) in [(a, b), (b, a)] {
                // A sign or a power of two merges without rounding.
                if let Some(inner) =
                    self.as_constant(constant).filter(|_| factor.abs().log2().fract() == 0.0)
                {
                    return self.scaled(factor * inner, rest);
                }
            }
        }
        let factor = self.constant(factor);
        self.product(factor, x)
    }

    pub(crate) fn difference(&mut self, a: Id, b: Id) -> Id {
        let opposite = self.scaled(-1.0, b);
        self.sum(a, opposite)
    }

    /// Σ aᵢbᵢ.
    pub(crate) fn dot(&mut self, a: &[Id], b: &[Id]) -> Id {
        a.iter().zip(b).fold(ZERO, |sum, (&a, &b)| {
            let term = self.product(a, b);
            self.sum(sum, term)
        })
    }

    pub(crate) fn choice(&mut self, operands @ [.., then, otherwise]: [Id; 4]) -> Id {
        if then == otherwise { then } else { self.add(Node::Choice(operands)) }
    }

    pub(crate) fn plus_tiny(&mut self, x: Id) -> Id {
        let tiny = self.input(Input::Tiny);
        self.sum(x, tiny)
    }

    pub(crate) fn power(&mut self, base: Id, exponent: Id) -> Id {
        let is_expanded = |p: &f64| (2.0 * p).fract() == 0.0 && p.abs() <= LARGEST_EXPANDED;
        match self.as_constant(exponent).filter(is_expanded) {
            Some(p) if self.as_constant(base).is_none() => self.expanded(base, p),
            _ => self.add(Node::Power([base, exponent])),
        }
    }

    /// `base` to a power that is a multiple of ½.
    pub(crate) fn expanded(&mut self, base: Id, p: f64) -> Id {
        let (first, second) = match (p, self.nodes[base.0].0) {
            (0.0, _) => return ONE,
            (1.0, _) => return base,
            (..0.0, _) => {
                let inverse = self.expanded(base, -p);
                return self.apply(Function::Reciprocal, inverse);
            }
            // The even powers of a complex modulus need no root.
            (_, Node::Apply(Function::Sqrt, square)) if p % 2.0 == 0.0 && self.has_tiny(square) => {
                return self.expanded(square, p / 2.0);
            }
            _ if p.fract() != 0.0 => {
                (self.expanded(base, p.floor()), self.apply(Function::Sqrt, base))
            }
            _ if p % 2.0 == 1.0 => (self.expanded(base, p - 1.0), base),
            _ => [self.expanded(base, p / 2.0); 2].into(),
        };
        self.product(first, second)
    }

    fn has_tiny(&self, id: Id) -> bool {
        let is_tiny = |id: &Id| self.nodes[id.0].0 == Node::Input(Input::Tiny);
        matches!(self.nodes[id.0].0, Node::Sum(pair) if pair.iter().any(is_tiny))
    }

    /// The nodes that `roots` need, operands first. It does not look into those that are `opaque`.
    pub(super) fn needed(&self, roots: &[Id], opaque: impl Fn(Id) -> bool) -> Vec<Id> {
        let mut is_needed = vec![false; self.nodes.len()];
        roots.iter().for_each(|root| is_needed[root.0] = true);
        for (index, (node, _)) in self.nodes.iter().enumerate().rev() {
            if is_needed[index] && !opaque(Id(index)) {
                node.operands().iter().for_each(|operand| is_needed[operand.0] = true);
            }
        }
        (0..is_needed.len()).filter(|&index| is_needed[index]).map(Id).collect()
    }

    /// The rates of `roots`, when the inputs have the rates that `seed` gives.
    pub(crate) fn rates(&mut self, roots: &[Id], seed: &dyn Fn(&mut Self, Input) -> Id) -> Vec<Id> {
        let mut rates = vec![ZERO; self.nodes.len()];
        for id in self.needed(roots, |_| false) {
            let rate = |operand: Id| rates[operand.0];
            rates[id.0] = match self.nodes[id.0].0 {
                Node::Input(input) => seed(self, input),
                node if node.operands().iter().all(|&operand| rate(operand) == ZERO) => ZERO,
                Node::Constant(_) => ZERO,
                Node::Apply(function, x) => {
                    let slope = self.slope(function, x, id);
                    self.product(slope, rate(x))
                }
                Node::Sum([a, b]) => self.sum(rate(a), rate(b)),
                Node::Product([a, b]) => self.dot(&[rate(a), a], &[b, rate(b)]),
                Node::Power([x, p]) => {
                    let (x_off_zero, less) = (self.plus_tiny(x), self.difference(p, ONE));
                    let (lower, logarithm) =
                        (self.power(x_off_zero, less), self.apply(Function::Ln, x_off_zero));
                    let slopes = [self.product(p, lower), self.product(id, logarithm)];
                    self.dot(&slopes, &[rate(x), rate(p)])
                }
                Node::Choice([a, b, then, otherwise]) => {
                    self.choice([a, b, rate(then), rate(otherwise)])
                }
            };
        }
        roots.iter().map(|root| rates[root.0]).collect()
    }

    /// The derivative of `function` at `x`, where it has this `value`. None of them overflows early.
    fn slope(&mut self, function: Function, x: Id, value: Id) -> Id {
        use Function::*;
        let (factor, base, power) = match function {
            Sin => (1.0, self.apply(Cos, x), 1.0),
            Cos => (-1.0, self.apply(Sin, x), 1.0),
            Tan => (1.0, self.apply(Cos, x), -2.0),
            Exp => return value,
            Ln => (1.0, x, -1.0),
            Sqrt => (0.5, self.plus_tiny(x), -0.5),
            Abs => (1.0, self.apply(Sign, x), 1.0),
            Sign => return ZERO,
            Sinh => (1.0, self.apply(Cosh, x), 1.0),
            Cosh => (1.0, self.apply(Sinh, x), 1.0),
            Tanh => (1.0, self.apply(Sech, x), 2.0),
            Sech => {
                let tanh = self.apply(Tanh, x);
                (-1.0, self.product(value, tanh), 1.0)
            }
            Atan => (1.0, self.dot(&[ONE, x], &[ONE, x]), -1.0),
            Reciprocal => (-1.0, value, 2.0),
        };
        let power = self.expanded(base, power);
        self.scaled(factor, power)
    }
}

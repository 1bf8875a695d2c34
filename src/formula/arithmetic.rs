//! The operators of the algebra.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::{Field, FieldNode, Multiplier, MultiplierNode, Operator, State};

/// One definition on references gives all four mixtures of values and references.
macro_rules! binary {
    ($trait:ident::$method:ident($a:ident: $left:ty, $b:ident: $right:ty) -> $output:ty = $body:expr) => {
        impl $trait<&$right> for &$left {
            type Output = $output;
            fn $method(self, $b: &$right) -> $output {
                let $a = self;
                $body
            }
        }
        binary!(@forward $trait::$method($left, $right; $left, $right) -> $output);
        binary!(@forward $trait::$method(&$left, $right; $left, $right) -> $output);
        binary!(@forward $trait::$method($left, &$right; $left, $right) -> $output);
    };
    (@forward $trait:ident::$method:ident($a:ty, $b:ty; $left:ty, $right:ty) -> $output:ty) => {
        impl $trait<$b> for $a {
            type Output = $output;
            fn $method(self, other: $b) -> $output {
                <&$left as $trait<&$right>>::$method(&self, &other)
            }
        }
    };
}

/// From a sum and a product with a multiplier, everything that a vector space has.
macro_rules! vector_space {
    ($type:ty, |$a:ident, $b:ident| $sum:expr, |$m:ident, $x:ident| $scaled:expr) => {
        binary!(Add::add($a: $type, $b: $type) -> $type = $sum);
        binary!(Mul::mul($m: Multiplier, $x: $type) -> $type = $scaled);
        binary!(Sub::sub(a: $type, b: $type) -> $type = a + -b);
        vector_space!(@scalars $type, $type);
        vector_space!(@scalars &$type, $type);
    };
    (@scalars $operand:ty, $type:ty) => {
        impl Mul<$operand> for f64 {
            type Output = $type;
            fn mul(self, operand: $operand) -> $type {
                Multiplier::from(self) * operand
            }
        }
        impl Mul<f64> for $operand {
            type Output = $type;
            fn mul(self, factor: f64) -> $type {
                factor * self
            }
        }
        impl Div<f64> for $operand {
            type Output = $type;
            fn div(self, divisor: f64) -> $type {
                self.mul(divisor.recip())
            }
        }
        impl Neg for $operand {
            type Output = $type;
            fn neg(self) -> $type {
                Multiplier::from(-1.0) * self
            }
        }
    };
}

vector_space!(
    Multiplier,
    |a, b| MultiplierNode::Sum(a.clone(), b.clone()).into_multiplier(),
    |m, x| MultiplierNode::Product(m.clone(), x.clone()).into_multiplier()
);
vector_space!(Field, |a, b| FieldNode::Sum(a.clone(), b.clone()).into_field(), |m, x| {
    FieldNode::Scaled(m.clone(), x.clone()).into_field()
});
vector_space!(State, |a, b| State::new(&a.u + &b.u, &a.v + &b.v), |m, x| State::new(
    m * &x.u,
    m * &x.v
));
vector_space!(
    Operator,
    |a, b| Operator {
        of_identity: &a.of_identity + &b.of_identity,
        of_linear: &a.of_linear + &b.of_linear,
    },
    |m, x| Operator { of_identity: m * &x.of_identity, of_linear: m * &x.of_linear }
);

binary!(Mul::mul(a: Field, b: Field) -> Field = FieldNode::Product(a.clone(), b.clone()).into_field());
binary!(Mul::mul(a: Operator, s: State) -> State = apply(a, s));
binary!(Mul::mul(a: Operator, b: Operator) -> Operator = compose(a, b));

fn apply(operator: &Operator, state: &State) -> State {
    let (Operator { of_identity: a, of_linear: b }, State { u, v }) = (operator, state);
    State::new(a * u + b * v, a * v + -Multiplier::omega_squared() * b * u)
}

fn compose(a: &Operator, b: &Operator) -> Operator {
    let of_linear_squared = Multiplier::omega_squared() * &a.of_linear * &b.of_linear;
    Operator {
        of_identity: &a.of_identity * &b.of_identity - of_linear_squared,
        of_linear: &a.of_identity * &b.of_linear + &a.of_linear * &b.of_identity,
    }
}

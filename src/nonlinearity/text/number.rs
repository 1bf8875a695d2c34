//! Complex arithmetic on real expressions.

use super::Mistake;
use crate::nonlinearity::symbolic::{Function, Graph, Id, ONE, ZERO};

/// It is real if `im` is [`ZERO`], and the graph then drops all work on that part.
#[derive(Clone, Copy)]
pub(super) struct Number {
    pub(super) re: Id,
    pub(super) im: Id,
}

impl From<Id> for Number {
    fn from(re: Id) -> Self {
        Self { re, im: ZERO }
    }
}

impl Number {
    /// `user` needs it to be real, at this `column`.
    pub(super) fn real(self, column: usize, user: &str) -> Result<Id, Mistake> {
        let reason =
            || format!("{user} needs a real number; read a complex field through abs, re and im");
        (self.im == ZERO).then_some(self.re).ok_or_else(|| Mistake(column, reason()))
    }

    pub(super) fn plus(self, other: Self, graph: &mut Graph) -> Self {
        Self { re: graph.sum(self.re, other.re), im: graph.sum(self.im, other.im) }
    }

    pub(super) fn negated(self, graph: &mut Graph) -> Self {
        Self { re: graph.scaled(-1.0, self.re), im: graph.scaled(-1.0, self.im) }
    }

    pub(super) fn times(self, other: Self, graph: &mut Graph) -> Self {
        let opposite = graph.scaled(-1.0, self.im);
        Self {
            re: graph.dot(&[self.re, opposite], &[other.re, other.im]),
            im: graph.dot(&[self.re, self.im], &[other.im, other.re]),
        }
    }

    pub(super) fn over(self, other: Self, graph: &mut Graph) -> Self {
        match [self.re, self.im, other.re, other.im].map(|id| graph.as_constant(id)) {
            // One rounding, so that an exponent such as 6/3 is whole.
            [Some(a), Some(0.0), Some(b), Some(0.0)] => graph.constant(a / b).into(),
            [.., Some(0.0)] => {
                self.times(graph.apply(Function::Reciprocal, other.re).into(), graph)
            }
            _ => {
                let conjugate = Self { im: graph.scaled(-1.0, other.im), ..other };
                self.times(conjugate, graph).over(other.squared_modulus(graph).into(), graph)
            }
        }
    }

    pub(super) fn power(
        self,
        exponent: Self,
        column: usize,
        graph: &mut Graph,
    ) -> Result<Self, Mistake> {
        let exponent = exponent.real(column, "an exponent")?;
        match graph.as_constant(exponent).filter(|p| p.fract() == 0.0 && p.abs() <= 64.0) {
            Some(p) if self.im != ZERO => {
                let power =
                    (0..p.abs() as u32).fold(Self::from(ONE), |power, _| power.times(self, graph));
                Ok(if p < 0.0 { Self::from(ONE).over(power, graph) } else { power })
            }
            _ => Ok(graph.power(self.real(column, "this power")?, exponent).into()),
        }
    }

    pub(super) fn modulus(self, graph: &mut Graph) -> Id {
        if self.im == ZERO {
            return graph.apply(Function::Abs, self.re);
        }
        let square = self.squared_modulus(graph);
        let square = graph.plus_tiny(square);
        graph.apply(Function::Sqrt, square)
    }

    fn squared_modulus(self, graph: &mut Graph) -> Id {
        graph.dot(&[self.re, self.im], &[self.re, self.im])
    }
}

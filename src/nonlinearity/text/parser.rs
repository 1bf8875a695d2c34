//! The grammar of formulas, with Python's precedence. It builds their graph as it reads.
//!
//! No crate fits: `exmex` and `fasteval` read `-2^2` as 4, `evalexpr` reads `2^3^2` as 64 and `1/2` as 0,
//! and none of them, nor `meval`, knows `**`.

use std::f64::consts::{E, PI};

use super::Mistake;
use super::number::Number;
use super::tokens::{Token, tokens};
use crate::nonlinearity::symbolic::{Function, Graph, Id};

/// The most brackets, signs and powers within each other.
const DEEPEST: usize = 200;
/// A field or a parameter may take one of the names after the first.
const CONSTANTS: [(&str, f64); 3] = [("pi", PI), ("π", PI), ("E", E)];
const DECIMAL_COMMA: &str =
    "write decimals with a point, as in 0.5, and a space after a comma between two numbers";

#[derive(Clone, Copy)]
enum Call {
    Real(Function),
    Abs,
    Re,
    Im,
    Min,
    Max,
    Where,
}

fn call(name: &str) -> Option<Call> {
    Some(Call::Real(match name {
        "sin" => Function::Sin,
        "cos" => Function::Cos,
        "tan" => Function::Tan,
        "exp" => Function::Exp,
        "log" | "ln" => Function::Ln,
        "sqrt" => Function::Sqrt,
        "sign" => Function::Sign,
        "sinh" => Function::Sinh,
        "cosh" => Function::Cosh,
        "tanh" => Function::Tanh,
        "sech" => Function::Sech,
        "atan" => Function::Atan,
        // SymPy prints these with a capital.
        "abs" | "Abs" => return Some(Call::Abs),
        "min" | "Min" => return Some(Call::Min),
        "max" | "Max" => return Some(Call::Max),
        "re" => return Some(Call::Re),
        "im" => return Some(Call::Im),
        "where" => return Some(Call::Where),
        _ => return None,
    }))
}

pub(super) fn is_reserved(name: &str) -> bool {
    call(name).is_some() || ["x", "y", "z", "t", "pi"].contains(&name)
}

pub(super) struct Parser<'a> {
    tokens: &'a [(Token<'a>, usize)],
    next: usize,
    depth: usize,
    names: &'a [(&'a str, Number)],
    graph: &'a mut Graph,
}

impl Parser<'_> {
    /// The formulas between the `;` of `text`.
    pub(super) fn formulas(
        text: &str,
        names: &[(&str, Number)],
        graph: &mut Graph,
    ) -> Result<Vec<Number>, Mistake> {
        let tokens = tokens(text)?;
        let mut parser = Parser { tokens: &tokens, next: 0, depth: 0, names, graph };
        let mut formulas = vec![parser.sum()?];
        while parser.accept(";") && parser.tokens[parser.next].0 != Token::End {
            formulas.push(parser.sum()?);
        }
        match parser.tokens[parser.next].0 {
            Token::End => Ok(formulas),
            _ => Err(parser.unexpected("an operator")),
        }
    }

    fn column(&self) -> usize {
        self.tokens[self.next].1
    }

    fn accept(&mut self, symbol: &'static str) -> bool {
        let is_there = self.tokens[self.next].0 == Token::Symbol(symbol);
        self.next += usize::from(is_there);
        is_there
    }

    fn expect(&mut self, symbol: &'static str) -> Result<(), Mistake> {
        if self.accept(symbol) { Ok(()) } else { Err(self.unexpected(&format!("`{symbol}`"))) }
    }

    fn unexpected(&self, wanted: &str) -> Mistake {
        let reason = match self.tokens[self.next].0 {
            Token::End => format!("the text ends where {wanted} should come"),
            Token::Symbol(",") if self.is_decimal_comma() => DECIMAL_COMMA.into(),
            Token::Symbol("<" | "<=" | ">" | ">=") => {
                "a comparison stands only as in where(a < b, c, d)".into()
            }
            Token::Symbol("(") | Token::Name(_) | Token::Literal(_) => {
                "an operator is missing; write a product with `*`, as in 2*u".into()
            }
            Token::Symbol(symbol) => format!("`{symbol}` stands where {wanted} should come"),
        };
        Mistake(self.column(), reason)
    }

    fn is_decimal_comma(&self) -> bool {
        let around = self.tokens.get(self.next.saturating_sub(1)..self.next + 2);
        matches!(around, Some(&[(Token::Literal(_), _), (Token::Symbol(","), comma), (Token::Literal(_), after)]) if after == comma + 1)
    }

    fn sum(&mut self) -> Result<Number, Mistake> {
        let mut sum = self.product()?;
        loop {
            let term = if self.accept("+") {
                self.product()?
            } else if self.accept("-") {
                self.product()?.negated(self.graph)
            } else {
                return Ok(sum);
            };
            sum = sum.plus(term, self.graph);
        }
    }

    fn product(&mut self) -> Result<Number, Mistake> {
        let mut product = self.factor()?;
        loop {
            let column = self.column();
            product = if self.accept("*") {
                product.times(self.factor()?, self.graph)
            } else if self.accept("/") {
                let divisor = self.factor()?;
                if [divisor.re, divisor.im]
                    .iter()
                    .all(|&id| self.graph.as_constant(id) == Some(0.0))
                {
                    return Err(Mistake(column, "this divides by zero".into()));
                }
                product.over(divisor, self.graph)
            } else {
                return Ok(product);
            };
        }
    }

    /// A signed power. All recursion passes through here.
    fn factor(&mut self) -> Result<Number, Mistake> {
        let start = self.column();
        if self.depth > DEEPEST {
            return Err(Mistake(start, format!("a formula may be nested at most {DEEPEST} deep")));
        }
        self.depth += 1;
        let factor = if self.accept("-") {
            self.factor()?.negated(self.graph)
        } else if self.accept("+") {
            self.factor()?
        } else {
            let (base, column) = (self.atom()?, self.column());
            if self.accept("^") { base.power(self.factor()?, column, self.graph)? } else { base }
        };
        self.depth -= 1;
        match self.graph.as_constant(factor.re) {
            Some(value) if !value.is_finite() => {
                Err(Mistake(start, format!("this is {value}; it must be finite")))
            }
            _ => Ok(factor),
        }
    }

    fn atom(&mut self) -> Result<Number, Mistake> {
        let (token, column) = self.tokens[self.next];
        if self.accept("(") {
            let inner = self.sum()?;
            return self.expect(")").map(|()| inner);
        }
        if let Token::Symbol(_) | Token::End = token {
            return Err(self.unexpected("a number, a name or `(`"));
        }
        self.next += 1;
        match token {
            Token::Name(name) => self.named(name, column),
            Token::Literal(value) => Ok(self.graph.constant(value).into()),
            Token::Symbol(_) | Token::End => unreachable!("those were refused"),
        }
    }

    fn named(&mut self, name: &str, column: usize) -> Result<Number, Mistake> {
        if let Some(&(_, number)) = self.names.iter().find(|(known, _)| *known == name) {
            return Ok(number);
        }
        if let Some(&(_, value)) = CONSTANTS.iter().find(|(known, _)| *known == name) {
            return Ok(self.graph.constant(value).into());
        }
        let Some(function) = call(name) else { return Err(Mistake(column, self.unknown(name))) };
        if !self.accept("(") {
            return Err(Mistake(column, format!("a function needs brackets, as in {name}(u)")));
        }
        let value = self.applied(function, name, column)?;
        self.expect(")").map(|()| value)
    }

    fn unknown(&self, name: &str) -> String {
        let meant = name.to_lowercase().replace("arc", "a");
        let names: Vec<&str> = self.names.iter().map(|(name, _)| *name).collect();
        if call(&meant).is_some() || meant == "pi" || names.contains(&&*meant) {
            return format!("`{name}` is unknown; write `{meant}`");
        }
        let instead = match &*meant {
            "piecewise" | "heaviside" => "write where(a < b, c, d)".into(),
            "pow" | "power" => "write a power with `^`, as in u^2".into(),
            "maximum" | "minimum" => format!("write `{}`", &meant[..3]),
            "e" => "write exp(u) for its powers, or add a parameter".into(),
            _ if self.tokens[self.next].0 == Token::Symbol("(") => {
                "no function has this name, and a product needs `*`".into()
            }
            _ => format!("the names are {} and pi, and a parameter adds one", names.join(", ")),
        };
        format!("`{name}` is unknown; {instead}")
    }

    /// Reads the arguments of a `function`.
    fn applied(&mut self, function: Call, name: &str, column: usize) -> Result<Number, Mistake> {
        let (first, real) = (self.sum()?, |number: Number| number.real(column, name));
        Ok(Number::from(match function {
            Call::Real(function) => self.graph.apply(function, real(first)?),
            Call::Abs => first.modulus(self.graph),
            Call::Re => first.re,
            Call::Im => first.im,
            Call::Min | Call::Max => {
                let (mut best, mut doubtful) = (real(first)?, None);
                for count in 2.. {
                    doubtful = doubtful.or(self.is_decimal_comma().then(|| self.column()));
                    // Among three arguments, 0,5 is most likely one number.
                    if let (3.., Some(comma)) = (count, doubtful) {
                        return Err(Mistake(comma, DECIMAL_COMMA.into()));
                    }
                    self.expect(",")?;
                    let other = real(self.sum()?)?;
                    let [a, b] =
                        if matches!(function, Call::Min) { [best, other] } else { [other, best] };
                    best = self.graph.choice([a, b, best, other]);
                    if self.tokens[self.next].0 != Token::Symbol(",") {
                        break;
                    }
                }
                best
            }
            Call::Where => return self.branches(real(first)?, column),
        }))
    }

    /// Reads what follows the `left` side of the comparison in `where`.
    fn branches(&mut self, left: Id, column: usize) -> Result<Number, Mistake> {
        let Some(relation) = ["<", ">", "<=", ">="].into_iter().find(|symbol| self.accept(symbol))
        else {
            return Err(self.unexpected("`<`, `<=`, `>` or `>=`"));
        };
        let right = self.sum()?.real(column, "a comparison")?;
        let yes = self.expect(",").and_then(|()| self.sum())?;
        let no = self.expect(",").and_then(|()| self.sum())?;
        let (a, b, then, otherwise) = match relation {
            "<" => (left, right, yes, no),
            ">" => (right, left, yes, no),
            ">=" => (left, right, no, yes),
            _ => (right, left, no, yes),
        };
        Ok(Number {
            re: self.graph.choice([a, b, then.re, otherwise.re]),
            im: self.graph.choice([a, b, then.im, otherwise.im]),
        })
    }
}

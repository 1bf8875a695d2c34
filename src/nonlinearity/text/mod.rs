//! Forces and potentials that are given as text.

mod number;
mod parser;
mod tokens;

use super::Erased;
use super::symbolic::{Formulas, Graph, Input, ONE, ZERO};
use crate::error::{Error, Result};
use crate::value::{Real, ValueType};
use number::Number;
use parser::{Parser, is_reserved};

/// A force f, or a potential V with f = −V′, as a formula.
///
/// Its derivatives are found symbolically, so every scheme can use it. Only a potential gives the energy.
/// The [guide](crate::guides::nonlinearities) has the language.
///
/// ```
/// use roughwave::nonlinearity::Text;
/// use roughwave::prelude::*;
///
/// let text = Text::potential("(p^2 - 1)^2 / 4 + g * p^2 * q^2").with_fields(&["p", "q"]).with_parameter("g", 0.3);
/// let equation = KleinGordon::<[f64; 2], 1>::from_text(Grid::new([256], [60.0])?, &text)?;
/// # Ok::<(), roughwave::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Text {
    source: String,
    is_potential: bool,
    fields: Vec<String>,
    pub(crate) parameter_names: Vec<String>,
    pub(crate) parameters: Vec<f64>,
}

/// The place of a mistake, in characters, and what it is.
struct Mistake(usize, String);

impl Text {
    /// f. Coupled fields have one formula each, with `;` between.
    pub fn force(formula: &str) -> Self {
        Self {
            source: formula.into(),
            is_potential: false,
            fields: vec!["u".into()],
            parameter_names: Vec::new(),
            parameters: Vec::new(),
        }
    }

    /// V. For a complex field, f = −(∂V/∂re + i ∂V/∂im).
    pub fn potential(formula: &str) -> Self {
        Self { is_potential: true, ..Self::force(formula) }
    }

    /// Names the fields, in place of the one `u`.
    pub fn with_fields(self, names: &[impl AsRef<str>]) -> Self {
        Self { fields: names.iter().map(|name| name.as_ref().trim().into()).collect(), ..self }
    }

    /// Adds a named number. [`Solver::set_parameters`](crate::Solver::set_parameters) takes them in this order.
    pub fn with_parameter(mut self, name: &str, value: f64) -> Self {
        self.parameter_names.push(name.trim().into());
        self.parameters.push(value);
        self
    }

    /// The force on fields with this `value`, in a box with so many `axes`.
    pub(crate) fn erased<R: Real>(&self, value: &ValueType, axes: usize) -> Result<Erased<R>> {
        self.check_names(value.components() / value.parts())?;
        let formulas =
            self.formulas(value, axes).map_err(|mistake| mistake.within(&self.source))?;
        Ok(Erased(formulas.into_kernel()))
    }

    /// A `formula` in t, as a function of the time and of the parameters that have these `names`.
    pub(crate) fn function_of_time(
        formula: &str,
        names: &[String],
    ) -> Result<impl Fn(f64, &[f64]) -> f64 + use<>> {
        let text =
            Self { fields: Vec::new(), parameter_names: names.into(), ..Self::force(formula) };
        text.check_names(0)?;
        let Formulas { graph, forces, .. } =
            text.formulas(&ValueType::REAL, 0).map_err(|mistake| mistake.within(formula))?;
        Ok(graph.into_function(forces[0]))
    }

    fn check_names(&self, count: usize) -> Result<()> {
        let named = self.fields.len();
        if named != count {
            let reason = format!("the data has {count} field(s), but {named} are named; name each");
            return Err(Mistake(0, reason).within(&self.fields.join(",")));
        }
        let names: Vec<&String> = self.fields.iter().chain(&self.parameter_names).collect();
        for (index, name) in names.iter().enumerate() {
            let reason = if !tokens::is_name(name) {
                "a name must be letters, digits and _, with no digit first"
            } else if is_reserved(name) || names[..index].contains(name) {
                "this name is taken; choose another"
            } else {
                continue;
            };
            return Err(Mistake(0, reason.into()).within(name));
        }
        Ok(())
    }

    fn formulas(&self, value: &ValueType, axes: usize) -> Result<Formulas, Mistake> {
        let (mut graph, parts) = (Graph::new(), value.parts());
        let mut names = Vec::new();
        for (field, name) in self.fields.iter().enumerate() {
            let mut part = |part: usize| graph.input(Input::Operand(0, field * parts + part));
            names.push((
                &**name,
                Number { re: part(0), im: if parts == 2 { part(1) } else { ZERO } },
            ));
        }
        let parameters =
            self.parameter_names.iter().map(String::as_str).zip((0..).map(Input::Parameter));
        let position = ["x", "y", "z"].into_iter().zip((0..axes).map(Input::Position));
        for (name, input) in parameters.chain(position).chain([("t", Input::Time)]) {
            names.push((name, graph.input(input).into()));
        }
        let numbers = Parser::formulas(&self.source, &names, &mut graph)?;
        let (given, wanted) =
            (numbers.len(), if self.is_potential { 1 } else { self.fields.len().max(1) });
        if given != wanted {
            let reason =
                format!("there must be {wanted} formula(s), with `;` between, not {given}");
            return Err(Mistake(0, reason));
        }
        let potential = self.is_potential.then(|| numbers[0].real(0, "a potential")).transpose()?;
        let gradient = |graph: &mut Graph, potential, component| {
            let seed = |_: &mut Graph, input| {
                if input == Input::Operand(0, component) { ONE } else { ZERO }
            };
            let slope = graph.rates(&[potential], &seed)[0];
            graph.scaled(-1.0, slope)
        };
        let forces = match potential {
            Some(potential) => {
                (0..value.components()).map(|at| gradient(&mut graph, potential, at)).collect()
            }
            None => numbers
                .iter()
                .flat_map(|number| [number.re, number.im].into_iter().take(parts))
                .collect(),
        };
        Ok(Formulas { graph, forces, potential })
    }

    /// As in `V(p, q; g) = g*p*q`. Checkpoints and recordings hold this spelling.
    pub(crate) fn definition(&self) -> String {
        let lists = [&self.fields, &self.parameter_names].map(|names| names.join(", "));
        let letter = if self.is_potential { "V" } else { "f" };
        format!("{letter}({}) = {}", lists.join("; ").trim_end_matches("; "), self.source.trim())
    }
}

impl Mistake {
    fn within(self, text: &str) -> Error {
        Error::InvalidText { text: text.into(), column: self.0, reason: self.1 }
    }
}

/// The form in which texts are compared.
pub(crate) fn without_spaces(text: &str) -> String {
    text.replace(char::is_whitespace, "")
}

//! The force and the drives that the flags name.

use roughwave::dynamic::{Domain, Equation, ValueType};
use roughwave::nonlinearity::{Nonlinearity, Text};
use roughwave::num_complex::Complex64;
use roughwave::prelude::*;

use super::Failure;
use super::flags::{Flags, ForceName};

pub(crate) fn equation(
    domain: Domain,
    value: &ValueType,
    flags: &Flags,
) -> Result<Equation, Failure> {
    let driven =
        |equation: Equation, (side, formula)| equation.with_text_drive(side, formula, &flags.param);
    Ok(flags.drives().try_fold(undriven(domain, value, flags)?, driven)?)
}

fn undriven(domain: Domain, value: &ValueType, flags: &Flags) -> Result<Equation, Failure> {
    let given =
        flags.force.as_deref().map(Text::force).or(flags.potential.as_deref().map(Text::potential));
    if let Some(text) = given {
        let text = if flags.fields.is_empty() { text } else { text.with_fields(&flags.fields) };

        let text =
            flags.param.iter().fold(text, |text, (name, value)| text.with_parameter(name, *value));
        return Ok(Equation::from_text(domain, value.clone(), &text)?);
    }
    let (equation, potential) = match flags.f {
        ForceName::Sin | ForceName::SineGordon if value.is_complex() => {
            return Err("the data is complex, but this force is for real fields; set --f to phi4, focusing, defocusing or zero".into());
        }
        ForceName::Sin => (Equation::new::<f64>(domain, Sine), "cos(u)"),
        ForceName::SineGordon => (Equation::new::<f64>(domain, SineGordon), "1 - cos(u)"),
        ForceName::Phi4 => (for_either(domain, value, Phi4), "(1 - abs(u)^2)^2 / 4"),
        ForceName::Focusing => (for_either(domain, value, Cubic::new(1.0)), "-abs(u)^4 / 4"),
        ForceName::Defocusing => (for_either(domain, value, Cubic::new(-1.0)), "abs(u)^4 / 4"),
        ForceName::Zero => (for_either(domain, value, Free), "0"),
    };
    match flags.bias {
        0.0 => Ok(equation),
        bias if bias.is_finite() => {
            let tilted = Text::potential(&format!("{potential} - {bias:?} * re(u)"));
            Ok(Equation::from_text(domain, value.clone(), &tilted)?)
        }
        bias => Err(format!("--bias is {bias}; it must be finite").into()),
    }
}

fn for_either(
    domain: Domain,
    value: &ValueType,
    f: impl Nonlinearity<f64> + Nonlinearity<Complex64>,
) -> Equation {
    if value.is_complex() {
        Equation::new::<Complex64>(domain, f)
    } else {
        Equation::new::<f64>(domain, f)
    }
}

//! The spelling of `--boundary`.

use roughwave::{Boundary, End};

const USAGE: &str = "give periodic, neumann, dirichlet, jump:J such as jump:6.283185307179586, or A/B with the ends neumann, dirichlet, value:TEXT or slope:TEXT";

/// The boundary of some axes, each with the formulas that drive its ends.
#[derive(Clone)]
pub(crate) struct Axes(pub(crate) Vec<(Boundary, [Option<String>; 2])>);

pub(super) fn parse_axes(text: &str) -> Result<Axes, &'static str> {
    // A comma in brackets belongs to a formula.
    let mut depth = 0;
    let axes = text.split(|letter| {
        depth += i32::from(letter == '(') - i32::from(letter == ')');
        letter == ',' && depth == 0
    });
    axes.map(|axis| parse_axis(axis).ok_or(USAGE)).collect::<Result<_, _>>().map(Axes)
}

fn parse_axis(text: &str) -> Option<(Boundary, [Option<String>; 2])> {
    // Only a `/` before the name of an end separates the two.
    if let Some((at, last)) =
        text.match_indices('/').find_map(|(at, _)| Some((at, parse_end(&text[at + 1..])?)))
    {
        let first = parse_end(&text[..at])?;
        return Some((Boundary::Ends(first.0, last.0), [first.1, last.1]));
    }
    let boundary = match &*text.trim().to_lowercase() {
        "periodic" => Boundary::Periodic,
        "neumann" => Boundary::Neumann,
        "dirichlet" => Boundary::Dirichlet,
        other => Boundary::Jump(other.strip_prefix("jump:")?.trim().parse().ok()?),
    };
    Some((boundary, [None, None]))
}

fn parse_end(text: &str) -> Option<(End, Option<String>)> {
    let (name, given) =
        text.split_once(':').map_or((text, None), |(name, given)| (name, Some(given.trim())));
    let end = match (&*name.trim().to_lowercase(), given) {
        ("neumann", None) | ("slope", Some(_)) => End::Slope,
        ("dirichlet", None) | ("value", Some(_)) => End::Value,
        _ => return None,
    };
    Some(match given.map_or(Ok(0.0), str::parse) {
        Ok(number) => (end(number), None),
        Err(_) => (end(0.0), given.map(String::from)),
    })
}

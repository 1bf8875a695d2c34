//! The words of a formula.

use super::Mistake;

/// The most characters in a text.
const LONGEST: usize = 100_000;
/// Longer ones come first. Each has the spelling that the parser sees.
const SYMBOLS: [(&str, &str); 21] = [
    ("**", "^"),
    ("<=", "<="),
    (">=", ">="),
    ("^", "^"),
    ("<", "<"),
    (">", ">"),
    ("+", "+"),
    ("-", "-"),
    ("−", "-"),
    ("–", "-"),
    ("*", "*"),
    ("·", "*"),
    ("⋅", "*"),
    ("×", "*"),
    ("/", "/"),
    ("(", "("),
    (")", ")"),
    (",", ","),
    (";", ";"),
    ("≤", "<="),
    ("≥", ">="),
];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Token<'a> {
    Literal(f64),
    Name(&'a str),
    Symbol(&'static str),
    End,
}

fn is_in_name(c: char) -> bool {
    c.is_alphabetic() || c.is_ascii_digit() || c == '_'
}

pub(super) fn is_name(text: &str) -> bool {
    text.chars().all(is_in_name) && text.starts_with(|c: char| !c.is_ascii_digit())
}

/// Each token with its column. The last is [`Token::End`].
pub(super) fn tokens(text: &str) -> Result<Vec<(Token<'_>, usize)>, Mistake> {
    if text.chars().nth(LONGEST).is_some() {
        return Err(Mistake(LONGEST, format!("a text may have at most {LONGEST} characters")));
    }
    let (mut tokens, mut rest, mut column) = (Vec::new(), text, 0);
    while let Some(first) = rest.chars().next() {
        let (token, len) = first_token(rest, first).map_err(|reason| Mistake(column, reason))?;
        tokens.extend(token.map(|token| (token, column)));
        (column, rest) = (column + rest[..len].chars().count(), &rest[len..]);
    }
    tokens.push((Token::End, column));
    Ok(tokens)
}

/// The token at the start of `text`, unless that is blank, and its length in bytes.
fn first_token(text: &str, first: char) -> Result<(Option<Token<'_>>, usize), String> {
    if first.is_whitespace() || first == '\u{feff}' {
        return Ok((None, first.len_utf8()));
    }
    if let Some((spelling, symbol)) =
        SYMBOLS.iter().find(|(spelling, _)| text.starts_with(spelling))
    {
        return Ok((Some(Token::Symbol(symbol)), spelling.len()));
    }
    if let Some(advice) = after_point(text) {
        return Err(advice.into());
    }
    if first.is_ascii_digit() || first == '.' {
        let word = &text[..literal_len(text)];
        let value = word.replace('_', "").parse().ok().filter(|value: &f64| value.is_finite());
        let value = value.ok_or_else(|| format!("`{word}` is no finite number"))?;
        return Ok((Some(Token::Literal(value)), word.len()));
    }
    let len = text.find(|c| !is_in_name(c)).unwrap_or(text.len());
    match first {
        _ if len > 0 && text[len..].starts_with('.') && after_point(&text[len..]).is_none() => {
            Err(format!("names have no prefix; leave out `{}`", &text[..=len]))
        }
        _ if len > 0 => Ok((Some(Token::Name(&text[..len])), len)),
        '¹' | '²' | '³' | '⁴'..='⁹' | '⁻' => {
            Err("write a power with `^`, as in u^2".into())
        }
        '|' => Err("write a modulus as abs(u)".into()),
        '[' | ']' | '{' | '}' => Err("use round brackets".into()),
        '=' | '!' if text[1..].starts_with('=') => Err("compare with <, <=, > or >=".into()),
        '=' => Err("give the right side alone, with no `=`".into()),
        _ => Err(format!("{first:?} has no meaning in a formula")),
    }
}

/// Advice on MATLAB's operators and NumPy's attributes.
fn after_point(text: &str) -> Option<&'static str> {
    match text.as_bytes() {
        [b'.', b'*' | b'/' | b'^', ..] => Some("operators act at each point; leave out the `.`"),
        _ if text.starts_with(".real") || text.starts_with(".imag") => Some("write re(u) or im(u)"),
        _ => None,
    }
}

fn literal_len(text: &str) -> usize {
    let digits = |from: usize| {
        from + text[from..].bytes().take_while(|c| c.is_ascii_digit() || b"._".contains(c)).count()
    };
    let mantissa = digits(0);
    match text.as_bytes()[mantissa..] {
        [b'e' | b'E', b'0'..=b'9', ..] => digits(mantissa + 1),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => digits(mantissa + 2),
        _ => mantissa,
    }
}

//! Linear and logarithmic axes: their ranges and their ticks.

use std::ops::Range;

use super::svg::width_of;
use crate::error::{Result, require};

const MOST_TICKS: u8 = 8;
/// The least space between two ticks' texts, in pixels.
const GAP: f64 = 8.0;

/// What the user has said of an axis.
#[derive(Clone, Debug, Default)]
pub(super) struct Axis {
    pub(super) label: String,
    pub(super) range: Option<Range<f64>>,
    pub(super) is_logarithmic: bool,
}

/// An axis with its ends, which are logarithms if it is logarithmic.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    pub(super) ends: [f64; 2],
    is_logarithmic: bool,
}

impl Axis {
    /// Unless a range was given, it holds the `values` that can be drawn, with this share of `room` at each end.
    pub(super) fn scale(&self, values: impl Iterator<Item = f64>, room: f64) -> Result<Scale> {
        let is_logarithmic = self.is_logarithmic;
        let measure = |value: f64| if is_logarithmic { value.log10() } else { value };
        if let Some(Range { start, end }) = self.range {
            let requirement = "finite, not empty, and on a logarithmic axis above 0";
            require(
                "the width of a range",
                measure(end) - measure(start),
                start < end,
                requirement,
            )?;
            return Ok(Scale { ends: [start, end].map(measure), is_logarithmic });
        }
        let drawn = values.map(measure).filter(|value| value.abs() < 1e300);
        let [low, high] = drawn
            .fold(None, |ends, x| {
                Some(ends.map_or([x; 2], |[a, b]: [f64; 2]| [a.min(x), b.max(x)]))
            })
            .unwrap_or([0.0; 2]);
        let is_flat = high - low <= 1e-12 * high.abs() + 1e-300;
        let room = if !is_flat {
            room * (high - low)
        } else if is_logarithmic || high == 0.0 {
            1.0
        } else {
            0.1 * high.abs()
        };
        Ok(Scale { ends: [low - room, high + room], is_logarithmic })
    }
}

impl Scale {
    pub(super) fn width(self) -> f64 {
        self.ends[1] - self.ends[0]
    }

    /// Where `value` lies, from 0 at one end to 1 at the other.
    pub(super) fn share(self, value: f64) -> f64 {
        (if self.is_logarithmic { value.log10() } else { value } - self.ends[0]) / self.width()
    }

    pub(super) fn holds(self, value: f64) -> bool {
        (-1e-9..=1.0 + 1e-9).contains(&self.share(value))
    }

    pub(super) fn value(self, share: f64) -> f64 {
        let measure = self.ends[0] + share * self.width();
        if self.is_logarithmic { 10_f64.powf(measure) } else { measure }
    }

    /// What is taken from the ticks' values, where they would share many digits.
    fn offset(self) -> f64 {
        let (low, high) = (self.value(0.0), self.value(1.0));
        let unit = 10_f64.powf((high - low).log10().ceil() + 1.0);
        let is_narrow = high - low < 1e-3 * low.abs().min(high.abs());
        if is_narrow { rounded_to((low / unit).round() * unit, 14) } else { 0.0 }
    }

    /// That offset as a text, which may be empty.
    pub(super) fn offset_note(self) -> String {
        match self.offset() {
            0.0 => String::new(),
            offset => format!(
                "ticks {} {}",
                if offset < 0.0 { "−" } else { "+" },
                rounded(offset.abs(), 14)
            ),
        }
    }

    /// The share and the text of each tick. A minor one has no text.
    pub(super) fn ticks(self) -> Vec<(f64, String)> {
        self.at_most(MOST_TICKS.into())
    }

    /// As many of them as have room side by side on an axis of this `length`.
    pub(super) fn level_ticks(self, length: f64) -> Vec<(f64, String)> {
        let have_room = |ticks: &Vec<(f64, String)>| {
            let named = ticks.iter().filter(|(_, text)| !text.is_empty());
            named.clone().zip(named.skip(1)).all(|((left, first), (right, second))| {
                (right - left) * length >= width_of(first).midpoint(width_of(second)) + GAP
            })
        };
        let mut choices = (2..=MOST_TICKS).rev().map(|most| self.at_most(most.into()));
        choices.find(have_room).unwrap_or_else(|| self.at_most(1.0))
    }

    /// Ticks with up to this many `spaces` between their texts.
    fn at_most(self, spaces: f64) -> Vec<(f64, String)> {
        let ticks: Vec<(f64, String)> = if self.is_logarithmic && self.width() > 0.8 {
            let stride = (self.width() / spaces).ceil() as i32;
            let powers = (self.ends[0].floor() as i32..=self.ends[1] as i32)
                .filter(|power| power % stride == 0);
            let tick = |(power, digit): (i32, i32)| {
                let value = f64::from(digit) * 10_f64.powi(power);
                let text = match digit {
                    1 if self.width() >= 2.0 => power_of_ten(power),
                    1 | 2 | 5 if self.width() < 2.0 => number(value),
                    _ => String::new(),
                };
                (value, text)
            };
            powers
                .flat_map(|power| {
                    (1..if stride == 1 { 10 } else { 2 }).map(move |digit| (power, digit))
                })
                .map(tick)
                .collect()
        } else {
            let (low, high) = (self.value(0.0) - self.offset(), self.value(1.0) - self.offset());
            let power = ((high - low) / spaces).log10().floor();
            let steps = [1.0, 2.0, 5.0, 10.0].map(|digit| digit * 10_f64.powf(power));
            let step =
                steps.into_iter().find(|step| step * spaces >= high - low).unwrap_or(steps[3]);
            let digits = (low.abs().max(high.abs()).log10().floor() - power).max(0.0) as usize;
            let values = (0..12).map(|index| ((low / step).floor() + f64::from(index)) * step);
            values.map(|value| (value + self.offset(), rounded(value, digits))).collect()
        };
        let shown = ticks.into_iter().filter(|(value, _)| self.holds(*value));
        shown.map(|(value, text)| (self.share(value), text)).collect()
    }
}

/// `value` with up to five digits.
pub(super) fn number(value: f64) -> String {
    rounded(value, 4)
}

/// `value` with up to this many `digits` after its first, in its shortest form.
fn rounded(value: f64, digits: usize) -> String {
    let value = rounded_to(value, digits);
    let is_moderate = value == 0.0 || (1e-3..1e5).contains(&value.abs());
    if is_moderate { format!("{value}") } else { format!("{value:e}") }.replace('-', "−")
}

fn rounded_to(value: f64, digits: usize) -> f64 {
    // Adding zero turns −0 into 0.
    format!("{value:.digits$e}").parse().unwrap_or(value) + 0.0
}

/// The `values` with five digits, or with as many as it takes to tell their steps.
pub(super) fn distinct(values: &[f64]) -> Vec<String> {
    let steps = values
        .windows(2)
        .filter(|pair| pair[0] != pair[1])
        .map(|pair| (pair[0] / (pair[1] - pair[0])).abs());
    let digits = (steps.fold(1.0, f64::max).log10().ceil() as usize).saturating_add(1).clamp(4, 16);
    values.iter().map(|&value| rounded(value, digits)).collect()
}

fn power_of_ten(power: i32) -> String {
    const DIGITS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raised = |sign: char| sign.to_digit(10).map_or('⁻', |digit| DIGITS[digit as usize]);
    "10".chars().chain(power.to_string().chars().map(raised)).collect()
}

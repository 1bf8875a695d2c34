//! Linear and logarithmic axes, and the frame that two of them make.

use std::ops::Range;

use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::Result;
use super::canvas::{Area, PX, font};

const MOST_TICKS: usize = 8;
const TICK_LENGTH: i32 = 4 * PX;

/// A labelled range of values.
#[derive(Clone)]
pub(crate) struct Axis {
    label: String,
    pub(super) range: Range<f64>,
    is_logarithmic: bool,
}

impl Axis {
    pub(crate) fn linear(label: &str, range: Range<f64>) -> Self {
        Self { label: label.into(), range, is_logarithmic: false }
    }

    pub(crate) fn log(label: &str, range: Range<f64>) -> Self {
        Self { is_logarithmic: true, ..Self::linear(label, range) }
    }

    /// A logarithmic axis that holds `values`, with a little room at each end.
    pub(crate) fn log_around(label: &str, values: impl Iterator<Item = f64>) -> Self {
        let (least, most) =
            values.fold((f64::MAX, f64::MIN), |(a, b), value| (a.min(value), b.max(value)));
        let room = (most / least).powf(0.06);
        Self::log(label, least / room..most * room)
    }

    /// Where `value` lies, from 0 to 1. Values beyond an end lie on it.
    pub(super) fn share(&self, value: f64) -> f64 {
        let [start, end, value] = [self.range.start, self.range.end, value]
            .map(|value| if self.is_logarithmic { value.ln() } else { value });
        ((value - start) / (end - start)).clamp(0.0, 1.0)
    }

    /// The shares of the unlabelled ticks between powers of ten, if there is room for them.
    fn minor_ticks(&self) -> Vec<f64> {
        let Range { start, end } = self.range;
        if !self.is_logarithmic || (end / start).log10() > MOST_TICKS as f64 {
            return Vec::new();
        }
        let powers = start.log10().floor() as i32..end.log10().ceil() as i32;
        let values = powers
            .flat_map(|power| (2..10).map(move |digit| f64::from(digit) * 10_f64.powi(power)));
        values.filter(|value| self.range.contains(value)).map(|value| self.share(value)).collect()
    }

    /// The share and the text of each tick.
    fn ticks(&self) -> Vec<(f64, String)> {
        if self.is_logarithmic {
            let powers =
                self.range.start.log10().ceil() as i32..=self.range.end.log10().floor() as i32;
            let stride = powers.clone().count().div_ceil(MOST_TICKS + 2) as i32;
            let tick = |power| (self.share(10_f64.powi(power)), power_of_ten(power));
            powers.filter(|power| power % stride == 0).map(tick).collect()
        } else {
            let values = RangedCoordf64::from(self.range.clone()).key_points(MOST_TICKS);
            // Adding zero turns −0 into 0.
            let text = |value: f64| ((value * 1e9).round() / 1e9 + 0.0).to_string();
            values
                .into_iter()
                .map(|value| (self.share(value), text(value).replace('-', "−")))
                .collect()
        }
    }
}

fn power_of_ten(power: i32) -> String {
    const DIGITS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raised = |sign: char| sign.to_digit(10).map_or('⁻', |digit| DIGITS[digit as usize]);
    "10".chars().chain(power.to_string().chars().map(raised)).collect()
}

/// The rectangle of an area in which data is drawn.
pub(super) struct Frame<'a, 'b> {
    pub(super) area: &'a Area<'b>,
    pub(super) across: Range<i32>,
    pub(super) down: Range<i32>,
}

impl<'a, 'b> Frame<'a, 'b> {
    /// Leaves room for a title and two axes, and `right` pixels beside them.
    pub(super) fn inside(area: &'a Area<'b>, right: i32) -> Self {
        let (width, height) = area.dim_in_pixel();
        Self {
            area,
            across: 72 * PX..width as i32 - right * PX,
            down: 32 * PX..height as i32 - 52 * PX,
        }
    }

    /// The point at these shares of the width and the height, from the lower left corner.
    pub(super) fn at(&self, x: f64, y: f64) -> (i32, i32) {
        let along =
            |from: i32, to: i32, share: f64| from + (f64::from(to - from) * share).round() as i32;
        (along(self.across.start, self.across.end, x), along(self.down.end, self.down.start, y))
    }

    pub(super) fn draw_grid(&self, x: &Axis, y: &Axis) -> Result {
        let upright = x.ticks().into_iter().map(|(x, _)| [self.at(x, 0.0), self.at(x, 1.0)]);
        let level = y.ticks().into_iter().map(|(y, _)| [self.at(0.0, y), self.at(1.0, y)]);
        upright.chain(level).try_for_each(|ends| self.line(ends, RGBColor(228, 228, 228)))
    }

    pub(super) fn draw_axes(&self, title: &str, x: &Axis, y: &Axis) -> Result {
        for (share, text) in x.ticks() {
            let (x, y) = self.at(share, 0.0);
            self.line([(x, y), (x, y + TICK_LENGTH)], BLACK)?;
            self.area.draw_text(&text, &font(13, HPos::Center), (x, y + 16 * PX))?;
        }
        for (x, y) in x.minor_ticks().into_iter().map(|share| self.at(share, 0.0)) {
            self.line([(x, y), (x, y + TICK_LENGTH / 2)], BLACK)?;
        }
        let (middle, label) = (self.at(0.5, 0.5), font(14, HPos::Center));
        self.area.draw_text(&x.label, &label, (middle.0, self.down.end + 37 * PX))?;
        let turned = label.transform(FontTransform::Rotate270);
        self.area.draw_text(&y.label, &turned, (self.across.start - 56 * PX, middle.1))?;
        self.draw_ticks_beside(y, -1)?;
        self.draw_border(title)
    }

    /// Draws `axis` on the right, with its label on top.
    pub(super) fn draw_scale(&self, axis: &Axis) -> Result {
        self.draw_ticks_beside(axis, 1)?;
        self.draw_border(&axis.label)
    }

    /// `side` is −1 for the left and 1 for the right.
    fn draw_ticks_beside(&self, axis: &Axis, side: i32) -> Result {
        let (edge, anchor) = if side < 0 { (0.0, HPos::Right) } else { (1.0, HPos::Left) };
        for (share, text) in axis.ticks() {
            let (x, y) = self.at(edge, share);
            self.line([(x, y), (x + side * TICK_LENGTH, y)], BLACK)?;
            self.area.draw_text(&text, &font(13, anchor), (x + side * 7 * PX, y))?;
        }
        for (x, y) in axis.minor_ticks().into_iter().map(|share| self.at(edge, share)) {
            self.line([(x, y), (x + side * TICK_LENGTH / 2, y)], BLACK)?;
        }
        Ok(())
    }

    fn draw_border(&self, title: &str) -> Result {
        let corners = [(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0), (0.0, 0.0)];
        self.line(corners.map(|(x, y)| self.at(x, y)), BLACK)?;
        let (x, y) = self.at(0.5, 1.0);
        Ok(self.area.draw_text(title, &font(14, HPos::Center), (x, y - 15 * PX))?)
    }

    fn line(&self, points: impl Into<Vec<(i32, i32)>>, colour: RGBColor) -> Result {
        Ok(self.area.draw(&PathElement::new(points, colour.stroke_width(PX as u32)))?)
    }
}

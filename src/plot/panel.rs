//! One pair of axes, and what is drawn between them.

use std::ops::Range;
use std::path::Path;

use super::axis::{Axis, Scale};
use super::image::{Image, colour_bar};
use super::svg::{self, Alignment, Point, width_of};
use super::{Curve, Figure};
use crate::error::Result;

const BLACK: &str = r#"stroke="black""#;
const FAINT: &str = r##"stroke="#e4e4e4""##;

/// What one moment of an animation shows. A still picture has one.
#[derive(Clone, Debug, Default)]
pub(super) struct Frame {
    pub(super) caption: String,
    pub(super) curve: Option<Curve>,
    pub(super) image: Option<Image>,
}

/// A picture with one pair of axes. The [module's](super) functions make the usual ones.
#[derive(Clone, Debug)]
#[must_use = "nothing is drawn unless `save` is called"]
pub struct Plot {
    title: String,
    /// x, y and the colours.
    axes: [Axis; 3],
    frames: Vec<Frame>,
    pub(super) curves: Vec<Curve>,
    /// Whether a length along x should equal the same along y.
    is_to_scale: bool,
}

impl Plot {
    /// Empty axes, for [curves](Self::with) of your own.
    pub fn new(x_label: &str, y_label: &str) -> Self {
        Self::of_frames([x_label, y_label], Vec::new())
    }

    pub(super) fn of_frames([x, y]: [&str; 2], frames: Vec<Frame>) -> Self {
        let axes = [x, y, "u"].map(|label| Axis { label: label.into(), ..Axis::default() });
        Self { title: String::new(), axes, frames, curves: Vec::new(), is_to_scale: false }
    }

    pub(super) fn with_equal_scales(self) -> Self {
        Self { is_to_scale: true, ..self }
    }

    /// Adds a curve, on top of all that is there.
    pub fn with(mut self, curve: Curve) -> Self {
        self.curves.push(curve);
        self
    }

    /// Sets the title. Like every label, it is shown as it is written.
    pub fn title(self, title: &str) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Names the values: the colours of a map, and otherwise the upright axis.
    pub fn value_label(mut self, label: &str) -> Self {
        self.axes[if self.is_map() { 2 } else { 1 }].label = label.into();
        self
    }

    /// Shows only this part of the level axis.
    pub fn x_range(mut self, range: Range<f64>) -> Self {
        self.axes[0].range = Some(range);
        self
    }

    /// Shows only this part of the upright axis.
    pub fn y_range(mut self, range: Range<f64>) -> Self {
        self.axes[1].range = Some(range);
        self
    }

    /// Spreads a map's colours over this range.
    pub fn colour_range(mut self, range: Range<f64>) -> Self {
        self.axes[2].range = Some(range);
        self
    }

    /// Makes the level axis logarithmic. Points that are not above 0 are left out.
    pub fn log_x(mut self) -> Self {
        self.axes[0].is_logarithmic = true;
        self
    }

    /// The same for the upright axis.
    pub fn log_y(mut self) -> Self {
        self.axes[1].is_logarithmic = true;
        self
    }

    /// Writes it as an SVG file, and makes the folder if need be.
    ///
    /// # Errors
    /// As [`Figure::save`].
    pub fn save(self, path: impl AsRef<Path>) -> Result<()> {
        Figure::new("", [self]).save(path)
    }

    fn is_map(&self) -> bool {
        self.frames.iter().any(|frame| frame.image.is_some())
    }

    fn scales(&self) -> Result<[Scale; 3]> {
        let images = || self.frames.iter().flat_map(|frame| &frame.image);
        let curves = || self.curves.iter().chain(self.frames.iter().flat_map(|frame| &frame.curve));
        let (points, along) = (
            || curves().flat_map(|curve| &curve.points),
            |axis: usize| images().flat_map(move |image| &image.coordinates[axis]),
        );
        let room = |is_needed: bool| if is_needed && !self.is_map() { 0.05 } else { 0.0 };
        let x = self.axes[0].scale(
            points().map(|point| point.0).chain(along(0).copied()),
            room(curves().any(|curve| curve.is_marked)),
        )?;
        // A curve may cross the ends of the level axis between its points.
        let crossings = curves().flat_map(|curve| curve.points.windows(2)).flat_map(|pair| {
            let [a, b] = [pair[0].0, pair[1].0].map(|value| x.share(value));
            let shares = [0.0, 1.0]
                .into_iter()
                .map(move |end| (end - a) / (b - a))
                .filter(|share| (0.0..=1.0).contains(share));
            shares.map(|share| match (self.axes[1].is_logarithmic, pair[0].1, pair[1].1) {
                (true, low, high) => low * (high / low).powf(share),
                (false, low, high) => low + share * (high - low),
            })
        });
        let y = points()
            .filter(|point| x.holds(point.0))
            .map(|point| point.1)
            .chain(crossings)
            .chain(along(1).copied());
        let y = self.axes[1].scale(y, room(true))?;
        let values = images().flat_map(|image| image.within([x, y])).copied();
        Ok([x, y, self.axes[2].scale(values, 0.0)?])
    }

    /// Draws it in a box of this size. `look_of` gives the look of the curves with a key.
    pub(super) fn draw(
        &self,
        (width, height): Point,
        look_of: &dyn Fn(&str) -> usize,
    ) -> Result<String> {
        let scales @ [x, y, colour] = self.scales()?;
        let room = |scale: Scale| {
            scale.ticks().iter().map(|(_, text)| width_of(text)).fold(45.0, f64::max)
        };
        let left = 35.0 + room(y);
        let margin = if self.is_map() { 47.0 + room(colour) } else { 0.6 * room(x) - 3.0 };
        let mut size = (width - left - margin, height - 92.0);
        if self.is_to_scale {
            let ratio = (x.width() / y.width()).clamp(0.5, 4.0);
            size = (size.0.min(size.1 * ratio), size.1.min(size.0 / ratio));
        }
        let (top, right, bottom) = (40.0, left + size.0, 40.0 + size.1);
        let trace = |curve: &Curve| {
            let points: Vec<Point> = curve
                .points
                .iter()
                .map(|&(a, b)| (x.share(a) * size.0, (1.0 - y.share(b)) * size.1))
                .collect();
            curve.draw(look_of(&curve.key), &points, &points)
        };

        let mut page = String::new();
        for (share, text) in x.level_ticks(size.0) {
            let at = left + share * size.0;
            page += &svg::line(
                [(at, bottom), (at, bottom + if text.is_empty() { 2.0 } else { 4.0 })],
                BLACK,
            );
            if !text.is_empty() {
                page += &(svg::line([(at, top), (at, bottom)], FAINT)
                    + &svg::text(&text, (at, bottom + 16.0), 13, Alignment::Middle));
            }
        }
        page += &upright_ticks(y, [top, bottom], left, right);
        for (index, frame) in self.frames.iter().enumerate() {
            let density = if self.frames.len() == 1 { 1.0 } else { 0.5 };
            let image =
                frame.image.as_ref().map(|image| image.draw(scales, size, density)).transpose()?;
            let content =
                image.unwrap_or_default() + &frame.curve.as_ref().map(trace).unwrap_or_default();
            let caption = svg::text(&frame.caption, (right, top - 8.0), 12, Alignment::End);
            page += &svg::frame(
                index,
                self.frames.len(),
                &(svg::window((left, top), size, &content) + &caption),
            );
        }
        page += &svg::window((left, top), size, &self.curves.iter().map(trace).collect::<String>());
        page += &svg::line(
            [(left, top), (right, top), (right, bottom), (left, bottom), (left, top)],
            BLACK,
        );
        let has_caption = self.frames.iter().any(|frame| !frame.caption.is_empty());
        page += &svg::text(
            &self.title,
            (left + size.0 / 2.0, top - if has_caption { 26.0 } else { 16.0 }),
            14,
            Alignment::Middle,
        );
        page += &svg::text(
            &self.axes[0].label,
            (left + size.0 / 2.0, bottom + 37.0),
            14,
            Alignment::Middle,
        );
        page += &svg::text(&self.axes[1].label, (16.0, top + size.1 / 2.0), 14, Alignment::Upright);
        let notes = [
            (x, (left, bottom + 37.0), Alignment::Start),
            (y, (left, top - 8.0), Alignment::Start),
            (colour, (width - 4.0, bottom + 37.0), Alignment::End),
        ];
        for (scale, place, alignment) in
            notes.into_iter().filter(|(scale, ..)| !scale.offset_note().is_empty())
        {
            page += &svg::text(&scale.offset_note(), place, 12, alignment);
        }
        if self.is_map() {
            page += &svg::window((right + 14.0, top), (14.0, size.1), &colour_bar((14.0, size.1))?);
            page += &upright_ticks(colour, [top, bottom], right + 28.0, right + 28.0);
            page +=
                &svg::text(&self.axes[2].label, (right + 14.0, top - 14.0), 14, Alignment::Start);
        }
        Ok(page)
    }
}

/// Ticks at `edge`, with grid lines to `far`. With no room for lines, the texts stand on the right.
fn upright_ticks(scale: Scale, [top, bottom]: [f64; 2], edge: f64, far: f64) -> String {
    let (side, anchor) = if far > edge { (-1.0, Alignment::End) } else { (1.0, Alignment::Start) };
    let tick = |(share, text): (f64, String)| {
        let at = bottom + share * (top - bottom);
        let mark = |length: f64| svg::line([(edge, at), (edge + side * length, at)], BLACK);
        match text.is_empty() {
            true => mark(2.0),
            false => {
                svg::line([(edge, at), (far, at)], FAINT)
                    + &mark(4.0)
                    + &svg::text(&text, (edge + side * 7.0, at), 13, anchor)
            }
        }
    };
    scale.ticks().into_iter().map(tick).collect()
}

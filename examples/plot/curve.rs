//! A line through points, with its look and its name in the legend.

use plotters::element::DashedPathElement;
use plotters::prelude::*;

use super::Result;
use super::canvas::{Area, PX};

/// Okabe and Ito's colours, which colour-blind readers can tell apart.
pub(crate) mod colours {
    pub(crate) use plotters::style::{BLACK, RGBColor as Colour};

    pub(crate) const BLUE: Colour = Colour(0, 114, 178);
    pub(crate) const SKY: Colour = Colour(86, 180, 233);
    pub(crate) const VERMILION: Colour = Colour(213, 94, 0);
    pub(crate) const ORANGE: Colour = Colour(230, 159, 0);
    pub(crate) const GREEN: Colour = Colour(0, 158, 115);
    pub(crate) const PURPLE: Colour = Colour(204, 121, 167);
    pub(crate) const GREY: Colour = Colour(120, 120, 120);
}

/// The sign at each point. A large open one stays visible around a filled one.
#[derive(Clone, Copy)]
pub(crate) enum Marker {
    Dot,
    Ring,
    Triangle,
    Cross,
}

#[derive(Clone, Copy)]
enum Stroke {
    Solid,
    Dashed { dash: i32 },
    None,
}

/// Curves with the same label share an entry in the legend.
pub(crate) struct Curve {
    pub(super) label: String,
    pub(super) points: Vec<(f64, f64)>,
    colour: RGBColor,
    stroke: Stroke,
    marker: Option<Marker>,
}

impl Curve {
    pub(crate) fn new(
        label: &str,
        colour: RGBColor,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        let points = points.into_iter().collect();
        Self { label: label.into(), points, colour, stroke: Stroke::Solid, marker: None }
    }

    /// With dashes that are `dash` pixels long.
    pub(crate) fn dashed(self, dash: i32) -> Self {
        Self { stroke: Stroke::Dashed { dash }, ..self }
    }

    pub(crate) fn without_line(self) -> Self {
        Self { stroke: Stroke::None, ..self }
    }

    pub(crate) fn marked(self, marker: Marker) -> Self {
        Self { marker: Some(marker), ..self }
    }

    /// Draws the line through `line`, and the marker at each of `marked`.
    pub(super) fn draw(
        &self,
        area: &Area<'_>,
        line: &[(i32, i32)],
        marked: &[(i32, i32)],
    ) -> Result {
        let (pen, fill) = (self.colour.stroke_width(3 * PX as u32 / 2), self.colour.filled());
        match self.stroke {
            Stroke::Solid => area.draw(&PathElement::new(line, pen))?,
            Stroke::Dashed { dash } => {
                area.draw(&DashedPathElement::new(line.to_vec(), dash * PX, 4 * PX, pen))?
            }
            Stroke::None => {}
        }
        for &point in marked {
            match self.marker {
                Some(Marker::Dot) => area.draw(&Circle::new(point, 3 * PX, fill))?,
                Some(Marker::Ring) => area.draw(&Circle::new(point, 5 * PX, pen))?,
                Some(Marker::Triangle) => area.draw(&TriangleMarker::new(point, 5 * PX, fill))?,
                Some(Marker::Cross) => area.draw(&Cross::new(point, 4 * PX, pen))?,
                None => {}
            }
        }
        Ok(())
    }
}

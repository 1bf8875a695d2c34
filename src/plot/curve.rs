//! A line through points, with its name in the legend.

use super::svg::{self, Point};

/// Okabe and Ito's colours, which colour-blind readers can tell apart, and then black and grey.
const COLOURS: [&str; 8] =
    ["#0072b2", "#e69f00", "#009e73", "#d55e00", "#56b4e9", "#cc79a7", "#000", "#787878"];
/// Outlines around the origin. They are open, so that one does not hide another.
const MARKERS: [&str; 4] = [
    "m-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0",
    "m-4-4h8v8h-8z",
    "m0-5l5 8h-10z",
    "m-4-4l8 8m0-8l-8 8",
];

/// The key of the lines that show a slope.
pub(super) const GUIDE: &str = "\0guide";

/// Points for a [`Plot`](super::Plot). Curves with the same label share a colour, and an entry in the legend.
#[derive(Clone, Debug)]
#[must_use]
pub struct Curve {
    pub(super) label: String,
    /// Curves with the same key look alike. It is the label, unless that also holds a result.
    pub(super) key: String,
    pub(super) points: Vec<Point>,
    has_line: bool,
    is_dashed: bool,
    pub(super) is_marked: bool,
}

impl Curve {
    /// A solid line through `points`. An empty `label` keeps it out of the legend.
    pub fn new(label: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self {
            label: label.into(),
            key: label.into(),
            points: points.into_iter().collect(),
            has_line: true,
            is_dashed: false,
            is_marked: false,
        }
    }

    /// Marks the `points`, with no line between them.
    pub fn scatter(label: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self { has_line: false, ..Self::new(label, points).marked() }
    }

    /// Draws the line in dashes.
    pub fn dashed(self) -> Self {
        Self { is_dashed: true, ..self }
    }

    /// Marks each point too.
    pub fn marked(self) -> Self {
        Self { is_marked: true, ..self }
    }

    pub(super) fn with_key(self, key: &str) -> Self {
        Self { key: key.into(), ..self }
    }

    /// The `line` and the `marks`, in the look with this index.
    pub(super) fn draw(&self, look: usize, line: &[Point], marks: &[Point]) -> String {
        let pen = format!(
            r#"stroke="{}" stroke-width="1.5""#,
            if self.key == GUIDE { "#999" } else { COLOURS[look % COLOURS.len()] }
        );
        let dashes = if self.is_dashed { r#" stroke-dasharray="6 4""# } else { "" };
        let line = if self.has_line {
            svg::line(thinned(line), &(pen.clone() + dashes))
        } else {
            String::new()
        };
        let marks = marks.iter().filter(|(x, y)| self.is_marked && (x + y).is_finite());
        let marker = MARKERS[(look + look / COLOURS.len()) % MARKERS.len()];
        marks.fold(line, |all, (x, y)| {
            all + &format!(r#"<path d="M{x:.1} {y:.1}{marker}" fill="none" {pen}/>"#)
        })
    }
}

/// Of the points in one column of half a pixel, only the ends and the extremes show.
fn thinned(points: &[Point]) -> impl Iterator<Item = Point> {
    let columns = points
        .chunk_by(|a, b| (2.0 * a.0).floor() == (2.0 * b.0).floor() && (a.1 + b.1).is_finite());
    columns.flat_map(|column| {
        let by_height = |a: &usize, b: &usize| column[*a].1.total_cmp(&column[*b].1);
        let extremes = [(0..column.len()).min_by(by_height), (0..column.len()).max_by(by_height)];
        let kept: std::collections::BTreeSet<usize> =
            extremes.into_iter().flatten().chain([0, column.len() - 1]).collect();
        kept.into_iter().map(|index| column[index])
    })
}

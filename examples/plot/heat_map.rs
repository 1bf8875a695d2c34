//! A field of two variables as filled contours, which make a far smaller file than cells.

use plotters::prelude::*;
use roughwave::ndarray::Array2;

use super::axis::Frame;
use super::canvas::{Area, PX};
use super::contour::{Contour, contours};
use super::figure::Panel;
use super::{Axis, Result};

/// Odd, so that the middle of the colour scale lies inside a band.
const BANDS: usize = 31;
/// How far a drawn contour may stray from the computed one.
const TOLERANCE: f64 = 0.3 * PX as f64;

/// `values[[i, j]]` lies at the i-th x and the j-th y. The first and last lie on the axes' ends.
pub(crate) struct HeatMap {
    pub(crate) title: String,
    pub(crate) x: Axis,
    pub(crate) y: Axis,
    pub(crate) colour: Axis,
    pub(crate) values: Array2<f64>,
}

impl Panel for HeatMap {
    fn draw(&self, area: &Area<'_>) -> Result {
        let frame = Frame::inside(area, 80);
        fill_from(&frame, 0)?;
        let heights = self.values.mapv(|value| self.colour.share(value) * BANDS as f64);
        let mut outlines: Vec<(usize, Contour)> = (1..BANDS)
            .flat_map(|band| contours(&heights, band as f64).into_iter().map(move |c| (band, c)))
            .collect();
        // Contours never cross, so painting the largest first leaves each band visible.
        outlines.sort_by(|(_, a), (_, b)| b.area.abs().total_cmp(&a.area.abs()));
        for (band, contour) in outlines {
            let inside = if contour.area > 0.0 { band } else { band - 1 };
            let points: Vec<_> = contour.points.iter().map(|&(x, y)| frame.at(x, y)).collect();
            area.draw(&Polygon::new(simplified(&points), colour_of(inside)))?;
        }
        frame.draw_axes(&self.title, &self.x, &self.y)?;

        let left = frame.across.end + 14 * PX;
        let bar = Frame { across: left..left + 14 * PX, ..frame };
        (0..BANDS).try_for_each(|band| fill_from(&bar, band))?;
        bar.draw_scale(&self.colour)
    }
}

fn colour_of(band: usize) -> ShapeStyle {
    ViridisRGB::get_color(band as f64 / (BANDS - 1) as f64).filled()
}

/// Fills `frame` with a band's colour, from that band's height on a colour bar to the top.
fn fill_from(frame: &Frame<'_, '_>, band: usize) -> Result {
    let corners = [frame.at(0.0, 1.0), frame.at(1.0, band as f64 / BANDS as f64)];
    Ok(frame.area.draw(&Rectangle::new(corners, colour_of(band)))?)
}

/// The points that shape a path, by the method of Douglas and Peucker. The last is left out.
fn simplified(path: &[(i32, i32)]) -> Vec<(i32, i32)> {
    let offset =
        |index: usize| [path[index].0 - path[0].0, path[index].1 - path[0].1].map(f64::from);
    let [dx, dy] = offset(path.len() - 1);
    let distance = |index: usize| {
        let [x, y] = offset(index);
        let along = ((x * dx + y * dy) / (dx * dx + dy * dy).max(1.0)).clamp(0.0, 1.0);
        (x - along * dx).hypot(y - along * dy)
    };
    match (1..path.len() - 1).max_by(|&a, &b| distance(a).total_cmp(&distance(b))) {
        Some(farthest) if distance(farthest) > TOLERANCE => {
            [simplified(&path[..=farthest]), simplified(&path[farthest..])].concat()
        }
        _ => vec![path[0]],
    }
}

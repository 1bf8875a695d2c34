//! Curves over a grid.

use super::axis::Frame;
use super::canvas::Area;
use super::figure::Panel;
use super::{Axis, Curve, Result};

/// Later curves lie on top. Points beyond the axes are drawn on the border.
pub(crate) struct LinePlot {
    pub(crate) title: String,
    pub(crate) x: Axis,
    pub(crate) y: Axis,
    pub(crate) curves: Vec<Curve>,
}

impl Panel for LinePlot {
    fn draw(&self, area: &Area<'_>) -> Result {
        let frame = Frame::inside(area, 24);
        frame.draw_grid(&self.x, &self.y)?;
        for curve in &self.curves {
            let place = |&(x, y): &(f64, f64)| frame.at(self.x.share(x), self.y.share(y));
            let points: Vec<_> = curve.points.iter().map(place).collect();
            curve.draw(area, &points, &points)?;
        }
        frame.draw_axes(&self.title, &self.x, &self.y)
    }

    fn curves(&self) -> &[Curve] {
        &self.curves
    }
}

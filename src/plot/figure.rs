//! Plots in rows, between a title and a legend.

use std::path::Path;

use super::curve::GUIDE;
use super::svg::{self, Alignment, width_of};
use super::{Curve, Plot};
use crate::error::{Result, unsupported};
use crate::files::{self, io_error};

// In pixels.
const LEGEND_ROW: f64 = 22.0;
const SAMPLE_WIDTH: f64 = 30.0;

/// Several [`Plot`]s in one picture, up to three in a row, over one legend.
#[derive(Clone, Debug)]
#[must_use = "nothing is drawn unless `save` is called"]
pub struct Figure {
    title: String,
    plots: Vec<Plot>,
}

impl Figure {
    /// The `plots` under a `title`, which may be empty.
    pub fn new(title: &str, plots: impl IntoIterator<Item = Plot>) -> Self {
        Self { title: title.into(), plots: plots.into_iter().collect() }
    }

    /// Writes it as an SVG file, and makes the folder if need be.
    ///
    /// # Errors
    /// [`Error::Unsupported`](crate::Error::Unsupported) unless `path` ends in `.svg`, [`Error::InvalidParameter`](crate::Error::InvalidParameter) for a bad
    /// range, and [`Error::Io`](crate::Error::Io).
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg")) {
            let remedy =
                "end the name in .svg; a tool such as rsvg-convert makes PNG or PDF of that";
            return Err(unsupported("a picture in another format than SVG", remedy));
        }
        let document = self.draw()?;
        path.parent()
            .map_or(Ok(()), std::fs::create_dir_all)
            .map_err(|cause| io_error(path, cause))?;
        files::write(path, document)
    }

    fn draw(&self) -> Result<String> {
        let mut entries: Vec<&Curve> = Vec::new();
        for curve in
            self.plots.iter().flat_map(|plot| &plot.curves).filter(|curve| !curve.label.is_empty())
        {
            if entries.iter().all(|entry| entry.label != curve.label) {
                entries.push(curve);
            }
        }
        let mut keys: Vec<&str> = Vec::new();
        for entry in entries.iter().filter(|entry| entry.key != GUIDE) {
            keys.extend((!keys.contains(&&*entry.key)).then_some(&*entry.key));
        }
        let look_of = |key: &str| keys.iter().position(|known| *known == key).unwrap_or(keys.len());

        let rows = self.plots.len().div_ceil(3).max(1);
        let columns = self.plots.len().div_ceil(rows).max(1);
        let size = [(660.0, 480.0), (490.0, 410.0), (400.0, 320.0)][columns - 1];
        let (width, top) =
            (size.0 * columns as f64, if self.title.is_empty() { 0.0 } else { 30.0 });
        let mut page = svg::text(&self.title, (width / 2.0, 20.0), 16, Alignment::Middle);
        for (index, plot) in self.plots.iter().enumerate() {
            let corner =
                (size.0 * (index % columns) as f64, top + size.1 * (index / columns) as f64);
            page += &svg::window(corner, size, &plot.draw(size, &look_of)?);
        }

        let widest = entries.iter().map(|entry| width_of(&entry.label)).fold(0.0, f64::max);
        let (column_width, foot) = (SAMPLE_WIDTH + 24.0 + widest, top + size.1 * rows as f64);
        let lines = entries.len().div_ceil(((width / column_width) as usize).max(1));
        let left = ((width - column_width * entries.len().div_ceil(lines.max(1)) as f64) / 2.0)
            .max(0.0)
            + 12.0;
        for (place, entry) in entries.iter().enumerate() {
            let at = |x: f64| {
                (
                    left + column_width * (place / lines) as f64 + x,
                    foot + LEGEND_ROW * ((place % lines) as f64 + 0.5),
                )
            };
            page += &entry.draw(
                look_of(&entry.key),
                &[at(0.0), at(SAMPLE_WIDTH)],
                &[at(SAMPLE_WIDTH / 2.0)],
            );
            page += &svg::text(&entry.label, at(SAMPLE_WIDTH + 8.0), 13, Alignment::Start);
        }
        Ok(svg::document((width, foot + LEGEND_ROW * lines as f64 + 8.0), &page))
    }
}

//! Panels in rows, between a title and a legend.

use std::fs;
use std::path::Path;

use plotters::style::text_anchor::HPos;

use super::canvas::{Area, PX, font, render};
use super::{Curve, Result};

// In pixels.
const TITLE_HEIGHT: i32 = 34;
const LEGEND_ROW_HEIGHT: i32 = 22;
const SAMPLE_WIDTH: i32 = 30;
/// The SVG backend cannot measure text.
const LETTER_WIDTH: i32 = 7;

/// One plot in a figure.
pub(crate) trait Panel {
    fn draw(&self, area: &Area<'_>) -> Result;

    /// What it adds to the legend.
    fn curves(&self) -> &[Curve] {
        &[]
    }
}

pub(crate) struct Figure {
    title: String,
    panel_size: (i32, i32),
    columns: Option<usize>,
    panels: Vec<Box<dyn Panel>>,
}

impl Figure {
    /// An empty figure whose panels will each have this width and height in pixels.
    pub(crate) fn new(title: &str, panel_size: (i32, i32)) -> Self {
        Self { title: title.into(), panel_size, columns: None, panels: Vec::new() }
    }

    /// Wraps the panels, which otherwise stand in one row.
    pub(crate) fn in_columns(self, columns: usize) -> Self {
        Self { columns: Some(columns), ..self }
    }

    pub(crate) fn with(mut self, panel: impl Panel + 'static) -> Self {
        self.panels.push(Box::new(panel));
        self
    }

    /// Writes it as SVG, and makes the folder if need be.
    pub(crate) fn save(&self, path: impl AsRef<Path>) -> Result {
        let columns = self.columns.unwrap_or(self.panels.len());
        let rows = self.panels.len().div_ceil(columns);
        let (width, height) = (self.panel_size.0 * columns as i32, self.panel_size.1 * rows as i32);
        let legend = Legend::new(self.panels.iter().flat_map(|panel| panel.curves()), width);
        let svg = render((width, TITLE_HEIGHT + height + legend.height()), |page| {
            page.draw_text(&self.title, &font(16, HPos::Center), (width * PX / 2, 22 * PX))?;
            let (body, foot) =
                page.margin(TITLE_HEIGHT * PX, 0, 0, 0).split_vertically(height * PX);
            for (panel, area) in self.panels.iter().zip(body.split_evenly((rows, columns))) {
                panel.draw(&area)?;
            }
            legend.draw(&foot)
        })?;
        write(path.as_ref(), &svg)
    }
}

/// Writes a file and any folders that it needs. An error names the path.
pub(crate) fn write(path: &Path, text: &str) -> Result {
    let written =
        path.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| fs::write(path, text));
    Ok(written.map_err(|error| format!("cannot write {}: {error}", path.display()))?)
}

/// One entry for each label, column by column. Lengths are in pixels.
struct Legend<'a> {
    entries: Vec<&'a Curve>,
    rows: i32,
    column_width: i32,
    left: i32,
}

impl<'a> Legend<'a> {
    fn new(curves: impl Iterator<Item = &'a Curve>, width: i32) -> Self {
        let mut entries: Vec<&Curve> = Vec::new();
        for curve in curves.filter(|curve| !curve.label.is_empty()) {
            if entries.iter().all(|entry| entry.label != curve.label) {
                entries.push(curve);
            }
        }
        let letters = entries.iter().map(|entry| entry.label.chars().count()).max().unwrap_or(0);
        let column_width = SAMPLE_WIDTH + 24 + LETTER_WIDTH * letters as i32;
        let rows = entries.len().div_ceil((width / column_width).max(1) as usize);
        let columns = entries.len().div_ceil(rows.max(1)) as i32;
        Self {
            entries,
            rows: rows as i32,
            column_width,
            left: (width - columns * column_width) / 2 + 12,
        }
    }

    fn height(&self) -> i32 {
        self.rows * LEGEND_ROW_HEIGHT + 8
    }

    fn draw(&self, area: &Area<'_>) -> Result {
        for (index, entry) in (0..).zip(&self.entries) {
            let left = self.left + index / self.rows * self.column_width;
            let at = |x: i32| ((left + x) * PX, (index % self.rows * LEGEND_ROW_HEIGHT + 11) * PX);
            entry.draw(area, &[at(0), at(SAMPLE_WIDTH)], &[at(SAMPLE_WIDTH / 2)])?;
            area.draw_text(&entry.label, &font(13, HPos::Left), at(SAMPLE_WIDTH + 8))?;
        }
        Ok(())
    }
}

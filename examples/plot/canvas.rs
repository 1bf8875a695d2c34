//! The drawing surface, its unit of length and its text.

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::Result;

/// Units of length in a pixel. Plotters rounds to whole units, which would make curves jagged.
pub(super) const PX: i32 = 4;

pub(super) type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

/// Black text that is `pixels` high, centred vertically on its anchor.
pub(super) fn font(pixels: i32, anchor: HPos) -> TextStyle<'static> {
    // The SVG backend divides every font size by 1.24.
    let size = 1.24 * f64::from(pixels * PX);
    TextStyle::from(("sans-serif", size)).pos(Pos::new(anchor, VPos::Center))
}

/// The SVG text of what `draw` puts on a white page of this many pixels.
pub(super) fn render(
    (width, height): (i32, i32),
    draw: impl FnOnce(&Area<'_>) -> Result,
) -> Result<String> {
    let mut svg = String::new();
    {
        let units = ((width * PX) as u32, (height * PX) as u32);
        let page = SVGBackend::with_string(&mut svg, units).into_drawing_area();
        page.fill(&WHITE)?;
        draw(&page)?;
        page.present()?;
    }
    let size = |scale| format!(r#"width="{}" height="{}""#, width * scale, height * scale);
    Ok(svg.replacen(&size(PX), &(size(1) + r#" stroke-linejoin="round""#), 1))
}

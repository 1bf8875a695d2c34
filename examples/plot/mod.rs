//! SVG figures for the examples: line plots and heat maps, side by side over one legend.

#![allow(dead_code, unused_imports, reason = "each example uses a part of this module")]

mod axis;
mod canvas;
mod contour;
mod curve;
mod figure;
mod heat_map;
mod history;
mod line_plot;

pub(crate) use axis::Axis;
pub(crate) use curve::{Curve, Marker, colours};
pub(crate) use figure::{Figure, write};
pub(crate) use heat_map::HeatMap;
pub(crate) use history::space_time;
pub(crate) use line_plot::LinePlot;

/// The result of a run, a drawing or a write.
pub(crate) type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

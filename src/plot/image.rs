//! A function of two variables in colours, as a PNG inside the SVG.

use base64::Engine;
use ndarray::{Array1, Array2, ArrayView2, Slice};

use super::axis::Scale;
use super::svg::Point;
use crate::error::{Error, Result};

/// The colours of the scale. One more, white, stands for no value.
const LEVELS: u8 = 255;

#[derive(Clone, Debug)]
pub(super) struct Image {
    /// `values[[i, j]]` lies at the i-th of the first and the j-th of the second. Both rise.
    pub(super) coordinates: [Vec<f64>; 2],
    pub(super) values: Array2<f64>,
}

impl Image {
    pub(super) fn new(coordinates: [Array1<f64>; 2], values: Array2<f64>) -> Self {
        let orders = coordinates.each_ref().map(|points| {
            let mut order: Vec<usize> = (0..points.len()).collect();
            order.sort_by(|&a, &b| points[a].total_cmp(&points[b]));
            order
        });
        Self {
            values: Array2::from_shape_fn(values.dim(), |(i, j)| {
                values[[orders[0][i], orders[1][j]]]
            }),
            coordinates: [0, 1]
                .map(|axis| orders[axis].iter().map(|&index| coordinates[axis][index]).collect()),
        }
    }

    /// The values within the `scales`, or on both sides of one that lies between two points.
    pub(super) fn within(&self, scales: [Scale; 2]) -> ArrayView2<'_, f64> {
        self.values.slice_each_axis(|along| {
            let (points, scale) = (&self.coordinates[along.axis.0], scales[along.axis.0]);
            let first = points.partition_point(|&x| x < scale.value(0.0) && !scale.holds(x));
            match points[first..].partition_point(|&x| scale.holds(x)) {
                0 => Slice::from(first.saturating_sub(1)..points.len().min(first + 1)),
                count => Slice::from(first..first + count),
            }
        })
    }

    /// The two points around `position` along `axis` with their weights, if it lies on the image.
    fn around(&self, axis: usize, position: f64) -> Option<[(usize, f64); 2]> {
        let points = &self.coordinates[axis];
        let after =
            points.partition_point(|&point| point < position).clamp(1, points.len().max(2) - 1);
        let Some(&next) = points.get(after) else { return Some([(0, 0.5); 2]) };
        let share = (position - points[after - 1]) / (next - points[after - 1]);
        (-1.0..=2.0)
            .contains(&share)
            .then(|| [(after - 1, 1.0 - share.clamp(0.0, 1.0)), (after, share.clamp(0.0, 1.0))])
    }

    /// The points and weights that give the mean between two `edges` along `axis`. One sample for each
    /// pixel would draw a fast oscillation as a slow one.
    fn mean_between(&self, axis: usize, edges: [f64; 2]) -> Option<Vec<(usize, f64)>> {
        let points = &self.coordinates[axis];
        let middle = self.around(axis, edges[0].midpoint(edges[1]))?;
        let [first, end] = edges.map(|edge| points.partition_point(|&point| point < edge));
        if end <= first + 1 {
            return Some(middle.into());
        }
        let nodes = [&edges[..1], &points[first..end], &edges[1..]].concat();
        let parts = nodes.windows(2).flat_map(|pair| {
            let share = (pair[1] - pair[0]) / (edges[1] - edges[0]);
            self.around(axis, pair[0].midpoint(pair[1]))
                .unwrap_or(middle)
                .map(|(index, weight)| (index, share * weight))
        });
        Some(parts.collect())
    }

    /// The part within the scales `x` and `y`, at this `size` and with `density` pixels for each of those.
    pub(super) fn draw(
        &self,
        [x, y, colour]: [Scale; 3],
        size: Point,
        density: f64,
    ) -> Result<String> {
        let pixels = |axis: usize, scale: Scale, length: f64| {
            let count = (density * length).ceil();
            (0..count as usize)
                .map(move |pixel| {
                    self.mean_between(
                        axis,
                        [pixel, pixel + 1].map(|edge| scale.value(edge as f64 / count)),
                    )
                })
                .collect::<Vec<_>>()
        };
        let (columns, rows) = (pixels(0, x, size.0), pixels(1, y, size.1));
        let share = |column: &Option<Vec<(usize, f64)>>, row: &Option<Vec<(usize, f64)>>| {
            let (column, row) = (column.as_ref()?, row.as_ref()?);
            let terms = column
                .iter()
                .flat_map(|&(i, a)| row.iter().map(move |&(j, b)| a * b * self.values[[i, j]]));
            Some(colour.share(terms.sum())).filter(|share| !share.is_nan())
        };
        raster(
            columns.len(),
            rows.iter().rev().flat_map(|row| columns.iter().map(move |column| share(column, row))),
            size,
        )
    }
}

/// All colours, from the bottom up.
pub(super) fn colour_bar(size: Point) -> Result<String> {
    raster(1, (0..LEVELS).rev().map(|level| Some(f64::from(level) / f64::from(LEVELS - 1))), size)
}

/// `shares` of the colour scale, row by row from the top.
fn raster(
    columns: usize,
    shares: impl Iterator<Item = Option<f64>>,
    (width, height): Point,
) -> Result<String> {
    let level = |share: f64| (share.clamp(0.0, 1.0) * f64::from(LEVELS - 1)).round() as u8;
    let (levels, mut bytes): (Vec<u8>, _) =
        (shares.map(|share| share.map_or(LEVELS, level)).collect(), Vec::new());
    let palette = (0..LEVELS)
        .flat_map(|level| colorous::VIRIDIS.eval_rational(level.into(), LEVELS.into()).as_array());
    let mut encoder =
        png::Encoder::new(&mut bytes, columns as u32, (levels.len() / columns) as u32);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette(palette.chain([255; 3]).collect::<Vec<u8>>());
    encoder
        .write_header()
        .and_then(|mut writer| writer.write_image_data(&levels))
        .map_err(Error::other)?;
    let data = base64::engine::general_purpose::STANDARD.encode(bytes);
    Ok(format!(
        r#"<image width="{width:.1}" height="{height:.1}" preserveAspectRatio="none" href="data:image/png;base64,{data}"/>"#
    ))
}

//! Closed level lines, by marching squares.

use std::collections::BTreeMap;

use roughwave::ndarray::Array2;

type Node = (isize, isize);
/// Two neighbouring nodes: the first is at or above the level, and the second below it.
type Crossing = (Node, Node);

/// A closed line in the unit square.
pub(super) struct Contour {
    /// The last is the first again.
    pub(super) points: Vec<(f64, f64)>,
    /// Positive around a hill and negative around a hollow.
    pub(super) area: f64,
}

/// The lines on which `heights` equals `level`. One that meets the border closes along it.
pub(super) fn contours(heights: &Array2<f64>, level: f64) -> Vec<Contour> {
    let height =
        |(i, j): Node| heights.get((i as usize, j as usize)).copied().unwrap_or(f64::NEG_INFINITY);
    let (columns, rows) = (heights.nrows() as isize, heights.ncols() as isize);
    let place = |(high, low): Crossing| {
        let share = (height(high) - level) / (height(high) - height(low));
        let between = |from: isize, to: isize| from as f64 + share * (to - from) as f64;
        (between(high.0, low.0) / (columns - 1) as f64, between(high.1, low.1) / (rows - 1) as f64)
    };

    let mut next = links(columns, rows, |node| height(node) >= level);
    let mut contours = Vec::new();
    while let Some((first, mut crossing)) = next.pop_first() {
        let mut points = vec![place(first), place(crossing)];
        while let Some(following) = next.remove(&crossing) {
            crossing = following;
            points.push(place(crossing));
        }
        let area = points.windows(2).map(|p| (p[0].0 * p[1].1 - p[1].0 * p[0].1) / 2.0).sum();
        contours.push(Contour { points, area });
    }
    contours
}

/// The crossing that follows each crossing, for a walker with the high ground on the left.
fn links(
    columns: isize,
    rows: isize,
    is_high: impl Fn(Node) -> bool,
) -> BTreeMap<Crossing, Crossing> {
    let mut next = BTreeMap::new();
    for (i, j) in (-1..columns).flat_map(|i| (-1..rows).map(move |j| (i, j))) {
        let corners = [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)];
        let high = corners.map(&is_high);
        for entry in (0..4).filter(|&side| high[side] && !high[(side + 1) % 4]) {
            if let Some(exit) = (entry + 2..=entry + 4).find(|corner| high[corner % 4]) {
                next.insert(
                    (corners[entry], corners[(entry + 1) % 4]),
                    (corners[exit % 4], corners[(exit - 1) % 4]),
                );
            }
        }
    }
    next
}

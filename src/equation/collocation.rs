//! The nonlinearity on the points where it is evaluated.

use std::ops::Range;
use std::sync::Arc;

use crate::fourier::{Batch, Capacity, Spectrum, Tally, Transform, Workspace};
use crate::nonlinearity::{Kernel, Piece};
use crate::value::Real;

/// All the operands of a piece this long stay in the first-level cache.
const PIECE_POINTS: usize = 512;
static NO_COEFFICIENT: [f64; PIECE_POINTS] = [f64::NAN; PIECE_POINTS];

/// The buffers that a measurement on a piece may use.
pub(super) type Spare<'a, R> = [&'a mut [R]; 3];

pub(crate) struct Collocation<R> {
    pub(crate) transform: Transform<R>,
    pub(crate) kernel: Arc<dyn Kernel<R>>,
    /// At this rank's sampling points, in row order.
    pub(super) coefficients: Option<Vec<f64>>,
    /// The step in position from one plane, row and point to the next.
    pub(super) steps: [[f64; 3]; 3],
}

impl<R: Real> Collocation<R> {
    /// What [`Self::tally`] needs of a workspace.
    pub(crate) const MEASURING: Capacity = Capacity { point_slots: 4, ..Capacity::ONE_FIELD };

    /// Cuts `rows` of this rank's `plane` into pieces, each with its place in a batch's slot.
    pub(crate) fn pieces(
        &self,
        plane: usize,
        rows: Range<usize>,
    ) -> impl Iterator<Item = (Piece<'_>, Range<usize>)> {
        let (len, components) = (self.transform.sampling.points[2], self.transform.components);
        rows.enumerate().flat_map(move |(row_in_batch, row)| {
            (0..len).step_by(PIECE_POINTS).map(move |first| {
                let points = first..len.min(first + PIECE_POINTS);
                let place = |point: usize| (row_in_batch * len + point) * components;
                (self.piece(plane, row, points.clone()), place(points.start)..place(points.end))
            })
        })
    }

    /// Its time is left to the caller.
    pub(super) fn piece(&self, plane: usize, row: usize, points: Range<usize>) -> Piece<'_> {
        let [_, rows, len] = self.transform.sampling.points;
        let [across_planes, across_rows, along_row] = self.steps;
        let plane_in_grid = (self.transform.own_planes().start + plane) as f64;
        Piece {
            origin: [0, 1, 2]
                .map(|a| plane_in_grid * across_planes[a] + row as f64 * across_rows[a]),
            spacing: along_row,
            first: points.start,
            coefficients: match &self.coefficients {
                Some(values) => &values[(plane * rows + row) * len..][points],
                None => &NO_COEFFICIENT[..points.len()],
            },
            time: f64::NAN,
        }
    }

    /// The mean and the maximum over all points of what `measure` finds on each piece of `u`.
    pub(super) fn tally(
        &self,
        workspace: &mut Workspace<R>,
        u: Spectrum<'_, R>,
        time: f64,
        measure: impl Fn(Piece<'_>, &[R], Spare<'_, R>, &mut Tally) + Sync,
    ) -> (f64, f64) {
        let total = self.transform.tally(workspace, u, &|batch: Batch<'_, R>| {
            let (values, rest) = batch.slots.split_at_mut(batch.slot_len);
            for (piece, place) in self.pieces(batch.plane, batch.rows) {
                let mut slots = rest.chunks_mut(batch.slot_len);
                let spare = [(); 3].map(|()| &mut slots.next().expect("reserved")[..place.len()]);
                measure(Piece { time, ..piece }, &values[place], spare, batch.tally);
            }
        });
        let points: usize = self.transform.sampling.points.iter().product();
        (total.sum / points as f64, total.max)
    }
}

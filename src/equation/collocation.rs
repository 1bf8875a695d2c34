//! The nonlinearity on the points where it is evaluated.

use std::ops::Range;
use std::sync::Arc;

use crate::fourier::{Batch, Capacity, PIECE_POINTS, Spectrum, Tally, Transform, Workspace};
use crate::nonlinearity::{Kernel, Piece};
use crate::value::Real;

static NO_COEFFICIENT: [f64; PIECE_POINTS] = [f64::NAN; PIECE_POINTS];

/// The buffers that a measurement on a piece may use.
pub(super) type Spare<'a, R> = [&'a mut [R]; 3];

pub(crate) struct Collocation<R> {
    pub(crate) transform: Transform<R>,
    pub(crate) kernel: Arc<dyn Kernel<R>>,
    /// At this rank's sampling points, in row order.
    pub(super) coefficients: Option<Vec<f64>>,
    pub(super) first_plane: usize,
    /// The step in position from one plane, row and point to the next.
    pub(super) steps: [[f64; 3]; 3],
}

impl<R: Real> Collocation<R> {
    /// What [`Self::tally`] needs of a workspace.
    pub(crate) const MEASURING: Capacity = Capacity { point_spares: 3, ..Capacity::ONE_FIELD };

    /// Cuts `rows` of this rank's `plane` into pieces, each with its place in a batch's slot.
    pub(crate) fn pieces(
        &self,
        plane: usize,
        rows: Range<usize>,
    ) -> impl Iterator<Item = (Piece<'_>, Range<usize>)> {
        let (len, components) = (self.transform.sampling.points[2], self.transform.components);
        // A piece is several whole rows, or a part of one.
        let rows_at_once = (PIECE_POINTS / len).max(1);
        rows.clone().step_by(rows_at_once).flat_map(move |row| {
            let (start, count) = ((row - rows.start) * len, rows_at_once.min(rows.end - row));
            (0..len).step_by(PIECE_POINTS).map(move |first| {
                let piece =
                    self.piece(plane, row..row + count, first..len.min(first + PIECE_POINTS));
                (piece, (start + first) * components..(start + first + piece.len()) * components)
            })
        })
    }

    /// Its time is left to the caller.
    pub(super) fn piece(
        &self,
        plane: usize,
        rows: Range<usize>,
        points: Range<usize>,
    ) -> Piece<'_> {
        let [_, rows_in_plane, len] = self.transform.sampling.points;
        let start = (plane * rows_in_plane + rows.start) * len + points.start;
        let count = rows.len() * points.len();
        Piece {
            first: [self.first_plane + plane, rows.start, points.start],
            steps: &self.steps,
            row_len: points.len(),
            coefficients: match &self.coefficients {
                Some(values) => &values[start..][..count],
                None => &NO_COEFFICIENT[..count],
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
            for (piece, place) in self.pieces(batch.plane, batch.rows) {
                let mut slots = batch.spare.chunks_mut(place.len());
                let spare = [(); 3].map(|()| slots.next().expect("reserved"));
                measure(Piece { time, ..piece }, &batch.fields[place], spare, batch.tally);
            }
        });
        let points: usize = self.transform.sampling.points.iter().product();
        (total.sum / points as f64, total.max)
    }
}

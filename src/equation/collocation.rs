//! The nonlinearity on the points where it is evaluated.

use std::sync::Arc;

use crate::fourier::{Batch, PIECE_POINTS, Spectrum, Stretch, Tally, Transform, Workspace};
use crate::nonlinearity::{Kernel, Lattice, Piece};
use crate::value::Real;

static NO_COEFFICIENT: [f64; PIECE_POINTS] = [f64::NAN; PIECE_POINTS];

/// The buffers that a measurement on a piece may use.
pub(super) type Spare<'a, R> = [&'a mut [R]; 3];

pub(crate) struct Collocation<R> {
    pub(crate) transform: Transform<R>,
    pub(crate) kernel: Arc<dyn Kernel<R>>,
    /// At this rank's sampling points, in row order.
    pub(super) coefficients: Option<Vec<f64>>,
    pub(super) lattice: Lattice,
}

impl<R: Real> Collocation<R> {
    /// Calls `work` on the piece of these points.
    #[inline]
    pub(crate) fn on_piece<T>(
        &self,
        stretch: Stretch,
        time: f64,
        work: impl FnOnce(Piece<'_>) -> T,
    ) -> T {
        let mut gathered;
        let coefficients = match &self.coefficients {
            Some(values) => {
                gathered = [0.0; PIECE_POINTS];
                stretch.gather(values, &mut gathered);
                &gathered
            }
            None => &NO_COEFFICIENT,
        };
        work(Piece {
            stretch,
            lattice: &self.lattice,
            coefficients: &coefficients[..stretch.len],
            time,
        })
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
            let len = batch.stretch.len * self.transform.components;
            let mut slots = batch.spare.chunks_mut(len);
            let spare = [(); 3].map(|()| slots.next().expect("reserved"));
            self.on_piece(batch.stretch, time, |piece| {
                measure(piece, &batch.fields[..len], spare, batch.tally)
            });
        });
        let points: usize = self.transform.sampling.points.iter().product();
        (total.sum / points as f64, total.max)
    }
}

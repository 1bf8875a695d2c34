//! Whole transforms of one field, built from the two passes.

use std::iter::repeat;

use bytemuck::{cast_slice, cast_slice_mut};
use ndarray::{ArrayView3, ArrayViewMut1, Axis, s};

use super::layout::{Spectrum, SpectrumMut};
use super::point_pass::Batch;
use super::transform::Transform;
use super::workspace::{Tally, Traffic, Workspace};
use crate::value::{Real, Value};

const READING: Traffic = Traffic { incoming: 1, outgoing: 0 };
const WRITING: Traffic = Traffic { incoming: 0, outgoing: 1 };

impl<R: Real> Transform<R> {
    /// Transforms this rank's `values`, of any memory layout.
    pub(crate) fn analyse<V: Value<Real = R>>(
        &self,
        workspace: &mut Workspace<R>,
        values: ArrayView3<'_, V>,
        mut spectrum: SpectrumMut<'_, R>,
    ) {
        let len = self.sampling.points[2];
        self.threads.install(|| {
            self.point_pass(workspace, WRITING, repeat(()), |(), batch| {
                let slot = &mut batch.fields[..batch.rows.len() * len * self.components];
                for (row, slot) in batch.rows.zip(cast_slice_mut(slot).chunks_mut(len)) {
                    ArrayViewMut1::from(slot).assign(&values.slice(s![batch.plane, row, ..]));
                }
            });
            let parts = spectrum.axis_chunks_iter_mut(Axis(1), self.modes_per_thread());
            self.mode_pass(workspace, READING, parts, |part, block| {
                let place = block.offset..block.offset + block.modes.len();
                part.slice_mut(s![.., place])
                    .assign(&block.fields.slice(s![..self.components, ..]));
            });
        });
    }

    /// Sums a spectrum into this rank's `values`, in row order.
    pub(crate) fn synthesise<V: Value<Real = R>>(
        &self,
        workspace: &mut Workspace<R>,
        spectrum: Spectrum<'_, R>,
        values: &mut [V],
    ) {
        let ([_, rows, len], share) = (self.sampling.points, self.planes_per_thread());
        self.visit(workspace, spectrum, values.chunks_mut(share * rows * len), |part, batch| {
            let (first, count) = (batch.plane % share * rows + batch.rows.start, batch.rows.len());
            let slot = cast_slice(&batch.fields[..count * len * self.components]);
            part[first * len..][..count * len].copy_from_slice(slot);
        });
    }

    /// Lets `measure` add each batch of a field to its plane's tally. The planes are then added in
    /// order, so the result does not depend on the number of threads.
    #[inline(never)]
    pub(crate) fn tally(
        &self,
        workspace: &mut Workspace<R>,
        spectrum: Spectrum<'_, R>,
        measure: &(dyn Fn(Batch<'_, R>) + Sync),
    ) -> Tally {
        self.visit(workspace, spectrum, repeat(()), |(), batch| measure(batch));
        let (ranks, tallies) = (self.layout.ranks, workspace.tallies.iter());
        let [sum] = ranks.sum([tallies.clone().map(|tally| tally.sum).sum()]);
        Tally { sum, max: ranks.max(tallies.map(|tally| tally.max).fold(0.0, f64::max)) }
    }

    fn visit<S: Send>(
        &self,
        workspace: &mut Workspace<R>,
        spectrum: Spectrum<'_, R>,
        states: impl Iterator<Item = S> + Send,
        work: impl Fn(&mut S, Batch<'_, R>) + Send + Sync,
    ) {
        self.threads.install(|| {
            self.mode_pass(workspace, WRITING, repeat(()), |(), mut block| {
                let values = spectrum.slice(s![.., block.modes]);
                block.fields.slice_mut(s![..self.components, ..]).assign(&values);
            });
            self.layout.ranks.or_abort(|| self.point_pass(workspace, READING, states, work));
        });
    }
}

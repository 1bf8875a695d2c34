//! Whole transforms of one field, built from the two passes.

use std::iter::repeat;
use std::sync::{Mutex, PoisonError};

use bytemuck::{cast_slice, cast_slice_mut};
use ndarray::{ArrayView3, Axis};

use super::layout::{Spectrum, SpectrumMut};
use super::passes::{Batch, Tally, Traffic};
use super::transform::Transform;
use super::workspace::{Workspace, row};
use crate::value::quad::CELL;
use crate::value::{Real, Value};

impl<R: Real> Transform<R> {
    /// Transforms this rank's `values`, of any memory layout.
    pub(crate) fn analyse<V: Value<Real = R>>(
        &self,
        workspace: &mut Workspace<R>,
        values: ArrayView3<'_, V>,
        spectrum: SpectrumMut<'_, R>,
    ) {
        let (_, rows, len) = values.dim();
        self.analyse_with(workspace, spectrum, &|Batch { stretch, spare, .. }| {
            let to: &mut [V] = cast_slice_mut(&mut spare[..stretch.len * self.components]);
            if let Some(values) = values.as_slice() {
                return stretch.gather(values, to);
            }
            for (to, point) in to.iter_mut().zip(stretch.runs().flatten()) {
                *to = values[[point / len / rows, point / len % rows, point % len]];
            }
        });
    }

    /// Transforms what `fill` writes to the first spare of each batch.
    #[inline(never)]
    pub(crate) fn analyse_with(
        &self,
        workspace: &mut Workspace<R>,
        spectrum: SpectrumMut<'_, R>,
        fill: &(dyn Fn(Batch<'_, R>) + Sync),
    ) {
        let mut rest = Some(spectrum);
        let mut parts = self.shares.iter().filter_map(|cells| {
            let (part, later) = rest.take()?.split_at(Axis(1), CELL * cells);
            rest = Some(later);
            Some(part)
        });
        self.threads.install(|| {
            self.point_pass(workspace, 0, &[0], fill);
            let traffic = Traffic { incoming: 1, outgoing: 0 };
            self.mode_pass(workspace, traffic, &mut parts, &|part, mut block| {
                for component in 0..self.components {
                    let cells = &row(&mut block.fields, component)[..block.cells.len()];
                    row(part, component)[CELL * block.offset..][..CELL * cells.len()]
                        .copy_from_slice(cells.as_flattened());
                }
            });
        });
    }

    /// Sums a spectrum into this rank's `values`, in row order.
    #[inline(never)]
    pub(crate) fn synthesise(
        &self,
        workspace: &mut Workspace<R>,
        spectrum: Spectrum<'_, R>,
        values: &mut [R],
    ) {
        let (values, count) = (Mutex::new(values), self.components);
        self.visit(workspace, spectrum, &|Batch { stretch, fields, .. }| {
            let mut values = values.lock().unwrap_or_else(PoisonError::into_inner);
            for (points, from) in stretch.runs().zip(fields.chunks(stretch.run * count)) {
                values[points.start * count..points.end * count].copy_from_slice(from);
            }
        });
    }

    /// The sum and the maximum of what `measure` puts in the tally of each batch of a field.
    #[inline(never)]
    pub(crate) fn tally(
        &self,
        workspace: &mut Workspace<R>,
        spectrum: Spectrum<'_, R>,
        measure: &(dyn Fn(Batch<'_, R>) + Sync),
    ) -> Tally {
        workspace.tallies.fill(Tally::default());
        self.visit(workspace, spectrum, measure);
        let (ranks, tallies) = (self.layout.ranks, workspace.tallies.iter());
        let [sum] = ranks.sum([tallies.clone().map(|tally| tally.sum).sum()]);
        Tally { sum, max: ranks.max(tallies.map(|tally| tally.max).fold(0.0, f64::max)) }
    }

    /// Shows a field to `work`, batch by batch.
    pub(crate) fn visit(
        &self,
        workspace: &mut Workspace<R>,
        spectrum: Spectrum<'_, R>,
        work: &(dyn Fn(Batch<'_, R>) + Sync),
    ) {
        self.threads.install(|| {
            let traffic = Traffic { incoming: 0, outgoing: 1 };
            self.mode_pass(workspace, traffic, &mut repeat(()), &|(), mut block| {
                for (component, slots) in spectrum.outer_iter().enumerate() {
                    let cells = cast_slice(slots.to_slice().expect("spectra are contiguous"));
                    row(&mut block.fields, component)[..block.cells.len()]
                        .copy_from_slice(&cells[block.cells.clone()]);
                }
            });
            self.layout.ranks.or_abort(|| self.point_pass(workspace, 1, &[], work));
        });
    }
}

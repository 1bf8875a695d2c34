//! Whole transforms of one field, built from the two passes.

use std::iter::repeat;
use std::sync::{Mutex, PoisonError};

use bytemuck::cast_slice;
use ndarray::Axis;

use super::mode::{Spectrum, SpectrumMut};
use super::passes::{Batch, Tally, Traffic};
use super::transform::Transform;
use super::workspace::{Workspace, row};
use crate::value::Real;
use crate::value::quad::CELL;

impl<R: Real> Transform<R> {
    /// Transforms this rank's slab of `values`.
    #[inline(never)]
    pub(crate) fn analyse(
        &self,
        workspace: &mut Workspace<R>,
        values: &[R],
        spectrum: SpectrumMut<'_, R>,
    ) {
        let (count, arranged) = (
            self.components,
            self.scattered_stretches().map(|_| self.arranged(values, self.components)),
        );
        let fill = &|Batch { stretch, spare, .. }: Batch<'_, R>| match &arranged {
            Some(arranged) => {
                spare[..stretch.len * count].copy_from_slice(&arranged[stretch.place(count)])
            }
            None => self.gather(stretch, (values, count), spare),
        };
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
        let (count, is_scattered) = (self.components, self.scattered_stretches().is_some());
        let mut arranged = vec![
            R::zero();
            if is_scattered {
                self.stretches().last().map_or(0, |last| last.place(count).end)
            } else {
                0
            }
        ];
        let target = Mutex::new(if is_scattered { &mut arranged[..] } else { &mut *values });
        self.visit(workspace, spectrum, &|Batch { stretch, fields, .. }| {
            let mut target = target.lock().unwrap_or_else(PoisonError::into_inner);
            match is_scattered {
                true => {
                    target[stretch.place(count)].copy_from_slice(&fields[..stretch.len * count])
                }
                false => self.scatter(stretch, fields, &mut target),
            }
        });
        if is_scattered {
            self.return_to_slab(arranged, values);
        }
    }

    /// The sum and the maximum of what `measure` puts in the tally of each batch of a field.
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

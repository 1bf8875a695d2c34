//! The size of f′ on a field, which sets the shift and the pace of the guard and the filter.

use super::Collocation;
use super::collocation::Spare;
use crate::fourier::{Spectrum, Workspace};
use crate::nonlinearity::{Piece, Term};
use crate::value::{Real, epsilon};

pub(crate) struct Slopes {
    /// The mean of f′ over points, and of its diagonal over components.
    pub(crate) mean: f64,
    /// The largest |f′ + μ|: for several components, the longest column.
    pub(crate) largest: f64,
}

impl<R: Real> Collocation<R> {
    /// `size` gives a typical |u|. It sets the step of differences if f′ is not given.
    pub(crate) fn slopes(
        &self,
        workspace: &mut Workspace<R>,
        u: Spectrum<'_, R>,
        time: f64,
        shift: f64,
        size: impl FnOnce() -> f64,
    ) -> Slopes {
        let components = self.transform.components;
        let step = (!self.kernel.provides(Term::Derivative))
            .then(size)
            .map(|size| R::of(8.0 * epsilon::<R>().sqrt() * if size > 0.0 { size } else { 1.0 }));
        let (trace, largest) = self.tally(workspace, u, time, |piece, u, spare, tally| {
            let [column, first, second] = spare;
            for along in 0..components {
                self.jacobian_column(piece, u, along, step, [column, first, second]);
                let (mut trace, mut longest) = (0.0, tally.max);
                for entries in column.chunks_exact(components) {
                    let diagonal = entries[along].widen();
                    let squares: f64 = entries.iter().map(|entry| entry.widen().powi(2)).sum();
                    let length = squares + shift * (2.0 * diagonal + shift);
                    trace += diagonal;
                    longest = if length > longest { length } else { longest };
                }
                (tally.sum, tally.max) = (tally.sum + trace, longest);
            }
        });
        Slopes { mean: trace / components as f64, largest: largest.sqrt() }
    }

    /// Writes ∂f/∂u_along to the first buffer.
    fn jacobian_column(
        &self,
        piece: Piece<'_>,
        u: &[R],
        along: usize,
        step: Option<R>,
        spare: Spare<'_, R>,
    ) {
        let [column, argument, below] = spare;
        let components = self.transform.components;
        let Some(step) = step else {
            argument.fill(R::zero());
            argument[along..].iter_mut().step_by(components).for_each(|entry| *entry = R::one());
            return self.kernel.evaluate(Term::Derivative, piece, [u, argument, argument], column);
        };
        for (step, force) in [(step, &mut *column), (-step, &mut *below)] {
            argument.copy_from_slice(u);
            argument[along..].iter_mut().step_by(components).for_each(|entry| *entry += step);
            self.kernel.evaluate(Term::Force, piece, [argument; 3], force);
        }
        for (above, &below) in column.iter_mut().zip(&*below) {
            let (change, round_off) = (*above - below, R::epsilon() * (above.abs() + below.abs()));
            *above = if change.abs() > round_off { change / (step + step) } else { R::zero() };
        }
    }
}

//! The size of f′ on a field, which sets the shift and the pace of the guard and the filter.

use fearless_simd::Level;

use super::Collocation;
use super::collocation::Spare;
use crate::fourier::{Spectrum, Tally, Workspace};
use crate::nonlinearity::{Piece, Term};
use crate::simd::dispatch;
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
        let step = (!self.provided.has(Term::Derivative))
            .then(size)
            .map(|size| R::of(8.0 * epsilon::<R>().sqrt() * if size > 0.0 { size } else { 1.0 }));
        let (trace, largest) = self.tally(workspace, u, time, |piece, u, spare, tally| {
            let [column, first, second] = spare;
            for along in 0..components {
                self.jacobian_column(piece, u, along, step, [column, first, second]);
                if components == 1 {
                    // The same, but compiled for this count.
                    dispatch!(Level::new(), _ => add_column(column, [0, 1], shift, tally));
                } else {
                    add_column(column, [along, components], shift, tally);
                }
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
            argument.fill(if components == 1 { R::one() } else { R::zero() });
            if components > 1 {
                argument.chunks_exact_mut(components).for_each(|point| point[along] = R::one());
            }
            return self.evaluate(Term::Derivative, piece, [u, argument, argument], column);
        };
        for (step, force) in [(step, &mut *column), (-step, &mut *below)] {
            argument.copy_from_slice(u);
            argument[along..].iter_mut().step_by(components).for_each(|entry| *entry += step);
            self.evaluate(Term::Force, piece, [argument; 3], force);
        }
        for (above, &below) in column.iter_mut().zip(&*below) {
            let (change, round_off) = (*above - below, R::epsilon() * (above.abs() + below.abs()));
            *above = if change.abs() > round_off { change / (step + step) } else { R::zero() };
        }
    }
}

/// Adds each point's diagonal entry to the sum, and its column's squared length to the maximum.
#[inline(always)]
fn add_column<R: Real>(
    column: &[R],
    [along, components]: [usize; 2],
    shift: f64,
    tally: &mut Tally,
) {
    // Separate tallies need not wait for each other.
    const LANES: usize = 8;
    let [mut sums, mut maxima] = [[0.0; LANES]; 2];
    let mut add = |points: &[R]| {
        let lanes = sums.iter_mut().zip(&mut maxima);
        for ((sum, max), entries) in lanes.zip(points.chunks_exact(components)) {
            let diagonal = entries[along].widen();
            let squares: f64 = entries.iter().map(|entry| entry.widen().powi(2)).sum();
            let length = squares + shift * (2.0 * diagonal + shift);
            (*sum, *max) = (*sum + diagonal, if length > *max { length } else { *max });
        }
    };
    let groups = column.chunks_exact(LANES * components);
    add(groups.remainder());
    groups.for_each(add);
    tally.sum += sums.iter().sum::<f64>();
    tally.max = maxima.into_iter().fold(tally.max, f64::max);
}

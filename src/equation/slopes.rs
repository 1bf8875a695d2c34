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
                dispatch!(Level::new(), _ => add_column(column, along, &mut first[..piece.len()], shift, tally));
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
        let own = along * piece.len()..(along + 1) * piece.len();
        let Some(step) = step else {
            argument.fill(R::zero());
            argument[own].fill(R::one());
            return self.evaluate(Term::Derivative, piece, [u, argument, argument], column);
        };
        for (step, force) in [(step, &mut *column), (-step, &mut *below)] {
            argument.copy_from_slice(u);
            argument[own.clone()].iter_mut().for_each(|entry| *entry += step);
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
    along: usize,
    squares: &mut [R],
    shift: f64,
    tally: &mut Tally,
) {
    let diagonal = &column[along * squares.len()..][..squares.len()];
    squares.fill(R::zero());
    for (_, row) in column.chunks(diagonal.len()).enumerate().filter(|(index, _)| *index != along) {
        squares.iter_mut().zip(row).for_each(|(square, &entry)| *square += entry * entry);
    }
    // Separate tallies need not wait for each other.
    const LANES: usize = 8;
    let [mut sums, mut maxima] = [[0.0; LANES]; 2];
    let mut add = |diagonal: &[R], squares: &[R]| {
        for ((sum, max), (entry, square)) in
            sums.iter_mut().zip(&mut maxima).zip(diagonal.iter().zip(squares))
        {
            let length = square.widen() + (entry.widen() + shift).powi(2);
            (*sum, *max) = (*sum + entry.widen(), if length > *max { length } else { *max });
        }
    };
    let (diagonal, squares) = (diagonal.as_chunks::<LANES>(), squares.as_chunks::<LANES>());
    add(diagonal.1, squares.1);
    diagonal.0.iter().zip(squares.0).for_each(|(diagonal, squares)| add(diagonal, squares));
    tally.sum += sums.iter().sum::<f64>();
    tally.max = maxima.into_iter().fold(tally.max, f64::max);
}

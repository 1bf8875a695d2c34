//! Looking at a run at regular times.

use ndarray::{Array, Array1, Axis, Dimension, RemoveAxis};

use super::Solver;
use crate::error::{Error, Result};
use crate::value::Value;

/// What [`Solver::sample`] can collect: a [`Value`], an array of values, or a pair or triple of those.
///
/// The trait is sealed.
pub trait Sample: sealed::Stack {
    /// The samples of all times, with time as the first axis.
    type Series;

    #[doc(hidden)]
    fn stacked(samples: Vec<Self>) -> Result<Self::Series>;
}

mod sealed {
    pub trait Stack: Sized {}
}

impl<V: Value> sealed::Stack for V {}

impl<V: Value> Sample for V {
    type Series = Array1<V>;

    fn stacked(samples: Vec<V>) -> Result<Array1<V>> {
        Ok(samples.into())
    }
}

impl<V: Value, E: Dimension> sealed::Stack for Array<V, E> {}

impl<V: Value, E: Dimension<Larger: RemoveAxis>> Sample for Array<V, E> {
    type Series = Array<V, E::Larger>;

    fn stacked(samples: Vec<Self>) -> Result<Self::Series> {
        let each = samples.first().map_or_else(E::default, Self::raw_dim);
        let (shape, mut values) =
            (each.clone().insert_axis(Axis(0)), Vec::with_capacity(samples.len() * each.size()));
        let mut shape: E::Larger = shape;
        shape[0] = samples.len();
        for sample in samples {
            if sample.raw_dim() != each {
                let (expected, found) = (each.slice().to_vec(), sample.shape().to_vec());
                return Err(Error::ShapeMismatch { name: "a later sample", expected, found });
            }
            values.extend(&sample);
        }
        Array::from_shape_vec(shape, values).map_err(Error::other)
    }
}

macro_rules! tuples {
    ($(($($part:ident $index:tt),*))*) => {$(
        impl<$($part: Sample),*> sealed::Stack for ($($part,)*) {}

        impl<$($part: Sample),*> Sample for ($($part,)*) {
            type Series = ($($part::Series,)*);

            fn stacked(samples: Vec<Self>) -> Result<Self::Series> {
                let parts: ($(Vec<$part>,)*) = samples.into_iter().collect();
                Ok(($($part::stacked(parts.$index)?,)*))
            }
        }
    )*};
}

tuples!((A 0, B 1) (A 0, B 1, C 2));

impl<V: Value, const D: usize> Solver<V, D> {
    /// The times from now to `end`, `every` apart. Both ends are among them, and none drifts.
    ///
    /// They are cheapest to reach if `every` is a multiple of τ.
    ///
    /// ```
    /// use indicatif::ProgressIterator;
    /// use roughwave::prelude::*;
    ///
    /// let grid = Grid::new([64], [20.0])?.centred();
    /// let (u0, v0) = (grid.sample(|[x]| 1.0 / x.cosh()), grid.sample(|_| 0.0));
    /// let mut solver = Solver::new(KleinGordon::new(grid, SineGordon), WarpedGauss, 0.1, &u0, &v0)?;
    /// for t in solver.times(0.5, 10.0)?.progress() {
    ///     solver.advance_to(t)?;
    ///     println!("{t} {}", solver.at([0.0])?.0);
    /// }
    /// # Ok::<(), roughwave::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::InvalidParameter`] if `every` is zero, or either is not finite. The sign of `every`
    /// does not matter. [`Error::WrongDirection`] if `end` lies behind.
    pub fn times(
        &self,
        every: f64,
        end: f64,
    ) -> Result<impl ExactSizeIterator<Item = f64> + Clone + use<V, D>> {
        self.run.times(every, end)
    }

    /// Goes to each of `times`, and collects what `observer` returns there. It gives the times too.
    ///
    /// ```
    /// use roughwave::prelude::*;
    ///
    /// let grid = Grid::new([64], [20.0])?.centred();
    /// let (u0, v0) = (grid.sample(|[x]| 1.0 / x.cosh()), grid.sample(|_| 0.0));
    /// let mut solver = Solver::new(KleinGordon::new(grid, SineGordon), WarpedGauss, 0.1, &u0, &v0)?;
    /// let (t, (u, energy)) = solver.sample(solver.times(0.5, 10.0)?, |s| Ok((s.u(), s.energy()?)))?;
    /// assert_eq!((t.len(), u.dim(), energy.len()), (21, (21, 64), 21));
    /// # Ok::<(), roughwave::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`advance_to`](Self::advance_to), and any that `observer` returns. [`Error::ShapeMismatch`]
    /// if its arrays change their shape.
    pub fn sample<S: Sample>(
        &mut self,
        times: impl IntoIterator<Item = f64>,
        mut observer: impl FnMut(&Self) -> Result<S>,
    ) -> Result<(Array1<f64>, S::Series)> {
        let (ranks, mut reached, mut samples) =
            (self.equation.grid().0.ranks, Vec::new(), Vec::new());
        for time in times {
            self.advance_to(time)?;
            samples.push(ranks.agree(ranks.or_abort(|| observer(self)))?);
            reached.push(time);
        }
        Ok((reached.into(), S::stacked(samples)?))
    }
}

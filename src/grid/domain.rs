//! A box and its points, with a number of axes that is known at run time.

use std::array::from_fn;
use std::ops::Range;

use ndarray::Array1;

use super::Boundary;
use crate::error::{Error, Result, require, require_finite};
use crate::fourier::{Basis, Layout, check_room};
use crate::ranks::Ranks;
use crate::simd::dispatch;
use crate::value::Real;

/// What the leanest solver and its data take. A grid that no solver could use is refused at once.
const LEAST_BYTES_PER_POINT: f64 = 32.0;

/// A [`Grid`](crate::Grid) whose number of axes is chosen at run time.
#[derive(Clone, Copy, PartialEq)]
pub struct Domain {
    /// Those beyond the `count` have one point, at 0.
    pub(crate) axes: [Axis; 3],
    pub(crate) count: usize,
    pub(crate) ranks: Ranks,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Axis {
    pub(crate) points: usize,
    pub(crate) length: f64,
    pub(crate) origin: f64,
    pub(crate) boundary: Boundary,
}

impl Axis {
    pub(crate) fn spacing(&self) -> f64 {
        self.length / self.points as f64
    }

    /// Between walls, the points are the centres of cells.
    pub(crate) fn position(&self, index: usize) -> f64 {
        let offset = if self.boundary.ends().is_some() { 0.5 } else { 0.0 };
        self.origin + offset * self.spacing() + index as f64 * self.spacing()
    }
}

#[allow(clippy::missing_errors_doc, reason = "they are those of `Grid`")]
impl Domain {
    /// As [`Grid::new`](crate::Grid::new).
    pub fn new(shape: &[usize], lengths: &[f64]) -> Result<Self> {
        Self::on_ranks(shape, lengths, Ranks::ALONE)
    }

    /// As [`Grid::distributed_on`](crate::Grid::distributed_on).
    #[cfg(feature = "mpi")]
    pub fn distributed(
        communicator: &impl mpi::traits::Communicator,
        shape: &[usize],
        lengths: &[f64],
    ) -> Result<Self> {
        if shape.len() == 1 {
            return Err(crate::error::unsupported("a 1D grid under MPI", "run it in one process"));
        }
        Self::on_ranks(shape, lengths, Ranks::of(communicator)?)
    }

    fn on_ranks(shape: &[usize], lengths: &[f64], ranks: Ranks) -> Result<Self> {
        require(
            "the number of axes",
            shape.len() as f64,
            (1..=3).contains(&shape.len()),
            "1, 2 or 3",
        )?;
        let axis = Axis { points: 1, length: 1.0, origin: 0.0, boundary: Boundary::Periodic };
        let domain = Self { axes: [axis; 3], count: shape.len(), ranks };
        let domain = domain.with_each(lengths, |axis, length| {
            axis.length = length;
            require("the length of an axis", length, length > 0.0, "positive and finite")
        })?;
        domain.with_shape(shape)
    }

    /// Sets one of the `values` on each axis.
    pub(super) fn with_each<T: Copy>(
        mut self,
        values: &[T],
        set: impl Fn(&mut Axis, T) -> Result<()>,
    ) -> Result<Self> {
        require(
            "the number of values for the axes",
            values.len() as f64,
            values.len() == self.count,
            "one for each axis",
        )?;
        self.axes
            .iter_mut()
            .zip(values)
            .try_for_each(|(axis, &value)| set(axis, value))
            .map(|()| self)
    }

    /// The same box, on the same ranks, with other points.
    pub(crate) fn with_shape(self, shape: &[usize]) -> Result<Self> {
        let domain = self.with_each(shape, |axis, points| {
            axis.points = points;
            require("the number of points on an axis", points as f64, points > 0, "at least 1")
        })?;
        let bytes = LEAST_BYTES_PER_POINT * shape.iter().map(|&n| n as f64).product::<f64>();
        if bytes >= isize::MAX as f64 {
            return Err(Error::TooLarge { bytes });
        }
        self.ranks.agree(check_room(bytes / self.ranks.count as f64)).map(|()| domain)
    }

    /// As [`Grid::with_origin`](crate::Grid::with_origin).
    pub fn with_origin(self, origin: &[f64]) -> Result<Self> {
        self.with_each(origin, |axis, x| require_finite("the origin", x).map(|()| axis.origin = x))
    }

    pub(super) fn centred(mut self) -> Self {
        self.axes[..self.count].iter_mut().for_each(|axis| axis.origin = -axis.length / 2.0);
        self
    }

    pub(crate) fn axes(&self) -> &[Axis] {
        &self.axes[..self.count]
    }

    pub(crate) fn each<T>(&self, property: impl Fn(&Axis) -> T) -> Vec<T> {
        self.axes().iter().map(property).collect()
    }

    /// The number of points along each axis of the whole grid.
    pub fn shape(&self) -> Vec<usize> {
        self.each(|axis| axis.points)
    }

    /// As [`Grid::slab`](crate::Grid::slab).
    pub fn slab(&self) -> Range<usize> {
        self.ranks.own_share(self.axes[0].points)
    }

    /// This rank's points along an `axis`. One that the grid lacks has none.
    pub fn coordinates(&self, axis: usize) -> Array1<f64> {
        let Some(along) = self.axes().get(axis) else { return Array1::zeros(0) };
        let indices = if axis == 0 { self.slab() } else { 0..along.points };
        indices.map(|index| along.position(index)).collect()
    }

    /// That of this rank's `point`-th point in row order.
    pub(crate) fn position(&self, point: usize) -> [f64; 3] {
        let index = self.index_of(self.first_own_point() + point);
        from_fn(|axis| self.axes[axis].position(index[axis]))
    }

    pub(crate) fn positions(&self) -> impl Iterator<Item = [f64; 3]> {
        (0..self.own_points()).map(|point| self.position(point))
    }

    /// The whole grid, on this rank alone.
    pub(crate) fn alone(&self) -> Self {
        Self { ranks: Ranks::ALONE, ..*self }
    }

    pub(crate) fn volume(&self) -> f64 {
        self.axes.iter().map(|axis| axis.length).product()
    }

    /// The order of its spectra, if f is evaluated on the points of `sampled`.
    pub(crate) fn layout_for(&self, sampled: &Self) -> Layout {
        let walls = self.spread(self.axes.map(|axis| axis.boundary.walls()));
        Layout::new(self.spread_shape(), walls, self.ranks, sampled.spread_shape())
    }

    pub(crate) fn layout(&self) -> Layout {
        self.layout_for(self)
    }

    pub(crate) fn spread_shape(&self) -> [usize; 3] {
        self.spread(self.axes.map(|axis| axis.points))
    }

    /// Which of the layout's three axes stands for `axis`. The last one and the third change places.
    pub(crate) fn layout_axis(&self, axis: usize) -> usize {
        if axis + 1 == self.count {
            2
        } else if axis == 2 {
            self.count - 1
        } else {
            axis
        }
    }

    /// From the order of the grid's axes to that of the layout's, or back.
    pub(crate) fn spread<T: Copy>(&self, values: [T; 3]) -> [T; 3] {
        from_fn(|axis| values[self.layout_axis(axis)])
    }

    /// Gives k, in the order of the grid's axes, for the waves of a mode.
    pub(crate) fn wavenumbers(&self) -> impl Fn([i64; 3]) -> [f64; 3] + Copy + use<> {
        let (places, bases) = (self.spread([0, 1, 2]), self.bases());
        let units: [f64; 3] = from_fn(|axis| bases[axis].wavenumber(self.axes[axis].length));
        move |waves| from_fn(|axis| waves[places[axis]] as f64 * units[axis])
    }

    /// In the order of the grid's axes.
    pub(crate) fn bases(&self) -> [Basis; 3] {
        self.spread(self.layout().bases)
    }

    fn points_in_plane(&self) -> usize {
        self.axes[1].points * self.axes[2].points
    }

    pub(crate) fn own_points(&self) -> usize {
        self.slab().len() * self.points_in_plane()
    }

    pub(crate) fn own_shape(&self) -> Vec<usize> {
        [&[self.slab().len()], &self.shape()[1..]].concat()
    }

    pub(crate) fn first_own_point(&self) -> usize {
        self.slab().start * self.points_in_plane()
    }

    /// The index of the whole grid's `point`-th point in row order.
    pub(crate) fn index_of(&self, point: usize) -> [usize; 3] {
        let len = self.axes[2].points;
        [point / self.points_in_plane(), point % self.points_in_plane() / len, point % len]
    }

    /// Refuses an array that does not have the shape of this rank's slab.
    pub(crate) fn check_shape(&self, name: &'static str, found: &[usize]) -> Result<()> {
        let (expected, found) = (self.own_shape(), found.to_vec());
        self.ranks.agree((expected == found).then_some(()).ok_or(Error::ShapeMismatch {
            name,
            expected,
            found,
        }))
    }

    /// Refuses a slab of so many `components` that has the wrong length, or cannot be transformed.
    pub(crate) fn check_values<R: Real>(
        &self,
        name: &'static str,
        values: &[R],
        components: usize,
    ) -> Result<()> {
        let fits = values.len() == self.own_points() * components;
        let (expected, found) = (vec![self.own_points() * components], vec![values.len()]);
        self.ranks.agree(fits.then_some(()).ok_or(Error::ShapeMismatch {
            name,
            expected,
            found,
        }))?;
        let limit = self.layout().largest_value::<R>();
        let is_sound = |value: &R| value.abs() <= limit;
        let all_sound = dispatch!(fearless_simd::Level::new(), _ => values.iter().filter(|value| is_sound(value)).count())
            == values.len();
        let first = if all_sound { None } else { values.iter().position(|value| !is_sound(value)) };
        match self.ranks.least(first.map(|at| self.first_own_point() + at / components)) {
            Some(point) => {
                Err(Error::NonFiniteData { name, index: self.index_of(point)[..self.count].into() })
            }
            None => Ok(()),
        }
    }
}

impl std::fmt::Debug for Domain {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_list().entries(self.axes()).finish()
    }
}

/// |k|². The first axis is added last, so that lines along it with equal other terms are equal.
#[inline]
pub(crate) fn squared_norm<const D: usize>(wavenumber: [f64; D]) -> f64 {
    wavenumber.iter().rev().map(|k| k * k).sum()
}

//! The box and its points.

mod boundary;
mod calculus;
mod interpolation;
mod resample;
mod shells;
mod spectra;

use std::array::from_fn;
use std::f64::consts::TAU;
use std::ops::Range;

use ndarray::{Array, Array1, ArrayD, Dim, Dimension};

pub use boundary::Boundary;

pub(crate) use boundary::add_real;
pub(crate) use spectra::Spectra;

use crate::error::{Error, Result, require, require_finite};
use crate::fourier::{Basis, Layout, check_room};
use crate::ranks::Ranks;

/// What the leanest solver and its data take. A grid that no solver could use is refused at once.
const LEAST_BYTES_PER_POINT: f64 = 32.0;

/// Equally spaced points in a box with `D` = 1, 2 or 3 axes.
///
/// A new grid is periodic, and begins at 0. Point j of an axis with n points and length ℓ is x = jℓ/n.
/// The wavenumbers are k = 2πj/ℓ with |j| ≤ n/2. For even n the mode j = n/2, Nyquist, is a cosine.
/// [`with_boundaries`](Self::with_boundaries) adds walls, and [`centred`](Self::centred) moves the box.
///
/// Fields are `ndarray` arrays of the grid's shape. Any layout is accepted, and so is `IxDyn`.
/// Code that is generic in `D` repeats the bound `Dim<[usize; D]>: Dimension` where arrays come back.
///
/// ```
/// use std::f64::consts::{PI, TAU};
///
/// let grid = roughwave::Grid::new([16, 8], [TAU, 1.0])?;
/// let u = grid.sample(|[x, _]| (3.0 * x).cos());
/// assert!((grid.norm(&u, 1.0)? - (10.0 * PI).sqrt()).abs() < 1e-12);
/// # Ok::<(), roughwave::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid<const D: usize> {
    shape: [usize; D],
    lengths: [f64; D],
    origin: [f64; D],
    boundaries: [Boundary; D],
    ranks: Ranks,
}

impl<const D: usize> Grid<D> {
    /// A grid with the given number of points, and length, along each axis.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`] for an empty axis, a length that is not positive, or `D` outside
    /// 1 to 3. [`Error::TooLarge`] if a solver on this grid could not be allocated.
    pub fn new(shape: [usize; D], lengths: [f64; D]) -> Result<Self> {
        Self::on_ranks(shape, lengths, Ranks::ALONE)
    }

    /// A grid that all ranks of `MPI_COMM_WORLD` share, in slabs along axis 0.
    ///
    /// Every array that goes in or comes out is then this rank's [`slab`](Self::slab), and every
    /// call that takes or gives one is collective. See the [guide](crate::guides::mpi).
    ///
    /// # Errors
    /// As [`new`](Self::new), and [`Error::Unsupported`] for one axis, or if MPI was started below
    /// `Threading::Serialized`.
    #[cfg(feature = "mpi")]
    pub fn distributed(
        universe: &mpi::environment::Universe,
        shape: [usize; D],
        lengths: [f64; D],
    ) -> Result<Self> {
        Self::distributed_on(&universe.world(), shape, lengths)
    }

    /// As [`distributed`](Self::distributed), on the ranks of `communicator`. All of them must call it.
    ///
    /// The grid talks on a copy, so its messages never meet yours.
    ///
    /// # Errors
    /// As [`distributed`](Self::distributed).
    #[cfg(feature = "mpi")]
    pub fn distributed_on(
        communicator: &impl mpi::traits::Communicator,
        shape: [usize; D],
        lengths: [f64; D],
    ) -> Result<Self> {
        if D == 1 {
            let remedy = "use `Grid::new` on one rank";
            return Err(Error::Unsupported { what: "a 1D grid under MPI", remedy });
        }
        Self::on_ranks(shape, lengths, Ranks::of(communicator)?)
    }

    fn on_ranks(shape: [usize; D], lengths: [f64; D], ranks: Ranks) -> Result<Self> {
        require("the number of axes", D as f64, (1..=3).contains(&D), "1, 2 or 3")?;
        for (points, length) in shape.into_iter().zip(lengths) {
            require("the number of points on an axis", points as f64, points > 0, "at least 1")?;
            require("the length of an axis", length, length > 0.0, "positive and finite")?;
        }
        let bytes = LEAST_BYTES_PER_POINT * shape.iter().map(|&n| n as f64).product::<f64>();
        if bytes >= isize::MAX as f64 {
            return Err(Error::TooLarge { bytes });
        }
        ranks.agree(check_room(bytes / ranks.count as f64))?;
        Ok(Self { shape, lengths, origin: [0.0; D], boundaries: [Boundary::Periodic; D], ranks })
    }

    /// The same box, with its first corner at `origin`.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`] if a coordinate is not finite.
    pub fn with_origin(self, origin: [f64; D]) -> Result<Self> {
        origin.into_iter().try_for_each(|x| require_finite("the origin", x))?;
        Ok(Self { origin, ..self })
    }

    /// The same box, from −ℓ/2 to ℓ/2 along each axis.
    #[must_use]
    pub fn centred(self) -> Self {
        Self { origin: self.lengths.map(|length| -length / 2.0), ..self }
    }

    /// The first corner of the box.
    pub fn origin(&self) -> [f64; D] {
        self.origin
    }

    /// The points along each axis. Under MPI those of axis 0 are this rank's [`slab`](Self::slab).
    pub fn coordinates(&self) -> [Array1<f64>; D] {
        let (first, spacing) = (self.first_position(), self.spacing());
        from_fn(|axis| {
            let indices = if axis == 0 { self.slab() } else { 0..self.shape[axis] };
            indices.map(|index| first[axis] + index as f64 * spacing[axis]).collect()
        })
    }

    /// The number of points along each axis of the whole grid.
    pub fn shape(&self) -> [usize; D] {
        self.shape
    }

    /// The length of each axis.
    pub fn lengths(&self) -> [f64; D] {
        self.lengths
    }

    /// The distance between neighbouring points along each axis.
    pub fn spacing(&self) -> [f64; D] {
        from_fn(|axis| self.lengths[axis] / self.shape[axis] as f64)
    }

    /// The indices along axis 0 that this process holds: all of them, except under MPI.
    pub fn slab(&self) -> Range<usize> {
        self.ranks.own_share(self.shape[0])
    }

    /// The values of `function` at the points.
    pub fn sample<T>(&self, function: impl FnMut([f64; D]) -> T) -> Array<T, Dim<[usize; D]>>
    where
        Dim<[usize; D]>: Dimension,
    {
        self.array_from(self.ranks.or_abort(|| self.positions().map(function).collect()))
    }

    /// This rank's points, in row order.
    pub(crate) fn positions(&self) -> impl Iterator<Item = [f64; D]> {
        let (first, spacing, start) =
            (self.first_position(), self.spacing(), self.first_own_point());
        (start..start + self.own_points()).map(move |point| {
            let index = self.index_of(point);
            from_fn(|axis| first[axis] + index[axis] as f64 * spacing[axis])
        })
    }

    /// The position of the whole grid's first point.
    pub(crate) fn first_position(&self) -> [f64; D] {
        let offset =
            |axis: usize| if self.boundaries[axis].basis() == Basis::Periodic { 0.0 } else { 0.5 };
        from_fn(|axis| self.origin[axis] + offset(axis) * self.spacing()[axis])
    }

    /// The same box, on the same ranks, with other points.
    pub(crate) fn with_shape(&self, shape: [usize; D]) -> Result<Self> {
        Self::on_ranks(shape, self.lengths, self.ranks).map(|_| Self { shape, ..*self })
    }

    /// The whole grid, on this rank alone.
    pub(crate) fn alone(&self) -> Self {
        Self { ranks: Ranks::ALONE, ..*self }
    }

    pub(crate) fn ranks(&self) -> Ranks {
        self.ranks
    }

    pub(crate) fn volume(&self) -> f64 {
        self.lengths.iter().product()
    }

    pub(crate) fn layout(&self) -> Layout {
        let bases = Self::spread(self.boundaries.map(Boundary::basis), Basis::Periodic);
        Layout::new(Self::spread(self.shape, 1), bases, self.ranks)
    }

    /// Which of the layout's three axes stands for `axis`.
    pub(crate) fn layout_axis(axis: usize) -> usize {
        if axis + 1 == D { 2 } else { axis }
    }

    /// Places one value for each axis on the layout's axes.
    pub(crate) fn spread<T: Copy>(values: [T; D], filler: T) -> [T; 3] {
        let mut spread = [filler; 3];
        (0..D).for_each(|axis| spread[Self::layout_axis(axis)] = values[axis]);
        spread
    }

    #[inline]
    pub(crate) fn wavenumber(&self, waves: [i64; 3]) -> [f64; D] {
        let period = |axis: usize| match self.boundaries[axis].basis() {
            Basis::Periodic => self.lengths[axis],
            _ => 2.0 * self.lengths[axis],
        };
        from_fn(|axis| waves[Self::layout_axis(axis)] as f64 * (TAU / period(axis)))
    }

    pub(crate) fn own_points(&self) -> usize {
        self.own_shape().iter().product()
    }

    pub(crate) fn own_shape(&self) -> [usize; D] {
        from_fn(|axis| if axis == 0 { self.slab().len() } else { self.shape[axis] })
    }

    pub(crate) fn first_own_point(&self) -> usize {
        self.slab().start * self.shape[1..].iter().product::<usize>()
    }

    /// The index of the whole grid's `point`-th point in row order.
    pub(crate) fn index_of(&self, mut point: usize) -> [usize; D] {
        let mut index = [0; D];
        for axis in (0..D).rev() {
            (index[axis], point) = (point % self.shape[axis], point / self.shape[axis]);
        }
        index
    }

    pub(crate) fn array_from<T>(&self, values: Vec<T>) -> Array<T, Dim<[usize; D]>>
    where
        Dim<[usize; D]>: Dimension,
    {
        let array = ArrayD::from_shape_vec(&self.own_shape()[..], values);
        array.and_then(ArrayD::into_dimensionality).expect("one value for each point")
    }
}

/// |k|². The first axis is added last, so that lines along it with equal other terms are equal.
#[inline]
pub(crate) fn squared_norm<const D: usize>(wavenumber: [f64; D]) -> f64 {
    wavenumber.iter().rev().map(|k| k * k).sum()
}

//! The periodic box and its points.

mod calculus;
mod resample;
mod spectra;

use std::array::from_fn;
use std::f64::consts::TAU;
use std::ops::Range;

use ndarray::{Array, ArrayD, Dim, Dimension};

pub(crate) use spectra::Spectra;

use crate::error::{Error, Result, require};
use crate::fourier::{Layout, check_room};
use crate::ranks::Ranks;

/// What the leanest solver and its data take. A grid that no solver could use is refused at once.
const LEAST_BYTES_PER_POINT: f64 = 32.0;

/// Equally spaced points on a periodic box with `D` = 1, 2 or 3 axes.
///
/// Point j of an axis with n points and length ℓ is x = jℓ/n, so the box begins at 0. The
/// wavenumbers are k = 2πj/ℓ with |j| ≤ n/2. For even n the mode j = n/2, Nyquist, is a cosine.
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
        if D == 1 {
            let remedy = "use `Grid::new` on one rank";
            return Err(Error::Unsupported { what: "a 1D grid under MPI", remedy });
        }
        Self::on_ranks(shape, lengths, Ranks::world(universe)?)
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
        Ok(Self { shape, lengths, ranks })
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
    pub fn sample<T>(&self, mut function: impl FnMut([f64; D]) -> T) -> Array<T, Dim<[usize; D]>>
    where
        Dim<[usize; D]>: Dimension,
    {
        let (spacing, first) = (self.spacing(), self.first_own_point());
        let values = (0..self.own_shape().iter().product()).map(|point| {
            let index = self.index_of(first + point);
            function(from_fn(|axis| index[axis] as f64 * spacing[axis]))
        });
        self.array_from(self.ranks.or_abort(|| values.collect()))
    }

    /// The same box, on the same ranks, with other points.
    pub(crate) fn with_shape(&self, shape: [usize; D]) -> Result<Self> {
        Self::on_ranks(shape, self.lengths, self.ranks)
    }

    pub(crate) fn ranks(&self) -> Ranks {
        self.ranks
    }

    pub(crate) fn volume(&self) -> f64 {
        self.lengths.iter().product()
    }

    pub(crate) fn layout(&self) -> Layout {
        Layout::new(Self::spread(self.shape, 1), self.ranks)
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
        from_fn(|axis| waves[Self::layout_axis(axis)] as f64 * (TAU / self.lengths[axis]))
    }

    fn own_shape(&self) -> [usize; D] {
        from_fn(|axis| if axis == 0 { self.slab().len() } else { self.shape[axis] })
    }

    pub(crate) fn first_own_point(&self) -> usize {
        self.slab().start * self.shape[1..].iter().product::<usize>()
    }

    /// The index of the whole grid's `point`-th point in row order.
    fn index_of(&self, mut point: usize) -> [usize; D] {
        let mut index = [0; D];
        for axis in (0..D).rev() {
            (index[axis], point) = (point % self.shape[axis], point / self.shape[axis]);
        }
        index
    }

    fn array_from<T>(&self, values: Vec<T>) -> Array<T, Dim<[usize; D]>>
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

//! The box and its points.

mod background;
mod boundary;
mod calculus;
mod domain;
mod interpolation;
mod layer;
mod resample;
mod shells;
mod spectra;

use std::array::from_fn;
use std::borrow::Cow;
use std::ops::Range;

use ndarray::{Array, Array1, ArrayD, ArrayRef, Dim, Dimension};

pub use boundary::{Boundary, End, Side};
pub use domain::Domain;

pub(crate) use background::{Background, Ramp};
pub(crate) use domain::squared_norm;
pub(crate) use spectra::Spectra;

use crate::error::Result;
use crate::value::{Value, flattened, recast};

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
pub struct Grid<const D: usize>(pub(crate) Domain);

impl<const D: usize> Grid<D> {
    /// A grid with the given number of points, and length, along each axis.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`](crate::Error::InvalidParameter) for an empty axis, a length that is not positive, or `D` outside
    /// 1 to 3. [`Error::TooLarge`](crate::Error::TooLarge) if a solver on this grid could not be allocated.
    pub fn new(shape: [usize; D], lengths: [f64; D]) -> Result<Self> {
        Domain::new(&shape, &lengths).map(Self)
    }

    /// A grid that all ranks of `MPI_COMM_WORLD` share, in slabs along axis 0.
    ///
    /// Every array that goes in or comes out is then this rank's [`slab`](Self::slab), and every
    /// call that takes or gives one is collective. See the [guide](crate::guides::mpi).
    ///
    /// # Errors
    /// As [`new`](Self::new), and [`Error::Unsupported`](crate::Error::Unsupported) for one axis, or if MPI was started below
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
        Domain::distributed(communicator, &shape, &lengths).map(Self)
    }

    /// The same box, with its first corner at `origin`.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`](crate::Error::InvalidParameter) if a coordinate is not finite.
    pub fn with_origin(self, origin: [f64; D]) -> Result<Self> {
        self.0.with_origin(&origin).map(Self)
    }

    /// The same box, from −ℓ/2 to ℓ/2 along each axis.
    #[must_use]
    pub fn centred(self) -> Self {
        Self(self.0.centred())
    }

    /// The first corner of the box.
    pub fn origin(&self) -> [f64; D] {
        from_fn(|axis| self.0.axes[axis].origin)
    }

    /// The points along each axis. Under MPI those of axis 0 are this rank's [`slab`](Self::slab).
    pub fn coordinates(&self) -> [Array1<f64>; D] {
        from_fn(|axis| self.0.coordinates(axis))
    }

    /// The number of points along each axis of the whole grid.
    pub fn shape(&self) -> [usize; D] {
        from_fn(|axis| self.0.axes[axis].points)
    }

    /// The length of each axis.
    pub fn lengths(&self) -> [f64; D] {
        from_fn(|axis| self.0.axes[axis].length)
    }

    /// The distance between neighbouring points along each axis.
    pub fn spacing(&self) -> [f64; D] {
        from_fn(|axis| self.0.axes[axis].spacing())
    }

    /// The indices along axis 0 that this process holds: all of them, except under MPI.
    pub fn slab(&self) -> Range<usize> {
        self.0.slab()
    }

    /// The values of `function` at the points.
    pub fn sample<T>(&self, function: impl FnMut([f64; D]) -> T) -> Array<T, Dim<[usize; D]>>
    where
        Dim<[usize; D]>: Dimension,
    {
        let values = self.0.positions().map(Self::own_axes).map(function);
        self.array_from(self.0.ranks.or_abort(|| values.collect()))
    }

    /// The same grid, with a number of axes that is known only at run time.
    pub fn domain(&self) -> &Domain {
        &self.0
    }

    /// A position or a wavenumber without the axes that the grid lacks.
    pub(crate) fn own_axes(vector: [f64; 3]) -> [f64; D] {
        from_fn(|axis| vector[axis])
    }

    /// The real numbers of a `field` of the right shape, in row order.
    pub(crate) fn slab_of<'a, V: Value>(
        &self,
        name: &'static str,
        field: &'a ArrayRef<V, impl Dimension>,
    ) -> Result<Cow<'a, [V::Real]>> {
        self.0.check_shape(name, field.shape()).map(|()| flattened(field))
    }

    /// The inverse of [`Self::slab_of`].
    pub(crate) fn field_from<V: Value>(&self, values: Vec<V::Real>) -> Array<V, Dim<[usize; D]>>
    where
        Dim<[usize; D]>: Dimension,
    {
        self.array_from(recast(values))
    }

    fn array_from<T>(&self, values: Vec<T>) -> Array<T, Dim<[usize; D]>>
    where
        Dim<[usize; D]>: Dimension,
    {
        let array = ArrayD::from_shape_vec(self.0.own_shape(), values);
        array.and_then(ArrayD::into_dimensionality).expect("one value for each point")
    }
}

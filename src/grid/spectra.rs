//! The door between users' arrays and spectra. All arrays are checked here.

use ndarray::{Array, Array2, Array3, ArrayRef, ArrayView3, Axis, Dim, Dimension};
use num_traits::Float;

use super::{Grid, squared_norm};
use crate::error::{Error, Result};
use crate::fourier::{Capacity, Layout, Sampling, Spectrum, SpectrumMut, Threads, Transform};
use crate::value::quad::CELL;
use crate::value::{Value, components, is_finite};

/// Transforms fields of `V` on a grid's own points.
#[derive(Clone)]
pub(crate) struct Spectra<V: Value, const D: usize> {
    grid: Grid<D>,
    pub(crate) transform: Transform<V::Real>,
}

impl<V: Value, const D: usize> Spectra<V, D> {
    pub(crate) fn new(grid: &Grid<D>, layout: Layout) -> Self {
        Self::on_threads(grid, layout, Threads::ONE)
    }

    pub(crate) fn on_threads(grid: &Grid<D>, layout: Layout, threads: Threads) -> Self {
        let transform = Transform::new(layout, Sampling::plain(&layout), V::COMPONENTS, threads);
        Self { grid: *grid, transform }
    }

    pub(crate) fn layout(&self) -> &Layout {
        &self.transform.layout
    }

    /// The Sobolev norm of index `s`.
    pub(crate) fn norm(&self, spectrum: Spectrum<'_, V::Real>, s: f64) -> f64 {
        let mut sum = 0.0;
        self.layout().for_each_mode(|mode| {
            let base = 1.0 + squared_norm(self.grid.wavenumber(mode.waves));
            let weight = if s == 1.0 {
                base
            } else if s == 0.0 {
                1.0
            } else {
                base.powf(s)
            };
            sum += mode.power(spectrum) * weight;
        });
        (self.grid.volume() * self.grid.ranks.sum([sum])[0]).sqrt()
    }

    pub(crate) fn zeros(&self) -> Result<Array2<V::Real>> {
        let shape = [V::COMPONENTS, CELL * self.transform.cells()];
        let zeros = self.zeroed(shape[0] * shape[1])?;
        Ok(Array2::from_shape_vec(shape, zeros).expect("allocated for this shape"))
    }

    fn zeroed<T: bytemuck::Zeroable>(&self, len: usize) -> Result<Vec<T>> {
        let too_large = |()| Error::TooLarge { bytes: len as f64 * size_of::<T>() as f64 };
        self.grid.ranks.agree(bytemuck::try_zeroed_vec(len).map_err(too_large))
    }

    pub(crate) fn analyse(
        &self,
        name: &'static str,
        field: &ArrayRef<V, impl Dimension>,
    ) -> Result<Array2<V::Real>> {
        let mut spectrum = self.zeros()?;
        self.analyse_into(self.grid.checked(name, field)?, spectrum.view_mut())?;
        Ok(spectrum)
    }

    pub(crate) fn analyse_into(
        &self,
        field: ArrayView3<'_, V>,
        spectrum: SpectrumMut<'_, V::Real>,
    ) -> Result<()> {
        let mut workspace = self.transform.workspace(Capacity::ONE_FIELD)?;
        self.transform.analyse(&mut workspace, field, spectrum);
        Ok(())
    }

    /// The field on the layout's three axes.
    pub(crate) fn points(&self, spectrum: Spectrum<'_, V::Real>) -> Result<Array3<V>> {
        let [planes, rows, len] = Grid::spread(self.grid.own_shape(), 1);
        let mut values: Vec<V> = self.zeroed(planes * rows * len)?;
        let mut workspace = self.transform.workspace(Capacity::ONE_FIELD)?;
        self.transform.synthesise(&mut workspace, spectrum, bytemuck::cast_slice_mut(&mut values));
        if !self.grid.ranks.all(values.iter().all(is_finite)) {
            return Err(Error::NonFiniteResult { name: "the field" });
        }
        Ok(Array3::from_shape_vec([planes, rows, len], values).expect("allocated for this shape"))
    }

    pub(crate) fn synthesise(
        &self,
        spectrum: Spectrum<'_, V::Real>,
    ) -> Result<Array<V, Dim<[usize; D]>>>
    where
        Dim<[usize; D]>: Dimension,
    {
        Ok(self.grid.array_from(self.points(spectrum)?.into_raw_vec_and_offset().0))
    }
}

impl<V: Value, const D: usize> std::fmt::Debug for Spectra<V, D> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Spectra").finish_non_exhaustive()
    }
}

impl<const D: usize> Grid<D> {
    pub(crate) fn spectra<V: Value>(&self) -> Spectra<V, D> {
        Spectra::new(self, self.layout())
    }

    /// `field` on the layout's three axes, if it has the right shape and can be transformed.
    pub(crate) fn checked<'a, V: Value>(
        &self,
        name: &'static str,
        field: &'a ArrayRef<V, impl Dimension>,
    ) -> Result<ArrayView3<'a, V>> {
        let (expected, found) = (self.own_shape().to_vec(), field.shape().to_vec());
        let fits = expected == found;
        self.ranks.agree(fits.then_some(()).ok_or(Error::ShapeMismatch {
            name,
            expected,
            found,
        }))?;

        let mut view = field.view().into_dyn();
        for _ in D..3 {
            view.insert_axis_inplace(Axis(D - 1));
        }
        let view: ArrayView3<'a, V> = view.into_dimensionality().expect("it has three axes");
        let limit = self.layout().largest_value::<V::Real>();
        let is_sound = |value: &V| components(value).iter().all(|x| Float::abs(*x) <= limit);
        let all_sound = view.fold(true, |sound, value| sound & is_sound(value));
        let first = if all_sound { None } else { view.iter().position(|value| !is_sound(value)) };
        match self.ranks.least(first.map(|point| self.first_own_point() + point)) {
            Some(point) => Err(Error::NonFiniteData { name, index: self.index_of(point).to_vec() }),
            None => Ok(view),
        }
    }
}

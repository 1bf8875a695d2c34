//! The door between users' arrays and spectra. All arrays are checked here.

use ndarray::{Array, Array2, Array3, ArrayRef, ArrayView3, Axis, Dim, Dimension};
use num_complex::Complex;
use num_traits::Float;

use super::Grid;
use crate::error::{Error, Result};
use crate::fourier::{Capacity, Sampling, Spectrum, SpectrumMut, Threads, Transform};
use crate::value::{Real, Value, components, is_finite};

/// Transforms fields of `V` on a grid's own points.
#[derive(Clone)]
pub(crate) struct Spectra<V: Value, const D: usize> {
    grid: Grid<D>,
    pub(crate) transform: Transform<V::Real>,
}

impl<V: Value, const D: usize> Spectra<V, D> {
    pub(crate) fn new(grid: &Grid<D>, threads: Threads) -> Self {
        let layout = grid.layout();
        let transform = Transform::new(layout, Sampling::plain(&layout), V::COMPONENTS, threads);
        Self { grid: *grid, transform }
    }

    pub(crate) fn zeros(&self) -> Result<Array2<Complex<V::Real>>> {
        let shape = [V::COMPONENTS, self.transform.layout.own_modes()];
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
    ) -> Result<Array2<Complex<V::Real>>> {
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
        let ([_, rows, len], planes) =
            (self.transform.layout.shape, self.transform.own_planes().len());
        let mut values = self.zeroed(planes * rows * len)?;
        let mut workspace = self.transform.workspace(Capacity::ONE_FIELD)?;
        self.transform.synthesise(&mut workspace, spectrum, &mut values);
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

impl<const D: usize> Grid<D> {
    pub(crate) fn spectra<V: Value>(&self) -> Spectra<V, D> {
        Spectra::new(self, Threads::ONE)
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

    /// volume · Σ weight(k)·|û(k)|².
    pub(crate) fn weighted_power<R: Real>(
        &self,
        spectrum: Spectrum<'_, R>,
        weight: impl Fn([f64; D]) -> f64,
    ) -> f64 {
        let mut sum = 0.0;
        self.layout().for_each_mode(|mode| {
            sum += mode.power(spectrum) * weight(self.wavenumber(mode.waves));
        });
        self.volume() * self.ranks.sum([sum])[0]
    }
}

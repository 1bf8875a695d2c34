//! The door between users' arrays and spectra. All arrays are checked here.

use std::sync::{Arc, OnceLock};

use ndarray::{Array, Array2, ArrayRef, ArrayView3, Axis, Dim, Dimension};
use num_traits::Float;

use super::interpolation::Term;
use super::{Grid, squared_norm};
use crate::error::{Error, Result};
use crate::fourier::{Capacity, Layout, Sampling, Spectrum, SpectrumMut, Threads, Transform};
use crate::value::quad::CELL;
use crate::value::{Value, components, is_finite};

/// Transforms fields of `V` on a grid's own points. A spectrum leaves out the grid's ramp.
#[derive(Clone)]
pub(crate) struct Spectra<V: Value, const D: usize> {
    pub(super) grid: Grid<D>,
    pub(crate) transform: Transform<V::Real>,
    pub(super) terms: Arc<OnceLock<Vec<Term>>>,
}

impl<V: Value, const D: usize> Spectra<V, D> {
    pub(crate) fn new(grid: &Grid<D>, layout: Layout, threads: Threads) -> Result<Self> {
        let transform = Transform::new(layout, Sampling::plain(&layout), V::COMPONENTS, threads)?;
        Ok(Self { grid: *grid, transform, terms: Arc::default() })
    }

    /// The same for fields such as v, from which no ramp is taken.
    pub(crate) fn homogeneous(&self) -> Self {
        Self { grid: self.grid.homogeneous(), ..self.clone() }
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

    pub(crate) fn zeroed<T: bytemuck::Zeroable>(&self, len: usize) -> Result<Vec<T>> {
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
        if !self.grid.has_ramp() {
            self.transform.analyse(&mut workspace, field, spectrum);
            return Ok(());
        }
        let mut level = field.as_standard_layout().into_owned();
        self.grid.add_ramp(-1.0, level.as_slice_mut().expect("it is in row order"));
        self.transform.analyse(&mut workspace, level.view(), spectrum);
        Ok(())
    }

    /// The spectra of u and v, which have these `names`.
    pub(crate) fn analyse_pair(
        &self,
        names: [&'static str; 2],
        u: &ArrayRef<V, impl Dimension>,
        v: &ArrayRef<V, impl Dimension>,
    ) -> Result<[Array2<V::Real>; 2]> {
        Ok([self.analyse(names[0], u)?, self.homogeneous().analyse(names[1], v)?])
    }

    /// This rank's values, in row order.
    pub(crate) fn points(&self, spectrum: Spectrum<'_, V::Real>) -> Result<Vec<V>> {
        let mut values: Vec<V> = self.zeroed(self.grid.own_points())?;
        let mut workspace = self.transform.workspace(Capacity::ONE_FIELD)?;
        self.transform.synthesise(&mut workspace, spectrum, bytemuck::cast_slice_mut(&mut values));
        self.grid.add_ramp(1.0, &mut values);
        if !self.grid.ranks.all(values.iter().all(is_finite)) {
            return Err(Error::NonFiniteResult { name: "the field" });
        }
        Ok(values)
    }

    pub(crate) fn synthesise(
        &self,
        spectrum: Spectrum<'_, V::Real>,
    ) -> Result<Array<V, Dim<[usize; D]>>>
    where
        Dim<[usize; D]>: Dimension,
    {
        Ok(self.grid.array_from(self.points(spectrum)?))
    }
}

impl<V: Value, const D: usize> std::fmt::Debug for Spectra<V, D> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Spectra").finish_non_exhaustive()
    }
}

impl<const D: usize> Grid<D> {
    pub(crate) fn spectra<V: Value>(&self) -> Result<Spectra<V, D>> {
        Spectra::new(self, self.layout(), Threads::ONE)
    }

    /// This rank's `values`, which are in row order, on the layout's three axes.
    pub(crate) fn view<'a, V>(&self, values: &'a [V]) -> ArrayView3<'a, V> {
        ArrayView3::from_shape(Self::spread(self.own_shape(), 1), values)
            .expect("one for each point")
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

//! Moving a field to a grid with other points.

use std::f64::consts::FRAC_1_SQRT_2;

use ndarray::{Array, Array3, ArrayRef, Axis, Dim, Dimension};

use super::Grid;
use crate::error::{Error, Result, require};
use crate::fourier::{Capacity, Layout, Mode};
use crate::value::Value;

impl<const D: usize> Grid<D> {
    /// The trigonometric interpolant of `field` on the points of `target`, without the waves that
    /// are too short for it.
    ///
    /// ```
    /// use roughwave::Grid;
    ///
    /// let (coarse, fine) = (Grid::new([8], [1.0])?, Grid::new([21], [1.0])?);
    /// let wave = |[x]: [f64; 1]| (std::f64::consts::TAU * x).sin();
    /// let error = coarse.resample(&coarse.sample(wave), &fine)? - fine.sample(wave);
    /// assert!(fine.norm(&error, 0.0)? < 1e-14);
    /// # Ok::<(), roughwave::Error>(())
    /// ```
    ///
    /// # Errors
    /// If `field` has the wrong shape or is not finite, the grids differ in more than their points,
    /// or one of them is shared by several MPI ranks.
    pub fn resample<V: Value>(
        &self,
        field: &ArrayRef<V, impl Dimension>,
        target: &Self,
    ) -> Result<Array<V, Dim<[usize; D]>>>
    where
        Dim<[usize; D]>: Dimension,
    {
        Ok(target.array_from(self.resampled_values(field, target)?))
    }

    /// As [`Self::resample`], in row order.
    pub(crate) fn resampled_values<V: Value>(
        &self,
        field: &ArrayRef<V, impl Dimension>,
        target: &Self,
    ) -> Result<Vec<V>> {
        if self.ranks.count > 1 || target.ranks.count > 1 {
            let what =
                "resampling under MPI, which a coefficient or a sponge with padding needs too,";
            return Err(Error::Unsupported { what, remedy: "use a function of position" });
        }
        for (own, length) in self.lengths.into_iter().zip(target.lengths) {
            let same = (own - length).abs() <= 1e-12 * own;
            require("a length of the target grid", length, same, "that of the source grid")?;
        }
        if (self.boundaries, self.origin) != (target.boundaries, target.origin) {
            let remedy = "give the target the boundaries and the origin of the source";
            return Err(Error::Unsupported { what: "resampling to another box", remedy });
        }
        let mut values: Vec<V> = self.checked("the field", field)?.iter().copied().collect();
        self.add_ramp(-1.0, &mut values);
        let mut values = self.view(&values).to_owned();
        for axis in (0..D).filter(|&axis| self.shape[axis] != target.shape[axis]) {
            let line =
                |points| Grid::new([points], [1.0])?.with_boundaries([self.boundaries[axis]]);
            let lines =
                [line(self.shape[axis])?, line(target.shape[axis])?].map(|grid| grid.homogeneous());
            values = resampled_along(&values, Axis(Self::layout_axis(axis)), lines)?;
        }
        let mut values: Vec<V> = values.iter().copied().collect();
        target.add_ramp(1.0, &mut values);
        Ok(values)
    }
}

/// Takes each line of `values` along `axis` from the first of the `grids` to the second.
fn resampled_along<V: Value>(
    values: &Array3<V>,
    axis: Axis,
    grids: [Grid<1>; 2],
) -> Result<Array3<V>> {
    let (from, to) = (grids[0].spectra::<V>()?, grids[1].spectra::<V>()?);
    let mut from_space = from.transform.workspace(Capacity::ONE_FIELD)?;
    let mut to_space = to.transform.workspace(Capacity::ONE_FIELD)?;
    let pairs: Vec<_> =
        modes_by_length(from.layout()).into_iter().zip(modes_by_length(to.layout())).collect();
    let ([points], mut shape) = (grids[1].shape, values.raw_dim());
    // The smaller grid's Nyquist mode has all of its wave's amplitude, where another mode has less.
    let is_growing = points > shape[axis.0];
    let smaller = if is_growing { from.layout() } else { to.layout() };
    let share = if smaller.bases.is_some() { FRAC_1_SQRT_2 } else { 0.5 };
    let nyquist_factor = if is_growing { share } else { 1.0 / share };

    shape[axis.0] = points;
    let (mut old, mut new, mut line) = (from.zeros()?, to.zeros()?, vec![V::zeroed(); points]);
    let mut resampled = Array::from_elem(shape, V::zeroed());
    for (source, mut lane) in values.lanes(axis).into_iter().zip(resampled.lanes_mut(axis)) {
        let source = source.insert_axis(Axis(0)).insert_axis(Axis(0));
        from.transform.analyse(&mut from_space, source, old.view_mut());
        for (from, to) in &pairs {
            for component in 0..V::COMPONENTS {
                let mut value = from.get(old.view(), component) / from.multiplicity;
                if from.waves != to.waves {
                    value = value.conj();
                }
                if smaller.is_nyquist(2, from.waves[2].abs()) {
                    value = (value.re * nyquist_factor).into();
                }
                to.set(&mut new.view_mut(), component, value * to.multiplicity);
            }
        }
        to.transform.synthesise(&mut to_space, new.view(), bytemuck::cast_slice_mut(&mut line));
        lane.assign(&ndarray::aview1(&line));
    }
    Ok(resampled)
}

/// The modes of a 1D grid, from the longest wave on.
fn modes_by_length(layout: &Layout) -> Vec<Mode> {
    let mut modes = Vec::new();
    layout.for_each_mode(|mode| modes.push(*mode));
    modes.sort_by_key(|mode| mode.waves[2].unsigned_abs());
    modes
}

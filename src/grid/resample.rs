//! Moving a field to a grid with other points.

use ndarray::{Array, ArrayRef, Axis, Dim, Dimension};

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
    /// If `field` has the wrong shape or is not finite, the grids differ in their lengths, or one
    /// of them is shared by several MPI ranks.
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
            let what = "resampling under MPI, which a coefficient array with padding needs too,";
            return Err(Error::Unsupported { what, remedy: "use a function of position" });
        }
        for (own, length) in self.lengths.into_iter().zip(target.lengths) {
            let same = (own - length).abs() <= 1e-12 * own;
            require("a length of the target grid", length, same, "that of the source grid")?;
        }
        let mut values = self.checked("the field", field)?.to_owned();
        for (axis, points) in target.layout().shape.into_iter().enumerate() {
            let mut shape = values.raw_dim();
            if shape[axis] == points {
                continue;
            }
            let from = Grid::new([shape[axis]], [1.0])?.spectra::<V>();
            let to = Grid::new([points], [1.0])?.spectra::<V>();
            let pairs =
                modes_by_length(from.layout()).into_iter().zip(modes_by_length(to.layout()));
            let pairs: Vec<(Mode, Mode)> = pairs.collect();
            let mut from_space = from.transform.workspace(Capacity::ONE_FIELD)?;
            let mut to_space = to.transform.workspace(Capacity::ONE_FIELD)?;
            let (mut old, mut new, mut line) =
                (from.zeros()?, to.zeros()?, vec![V::zeroed(); points]);
            let (shared, growing) = (points.min(shape[axis]), points > shape[axis]);
            shape[axis] = points;
            let mut resampled = Array::from_elem(shape, V::zeroed());
            let lanes = values.lanes(Axis(axis)).into_iter().zip(resampled.lanes_mut(Axis(axis)));
            for (source, mut lane) in lanes {
                let source = source.insert_axis(Axis(0)).insert_axis(Axis(0));
                from.transform.analyse(&mut from_space, source, old.view_mut());
                for ((from, to), component) in
                    pairs.iter().flat_map(|pair| (0..V::COMPONENTS).map(move |index| (pair, index)))
                {
                    let mut value = from.get(old.view(), component) / from.multiplicity;
                    if from.waves != to.waves {
                        value = value.conj();
                    }
                    if 2 * from.waves[2].unsigned_abs() == shared as u64 {
                        // The smaller grid's Nyquist cosine is two waves of the larger.
                        value = (value.re * if growing { 0.5 } else { 2.0 }).into();
                    }
                    to.set(&mut new.view_mut(), component, value * to.multiplicity);
                }
                to.transform.synthesise(
                    &mut to_space,
                    new.view(),
                    bytemuck::cast_slice_mut(&mut line),
                );
                lane.assign(&ndarray::aview1(&line));
            }
            values = resampled;
        }
        Ok(values.iter().copied().collect())
    }
}

/// The modes of a 1D grid, from the longest wave on.
fn modes_by_length(layout: &Layout) -> Vec<Mode> {
    let mut modes = Vec::new();
    layout.for_each_mode(|mode| modes.push(*mode));
    modes.sort_by_key(|mode| mode.waves[2].unsigned_abs());
    modes
}

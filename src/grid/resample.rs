//! Moving a field to a grid with other points.

use ndarray::{Array, Array4, ArrayRef, Axis, Dim, Dimension, aview1};

use super::{Domain, Grid, Ramp, Spectra};
use crate::error::{Result, require, unsupported};
use crate::fourier::{Capacity, Layout, Mode};
use crate::value::{Real, Value, ValueType};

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
        let values = self.slab_of("the field", field)?;
        Ok(target.field_from(self.0.resample(&values, &ValueType::of::<V>(), &target.0, false)?))
    }
}

impl Domain {
    /// As [`Grid::resample`]. If it `is_limited`, a jump in the field causes no ripples.
    #[inline(never)]
    pub(crate) fn resample<R: Real>(
        &self,
        field: &[R],
        value: &ValueType,
        target: &Self,
        is_limited: bool,
    ) -> Result<Vec<R>> {
        if self.ranks.count > 1 || target.ranks.count > 1 {
            let what =
                "resampling under MPI, which a coefficient or a sponge with padding needs too,";
            return Err(unsupported(what, "use a function of position"));
        }
        for (own, other) in self.axes.iter().zip(&target.axes) {
            let same = (own.length - other.length).abs() <= 1e-12 * own.length;
            require("a length of the target grid", other.length, same, "that of the source grid")?;
            if (own.boundary, own.origin) != (other.boundary, other.origin) {
                let remedy = "give the target the boundaries and the origin of the source";
                return Err(unsupported("resampling to another box", remedy));
            }
        }
        self.check_values("the field", field, value.components())?;
        let ([a, b, c], mut values) = (self.axes.map(|axis| axis.points), field.to_vec());
        Ramp::of(self).add_to(self, value, -1.0, &mut values);
        let mut values = Array4::from_shape_vec([a, b, c, value.components()], values)
            .expect("its length was checked");
        for (axis, (own, other)) in self
            .axes
            .iter()
            .zip(&target.axes)
            .enumerate()
            .filter(|(_, (a, b))| a.points != b.points)
        {
            let line = |points| Domain::new(&[points], &[1.0])?.with_boundaries(&[own.boundary]);
            let lines = [line(own.points)?, line(other.points)?].map(|line| line.homogeneous());
            values = resampled_along(&values, Axis(axis), lines, is_limited)?;
        }
        let mut values: Vec<R> = values.iter().copied().collect();
        Ramp::of(target).add_to(target, value, 1.0, &mut values);
        Ok(values)
    }
}

/// Takes each line of `values` along `axis` from the first of the `grids` to the second.
fn resampled_along<R: Real>(
    values: &Array4<R>,
    axis: Axis,
    grids: [Domain; 2],
    is_limited: bool,
) -> Result<Array4<R>> {
    let (from, to) = (
        Spectra::<R>::of(&grids[0], ValueType::REAL)?,
        Spectra::<R>::of(&grids[1], ValueType::REAL)?,
    );
    let mut from_space = from.transform.workspace(Capacity::ONE_FIELD)?;
    let mut to_space = to.transform.workspace(Capacity::ONE_FIELD)?;
    let pairs: Vec<_> =
        modes_by_length(from.layout()).into_iter().zip(modes_by_length(to.layout())).collect();
    let (points, mut shape) = (grids[1].own_points(), values.raw_dim());
    let is_growing = points > shape[axis.0];
    let smaller = if is_growing { from.layout() } else { to.layout() }.bases[2];
    let nyquist_factor =
        if is_growing { smaller.nyquist_share() } else { smaller.nyquist_share().recip() };

    shape[axis.0] = points;
    let (mut old, mut new, mut line) = (from.zeros()?, to.zeros()?, vec![R::zero(); points]);
    let mut resampled = Array::zeros(shape);
    for (source, mut lane) in values.lanes(axis).into_iter().zip(resampled.lanes_mut(axis)) {
        let source = source.to_vec();
        from.transform.analyse(&mut from_space, &source, old.view_mut());
        for (from, to) in &pairs {
            let mut value = from.get(old.view(), 0) / from.multiplicity;
            if from.waves != to.waves {
                value = value.conj();
            }
            if smaller.is_nyquist(from.waves[2].abs()) {
                value = (value.re * nyquist_factor).into();
            }
            to.set(&mut new.view_mut(), 0, value * to.multiplicity);
        }
        to.transform.synthesise(&mut to_space, new.view(), &mut line);
        if is_limited {
            limit(&source, &mut line, &grids);
        }
        lane.assign(&aview1(&line));
    }
    Ok(resampled)
}

/// Keeps each `fine` value between its two `coarse` neighbours, but for the lesser of their second
/// differences. That is eight times what a smooth extremum needs, and nothing where the line is flat.
fn limit<R: Real>(coarse: &[R], fine: &mut [R], grids: &[Domain; 2]) {
    let ([from, to], len) = (grids.map(|grid| grid.axes[0]), coarse.len() as i64);
    let at = |index: i64| {
        let mirrored = index.rem_euclid(2 * len).min(2 * len - 1 - index.rem_euclid(2 * len));
        coarse
            [if from.boundary.ends().is_some() { mirrored } else { index.rem_euclid(len) } as usize]
    };
    for (index, value) in fine.iter_mut().enumerate() {
        let before = ((to.position(index) - from.position(0)) / from.spacing()).floor() as i64;
        let [a, b, c, d] = [-1, 0, 1, 2].map(|step| at(before + step));
        let slack = (a - b - b + c).abs().min((b - c - c + d).abs());
        *value = value.max(b.min(c) - slack).min(b.max(c) + slack);
    }
}

/// The modes of a 1D grid, from the longest wave on.
fn modes_by_length(layout: &Layout) -> Vec<Mode> {
    let mut modes = Vec::new();
    layout.for_each_mode(|mode| modes.push(*mode));
    modes.sort_by_key(|mode| mode.waves[2].unsigned_abs());
    modes
}

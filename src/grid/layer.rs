//! Absorbing layers.

use ndarray::{Array, Dim, Dimension};

use super::Grid;
use crate::error::{Result, require};

/// The amplitude of a short wave falls by e to this power in each passage through a layer.
const DEPTH: f64 = 4.0;

impl<const D: usize> Grid<D>
where
    Dim<[usize; D]>: Dimension,
{
    /// A γ(x) for [`with_sponge`](crate::KleinGordon::with_sponge) that absorbs outgoing waves within
    /// `width` of each end of each axis.
    ///
    /// It rises as the square of the depth. A short wave of speed 1 comes back with e⁻⁸ of its amplitude. Waves
    /// that are longer than the layer is wide are partly reflected.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`](crate::Error::InvalidParameter) unless `width` is at least one spacing, and at most half of each length.
    pub fn absorbing_layer(&self, width: f64) -> Result<Array<f64, Dim<[usize; D]>>> {
        self.absorbing_layer_at(width, 1.0, self.shape().map(|points| [points > 1; 2]))
    }

    /// As [`absorbing_layer`](Self::absorbing_layer), for waves of this `speed`, and only at the `ends`
    /// that are true: the first and the last of each axis.
    ///
    /// ```
    /// // A strip that is open at its far end.
    /// let strip = roughwave::Grid::new([256, 8], [60.0, 2.0])?;
    /// let layer = strip.absorbing_layer_at(10.0, 1.0, [[false, true], [false; 2]])?;
    /// assert!(layer[[0, 0]] == 0.0 && layer[[255, 0]] > 2.0);
    /// # Ok::<(), roughwave::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::InvalidParameter`](crate::Error::InvalidParameter) unless `speed` is positive, `width` is
    /// at least one spacing, and the layers of an axis fit into it.
    pub fn absorbing_layer_at(
        &self,
        width: f64,
        speed: f64,
        ends: [[bool; 2]; D],
    ) -> Result<Array<f64, Dim<[usize; D]>>> {
        require("the speed of the waves", speed, speed > 0.0, "positive and finite")?;
        let axes = || {
            self.0.axes.iter().zip(ends).enumerate().filter(|(_, (_, ends))| ends.contains(&true))
        };
        let fits = axes().all(|(_, (axis, ends))| {
            (axis.spacing()..=axis.length / if ends == [true; 2] { 2.0 } else { 1.0 })
                .contains(&width)
        });
        require(
            "the layer's width",
            width,
            fits,
            "between one spacing and half the box, on each axis that has layers",
        )?;
        Ok(self.sample(|x| {
            let distances = axes().flat_map(|(index, (axis, ends))| {
                let distances = [x[index] - axis.origin, axis.origin + axis.length - x[index]];
                distances.into_iter().zip(ends).filter(|(_, absorbs)| *absorbs)
            });
            distances
                .map(|(distance, _)| {
                    6.0 * DEPTH * speed / width * (1.0 - distance / width).max(0.0).powi(2)
                })
                .sum()
        }))
    }
}

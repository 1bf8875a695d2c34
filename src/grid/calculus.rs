//! Norms, derivatives and spectra of fields.

use std::f64::consts::TAU;

use ndarray::{Array, ArrayRef, Dim, Dimension};
use num_complex::Complex;

use super::{Grid, squared_norm};
use crate::error::{Result, finite_result, require_finite};
use crate::fourier::check_room;
use crate::ranks::Reduction;
use crate::value::Value;

impl<const D: usize> Grid<D> {
    /// The Sobolev norm ‖u‖ₛ, with ‖u‖ₛ² = volume · Σ (1 + |k|²)ˢ |û(k)|².
    ///
    /// For s = 0 its square is Σ|u|² times the volume of a cell.
    ///
    /// # Errors
    /// If `field` has the wrong shape or is not finite, or `s` or the norm is not finite.
    pub fn norm<V: Value>(&self, field: &ArrayRef<V, impl Dimension>, s: f64) -> Result<f64> {
        require_finite("the Sobolev index", s)?;
        let spectra = self.spectra();
        finite_result("the norm", spectra.norm(spectra.analyse("the field", field)?.view(), s))
    }

    /// The spectral derivative, taken `orders[a]` times along axis a.
    ///
    /// An odd derivative of the Nyquist mode is zero, as it is at the points.
    ///
    /// # Errors
    /// If `field` has the wrong shape or is not finite, or the derivative overflows.
    pub fn derivative<V: Value>(
        &self,
        field: &ArrayRef<V, impl Dimension>,
        orders: [u32; D],
    ) -> Result<Array<V, Dim<[usize; D]>>>
    where
        Dim<[usize; D]>: Dimension,
    {
        let spectra = self.spectra();
        let mut spectrum = spectra.analyse("the field", field)?;
        spectra.layout().for_each_mode(|mode| {
            let symbol = self.derivative_symbol(mode.waves, orders);
            for component in 0..V::COMPONENTS {
                let value = symbol * mode.get(spectrum.view(), component);
                mode.set(&mut spectrum.view_mut(), component, value);
            }
        });
        spectra.synthesise(spectrum.view())
    }

    pub(crate) fn derivative_symbol(&self, waves: [i64; 3], orders: [u32; D]) -> Complex<f64> {
        let k = self.wavenumber(waves);
        let factor = |axis: usize| {
            let is_nyquist = 2 * waves[Self::layout_axis(axis)] == self.shape[axis] as i64;
            let vanishes = orders[axis] % 2 == 1 && is_nyquist;
            Complex::new(0.0, if vanishes { 0.0 } else { k[axis] }).powu(orders[axis])
        };
        (0..D).map(factor).product()
    }

    /// ∫|u|² split into shells of |k|, as pairs of a shell's middle and its share.
    ///
    /// Shell j holds the |k| nearest to jΔk, where Δk is 2π over the longest side.
    ///
    /// # Errors
    /// If `field` has the wrong shape or is not finite, or the shells are too many to allocate.
    pub fn radial_spectrum<V: Value>(
        &self,
        field: &ArrayRef<V, impl Dimension>,
    ) -> Result<Vec<(f64, f64)>> {
        let spectrum = self.spectra().analyse("the field", field)?;
        let (layout, width) = (self.layout(), TAU / self.lengths.into_iter().fold(0.0, f64::max));
        let shell = |waves| (squared_norm(self.wavenumber(waves)).sqrt() / width).round();
        let shells = shell(layout.shape.map(|points| points as i64 / 2)) + 1.0;
        check_room(24.0 * shells)?;
        let mut power = vec![0.0; shells as usize];
        layout
            .for_each_mode(|mode| power[shell(mode.waves) as usize] += mode.power(spectrum.view()));
        self.ranks.reduce(&mut power, Reduction::Sum);
        let entry = |(shell, power): (usize, f64)| {
            Ok((shell as f64 * width, finite_result("the spectrum", self.volume() * power)?))
        };
        power.into_iter().enumerate().map(entry).collect()
    }
}

//! Norms and derivatives of fields.

use ndarray::{Array, Array2, ArrayRef, Dim, Dimension};
use num_complex::Complex;

use super::{Grid, Spectra, add_real};
use crate::error::{Result, finite_result, require_finite};
use crate::fourier::{Basis, Layout, Sampling, Transform};
use crate::value::Value;

impl<const D: usize> Grid<D> {
    /// The Sobolev norm ‖u‖ₛ, with ‖u‖ₛ² = volume · Σ (1 + |k|²)ˢ |û(k)|².
    ///
    /// For s = 0 its square is Σ|u|² times the volume of a cell. Between walls, û is the coefficient
    /// of a cosine or sine series.
    ///
    /// # Errors
    /// If `field` has the wrong shape or is not finite, or `s` or the norm is not finite. With a jump
    /// or wall values, unless s = 0.
    pub fn norm<V: Value>(&self, field: &ArrayRef<V, impl Dimension>, s: f64) -> Result<f64> {
        require_finite("the Sobolev index", s)?;
        if s != 0.0 {
            self.require_no_ramp("a Sobolev norm with a jump or wall values")?;
        }
        let spectra = self.homogeneous().spectra()?;
        finite_result("the norm", spectra.norm(spectra.analyse("the field", field)?.view(), s))
    }

    /// The spectral derivative, taken `orders[a]` times along axis a.
    ///
    /// An odd derivative of the Nyquist mode is zero, as it is at the points. Between walls, an odd
    /// derivative meets the other kind of wall condition.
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
        let spectra = self.spectra()?;
        Ok(self.array_from(spectra.derivative(spectra.analyse("the field", field)?, orders)?))
    }

    /// What a derivative multiplies a mode by. In a real basis, an odd one also turns the mode.
    pub(crate) fn derivative_symbol(
        &self,
        layout: &Layout,
        waves: [i64; 3],
        orders: [u32; D],
    ) -> Complex<f64> {
        let k = self.wavenumber(waves);
        let factor = |axis: usize| {
            let (along, is_odd) = (Self::layout_axis(axis), orders[axis] % 2 == 1);
            let k = if is_odd && layout.is_nyquist(along, waves[along]) { 0.0 } else { k[axis] };
            let symbol = Complex::new(0.0, k).powu(orders[axis]);
            // A cosine's derivative is −k times the sine. On a periodic axis a sine has k < 0.
            match layout.bases.map(|bases| bases[along]) {
                Some(Basis::Sine) if is_odd => symbol.im.into(),
                Some(_) if is_odd => (-symbol.im).into(),
                _ => symbol,
            }
        };
        (0..D).map(factor).product()
    }
}

impl<V: Value, const D: usize> Spectra<V, D> {
    /// The values of a derivative, in row order.
    pub(crate) fn derivative(
        &self,
        mut spectrum: Array2<V::Real>,
        orders: [u32; D],
    ) -> Result<Vec<V>> {
        let (grid, layout) = (&self.grid, self.layout());
        if orders == [0; D] {
            return self.points(spectrum.view());
        }
        layout.for_each_mode(|mode| {
            let symbol = grid.derivative_symbol(layout, mode.waves, orders);
            for component in 0..V::COMPONENTS {
                let value = symbol * mode.get(spectrum.view(), component);
                mode.set(&mut spectrum.view_mut(), component, value);
            }
        });
        let mut summing = self.homogeneous();
        if layout.bases.is_some() {
            let turned = Grid::spread(orders.map(|order| order % 2 == 1), false);
            let sampling = Sampling { turned, ..Sampling::plain(layout) };
            summing.transform =
                Transform::new(*layout, sampling, V::COMPONENTS, self.transform.threads.clone())?;
        }
        let mut values = summing.points(spectrum.view())?;
        if grid.has_ramp() && orders.map(u64::from).iter().sum::<u64>() == 1 {
            let slope = (0..D).map(|axis| f64::from(orders[axis]) * grid.ramp_slopes()[axis]).sum();
            values.iter_mut().for_each(|value| add_real(value, slope));
        }
        Ok(values)
    }
}

//! Norms and derivatives of fields.

use ndarray::{Array, Array2, ArrayRef, Dim, Dimension};
use num_complex::Complex;

use super::{Domain, Grid, Spectra};
use crate::error::{Result, finite_result, require_finite};
use crate::fourier::{Sampling, Spectrum, Transform};
use crate::value::{Real, Value, ValueType};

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
            self.0.require_no_ramp("a Sobolev norm with a jump or wall values")?;
        }
        let spectra = Spectra::of(&self.0.homogeneous(), ValueType::of::<V>())?;
        finite_result(
            "the norm",
            spectra
                .norm(spectra.analyse("the field", &self.slab_of("the field", field)?)?.view(), s),
        )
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
        let spectra = Spectra::of(&self.0, ValueType::of::<V>())?;
        let spectrum = spectra.analyse("the field", &self.slab_of("the field", field)?)?;
        let orders = std::array::from_fn(|axis| orders.get(axis).copied().unwrap_or(0));
        Ok(self.field_from(spectra.derivative(spectrum.view(), orders)?))
    }
}

impl Domain {
    /// Gives what a derivative multiplies the mode with some waves by.
    pub(crate) fn derivative_symbol(&self, orders: [u32; 3]) -> impl Fn([i64; 3]) -> Complex<f64> {
        let (bases, wavenumber) = (self.bases(), self.wavenumbers());
        move |waves| {
            let (k, waves) = (wavenumber(waves), self.spread(waves));
            (0..self.count)
                .map(|axis| bases[axis].derivative(waves[axis], k[axis], orders[axis]))
                .product()
        }
    }
}

impl<R: Real> Spectra<R> {
    /// The field of a derivative.
    #[inline(never)]
    pub(crate) fn derivative(&self, spectrum: Spectrum<'_, R>, orders: [u32; 3]) -> Result<Vec<R>> {
        let (layout, symbol) = (*self.layout(), self.domain.derivative_symbol(orders));
        let spectrum = self.multiplied(spectrum, &symbol);
        let mut summing = self.with_background(self.background.ramp.derivative(orders).into());
        let turned = self.domain.spread(orders.map(|order| order % 2 == 1));
        if layout.is_real() && turned != [false; 3] {
            let sampling = Sampling { turned, ..Sampling::plain(layout.shape) };
            summing.transform = Transform::new(
                layout.in_lines(),
                sampling,
                spectrum.nrows(),
                self.transform.threads.clone(),
            )?;
        }
        summing.points(spectrum.view())
    }

    /// The size of the slope along `axis` of the modes that are Nyquist's there. It is a field whose
    /// square has the mean that the points miss.
    pub(crate) fn hidden_slope(&self, spectrum: Spectrum<'_, R>, axis: usize) -> Result<Vec<R>> {
        let (along, wavenumber) = (self.domain.layout_axis(axis), self.domain.wavenumbers());
        let is_top = |waves: [i64; 3]| self.layout().bases[along].is_nyquist(waves[along]);
        let symbol = |waves| if is_top(waves) { wavenumber(waves)[axis] } else { 0.0 }.into();
        self.bare().points(self.multiplied(spectrum, &symbol).view())
    }

    fn multiplied(
        &self,
        spectrum: Spectrum<'_, R>,
        symbol: &dyn Fn([i64; 3]) -> Complex<f64>,
    ) -> Array2<R> {
        let mut spectrum = self.with_curve(spectrum).into_owned();
        self.layout().for_each_mode(|mode| {
            let symbol = symbol(mode.waves);
            for component in 0..spectrum.nrows() {
                let value = symbol * mode.get(spectrum.view(), component);
                mode.set(&mut spectrum.view_mut(), component, value);
            }
        });
        spectrum
    }
}

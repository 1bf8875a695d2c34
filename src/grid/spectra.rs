//! The door between fields and spectra.

use std::sync::{Arc, OnceLock};

use ndarray::{Array2, CowArray, Ix2};

use super::interpolation::Summand;
use super::{Background, Domain, Ramp, squared_norm};
use crate::error::{Error, Result};
use crate::fourier::{Capacity, Layout, Sampling, Spectrum, SpectrumMut, Threads, Transform};
use crate::value::quad::CELL;
use crate::value::{Real, ValueType, is_finite};

/// Transforms fields on a grid's own points. A field is a rank's slab, as `[point][component]` in row
/// order. Its spectrum leaves out the `background`.
#[derive(Clone)]
pub(crate) struct Spectra<R> {
    pub(crate) domain: Domain,
    pub(crate) value: ValueType,
    /// That of the spectra, and their cells. With padding, the transform has another one.
    layout: Layout,
    cells: usize,
    pub(crate) transform: Transform<R>,
    pub(crate) background: Background<R>,
    pub(super) summands: Arc<OnceLock<Vec<Summand>>>,
}

impl<R: Real> Spectra<R> {
    /// With the fastest transform, on one thread.
    #[inline(never)]
    pub(crate) fn of(domain: &Domain, value: ValueType) -> Result<Self> {
        Self::new(domain, value, domain.layout(), Threads::ONE)
    }

    pub(crate) fn new(
        domain: &Domain,
        value: ValueType,
        layout: Layout,
        threads: Threads,
    ) -> Result<Self> {
        let transform = Transform::new(
            layout.on_own_points(),
            Sampling::plain(layout.shape),
            value.components(),
            threads,
        )?;
        let mut cells = transform.cells();
        if transform.layout != layout {
            cells = 0;
            layout.for_each_batch(&mut |count, _| cells += count);
        }
        Ok(Self {
            domain: *domain,
            value,
            layout,
            cells,
            transform,
            background: Ramp::of(domain).into(),
            summands: Arc::default(),
        })
    }

    pub(crate) fn with_background(&self, background: Background<R>) -> Self {
        Self { background, ..self.clone() }
    }

    /// The same without a background, for fields such as v.
    pub(crate) fn bare(&self) -> Self {
        self.with_background(Ramp::default().into())
    }

    pub(crate) fn layout(&self) -> &Layout {
        &self.layout
    }

    /// The Sobolev norm of index `s`, of a spectrum as it stands.
    #[inline(never)]
    pub(crate) fn norm(&self, spectrum: Spectrum<'_, R>, s: f64) -> f64 {
        let (ranks, wavenumber) = (self.domain.ranks, self.domain.wavenumbers());
        let unit = self.unit(spectrum);
        let mut sum = 0.0;
        self.layout().for_each_mode(|mode| {
            let base = 1.0 + squared_norm(wavenumber(mode.waves));
            let weight = if s.fract() == 0.0 { base.powi(s as i32) } else { base.powf(s) };
            let squares = (0..spectrum.nrows())
                .map(|component| (mode.get(spectrum, component) / unit).norm_sqr());
            sum += mode.weight * squares.sum::<f64>() * weight;
        });
        unit * (self.domain.volume() * ranks.sum([sum])[0]).sqrt()
    }

    /// The size of a `spectrum`, in which its squares stay in range. A power of two changes no digit.
    pub(crate) fn unit(&self, spectrum: Spectrum<'_, R>) -> f64 {
        let largest = spectrum.fold(R::zero(), |largest, value| value.abs().max(largest));
        self.domain.ranks.max(largest.widen()).log2().clamp(-1000.0, 1000.0).floor().exp2()
    }

    pub(crate) fn zeros(&self) -> Result<Array2<R>> {
        self.zeros_in(self.cells)
    }

    fn zeros_in(&self, cells: usize) -> Result<Array2<R>> {
        let shape = [self.transform.components, CELL * cells];
        Ok(Array2::from_shape_vec(shape, self.zeroed(shape[0] * shape[1])?)
            .expect("allocated for this shape"))
    }

    pub(crate) fn zeroed(&self, len: usize) -> Result<Vec<R>> {
        let too_large = |()| Error::TooLarge { bytes: len as f64 * size_of::<R>() as f64 };
        self.domain.ranks.agree(bytemuck::try_zeroed_vec(len).map_err(too_large))
    }

    /// The spectrum of a user's `field`, which is checked.
    #[inline(never)]
    pub(crate) fn analyse(&self, name: &'static str, field: &[R]) -> Result<Array2<R>> {
        self.domain.check_values(name, field, self.transform.components)?;
        let mut spectrum = self.zeros()?;
        self.analyse_into(field, spectrum.view_mut()).map(|()| spectrum)
    }

    /// Those of u and v.
    #[inline(never)]
    pub(crate) fn analyse_pair(&self, [u, v]: [&[R]; 2]) -> Result<[Array2<R>; 2]> {
        Ok([self.analyse("u", u)?, self.bare().analyse("v", v)?])
    }

    pub(crate) fn analyse_into(&self, field: &[R], mut spectrum: SpectrumMut<'_, R>) -> Result<()> {
        let mut level = std::borrow::Cow::from(field);
        if self.background.ramp != Ramp::default() {
            self.background.ramp.add_to(&self.domain, &self.value, -1.0, level.to_mut());
        }
        let workspace = &mut self.transform.workspace(Capacity::ONE_FIELD)?;
        if self.transform.layout == self.layout {
            self.transform.analyse(workspace, &level, spectrum.view_mut());
        } else {
            let mut own = self.zeros_in(self.transform.cells())?;
            self.transform.analyse(workspace, &level, own.view_mut());
            self.transform.layout.convert(own.view(), &self.layout, spectrum.view_mut())?;
        }
        self.adopt(None, spectrum);
        Ok(())
    }

    /// Turns a spectrum that went with an `old` curve into that of the same field with the present one.
    pub(crate) fn adopt(&self, old: Option<&Array2<R>>, mut spectrum: SpectrumMut<'_, R>) {
        match (old, self.background.curve.as_deref()) {
            (Some(old), Some(new)) => spectrum += &(old - new),
            (Some(old), None) => spectrum += old,
            (None, Some(new)) => spectrum -= new,
            (None, None) => {}
        }
    }

    /// The spectrum of the field less its ramp alone.
    pub(crate) fn with_curve<'a>(&self, spectrum: Spectrum<'a, R>) -> CowArray<'a, R, Ix2> {
        match &self.background.curve {
            Some(curve) => (&**curve + &spectrum).into(),
            None => spectrum.into(),
        }
    }

    /// The field of a spectrum.
    #[inline(never)]
    pub(crate) fn points(&self, spectrum: Spectrum<'_, R>) -> Result<Vec<R>> {
        let mut values = self.zeroed(self.domain.own_points() * self.transform.components)?;
        let mut workspace = self.transform.workspace(Capacity::ONE_FIELD)?;
        let mut spectrum = self.with_curve(spectrum);
        if self.transform.layout != self.layout {
            let mut own = self.zeros_in(self.transform.cells())?;
            self.layout.convert(spectrum.view(), &self.transform.layout, own.view_mut())?;
            spectrum = own.into();
        }
        self.transform.synthesise(&mut workspace, spectrum.view(), &mut values);
        self.background.ramp.add_to(&self.domain, &self.value, 1.0, &mut values);
        if self.domain.ranks.all(is_finite(&values)) {
            Ok(values)
        } else {
            Err(Error::NonFiniteResult { name: "the field" })
        }
    }
}

impl<R> std::fmt::Debug for Spectra<R> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Spectra").finish_non_exhaustive()
    }
}

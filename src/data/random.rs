//! Random fields: of a given regularity, or with a given power spectrum.

use std::f64::consts::TAU;

use ndarray::{Array, Array2, Dim, Dimension};
use num_complex::Complex64;

use super::draws::Draws;
use crate::equation::Bath;
use crate::error::{Result, require};
use crate::flow::Fields;
use crate::fourier::Threads;
use crate::grid::{Domain, Grid, Ramp, Spectra, squared_norm};
use crate::value::ValueType;

/// Shen and Wang's random data in H^θ × H^(θ−1), scaled to ‖u‖₁ = ‖v‖₀ = 1.
///
/// u is the real part of Σ ξₖ⟨k⟩^(−θ−d/2) e^{ik·x} over the grid's modes, with ξₖ uniform in [0, 1)
/// and ⟨k⟩ = |k|, or 1 for k = 0. v has one more power of ⟨k⟩. ξₖ depends on `seed` and the mode
/// alone, so a finer grid continues the same series, and the number of MPI ranks makes no difference.
///
/// Between walls it is a cosine or sine series. With a jump or wall values, u also has the straight line
/// that meets them.
///
/// The ξₖ are all positive, so every seed gives mostly one cusp at x = 0. [`gaussian_rough`] gives
/// data that is rough everywhere.
///
/// ```
/// let grid = roughwave::Grid::new([64, 64], [std::f64::consts::TAU; 2])?;
/// let (u, v) = roughwave::data::rough(&grid, 1.5, 7)?;
/// assert!((grid.norm(&u, 1.0)? - 1.0).abs() < 1e-12);
/// # Ok::<(), roughwave::Error>(())
/// ```
///
/// # Errors
/// [`Error::InvalidParameter`](crate::Error::InvalidParameter) if θ is not finite, or so large that
/// the series overflows. [`Error::TooLarge`](crate::Error::TooLarge) if memory runs out.
pub fn rough<const D: usize>(grid: &Grid<D>, theta: f64, seed: u64) -> Result<Fields<f64, D>>
where
    Dim<[usize; D]>: Dimension,
{
    grid.0.rough(theta, seed).map(|fields| fields.map(|field| grid.field_from(field)).into())
}

/// As [`rough`], but with Gaussian coefficients, so that no place in the box is special.
///
/// u is a [`gaussian_field`] with the power spectrum ⟨k⟩^(−2θ−d), and v an independent one with two
/// more powers of ⟨k⟩. They are scaled to ‖u‖₁ = ‖v‖₀ = 1.
///
/// # Errors
/// As [`rough`].
pub fn gaussian_rough<const D: usize>(
    grid: &Grid<D>,
    theta: f64,
    seed: u64,
) -> Result<Fields<f64, D>>
where
    Dim<[usize; D]>: Dimension,
{
    let field = |s: u64| {
        let mut draws = Draws::new(&grid.0, seed, 2 + s);
        regular_field(&grid.0, theta, s, &mut |waves| white_noise(&mut draws, waves))
    };
    Ok((grid.field_from(field(1)?), grid.field_from(field(0)?)))
}

/// A real Gaussian random field with the power spectrum P = `power`, an even function of k.
///
/// The coefficients of u = Σ û(k) e^{ik·x} have the mean 0 and ⟨|û(k)|²⟩ = P(k)/volume. The variance
/// at a point thus tends to ∫ P(k) dᵈk/(2π)ᵈ. Each coefficient depends on `seed` and its mode alone,
/// so a finer grid continues the same series, and the number of MPI ranks makes no difference.
/// Take another seed for an independent field.
///
/// ```
/// // The vacuum fluctuations of a field of mass 1.
/// let grid = roughwave::Grid::new([32; 3], [20.0; 3])?;
/// let omega = |k: [f64; 3]| k.into_iter().fold(1.0, f64::hypot);
/// let u = roughwave::data::gaussian_field(&grid, |k| 0.5 / omega(k), 1)?;
/// let v = roughwave::data::gaussian_field(&grid, |k| 0.5 * omega(k), 2)?;
/// # Ok::<(), roughwave::Error>(())
/// ```
///
/// # Errors
/// [`Error::InvalidParameter`](crate::Error::InvalidParameter) if P is negative or not finite at
/// some wavenumber of the grid, k = 0 included.
/// [`Error::TooLarge`](crate::Error::TooLarge) if memory runs out.
pub fn gaussian_field<const D: usize>(
    grid: &Grid<D>,
    power: impl Fn([f64; D]) -> f64,
    seed: u64,
) -> Result<Array<f64, Dim<[usize; D]>>>
where
    Dim<[usize; D]>: Dimension,
{
    Ok(grid.field_from(with_power(&grid.0, &|k| power(Grid::own_axes(k)), seed)?))
}

/// A sample of u_tt − Δu + m²u = 0 in equilibrium at this `temperature`. If m = 0, u has no mean.
///
/// # Errors
/// As [`gaussian_field`], and if `temperature` is negative or not finite.
pub fn thermal<const D: usize>(
    grid: &Grid<D>,
    mass: f64,
    temperature: f64,
    seed: u64,
) -> Result<Fields<f64, D>>
where
    Dim<[usize; D]>: Dimension,
{
    Bath::check_temperature::<f64>(temperature)?;
    let of_u = |k: [f64; D]| match mass * mass + k.iter().map(|k| k * k).sum::<f64>() {
        0.0 => 0.0,
        square => temperature / square,
    };
    Ok((gaussian_field(grid, of_u, seed)?, gaussian_field(grid, |_| temperature, !seed)?))
}

impl Domain {
    /// As [`data::rough`](rough), as fields for a [`Run`](crate::dynamic::Run).
    ///
    /// # Errors
    /// The same.
    pub fn rough(&self, theta: f64, seed: u64) -> Result<[Vec<f64>; 2]> {
        let field = |s: u64| {
            let mut draws = Draws::new(self, seed, s);
            regular_field(self, theta, s, &mut |waves| {
                let [[own], [mirrored]] = draws.pair(waves);
                ((own + mirrored) / 2.0).into()
            })
        };
        Ok([field(1)?, field(0)?])
    }
}

fn with_power(domain: &Domain, power: &dyn Fn([f64; 3]) -> f64, seed: u64) -> Result<Vec<f64>> {
    let (mut draws, mut checked, wavenumber) =
        (Draws::new(domain, seed, 3), Ok(()), domain.wavenumbers());
    let (spectra, spectrum) = series(domain, &mut |waves| {
        let value = power(wavenumber(waves));
        if checked.is_ok() {
            let requirement = "finite and not negative at every wavenumber, k = 0 included";
            checked = require("the power spectrum", value, value >= 0.0, requirement);
        }
        (value / domain.volume()).sqrt() * white_noise(&mut draws, waves)
    })?;
    domain.ranks.agree(checked)?;
    spectra.points(spectrum.view())
}

/// The series with coefficients `xi`(k)·⟨k⟩^(1−s−θ−d/2), scaled to 1 in Hˢ. u also gets the ramp.
fn regular_field(domain: &Domain, theta: f64, s: u64, xi: Coefficients<'_>) -> Result<Vec<f64>> {
    let (power, wavenumber) =
        (-(theta - 1.0 + s as f64 + domain.count as f64 / 2.0) / 2.0, domain.wavenumbers());
    let (spectra, mut spectrum) = series(domain, &mut |waves| {
        let k_squared = squared_norm(wavenumber(waves));
        xi(waves) * if k_squared == 0.0 { 1.0 } else { k_squared.powf(power) }
    })?;
    let norm = spectra.norm(spectrum.view(), s as f64);
    require("θ", theta, norm.is_normal(), "finite, and small enough for the series on this box")?;
    spectrum.mapv_inplace(|coefficient| coefficient / norm);
    let mut values = spectra.points(spectrum.view())?;
    Ramp::of(domain).add_to(domain, &ValueType::REAL, s as f64, &mut values);
    Ok(values)
}

/// It takes the waves of a mode.
type Coefficients<'a> = &'a mut dyn FnMut([i64; 3]) -> Complex64;

/// The spectrum of a real field with these coefficients.
fn series(domain: &Domain, coefficient: Coefficients<'_>) -> Result<(Spectra<f64>, Array2<f64>)> {
    // The draws come line by line, and the paper's data must keep this transform's rounding.
    let spectra = Spectra::new(
        &domain.homogeneous(),
        ValueType::REAL,
        domain.layout().in_lines(),
        Threads::ONE,
    )?;
    let mut spectrum = spectra.zeros()?;
    domain.ranks.or_abort(|| {
        spectra.layout().for_each_mode(|mode| {
            mode.set(&mut spectrum.view_mut(), 0, mode.multiplicity * coefficient(mode.waves));
        });
    });
    Ok((spectra, spectrum))
}

/// A Gaussian coefficient with ⟨|ξ|²⟩ = 1, whose conjugate is that of −k, or a real one between walls.
/// It is Box and Muller's.
fn white_noise(draws: &mut Draws<2>, waves: [i64; 3]) -> Complex64 {
    let normal = |[a, b]: [f64; 2]| Complex64::from_polar((-0.5 * (1.0 - a).ln()).sqrt(), TAU * b);
    let [own, mirrored] = draws.pair(waves).map(normal);
    if draws.layout.is_real() { (2.0 * own.re).into() } else { own + mirrored.conj() }
}

//! The linear part of the equation, solved exactly.

mod stumpff;
mod symbols;

use std::array::from_fn;
use std::sync::Arc;

use ndarray::{Array, ArrayRef, Dim, Dimension};

pub(crate) use stumpff::{Stumpff, first_two};
pub(crate) use symbols::Symbols;

use crate::error::{Error, Result, finite_result, require, require_finite};
use crate::fourier::{Layout, Spectrum};
use crate::grid::{Grid, Spectra, squared_norm};
use crate::value::{Real, Value};

/// A field u and its rate v = u_t.
pub type Fields<V, const D: usize> = (Array<V, Dim<[usize; D]>>, Array<V, Dim<[usize; D]>>);

/// The operator L = [[0, 1], [−ω², 0]] on pairs (u, v), mode by mode, and its functions.
///
/// ω² is |k|² + m², or a dispersion law plus m². Results are exact to round-off for every ω², zero
/// and negative included.
///
/// ```
/// use roughwave::{Grid, LinearFlow};
///
/// let grid = Grid::new([32], [std::f64::consts::TAU])?;
/// let (u0, v0) = (grid.sample(|[x]| (3.0 * x).cos()), grid.sample(|_| 0.0));
/// let (u, _) = LinearFlow::new(grid, 4.0)?.propagate(0.7, &u0, &v0)?;
/// assert!((u[0] - (5.0 * 0.7_f64).cos()).abs() < 1e-14);
/// # Ok::<(), roughwave::Error>(())
/// ```
#[derive(Clone)]
pub struct LinearFlow<const D: usize> {
    grid: Grid<D>,
    mass: f64,
    /// ω² − m².
    pub(crate) symbols: Arc<Symbols>,
}

impl<const D: usize> LinearFlow<D> {
    /// The flow with ω² = |k|² + `mass`².
    ///
    /// # Errors
    /// If the mass or some ω² is not finite.
    pub fn new(grid: Grid<D>, mass: f64) -> Result<Self> {
        Self::in_layout(grid, grid.layout(), mass, None)
    }

    /// The flow with ω² = `dispersion`(k) + `mass`².
    ///
    /// Where an entry of k is Nyquist, the law is averaged over the two signs of those entries.
    ///
    /// # Errors
    /// [`Error::InvalidDispersion`] unless the law is finite and even at every wavenumber of the
    /// grid. [`Error::InvalidParameter`] if the mass is not finite.
    pub fn with_dispersion(
        grid: Grid<D>,
        mass: f64,
        dispersion: impl Fn([f64; D]) -> f64,
    ) -> Result<Self> {
        Self::in_layout(grid, grid.layout(), mass, Some(&dispersion))
    }

    pub(crate) fn in_layout(
        grid: Grid<D>,
        layout: Layout,
        mass: f64,
        dispersion: Option<&dyn Fn([f64; D]) -> f64>,
    ) -> Result<Self> {
        let Some(dispersion) = dispersion else {
            let symbol = |waves| [squared_norm(grid.wavenumber(waves)); 2];
            return Self::from_symbol(grid, layout, mass, symbol);
        };
        let at =
            |waves: [i64; 3]| [waves, waves.map(|n| -n)].map(|n| dispersion(grid.wavenumber(n)));
        Self::from_symbol(grid, layout, mass, |waves| {
            let alias =
                from_fn(|a| if layout.is_nyquist(a, waves[a]) { -waves[a] } else { waves[a] });
            let own = at(waves);
            if alias == waves || !is_even(own) {
                return own;
            }
            let other = at(alias);
            if is_even(other) { [midpoint([midpoint(own), midpoint(other)]); 2] } else { other }
        })
    }

    /// `symbol` gives the law at k and at −k.
    fn from_symbol(
        grid: Grid<D>,
        layout: Layout,
        mass: f64,
        symbol: impl Fn([i64; 3]) -> [f64; 2],
    ) -> Result<Self> {
        require("the mass", mass, (mass * mass).is_finite(), "finite, and so must its square")?;
        let mut fault = None;
        let symbols = grid.ranks().or_abort(|| {
            Symbols::new(layout, &mut |waves| {
                let pair @ [value, mirrored] = symbol(waves);
                if !is_even(pair) && fault.is_none() {
                    let wavenumber = grid.wavenumber(waves).to_vec();
                    fault = Some(Error::InvalidDispersion { wavenumber, value, mirrored });
                }
                midpoint(pair)
            })
        });
        grid.ranks().agree(fault.map_or(Ok(()), Err))?;
        Ok(Self { grid, mass, symbols: Arc::new(symbols) })
    }

    /// The grid on which it acts.
    pub fn grid(&self) -> &Grid<D> {
        &self.grid
    }

    /// e^{tL}(u, v): the solution of the linear equation after a time `t` of either sign.
    ///
    /// # Errors
    /// If an array has the wrong shape, or it, `t` or the result is not finite.
    pub fn propagate<V: Value>(
        &self,
        t: f64,
        u: &ArrayRef<V, impl Dimension>,
        v: &ArrayRef<V, impl Dimension>,
    ) -> Result<Fields<V, D>>
    where
        Dim<[usize; D]>: Dimension,
    {
        self.phi(0, t, u, v)
    }

    /// φₖ(tL)(u, v), where φₖ(z) = Σⱼ zʲ/(j + k)!.
    ///
    /// # Errors
    /// As [`propagate`](Self::propagate).
    pub fn phi<V: Value>(
        &self,
        k: u32,
        t: f64,
        u: &ArrayRef<V, impl Dimension>,
        v: &ArrayRef<V, impl Dimension>,
    ) -> Result<Fields<V, D>>
    where
        Dim<[usize; D]>: Dimension,
    {
        require_finite("the time", t)?;
        let spectra = Spectra::new(&self.grid, self.symbols.layout);
        let (mut u, mut v) = (spectra.analyse("u", u)?, spectra.analyse("v", v)?);
        let functions = [Stumpff::new(k), Stumpff::new(k.saturating_add(1))];
        let entry = |symbol: &f64| {
            let omega_squared = symbol + self.mass_squared();
            let basis = first_two(t, omega_squared);
            let [a, b] = functions.each_ref().map(|c| c.at(t * t * omega_squared, basis));
            [a, t * b, -t * b * omega_squared]
        };
        let entries: Vec<[f64; 3]> = self.symbols.values().iter().map(entry).collect();
        for (((_, slot), u), v) in u.indexed_iter_mut().zip(&mut v) {
            let [diagonal, upper, lower] = entries[self.symbols.index(slot)];
            let (old_u, old_v) = (u.widen(), v.widen());
            *u = Real::of(diagonal * old_u + upper * old_v);
            *v = Real::of(diagonal * old_v + lower * old_u);
        }
        Ok((spectra.synthesise(u.view())?, spectra.synthesise(v.view())?))
    }

    /// The energy that the flow conserves: ∫ (|v|² + |ωu|²)/2.
    ///
    /// # Errors
    /// If an array has the wrong shape, or it or the energy is not finite.
    pub fn energy<V: Value>(
        &self,
        u: &ArrayRef<V, impl Dimension>,
        v: &ArrayRef<V, impl Dimension>,
    ) -> Result<f64> {
        let spectra = Spectra::new(&self.grid, self.symbols.layout);
        let (u, v) = (spectra.analyse("u", u)?, spectra.analyse("v", v)?);
        finite_result("the energy", self.energy_parts(u.view(), v.view()).iter().sum())
    }

    /// The parts that come from v, from the dispersion law and from the mass.
    pub(crate) fn energy_parts<R: Real>(&self, u: Spectrum<'_, R>, v: Spectrum<'_, R>) -> [f64; 3] {
        let symbols = &self.symbols;
        let from_mass = if self.mass == 0.0 { 0.0 } else { symbols.weighted_power(u, |_| 1.0) };
        [
            symbols.weighted_power(v, |_| 1.0),
            symbols.weighted_power(u, |symbol| symbol),
            self.mass_squared() * from_mass,
        ]
        .map(|power| self.grid.volume() * power / 2.0)
    }

    pub(crate) fn mass_squared(&self) -> f64 {
        self.mass * self.mass
    }
}

impl<const D: usize> std::fmt::Debug for LinearFlow<D> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = f.debug_struct("LinearFlow");
        fields.field("grid", &self.grid).field("mass", &self.mass).finish_non_exhaustive()
    }
}

#[inline]
fn midpoint([a, b]: [f64; 2]) -> f64 {
    0.5 * a + 0.5 * b
}

/// False too if either value is not finite.
#[inline]
fn is_even([value, mirrored]: [f64; 2]) -> bool {
    value.is_finite() && (value - mirrored).abs() <= 1e-12 * value.abs()
}

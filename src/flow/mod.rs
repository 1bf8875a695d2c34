//! The linear part of the equation, solved exactly.

mod frequencies;
mod stumpff;
mod symbols;

use ndarray::{Array, ArrayRef, Dim, Dimension};

pub(crate) use frequencies::{Branch, Frequencies};
pub(crate) use stumpff::{Stumpff, damped_flow, first_two};
pub(crate) use symbols::{Places, Symbols};

use crate::error::{Error, Result, finite_result, require, require_finite};
use crate::grid::{Grid, squared_norm};
use crate::value::{Real, Value};

/// A field u and its rate v = u_t.
pub type Fields<V, const D: usize> = (Array<V, Dim<[usize; D]>>, Array<V, Dim<[usize; D]>>);

/// The operator L = [[0, 1], [−ω², −γ]] on pairs (u, v), mode by mode, and its functions.
///
/// ω² is |k|² + m², or a dispersion law plus m². The damping γ is 0 unless it is set. Results are
/// exact to round-off for every ω², zero and negative included.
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
    branch: Branch,
    damping: f64,
}

impl<const D: usize> LinearFlow<D> {
    /// The flow with ω² = |k|² + `mass`².
    ///
    /// # Errors
    /// If the mass or some ω² is not finite, or if the grid has a jump or wall values and m ≠ 0.
    pub fn new(grid: Grid<D>, mass: f64) -> Result<Self> {
        Self::with_law(grid, mass, None)
    }

    /// The flow with ω² = `dispersion`(k) + `mass`².
    ///
    /// Where an entry of k is Nyquist, the law is averaged over the two signs of those entries.
    ///
    /// # Errors
    /// [`Error::InvalidDispersion`] unless the law is finite and even at every wavenumber of the
    /// grid. [`Error::InvalidParameter`] if the mass is not finite. [`Error::Unsupported`] with a
    /// jump or wall values.
    pub fn with_dispersion(
        grid: Grid<D>,
        mass: f64,
        dispersion: impl Fn([f64; D]) -> f64,
    ) -> Result<Self> {
        Self::with_law(grid, mass, Some(&dispersion))
    }

    fn with_law(grid: Grid<D>, mass: f64, law: Option<&dyn Fn([f64; D]) -> f64>) -> Result<Self> {
        if mass != 0.0 || law.is_some() {
            grid.require_no_ramp(
                "a `LinearFlow` with a mass or a dispersion law, and a jump or wall values,",
            )?;
        }
        let branch = Branch::new(Symbols::new(&grid, grid.layout(), law)?.into(), mass)?;
        Ok(Self { grid, branch, damping: 0.0 })
    }

    /// The flow of u_tt + γu_t + ω²u = 0, for a `damping` γ of any size.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`] if γ is negative or not finite.
    pub fn with_damping(self, damping: f64) -> Result<Self> {
        require_damping(damping).map(|()| Self { damping, ..self })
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
    /// As [`propagate`](Self::propagate), and [`Error::Unsupported`] for k > 0 with damping, a jump or
    /// wall values.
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
        if k > 0 {
            self.grid.require_no_ramp("φₖ with a jump or wall values")?;
            if self.damping > 0.0 {
                return Err(Error::Unsupported {
                    what: "φₖ of a damped flow",
                    remedy: "use `propagate`",
                });
            }
        }
        let (spectra, Branch { symbols, mass_squared }) = (self.grid.spectra()?, &self.branch);
        let [mut u, mut v] = spectra.analyse_pair(["u", "v"], u, v)?;
        let functions = [Stumpff::new(k), Stumpff::new(k.saturating_add(1))];
        let matrix = |symbol: &f64| {
            let omega_squared = symbol + mass_squared;
            if self.damping > 0.0 {
                return damped_flow(t, omega_squared, self.damping);
            }
            let basis = first_two(t, omega_squared);
            let [a, b] = functions.each_ref().map(|c| c.at(t * t * omega_squared, basis));
            [[a, t * b], [-t * b * omega_squared, a]]
        };
        let matrices: Vec<[[f64; 2]; 2]> = symbols.values().iter().map(matrix).collect();
        for (((_, slot), u), v) in u.indexed_iter_mut().zip(&mut v) {
            [*u, *v] =
                matrices[symbols.index(slot)].map(|[a, b]| Real::of(a * u.widen() + b * v.widen()));
        }
        Ok((spectra.synthesise(u.view())?, spectra.homogeneous().synthesise(v.view())?))
    }

    /// The energy that the undamped flow conserves: ∫ (|v|² + |ωu|²)/2.
    ///
    /// # Errors
    /// If an array has the wrong shape, or it or the energy is not finite.
    pub fn energy<V: Value>(
        &self,
        u: &ArrayRef<V, impl Dimension>,
        v: &ArrayRef<V, impl Dimension>,
    ) -> Result<f64> {
        let [u, v] = self.grid.spectra()?.analyse_pair(["u", "v"], u, v)?;
        let Branch { symbols, mass_squared } = &self.branch;
        let of_component = |index: usize| {
            let terms = |law: f64, u: f64, v: f64| [v * v + (law + mass_squared) * u * u];
            let ramp =
                if V::is_real_part(index) { squared_norm(self.grid.ramp_slopes()) } else { 0.0 };
            symbols.total([u.row(index), v.row(index)], terms)[0] + ramp
        };
        let mean: f64 = (0..V::COMPONENTS).map(of_component).sum();
        finite_result("the energy", self.grid.volume() * mean / 2.0)
    }
}

impl<const D: usize> std::fmt::Debug for LinearFlow<D> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (mut fields, mass) = (f.debug_struct("LinearFlow"), self.branch.mass_squared.sqrt());
        fields.field("grid", &self.grid).field("mass", &mass).finish_non_exhaustive()
    }
}

pub(crate) fn require_damping(damping: f64) -> Result<()> {
    require("the damping", damping, damping >= 0.0, "finite and not negative")
}

impl<const D: usize> Grid<D> {
    /// `field` with each mode multiplied by `function`(k), which must be finite and even.
    ///
    /// ```
    /// let grid = roughwave::Grid::new([16], [std::f64::consts::TAU])?;
    /// let smoothed = grid.filter(&grid.sample(|[x]| x.cos()), |[k]| 1.0 / (1.0 + k * k))?;
    /// assert!((smoothed[0] - 0.5).abs() < 1e-15);
    /// # Ok::<(), roughwave::Error>(())
    /// ```
    ///
    /// # Errors
    /// If `field` has the wrong shape, if it or the result is not finite, or if the grid has a jump
    /// or wall values. [`Error::InvalidDispersion`] if `function` is not finite or not even.
    pub fn filter<V: Value>(
        &self,
        field: &ArrayRef<V, impl Dimension>,
        function: impl Fn([f64; D]) -> f64,
    ) -> Result<Array<V, Dim<[usize; D]>>>
    where
        Dim<[usize; D]>: Dimension,
    {
        self.require_no_ramp("a function of k with a jump or wall values")?;
        let (spectra, symbols) =
            (self.spectra()?, Symbols::new(self, self.layout(), Some(&function))?);
        let mut spectrum = spectra.analyse("the field", field)?;
        spectrum.rows_mut().into_iter().for_each(|slots| symbols.apply(slots, |factor| factor));
        spectra.synthesise(spectrum.view())
    }
}

//! The linear flow by itself, and other functions of k, on users' arrays.

use ndarray::{Array, ArrayRef, Dim, Dimension};

use super::{Flow, Law, Symbols};
use crate::error::{Result, finite_result, require_finite, unsupported};
use crate::grid::{Grid, Ramp, Spectra};
use crate::value::{Value, ValueType};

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
    flow: Flow,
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
    /// [`Error::InvalidDispersion`](crate::Error::InvalidDispersion) unless the law is finite and even at every wavenumber of the
    /// grid. [`Error::InvalidParameter`](crate::Error::InvalidParameter) if the mass is not finite. [`Error::Unsupported`](crate::Error::Unsupported) with a
    /// jump or wall values.
    pub fn with_dispersion(
        grid: Grid<D>,
        mass: f64,
        dispersion: impl Fn([f64; D]) -> f64,
    ) -> Result<Self> {
        Self::with_law(grid, mass, Some(&|_, k| dispersion(Grid::own_axes(k))))
    }

    fn with_law(grid: Grid<D>, mass: f64, law: Option<Law<'_>>) -> Result<Self> {
        if mass != 0.0 || law.is_some() {
            grid.0.require_no_ramp(
                "a `LinearFlow` with a mass or a dispersion law, and a jump or wall values,",
            )?;
        }
        if grid.0.has_slopes() {
            return Err(unsupported(
                "a `LinearFlow` with a slope at a wall",
                "use a `Solver` with the force `Free`",
            ));
        }
        Ok(Self { grid, flow: Flow::new(&grid.0, grid.0.layout(), 1, &[mass], (law, 1))? })
    }

    /// The flow of u_tt + γu_t + ω²u = 0, for a `damping` γ of any size.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`](crate::Error::InvalidParameter) if γ is negative or not finite.
    pub fn with_damping(self, damping: f64) -> Result<Self> {
        Ok(Self { flow: self.flow.with_damping(damping)?, ..self })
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
    /// As [`propagate`](Self::propagate), and [`Error::Unsupported`](crate::Error::Unsupported) for k > 0 with damping, a jump or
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
            self.grid.0.require_no_ramp("φₖ with a jump or wall values")?;
            if self.flow.damping > 0.0 {
                return Err(unsupported("φₖ of a damped flow", "use `propagate`"));
            }
        }
        let spectra = Spectra::of(&self.grid.0, ValueType::of::<V>())?;
        let mut state =
            spectra.analyse_pair([&self.grid.slab_of("u", u)?, &self.grid.slab_of("v", v)?])?;
        self.flow.apply(k, t, &mut state);
        let (u, v) = (spectra.points(state[0].view())?, spectra.bare().points(state[1].view())?);
        Ok((self.grid.field_from(u), self.grid.field_from(v)))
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
        let (domain, value) = (&self.grid.0, ValueType::of::<V>());
        let of_ramp =
            Ramp::of(domain).squared_slope() * (value.components() / value.parts()) as f64;
        let [u, v] = Spectra::of(domain, value)?
            .analyse_pair([&self.grid.slab_of("u", u)?, &self.grid.slab_of("v", v)?])?;
        let squares =
            (0..u.nrows()).map(|index| self.flow.mean_squares([u.view(), v.view()], index));
        let mean: f64 =
            squares.map(|[rate, law, u]| rate + law + self.flow.of(0).0.mass_squared * u).sum();
        finite_result("the energy", domain.volume() * (mean + of_ramp) / 2.0)
    }
}

impl<const D: usize> std::fmt::Debug for LinearFlow<D> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (mut fields, mass) =
            (f.debug_struct("LinearFlow"), self.flow.of(0).0.mass_squared.sqrt());
        fields.field("grid", &self.grid).field("mass", &mass).finish_non_exhaustive()
    }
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
    /// or wall values. [`Error::InvalidDispersion`](crate::Error::InvalidDispersion) if `function` is not finite or not even.
    pub fn filter<V: Value>(
        &self,
        field: &ArrayRef<V, impl Dimension>,
        function: impl Fn([f64; D]) -> f64,
    ) -> Result<Array<V, Dim<[usize; D]>>>
    where
        Dim<[usize; D]>: Dimension,
    {
        self.0.require_no_ramp("a function of k with a jump or wall values")?;
        let spectra = Spectra::of(&self.0, ValueType::of::<V>())?;
        let symbols =
            Symbols::new(&self.0, self.0.layout(), Some(&|k| function(Self::own_axes(k))))?;
        let mut spectrum = spectra.analyse("the field", &self.slab_of("the field", field)?)?;
        spectrum.rows_mut().into_iter().for_each(|slots| symbols.apply(slots, |factor| factor));
        Ok(self.field_from(spectra.points(spectrum.view())?))
    }
}

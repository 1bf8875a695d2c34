//! Checking the settings and the data, and compiling the scheme.

use ndarray::{ArrayRef, ArrayView3, Dimension};

use super::programs::Programs;
use super::{Neighbour, Shown, Solver};
use crate::engine::{Binding, Engine, LinearPart, Moment};
use crate::equation::{Discrete, KleinGordon};
use crate::error::{Error, Result, finite_result, require, require_finite};
use crate::formula::Level;
use crate::schemes::{Form, Scheme};
use crate::value::Value;

/// A term μu that is moved from f into L: ω² + μ and f(u) + μu. The equation stays the same.
///
/// It helps at small amplitudes, where f′ is nearly constant. With μ near −f′, schemes are then more
/// accurate, and the parasite of a two-step scheme grows more slowly or not at all.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Shift {
    /// μ = 0.
    #[default]
    None,
    /// This μ, of either sign.
    Given(f64),
    /// μ = −mean f′(u₀), or 0 if that is negative. A resumed run keeps the saved μ.
    FromData,
}

/// The settings of a [`Solver`], made by [`Solver::builder`].
///
/// ```
/// use roughwave::prelude::*;
///
/// let grid = Grid::new([64], [20.0])?;
/// let (u0, v0) = (grid.sample(|_| 0.0), grid.sample(|[x]| 0.1 / (x - 10.0).cosh()));
/// let solver = Solver::builder(KleinGordon::new(grid, SineGordon), Symmetrize::new(Lri2), 0.1)
///     .shift(Shift::FromData)
///     .start(&u0, &v0)?;
/// assert_eq!(solver.shift(), 1.0);
/// # Ok::<(), roughwave::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct SolverBuilder<V: Value, const D: usize> {
    pub(super) equation: KleinGordon<V, D>,
    pub(super) scheme: Scheme,
    pub(super) tau: f64,
    pub(super) shift: Shift,
    pub(super) start_time: f64,
    pub(super) threads: Option<usize>,
    pub(super) checks_nonlinearity: bool,
}

impl<V: Value, const D: usize> SolverBuilder<V, D> {
    pub(super) fn new(equation: KleinGordon<V, D>, scheme: Scheme, tau: f64) -> Self {
        Self {
            equation,
            scheme,
            tau,
            shift: Shift::None,
            start_time: 0.0,
            threads: None,
            checks_nonlinearity: true,
        }
    }

    /// Sets the shift. There is none by default.
    pub fn shift(self, shift: Shift) -> Self {
        Self { shift, ..self }
    }

    /// Sets the time of the initial data. It is 0 by default.
    pub fn start_time(self, start_time: f64) -> Self {
        Self { start_time, ..self }
    }

    /// Sets the most threads to use. Results have the same bits for any number.
    ///
    /// The default is rayon's current pool, or one thread for each of several MPI ranks. Small and
    /// 1D grids always use one.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// Sets whether f is compared with its derivatives and potential, by differences on samples of
    /// the initial data. It is by default. Switch it off if f is not smooth.
    pub fn check_nonlinearity(self, checks_nonlinearity: bool) -> Self {
        Self { checks_nonlinearity, ..self }
    }

    /// Builds the solver from u and v = u_t at the start time.
    ///
    /// # Errors
    /// - [`Error::ShapeMismatch`] or [`Error::NonFiniteData`] for a bad array.
    /// - [`Error::InvalidParameter`] or [`Error::InvalidDispersion`] for a bad τ or setting.
    /// - [`Error::UnstableStep`] if τ is beyond the scheme's stability bound.
    /// - [`Error::MissingTerm`] if the scheme needs a derivative that the nonlinearity lacks.
    /// - [`Error::InconsistentTerm`] or [`Error::NonFiniteForce`] if the nonlinearity fails its check.
    /// - [`Error::InvalidFormula`] if the scheme cannot be compiled.
    /// - [`Error::TooLarge`] if the solver does not fit in memory.
    pub fn start(
        self,
        u0: &ArrayRef<V, impl Dimension>,
        v0: &ArrayRef<V, impl Dimension>,
    ) -> Result<Solver<V, D>> {
        let grid = self.equation.grid();
        let data = [grid.checked("u0", u0)?, grid.checked("v0", v0)?];
        self.start_from(data)
    }

    /// As [`start`](Self::start), but the first step of a two-step scheme gives (`u1`, `v1`).
    /// The filter, if there is one, then removes the parasite that the two levels hold.
    ///
    /// # Errors
    /// As [`start`](Self::start), and [`Error::Unsupported`] for a one-step scheme.
    pub fn start_from_two_levels(
        self,
        (u0, v0): (&ArrayRef<V, impl Dimension>, &ArrayRef<V, impl Dimension>),
        (u1, v1): (&ArrayRef<V, impl Dimension>, &ArrayRef<V, impl Dimension>),
    ) -> Result<Solver<V, D>> {
        if !self.scheme.has_two_levels() {
            let remedy = "use `start`, or wrap the integrator in `Symmetrize`";
            return Err(Error::Unsupported {
                what: "a second level for a one-step scheme",
                remedy,
            });
        }
        let grid = self.equation.grid();
        let second = [grid.checked("u1", u1)?, grid.checked("v1", v1)?];
        let mut solver = self.start(u0, v0)?;
        load(&solver.discrete, &mut solver.engine, Level::Next, second)?;
        solver.neighbour = Neighbour::Ahead;
        Ok(solver)
    }

    fn start_from(self, data: [ArrayView3<'_, V>; 2]) -> Result<Solver<V, D>> {
        let (discrete, mut engine) = self.prepare()?;
        if self.checks_nonlinearity {
            discrete.check_nonlinearity(data, self.start_time)?;
        }
        load(&discrete, &mut engine, Level::Now, data)?;
        if self.shift == Shift::FromData {
            let slope = engine.slopes(Binding::FIRST.place(Level::Now), self.start_time).mean;
            (engine.linear.shift, engine.ffts) =
                ((-finite_result("the mean of f′", slope)?).max(0.0), 0);
        }
        let moment = Moment { origin: self.start_time, index: 0, tau: self.tau };
        let mut solver = Solver::assemble(discrete, self.scheme, engine, moment)?;
        solver.check_stability(self.tau).map(|()| solver)
    }

    /// Checks the settings, and makes an engine with no data.
    pub(super) fn prepare(&self) -> Result<(Discrete<V, D>, Engine<V::Real>)> {
        require("τ", self.tau, self.tau.is_normal(), "finite and not zero")?;
        require_finite("the start time", self.start_time)?;
        if self.scheme.form == Form::Stoermer && self.scheme.order() == 0 {
            return Err(Error::Unsupported {
                what: "`Stoermer` on an integrator whose u has order 1, which would not converge,",
                remedy: "use `Symmetrize`, or state a higher `order_in_u` if it has one",
            });
        }
        let shift = if let Shift::Given(shift) = self.shift { shift } else { 0.0 };
        require_finite("the shift", shift)?;
        let discrete = Discrete::new(self.equation.clone(), self.threads)?;
        let flow = &discrete.flow;
        let linear =
            LinearPart { symbols: flow.symbols.clone(), mass_squared: flow.mass_squared(), shift };
        let is_filtered = matches!(self.scheme.form, Form::TwoStep { filtered: true, .. });
        let highest = if is_filtered { Level::Memo } else { Level::Spare };
        let engine = Engine::new(discrete.collocation.clone(), linear, highest)?;
        Ok((discrete, engine))
    }
}

fn load<V: Value, const D: usize>(
    discrete: &Discrete<V, D>,
    engine: &mut Engine<V::Real>,
    level: Level,
    fields: [ArrayView3<'_, V>; 2],
) -> Result<()> {
    let spectra = engine.state_mut(Binding::FIRST.place(level));
    fields
        .into_iter()
        .zip(spectra)
        .try_for_each(|(field, to)| discrete.spectra.analyse_into(field, to))
}

impl<V: Value, const D: usize> Solver<V, D> {
    /// Compiles `scheme` for an engine that holds the state at `moment`.
    pub(super) fn assemble(
        discrete: Discrete<V, D>,
        scheme: Scheme,
        mut engine: Engine<V::Real>,
        moment: Moment,
    ) -> Result<Self> {
        Ok(Self {
            programs: Programs::compile(&mut engine, &scheme, moment.tau)?,
            discrete,
            scheme,
            engine,
            binding: Binding::FIRST,
            neighbour: Neighbour::None,
            moment,
            steps: 0,
            shown: Shown::Whole(moment.after(0.0)),
            failure: None,
        })
    }

    /// √max|f′ + μ| on the last whole step. Its FFT does not count as one of stepping.
    pub(super) fn nonlinear_rate(&mut self) -> f64 {
        let slopes = self.engine.slopes(self.binding.place(Level::Now), self.moment.after(0.0));
        self.engine.ffts -= 1;
        slopes.largest.sqrt()
    }

    /// Refuses `tau` if the scheme has a stability bound that the fastest mode would pass.
    pub(super) fn check_stability(&mut self, tau: f64) -> Result<()> {
        let Some(phase) = self.scheme.stability_bound() else { return Ok(()) };
        let bound = phase / self.engine.linear.highest_frequency().hypot(self.nonlinear_rate());
        if tau.abs() < bound {
            return Ok(());
        }
        Err(Error::UnstableStep { scheme: self.scheme.to_string(), tau, bound })
    }
}

//! Checking the settings and the data, and compiling the scheme.

use ndarray::{ArrayRef, ArrayView3, Dimension};

use super::programs::Programs;
use super::{Neighbour, Shown, Solver};
use crate::engine::{Binding, Engine, LinearPart, Moment};
use crate::equation::{Anchor, Discrete, KleinGordon};
use crate::error::{Error, Result, finite_result, require, require_finite};
use crate::flow::require_damping;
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
    /// The default is rayon's current pool, or one thread for each of several MPI ranks. A grid gets
    /// at most one for every 2¹⁷ points.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// Sets whether f is compared with its derivatives and potential, by differences on samples of
    /// the initial data. It is by default. Switch it off if f is not smooth.
    ///
    /// The check is repeated at the 1st, 2nd, 4th, 8th … change of the parameters or the fields.
    pub fn check_nonlinearity(self, checks_nonlinearity: bool) -> Self {
        Self { checks_nonlinearity, ..self }
    }

    /// Builds the solver from u and v = u_t at the start time.
    ///
    /// # Errors
    /// - [`Error::ShapeMismatch`] or [`Error::NonFiniteData`] for a bad array.
    /// - [`Error::InvalidParameter`] or [`Error::InvalidDispersion`] for a bad τ or setting.
    /// - [`Error::UnstableStep`] if τ is beyond the scheme's stability bound.
    /// - [`Error::Unsupported`] or [`Error::InconsistentJump`] for settings that do not go together.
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
        solver.discrete.load(second, solver.engine.state_mut(Binding::FIRST.place(Level::Next)))?;
        solver.neighbour = Neighbour::Ahead;
        Ok(solver)
    }

    #[inline(never)]
    fn start_from(self, data: [ArrayView3<'_, V>; 2]) -> Result<Solver<V, D>> {
        let (mut discrete, mut engine) = self.prepare()?;
        let time = self.start_time;
        discrete.set_background(Anchor { time, tau: self.tau, shift: engine.linear.shift })?;
        discrete.load(data, engine.state_mut(Binding::FIRST.place(Level::Now)))?;
        self.meet_data(&mut discrete, &mut engine, data, time)?;
        self.begin(discrete, engine, time)
    }

    /// Tries f on the `data` that the engine holds, and hands f to the engine.
    pub(super) fn meet_data(
        &self,
        discrete: &mut Discrete<V, D>,
        engine: &mut Engine<V::Real>,
        data: [ArrayView3<'_, V>; 2],
        time: f64,
    ) -> Result<()> {
        discrete.learn_terms(data[0], time);
        engine.set_collocation(discrete.collocation.clone());
        if !self.checks_nonlinearity {
            return Ok(());
        }
        let [_, v] = engine.state(Binding::FIRST.place(Level::Now));
        discrete.check_nonlinearity(data, v, time, self.tau)
    }

    /// Starts a run from the engine's state at `time`.
    pub(super) fn begin(
        self,
        mut discrete: Discrete<V, D>,
        mut engine: Engine<V::Real>,
        time: f64,
    ) -> Result<Solver<V, D>> {
        if self.shift == Shift::FromData {
            let slope = engine.slopes(Binding::FIRST.place(Level::Now), time).mean;
            (engine.linear.shift, engine.ffts) =
                ((-finite_result("the mean of f′", slope)?).max(0.0), 0);
            if let Some(old) = discrete.curve.clone() {
                discrete
                    .set_background(Anchor { shift: engine.linear.shift, ..discrete.anchor })?;
                let [w, _] = engine.state_mut(Binding::FIRST.place(Level::Now));
                discrete.move_from(Some(&old.spectrum), w);
                engine.set_collocation(discrete.collocation.clone());
            }
        }
        let moment = Moment { origin: time, index: 0, tau: self.tau };
        let mut solver = self.assemble(discrete, engine, moment)?;
        solver.check_stability(moment.tau).map(|()| solver)
    }

    /// Compiles the scheme for an engine that holds the state at `moment`.
    pub(super) fn assemble(
        self,
        discrete: Discrete<V, D>,
        mut engine: Engine<V::Real>,
        moment: Moment,
    ) -> Result<Solver<V, D>> {
        Ok(Solver {
            #[cfg(any(feature = "checkpoint", feature = "zarr"))]
            run: discrete.identity(
                engine.state(Binding::FIRST.place(Level::Now)),
                &format!(
                    "{} {} {} {}",
                    self.scheme,
                    self.tau,
                    engine.linear.shift,
                    moment.after(0.0)
                ),
            ),
            programs: Programs::compile(&mut engine, &self.scheme, moment.tau)?,
            discrete,
            scheme: self.scheme,
            engine,
            binding: Binding::FIRST,
            neighbour: Neighbour::None,
            moment,
            steps: 0,
            shown: Shown::Whole(moment.after(0.0)),
            failure: None,
            changes: self.checks_nonlinearity.then_some(0),
        })
    }

    /// Checks the settings, and makes an engine with no data.
    pub(super) fn prepare(&self) -> Result<(Discrete<V, D>, Engine<V::Real>)> {
        check_combination(&self.equation, &self.scheme, self.tau)?;
        require_finite("the start time", self.start_time)?;
        let shift = if let Shift::Given(shift) = self.shift { shift } else { 0.0 };
        require_finite("the shift", shift)?;
        let discrete = Discrete::new(self.equation.clone(), self.threads)?;
        let (frequencies, damping) = (discrete.frequencies.clone(), self.equation.damping);
        let linear = LinearPart { frequencies, shift, damping, is_lifted: false };
        let is_filtered = matches!(self.scheme.form, Form::TwoStep { filtered: true, .. });
        let highest = if is_filtered { Level::Memo } else { Level::Spare };
        let engine = Engine::new(discrete.collocation.clone(), linear, highest)?;
        Ok((discrete, engine))
    }
}

/// Refuses a step, or a scheme, that would be unstable or lose its order on `equation`.
pub(super) fn check_combination<V: Value, const D: usize>(
    equation: &KleinGordon<V, D>,
    scheme: &Scheme,
    tau: f64,
) -> Result<()> {
    require("τ", tau, tau.is_normal(), "finite and not zero")?;
    require_damping(equation.damping)?;
    require(
        "γ|τ|",
        equation.damping * tau.abs(),
        equation.damping * tau.abs() <= 2.0,
        "at most 2; use a smaller τ",
    )?;
    let (what, remedy) = match (scheme.form, equation.sponge.is_some()) {
        (Form::OneStep, true) if tau < 0.0 => {
            ("a sponge with a negative τ, which would amplify,", "run forwards")
        }
        (Form::OneStep, true) if scheme.stability_bound().is_some() => (
            "a sponge with a scheme that does not solve the linear part exactly, which it would destabilise,",
            "use `WarpedGauss` or `Strang`",
        ),
        (Form::TwoStep { .. } | Form::Stoermer | Form::Midpoint, true) => (
            "a sponge with a two-step or implicit scheme",
            "use an explicit one-step scheme, such as `WarpedGauss`",
        ),
        (Form::Stoermer, _) if scheme.order() == 0 => (
            "`Stoermer` on an integrator whose u has order 1, which would not converge,",
            "use `Symmetrize`, or state a higher `order_in_u` if it has one",
        ),
        (Form::Stoermer, _) if size_of::<V::Real>() < size_of::<f64>() => (
            "`Stoermer` in f32, where round-off would swamp its second differences,",
            "use f64, or `Symmetrize`",
        ),
        _ => return Ok(()),
    };
    Err(Error::Unsupported { what, remedy })
}

impl<V: Value, const D: usize> Solver<V, D> {
    /// √max|f′ + μ| on the state shown. Its FFT does not count as one of stepping.
    pub(super) fn nonlinear_rate(&mut self) -> f64 {
        let slopes = self.engine.slopes(self.binding.place(self.shown_level()), self.time());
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

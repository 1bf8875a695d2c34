//! Checking the settings and the data, and compiling the scheme.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::origin::Origin;
use super::programs::Programs;
use super::{Neighbour, Run, Shown};
use crate::engine::{Binding, Engine, Moment};
use crate::equation::{Discrete, Equation, Occasion};
use crate::error::{Error, Remedy, Result, finite_result, require, require_finite, unsupported};
use crate::formula::Level;
use crate::schemes::{Scheme, WarpedGauss};
use crate::value::Real;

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

/// A [`SolverBuilder`](crate::SolverBuilder) for a [`Run`].
#[derive(Clone, Debug)]
#[must_use]
pub struct RunBuilder<R = f64> {
    pub(crate) equation: Equation<R>,
    pub(crate) scheme: Scheme,
    pub(crate) tau: f64,
    pub(super) shift: Shift,
    pub(crate) start_time: f64,
    pub(super) threads: Option<usize>,
    pub(super) checks_nonlinearity: bool,
    pub(super) chooses_splitting: bool,
    pub(crate) norm: f64,
    pub(super) most_steps: u64,
    pub(super) interruption: Interruption,
}

/// What is asked after each step of a search or a study.
#[derive(Clone, Default)]
pub(super) struct Interruption(Option<Arc<dyn Fn() -> Result<()> + Send + Sync>>);

impl std::fmt::Debug for Interruption {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.is_some().fmt(f)
    }
}

impl<R: Real> RunBuilder<R> {
    /// As [`Solver::builder`](crate::Solver::builder).
    pub fn new(equation: Equation<R>, scheme: impl Into<Scheme>, tau: f64) -> Self {
        Self {
            equation,
            scheme: scheme.into(),
            tau,
            shift: Shift::None,
            start_time: 0.0,
            threads: None,
            checks_nonlinearity: true,
            chooses_splitting: false,
            norm: 1.0,
            most_steps: 10_000_000,
            interruption: Interruption::default(),
        }
    }

    /// As [`SolverBuilder::shift`](crate::SolverBuilder::shift).
    pub fn shift(self, shift: Shift) -> Self {
        Self { shift, ..self }
    }

    /// As [`SolverBuilder::start_time`](crate::SolverBuilder::start_time).
    pub fn start_time(self, start_time: f64) -> Self {
        Self { start_time, ..self }
    }

    /// As [`SolverBuilder::threads`](crate::SolverBuilder::threads).
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// As [`SolverBuilder::check_nonlinearity`](crate::SolverBuilder::check_nonlinearity).
    pub fn check_nonlinearity(self, checks_nonlinearity: bool) -> Self {
        Self { checks_nonlinearity, ..self }
    }

    /// As [`SolverBuilder::choose_splitting`](crate::SolverBuilder::choose_splitting).
    pub fn choose_splitting(self) -> Self {
        Self { chooses_splitting: true, scheme: WarpedGauss.into(), ..self }
    }

    /// As [`SolverBuilder::norm`](crate::SolverBuilder::norm).
    pub fn norm(self, s: f64) -> Self {
        Self { norm: s, ..self }
    }

    /// As [`SolverBuilder::most_steps`](crate::SolverBuilder::most_steps).
    pub fn most_steps(self, most_steps: u64) -> Self {
        Self { most_steps, ..self }
    }

    /// The same settings, with a definite scheme and another step.
    pub(crate) fn trying(&self, scheme: &Scheme, tau: f64) -> Self {
        Self { scheme: scheme.clone(), tau, chooses_splitting: false, ..self.clone() }
    }

    /// Calls `check` after each step of the runs that a search for a tolerance or a study takes. Its
    /// error ends them.
    pub fn interruptible(self, check: impl Fn() -> Result<()> + Send + Sync + 'static) -> Self {
        Self { interruption: Interruption(Some(Arc::new(check))), ..self }
    }

    pub(crate) fn advance(&self, run: &mut Run<R>, end: f64) -> Result<()> {
        let Some(check) = &self.interruption.0 else { return run.advance_to(end) };
        run.advance_observing(end, |_| check().map(ControlFlow::Continue))
    }

    /// As [`SolverBuilder::start`](crate::SolverBuilder::start).
    #[inline(never)]
    pub fn start(&self, u0: &[R], v0: &[R]) -> Result<Run<R>> {
        self.equation.check_fields(["u0", "v0"], [u0, v0])?;
        let discrete = self.discrete()?;
        let scheme = if self.chooses_splitting {
            &self.better_splitting(&discrete, [u0, v0])?
        } else {
            &self.scheme
        };
        self.trying(scheme, self.tau).start_on(discrete, [u0, v0])
    }

    #[inline(never)]
    pub(crate) fn start_from_two_levels(&self, [u0, v0, u1, v1]: [&[R]; 4]) -> Result<Run<R>> {
        if !self.scheme.has_two_levels() {
            return Err(Remedy::Symmetrize.refusing("a second level for a one-step scheme"));
        }
        self.equation.check_fields(["u1", "v1"], [u1, v1])?;
        let mut run = self.start(u0, v0)?;
        run.discrete.load([u1, v1], run.engine.state_mut(Binding::FIRST.place(Level::Next)))?;
        run.neighbour = Neighbour::Ahead;
        Ok(run)
    }

    /// Checks the settings, and makes all that runs with other schemes and steps can share.
    pub(crate) fn discrete(&self) -> Result<Discrete<R>> {
        check_combination(&self.equation, &self.scheme, self.tau)?;
        require_finite("the start time", self.start_time)?;
        require("the Sobolev index", self.norm, self.norm.abs() <= 16.0, "between −16 and 16")?;
        Discrete::new(self.equation.clone(), self.threads)
    }

    /// An engine with no data.
    pub(super) fn engine(&self, discrete: &Discrete<R>) -> Result<Engine<R>> {
        let shift = if let Shift::Given(shift) = self.shift { shift } else { 0.0 };
        require_finite("the shift", shift)?;
        let highest = if self.scheme.is_filtered() { Level::Memo } else { Level::Spare };
        let flow = discrete.flow.shifted(shift);
        Engine::new(discrete.collocation.clone(), self.equation.value.is_complex(), flow, highest)
    }

    /// As [`Self::start`], for `data` that has been checked.
    #[inline(never)]
    pub(crate) fn start_on(&self, mut discrete: Discrete<R>, data: [&[R]; 2]) -> Result<Run<R>> {
        check_combination(&self.equation, &self.scheme, self.tau)?;
        let (mut engine, time) = (self.engine(&discrete)?, self.start_time);
        discrete.set_background(Occasion { time, tau: self.tau, shift: engine.flow.shift })?;
        discrete.load(data, engine.state_mut(Binding::FIRST.place(Level::Now)))?;
        self.assemble(
            discrete,
            engine,
            data,
            Moment { origin: time, index: 0, tau: self.tau },
            true,
        )
    }

    /// Tries f on the `data`, which the engine holds at `moment`, and compiles the scheme. A run that
    /// `is_new` also takes its shift from the data, and must be stable on it.
    #[inline(never)]
    pub(super) fn assemble(
        &self,
        mut discrete: Discrete<R>,
        mut engine: Engine<R>,
        data: [&[R]; 2],
        moment: Moment,
        is_new: bool,
    ) -> Result<Run<R>> {
        let (time, now, checks) =
            (moment.after(0.0), Binding::FIRST.place(Level::Now), self.checks_nonlinearity);
        discrete.learn_terms(data[0], time);
        let origin =
            Origin::of(&discrete, &self.scheme, data, [time, self.tau, engine.flow.shift], checks)?;
        if checks {
            discrete.check_derivatives(data, engine.state(now)[1], time, self.tau)?;
        }
        engine.set_collocation(discrete.collocation.clone());
        if is_new && self.shift == Shift::FromData {
            let shift = (-finite_result("the mean of f′", engine.slopes(now, time).mean)?).max(0.0);
            (engine.flow.shift, engine.ffts) = (shift, 0);
            if discrete.collocation.has_background() {
                discrete.set_background(Occasion { shift, ..discrete.occasion })?;
                discrete.load(data, engine.state_mut(now))?;
                engine.set_collocation(discrete.collocation.clone());
            }
        }
        let programs = Programs::compile(&mut engine, &discrete, &self.scheme, moment.tau)?;
        if origin.is_random && programs.evaluations() > 1 {
            return Err(Remedy::Bath.refusing("a random f in a scheme that evaluates it several times a step, and so averages it,"));
        }
        let mut run = Run {
            programs,
            discrete,
            scheme: self.scheme.clone(),
            engine,
            binding: Binding::FIRST,
            neighbour: Neighbour::None,
            moment,
            steps: 0,
            shown: Shown::Whole(time),
            failure: None,
            changes: checks.then_some(0),
            largest_change: 0.0,
            origin: origin.into(),
        };
        if is_new {
            run.discrete.check_steady_walls(moment.after(1.0), &mut run.largest_change)?;
            run.check_stability(moment.tau)?;
        }
        Ok(run)
    }
}

/// Refuses a step, or a scheme, that would be unstable or lose its order on `equation`.
pub(super) fn check_combination<R: Real>(
    equation: &Equation<R>,
    scheme: &Scheme,
    tau: f64,
) -> Result<()> {
    require("τ", tau, tau.is_normal(), "finite and not zero")?;
    require("the damping", equation.damping, equation.damping >= 0.0, "finite and not negative")?;
    require(
        "γ|τ|",
        equation.damping * tau.abs(),
        equation.damping * tau.abs() <= 2.0,
        "at most 2; use a smaller τ",
    )?;
    equation.check_bath(scheme, tau)?;
    equation.check_drives(scheme)?;
    if equation.sponge.is_some() {
        scheme.require_explicit("a sponge with a two-step or implicit scheme")?;
        if tau < 0.0 {
            return Err(unsupported(
                "a sponge with a negative τ, which would amplify,",
                "run forwards",
            ));
        }
        if scheme.stability_bound().is_some() {
            let what = "a sponge with a scheme that does not solve the linear part exactly, which it would destabilise,";
            return Err(Remedy::Splitting.refusing(what));
        }
    }
    scheme.check::<R>()
}

impl<R: Real> Run<R> {
    /// √max|f′ + μ| on the state shown. Its FFT does not count as one of stepping.
    pub(super) fn nonlinear_rate(&mut self) -> f64 {
        let slopes = self.engine.slopes(self.binding.place(self.shown_level()), self.time());
        self.engine.ffts -= 1;
        slopes.largest.sqrt()
    }

    /// Refuses `tau` if the scheme has a stability bound that the fastest mode would pass.
    pub(super) fn check_stability(&mut self, tau: f64) -> Result<()> {
        let Some(phase) = self.scheme.stability_bound() else { return Ok(()) };
        let bound = phase / self.engine.flow.highest_frequency().hypot(self.nonlinear_rate());
        if tau.abs() < bound {
            return Ok(());
        }
        Err(Error::UnstableStep { scheme: self.scheme.to_string(), tau, bound })
    }
}

//! All that a scheme needs for its steps, compiled for one τ.

use std::sync::Arc;

use super::guard::Watch;
use super::method::Method;
use crate::engine::{Engine, Program};
use crate::equation::{Discrete, Noise};
use crate::error::Result;
use crate::formula::Repeat;
use crate::schemes::Scheme;
use crate::value::Real;

/// So many side steps are kept, unless their tables take more than so many bytes. The last one always is.
const MOST_SIDE_STEPS: (usize, usize) = (32, 32 << 20);

#[derive(Clone)]
pub(super) struct Programs<R> {
    /// One step from one level: all that a one-step scheme has, and the start of a two-step one.
    pub(super) method: Method<R>,
    pub(super) two_step: Option<Program<R>>,
    pub(super) watch: Option<Watch<R>>,
    pub(super) noise: Option<Arc<Noise>>,
    /// With their lengths, and the latest last.
    side_steps: Vec<(f64, Method<R>)>,
}

impl<R: Real> Programs<R> {
    #[inline(never)]
    pub(super) fn compile(
        engine: &mut Engine<R>,
        discrete: &Discrete<R>,
        scheme: &Scheme,
        tau: f64,
    ) -> Result<Self> {
        let noise = Noise::new(discrete, &engine.flow, tau)?.map(Arc::new);
        // Noise and drives change the state between steps, so no work carries over.
        let repeat = if scheme.has_two_levels() || noise.is_some() || discrete.equation.is_driven()
        {
            Repeat::Never
        } else {
            Repeat::Stepping
        };
        let mut recipes = scheme.one_level_step(tau, repeat, engine.has_sponge());
        let count = recipes.len();
        recipes.extend(scheme.two_level_step(tau));
        let mut programs = engine.compile(&scheme.to_string(), tau, &recipes)?;
        let two_step = programs.split_off(count).pop();
        Ok(Self {
            method: Method(programs.into()),
            two_step,
            noise,
            watch: Watch::new(scheme),
            side_steps: Vec::new(),
        })
    }

    /// The least evaluations of f in a whole step.
    pub(super) fn evaluations(&self) -> usize {
        self.two_step.as_ref().map_or_else(|| self.method.evaluations(), Program::evaluations)
    }

    pub(super) fn side_step(
        &mut self,
        engine: &mut Engine<R>,
        scheme: &Scheme,
        tau: f64,
    ) -> Result<Method<R>> {
        let method = match self.side_steps.iter().position(|(known, _)| *known == tau) {
            Some(index) => self.side_steps.remove(index).1,
            None => {
                let room = MOST_SIDE_STEPS
                    .0
                    .min(MOST_SIDE_STEPS.1 / self.method.0[0].bytes().max(1))
                    .max(1);
                self.side_steps.drain(..(self.side_steps.len() + 1).saturating_sub(room));
                let recipes = scheme.one_level_step(tau, Repeat::Never, engine.has_sponge());
                Method(engine.compile(&scheme.to_string(), tau, &recipes)?.into())
            }
        };
        self.side_steps.push((tau, method.clone()));
        Ok(method)
    }
}

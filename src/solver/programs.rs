//! All that a scheme needs for its whole steps, compiled for one τ.

use super::guard::Watch;
use super::method::Method;
use crate::engine::{Engine, Program};
use crate::error::Result;
use crate::schemes::Scheme;
use crate::value::Real;

#[derive(Clone)]
pub(super) struct Programs<R> {
    /// One step from one level: all that a one-step scheme has, and the start of a two-step one.
    pub(super) method: Method<R>,
    pub(super) two_step: Option<Program<R>>,
    pub(super) watch: Option<Watch<R>>,
}

impl<R: Real> Programs<R> {
    #[inline(never)]
    pub(super) fn compile(engine: &mut Engine<R>, scheme: &Scheme, tau: f64) -> Result<Self> {
        let mut recipes =
            Method::<R>::recipes(scheme, tau, !scheme.has_two_levels(), engine.has_sponge());
        recipes.extend(scheme.two_level_step(tau));
        // These come last, so that they cannot alter the others' tables.
        recipes.extend(Watch::<R>::recipes(scheme, tau));
        let mut programs = engine.compile(&scheme.to_string(), tau, &recipes)?.into_iter();
        Ok(Self {
            method: Method::new(scheme, &mut programs),
            two_step: programs.next(),
            watch: Watch::new(scheme, programs.collect()),
        })
    }
}

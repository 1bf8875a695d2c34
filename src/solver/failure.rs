//! Finding out whether a blow-up was the fault of f. The failed step is run again, under watch.

use std::sync::{Arc, OnceLock};

use super::Run;
use super::method::{Attempt, Method};
use crate::engine::{Binding, Moment};
use crate::error::Error;
use crate::value::Real;

/// A step that is not the solver's next whole one.
type SideStep<'a, R> = (&'a Method<R>, Binding, Moment);

impl<R: Real> Run<R> {
    /// `failure`, with its cause if f gave NaN in the step that failed. If f read what is not set, that
    /// refusal takes its place.
    #[cold]
    pub(super) fn explained(&mut self, failure: Error, side: Option<SideStep<'_, R>>) -> Error {
        let (Error::BlowUp { step, time, .. } | Error::NoConvergence { step, time, .. }) = failure
        else {
            return failure;
        };
        let (method, binding, moment) =
            side.unwrap_or((&self.programs.method, self.binding, self.moment));
        let (mut watched, ffts, witness) =
            (self.discrete.collocation.clone(), self.engine.ffts, Arc::new(OnceLock::new()));
        watched.witness = Some(witness.clone());
        self.engine.set_collocation(watched);
        _ = self.engine.threads().install(|| {
            method.step(
                &mut self.engine,
                (&self.discrete, self.moment.window(0.0)),
                binding,
                moment,
                Attempt { step, time },
            )
        });
        self.engine.set_collocation(self.discrete.collocation.clone());
        self.engine.ffts = ffts;
        let ranks = self.discrete.domain().ranks;
        match (ranks.agree(witness.get().cloned().transpose()), failure) {
            (Err(refusal), _) => refusal,
            (Ok(own), Error::BlowUp { .. }) => Error::BlowUp {
                step,
                time,
                cause: ranks.first_message(own).map(|(_, cause)| cause),
            },
            (_, failure) => failure,
        }
    }
}

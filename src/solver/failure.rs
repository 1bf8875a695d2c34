//! Finding out whether a blow-up was the fault of f. The failed step is run again, under watch.

use std::sync::{Arc, Mutex, PoisonError};

use super::Solver;
use super::method::{Attempt, Method};
use crate::engine::{Binding, Moment};
use crate::error::{DUAL_NUMBERS, Error};
use crate::nonlinearity::{Kernel, Piece, Provenance, Term};
use crate::value::{Real, Value};

/// A kernel that notes the first NaN that comes from moderate operands.
struct Witness<R> {
    kernel: Arc<dyn Kernel<R>>,
    report: Mutex<Option<String>>,
}

impl<R: Real> Kernel<R> for Witness<R> {
    fn provides(&self, term: Term, piece: Piece<'_>, u: &[R]) -> bool {
        self.kernel.provides(term, piece, u)
    }

    fn provenance(&self) -> Provenance {
        self.kernel.provenance()
    }

    fn depends_on_time(&self) -> bool {
        self.kernel.depends_on_time()
    }

    fn reads_undeclared_time(&self, piece: Piece<'_>, u: &[R]) -> bool {
        self.kernel.reads_undeclared_time(piece, u)
    }

    fn evaluate(&self, term: Term, piece: Piece<'_>, operands: [&[R]; 3], values: &mut [R]) {
        self.kernel.evaluate(term, piece, operands, values);
        // Beyond this, a NaN may be the difference of two overflows.
        let (count, moderate) =
            (values.len() / piece.len(), R::max_value().powf(R::of(1.0 / 16.0)));
        let is_culprit = |&first: &usize| {
            values[first..][..count].iter().any(|value| value.is_nan())
                && operands
                    .iter()
                    .flat_map(|operand| &operand[first..][..count])
                    .all(|x| x.abs() < moderate)
        };
        let Some(first) = (0..values.len()).step_by(count).find(is_culprit) else { return };
        let remedy = match self.provenance() {
            Provenance::DualNumbers => format!("check its domain; {DUAL_NUMBERS}"),
            Provenance::Written => "check its domain, and what it reads of the site".into(),
        };
        let report = format!(
            "{} is NaN at u = {:?}; {remedy}",
            term.names().0,
            &operands[0][first..][..count]
        );
        self.report.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(report);
    }

    fn force_and_derivative(
        &self,
        piece: Piece<'_>,
        operands: [&[R]; 3],
        [forces, slopes]: [&mut [R]; 2],
    ) {
        self.evaluate(Term::Force, piece, operands, forces);
        self.evaluate(Term::Derivative, piece, operands, slopes);
    }

    fn multiply(&self, factors: [&[R]; 2], products: &mut [R]) {
        self.kernel.multiply(factors, products);
    }
}

/// A step that is not the solver's next whole one.
type SideStep<'a, R> = (&'a Method<R>, Binding, Moment);

impl<V: Value, const D: usize> Solver<V, D> {
    /// `failure`, with its cause if f gave NaN in the step that failed.
    #[cold]
    pub(super) fn explained(
        &mut self,
        failure: Error,
        side: Option<SideStep<'_, V::Real>>,
    ) -> Error {
        let Error::BlowUp { step, time, .. } = failure else { return failure };
        let (method, binding, moment) =
            side.unwrap_or((&self.programs.method, self.binding, self.moment));
        let (mut watched, ffts) = (self.discrete.collocation.clone(), self.engine.ffts);
        let witness = Arc::new(Witness { kernel: watched.kernel, report: Mutex::default() });
        watched.kernel = witness.clone();
        self.engine.set_collocation(watched);
        _ = self
            .engine
            .threads()
            .install(|| method.step(&mut self.engine, binding, moment, Attempt { step, time }));
        self.engine.set_collocation(self.discrete.collocation.clone());
        self.engine.ffts = ffts;
        let own = witness.report.lock().unwrap_or_else(PoisonError::into_inner).take();
        Error::BlowUp {
            step,
            time,
            cause: self.discrete.grid().ranks().first_message(own).map(|(_, cause)| cause),
        }
    }
}

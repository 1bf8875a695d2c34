//! A nonlinearity as the solver sees it: on pieces of the grid, with its type erased.

use std::sync::Arc;

use super::{Piece, Provenance, Term, Unset};
use crate::fourier::Stretch;

/// Slices hold `[component][point]`, for the points of the piece. An evaluation returns what f has
/// read that is not set.
pub(crate) trait Kernel<R>: Send + Sync {
    fn nature(&self) -> Nature;

    /// It asks at the one point of `piece`, where the field is `u`.
    fn provides(&self, term: Term, piece: Piece<'_>, u: &[R]) -> bool;

    /// `operands` are u and two directions, which terms that take fewer ignore.
    fn evaluate(
        &self,
        term: Term,
        piece: Piece<'_>,
        operands: [&[R]; 3],
        values: &mut [R],
    ) -> Option<Unset>;

    /// f(u) and f′(u)a at once, where they share work such as the reduction of a sine.
    fn force_and_derivative(
        &self,
        piece: Piece<'_>,
        operands: [&[R]; 3],
        values: [&mut [R]; 2],
    ) -> Option<Unset>;

    /// A faster form, if there is one, that serves only these stretches and one set of parameters.
    fn for_stretches(&self, _: &dyn Fn() -> Vec<Stretch>) -> Option<Arc<dyn Kernel<R>>> {
        None
    }
}

pub(crate) struct Nature {
    pub(crate) provenance: Provenance,
    pub(crate) depends_on_time: bool,
}

#[allow(
    unreachable_pub,
    missing_debug_implementations,
    reason = "it seals the method that returns it"
)]
pub struct Erased<R>(pub(crate) Arc<dyn Kernel<R>>);

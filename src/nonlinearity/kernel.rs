//! A nonlinearity as vectorised loops over pieces of the grid, with its type erased.

use std::any::Any;
use std::marker::PhantomData;
use std::sync::Arc;

use bytemuck::{cast_slice, cast_slice_mut};
use fearless_simd::{Level, Simd};

use super::optimistic::{Fused, Turns, optimistically};
use super::{AnyForce, Nonlinearity, Piece, Provenance, Site, Term};
use crate::simd::dispatch;
use crate::value::{Real, Value, from_components};

/// Slices hold `[point][component]`, for the points of the piece.
pub(crate) trait Kernel<R>: Send + Sync {
    /// It asks at the first point of `piece`, where the field is `u`.
    fn provides(&self, term: Term, piece: Piece<'_>, u: &[R]) -> bool;

    fn provenance(&self) -> Provenance;

    fn depends_on_time(&self) -> bool;

    /// Whether f at `u` changes with a time that it has not declared. It would get NaN, which a
    /// comparison swallows.
    fn reads_undeclared_time(&self, piece: Piece<'_>, u: &[R]) -> bool;

    /// `operands` are u and two directions, which terms that take fewer ignore.
    fn evaluate(&self, term: Term, piece: Piece<'_>, operands: [&[R]; 3], values: &mut [R]);

    /// f(u) and f′(u)a in one loop, where they share work such as the reduction of a sine.
    fn force_and_derivative(&self, piece: Piece<'_>, operands: [&[R]; 3], values: [&mut [R]; 2]);

    /// The product of two fields. It is here because the engine does not know the value type.
    fn multiply(&self, factors: [&[R]; 2], products: &mut [R]);
}

pub(crate) fn kernel<V: Value>(nonlinearity: impl Nonlinearity<V>) -> Arc<dyn Kernel<V::Real>> {
    if let Some(erased) = (&nonlinearity as &dyn Any).downcast_ref::<AnyForce<V>>() {
        return erased.kernel.clone();
    }
    Arc::new(Loops { nonlinearity, level: Level::new(), value: PhantomData })
}

struct Loops<V, N> {
    nonlinearity: N,
    level: Level,
    value: PhantomData<V>,
}

impl<V: Value, N: Nonlinearity<V>> Kernel<V::Real> for Loops<V, N> {
    fn provides(&self, term: Term, piece: Piece<'_>, u: &[V::Real]) -> bool {
        term.of(&self.nonlinearity, [cast_slice(u)[0]; 3], piece.site(0)).is_some()
    }

    fn provenance(&self) -> Provenance {
        self.nonlinearity.provenance()
    }

    fn depends_on_time(&self) -> bool {
        self.nonlinearity.depends_on_time()
    }

    fn reads_undeclared_time(&self, piece: Piece<'_>, u: &[V::Real]) -> bool {
        let at = |time| self.nonlinearity.force(cast_slice(u)[0], Piece { time, ..piece }.site(0));
        // A random force differs from itself.
        !self.depends_on_time()
            && at(f64::NAN) == at(f64::NAN)
            && [piece.time, 1e30].into_iter().any(|time| at(time) != at(f64::NAN))
    }

    fn evaluate(
        &self,
        term: Term,
        piece: Piece<'_>,
        operands: [&[V::Real]; 3],
        values: &mut [V::Real],
    ) {
        macro_rules! with_constant_term {
            ($($term:ident),*) => {
                match term {
                    $(Term::$term => self.fill(
                        piece,
                        operands,
                        [values],
                        #[inline(always)]
                        |f, operands, at| [value_of(f, Term::$term, operands, at)],
                    ),)*
                }
            };
        }
        with_constant_term!(
            Force,
            Potential,
            Derivative,
            SecondDerivative,
            TimeDerivative,
            MixedDerivative,
            SecondTimeDerivative
        );
    }

    fn force_and_derivative(
        &self,
        piece: Piece<'_>,
        operands: [&[V::Real]; 3],
        [forces, slopes]: [&mut [V::Real]; 2],
    ) {
        self.fill(
            piece,
            operands,
            [forces, slopes],
            #[inline(always)]
            |f, operands, at| {
                [
                    value_of(f, Term::Force, operands, at),
                    value_of(f, Term::Derivative, operands, at),
                ]
            },
        );
    }

    fn multiply(&self, factors: [&[V::Real]; 2], products: &mut [V::Real]) {
        let [a, b] = factors.map(cast_slice::<_, V>);
        for (product, (a, b)) in cast_slice_mut(products).iter_mut().zip(a.iter().zip(b)) {
            *product = a.times(*b);
        }
    }
}

/// A stray `None` becomes NaN, which ends the run.
#[inline(always)]
fn value_of<V: Value>(f: &impl Nonlinearity<V>, term: Term, operands: [V; 3], at: Site) -> V {
    term.of(f, operands, at).unwrap_or(from_components(|_| Real::of(f64::NAN)))
}

/// What a loop reads and writes.
struct Job<'a, R, const K: usize> {
    piece: Piece<'a>,
    operands: [&'a [R]; 3],
    values: [&'a mut [R]; K],
}

impl<V: Value, N: Nonlinearity<V>> Loops<V, N> {
    #[inline(always)]
    fn fill<'a, const K: usize>(
        &self,
        mut piece: Piece<'a>,
        operands: [&'a [V::Real]; 3],
        values: [&'a mut [V::Real]; K],
        function: impl Fn(&N, [V; 3], Site) -> [V; K] + Copy,
    ) {
        if !self.depends_on_time() {
            piece.time = f64::NAN;
        }
        let mut whole_job = Job { piece, operands, values };
        // A closure of just two references passes them as arguments. Only then does the compiler
        // know that no store changes f's parameters, without which the loop stays scalar.
        let (f, job) = (&self.nonlinearity, &mut whole_job);
        let turns = dispatch!(self.level, simd => move each_point(
            job,
            #[inline(always)]
            |operands, at| optimistically::<V::Real, _>(
                Fused::at(simd.level()),
                #[inline(always)]
                || function(f, operands, at),
            ),
        ));
        if !turns.are_moderate() {
            each_point(&mut whole_job, |operands, at| {
                (function(f, operands, at), Turns::default())
            });
        }
    }
}

/// Returns the union of the turns that `function` met.
#[inline(always)]
fn each_point<V: Value, const K: usize>(
    &mut Job { piece, operands: [u, a, b], ref mut values }: &mut Job<'_, V::Real, K>,
    function: impl Fn([V; 3], Site) -> ([V; K], Turns),
) -> Turns {
    // A copy, which no store in the loop can change.
    let lattice = *piece.lattice;
    let (piece, len) = (Piece { lattice: &lattice, ..piece }, piece.len());
    let (u, a, b): (&[V], &[V], &[V]) =
        (&cast_slice(u)[..len], &cast_slice(a)[..len], &cast_slice(b)[..len]);
    let (first, rest) = values.split_at_mut(1);
    let first: &mut [V] = &mut cast_slice_mut(first[0])[..len];
    let second: &mut [V] = if K > 1 { &mut cast_slice_mut(rest[0])[..len] } else { &mut [] };
    let mut all_turns = Turns::default();
    for index in 0..len {
        let (results, turns) = function([u[index], a[index], b[index]], piece.site(index));
        all_turns = all_turns.union(turns);
        first[index] = results[0];
        if K > 1 {
            second[index] = results[K - 1];
        }
    }
    all_turns
}

#[cfg(test)]
mod tests;

//! A user's nonlinearity as vector loops. Only these are compiled in the user's crate.

use std::marker::PhantomData;

use fearless_simd::Level;

use super::{Kernel, Nature, Nonlinearity, Parameters, Piece, Site, Term, Unset};
use crate::elementary::in_vectors;
use crate::value::{Real, Value, components, from_components};

pub(super) struct Loops<V, N> {
    pub(super) nonlinearity: N,
    pub(super) level: Level,
    pub(super) value: PhantomData<V>,
}

impl<V: Value, N: Nonlinearity<V>> Kernel<V::Real> for Loops<V, N> {
    fn nature(&self) -> Nature {
        let f = &self.nonlinearity;
        Nature { provenance: f.provenance(), depends_on_time: f.depends_on_time() }
    }

    fn provides(&self, term: Term, piece: Piece<'_>, u: &[V::Real]) -> bool {
        let site = piece.site(0, Parameters::first_of(piece.parameters), false);
        term.of(&self.nonlinearity, [from_components(|index| u[index]); 3], site).is_some()
    }

    fn evaluate(
        &self,
        term: Term,
        piece: Piece<'_>,
        operands: [&[V::Real]; 3],
        values: &mut [V::Real],
    ) -> Option<Unset> {
        macro_rules! with_constant_term {
            ($($term:ident)*) => {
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
        with_constant_term!(Force Potential Derivative SecondDerivative TimeDerivative MixedDerivative SecondTimeDerivative)
    }

    fn force_and_derivative(
        &self,
        piece: Piece<'_>,
        operands: [&[V::Real]; 3],
        [forces, slopes]: [&mut [V::Real]; 2],
    ) -> Option<Unset> {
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
        )
    }
}

/// A stray `None` becomes NaN, which ends the run.
#[inline(always)]
fn value_of<V: Value>(f: &impl Nonlinearity<V>, term: Term, operands: [V; 3], at: Site) -> V {
    term.of(f, operands, at).unwrap_or(from_components(|_| Real::of(f64::NAN)))
}

impl<V: Value, N: Nonlinearity<V>> Loops<V, N> {
    #[inline(always)]
    fn fill<const K: usize>(
        &self,
        piece: Piece<'_>,
        operands: [&[V::Real]; 3],
        values: [&mut [V::Real]; K],
        function: impl Fn(&N, [V; 3], Site) -> [V; K] + Copy,
    ) -> Option<Unset> {
        Unset::take();
        let mut job = (piece, Parameters::first_of(piece.parameters), operands, values);
        in_vectors(
            self.level,
            &self.nonlinearity,
            &mut job,
            #[inline(always)]
            move |f, job, pass| {
                // Copies, which no store in the loop can change.
                let (&mut (piece, parameters, [u, a, b], ref mut values), is_timeless) =
                    (job, !f.depends_on_time());
                let (lattice, len) = (*piece.lattice, piece.len());
                let piece =
                    Piece { lattice: &lattice, coefficients: &piece.coefficients[..len], ..piece };
                let (first, rest) = values.split_at_mut(1);
                let (first, last) = (&mut *first[0], if K > 1 { &mut *rest[0] } else { &mut [] });
                // Once these bounds are checked, the loop need not check them.
                for row in 0..V::COMPONENTS {
                    _ = (
                        row_of(u, row, len),
                        row_of(a, row, len),
                        row_of(b, row, len),
                        row_of(first, row, len),
                    );
                    _ = row_of(if K > 1 { last } else { first }, row, len);
                }
                for at in 0..len {
                    let operands =
                        [value_at(u, at, len), value_at(a, at, len), value_at(b, at, len)];
                    let site = piece.site(at, parameters, is_timeless);
                    let results = pass.compute::<V::Real, _>(
                        #[inline(always)]
                        || function(f, operands, site),
                    );
                    for row in 0..V::COMPONENTS {
                        first[row * len..][..len][at] = components(&results[0])[row];
                        if K > 1 {
                            last[row * len..][..len][at] = components(&results[K - 1])[row];
                        }
                    }
                }
            },
        );
        Unset::take()
    }
}

#[inline(always)]
fn row_of<R>(field: &[R], row: usize, len: usize) -> &[R] {
    &field[row * len..][..len]
}

#[inline(always)]
fn value_at<V: Value>(field: &[V::Real], at: usize, len: usize) -> V {
    from_components(
        #[inline(always)]
        |row| row_of(field, row, len)[at],
    )
}

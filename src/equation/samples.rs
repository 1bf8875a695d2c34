//! Trying the nonlinearity on samples of the data. It is never called far from where the run goes.

use super::Discrete;
use crate::error::{Error, Result};
use crate::fourier::Spectrum;
use crate::nonlinearity::{Check, Piece, Provenance, Provided, Term, Unset};
use crate::value::{Real, is_finite, widened};

/// The samples that are spread over the box.
const SPREAD: usize = 24;
/// Further samples come from each of this many parts of a component's range.
const BINS: usize = 8;
/// The components whose ranges are searched in that way.
const SEARCHED: usize = 4;

/// The time of the data, the step, and the typical ω of v.
#[derive(Clone, Copy)]
struct Pace {
    time: f64,
    tau: f64,
    frequency: f64,
}

/// A point, and the components of u there.
type Sample<R> = (usize, Vec<R>);

impl<R: Real> Discrete<R> {
    /// Finds out which terms the nonlinearity gives, by asking at the first point of `u`.
    pub(crate) fn learn_terms(&mut self, u: &[R], time: f64) {
        let (ranks, plain) = (self.domain().ranks, &self.plain);
        let provided = Provided::new(|term| {
            ranks.all(ranks.or_abort(|| {
                u.get(..self.components())
                    .is_none_or(|u| plain.kernel.provides(term, plain.point(0, time), u))
            }))
        });
        (self.plain.provided, self.collocation.provided) = (provided, provided);
    }

    /// Refuses the first of the `forces` of a sweep over `u` that is not finite.
    pub(super) fn require_finite_forces(&self, forces: &[R], u: &[R], time: f64) -> Result<()> {
        let (count, ranks) = (self.components(), self.domain().ranks);
        let suspects = forces.chunks(count).enumerate().filter(|(_, force)| !is_finite(force));
        let check = |(point, _)| {
            self.finite_force(&u[point * count % u.len()..][..count], self.plain.point(point, time))
                .map(drop)
        };
        ranks.agree(ranks.or_abort(|| suspects.into_iter().try_for_each(check)))
    }

    /// Refuses an f that is not finite somewhere on `u`.
    pub(crate) fn check_forces(&self, u: &[R], time: f64) -> Result<()> {
        self.require_finite_forces(&self.plain.swept(Term::Force, u, time), u, time)
    }

    /// Checks that the relatives of f agree with it, on `data` with the spectrum `v`.
    #[inline(never)]
    pub(crate) fn check_derivatives(
        &self,
        data: [&[R]; 2],
        v: Spectrum<'_, R>,
        time: f64,
        tau: f64,
    ) -> Result<()> {
        let has_relatives = Term::ALL[1..].iter().any(|&term| self.plain.provided.has(term));
        if !has_relatives || self.equation.is_symbolic() {
            return Ok(());
        }
        let [stiff, plain] = [f64::abs, |_| 1.0]
            .map(|weight| self.flow.weighted_power(v, weight).iter().sum::<f64>());
        let pace = Pace { time, tau, frequency: (stiff / plain.max(f64::MIN_POSITIVE)).sqrt() };
        let ranks = self.domain().ranks;
        ranks.agree(ranks.or_abort(|| self.check_own_samples(data, pace)))
    }

    fn check_own_samples(&self, [u, v]: [&[R]; 2], pace: Pace) -> Result<()> {
        let count = self.components();
        let (at, piece) = (
            |point: usize| point * count..(point + 1) * count,
            |point| self.plain.point(point, pace.time),
        );
        let mut samples: Vec<Sample<R>> =
            self.telling_points(u).into_iter().map(|point| (point, u[at(point)].into())).collect();
        samples.iter().try_for_each(|(point, u)| self.check_dual_numbers(u, piece(*point)))?;
        // Where u starts nearly flat, only v tells where it is going.
        let spread =
            ranges(&samples, count).into_iter().map(|[low, high]| high - low).fold(0.0, f64::max);
        if spread
            < 0.25 * largest(v.iter().map(|v| v.widen()))
                / pace.frequency.max(0.01 / pace.tau.abs())
            || spread == 0.0
        {
            let later = |point| {
                (point, self.soon_after([&u[at(point)], &v[at(point)]], piece(point), pace))
            };
            samples.extend(self.telling_points(v).into_iter().map(later));
        }

        let ranges = ranges(&samples, count);
        let mut widths: Vec<f64> =
            ranges.iter().map(|[low, high]| (high - low).max(0.01 * high.abs())).collect();
        let fallback = Some(largest(widths.iter().copied())).filter(|&widest| widest > 0.0);
        widths
            .iter_mut()
            .filter(|width| **width == 0.0)
            .for_each(|width| *width = 1e-3 * fallback.unwrap_or(1.0));
        let check = Check {
            kernel: &*self.plain.kernel,
            provided: self.plain.provided,
            widths: &widths,
            tau: pace.tau,
        };
        samples.into_iter().try_for_each(|(point, u)| {
            // Drawn in a little, so that the differences stay within the data's range.
            let inside = u
                .iter()
                .zip(&ranges)
                .map(|(u, [low, high])| R::of(0.85 * u.widen() + 0.075 * (low + high)));
            check.at(&inside.collect::<Vec<R>>(), piece(point))
        })
    }

    /// u a little later, but before f or the linear part can have turned it round.
    fn soon_after(
        &self,
        [u, v]: [&[R]; 2],
        piece: Piece<'_>,
        Pace { tau, frequency, .. }: Pace,
    ) -> Vec<R> {
        let force_at = |u: &[R]| self.term_at(Term::Force, [u; 2], piece).0;
        let (force, longest, mut reached) =
            (force_at(u), (25.0 * tau.abs()).min(0.25 / frequency), u.to_vec());
        for t in (0..12).rev().map(|halvings| longest.copysign(tau) / f64::from(1 << halvings)) {
            let rates = v.iter().zip(&force).map(|(v, force)| v.widen() + t / 2.0 * force);
            let later: Vec<R> =
                u.iter().zip(rates.clone()).map(|(u, rate)| R::of(u.widen() + t * rate)).collect();
            let changes: Vec<f64> =
                force_at(&later).iter().zip(&force).map(|(later, now)| later - now).collect();
            if !is_finite(&changes) {
                break;
            }
            reached = later;
            if largest(changes.into_iter()) * t.abs() > largest(rates) / 16.0 {
                break;
            }
        }
        reached
    }

    /// Dual numbers fail at special values such as 0, which the test by differences steps around.
    fn check_dual_numbers(&self, u: &[R], piece: Piece<'_>) -> Result<()> {
        let is_dual = self.plain.kernel.nature().provenance == Provenance::DualNumbers;
        if is_dual
            && !is_finite(&self.term_at(Term::Derivative, [u, &vec![R::one(); u.len()]], piece).0)
        {
            return Err(Error::NonFiniteDual { term: Term::Derivative.names().0, u: widened(u) });
        }
        Ok(())
    }

    /// `term` at the one point of `piece`, at `u` and along `a`.
    pub(super) fn term_at(
        &self,
        term: Term,
        [u, a]: [&[R]; 2],
        piece: Piece<'_>,
    ) -> (Vec<f64>, Option<Unset>) {
        let mut value = u.to_vec();
        let unset = self.plain.kernel.evaluate(term, piece, [u, a, a], &mut value);
        (widened(&value), unset)
    }

    pub(super) fn finite_force(&self, u: &[R], piece: Piece<'_>) -> Result<Vec<f64>> {
        let (force, unset) = self.term_at(Term::Force, [u; 2], piece);
        if is_finite(&force) {
            return unset.map_or(Ok(force), |unset| Err(unset.refusal()));
        }
        // An automatic f comes from dual numbers only if it is the slope of a potential.
        if self.plain.kernel.nature().provenance == Provenance::DualNumbers
            && is_finite(&self.term_at(Term::Potential, [u; 2], piece).0)
        {
            return Err(Error::NonFiniteDual { term: Term::Force.names().0, u: widened(u) });
        }
        Err(Error::NonFiniteForce {
            u: widened(u),
            position: piece.position(0)[..self.domain().count].into(),
        })
    }

    /// Points from all over the box, and from all over the range of `field`: a small bump in a large
    /// vacuum must not be missed.
    fn telling_points(&self, field: &[R]) -> Vec<usize> {
        let (count, mut shape) = (self.components(), self.domain().axes.map(|axis| axis.points));
        shape[0] = self.domain().slab().len();
        // Irrational strides reach every region of every axis.
        let spread = (0..SPREAD.min(field.len() / count)).map(|sample| {
            let fractions = self
                .domain()
                .spread([0.819_172, 0.671_043, 0.549_700])
                .map(|stride| (stride * sample as f64).fract());
            (0..3).fold(0, |point, axis| {
                point * shape[axis] + (fractions[axis] * shape[axis] as f64) as usize
            })
        });
        let mut points: Vec<usize> = spread.collect();
        for index in (0..count.min(SEARCHED)).filter(|_| !field.is_empty()) {
            let values =
                || field[index..].iter().step_by(count).map(|value| value.widen()).enumerate();
            let (mut low, mut high) = ((0, f64::INFINITY), (0, f64::NEG_INFINITY));
            values().for_each(|at| {
                (low, high) =
                    (if at.1 < low.1 { at } else { low }, if at.1 > high.1 { at } else { high })
            });
            let (mut bins, scale) = ([low.0; BINS + 1], BINS as f64 / (high.1 - low.1));
            if high.1 > low.1 {
                values().for_each(|(point, value)| {
                    bins[((scale * (value - low.1)) as u8 as usize).min(BINS)] = point
                });
            }
            points.extend(bins.into_iter().chain([low.0, high.0]));
        }
        points.sort_unstable();
        points.dedup();
        points
    }
}

fn largest(values: impl Iterator<Item = f64>) -> f64 {
    values.map(f64::abs).fold(0.0, f64::max)
}

/// The least and the largest value of each of `count` components.
fn ranges<R: Real>(samples: &[Sample<R>], count: usize) -> Vec<[f64; 2]> {
    let range = |index: usize| {
        let values = samples.iter().map(|(_, u)| u[index].widen());
        [values.clone().fold(f64::INFINITY, f64::min), values.fold(f64::NEG_INFINITY, f64::max)]
    };
    (0..count).map(range).collect()
}

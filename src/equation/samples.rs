//! Trying the nonlinearity on samples of the data. It is never called far from where the run goes.

use std::array::from_fn;

use bytemuck::cast_slice_mut;
use ndarray::ArrayView3;

use super::Discrete;
use crate::error::{Error, Result};
use crate::fourier::Spectrum;
use crate::nonlinearity::{Check, Piece, Provenance, Provided, Term};
use crate::value::{Real, Value, components, from_components, is_finite, weighted_sum};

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

impl<V: Value, const D: usize> Discrete<V, D> {
    /// Finds out which terms the nonlinearity gives, by asking at the first point of `u`, and
    /// takes a sample of f.
    pub(crate) fn learn_terms(&mut self, u: ArrayView3<'_, V>, time: f64) {
        let (ranks, plain) = (self.grid().ranks(), &self.plain);
        let provided = Provided::new(|term| {
            let gives = |u| plain.kernel.provides(term, plain.point(0, time), components(u));
            ranks.all(ranks.or_abort(|| u.first().is_none_or(gives)))
        });
        let term = |(point, u): (usize, &V)| {
            let force = self.force_at(*u, plain.point(point, time));
            components(&force).iter().fold(0.0, |sum, part| 0.7 * sum + part.widen())
                * (1.0 + point as f64).ln_1p()
        };
        let samples = u.iter().enumerate().step_by((u.len() / 64) | 1);
        [self.sampled_force] = ranks.sum([ranks.or_abort(|| samples.map(term).sum())]);
        (self.plain.provided, self.collocation.provided) = (provided, provided);
    }

    /// Checks that f is finite, and that its relatives agree with it, on `data` with the spectrum `v`.
    pub(crate) fn check_nonlinearity(
        &self,
        data: [ArrayView3<'_, V>; 2],
        v: Spectrum<'_, V::Real>,
        time: f64,
        tau: f64,
    ) -> Result<()> {
        let [stiff, plain] = [f64::abs, |_| 1.0]
            .map(|weight| self.frequencies.weighted_power(v, weight).iter().sum::<f64>());
        let pace = Pace { time, tau, frequency: (stiff / plain.max(f64::MIN_POSITIVE)).sqrt() };
        let ranks = self.grid().ranks();
        ranks.agree(ranks.or_abort(|| self.check_own_samples(data, pace)))
    }

    fn check_own_samples(&self, [u, v]: [ArrayView3<'_, V>; 2], pace: Pace) -> Result<()> {
        let (_, rows, len) = u.dim();
        let at = |field: &ArrayView3<'_, V>, point: usize| {
            field[[point / len / rows, point / len % rows, point % len]]
        };
        let piece = |point: usize| self.plain.point(point, pace.time);
        let mut samples: Vec<(usize, V)> =
            telling_points(u).into_iter().map(|point| (point, at(&u, point))).collect();
        for &(point, u) in &samples {
            self.finite_force(u, piece(point))?;
            self.check_dual_numbers(u, piece(point))?;
            if self.plain.kernel.reads_undeclared_time(piece(point), components(&u)) {
                return Err(Error::Unsupported {
                    what: "an f that reads the time without declaring it",
                    remedy: "use `Force::in_time`, or `depends_on_time`",
                });
            }
        }
        // Where u starts nearly flat, only v tells where it is going.
        let spread = ranges(&samples).into_iter().map(|[low, high]| high - low).fold(0.0, f64::max);
        if spread < 0.25 * largest(v) / pace.frequency.max(0.01 / pace.tau.abs()) || spread == 0.0 {
            let later = |point| {
                (point, self.soon_after([at(&u, point), at(&v, point)], piece(point), pace))
            };
            samples.extend(telling_points(v).into_iter().map(later));
        }

        let ranges = ranges(&samples);
        let mut widths: Vec<f64> =
            ranges.iter().map(|[low, high]| (high - low).max(0.01 * high.abs())).collect();
        let fallback =
            Some(widths.iter().copied().fold(0.0, f64::max)).filter(|&widest| widest > 0.0);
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
            let inside = |at: usize| {
                0.85 * components(&u)[at].widen() + 0.075 * (ranges[at][0] + ranges[at][1])
            };
            check.at(components(&from_components::<V>(|at| Real::of(inside(at)))), piece(point))
        })
    }

    /// u a little later, but before f or the linear part can have turned it round.
    fn soon_after(&self, [u, v]: [V; 2], piece: Piece<'_>, Pace { tau, frequency, .. }: Pace) -> V {
        let size =
            |value: V| components(&value).iter().map(|part| part.widen().abs()).fold(0.0, f64::max);
        let (one, force, longest) =
            (Real::of(1.0), self.force_at(u, piece), (25.0 * tau.abs()).min(0.25 / frequency));
        let mut reached = u;
        for t in (0..12).rev().map(|halvings| longest.copysign(tau) / f64::from(1 << halvings)) {
            let rate = weighted_sum([(one, v), (Real::of(t / 2.0), force)]);
            let later = weighted_sum([(one, u), (Real::of(t), rate)]);
            let change = weighted_sum([(one, self.force_at(later, piece)), (-one, force)]);
            if !is_finite(&change) {
                break;
            }
            reached = later;
            if size(change) * t.abs() > size(rate) / 16.0 {
                break;
            }
        }
        reached
    }

    /// Dual numbers fail at special values such as 0, which the test by differences steps around.
    fn check_dual_numbers(&self, u: V, piece: Piece<'_>) -> Result<()> {
        if self.plain.kernel.provenance() != Provenance::DualNumbers {
            return Ok(());
        }
        let direction = from_components(|_| Real::of(1.0));
        let slope = self.term_at(Term::Derivative, [u, direction], piece);
        if is_finite(&slope) { Ok(()) } else { Err(self.not_finite(Term::Derivative, u, piece)) }
    }

    /// `term` at the one point of `piece`, at `u` and along `a`.
    fn term_at(&self, term: Term, [u, a]: [V; 2], piece: Piece<'_>) -> V {
        let mut value = [u];
        let operands = [&u, &a, &a].map(components);
        self.plain.kernel.evaluate(term, piece, operands, cast_slice_mut(&mut value));
        value[0]
    }

    pub(super) fn force_at(&self, u: V, piece: Piece<'_>) -> V {
        self.term_at(Term::Force, [u; 2], piece)
    }

    pub(super) fn finite_force(&self, u: V, piece: Piece<'_>) -> Result<V> {
        let force = self.force_at(u, piece);
        if is_finite(&force) { Ok(force) } else { Err(self.not_finite(Term::Force, u, piece)) }
    }

    /// The error for a `term` that is not finite at `u`.
    fn not_finite(&self, term: Term, u: V, piece: Piece<'_>) -> Error {
        // An automatic f comes from dual numbers only if it is the slope of a potential.
        let is_dual = self.plain.kernel.provenance() == Provenance::DualNumbers
            && (term != Term::Force || is_finite(&self.term_at(Term::Potential, [u; 2], piece)));
        let u = components(&u).iter().map(|u| u.widen()).collect();
        if is_dual {
            Error::NonFiniteDual { term: term.names().0, u }
        } else {
            Error::NonFiniteForce { u }
        }
    }
}

fn largest<V: Value>(field: ArrayView3<'_, V>) -> f64 {
    field.fold(0.0, |largest, value| {
        components(value).iter().fold(largest, |a, b| b.widen().abs().max(a))
    })
}

/// The least and the largest value of each component.
fn ranges<V: Value>(samples: &[(usize, V)]) -> Vec<[f64; 2]> {
    let range = |index: usize| {
        let values = samples.iter().map(|(_, u)| components(u)[index].widen());
        [values.clone().fold(f64::INFINITY, f64::min), values.fold(f64::NEG_INFINITY, f64::max)]
    };
    (0..V::COMPONENTS).map(range).collect()
}

/// Points from all over the box, and from all over the range of `field`: a small bump in a large
/// vacuum must not be missed.
fn telling_points<V: Value>(field: ArrayView3<'_, V>) -> Vec<usize> {
    let shape: [usize; 3] = field.dim().into();
    // Irrational strides reach every region of every axis.
    let spread = (0..SPREAD.min(field.len())).map(|sample| {
        let fraction =
            |axis: usize| ([0.819_172, 0.671_043, 0.549_700][axis] * sample as f64).fract();
        let [plane, row, point] = from_fn(|axis| (fraction(axis) * shape[axis] as f64) as usize);
        (plane * shape[1] + row) * shape[2] + point
    });
    let mut points: Vec<usize> = spread.collect();
    for index in (0..V::COMPONENTS.min(SEARCHED)).filter(|_| !field.is_empty()) {
        let values = || field.iter().map(|value| components(value)[index].widen()).enumerate();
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

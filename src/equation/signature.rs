//! Numbers that tell a run from others. Checkpoints and recordings hold them, since they cannot hold code.
#![cfg_attr(
    not(all(feature = "checkpoint", feature = "zarr")),
    allow(dead_code, reason = "files use it")
)]

use std::array::from_fn;
use std::f64::consts::TAU;

use fearless_simd::Level;

use super::{Dealiasing, Discrete};
use crate::nonlinearity::{Lattice, Piece, Term};
use crate::ranks::Reduction;
use crate::simd::{array, dispatch};
use crate::value::{Real, epsilon, widened};

/// A field is summed over this many runs of points, so that a change in a few still shows.
const BUCKETS: usize = 4096;
/// The same for the first state, which every start pays for.
const FEW_BUCKETS: usize = 16;
/// The wavenumbers at which a dispersion law is sampled.
const WAVENUMBERS: usize = 16;

/// Some numbers, and how far each may differ on another machine.
#[derive(Clone)]
pub(crate) struct Setting {
    /// Its name in files and in messages.
    pub(crate) name: &'static str,
    pub(crate) values: Vec<f64>,
    allowed: Vec<f64>,
}

impl Setting {
    pub(crate) fn new(name: &'static str, values: Vec<f64>) -> Self {
        Self {
            name,
            allowed: values.iter().map(|value| f64::EPSILON.sqrt() * value.abs()).collect(),
            values,
        }
    }

    pub(crate) fn largest_allowance(&self) -> f64 {
        self.allowed.iter().copied().fold(0.0, f64::max)
    }

    /// The first of the `saved` numbers and of its own that differ by more than is allowed plus `floor`.
    pub(crate) fn difference(&self, saved: &[f64], floor: f64) -> Option<[String; 2]> {
        if saved.len() != self.values.len() {
            return Some(
                [saved.len(), self.values.len()].map(|len| format!("a list of {len} numbers")),
            );
        }
        let agrees = |at: usize| {
            let (a, b) = (saved[at], self.values[at]);
            a == b || (a - b).abs() <= self.allowed[at] + floor || a.is_nan() && b.is_nan()
        };
        (0..saved.len())
            .find(|&at| !agrees(at))
            .map(|at| [saved[at], self.values[at]].map(|x| format!("{x:?}")))
    }
}

/// Unequal weights tell a field from a shifted copy of it.
#[inline(always)]
fn weight(point: f64) -> f64 {
    1.0 + (0.618_034 * point).fract()
}

/// Σ weight · value and Σ |value| over every `step`-th of the `values`, whose points begin at `first`.
#[inline(always)]
fn sums<R: Real>(values: &[R], step: usize, first: usize) -> [f64; 2] {
    const LANES: usize = 8;
    let (mut lanes, mut points) =
        ([[0.0; LANES]; 2], from_fn::<_, LANES, _>(|lane| (first + lane) as f64));
    let mut add = |values: [f64; LANES]| {
        for lane in 0..LANES {
            lanes[0][lane] += weight(points[lane]) * values[lane];
            lanes[1][lane] += values[lane].abs();
            points[lane] += LANES as f64;
        }
    };
    let (whole, rest) = if step == 1 { values.as_chunks::<LANES>() } else { (&[][..], values) };
    for group in whole {
        add(array!(LANES, lane => group[lane].widen()));
    }
    for group in rest.chunks(LANES * step) {
        add(array!(LANES, lane => group.get(lane * step).map_or(0.0, |value| value.widen())));
    }
    lanes.map(|lanes| lanes.iter().sum())
}

/// What shows a slab to its argument, in parts.
type Feed<'a, T> = &'a dyn Fn(&mut dyn FnMut(&[T]));

impl<R: Real> Discrete<R> {
    /// All but f.
    pub(crate) fn settings(&self) -> Vec<Setting> {
        let (equation, domain, count) = (&self.equation, self.domain(), self.components());
        let (bases, wavenumber) = (self.spectra[0].layout().bases, domain.wavenumbers());
        let sampled = |index: usize| {
            let reach = |axis: usize| weight((3 * (index % WAVENUMBERS) + axis) as f64) - 1.0;
            wavenumber(from_fn(|axis| (reach(axis) * (bases[axis].alias() / 2 + 1) as f64) as i64))
        };
        let law = |index: usize| equation.symbol(index / WAVENUMBERS, sampled(index));
        let array = |name, values: Option<&[f64]>| match values {
            Some(values) => self.bucketed(name, [BUCKETS, 1], &|take| take(values)),
            None => Setting::new(name, Vec::new()),
        };
        vec![
            Setting::new("mass", (0..count).map(|index| equation.mass(index).abs()).collect()),
            Setting::new("dispersion", (0..WAVENUMBERS * count).map(law).collect()),
            Setting::new("dealiasing", vec![self.dealiasing_ratio()]),
            Setting::new("damping", vec![equation.damping]),
            array("coefficient", self.plain.coefficients.as_deref()),
            array("sponge", self.plain.sponge.as_deref()),
            self.bath_setting((0..WAVENUMBERS).map(sampled)),
        ]
    }

    fn dealiasing_ratio(&self) -> f64 {
        match self.equation.dealiasing {
            Dealiasing::None => 0.0,
            Dealiasing::TwoThirds => 2.0 / 3.0,
            Dealiasing::Padding(ratio) => ratio,
        }
    }

    /// The weighted sums of each of `count` components over each of the `buckets`.
    fn bucketed<T: Real>(
        &self,
        name: &'static str,
        [buckets, count]: [usize; 2],
        feed: Feed<'_, T>,
    ) -> Setting {
        let (points, ranks) = (self.spectra[0].layout().points(), self.domain().ranks);
        let (width, mut point) = (points.div_ceil(buckets), self.domain().first_own_point());
        let [mut values, mut allowed] = [(); 2].map(|()| vec![0.0; points.div_ceil(width) * count]);
        let tolerance = f64::EPSILON.sqrt().max(100.0 * epsilon::<T>());
        feed(&mut |mut rest| {
            while let Some(part) = rest
                .split_off(..rest.len().min((width - point % width) * count))
                .filter(|part| !part.is_empty())
            {
                for (at, component) in (point / width * count..).zip(0..count) {
                    let [sum, size] = match count {
                        1 => dispatch!(Level::new(), _ => sums(part, 1, point)),
                        _ => dispatch!(Level::new(), _ => sums(&part[component..], count, point)),
                    };
                    (values[at], allowed[at]) = (values[at] + sum, allowed[at] + tolerance * size);
                }
                point += part.len() / count;
            }
        });
        ranks.reduce(&mut values, Reduction::Sum);
        ranks.reduce(&mut allowed, Reduction::Sum);
        Setting { name, values, allowed }
    }

    /// The sums of a `field` in a few buckets.
    pub(crate) fn field_sums(&self, field: &[R]) -> Setting {
        self.bucketed("field", [FEW_BUCKETS, self.components()], &|take| take(field))
    }

    /// The same for f on `u`, unless it reads what is not set.
    pub(crate) fn force_sums(&self, u: &[R], time: f64) -> Option<Setting> {
        let is_set = std::cell::Cell::new(true);
        let sums = self.bucketed("force", [FEW_BUCKETS, self.components()], &|take| {
            is_set.set(self.plain.sweep(Term::Force, u, time, take).is_none())
        });
        self.domain().ranks.all(is_set.get()).then_some(sums)
    }

    /// f on `u`, and f with the value `probe` at every point. The second sees an impurity that the field
    /// has not reached yet.
    pub(crate) fn forces(&self, u: &[R], probe: &[f64], time: f64) -> Setting {
        let probe: Vec<R> =
            (0..self.components()).map(|at| R::of(probe.get(at).copied().unwrap_or(0.0))).collect();
        let [mut on_state, on_probe] = [u, &probe].map(|field| {
            self.bucketed("force", [BUCKETS, probe.len()], &|take| {
                _ = self.plain.sweep(Term::Force, field, time, take)
            })
        });
        on_state.values.extend(on_probe.values);
        on_state.allowed.extend(on_probe.allowed);
        on_state
    }

    /// The largest value of `u` on any rank.
    pub(crate) fn probe(&self, u: &[R]) -> Vec<f64> {
        let (ranks, size) = (self.domain().ranks, |value: &[R]| {
            value.iter().map(|part| part.widen().powi(2)).sum::<f64>()
        });
        let own = u.chunks(self.components()).max_by(|a, b| size(a).total_cmp(&size(b)));
        let largest = ranks.max(own.map_or(0.0, size));
        let owner = ranks.least(own.filter(|own| size(own) == largest).map(|_| ranks.rank));
        let mut probe =
            own.filter(|_| owner == Some(ranks.rank)).map_or(vec![0.0; self.components()], widened);
        ranks.reduce(&mut probe, Reduction::Sum);
        probe
    }

    /// The first of the `saved` [sums](Self::forces) that f does not give, and the sum that it gives.
    pub(crate) fn force_difference(
        &self,
        saved: &[f64],
        u: &[R],
        probe: &[f64],
        time: f64,
    ) -> Option<[String; 2]> {
        let given = self.forces(u, probe, time);
        given.difference(saved, 0.0)?;
        // Another transform rounds u by a share of its largest value, and so f by that much of f′u.
        let nudge = epsilon::<R>().sqrt();
        let u: Vec<R> = u.iter().map(|&u| R::of(1.0 - nudge) * u).collect();
        let nudged =
            self.forces(&u, &probe.iter().map(|u| (1.0 - nudge) * u).collect::<Vec<f64>>(), time);
        let size = |(sum, moved): (&f64, &f64)| sum.abs() + (sum - moved).abs() / nudge;
        let largest = given.values.iter().zip(&nudged.values).map(size).fold(0.0, f64::max);
        given.difference(saved, 64.0 * epsilon::<R>() * largest)
    }

    /// The six numbers of format version 1, which knew one mass, one law and no origin.
    pub(crate) fn settings_of_version_1(&self) -> [Setting; 6] {
        let (equation, domain) = (&self.equation, self.domain());
        let on_axes = |of: &dyn Fn(usize, f64) -> f64| {
            from_fn(|axis| domain.axes().get(axis).map_or(0.0, |along| of(axis, along.length)))
        };
        let (k, lattice) = (
            on_axes(&|axis, length| (axis + 2) as f64 * (TAU / length)),
            &Lattice::at(on_axes(&|_, length| 0.45 * length)),
        );
        let coefficient = self
            .plain
            .coefficients
            .as_ref()
            .map_or(0.0, |values| self.bucketed("", [1, 1], &|take| take(values)).values[0]);
        let force_at = |u: f64| {
            let piece = Piece {
                stretch: crate::fourier::Stretch::of(0..1, 0),
                lattice,
                coefficients: &[1.0],
                parameters: &equation.parameters,
                time: 0.75,
            };
            self.term_at(Term::Force, [&vec![R::of(u); self.components()]; 2], piece).0.iter().sum()
        };
        // Components that differ can match no such file.
        let shared = |of: &dyn Fn(usize) -> f64| {
            (0..self.components())
                .map(of)
                .find(|value| *value != of(0))
                .map_or(of(0), |_| f64::INFINITY)
        };
        [
            ("mass", shared(&|index| equation.mass(index).abs())),
            ("sample of the dispersion law", shared(&|index| equation.symbol(index, k))),
            ("dealiasing ratio", self.dealiasing_ratio()),
            ("coefficient's weighted sum (0 without one)", coefficient),
            ("f(0.25)", force_at(0.25)),
            ("f(1.5)", force_at(1.5)),
        ]
        .map(|(name, value): (_, f64)| {
            let allowed =
                if value.is_finite() { 1.01 * epsilon::<R>().sqrt() * value.abs() } else { 0.0 };
            Setting { name, values: vec![value], allowed: vec![allowed] }
        })
    }
}

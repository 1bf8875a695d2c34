//! Numbers that tell an equation from others. A checkpoint holds them, since it cannot hold code.

use std::array::from_fn;
use std::f64::consts::TAU;

use bytemuck::cast_slice;

use super::{Dealiasing, Discrete};
use crate::nonlinearity::{Piece, Term};
use crate::ranks::Reduction;
use crate::value::{Real, Value, components, dot, epsilon, from_components, weighted_sum};

/// A field is summed over this many runs of points, so that a change in a few still shows.
const BUCKETS: usize = 4096;
/// The wavenumbers at which a dispersion law is sampled.
const WAVENUMBERS: usize = 16;

/// Some numbers, and how far each may differ on another machine.
pub(crate) struct Setting {
    /// Its name in files and in messages.
    pub(crate) name: &'static str,
    pub(crate) values: Vec<f64>,
    allowed: Vec<f64>,
}

impl Setting {
    fn new(name: &'static str, values: Vec<f64>) -> Self {
        Self {
            name,
            allowed: values.iter().map(|value| f64::EPSILON.sqrt() * value.abs()).collect(),
            values,
        }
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

/// f on a saved state, and f with one of that state's values at every point. The second sees an
/// impurity that the field has not reached yet.
#[derive(Clone, Debug, Default)]
pub(crate) struct Fingerprint {
    /// The components of that value.
    pub(crate) probe: Vec<f64>,
    pub(crate) sums: Vec<f64>,
}

/// Unequal weights tell a field from a shifted copy of it.
fn weight(point: usize) -> f64 {
    1.0 + (0.618_034 * point as f64).fract()
}

/// What shows a field to its argument, in row order and in parts.
type Feed<'a, T> = &'a dyn Fn(&mut dyn FnMut(&[T]));

impl<V: Value, const D: usize> Discrete<V, D> {
    /// All but f.
    pub(crate) fn settings(&self) -> [Setting; 6] {
        let (equation, grid) = (&self.equation, self.grid());
        let wavenumber = |sample: usize| {
            let reach = |axis: usize| weight(3 * sample + axis) - 1.0;
            grid.wavenumber(from_fn(|axis| {
                (reach(axis) * (grid.layout().alias(axis) / 2 + 1) as f64) as i64
            }))
        };
        let law =
            |index: usize| equation.symbol(index / WAVENUMBERS, wavenumber(index % WAVENUMBERS));
        let array = |name, values: Option<&[f64]>| match values {
            Some(values) => self.bucketed(name, 1, &|take| take(values)),
            None => Setting::new(name, Vec::new()),
        };
        [
            Setting::new(
                "mass",
                (0..V::COMPONENTS).map(|index| equation.mass(index).abs()).collect(),
            ),
            Setting::new("dispersion", (0..WAVENUMBERS * V::COMPONENTS).map(law).collect()),
            Setting::new("dealiasing", vec![self.dealiasing_ratio()]),
            Setting::new("damping", vec![equation.damping]),
            array("coefficient", self.plain.coefficients.as_deref()),
            array("sponge", self.plain.sponge.as_deref()),
        ]
    }

    fn dealiasing_ratio(&self) -> f64 {
        match self.equation.dealiasing {
            Dealiasing::None => 0.0,
            Dealiasing::TwoThirds => 2.0 / 3.0,
            Dealiasing::Padding(ratio) => ratio,
        }
    }

    /// The weighted sums of each of `count` components over each bucket.
    fn bucketed<R: Real>(&self, name: &'static str, count: usize, feed: Feed<'_, R>) -> Setting {
        let (points, ranks) = (self.spectra.layout().points(), self.grid().ranks());
        let (width, mut point) = (points.div_ceil(BUCKETS), self.grid().first_own_point());
        let [mut values, mut allowed] = [(); 2].map(|()| vec![0.0; points.div_ceil(width) * count]);
        let tolerance = f64::EPSILON.sqrt().max(100.0 * epsilon::<R>());
        ranks.or_abort(|| {
            feed(&mut |part| {
                for value in part.chunks(count) {
                    for (at, component) in (point / width * count..).zip(value) {
                        values[at] += weight(point) * component.widen();
                        allowed[at] += tolerance * component.widen().abs();
                    }
                    point += 1;
                }
            })
        });
        ranks.reduce(&mut values, Reduction::Sum);
        ranks.reduce(&mut allowed, Reduction::Sum);
        Setting { name, values, allowed }
    }

    fn forces(&self, u: &[V], probe: V, time: f64) -> Setting {
        let [mut on_state, on_probe] = [cast_slice(u), components(&probe)].map(|field| {
            self.bucketed("force", V::COMPONENTS, &|take| {
                self.plain.sweep(Term::Force, (field, u.len()), time, take)
            })
        });
        on_state.values.extend(on_probe.values);
        on_state.allowed.extend(on_probe.allowed);
        on_state
    }

    /// That of this rank's values `u`. The probe is the largest value on any rank.
    pub(crate) fn fingerprint(&self, u: &[V], time: f64) -> Fingerprint {
        let (ranks, size) = (self.grid().ranks(), |value: &V| dot(*value, *value).widen());
        let own = u.iter().max_by(|a, b| size(a).total_cmp(&size(b)));
        let largest = ranks.max(own.map_or(0.0, size));
        let owner = ranks.least(own.filter(|own| size(own) == largest).map(|_| ranks.rank));
        let own = own.copied().filter(|_| owner == Some(ranks.rank)).unwrap_or(V::zeroed());
        let mut probe: Vec<f64> = components(&own).iter().map(|part| part.widen()).collect();
        ranks.reduce(&mut probe, Reduction::Sum);
        Fingerprint {
            sums: self.forces(u, from_components(|at| Real::of(probe[at])), time).values,
            probe,
        }
    }

    /// The first sum of `saved` that f does not give, and the sum that it gives.
    pub(crate) fn force_difference(
        &self,
        saved: &Fingerprint,
        u: &[V],
        time: f64,
    ) -> Option<[String; 2]> {
        let probe: V = from_components(|at| Real::of(saved.probe.get(at).copied().unwrap_or(0.0)));
        let given = self.forces(u, probe, time);
        given.difference(&saved.sums, 0.0)?;
        // Another transform rounds u by a share of its largest value, and so f by that much of f′u.
        let nudge = epsilon::<V::Real>().sqrt();
        let shrunk = |value: &V| weighted_sum([(Real::of(1.0 - nudge), *value)]);
        let nudged = self.forces(&u.iter().map(shrunk).collect::<Vec<V>>(), shrunk(&probe), time);
        let size = |(sum, moved): (&f64, &f64)| sum.abs() + (sum - moved).abs() / nudge;
        let largest = given.values.iter().zip(&nudged.values).map(size).fold(0.0, f64::max);
        given.difference(&saved.sums, 64.0 * epsilon::<V::Real>() * largest)
    }

    /// The six numbers of format version 1, which knew one mass, one law and no origin.
    pub(crate) fn settings_of_version_1(&self) -> [Setting; 6] {
        let (equation, lengths) = (&self.equation, self.grid().lengths());
        let k: [f64; D] = from_fn(|axis| (axis + 2) as f64 * (TAU / lengths[axis]));
        let coefficients = self.plain.coefficients.iter().flat_map(|values| values.iter());
        let terms = coefficients.zip(self.grid().first_own_point()..).map(|(c, at)| c * weight(at));
        let [coefficient] = self.grid().ranks().sum([terms.fold(0.0, |sum, term| sum + term)]);
        let lattice = &self
            .plain
            .lattice
            .at(from_fn(|axis| lengths.get(axis).map_or(0.0, |length| 0.45 * length)));
        let force_at = |u: f64| {
            let piece = Piece {
                stretch: crate::fourier::Stretch::of(0..1),
                lattice,
                coefficients: &[1.0],
                time: 0.75,
            };
            components(&self.force_at(from_components(|_| Real::of(u)), piece))
                .iter()
                .map(|part| part.widen())
                .sum()
        };
        // Components that differ can match no such file.
        let shared = |of: &dyn Fn(usize) -> f64| {
            (0..V::COMPONENTS)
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
            let allowed = if value.is_finite() {
                1.01 * epsilon::<V::Real>().sqrt() * value.abs()
            } else {
                0.0
            };
            Setting { name, values: vec![value], allowed: vec![allowed] }
        })
    }
}

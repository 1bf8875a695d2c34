//! Functions of ω, each kept once.
//!
//! A new function is compared with the known ones at a few values of ω², and takes the identity of
//! one that it equals to round-off. That is how cos² + sin² becomes 1, and how the evaluations in
//! Ψ_τ and Ψ_{−τ} are found to be the same, with no rule about any scheme.

use std::array::from_fn;
use std::collections::BTreeSet;

use crate::flow::{Angles, Flow, Stumpff};
use crate::ranks::Ranks;

/// Shares of the largest ω². They are unrelated, so that no function vanishes on all by accident.
const PROBE_SHARES: [f64; 7] = [1.0, 0.618_034, 0.141_421, 0.027_183, 1.732e-3, 2.236e-5, 3.317e-8];
/// Those, and the least ω².
const PROBES: usize = PROBE_SHARES.len() + 1;
const TOLERANCE: f64 = 4.0 * f64::EPSILON;
/// A size is at most this many times that of the last operation. In a long product of rotations the
/// bound on round-off grows exponentially while the values do not, and would let unequal ones merge.
const LARGEST_SIZE: f64 = 256.0;
/// The probe by whose value functions are looked up.
const KEY: usize = 1;

/// Equal functions have equal identities, and a function's operands have lower ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Coefficient(pub(super) usize);

impl Coefficient {
    pub(super) const ZERO: Self = Self(0);
    pub(super) const ONE: Self = Self(1);
}

pub(super) enum Definition {
    Constant(f64),
    OmegaSquared,
    Stumpff {
        function: Stumpff,
        t: f64,
    },
    /// A user's closure, at each of the symbols' values.
    Tabulated(Vec<f64>),
    SquareRoot(Coefficient),
    Sum(Coefficient, Coefficient),
    Product(Coefficient, Coefficient),
}

/// A function at the probes.
#[derive(Clone, Copy)]
struct Probed {
    values: [f64; PROBES],
    /// The size of the terms that made each value, and so of its round-off.
    sizes: [f64; PROBES],
    /// Its true value at the least ω², or NaN.
    slowest: f64,
}

impl Probed {
    fn exactly(values: [f64; PROBES]) -> Self {
        Self { values, sizes: values.map(f64::abs), slowest: values[PROBES - 1] }
    }

    fn is(&self, other: impl Fn(usize) -> f64) -> bool {
        (0..PROBES).all(|at| {
            self.sizes[at].is_finite()
                && (self.values[at] - other(at)).abs() <= TOLERANCE * self.sizes[at]
        })
    }
}

pub(super) struct Coefficients<'a> {
    pub(super) flow: &'a Flow,
    /// All that is moved from f into L.
    pub(super) whole_shift: f64,
    ranks: Ranks,
    /// The same on every rank, so that all compile the same plan.
    probes: [f64; PROBES],
    pub(super) definitions: Vec<Definition>,
    probed: Vec<Probed>,
    sorted: BTreeSet<(i64, usize)>,
    /// ω² at each entry of a table.
    pub(super) squares: Vec<f64>,
}

impl<'a> Coefficients<'a> {
    pub(super) fn new(flow: &'a Flow, shifts_damping: bool, ranks: Ranks) -> Self {
        // Formulas see L with the damping [taken out](super::lower).
        let from_damping = flow.damping.powi(2) / 4.0;
        let [whole_shift, offset] = if shifts_damping {
            [flow.shift + from_damping, flow.shift]
        } else {
            [flow.shift, flow.shift - from_damping]
        };
        let [least, largest] = flow.range(offset);
        let probes = from_fn(|at| PROBE_SHARES.get(at).map_or(least, |share| share * largest));
        let definitions = vec![Definition::Constant(0.0), Definition::Constant(1.0)];
        let probed = vec![Probed::exactly([0.0; PROBES]), Probed::exactly([1.0; PROBES])];
        let (sorted, squares) =
            ([(ordered(0.0), 0), (ordered(1.0), 1)].into(), flow.squares(offset));
        Self { flow, whole_shift, ranks, probes, definitions, probed, sorted, squares }
    }

    pub(super) fn constant(&mut self, value: f64) -> Coefficient {
        match value {
            0.0 => Coefficient::ZERO,
            1.0 => Coefficient::ONE,
            _ => self.intern(Definition::Constant(value), Probed::exactly([value; PROBES])),
        }
    }

    pub(super) fn omega_squared(&mut self) -> Coefficient {
        self.intern(Definition::OmegaSquared, Probed::exactly(self.probes))
    }

    pub(super) fn stumpff(&mut self, k: u32, t: f64) -> Coefficient {
        let function = Stumpff::new(k);
        let values = function.at(&Angles::few(t, self.probes));
        self.intern(Definition::Stumpff { function, t: t.abs() }, Probed::exactly(values))
    }

    /// `None` if some ω is not real.
    pub(super) fn of_omega(&mut self, function: &dyn Fn(f64) -> f64) -> Option<Coefficient> {
        if self.probes[PROBES - 1] < 0.0 {
            return None;
        }
        let table: Vec<f64> = self
            .ranks
            .or_abort(|| self.squares.iter().map(|square| function(square.sqrt())).collect());
        let known = self.definitions.iter().position(|definition| {
            matches!(definition, Definition::Tabulated(other) if self.ranks.all(*other == table))
        });
        Some(
            known.map_or_else(|| self.unknown(Definition::Tabulated(table), f64::NAN), Coefficient),
        )
    }

    /// A root may change its branch between the probes, as √(cos² τω) does.
    pub(super) fn square_root(&mut self, square: Coefficient) -> Coefficient {
        if let Some(value) = self.as_constant(square) {
            return self.constant(value.sqrt());
        }
        let known = self
            .definitions
            .iter()
            .position(|known| matches!(known, Definition::SquareRoot(other) if *other == square));
        known.map_or_else(
            || self.unknown(Definition::SquareRoot(square), self.probed[square.0].slowest.sqrt()),
            Coefficient,
        )
    }

    /// A function that may do anything between the probes. It gets arbitrary values there, so that only
    /// identities which hold for every function are used.
    fn unknown(&mut self, definition: Definition, slowest: f64) -> Coefficient {
        let arbitrary =
            from_fn(|at| 1.5 + ((self.definitions.len() * PROBES + at).pow(2) as f64).sin());
        self.intern(definition, Probed { slowest, ..Probed::exactly(arbitrary) })
    }

    pub(super) fn sum(&mut self, a: Coefficient, b: Coefficient) -> Coefficient {
        if a.min(b) == Coefficient::ZERO {
            return a.max(b);
        }
        self.intern(Definition::Sum(a, b), self.combined(a, b, |a, b| a + b))
    }

    pub(super) fn product(&mut self, a: Coefficient, b: Coefficient) -> Coefficient {
        match a.min(b) {
            Coefficient::ZERO => Coefficient::ZERO,
            Coefficient::ONE => a.max(b),
            _ => self.intern(Definition::Product(a, b), self.combined(a, b, |a, b| a * b)),
        }
    }

    pub(super) fn as_constant(&self, coefficient: Coefficient) -> Option<f64> {
        match self.definitions[coefficient.0] {
            Definition::Constant(value) => Some(value),
            _ => None,
        }
    }

    /// ±1, if `coefficient` is near that for the longest waves, and is not exactly that.
    pub(super) fn sign_near(&self, coefficient: Coefficient) -> Option<f64> {
        let value = self.probed[coefficient.0].slowest;
        let is_exact = self.as_constant(coefficient).is_some_and(|constant| constant.abs() == 1.0);
        ((value.abs() - 1.0).abs() < 0.25 && !is_exact).then_some(value.signum())
    }

    /// The constant r with a = r·b for all `pairs` (a, b), if there is one.
    pub(super) fn common_ratio(&self, pairs: &[[Coefficient; 2]]) -> Option<f64> {
        let pairs = pairs.iter().map(|pair| pair.map(|coefficient| &self.probed[coefficient.0]));
        let candidates = pairs.clone().flat_map(|[a, b]| {
            // The share of b that survived cancellation says how good this quotient is.
            (0..PROBES)
                .map(move |at| (b.values[at].abs() / b.sizes[at], a.values[at] / b.values[at]))
        });
        let usable = candidates.filter(|(quality, ratio)| (quality * ratio).is_finite());
        let (_, ratio) = usable.max_by(|first, second| first.0.total_cmp(&second.0))?;
        // Both sides have round-off, and so has the ratio.
        let fits = |[a, b]: [&Probed; 2]| {
            let sizes = from_fn(|at| 2.0 * (a.sizes[at] + ratio.abs() * b.sizes[at]));
            Probed { sizes, ..*a }.is(|at| ratio * b.values[at])
        };
        pairs.into_iter().all(fits).then_some(ratio)
    }

    fn combined(
        &self,
        a: Coefficient,
        b: Coefficient,
        operation: impl Fn(f64, f64) -> f64,
    ) -> Probed {
        let (a, b) = (&self.probed[a.0], &self.probed[b.0]);
        Probed {
            slowest: operation(a.slowest, b.slowest),
            values: from_fn(|at| operation(a.values[at], b.values[at])),
            sizes: from_fn(|at| {
                let last = operation(a.values[at].abs(), b.values[at].abs());
                operation(a.sizes[at], b.sizes[at]).min(LARGEST_SIZE * last)
            }),
        }
    }

    fn intern(&mut self, mut definition: Definition, mut probed: Probed) -> Coefficient {
        let (key, reach) =
            (probed.values[KEY], (2.0 * TOLERANCE * probed.sizes[KEY]).max(f64::MIN_POSITIVE));
        let near = (key + reach).is_finite().then(|| {
            self.sorted.range((ordered(key - reach), 0)..=(ordered(key + reach), usize::MAX))
        });
        let equal = near
            .into_iter()
            .flatten()
            .filter(|(_, known)| probed.is(|at| self.probed[*known].values[at]));
        if let Some(known) = equal.map(|&(_, known)| known).min() {
            return Coefficient(known);
        }
        let at_least_omega = probed.values[PROBES - 1];
        if probed.is(|_| at_least_omega) {
            (definition, probed) =
                (Definition::Constant(at_least_omega), Probed::exactly([at_least_omega; PROBES]));
        }
        self.sorted.insert((ordered(probed.values[KEY]), self.probed.len()));
        self.definitions.push(definition);
        self.probed.push(probed);
        Coefficient(self.probed.len() - 1)
    }
}

/// A whole number that is ordered as `value` is.
fn ordered(value: f64) -> i64 {
    let size = value.abs().to_bits() as i64;
    if value < 0.0 { -size } else { size }
}

//! The linear part of the equation, solved exactly.

mod stumpff;
mod symbols;
mod typed;

use std::sync::Arc;

use ndarray::Array2;

pub use typed::{Fields, LinearFlow};

pub(crate) use stumpff::{Angles, CHUNK, Stumpff, chunk_of, damped_flow, first_two};
pub(crate) use symbols::{Places, Symbols};

use crate::error::{Result, require};
use crate::fourier::{Layout, Spectrum};
use crate::grid::Domain;
use crate::value::Real;

/// A dispersion law. It takes the index of an entry of the value, and k.
pub(crate) type Law<'a> = &'a dyn Fn(usize, [f64; 3]) -> f64;

/// One dispersion law with one mass.
#[derive(Clone)]
pub(crate) struct Branch {
    pub(crate) symbols: Arc<Symbols>,
    pub(crate) mass_squared: f64,
}

/// The operator L, mode by mode. A [`LinearFlow`] is this alone, and every solver stands on one.
#[derive(Clone)]
pub(crate) struct Flow {
    /// Each serves an equal run of the real components, so one may serve all.
    branches: Arc<[Branch]>,
    components: usize,
    pub(crate) damping: f64,
    /// The μ that a solver has moved from f into L.
    pub(crate) shift: f64,
}

impl Flow {
    /// The `law` tells `laws` entries apart. That count and that of the `masses` are 1, or the same.
    pub(crate) fn new(
        domain: &Domain,
        layout: Layout,
        components: usize,
        masses: &[f64],
        (law, laws): (Option<Law<'_>>, usize),
    ) -> Result<Self> {
        for &mass in masses {
            require("the mass", mass, (mass * mass).is_finite(), "finite, and so must its square")?;
        }
        let symbols = (0..laws).map(|entry| {
            let law = law.map(|law| move |k| law(entry, k));
            Symbols::new(domain, layout, law.as_ref().map(|law| law as _)).map(Arc::new)
        });
        let symbols = symbols.collect::<Result<Vec<_>>>()?;
        let branch = |entry: usize| Branch {
            symbols: symbols[entry % laws].clone(),
            mass_squared: masses[entry % masses.len()].powi(2),
        };
        Ok(Self {
            branches: (0..laws.max(masses.len())).map(branch).collect(),
            components,
            damping: 0.0,
            shift: 0.0,
        })
    }

    pub(crate) fn with_damping(self, damping: f64) -> Result<Self> {
        require("the damping", damping, damping >= 0.0, "finite and not negative")
            .map(|()| Self { damping, ..self })
    }

    pub(crate) fn shifted(&self, shift: f64) -> Self {
        Self { shift, ..self.clone() }
    }

    /// The branch of `component`, and where its values begin among [`Self::squares`].
    #[inline]
    pub(crate) fn of(&self, component: usize) -> (&Branch, usize) {
        let index = if self.branches.len() == 1 {
            0
        } else {
            component * self.branches.len() / self.components
        };
        let start = self.branches[..index].iter().map(|branch| branch.symbols.values().len()).sum();
        (&self.branches[index], start)
    }

    /// ω² + `offset` for each entry of each branch.
    pub(crate) fn squares(&self, offset: f64) -> Vec<f64> {
        let mut squares = Vec::new();
        for Branch { symbols, mass_squared } in &*self.branches {
            squares.extend(symbols.values().iter().map(|symbol| symbol + (mass_squared + offset)));
        }
        squares
    }

    /// The least and the largest of those, on any rank.
    pub(crate) fn range(&self, offset: f64) -> [f64; 2] {
        let ends = |end: usize| {
            self.branches.iter().map(move |b| b.symbols.range[end] + (b.mass_squared + offset))
        };
        [ends(0).fold(f64::INFINITY, f64::min), ends(1).fold(f64::NEG_INFINITY, f64::max)]
    }

    /// The largest ω, or 0 if none is real.
    pub(crate) fn highest_frequency(&self) -> f64 {
        self.range(self.shift)[1].max(0.0).sqrt()
    }

    /// Σ weight(ω²)·|û|² over all ranks: the term of k = 0, and the rest.
    pub(crate) fn weighted_power<R: Real>(
        &self,
        spectrum: Spectrum<'_, R>,
        weight: impl Fn(f64) -> f64,
    ) -> [f64; 2] {
        let mut sums = [0.0; 2];
        for (component, slots) in spectrum.outer_iter().enumerate() {
            let Branch { symbols, mass_squared } = self.of(component).0;
            let [mean, law] = symbols.mean(slots);
            sums[0] += weight(law + mass_squared) * mean * mean;
            sums[1] += symbols.sum([slots; 2], |law, u, _| [weight(law + mass_squared) * u * u])[0];
        }
        self.branches[0].symbols.layout.ranks.sum(sums)
    }

    /// The means of v², of u times the law on u, and of u², for one `component`.
    #[inline(never)]
    pub(crate) fn mean_squares<R: Real>(
        &self,
        [u, v]: [Spectrum<'_, R>; 2],
        component: usize,
    ) -> [f64; 3] {
        self.of(component)
            .0
            .symbols
            .total([u.row(component), v.row(component)], |law, u, v| [v * v, law * u * u, u * u])
    }

    /// Applies φₖ(tL) to a pair of spectra. With damping, k must be 0.
    #[inline(never)]
    fn apply<R: Real>(&self, k: u32, t: f64, [u, v]: &mut [Array2<R>; 2]) {
        let (squares, functions) =
            (self.squares(self.shift), [k, k.saturating_add(1)].map(Stumpff::new));
        let mut matrices = Vec::with_capacity(squares.len());
        for squares in squares.chunks(CHUNK) {
            if self.damping > 0.0 {
                matrices.extend(squares.iter().map(|&square| damped_flow(t, square, self.damping)));
                continue;
            }
            let angles = Angles::new(t, &chunk_of(squares));
            let [a, b] = functions.each_ref().map(|function| function.at(&angles));
            matrices.extend(
                squares
                    .iter()
                    .enumerate()
                    .map(|(j, square)| [[a[j], t * b[j]], [-t * b[j] * square, a[j]]]),
            );
        }
        for (((component, slot), u), v) in u.indexed_iter_mut().zip(v) {
            let (branch, start) = self.of(component);
            [*u, *v] = matrices[start + branch.symbols.index(slot)]
                .map(|[a, b]| R::of(a * u.widen() + b * v.widen()));
        }
    }
}

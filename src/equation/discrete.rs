//! An equation whose settings have been checked, with its plans.

use std::sync::{Arc, Mutex};

use ndarray::{Array2, ArrayD, ArrayView3, CowArray, Ix2};

use super::background::{Anchor, Curve};
use super::{Collocation, KleinGordon};
use crate::error::{Error, Result, require};
use crate::flow::{Branch, Frequencies, Symbols};
use crate::fourier::{Layout, Spectrum, SpectrumMut, Threads, Transform, Workspace};
use crate::grid::{Boundary, Grid, Spectra};
use crate::nonlinearity::Parameters;
use crate::value::{Real, Value};

/// A *state* is the pair of spectra of u and v, less u's [background](super::background).
pub(super) type State<'a, V> = [Spectrum<'a, <V as Value>::Real>; 2];

#[derive(Clone)]
pub(crate) struct Discrete<V: Value, const D: usize> {
    pub(crate) equation: KleinGordon<V, D>,
    pub(crate) frequencies: Frequencies,
    pub(crate) spectra: Spectra<V, D>,
    /// f as steps see it: on the points of `sampled`, and with the background.
    pub(crate) collocation: Collocation<V::Real>,
    pub(super) sampled: Grid<D>,
    /// f as the user gave it, on the grid's own points.
    pub(super) plain: Collocation<V::Real>,
    pub(crate) curve: Option<Arc<Curve<V::Real>>>,
    pub(crate) anchor: Anchor,
    /// A weighted sum of f over some points of the first state.
    pub(super) sampled_force: f64,
    /// Kept from one energy to the next, where those come at every step.
    pub(super) idle_workspace: Arc<Mutex<Option<Workspace<V::Real>>>>,
}

impl<V: Value, const D: usize> Discrete<V, D> {
    /// It has no background yet, and knows of no term but f.
    pub(crate) fn new(equation: KleinGordon<V, D>, threads: Option<usize>) -> Result<Self> {
        let (grid, ranks, layout) = (equation.grid, equation.grid.ranks(), equation.layout());
        let (sampled, sampling) = equation.dealiasing.sampling(&grid)?;
        let parameters = Parameters::new(&equation.parameters)?;
        let frequencies = equation.frequencies(layout)?;

        // Ranks usually have a core each, so threads inside them must be asked for.
        let allowed = threads.or((ranks.count > 1).then_some(1));
        let threads = ranks.agree(Threads::new(allowed, sampling.divisibility(&layout)))?;
        let spectra = Spectra::new(&grid, layout, threads.clone())?;
        let transform = match sampling.cutoff {
            Some(_) => Transform::new(layout, sampling, V::COMPONENTS, threads)?,
            None => spectra.transform.clone(),
        };
        let mut plain =
            Collocation::new(&grid, spectra.transform.clone(), equation.kernel.clone(), parameters);
        let mut collocation =
            Collocation::new(&sampled, transform, equation.kernel.clone(), parameters);
        if let Some(values) = &equation.coefficient {
            [plain.coefficients, collocation.coefficients] =
                on_both("the coefficient", values, [grid, sampled])?.map(Some);
        }
        if let Some(values) = &equation.sponge {
            [plain.sponge, collocation.sponge] =
                on_both("the sponge", values, [grid, sampled])?.map(Some);
            let least = -ranks.max(-values.fold(0.0, |least, value| value.min(least)));
            require("the sponge's least value", least, least >= 0.0, "at least 0")?;
        }
        let idle_workspace = Arc::default();
        Ok(Self {
            equation,
            frequencies,
            spectra,
            collocation,
            sampled,
            plain,
            curve: None,
            anchor: Anchor::default(),
            sampled_force: 0.0,
            idle_workspace,
        })
    }

    pub(crate) fn grid(&self) -> &Grid<D> {
        &self.equation.grid
    }

    /// The background is then out of date.
    pub(crate) fn set_parameters(&mut self, values: &[f64]) -> Result<()> {
        let parameters = Parameters::new(values)?;
        (self.plain.lattice.parameters, self.collocation.lattice.parameters) =
            (parameters, parameters);
        self.equation.parameters = values.into();
        Ok(())
    }

    /// Turns the arrays of u and v into a state.
    pub(crate) fn load(
        &self,
        [u, v]: [ArrayView3<'_, V>; 2],
        [mut to_u, to_v]: [SpectrumMut<'_, V::Real>; 2],
    ) -> Result<()> {
        self.spectra.analyse_into(u, to_u.view_mut())?;
        self.move_from(None, to_u);
        self.spectra.homogeneous().analyse_into(v, to_v)
    }

    /// Turns `w`, which went with the spectrum of an `old` curve, into the same u with the present one.
    pub(crate) fn move_from(&self, old: Option<&Array2<V::Real>>, w: SpectrumMut<'_, V::Real>) {
        let new = self.curve.as_ref().map(|curve| &curve.spectrum);
        add_difference(w, [old, new].map(|curve| curve.map(|spectrum| spectrum.view())));
    }

    /// The spectrum of u, as [`Spectra`] has it, from that of a state.
    pub(crate) fn with_curve<'a>(&self, w: Spectrum<'a, V::Real>) -> CowArray<'a, V::Real, Ix2> {
        let Some(curve) = &self.curve else { return w.into() };
        let mut sum = curve.spectrum.clone();
        add_difference(sum.view_mut(), [Some(w), None]);
        sum.into()
    }

    /// This rank's values of u, in row order.
    pub(crate) fn u(&self, w: Spectrum<'_, V::Real>) -> Result<Vec<V>> {
        self.spectra.points(self.with_curve(w).view())
    }

    pub(crate) fn v(&self, v: Spectrum<'_, V::Real>) -> Result<Vec<V>> {
        self.spectra.homogeneous().points(v)
    }
}

impl<V: Value, const D: usize> KleinGordon<V, D> {
    fn frequencies(&self, layout: Layout) -> Result<Frequencies> {
        let has_jump = self
            .grid
            .boundaries()
            .iter()
            .any(|b| matches!(b, Boundary::Jump(jump) if *jump != 0.0));
        for &mass in self.masses.iter().filter(|_| has_jump) {
            require("the mass", mass, mass == 0.0, "0 with a jump, since m²u would jump too")?;
        }
        if self.dispersion.is_some() && self.grid.has_ramp() {
            let what = "a dispersion law with a jump or wall values";
            return Err(Error::Unsupported {
                what,
                remedy: "keep |k|², and scale the lengths for another speed",
            });
        }
        let symbols = (0..self.laws).map(|entry| {
            let law = self.dispersion.as_ref().map(|law| move |k| law(entry, k));
            Symbols::new(&self.grid, layout, law.as_ref().map(|law| law as _)).map(Arc::new)
        });
        let symbols = symbols.collect::<Result<Vec<_>>>()?;
        let branches = (0..self.laws.max(self.masses.len())).map(|entry| {
            Branch::new(symbols[entry % self.laws].clone(), self.masses[entry % self.masses.len()])
        });
        Ok(Frequencies::new(branches.collect::<Result<_>>()?, V::COMPONENTS))
    }
}

/// Adds a − b, where `None` is zero.
#[inline(never)]
fn add_difference<R: Real>(mut sum: SpectrumMut<'_, R>, terms: [Option<Spectrum<'_, R>>; 2]) {
    match terms {
        [Some(a), Some(b)] => sum += &(&a - &b),
        [Some(a), None] => sum += &a,
        [None, Some(b)] => sum -= &b,
        [None, None] => {}
    }
}

/// An array of the first of the `grids` on the points of both, in row order.
#[inline(never)]
fn on_both<const D: usize>(
    name: &'static str,
    values: &ArrayD<f64>,
    grids: [Grid<D>; 2],
) -> Result<[Arc<[f64]>; 2]> {
    // It need not vanish at walls, nor jump.
    let [own, other] = grids.map(|grid| grid.with_walls_of(Boundary::Neumann));
    let given: Arc<[f64]> = own.checked(name, values)?.iter().copied().collect();
    Ok([
        given.clone(),
        if own == other { given } else { own.resampled_values(values, &other)?.into() },
    ])
}

//! An equation whose settings have been checked, with its plans. None of it depends on τ, but for
//! the background.

use std::sync::{Arc, Mutex};

use ndarray::ArrayD;

use super::background::{Curvature, Occasion};
use super::{Collocation, Equation};
use crate::error::{Result, require, require_finite, unsupported};
use crate::flow::Flow;
use crate::fourier::{Layout, Spectrum, SpectrumMut, Threads, Transform, Workspace};
use crate::grid::{Domain, End, Spectra};
use crate::nonlinearity::Parameters;
use crate::value::{Real, ValueType, flattened};

/// A *state* is the pair of spectra of u and v, less their [backgrounds](super::background).
pub(super) type State<'a, R> = [Spectrum<'a, R>; 2];

#[derive(Clone)]
pub(crate) struct Discrete<R: Real> {
    pub(crate) equation: Equation<R>,
    pub(crate) flow: Flow,
    /// Those of u and of v, with their backgrounds.
    pub(crate) spectra: [Spectra<R>; 2],
    /// f as steps see it: on the points of `sampled`, and with the background.
    pub(crate) collocation: Collocation<R>,
    pub(super) sampled: Domain,
    /// f as the user gave it, on the grid's own points in row order.
    pub(super) plain: Collocation<R>,
    pub(super) curvature: Option<Arc<Curvature<R>>>,
    pub(crate) occasion: Occasion,
    /// Kept from one energy to the next, where those come at every step.
    pub(super) idle_workspace: Arc<Mutex<Option<Workspace<R>>>>,
}

impl<R: Real> Discrete<R> {
    /// It has no background but the ramp yet, and knows of no term but f.
    #[inline(never)]
    pub(crate) fn new(equation: Equation<R>, threads: Option<usize>) -> Result<Self> {
        let (domain, ranks, components) =
            (equation.domain, equation.domain.ranks, equation.value.components());
        let (sampled, sampling) = equation.dealiasing.sampling(&domain)?;
        let layout = domain.layout_for(&sampled);
        let flow = equation.flow(&sampled)?;

        // Ranks usually have a core each, so threads inside them must be asked for.
        let allowed = threads.or((ranks.count > 1).then_some(1));
        let threads = ranks.agree(Threads::new(allowed, layout.divisibility(&sampling)))?;
        let spectra = Spectra::new(&domain, equation.value.clone(), layout, threads.clone())?;
        let transform = match sampling.cutoff {
            Some(_) => Transform::new(layout, sampling, components, threads)?,
            None => spectra.transform.clone(),
        };
        let mut plain = Collocation::new(
            &domain,
            [false; 3],
            spectra.transform.clone(),
            equation.kernel.clone(),
        );
        let mut collocation =
            Collocation::new(&sampled, transform.folds(), transform, equation.kernel.clone());
        let on_both = |name, array: &ArrayD<f64>| -> Result<[Option<Arc<[f64]>>; 2]> {
            let given = domain.check_shape(name, array.shape()).map(|()| flattened(array))?;
            domain.check_values(name, &given, 1)?;
            let sampled = on_finer(&given, [domain, sampled])?;
            Ok([Some(given.into()), Some(collocation.transform.arranged(&sampled, 1).into())])
        };
        let coefficients = equation
            .coefficient
            .as_ref()
            .map(|array| on_both("the coefficient", array))
            .transpose()?;
        let sponges =
            equation.sponge.as_ref().map(|array| on_both("the sponge", array)).transpose()?;
        [plain.coefficients, collocation.coefficients] = coefficients.unwrap_or_default();
        [plain.sponge, collocation.sponge] = sponges.unwrap_or_default();
        if let Some(values) = &equation.sponge {
            let least = -ranks.max(-values.fold(0.0, |least, value| value.min(least)));
            require("the sponge's least value", least, least >= 0.0, "at least 0")?;
        }
        let (parameters, spectra) =
            (equation.parameters.clone(), [spectra.clone(), spectra.bare()]);
        let (curvature, occasion, idle_workspace) = Default::default();
        let mut discrete = Self {
            equation,
            flow,
            spectra,
            collocation,
            sampled,
            plain,
            curvature,
            occasion,
            idle_workspace,
        };
        discrete.set_parameters(&parameters).map(|()| discrete)
    }

    /// As `plain`, on the sampling points.
    pub(super) fn plain_on_sampled(&self) -> Result<Collocation<R>> {
        let mut plain = Collocation::new(
            &self.sampled,
            [false; 3],
            self.collocation.transform.clone(),
            self.equation.kernel.clone(),
        );
        let coefficients = self
            .plain
            .coefficients
            .as_ref()
            .map(|given| on_finer(given, [*self.domain(), self.sampled]));
        (plain.coefficients, plain.parameters) =
            (coefficients.transpose()?.map(Arc::from), self.plain.parameters.clone());
        Ok(plain)
    }

    pub(crate) fn domain(&self) -> &Domain {
        &self.equation.domain
    }

    pub(crate) fn components(&self) -> usize {
        self.plain.transform.components
    }

    /// The background is then out of date.
    #[inline(never)]
    pub(crate) fn set_parameters(&mut self, values: &[f64]) -> Result<()> {
        let kernel = &self.equation.kernel;
        if !self.equation.is_symbolic() {
            Parameters::new(values)?;
        }
        values.iter().try_for_each(|&value| require_finite("a parameter", value))?;
        self.collocation.kernel = kernel
            .for_stretches(&|| self.collocation.transform.stretches())
            .unwrap_or(kernel.clone());
        self.plain.parameters = values.into();
        (self.collocation.parameters, self.equation.parameters) =
            (self.plain.parameters.clone(), values.into());
        Ok(())
    }

    /// Turns the fields u and v into a state.
    pub(crate) fn load(
        &self,
        [u, v]: [&[R]; 2],
        [to_u, to_v]: [SpectrumMut<'_, R>; 2],
    ) -> Result<()> {
        self.spectra[0].analyse_into(u, to_u)?;
        self.spectra[1].analyse_into(v, to_v)
    }

    /// The inverse of [`Self::load`].
    pub(crate) fn fields(&self, [w, v]: State<'_, R>) -> Result<[Vec<R>; 2]> {
        Ok([self.spectra[0].points(w)?, self.spectra[1].points(v)?])
    }
}

impl<R: Real> Equation<R> {
    /// Refuses `fields` that have the wrong length or are not finite.
    pub(crate) fn check_fields(&self, names: [&'static str; 2], fields: [&[R]; 2]) -> Result<()> {
        names.into_iter().zip(fields).try_for_each(|(name, field)| {
            self.domain.check_values(name, field, self.value.components())
        })
    }

    /// How a solver keeps its spectra.
    pub(crate) fn layout(&self) -> Result<Layout> {
        Ok(self.domain.layout_for(&self.dealiasing.sampling(&self.domain)?.0))
    }

    fn flow(&self, sampled: &Domain) -> Result<Flow> {
        let (count, fields) = (self.masses.len(), self.value.axes().first().copied().unwrap_or(1));
        require(
            "the number of masses",
            count as f64,
            count == 1 || count == fields,
            "1, or that of the fields",
        )?;
        for &mass in self
            .masses
            .iter()
            .filter(|_| self.domain.axes.iter().any(|axis| axis.boundary.jump() != 0.0))
        {
            require("the mass", mass, mass == 0.0, "0 with a jump, since m²u would jump too")?;
        }
        if self.dispersion.is_some() && self.domain.has_ramp() {
            let remedy = "keep |k|², and scale the lengths for another speed";
            return Err(unsupported("a dispersion law with a jump or wall values", remedy));
        }
        let (layout, law) =
            (self.domain.layout_for(sampled), self.dispersion.as_deref().map(|law| law as _));
        Flow::new(&self.domain, layout, self.value.components(), &self.masses, (law, self.laws))?
            .with_damping(self.damping)
    }
}

/// An array of the first of the `domains` on the points of the second.
fn on_finer(values: &[f64], domains: [Domain; 2]) -> Result<Vec<f64>> {
    // It need not vanish at walls, nor jump.
    let [own, finer] = domains.map(|domain| domain.with_ends(|_| End::NEUMANN));
    if own == finer {
        Ok(values.into())
    } else {
        own.resample(values, &ValueType::REAL, &finer, true)
    }
}

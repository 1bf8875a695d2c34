//! The equation as users state it, and its discrete form.

mod background;
mod bath;
mod collocation;
mod dealiasing;
mod diagnostics;
mod discrete;
mod drive;
mod samples;
mod signature;
mod slopes;
mod statistics;
mod typed;

use std::fmt;
use std::sync::Arc;

use ndarray::{ArrayD, ArrayRef, Dimension};

pub use dealiasing::Dealiasing;
pub use diagnostics::Energy;
pub use statistics::Statistics;
pub use typed::KleinGordon;

pub(crate) use background::Occasion;
pub(crate) use bath::{Bath, Noise};
pub(crate) use collocation::Collocation;
pub(crate) use discrete::Discrete;
pub(crate) use drive::{Motion, Window};
pub(crate) use signature::Setting;
pub(crate) use slopes::Slopes;

use crate::error::Result;
use crate::grid::{Domain, squared_norm};
use crate::nonlinearity::{Erased, Kernel, Nonlinearity, Provenance, Text};
use crate::value::{Real, Value, ValueType};

/// It takes the index of an entry of the value, and k.
type Dispersion = dyn Fn(usize, [f64; 3]) -> f64 + Send + Sync;

/// A [`KleinGordon`] whose dimension and value type are chosen at run time.
///
/// It has the commoner settings. For the rest, convert a `KleinGordon` with `into`.
#[derive(Clone)]
#[must_use]
pub struct Equation<R = f64> {
    pub(crate) domain: Domain,
    pub(crate) value: ValueType,
    pub(crate) kernel: Arc<dyn Kernel<R>>,
    /// One for all entries of the value, or one for each.
    pub(crate) masses: Vec<f64>,
    dispersion: Option<Arc<Dispersion>>,
    /// The entries that the dispersion law tells apart: 1, or all.
    laws: usize,
    pub(crate) damping: f64,
    pub(crate) sponge: Option<Arc<ArrayD<f64>>>,
    pub(crate) bath: Option<Bath>,
    /// At the first end and at the last.
    drives: [Option<drive::Drive>; 2],
    /// The formulas of the force and of both drives, as far as they were given as text.
    texts: [Option<String>; 3],
    parameter_names: Vec<String>,
    pub(crate) parameters: Vec<f64>,
    pub(crate) dealiasing: Dealiasing,
    coefficient: Option<Arc<ArrayD<f64>>>,
}

impl<R: Real> Equation<R> {
    /// u_tt − Δu = f(u), for fields with values `V`.
    pub fn new<V: Value<Real = R>>(domain: Domain, f: impl Nonlinearity<V>) -> Self {
        Self::of(domain, ValueType::of::<V>(), f.into_loops())
    }

    /// As [`KleinGordon::from_text`].
    ///
    /// # Errors
    /// The same.
    #[inline(never)]
    pub fn from_text(domain: Domain, value: ValueType, text: &Text) -> Result<Self> {
        let force = text.erased(&value, domain.count)?;
        Ok(Self {
            parameters: text.parameters.clone(),
            parameter_names: text.parameter_names.clone(),
            texts: [Some(text.definition()), None, None],
            ..Self::of(domain, value, force)
        })
    }

    pub(crate) fn of(domain: Domain, value: ValueType, Erased(kernel): Erased<R>) -> Self {
        Self {
            domain,
            value,
            kernel,
            masses: vec![0.0],
            laws: 1,
            damping: 0.0,
            sponge: None,
            bath: None,
            drives: [None, None],
            texts: Default::default(),
            parameter_names: Vec::new(),
            parameters: Vec::new(),
            dispersion: None,
            dealiasing: Dealiasing::None,
            coefficient: None,
        }
    }

    /// Sets m: one for all, or one for each of the coupled fields.
    pub fn with_masses(self, masses: &[f64]) -> Self {
        let count = if masses.iter().all(|mass| *mass == masses[0]) {
            masses.len().min(1)
        } else {
            masses.len()
        };
        Self { masses: masses[..count].into(), ..self }
    }

    /// As [`KleinGordon::with_damping`].
    pub fn with_damping(self, damping: f64) -> Self {
        Self { damping, ..self }
    }

    /// As [`KleinGordon::with_sponge`].
    pub fn with_sponge(self, strength: &ArrayRef<f64, impl Dimension>) -> Self {
        Self { sponge: Some(Arc::new(strength.to_owned().into_dyn())), ..self }
    }

    /// As [`KleinGordon::with_dealiasing`].
    pub fn with_dealiasing(self, dealiasing: Dealiasing) -> Self {
        Self { dealiasing, ..self }
    }

    /// The box on which it is posed.
    pub fn domain(&self) -> &Domain {
        &self.domain
    }

    /// What a field holds at a point.
    pub fn value_type(&self) -> &ValueType {
        &self.value
    }

    /// The parameters that f reads.
    pub fn parameters(&self) -> &[f64] {
        &self.parameters
    }

    /// All its formulas, a line each.
    pub(crate) fn text(&self) -> Option<String> {
        self.texts.iter().flatten().cloned().reduce(|all, line| all + "\n" + &line)
    }

    pub(crate) fn depends_on_time(&self) -> bool {
        self.kernel.nature().depends_on_time || self.is_driven()
    }

    /// For each long axis and each law: √(ω² − m²) of the shortest wave along that axis.
    pub(crate) fn edge_frequencies(&self) -> Vec<f64> {
        let axes = self.domain.axes().iter().enumerate().filter(|(_, axis)| axis.points > 1);
        let edges = axes.map(|(index, axis)| {
            [0, 1, 2].map(
                |other| if other == index { std::f64::consts::PI / axis.spacing() } else { 0.0 },
            )
        });
        edges
            .flat_map(|k| {
                (0..self.laws).map(move |entry| {
                    self.symbol(entry * self.value.components() / self.laws, k).max(0.0).sqrt()
                })
            })
            .collect()
    }

    /// Whether f is built in or comes from text, and so is known to be pure.
    pub(crate) fn is_symbolic(&self) -> bool {
        self.kernel.nature().provenance == Provenance::Symbols
    }

    /// ω² − m² of a real `component` at the wavenumber `k`.
    fn symbol(&self, component: usize, k: [f64; 3]) -> f64 {
        let entry = component * self.laws / self.value.components();
        self.dispersion.as_ref().map_or_else(|| squared_norm(k), |law| law(entry, k))
    }

    /// m for a real `component`.
    fn mass(&self, component: usize) -> f64 {
        self.masses[component * self.masses.len() / self.value.components()]
    }
}

impl<R> fmt::Debug for Equation<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Equation")
            .field("domain", &self.domain)
            .field("masses", &self.masses)
            .field("damping", &self.damping)
            .field("parameters", &self.parameters)
            .field("dealiasing", &self.dealiasing)
            .finish_non_exhaustive()
    }
}

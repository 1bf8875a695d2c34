//! Any scheme under one type.

use std::fmt;
use std::sync::Arc;

use super::integrator::one_step;
use super::midpoint::midpoint_recipes;
use super::stoermer::stoermer_step;
use super::symmetrize::{estimate_recipes, filter_recipes, two_step};
use super::{Guard, Integrator};
use crate::error::{Remedy, Result, unsupported};
use crate::formula::{Recipe, Repeat};
use crate::value::Real;

/// An [`Integrator`], alone or in an adapter, with its type erased.
///
/// Whatever takes a scheme takes `impl Into<Scheme>`. Name this type to choose at run time:
///
/// ```
/// use roughwave::prelude::*;
///
/// let schemes: [Scheme; 3] =
///     [Strang.into(), Symmetrize::new(Lri3).into(), ImplicitMidpoint::new(Lri2).into()];
/// assert_eq!(schemes.map(|scheme| scheme.order()), [2, 4, 2]);
/// ```
#[derive(Clone)]
pub struct Scheme {
    pub(super) integrator: Arc<dyn Integrator>,
    pub(super) form: Form,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Form {
    OneStep,
    TwoStep { filtered: bool, guard: Guard },
    Stoermer,
    Midpoint,
}

impl Scheme {
    /// The order of convergence on smooth data.
    pub fn order(&self) -> u32 {
        let order = self.integrator.order();
        match self.form {
            Form::OneStep => order,
            Form::TwoStep { .. } => order.saturating_add(order % 2),
            Form::Stoermer => self.integrator.order_in_u().min(order.saturating_add(1)) / 2 * 2,
            Form::Midpoint => 2,
        }
    }

    pub(crate) fn has_two_levels(&self) -> bool {
        matches!(self.form, Form::TwoStep { .. } | Form::Stoermer)
    }

    /// One step from one level: one recipe, or the four of the implicit midpoint.
    pub(crate) fn one_level_step(&self, tau: f64, repeat: Repeat, has_sponge: bool) -> Vec<Recipe> {
        match self.form {
            Form::Midpoint => midpoint_recipes(&*self.integrator, tau).into(),
            _ => vec![one_step(&*self.integrator, tau, repeat, has_sponge)],
        }
    }

    pub(crate) fn is_filtered(&self) -> bool {
        matches!(self.form, Form::TwoStep { filtered: true, .. })
    }

    /// If the parasite is measured: whether it can end a run.
    pub(crate) fn parasite_stops(&self) -> Option<bool> {
        let Form::TwoStep { filtered, guard } = self.form else { return None };
        (filtered || guard != Guard::Off).then_some(guard == Guard::Stop)
    }

    /// Two that estimate the parasite, then the filter's if there is one.
    pub(crate) fn parasite_recipes(&self, tau: f64) -> Vec<Recipe> {
        let (psi, is_filtered) = (&*self.integrator, self.is_filtered());
        let filter = is_filtered.then(|| filter_recipes(psi, tau));
        estimate_recipes(psi, tau, is_filtered)
            .into_iter()
            .chain(filter.into_iter().flatten())
            .collect()
    }

    /// Refuses a form that would not converge in this precision.
    pub(crate) fn check<R: Real>(&self) -> Result<()> {
        match self.form {
            Form::Stoermer if self.order() == 0 => Err(unsupported(
                "`Stoermer` on an integrator whose u has order 1, which would not converge,",
                "use `Symmetrize`, or state a higher `order_in_u` if it has one",
            )),
            Form::Stoermer if size_of::<R>() < size_of::<f64>() => Err(unsupported(
                "`Stoermer` in f32, where round-off would swamp its second differences,",
                "use f64, or `Symmetrize`",
            )),
            _ => Ok(()),
        }
    }

    /// Refuses `what`, unless it is an explicit one-step scheme.
    pub(crate) fn require_explicit(&self, what: &'static str) -> Result<()> {
        if self.form == Form::OneStep { Ok(()) } else { Err(Remedy::Splitting.refusing(what)) }
    }

    /// The step from two levels, if the scheme has one.
    pub(crate) fn two_level_step(&self, tau: f64) -> Option<Recipe> {
        match self.form {
            Form::TwoStep { .. } => Some(two_step(&*self.integrator, tau)),
            Form::Stoermer => Some(stoermer_step(&*self.integrator, tau)),
            Form::OneStep | Form::Midpoint => None,
        }
    }

    /// What τω must stay below for every mode, if the scheme is known to need that.
    pub(crate) fn stability_bound(&self) -> Option<f64> {
        let bounds = self.integrator.stability_bounds();
        bounds.in_every_form.or(bounds.in_stoermer_form.filter(|_| self.form == Form::Stoermer))
    }
}

impl<I: Integrator> From<I> for Scheme {
    fn from(integrator: I) -> Self {
        Self { integrator: Arc::new(integrator), form: Form::OneStep }
    }
}

/// The integrator's name inside its adapter's, such as `filtered Symmetrize(Lri2)`.
impl fmt::Display for Scheme {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Checkpoints hold these spellings.
        let name = self.integrator.name();
        f.pad(&match self.form {
            Form::OneStep => name,
            Form::TwoStep { filtered: false, .. } => format!("Symmetrize({name})"),
            Form::TwoStep { filtered: true, .. } => format!("filtered Symmetrize({name})"),
            Form::Stoermer => format!("Stoermer({name})"),
            Form::Midpoint => format!("ImplicitMidpoint({name})"),
        })
    }
}

impl fmt::Debug for Scheme {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

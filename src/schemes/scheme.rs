//! Any scheme under one type.

use std::fmt;
use std::sync::Arc;

use super::stoermer::stoermer_step;
use super::symmetrize::two_step;
use super::{Guard, Integrator};
use crate::formula::Recipe;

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
    pub(crate) integrator: Arc<dyn Integrator>,
    pub(crate) form: Form,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Form {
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

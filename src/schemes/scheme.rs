//! Any scheme under one type.

use std::fmt;
use std::sync::Arc;

use super::{Guard, Integrator};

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
    Midpoint,
}

impl Scheme {
    /// The order of convergence on smooth data.
    pub fn order(&self) -> u32 {
        let order = self.integrator.order();
        match self.form {
            Form::OneStep => order,
            Form::TwoStep { .. } => order.saturating_add(order % 2),
            Form::Midpoint => 2,
        }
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
            Form::Midpoint => format!("ImplicitMidpoint({name})"),
        })
    }
}

impl fmt::Debug for Scheme {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

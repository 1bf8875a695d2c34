use std::fmt;
use std::sync::Arc;

use super::Integrator;
use crate::formula::{Field, Multiplier, State, exp, f};

/// [`Strang`](super::Strang) splitting with the filtered force ψ₁(τω) f(φ(τω)u).
///
/// Order 2; needs f; 2 FFTs a step. Below, s = sin τω / τω.
///
/// ```
/// use roughwave::schemes::Trigonometric;
///
/// let gaussian = Trigonometric::new("Gaussian", |xi| (-xi * xi / 4.0).exp(), |_| 1.0);
/// ```
#[derive(Clone)]
pub struct Trigonometric {
    name: String,
    /// ψ₁ and φ for a given τ.
    filters: Arc<dyn Fn(f64) -> [Multiplier; 2] + Send + Sync>,
}

impl Trigonometric {
    /// Your own ψ₁ and φ, as functions of ξ = |τ|ω. Both must be 1 at ξ = 0, and 1 + O(ξ²) near it.
    pub fn new(
        name: impl Into<String>,
        psi: impl Fn(f64) -> f64 + Send + Sync + 'static,
        phi: impl Fn(f64) -> f64 + Send + Sync + 'static,
    ) -> Self {
        let pair: [Arc<dyn Fn(f64) -> f64 + Send + Sync>; 2] = [Arc::new(psi), Arc::new(phi)];
        let filters = move |tau: f64| {
            pair.clone().map(|filter| Multiplier::of_omega(move |omega| filter(tau.abs() * omega)))
        };
        Self { name: name.into(), filters: Arc::new(filters) }
    }

    /// (ψ₁, φ) = (s, s), by García-Archilla, Sanz-Serna and Skeel.
    pub fn mollified_impulse() -> Self {
        Self::of_sinc("MollifiedImpulse", |s| [s.clone(), s])
    }

    /// (ψ₁, φ) = (s, 1).
    pub fn hairer_lubich() -> Self {
        Self::of_sinc("HairerLubich", |s| [s, 1.0.into()])
    }

    /// (ψ₁, φ) = (s², s).
    pub fn grimm_hochbruck() -> Self {
        Self::of_sinc("GrimmHochbruck", |s| [&s * &s, s])
    }

    fn of_sinc(name: &str, filters: fn(Multiplier) -> [Multiplier; 2]) -> Self {
        Self {
            name: name.into(),
            filters: Arc::new(move |tau| filters(Multiplier::stumpff(1, tau))),
        }
    }
}

impl Integrator for Trigonometric {
    fn order(&self) -> u32 {
        2
    }

    fn increment(&self, tau: f64, s: &State) -> State {
        let [psi, phi] = (self.filters)(tau);
        let kick = |s: &State| State::new(Field::zero(), tau / 2.0 * &psi * f(&(&phi * &s.u)));
        let first_kick = exp(tau) * kick(s);
        kick(&(exp(tau) * s + &first_kick)) + first_kick
    }

    fn name(&self) -> String {
        self.name.clone()
    }
}

impl fmt::Debug for Trigonometric {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Trigonometric").field("name", &self.name).finish_non_exhaustive()
    }
}

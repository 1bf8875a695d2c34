use super::{Integrator, StabilityBounds};
use crate::formula::{Field, Multiplier, State, exp, f};

/// Velocity Verlet, or leapfrog: half a kick by f(u) − ω²u, a drift by τv, and half a kick.
///
/// Order 2; needs f; 2 FFTs a step. It does not solve the linear part exactly, so short waves travel
/// at the wrong speed, and it is stable only for τ²(ω² + |f′|) < 4. A solver refuses a τ that breaks
/// this on the initial data.
///
/// With the dispersion law of the three-point stencil, it is the finite-difference scheme FDTD:
///
/// ```
/// use roughwave::prelude::*;
///
/// let grid = Grid::new([64], [6.4])?;
/// let [h] = grid.spacing();
/// let stencil = move |[k]: [f64; 1]| (2.0 / h * (k * h / 2.0).sin()).powi(2);
/// let equation = KleinGordon::new(grid, Sine).with_dispersion(stencil);
/// let (u0, v0) = roughwave::data::rough(&grid, 2.0, 1)?;
/// Solver::new(equation.clone(), Verlet, 0.9 * h, &u0, &v0)?.advance_to(1.0)?;
/// assert!(Solver::new(equation, Verlet, 1.1 * h, &u0, &v0).is_err());
/// # Ok::<(), roughwave::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Verlet;

impl Integrator for Verlet {
    fn order(&self) -> u32 {
        2
    }

    fn increment(&self, tau: f64, s: &State) -> State {
        let half_kick = |u: &Field| tau / 2.0 * (f(u) - Multiplier::omega_squared() * u);
        let midway = &s.v + half_kick(&s.u);
        let u = &s.u + tau * &midway;
        State::new(u.clone(), midway + half_kick(&u)) - exp(tau) * s
    }

    fn name(&self) -> String {
        "Verlet".into()
    }

    fn stability_bounds(&self) -> StabilityBounds {
        StabilityBounds { in_every_form: Some(2.0), ..StabilityBounds::default() }
    }
}

//! Two fields in an expanding universe, with V = φ²/2 + g²φ²χ²/2.
//!
//! Time is conformal, and the units are those of the inflaton's mass, with 8πG = 1. The fields obey
//! u_tt + 2(b/a)u_t − Δu = a²f(u), where b = a_t. A step splits that symmetrically: the expansion
//! alone for half a step, the fields at a fixed a, and the expansion again.

use roughwave::data::gaussian_field;
use roughwave::ndarray::Zip;
use roughwave::prelude::*;
use roughwave::{Energy, Result};

const COUPLING_SQUARED: f64 = 1e4;
/// The inflaton's mass in Planck units. It sets the size of the vacuum's fluctuations.
const MASS: f64 = 5e-6;
/// The inflaton and its rate at the end of inflation.
const START: [f64; 2] = [1.009, -0.714];

pub(crate) struct Universe {
    pub(crate) solver: Solver<[f64; 2], 3>,
    /// The scale factor a.
    pub(crate) scale: f64,
    rate: f64,
    /// The fields' energy for a = 1, whose potential part is then ∫V.
    energy: Energy,
}

impl Universe {
    pub(crate) fn new(grid: Grid<3>, tau: f64) -> Result<Self> {
        let force = Force::in_space(|[p, q]: [f64; 2], at| {
            [
                -at.parameter(0) * p * (1.0 + COUPLING_SQUARED * q * q),
                -at.parameter(0) * COUPLING_SQUARED * p * p * q,
            ]
        })
        .with_potential(|[p, q], at| {
            at.parameter(0) * p * p * (1.0 + COUPLING_SQUARED * q * q) / 2.0
        });
        // In the vacuum, u has the power 1/2ω and v has ω/2.
        let vacuum = |power: i32, seed: u64, mean: f64| -> Result<_> {
            let spectrum = |mass: f64| {
                move |k: [f64; 3]| {
                    MASS * MASS / 2.0 * k.into_iter().fold(mass, f64::hypot).powi(power)
                }
            };
            let p = gaussian_field(&grid, spectrum(1.0), seed)?;
            let q = gaussian_field(&grid, spectrum(COUPLING_SQUARED.sqrt() * START[0]), seed + 1)?;
            Ok(Zip::from(&p).and(&q).map_collect(|&p, &q| [mean + p, q]))
        };
        let equation = KleinGordon::new(grid, force).with_parameters(&[1.0]);
        let solver = Solver::new(
            equation,
            WarpedGauss,
            tau,
            &vacuum(-1, 1, START[0])?,
            &vacuum(1, 3, START[1])?,
        )?;
        let energy = solver.energy_parts()?;
        Ok(Self { solver, scale: 1.0, rate: (energy.total() / volume(&grid) / 3.0).sqrt(), energy })
    }

    pub(crate) fn step(&mut self) -> Result<()> {
        self.expand()?;
        self.solver.set_parameters(&[self.scale.powi(2)])?;
        self.accelerate();
        self.solver.step()?;
        self.energy = self.solver.energy_parts()?;
        self.energy.potential /= self.scale.powi(2);
        self.accelerate();
        self.expand()
    }

    /// The relative error in Friedmann's constraint, 3b² = a²⟨v² + |∇u|²⟩/2 + a⁴⟨V⟩.
    pub(crate) fn constraint_error(&self) -> f64 {
        let (Energy { kinetic, gradient, potential, .. }, a) = (self.energy, self.scale);
        let density = a * a * (kinetic + gradient + a * a * potential)
            / volume(self.solver.equation().grid());
        (density / (3.0 * self.rate * self.rate) - 1.0).abs()
    }

    /// Half a step of a_t = b, which keeps a²v.
    fn expand(&mut self) -> Result<()> {
        let friction = (1.0 + self.solver.tau() / 2.0 * self.rate / self.scale).powi(-2);
        self.scale += self.solver.tau() / 2.0 * self.rate;
        self.energy.kinetic *= friction * friction;
        self.solver.scale_fields(1.0, friction)
    }

    /// Half a step of b_t = a⟨4a²V + |∇u|² − v²⟩/6.
    fn accelerate(&mut self) {
        let (Energy { kinetic, gradient, potential, .. }, a) = (self.energy, self.scale);
        let pull = a * (2.0 * a * a * potential + gradient - kinetic)
            / 3.0
            / volume(self.solver.equation().grid());
        self.rate += self.solver.tau() / 2.0 * pull;
    }
}

fn volume(grid: &Grid<3>) -> f64 {
    grid.lengths().iter().product()
}

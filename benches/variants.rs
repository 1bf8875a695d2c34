//! What a user's own code, threads, `f32` and the guard do to a step: `cargo bench --bench variants`.
//!
//! All variants take short turns in one process, and a ratio is the median over the turns.

mod turns;

use std::f64::consts::TAU;

use roughwave::formula::{State, df, exp, f, force, phi};
use roughwave::ndarray::{Dim, Dimension};
use roughwave::nonlinearity::{Nonlinearity, cos, sin, tanh};
use roughwave::prelude::*;
use roughwave::{Real, Result};
use turns::{Stepper, ratio};

const TIME_STEP: f64 = 0.01;
/// The guard's interval at τ = 0.01, so that each turn has its share of measurements.
const GUARDED_STEPS: u32 = 200;

/// LRI1 or LRI2, as a user would write it.
struct Outside(u32);

impl Integrator for Outside {
    fn order(&self) -> u32 {
        self.0
    }

    fn increment(&self, tau: f64, s: &State) -> State {
        let (kick, h) = (tau * force(s), State::new(-f(&s.u), df(&s.u, &s.v)));
        exp(tau) * if self.0 == 1 { kick } else { kick + tau * tau * phi(2, -2.0 * tau) * h }
    }
}

fn stepper<R: Real, const D: usize>(
    grid: Grid<D>,
    f: impl Nonlinearity<R>,
    scheme: Symmetrize<impl Integrator>,
    threads: usize,
) -> Result<Stepper>
where
    Dim<[usize; D]>: Dimension,
{
    let (u0, v0) = roughwave::data::rough(&grid, 1.5, 1)?;
    let builder = Solver::builder(KleinGordon::new(grid, f), scheme, TIME_STEP).threads(threads);
    let mut solver = builder.start(&u0.mapv(R::of), &v0.mapv(R::of))?;
    Ok(Box::new(move |steps| solver.advance_to(solver.time() + TIME_STEP * f64::from(steps))))
}

fn compare<const D: usize>(shape: [usize; D], psi: impl Integrator + Copy) -> Result<()>
where
    Dim<[usize; D]>: Dimension,
{
    let (grid, points) = (Grid::new(shape, [TAU; D])?, shape.iter().product::<usize>());
    let scheme = Symmetrize::new(psi).with_guard(Guard::Off);
    let plain = |threads| stepper::<f64, D>(grid, Sine, scheme, threads);
    let closure = {
        let g = std::hint::black_box(1.0);
        Force::new(move |u: f64| g * sin(u)).with_derivative(move |u, a| g * cos(u) * a)
    };
    let own = Symmetrize::new(Outside(psi.order())).with_guard(Guard::Off);
    let steps = (2_000_000 / points).max(3) as u32;
    let outside = ratio(stepper(grid, closure, own, 1)?, plain(1)?, steps, 31)?;
    let double = Force::new(|u: f64| sin(u) + sin(2.0 * u))
        .with_derivative(|u, a| (cos(u) + 2.0 * cos(2.0 * u)) * a);
    let double = ratio(stepper(grid, double, scheme, 1)?, plain(1)?, steps, 31)?;
    let hyperbolic =
        Force::new(|u: f64| -tanh(u)).with_derivative(|u, a| (tanh(u).powi(2) - 1.0) * a);
    let scalar =
        Force::new(|u: f64| -u.tanh()).with_derivative(|u, a| (u.tanh().powi(2) - 1.0) * a);
    let by_std =
        ratio(stepper(grid, scalar, scheme, 1)?, stepper(grid, hyperbolic, scheme, 1)?, steps, 11)?;
    let threads = ratio(plain(1)?, plain(2)?, steps, 31)?;
    let single = ratio(plain(1)?, stepper::<f32, D>(grid, Sine, scheme, 1)?, steps, 31)?;
    let guarded = stepper::<f64, D>(grid, Sine, scheme.with_guard(Guard::Watch), 1)?;
    let guard = ratio(guarded, plain(1)?, GUARDED_STEPS, (4_000_000 / points).clamp(5, 99))?;
    let scheme = Scheme::from(scheme);
    println!(
        "| {shape:?} | {scheme} | {outside:.2} | {double:.2} | {by_std:.2} | {threads:.2} | {single:.2} | {guard:.3} |"
    );
    Ok(())
}

fn main() -> Result<()> {
    println!(
        "| grid | scheme | outside over built-in | two sines over one | std's tanh over ours | 1 thread over 2 | f64 over f32 | guard on over off |"
    );
    compare([8192], Lri1)?;
    compare([8192], Lri2)?;
    compare([512; 2], Lri1)?;
    compare([512; 2], Lri2)?;
    compare([128; 3], Lri1)?;
    compare([128; 3], Lri2)
}

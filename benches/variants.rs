//! What a user's own code, threads, `f32` and the guard do to a step: `cargo bench --bench variants`.
//!
//! All variants take short turns in one process, and a ratio is the median over the turns.

use std::f64::consts::TAU;
use std::time::Instant;

use roughwave::formula::{State, df, exp, f, force, phi};
use roughwave::ndarray::{Dim, Dimension};
use roughwave::nonlinearity::{Nonlinearity, cos, sin};
use roughwave::prelude::*;
use roughwave::{Real, Result};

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

/// Takes a number of steps.
type Stepper = Box<dyn FnMut(u32) -> Result<()>>;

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
    let builder = Solver::builder(KleinGordon::new(grid, f), scheme, 0.01).threads(threads);
    let mut solver = builder.start(&u0.mapv(R::of), &v0.mapv(R::of))?;
    Ok(Box::new(move |steps| solver.advance_to(solver.time() + 0.01 * f64::from(steps))))
}

/// The time of `above` over that of `below`, in `turns` of `steps` after one that is not timed.
fn ratio(mut above: Stepper, mut below: Stepper, steps: u32, turns: usize) -> Result<f64> {
    let time = |stepper: &mut Stepper| {
        let began = Instant::now();
        stepper(steps).map(|()| began.elapsed().as_secs_f64())
    };
    let ratios = (0..=turns).map(|_| Ok(time(&mut above)? / time(&mut below)?));
    let mut ratios = ratios.collect::<Result<Vec<f64>>>()?.split_off(1);
    ratios.sort_by(f64::total_cmp);
    Ok(ratios[turns / 2])
}

fn compare<const D: usize>(shape: [usize; D], psi: impl Integrator + Copy) -> Result<()>
where
    Dim<[usize; D]>: Dimension,
{
    let (grid, points) = (Grid::new(shape, [TAU; D])?, shape.iter().product::<usize>());
    let scheme = Symmetrize::new(psi).with_guard(Guard::Off);
    let plain = |threads| stepper::<f64, D>(grid, Sine, scheme, threads);
    let closure = Force::new(|u: f64| sin(u)).with_derivative(|u, a| cos(u) * a);
    let own = Symmetrize::new(Outside(psi.order())).with_guard(Guard::Off);
    let steps = (2_000_000 / points).max(3) as u32;
    let outside = ratio(stepper(grid, closure, own, 1)?, plain(1)?, steps, 31)?;
    let double = Force::new(|u: f64| sin(u) + sin(2.0 * u))
        .with_derivative(|u, a| (cos(u) + 2.0 * cos(2.0 * u)) * a);
    let double = ratio(stepper(grid, double, scheme, 1)?, plain(1)?, steps, 31)?;
    let threads = ratio(plain(1)?, plain(2)?, steps, 31)?;
    let single = ratio(plain(1)?, stepper::<f32, D>(grid, Sine, scheme, 1)?, steps, 31)?;
    let guarded = stepper::<f64, D>(grid, Sine, scheme.with_guard(Guard::Watch), 1)?;
    let guard = ratio(guarded, plain(1)?, GUARDED_STEPS, (4_000_000 / points).clamp(5, 99))?;
    let scheme = Scheme::from(scheme);
    println!(
        "| {shape:?} | {scheme} | {outside:.2} | {double:.2} | {threads:.2} | {single:.2} | {guard:.3} |"
    );
    Ok(())
}

fn main() -> Result<()> {
    println!(
        "| grid | scheme | outside over built-in | two sines over one | 1 thread over 2 | f64 over f32 | guard on over off |"
    );
    compare([8192], Lri1)?;
    compare([8192], Lri2)?;
    compare([512; 2], Lri1)?;
    compare([512; 2], Lri2)?;
    compare([128; 3], Lri1)?;
    compare([128; 3], Lri2)
}

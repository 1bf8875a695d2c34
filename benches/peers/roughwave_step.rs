//! The problem of `fftw_step.c` on roughwave, with the same arguments and output. `compare.py`
//! runs it.
//!
//! `roughwave_step SCHEME D N THREADS STEPS [VARIANT]`

use std::f64::consts::TAU;
use std::time::Instant;

use clap::{Parser, ValueEnum};
use roughwave::formula::{Field, State, df, exp, f, phi};
use roughwave::ndarray::{Dim, Dimension};
use roughwave::nonlinearity::{cos, sin};
use roughwave::prelude::*;
use roughwave::{Real, Result};

#[derive(Parser)]
struct Arguments {
    scheme: Name,
    axes: usize,
    points: usize,
    threads: usize,
    steps: u32,
    #[arg(default_value = "plain")]
    variant: Variant,
}

#[derive(Clone, Copy, ValueEnum)]
enum Name {
    Slri1,
    Slri2,
    Etdrk4,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Variant {
    Plain,
    /// The scheme and f are written here, as a user would.
    Outside,
    Single,
    Unguarded,
}

/// LRI1 or LRI2.
struct Outside(u32);

impl Integrator for Outside {
    fn order(&self) -> u32 {
        self.0
    }

    fn increment(&self, tau: f64, s: &State) -> State {
        let kick = tau * State::new(Field::zero(), f(&s.u));
        let h = State::new(-f(&s.u), df(&s.u, &s.v));
        exp(tau) * if self.0 == 1 { kick } else { kick + tau * tau * phi(2, -2.0 * tau) * h }
    }
}

fn run<R: Real, const D: usize>(arguments: &Arguments) -> Result<()>
where
    Dim<[usize; D]>: Dimension,
{
    let &Arguments { scheme, points, threads, steps, variant, .. } = arguments;
    let grid = Grid::new([points; D], [TAU; D])?;
    let guard = if variant == Variant::Unguarded { Guard::Off } else { Guard::Watch };
    let scheme: Scheme = match (scheme, variant) {
        (Name::Slri1, Variant::Outside) => Symmetrize::new(Outside(1)).with_guard(guard).into(),
        (Name::Slri2, Variant::Outside) => Symmetrize::new(Outside(2)).with_guard(guard).into(),
        (Name::Slri1, _) => Symmetrize::new(Lri1).with_guard(guard).into(),
        (Name::Slri2, _) => Symmetrize::new(Lri2).with_guard(guard).into(),
        (Name::Etdrk4, _) => Etdrk4.into(),
    };
    let equation = if variant == Variant::Outside {
        KleinGordon::new(grid, Force::new(|u: R| sin(u)).with_derivative(|u, a| cos(u) * a))
    } else {
        KleinGordon::new(grid, Sine)
    };
    let u0 = grid.sample(|x| R::of(x.map(f64::cos).iter().sum()));
    let v0 = grid.sample(|_| R::zero());

    let began = Instant::now();
    let mut solver = Solver::builder(equation, scheme, 0.01).threads(threads).start(&u0, &v0)?;
    let set_up = began.elapsed().as_secs_f64();
    drop((u0, v0));
    let (began, mut fastest) = (Instant::now(), f64::INFINITY);
    for _ in 0..steps {
        let step_began = Instant::now();
        solver.step()?;
        fastest = fastest.min(step_began.elapsed().as_secs_f64());
    }
    let mean = began.elapsed().as_secs_f64() / f64::from(steps);
    let origin = solver.u().first().map_or(f64::NAN, |u| u.widen());
    let [fastest, mean, set_up] = [fastest, mean, set_up].map(|seconds| 1e6 * seconds);
    println!("us_per_step {fastest:.3} u0 {origin:.12} us_mean {mean:.3} us_set_up {set_up:.1}");
    Ok(())
}

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    match (arguments.axes, arguments.variant == Variant::Single) {
        (1, false) => run::<f64, 1>(&arguments),
        (2, false) => run::<f64, 2>(&arguments),
        (_, false) => run::<f64, 3>(&arguments),
        (1, true) => run::<f32, 1>(&arguments),
        (2, true) => run::<f32, 2>(&arguments),
        (_, true) => run::<f32, 3>(&arguments),
    }
}

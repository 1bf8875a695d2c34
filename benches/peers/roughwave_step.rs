//! The problem of `fftw_step.c` on roughwave, with the same arguments and output. `compare.py`
//! runs it.
//!
//! `roughwave_step SCHEME D N THREADS STEPS`

use std::f64::consts::TAU;
use std::time::Instant;

use clap::{Parser, ValueEnum};
use roughwave::ndarray::{Dim, Dimension};
use roughwave::prelude::*;
use roughwave::{Real, Result};

#[derive(Parser)]
struct Arguments {
    scheme: Name,
    axes: usize,
    points: usize,
    threads: usize,
    steps: u32,
    /// Takes f = −u³ in place of sin u.
    #[arg(long)]
    cubic: bool,
    /// Puts Neumann walls on all axes.
    #[arg(long)]
    walls: bool,
    /// Runs in `f32`.
    #[arg(long)]
    single: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Name {
    Slri1,
    Slri2,
    Etdrk4,
    WarpedGauss,
}

/// The most memory that the process has held, where Linux tells.
fn peak_kib() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse().ok()
}

fn run<R: Real, const D: usize>(
    Arguments { scheme, points, threads, steps, cubic, walls, .. }: Arguments,
) -> Result<()>
where
    Dim<[usize; D]>: Dimension,
{
    let grid = Grid::new([points; D], [TAU; D])?;
    let grid = if walls { grid.with_boundaries([Boundary::Neumann; D])? } else { grid };
    let scheme: Scheme = match scheme {
        Name::Slri1 => Symmetrize::new(Lri1).with_guard(Guard::Watch).into(),
        Name::Slri2 => Symmetrize::new(Lri2).with_guard(Guard::Watch).into(),
        Name::Etdrk4 => Etdrk4.into(),
        Name::WarpedGauss => WarpedGauss.into(),
    };
    let equation =
        if cubic { KleinGordon::new(grid, Cubic::new(-1.0)) } else { KleinGordon::new(grid, Sine) };
    let (u0, v0) =
        (grid.sample(|x| R::of(x.map(f64::cos).iter().sum())), grid.sample(|_| R::zero()));

    let began = Instant::now();
    let mut solver = Solver::builder(equation, scheme, 0.01).threads(threads).start(&u0, &v0)?;
    let set_up = began.elapsed().as_secs_f64();
    drop((u0, v0));
    let mut fastest = f64::INFINITY;
    for _ in 0..steps {
        let step_began = Instant::now();
        solver.step()?;
        fastest = fastest.min(step_began.elapsed().as_secs_f64());
    }
    let (peak, origin) =
        (peak_kib().unwrap_or(0), solver.u().first().map_or(f64::NAN, |u| u.widen()));
    let [fastest, set_up] = [fastest, set_up].map(|seconds| 1e6 * seconds);
    println!("us_per_step {fastest:.3} u0 {origin:.12} us_set_up {set_up:.1} stepping_kib {peak}");
    Ok(())
}

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    match (arguments.axes, arguments.single) {
        (1, false) => run::<f64, 1>(arguments),
        (2, false) => run::<f64, 2>(arguments),
        (_, false) => run::<f64, 3>(arguments),
        (1, true) => run::<f32, 1>(arguments),
        (2, true) => run::<f32, 2>(arguments),
        (_, true) => run::<f32, 3>(arguments),
    }
}

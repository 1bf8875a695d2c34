//! The time of a step, of set-up and of a side step: `cargo bench --bench step`. It runs on one thread.

mod turns;

use std::f64::consts::TAU;
use std::hint::black_box;
use std::time::Instant;

use roughwave::Result;
use roughwave::ndarray::{Dim, Dimension};
use roughwave::prelude::*;
use turns::{ratio, repeating};

const TAU_OF_STEP: f64 = 0.01;

fn measure<const D: usize>(points: usize) -> Result<()>
where
    Dim<[usize; D]>: Dimension,
{
    let grid = Grid::new([points; D], [TAU; D])?;
    let (u0, v0) = roughwave::data::rough(&grid, 1.5, 1)?;
    let fields = (u0.clone(), v0.clone());
    let start = move || {
        Solver::builder(KleinGordon::new(grid, Sine), WarpedGauss, TAU_OF_STEP)
            .threads(1)
            .start(&u0, &v0)
    };
    let (solver, count) = (start()?, (200_000 / points.pow(D as u32)).max(1) as u32);
    let stepping = || {
        let mut solver = solver.clone();
        repeating(move || solver.step())
    };
    // Each side step is followed by a whole one, and its share of a step comes from `share`.
    let looking = |share: fn(u64) -> f64| {
        let mut solver = solver.clone();
        repeating(move || {
            solver.advance_to((solver.steps() as f64 + 1.0 + share(solver.steps())) * TAU_OF_STEP)
        })
    };
    let (mut timed, template) = (stepping(), solver.clone());
    let began = timed(count).map(|()| Instant::now())?;
    timed(10 * count)?;
    let step = 1e6 * began.elapsed().as_secs_f64() / f64::from(10 * count);
    let ratios = [
        ratio(
            repeating(move || start().map(|solver| _ = black_box(solver))),
            stepping(),
            count,
            21,
        )?,
        ratio(
            repeating(move || {
                template.branch(&fields.0, &fields.1).map(|solver| _ = black_box(solver))
            }),
            stepping(),
            count,
            21,
        )?,
        ratio(looking(|step| [0.25, 0.5, 0.75][step as usize % 3]), stepping(), 3 * count, 21)?
            - 1.0,
        ratio(
            looking(|step| 0.1 + 0.8 * (0.618_034 * step as f64).fract()),
            stepping(),
            count,
            21,
        )? - 1.0,
    ];
    println!(
        "| {points}^{D} | {step:.1} | {} |",
        ratios.map(|ratio| format!("{ratio:.1}")).join(" | ")
    );
    Ok(())
}

fn main() -> Result<()> {
    println!(
        "| grid | step, µs | set-up | branch | side step of a recent length | of a new length |"
    );
    measure::<1>(1024)?;
    measure::<1>(8192)?;
    measure::<2>(512)
}

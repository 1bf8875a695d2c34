//! What each feature costs, as its time over that of a plain step: `cargo bench --bench features`.
//!
//! Add `--features zarr` for the cost of a recording. All of it runs on one thread.

mod turns;
#[allow(dead_code, reason = "the example uses more of it")]
#[path = "../examples/preheating/universe.rs"]
mod universe;

use std::hint::black_box;

use roughwave::Result;
use roughwave::ndarray::{Dim, Dimension};
use roughwave::prelude::*;
use turns::{Stepper, ratio};
use universe::Universe;

const TURNS: usize = 31;

fn solver<const D: usize>(
    equation: KleinGordon<f64, D>,
    scheme: impl Into<Scheme>,
) -> Result<Solver<f64, D>>
where
    Dim<[usize; D]>: Dimension,
{
    let (u0, v0) = roughwave::data::gaussian_rough(equation.grid(), 2.0, 1)?;
    Solver::new(equation, scheme, 1e-3, &u0, &v0)
}

fn repeating(mut work: impl FnMut() -> Result<()> + 'static) -> Stepper {
    Box::new(move |count| (0..count).try_for_each(|_| work()))
}

/// `fast` suits the remainder transform, and `other` runs on `rustfft` as walls do.
fn compare<const D: usize>(fast: usize, other: usize) -> Result<()>
where
    Dim<[usize; D]>: Dimension,
{
    let (grid, in_lines) = (Grid::new([fast; D], [20.0; D])?, Grid::new([other; D], [20.0; D])?);
    let (steps, sine) =
        ((500_000 / fast.pow(D as u32)).max(2) as u32, |grid| KleinGordon::new(grid, SineGordon));
    let stepper =
        |equation| solver(equation, WarpedGauss).map(|mut solver| repeating(move || solver.step()));
    let over = |above, below| ratio(stepper(above)?, stepper(below)?, steps, TURNS);
    let (probed, summed) = (solver(sine(grid), Strang)?, solver(sine(grid), Strang)?);
    let ratios = [
        over(sine(in_lines.with_boundaries([Boundary::Neumann; D])?), sine(in_lines))?,
        over(sine(in_lines.with_boundaries([Boundary::Dirichlet; D])?), sine(in_lines))?,
        over(sine(in_lines), sine(grid))? * (fast as f64 / other as f64).powi(D as i32),
        over(sine(grid.with_boundaries([Boundary::Jump(std::f64::consts::TAU); D])?), sine(grid))?,
        over(sine(grid).with_damping(0.1), sine(grid))?,
        over(sine(grid).with_sponge(&grid.absorbing_layer(3.0)?), sine(grid))?,
        ratio(
            repeating(move || probed.at([1.0; D]).map(|values| _ = black_box(values))),
            repeating(move || {
                black_box(summed.u());
                Ok(())
            }),
            steps,
            TURNS,
        )?,
    ];
    println!("| {fast}^{D} | {} |", ratios.map(|ratio| format!("{ratio:.2}")).join(" | "));
    Ok(())
}

#[cfg(feature = "zarr")]
fn recording() -> Result<f64> {
    let equation = KleinGordon::new(Grid::new([128; 3], [20.0; 3])?, SineGordon);
    let (mut recorded, folder) = (solver(equation, WarpedGauss)?, tempfile::tempdir()?);
    let (mut plain, mut recording) =
        (recorded.clone(), roughwave::Recording::create(&folder, &recorded)?);
    let with = repeating(move || {
        (0..100).try_for_each(|_| recorded.step()).and_then(|()| recording.append(&recorded, &[]))
    });
    ratio(with, repeating(move || (0..100).try_for_each(|_| plain.step())), 1, 7)
}

fn main() -> Result<()> {
    rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .build_global()
        .map_err(roughwave::Error::other)?;
    println!(
        "| grid | Neumann | Dirichlet | rustfft, a point | jump | damping | sponge | `at` over `u` |"
    );
    compare::<1>(8192, 7168)?;
    compare::<2>(512, 448)?;
    compare::<3>(128, 112)?;
    let mut universe = Universe::new(Grid::new([48; 3], [4.0; 3])?, 1e-4)?;
    let mut fixed = universe.solver.clone();
    println!(
        "preheating {:.2}",
        ratio(repeating(move || universe.step()), repeating(move || fixed.step()), 5, TURNS)?
    );
    #[cfg(feature = "zarr")]
    println!("a recording of every 100th step at 128³ {:.3}", recording()?);
    Ok(())
}

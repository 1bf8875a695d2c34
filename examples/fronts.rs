//! Discontinuous data in 1D and 2D, with sharp fronts by high-frequency recovery (Cao, Li, Lin and Yao).
//! The force acts on a coarse grid, and the shorter waves follow the exact linear flow on a fine one.
//!
//! Run it with `cargo run --release --example fronts`.

use roughwave::LinearFlow;
use roughwave::ndarray::{Array, Dim, Dimension};
use roughwave::nonlinearity::Text;
use roughwave::plot::{self, Figure, Plot};
use roughwave::prelude::*;

const END: f64 = 0.25;
/// A whole number of cells a step would make `Gauss` resonate.
const STEPS: f64 = 47.0;
const PICTURE: &str = "figures/fronts.svg";

fn main() -> roughwave::Result<()> {
    let plateaus = |[x]: [f64; 1]| match x {
        0.3..0.425 => 5.0,
        0.575..0.7 => 2.5,
        _ => 0.0,
    };
    let square =
        |point: [f64; 2]| if point.iter().all(|x| (0.375..0.625).contains(x)) { 0.5 } else { 0.0 };
    let plots = [compare([128, 8192], plateaus)?, compare([64, 512], square)?];
    Figure::new("Fronts under f = 40 sin u", plots.into_iter().flatten()).save(PICTURE)?;
    println!("wrote {PICTURE}");
    Ok(())
}

/// u on the coarse grid alone, and with the short waves recovered.
fn compare<const D: usize>(
    [few, many]: [usize; 2],
    u0: impl Fn([f64; D]) -> f64,
) -> roughwave::Result<[Plot; 2]>
where
    Dim<[usize; D]>: Dimension,
{
    let (coarse, fine) = (Grid::new([few; D], [1.0; D])?, Grid::new([many; D], [1.0; D])?);
    let u0 = fine.sample(u0);
    let long = fine.resample(&u0, &coarse)?;
    let short = &u0 - &coarse.resample(&long, &fine)?;
    let alone = coarse.resample(&solve(coarse, &long)?, &fine)?;
    let recovered =
        &alone + &LinearFlow::new(fine, 0.0)?.propagate(END, &short, &fine.sample(|_| 0.0))?.0;

    let exact = solve(fine, &u0)?;
    let error = |u: &Array<f64, _>| fine.norm(&(u - &exact), 0.0);
    println!(
        "{D}D, L² distance from the fine run: {:.1e} alone, {:.1e} recovered",
        error(&alone)?,
        error(&recovered)?
    );
    Ok([
        plot::field(&fine, &alone)?.title(&format!("{few} points an axis")),
        plot::field(&fine, &recovered)?.title("with recovery"),
    ])
}

fn solve<const D: usize>(
    grid: Grid<D>,
    u0: &Array<f64, Dim<[usize; D]>>,
) -> roughwave::Result<Array<f64, Dim<[usize; D]>>>
where
    Dim<[usize; D]>: Dimension,
{
    let equation = KleinGordon::from_text(grid, &Text::force("40 * sin(u)"))?;
    let mut solver = Solver::new(equation, Gauss, END / STEPS, u0, &grid.sample(|_| 0.0))?;
    solver.advance_to(END)?;
    Ok(solver.u())
}

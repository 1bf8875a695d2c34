//! What each feature costs, as its time over that of a plain step: `cargo bench --bench features [NAME]`.
//!
//! Add `--features zarr` for the cost of a recording. All of it runs on one thread.

mod turns;
#[allow(dead_code, reason = "the example uses more of it")]
#[path = "../examples/preheating/universe.rs"]
mod universe;

use std::hint::black_box;

use roughwave::ndarray::{Dim, Dimension};
use roughwave::nonlinearity::{Text, sin};
use roughwave::prelude::*;
use roughwave::{End, Result, Side};
use turns::{ratio, repeating};
use universe::Universe;

const TURNS: usize = 21;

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

/// Whether the arguments, if there are any, name this feature.
fn is_chosen(name: &str) -> bool {
    let mut words = std::env::args().skip(1).filter(|word| word != "--bench").peekable();
    words.peek().is_none() || words.any(|word| name.contains(&word))
}

/// `fast` suits the remainder transform, and `other` runs on `rustfft`.
fn compare<const D: usize>(fast: usize, other: usize) -> Result<()>
where
    Dim<[usize; D]>: Dimension,
{
    let (grid, in_lines) = (Grid::new([fast; D], [20.0; D])?, Grid::new([other; D], [20.0; D])?);
    let (steps, sine) =
        ((500_000 / fast.pow(D as u32)).max(2) as u32, |grid| KleinGordon::new(grid, SineGordon));
    let stepper =
        |equation| solver(equation, WarpedGauss).map(|mut solver| repeating(move || solver.step()));
    let boxed = |grid: Grid<D>, boundary| grid.with_boundaries([boundary; D]).map(sine);
    let features = [
        ("Neumann", boxed(grid, Boundary::Neumann)?),
        ("Dirichlet", boxed(grid, Boundary::Dirichlet)?),
        ("mixed ends", boxed(grid, Boundary::Ends(End::DIRICHLET, End::NEUMANN))?),
        ("pad:1.5", sine(grid).with_dealiasing(Dealiasing::Padding(1.5))),
        ("a jump", boxed(grid, Boundary::Jump(std::f64::consts::TAU))?),
        ("damping", sine(grid).with_damping(0.1)),
        ("a heat bath", sine(grid).with_damping(0.1).with_bath(1e-3, 1)),
        ("a sponge", sine(grid).with_sponge(&grid.absorbing_layer(3.0)?)),
        ("on rustfft, a point", sine(in_lines)),
        ("on rustfft with walls, a point", boxed(in_lines, Boundary::Neumann)?),
    ];
    for (name, equation) in features.into_iter().filter(|(name, _)| is_chosen(name)) {
        let size = (equation.grid().shape()[0] as f64 / fast as f64).powi(D as i32);
        println!(
            "{fast}^{D} {name}: {:.2}",
            ratio(stepper(equation)?, stepper(sine(grid))?, steps, TURNS)? / size
        );
    }
    if is_chosen("text") && D < 3 {
        let text = |formula| KleinGordon::from_text(grid, &Text::force(formula));
        let double = Force::new(|u: f64| -sin(u) - 0.5 * sin(2.0 * u));
        for (formula, in_rust) in [
            ("-sin(u)", sine(grid)),
            ("u - u^3", KleinGordon::new(grid, Phi4)),
            ("-sin(u) - 0.5*sin(2*u)", KleinGordon::new(grid, double)),
        ] {
            let cost = ratio(stepper(text(formula)?)?, stepper(in_rust)?, steps, TURNS)?;
            println!("{fast}^{D} the text {formula} over Rust: {cost:.2}");
        }
        let pair = Text::force("p*(1 - p^2 - 2*q^2); q*(1 - q^2 - 2*p^2)").with_fields(&["p", "q"]);
        let closure = Force::new(|[p, q]: [f64; 2]| {
            [p * (1.0 - p * p - 2.0 * q * q), q * (1.0 - q * q - 2.0 * p * p)]
        });
        let data = grid.sample(|x| [x[0].sin(), x[0].cos()]);
        let [text, closure] =
            [KleinGordon::from_text(grid, &pair)?, KleinGordon::new(grid, closure)].map(
                |equation| {
                    Solver::new(equation, WarpedGauss, 1e-3, &data, &data)
                        .map(|mut solver| repeating(move || solver.step()))
                },
            );
        println!(
            "{fast}^{D} two fields as text over Rust: {:.2}",
            ratio(text?, closure?, steps, TURNS)?
        );
    }
    if is_chosen("a driven end") && D == 1 {
        let line = Grid::new([fast], [20.0])?
            .with_boundaries([Boundary::Ends(End::DIRICHLET, End::NEUMANN)])?;
        let fixed = KleinGordon::new(line, SineGordon);
        let [driven, fixed] =
            [fixed.clone().with_drive(Side::First, f64::sin), fixed].map(|equation| {
                solver::<1>(equation, WarpedGauss)
                    .map(|mut solver| repeating(move || solver.step()))
            });
        println!(
            "{fast}^1 a driven end over a fixed one: {:.2}",
            ratio(driven?, fixed?, steps, TURNS)?
        );
    }
    if is_chosen("at") {
        let (probed, summed) = (solver(sine(grid), Strang)?, solver(sine(grid), Strang)?);
        let at = repeating(move || probed.at([1.0; D]).map(|values| _ = black_box(values)));
        let u = repeating(move || Ok(_ = black_box(summed.u())));
        println!("{fast}^{D} `at` over `u`: {:.2}", ratio(at, u, steps, TURNS)?);
    }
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
    compare::<1>(4096, 3584)?;
    compare::<1>(8192, 7168)?;
    compare::<2>(512, 448)?;
    compare::<3>(128, 112)?;
    if !is_chosen("preheating") {
        return Ok(());
    }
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

//! The work that each scheme needs for a given error: `cargo bench --bench cost [PROBLEM [SCHEME]]`.
//!
//! `PROBLEM --export FOLDER` writes the data and the solution for other programs.

use std::f64::consts::TAU;

use roughwave::data::{gaussian_rough, rough};
use roughwave::files::NpzWriter;
use roughwave::ndarray::{Dim, Dimension};
use roughwave::prelude::*;
use roughwave::study::Problem;
use roughwave::{Fields, Result};

const TOLERANCE: f64 = 1e-6;

type Data<const D: usize> = fn(&Grid<D>, f64, u64) -> Result<Fields<f64, D>>;

fn export<const D: usize>(path: &str, grid: &Grid<D>, (u, v): Fields<f64, D>) -> Result<()>
where
    Dim<[usize; D]>: Dimension,
{
    NpzWriter::create(path, grid)?.field("u", &u)?.field("v", &v)?.finish()
}

/// Runs the paper's problem to t = 1, unless the arguments name another one.
fn compare<const D: usize>(name: &str, shape: [usize; D], data: Data<D>, theta: f64) -> Result<()>
where
    Dim<[usize; D]>: Dimension,
{
    let chosen: Vec<String> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    let is_chosen = |place: usize, name: &str| chosen.get(place).is_none_or(|word| word == name);
    if !is_chosen(0, name) {
        return Ok(());
    }
    let grid = Grid::new(shape, [TAU; D])?;
    let (u0, v0) = data(&grid, theta, 1)?;
    if let [_, flag, folder] = &chosen[..]
        && flag == "--export"
    {
        let mut solver = Solver::new(
            KleinGordon::new(grid, Sine),
            Symmetrize::new(Lri3),
            1.0 / 8192.0,
            &u0,
            &v0,
        )?;
        solver.advance_to(1.0)?;
        export(&format!("{folder}/data.npz"), &grid, (u0, v0))?;
        return export(&format!("{folder}/reference.npz"), &grid, (solver.u(), solver.v()));
    }
    let problem = Problem::new(KleinGordon::new(grid, Sine), &u0, &v0)?;
    // A jump is not in H¹, and its reference must resolve every mode.
    let (accuracy, tolerance) = match name.starts_with("jumps") {
        true => (
            problem.against_reference(1.0, Gauss, 1.0 / 8191.0)?.with_norms(0.0, -1.0),
            10.0 * TOLERANCE,
        ),
        false => (problem.against_reference(1.0, Symmetrize::new(Lri3), 1.0 / 2048.0)?, TOLERANCE),
    };
    let schemes: [Scheme; 10] = [
        WarpedGauss.into(),
        Gauss.into(),
        Stoermer::new(Lri3).into(),
        Symmetrize::new(Lri3).into(),
        Lri3.into(),
        Symmetrize::new(Lri2).into(),
        Symmetrize::new(Lri1).into(),
        Strang.into(),
        Lawson4.into(),
        Etdrk4.into(),
    ];
    for scheme in schemes.into_iter().filter(|scheme| is_chosen(1, &scheme.to_string())) {
        let trial = accuracy.cost_to_reach(scheme.clone(), tolerance)?;
        let (steps, ffts, error, ms) = (trial.steps, trial.ffts, trial.error, 1e3 * trial.seconds);
        println!(
            "{name:11} {scheme:16} steps {steps:4} ffts {ffts:5} ms {ms:8.2} error {error:.3e}"
        );
    }
    Ok(())
}

/// A box of height 5.
fn jumps<const D: usize>(grid: &Grid<D>, _: f64, _: u64) -> Result<Fields<f64, D>>
where
    Dim<[usize; D]>: Dimension,
{
    let (u, v) = roughwave::data::step(grid);
    Ok((5.0 * u, v))
}

fn main() -> Result<()> {
    compare("rough-1d", [8192], rough, 1.0)?;
    compare("gaussian-1d", [8192], gaussian_rough, 1.0)?;
    compare("smooth-1d", [8192], rough, 10.0)?;
    compare("jumps-1d", [8192], jumps, 0.0)?;
    compare("jumps-2d", [256; 2], jumps, 0.0)?;
    compare("rough-2d", [256; 2], rough, 1.0)?;
    compare("gaussian-2d", [256; 2], gaussian_rough, 1.0)?;
    compare("smooth-2d", [256; 2], rough, 10.0)
}

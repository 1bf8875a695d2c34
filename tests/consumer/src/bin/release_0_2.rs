//! A program on what version 0.2 added. It must keep compiling and running as it is.

use roughwave::files::{ArrayFile, NpzWriter};
use roughwave::prelude::*;
use roughwave::{Checkpoint, Recording, Result};

fn main() -> Result<()> {
    let grid = Grid::new([256], [60.0])?.centred().with_boundaries([Boundary::Neumann])?;
    let (u0, v0) = (grid.sample(|_| 0.0), grid.sample(|[x]| 3.2 / (0.8 * x).cosh()));
    let equation = KleinGordon::new(grid, SineGordon);

    // The centre of a breather with the frequency 0.6.
    let solution = roughwave::solve_to_tolerance(equation.clone(), &u0, &v0, 2.0, 1e-7)?;
    let exact = 4.0 * (0.8 / 0.6 * 1.2_f64.sin()).atan();
    assert!((solution.solver.at([0.0])?.0 - exact).abs() < 1e-5);
    assert!(solution.error_estimate <= 1e-7 && solution.tau > 0.0 && solution.ffts > 0);

    let damped = equation.with_damping(0.1).with_sponge(&grid.absorbing_layer(3.0)?);
    let builder = Solver::builder(damped, WarpedGauss, 0.1).threads(1);
    let mut solver = builder.clone().start(&u0, &v0)?;
    let mut recording = Recording::create("release.zarr", &solver)?;
    for t in solver.times(0.5, 2.0)? {
        solver.advance_to(t)?;
        recording.append(&solver, &[("energy", solver.energy()?)])?;
    }
    assert!(solver.energy_parts()?.total() < 12.8 && solver.short_wave_share() < 1e-6);

    solver.save("release.npz")?;
    assert_eq!(Checkpoint::open("release.npz")?.boundaries(), [Boundary::Neumann]);
    let mut resumed = builder.resume("release.npz")?;
    Recording::resume("release.zarr", &resumed)?;
    resumed.set_tau(0.05)?;
    NpzWriter::create("fields.npz", &grid)?.field("u", &resumed.u())?.finish()?;
    let read = ArrayFile::open("fields.npz", "u")?.read::<f64>(0..256)?;
    assert_eq!(read, resumed.u().into_dyn());
    Ok(())
}

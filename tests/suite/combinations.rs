//! Boundaries together with the other features.

use std::f64::consts::{PI, TAU};

use approx::assert_abs_diff_eq;
use roughwave::prelude::Boundary::{Dirichlet, Jump, Neumann, Periodic, Values};
use roughwave::prelude::*;
use roughwave::{Error, LinearFlow, Result};

use crate::common::*;

#[test]
fn a_jump_belongs_to_the_real_part_of_u_alone() -> Result<()> {
    let grid = torus([16]).with_boundaries([Jump(TAU)])?;
    let (u0, v0) = (grid.sample(|[x]| Complex::new(x, x.sin())), grid.sample(|_| Complex::I));
    let solver = Solver::new(KleinGordon::new(grid, Free), Strang, 0.1, &u0, &v0)?;
    assert_abs_diff_eq!(solver.energy()?, 2.5 * PI, epsilon = 1e-12);
    assert_abs_diff_eq!(solver.charge()?, TAU * PI * 15.0 / 16.0, epsilon = 1e-12);
    let exact = (
        grid.sample(|[x]| Complex::new(x, 1.0 + x.sin() * 1_f64.cos())),
        grid.sample(|[x]| Complex::new(0.0, 1.0 - x.sin() * 1_f64.sin())),
    );
    assert_close(&LinearFlow::new(grid, 0.0)?.propagate(1.0, &u0, &v0)?, &exact, 1e-13, "flow");
    Ok(())
}

#[test]
fn a_string_under_an_uneven_load_rests_between_its_walls() -> Result<()> {
    // u″ − 4u = −4x.
    let exact = |x: f64| x + (-2.0 * x).exp();
    let grid = Grid::new([128], [2.0])?.with_boundaries([Values(exact(0.0), exact(2.0))])?;
    let load = Force::in_space(|_: f64, at| 4.0 * at.position()[0]);
    let data = (grid.sample(|[x]| exact(x)), grid.sample(|_| 0.0));
    let solver =
        solve(KleinGordon::new(grid, load).with_mass(2.0), WarpedGauss, 0.002, &data, 1.0)?;
    assert!(gap(&solver.u(), &data.0) < 1e-8);
    assert_abs_diff_eq!(solver.at([0.7])?.0, exact(0.7), epsilon = 2e-6);
    let mass_energy = 4.0 * data.0.pow2().mean().unwrap();
    assert_abs_diff_eq!(solver.statistics()?[0].mass_energy, mass_energy, epsilon = 1e-7);
    Ok(())
}

#[test]
fn fields_that_are_not_coupled_equal_their_separate_runs() -> Result<()> {
    fn compare<const D: usize>(grid: Grid<D>) -> Result<()>
    where
        roughwave::ndarray::Dim<[usize; D]>: roughwave::ndarray::Dimension,
    {
        let ((u0, v0), sponge) = (smooth(&grid), grid.absorbing_layer(2.0)?);
        let both = KleinGordon::new(grid, Force::new(|u: [f64; 2]| u.map(|u| 0.3 - u.sin())));
        let both = both.with_masses([1.0, 2.0]).with_sponge(&sponge);
        let both = solve(both, Strang, 0.1, &(u0.mapv(|u| [u; 2]), v0.mapv(|v| [v; 2])), 1.0)?.u();
        for (index, mass) in [1.0, 2.0].into_iter().enumerate() {
            let one = KleinGordon::new(grid, Force::new(|u: f64| 0.3 - u.sin()));
            let one =
                solve(one.with_mass(mass).with_sponge(&sponge), Strang, 0.1, &smooth(&grid), 1.0)?;
            assert!(gap(&both.mapv(|u| u[index]), &one.u()) < 1e-12, "{grid:?}");
        }
        Ok(())
    }
    compare(torus([16]).with_boundaries([Values(0.5, 1.0)])?)?;
    compare(torus([8, 6]).with_boundaries([Dirichlet, Periodic])?)
}

#[test]
fn a_coefficient_is_read_at_its_own_points() -> Result<()> {
    let ring = torus([2048]).with_boundaries([Jump(TAU)])?;
    let walls = torus([16]).with_boundaries([Dirichlet])?;
    for (grid, dealiasing) in [(ring, Dealiasing::None), (walls, Dealiasing::Padding(1.5))] {
        let run = |equation: KleinGordon<f64, 1>| {
            solve(equation.with_dealiasing(dealiasing), Strang, 0.1, &smooth(&grid), 0.3)
        };
        let read = Force::in_space(|u: f64, at| -at.coefficient() * u.sin());
        let read = KleinGordon::new(grid, read).with_coefficient(&grid.sample(|[x]| 2.0 + x.cos()));
        let written = Force::in_space(|u: f64, at| -(2.0 + at.position()[0].cos()) * u.sin());
        assert!(gap(&run(read)?.u(), &run(KleinGordon::new(grid, written))?.u()) < 1e-11);
    }
    Ok(())
}

#[test]
fn switching_a_bias_off_between_walls_leaves_u_alone() -> Result<()> {
    let grid = torus([16]).with_boundaries([Dirichlet])?;
    let (u0, v0) = (grid.sample(|[x]| x.sin()), grid.sample(|_| 0.0));
    let equation = KleinGordon::new(grid, Force::in_space(|_: f64, at| at.parameter(0)));
    let mut solver = Solver::new(equation.with_parameters(&[0.3]), Strang, 0.1, &u0, &v0)?;
    solver.set_parameters(&[0.0])?;
    assert!(gap(&solver.u(), &u0) < 1e-14);
    assert_abs_diff_eq!(solver.at([1.0])?.0, 1_f64.sin(), epsilon = 1e-14);
    Ok(())
}

#[test]
fn a_drive_at_the_far_wall_alone_is_refused() -> Result<()> {
    let (grid, zero) = (torus([16]).with_boundaries([Dirichlet])?, torus([16]).sample(|_| 0.0));
    let drive = Force::in_time(|_: f64, at| at.position()[0] * at.time());
    let refused = Solver::new(KleinGordon::new(grid, drive), Strang, 0.1, &zero, &zero);
    assert!(matches!(refused, Err(Error::Unsupported { .. })));
    Ok(())
}

#[test]
fn an_absorbing_layer_moves_with_its_box() -> Result<()> {
    let grid = torus([12, 10]).with_boundaries([Periodic, Neumann])?;
    assert!(
        gap(&grid.with_origin([1.0, -2.0])?.absorbing_layer(2.0)?, &grid.absorbing_layer(2.0)?)
            < 1e-12
    );
    Ok(())
}

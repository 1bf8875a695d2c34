//! Points, norms, derivatives, resampling and data.

use std::f64::consts::{PI, TAU};

use approx::assert_relative_eq;
use roughwave::prelude::*;
use roughwave::{Result, data};

use crate::common::*;

#[test]
fn points_start_at_zero() -> Result<()> {
    let points = Grid::new([2, 4], [3.0, 1.0])?.sample(|x| x);
    assert_eq!((points[[0, 0]], points[[1, 3]]), ([0.0, 0.0], [1.5, 0.75]));
    Ok(())
}

#[test]
fn sobolev_norms_weigh_each_mode() -> Result<()> {
    let grid = Grid::new([9, 8], [TAU, PI])?;
    let u = grid.sample(|[x, y]| Complex::from_polar(3.0, x - 4.0 * y) + 1.0);
    for s in [-1.0, 0.0, 0.5, 2.0] {
        let squared = TAU * PI * (9.0 * 18_f64.powf(s) + 1.0);
        assert_relative_eq!(grid.norm(&u, s)?, squared.sqrt(), max_relative = 1e-13);
    }
    Ok(())
}

#[test]
fn derivatives_are_spectral() -> Result<()> {
    let grid = Grid::new([8, 7], [TAU, PI])?;
    let u = grid.sample(|[x, y]| (3.0 * x + 2.0 * y).sin() + (4.0 * x).cos());
    let mixed = grid.sample(|[x, y]| -12.0 * (3.0 * x + 2.0 * y).cos());
    let second = grid.sample(|[x, y]| -9.0 * (3.0 * x + 2.0 * y).sin() - 16.0 * (4.0 * x).cos());
    assert!(gap(&grid.derivative(&u, [1, 2])?, &mixed) < 1e-12);
    assert!(gap(&grid.derivative(&u, [2, 0])?, &second) < 1e-12);
    Ok(())
}

#[test]
fn the_radial_spectrum_bins_by_the_nearest_shell() -> Result<()> {
    let grid = torus([16, 16]);
    let u = grid.sample(|[x, y]| (3.0 * x - 4.0 * y).cos() + 2.0 * (x + y).sin());
    for (shell, (k, share)) in grid.radial_spectrum(&u)?.into_iter().enumerate() {
        let mean_square = [0.0, 2.0, 0.0, 0.0, 0.0, 0.5].get(shell).unwrap_or(&0.0);
        assert_eq!(k, shell as f64);
        assert_relative_eq!(share, TAU * TAU * mean_square, epsilon = 1e-12);
    }
    Ok(())
}

#[test]
fn resampling_interpolates_and_truncates() -> Result<()> {
    let (coarse, fine) = (torus([4, 5, 6]), torus([9, 8, 12]));
    let long = |[x, y, z]: [f64; 3]| (2.0 * x).cos() * (3.0 * z).cos() + (x - 2.0 * y + z).sin();
    let with_short = |at: [f64; 3]| long(at) + (3.0 * at[1]).cos();
    assert!(gap(&coarse.resample(&coarse.sample(long), &fine)?, &fine.sample(long)) < 1e-13);
    assert!(gap(&fine.resample(&fine.sample(with_short), &coarse)?, &coarse.sample(long)) < 1e-13);
    let other_box = Grid::new([4, 5, 6], [TAU, TAU, 1.0])?;
    assert_says(coarse.resample(&coarse.sample(long), &other_box), &["length"]);
    Ok(())
}

#[test]
fn rough_data_has_unit_norms_and_the_stated_decay() -> Result<()> {
    let (grid, theta) = (torus([128, 128]), 1.5);
    let (u, v) = data::rough(&grid, theta, 3)?;
    assert_relative_eq!(grid.norm(&u, 1.0)?, 1.0, max_relative = 1e-12);
    assert_relative_eq!(grid.norm(&v, 0.0)?, 1.0, max_relative = 1e-12);
    // An octave of |k| holds 2^(−2θ) of the power of the one before.
    for (field, regularity) in [(&u, theta), (&v, theta - 1.0)] {
        let shells = grid.radial_spectrum(field)?;
        let octave = |from: usize| shells[from..2 * from].iter().map(|s| s.1).sum::<f64>();
        assert_relative_eq!((octave(16) / octave(32)).log2() / 2.0, regularity, epsilon = 0.08);
    }
    assert_eq!(data::rough(&grid, theta, 3)?.0, u);
    assert_ne!(data::rough(&grid, theta, 4)?.0, u);
    Ok(())
}

#[test]
fn a_finer_grid_continues_the_same_rough_series() -> Result<()> {
    let (coarse, fine) = (torus([7, 5, 9]), torus([16, 12, 20]));
    let cut = fine.resample(&data::rough(&fine, 1.0, 2)?.0, &coarse)?;
    assert!(gap(&(&cut / coarse.norm(&cut, 1.0)?), &data::rough(&coarse, 1.0, 2)?.0) < 1e-14);
    Ok(())
}

#[test]
fn sech_and_step_data_follow_their_formulas() -> Result<()> {
    let grid = Grid::new([1024], [20.0])?;
    let (u, v) = data::sech(&grid);
    assert_relative_eq!(u[512], 0.6_f64.sqrt() / 10.0);
    // It travels to the right at the speed 1/4, and ∫ sech rx = π/r.
    assert!(gap(&v, &(-0.25 * grid.derivative(&u, [1])?)) < 1e-12);
    let integral = u[512] * PI * (0.0275_f64 / 0.3).sqrt();
    assert_relative_eq!(20.0 * u.mean().unwrap(), integral, max_relative = 1e-12);

    let (u, v) = data::step(&torus([8, 4]));
    assert_eq!(u.column(1).to_vec(), [0.0, 0.0, 1.0, 1.0, 1.0, 1.0, 0.0, 0.0]);
    assert_eq!((u.sum(), v.abs().sum()), (8.0, 0.0));
    Ok(())
}

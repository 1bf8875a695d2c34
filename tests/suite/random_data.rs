//! Random initial data.

use roughwave::data::{gaussian_field, gaussian_rough, rough};
use roughwave::prelude::*;
use roughwave::{Error, Result};

use crate::common::*;

/// Users' runs depend on these numbers, which are those of release 0.1.0. Another processor may
/// round the FFT differently.
#[test]
fn the_papers_data_never_changes() -> Result<()> {
    let (line, square) = (rough(&torus([64]), 1.5, 1)?, rough(&torus([16, 8]), 1.0, 7)?);
    let cube = rough(&torus([6, 5, 8]), 2.0, 3)?;
    let found = [
        line.0[0],
        line.1[37],
        square.0[[3, 5]],
        square.1[[0, 0]],
        cube.0[[5, 1, 2]],
        cube.1[[2, 4, 7]],
    ];
    let released = [
        0.5848796935218581,
        -0.0820128463543556,
        -0.013022853842941835,
        1.3808471435931264,
        0.042598231323385444,
        0.03934108464558491,
    ];
    approx::assert_abs_diff_eq!(&found[..], &released[..], epsilon = 4e-16);
    Ok(())
}

#[test]
fn a_gaussian_field_has_its_power_spectrum_and_gaussian_values() -> Result<()> {
    let (grid, power) = (Grid::new([8192], [3.0])?, |k: f64| 1.0 / (1.0 + k.abs() / 3e3));
    let u = gaussian_field(&grid, |[k]| power(k), 1)?;
    // A shell holds k and −k. The mean of 1024 ratios has a spread of 3%.
    for shells in grid.radial_spectrum(&u)?.chunks_exact(1024) {
        let ratios = shells.iter().map(|(k, found)| found / (2.0 * power(*k)));
        approx::assert_abs_diff_eq!(ratios.sum::<f64>() / 1024.0, 1.0, epsilon = 0.12);
    }
    let moment = |order: i32| u.powi(order).mean().unwrap();
    approx::assert_abs_diff_eq!(moment(4) / moment(2).powi(2), 3.0, epsilon = 0.25);
    for bad in [-1.0, f64::NAN, f64::INFINITY] {
        assert!(matches!(gaussian_field(&grid, |_| bad, 1), Err(Error::InvalidParameter { .. })));
    }
    Ok(())
}

#[test]
fn a_finer_grid_continues_the_same_gaussian_series() -> Result<()> {
    let (coarse, fine) = (torus([5, 7, 9]), torus([8, 12, 16]));
    let [few, many] = [coarse, fine].map(|grid| gaussian_field(&grid, |_| 1.0, 5));
    assert!(gap(&fine.resample(&many?, &coarse)?, &few?) < 1e-13);
    Ok(())
}

#[test]
fn two_seeds_of_gaussian_rough_data_are_unrelated() -> Result<()> {
    let grid = torus([4096]);
    // At θ = 1/2, v is white noise.
    let ((u, first), (_, second)) =
        (gaussian_rough(&grid, 0.5, 1)?, gaussian_rough(&grid, 0.5, 2)?);
    approx::assert_relative_eq!(grid.norm(&u, 1.0)?, 1.0, max_relative = 1e-12);
    approx::assert_relative_eq!(grid.norm(&first, 0.0)?, 1.0, max_relative = 1e-12);
    assert!((first.dot(&second) / first.dot(&first)).abs() < 0.06);
    Ok(())
}

//! Looking at a run at regular times, and between the points.

use approx::assert_abs_diff_eq;
use roughwave::ndarray::{Array1, s};
use roughwave::prelude::*;
use roughwave::{Error, Result, with_field_axis};

use crate::common::*;

fn standing_wave(tau: f64, start: f64) -> Result<Solver<f64, 1>> {
    let grid = torus([16]);
    let builder = Solver::builder(KleinGordon::new(grid, Free), Strang, tau).start_time(start);
    builder.start(&grid.sample(|[x]| x.cos()), &grid.sample(|_| 0.0))
}

#[test]
fn times_include_both_ends_and_do_not_drift() -> Result<()> {
    let times =
        |tau, start, every, end| standing_wave(tau, start)?.times(every, end).map(Vec::from_iter);
    assert_eq!(times(0.1, 0.0, 0.1, 0.3)?, [0.0, 0.1, 0.2, 0.3]);
    assert_eq!(times(0.1, 0.25, 0.5, 1.0)?, [0.25, 0.75, 1.0]);
    assert_eq!(times(-0.1, 0.0, 1.0, -2.0)?, [0.0, -1.0, -2.0]);
    assert_eq!(times(0.1, 1.0, 1.0, 1.0)?, [1.0]);
    assert_eq!(times(0.1, 0.0, 0.1, 1e4)?[7..], times(0.1, 0.7, 0.1, 1e4)?);
    let typed = (0..=100).map(|index| f64::from(3 * index) / 10.0);
    assert_eq!(times(0.1, 0.0, 0.3, 30.0)?, Vec::from_iter(typed));
    assert!(matches!(times(0.1, 0.0, 0.0, 1.0), Err(Error::InvalidParameter { .. })));
    assert!(matches!(times(0.1, 0.0, 1.0, -1.0), Err(Error::WrongDirection { .. })));
    Ok(())
}

#[test]
fn samples_get_a_time_axis() -> Result<()> {
    let mut solver = standing_wave(0.1, 0.0)?;
    let (t, (u, probe)) = solver
        .sample(solver.times(0.25, 1.1)?, |s| Ok((s.u(), s.at([1.0]).map(<[f64; 2]>::from)?)))?;
    assert!(u.dim() == (6, 16) && gap(&u.column(0), &t.cos()) < 1e-14);
    assert!(gap(&with_field_axis(&probe).column(1), &(-t.sin() * 1_f64.cos())) < 1e-14);
    assert_eq!(with_field_axis(&probe.slice(s![..;-1])).row(0).to_vec(), probe[5]);
    let growing = solver.sample([2.0, 3.0], |s| Ok(Array1::<f64>::zeros(s.steps() as usize)));
    assert!(matches!(growing, Err(Error::ShapeMismatch { .. })));
    Ok(())
}

#[test]
fn the_value_between_the_points_is_that_of_a_finer_grid() -> Result<()> {
    for shape in [[4, 6, 8], [5, 3, 6], [1, 1, 200]] {
        let (grid, fine) = (torus(shape), torus(shape.map(|points| 3 * points)));
        let data = noise(&grid, 1);
        let (u, v) = solve(KleinGordon::new(grid, Free), Strang, 0.1, &data, 0.0)?
            .at(fine.coordinates().map(|x| x[2]))?;
        assert_abs_diff_eq!(u, grid.resample(&data.0, &fine)?[[2; 3]], epsilon = 1e-13);
        assert_abs_diff_eq!(v, grid.resample(&data.1, &fine)?[[2; 3]], epsilon = 1e-13);
    }
    Ok(())
}

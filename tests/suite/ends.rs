//! Walls with a condition of their own at each end, and radial fields.

use std::f64::consts::PI;

use roughwave::nonlinearity::Text;
use roughwave::prelude::*;
use roughwave::{End, Result};

use crate::common::*;

#[test]
fn mixed_ends_have_quarter_waves() -> Result<()> {
    let ends = [
        Boundary::Ends(End::NEUMANN, End::DIRICHLET),
        Boundary::Ends(End::DIRICHLET, End::NEUMANN),
    ];
    // The first shape takes the remainder transform, and the second does not.
    for shape in [[64, 64], [7, 10]] {
        let grid = Grid::new(shape, [PI, PI])?.with_boundaries(ends)?;
        let wave = grid.sample(|[x, y]| (1.5 * x).cos() * (2.5 * y).sin());
        let solver = solve(
            KleinGordon::new(grid, Polynomial::new([0.0, -0.5])),
            Gauss,
            0.005,
            &(wave.clone(), 0.0 * &wave),
            1.0,
        )?;
        assert_close(
            &fields(&solver),
            &(3.0_f64.cos() * &wave, -3.0 * 3.0_f64.sin() * &wave),
            1e-9,
            shape,
        );
    }
    Ok(())
}

#[test]
fn a_kink_between_its_own_values_and_slopes_stays() -> Result<()> {
    let (kink, slope) = (|x: f64| 4.0 * (x - 2.0).exp().atan(), |x: f64| 2.0 / (x - 2.0).cosh());
    for first in [End::Value(kink(0.0)), End::Slope(slope(0.0))] {
        for last in [End::Value(kink(5.0)), End::Slope(slope(5.0))] {
            let grid = Grid::new([256], [5.0])?.with_boundaries([Boundary::Ends(first, last)])?;
            let data = (grid.sample(|[x]| kink(x)), grid.sample(|_| 0.0));
            let solver = solve(KleinGordon::new(grid, SineGordon), WarpedGauss, 0.01, &data, 1.0)?;
            assert!(gap(&solver.u(), &data.0) < 1e-4, "{first} and {last}");
        }
    }
    Ok(())
}

#[test]
fn a_radial_field_agrees_with_the_run_in_three_dimensions() -> Result<()> {
    let bubble = |r: f64| (-r * r / 2.0).exp();
    let (cube, line) = (
        Grid::new([48; 3], [12.0; 3])?.centred(),
        Grid::new([128], [6.0])?.with_boundaries([Boundary::Dirichlet])?,
    );
    let data = (cube.sample(|[x, y, z]| bubble(x.hypot(y).hypot(z))), cube.sample(|_| 0.0));
    let whole = solve(KleinGordon::new(cube, Cubic::new(-1.0)), Gauss, 0.02, &data, 0.5)?;
    let data = (line.sample(|[r]| r * bubble(r)), line.sample(|_| 0.0));
    let closure = KleinGordon::new(
        line,
        Force::in_space(|w: f64, at| -w * w * w / (at.position()[0] * at.position()[0])),
    );
    for equation in [closure, KleinGordon::from_text(line, &Text::force("-u^3/x^2"))?] {
        let radial = solve(equation, Gauss, 0.02, &data, 0.5)?;
        assert!((radial.at([1.5])?.0 / 1.5 - whole.at([1.5, 0.0, 0.0])?.0).abs() < 1e-5);
    }
    Ok(())
}

#[test]
fn a_force_that_reaches_a_wall_later_is_refused() -> Result<()> {
    let grid = Grid::new([64], [1.0])?.with_boundaries([Boundary::Dirichlet])?;
    let equation = KleinGordon::from_text(grid, &Text::force("where(t > 7.3, t - 7.3, 0)"))?;
    assert_says(
        solve(equation, Gauss, 0.1, &(grid.sample(|_| 0.0), grid.sample(|_| 0.0)), 9.0),
        &["wall"],
    );
    Ok(())
}

//! Which modes a force reaches.

use roughwave::ndarray::{Dim, Dimension};
use roughwave::prelude::*;
use roughwave::{Fields, LinearFlow, Result};

use crate::common::*;

/// cos³ 7y holds cos 21y, which 16 points cannot tell from cos 5y.
#[test]
fn padding_keeps_an_alias_empty_along_each_axis() -> Result<()> {
    let grid = torus([16, 16]);
    for axis in 0..2 {
        let data = (grid.sample(|x| (7.0 * x[axis]).cos()), grid.sample(|_| 0.0));
        let mode_five = |dealiasing| -> Result<f64> {
            let equation = KleinGordon::new(grid, Cubic::new(-1.0)).with_dealiasing(dealiasing);
            let u = solve(equation, Symmetrize::new(Lri2), 0.01, &data, 0.5)?.u();
            Ok(grid.radial_spectrum(&u)?[5].1.sqrt())
        };
        assert!(mode_five(Dealiasing::None)? > 1e-3);
        assert!(mode_five(Dealiasing::Padding(2.0))? < 1e-13);
    }
    Ok(())
}

/// One step of LRI1 against P f(Pu) by resampling, where P keeps the modes of the grid `kept`.
fn projects<const D: usize>(dealiasing: Dealiasing, shapes: [[usize; D]; 3]) -> Result<()>
where
    Dim<[usize; D]>: Dimension,
{
    let [grid, kept, fine] = shapes.map(torus);
    let data: Fields<f64, D> = noise(&grid, 1);
    let sampled = kept.resample(&grid.resample(&data.0, &kept)?, &fine)?;
    let force = kept.resample(&fine.resample(&sampled.sin(), &kept)?, &grid)?;
    let expected = LinearFlow::new(grid, 0.0)?.propagate(0.3, &data.0, &(&data.1 + 0.3 * force))?;
    let equation = KleinGordon::new(grid, Sine).with_dealiasing(dealiasing);
    assert_close(&fields(&solve(equation, Lri1, 0.3, &data, 0.3)?), &expected, 1e-12, shapes);
    Ok(())
}

#[test]
fn each_rule_is_a_projection_before_and_after_f() -> Result<()> {
    projects(Dealiasing::TwoThirds, [[12], [7], [12]])?;
    projects(Dealiasing::TwoThirds, [[9, 16], [5, 11], [9, 16]])?;
    projects(Dealiasing::TwoThirds, [[7, 12, 10], [5, 7, 7], [7, 12, 10]])?;
    projects(Dealiasing::Padding(1.5), [[10], [9], [15]])?;
    projects(Dealiasing::Padding(2.0), [[40, 70], [39, 69], [80, 140]])?;
    projects(Dealiasing::Padding(1.5), [[6, 9, 8], [5, 9, 7], [9, 14, 12]])
}

#[test]
fn a_dealiased_equation_keeps_its_energy_and_ignores_the_shift() -> Result<()> {
    let grid = torus([8, 9]);
    let (u0, v0) = noise(&grid, 2);
    for dealiasing in [Dealiasing::TwoThirds, Dealiasing::Padding(1.5)] {
        let equation = KleinGordon::new(grid, Phi4).with_dealiasing(dealiasing);
        let builder = Solver::builder(equation, Symmetrize::new(Lri3), 0.002);
        let mut plain = builder.clone().start(&u0, &v0)?;
        let mut shifted = builder.shift(Shift::Given(2.0)).start(&u0, &v0)?;
        let energy = plain.energy()?;
        plain.advance_to(1.0).and(shifted.advance_to(1.0))?;
        approx::assert_relative_eq!(shifted.energy()?, energy, max_relative = 1e-9);
        assert_close(&fields(&shifted), &fields(&plain), 1e-8, dealiasing);
    }
    Ok(())
}

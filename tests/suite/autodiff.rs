//! Automatic derivatives against those written by hand.

use roughwave::Result;
use roughwave::nonlinearity::Site;
use roughwave::nonlinearity::autodiff::*;
use roughwave::prelude::*;

use crate::common::*;

/// The force of [`crate::equations::driven`].
struct Driven;

impl GenericForce<1> for Driven {
    fn force<T: Number>(&self, [u]: [T; 1], at: Site<T>) -> [T; 1] {
        let (t, wave) = (at.time(), at.position()[0].cos());
        [(-t / 2.0).exp() * 1.25 * wave + wave * wave - t.exp() * u * u]
    }

    fn depends_on_time(&self) -> bool {
        true
    }
}

struct DoubleWell;

impl GenericPotential<2> for DoubleWell {
    fn potential<T: Number>(&self, [p, q]: [T; 2], _: Site<T>) -> T {
        (p * p + q * q - 1.0).powi(2) / 4.0
    }
}

#[test]
fn a_force_alone_gives_all_its_derivatives() -> Result<()> {
    let grid = torus([16]);
    let run = |equation| solve(equation, Lri3, 0.05, &smooth(&grid), 0.5);
    let automatic = run(KleinGordon::new(grid, from_force(Driven)))?;
    let by_hand = run(KleinGordon::new(grid, crate::equations::driven()))?;
    assert_close(&fields(&automatic), &fields(&by_hand), 1e-13, "from f");
    Ok(())
}

#[test]
fn a_joint_potential_alone_gives_the_force_and_its_derivatives() -> Result<()> {
    let grid = torus([6, 8]);
    let u0 = grid.sample(|[x, y]| [x.cos(), 0.5 * (x + y).sin()]);
    let data = (u0.clone(), u0.mapv(|[p, q]| [q, -p]));
    let run = |equation| solve(equation, Symmetrize::new(Lri3), 0.05, &data, 2.0);
    let automatic = run(KleinGordon::new(grid, from_potential(DoubleWell)))?;
    let by_hand = run(KleinGordon::new(grid, Phi4))?;
    assert_close(&fields(&automatic), &fields(&by_hand), 1e-13, "from V");
    approx::assert_relative_eq!(automatic.energy()?, by_hand.energy()?, max_relative = 1e-13);
    Ok(())
}

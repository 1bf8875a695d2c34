//! Solves a problem with its own f and its own scheme, with no dependency but roughwave.

use roughwave::data::ExactSolution;
use roughwave::formula::{State, force, phi};
use roughwave::ndarray::Array1;
use roughwave::nonlinearity::sin;
use roughwave::prelude::*;

struct ExponentialEuler;

impl Integrator for ExponentialEuler {
    fn order(&self) -> u32 {
        1
    }

    fn increment(&self, tau: f64, s: &State) -> State {
        tau * phi(1, tau) * force(s)
    }
}

fn main() -> roughwave::Result<()> {
    let grid = Grid::new([256], [60.0])?;
    let breather = ExactSolution::breather(grid, 0.6)?;
    let error = |tau: f64| {
        let equation = KleinGordon::new(grid, Force::new(|u: f64| -sin(u)));
        let (u0, v0) = breather.at(0.0);
        let mut solver = Solver::new(equation, Symmetrize::new(ExponentialEuler), tau, &u0, &v0)?;
        solver.advance_to(1.0)?;
        let u: Array1<f64> = solver.u();
        grid.norm(&(u - breather.at(1.0).0), 0.0)
    };
    let order = (error(0.02)? / error(0.01)?).log2();
    assert!((order - 2.0).abs() < 0.15, "symmetrising gave the order {order}");
    Ok(())
}

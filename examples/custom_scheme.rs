//! Your own scheme: write its increment Ψ_τ, check it, and let `Symmetrize` raise its order from 3
//! to 4. The tables compare it with a built-in scheme on an exact breather.
//!
//! Run it with `cargo run --release --example custom_scheme`.

use roughwave::data::ExactSolution;
use roughwave::formula::{State, exp, force, phi};
use roughwave::prelude::*;
use roughwave::study::{Problem, check_conformance};

const END: f64 = 2.0;

/// The third-order exponential Runge-Kutta scheme of Cox and Matthews.
struct Etdrk3;

impl Integrator for Etdrk3 {
    fn order(&self) -> u32 {
        3
    }

    fn increment(&self, tau: f64, s: &State) -> State {
        let [p1, p2, p3] = [1, 2, 3].map(|k| tau * phi(k, tau));
        let middle = exp(tau / 2.0) * s + tau / 2.0 * phi(1, tau / 2.0) * force(s);
        let end = exp(tau) * s + &p1 * (2.0 * force(&middle) - force(s));
        (p1 - 3.0 * &p2 + 4.0 * &p3) * force(s)
            + (4.0 * &p2 - 8.0 * &p3) * force(&middle)
            + (4.0 * p3 - p2) * force(&end)
    }
}

fn main() -> roughwave::Result<()> {
    println!("{}", check_conformance(Etdrk3)?);

    let breather = ExactSolution::breather(Grid::new([1024], [80.0])?, 0.6)?;
    let ((u0, v0), (u, v)) = (breather.at(0.0), breather.at(END));
    let accuracy = Problem::new(breather.equation(), &u0, &v0)?.against_exact(END, &u, &v)?;
    let schemes: [Scheme; 3] =
        [Etdrk3.into(), Symmetrize::new(Etdrk3).into(), Symmetrize::new(Lri3).into()];
    for scheme in schemes {
        println!("\n{}", accuracy.convergence(scheme, [0.04, 0.02, 0.01, 0.005])?);
    }
    Ok(())
}

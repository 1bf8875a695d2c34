//! Energy, momentum and charge against closed forms.

use std::f64::consts::TAU;

use approx::assert_relative_eq;
use roughwave::Result;
use roughwave::data::ExactSolution;
use roughwave::prelude::*;

use crate::common::*;

#[test]
fn a_plane_wave_has_its_energy_parts_momentum_and_charge() -> Result<()> {
    // A = 2 and w² = 11 + 1 + 4.
    let wave = ExactSolution::plane_wave(torus([4, 7, 5]), 2.0, [1, -3, 1])?;
    let (solver, volume) = (solve(wave.equation(), Lri2, 0.1, &wave.at(0.3), 0.0)?, TAU.powi(3));
    let (energy, momentum) = (solver.energy_parts()?, solver.momentum()?);
    let found = [energy.kinetic, energy.gradient, energy.potential, solver.charge()?];
    let densities = [32.0, 22.0, 6.0, -16.0, 16.0, -48.0, 16.0];
    for (found, density) in found.into_iter().chain(momentum).zip(densities) {
        assert_relative_eq!(found, density * volume, max_relative = 1e-13);
    }
    Ok(())
}

#[test]
fn a_soliton_has_the_momentum_of_a_particle() -> Result<()> {
    let soliton = ExactSolution::soliton(Grid::new([512], [60.0])?, 0.6)?;
    let solver = solve(soliton.equation(), Lawson4, 0.01, &soliton.at(0.0), 1.0)?;
    assert_relative_eq!(solver.momentum()?[0], 0.6 * soliton.energy(), max_relative = 1e-8);
    Ok(())
}

#[test]
fn a_q_ball_keeps_its_charge_to_the_schemes_order() -> Result<()> {
    let ball = ExactSolution::q_ball(Grid::new([512], [100.0])?, 0.8)?;
    for scheme in every_scheme() {
        let drift = |tau: f64| -> Result<f64> {
            let solver = solve(ball.equation(), scheme.clone(), tau, &ball.at(0.0), 2.0)?;
            Ok((solver.charge()? - 4.0 * 0.6 * 0.8).abs())
        };
        let (coarse, fine) = (drift(0.04)?, drift(0.02)?);
        let order = (coarse / fine).log2();
        assert!(fine < 1e-12 || order > f64::from(scheme.order()) - 0.15, "{scheme}: {order}");
    }
    Ok(())
}

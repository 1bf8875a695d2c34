//! Orders of convergence: on smooth data, on exact solutions, and on rough data.

use std::f64::consts::PI;

use roughwave::data::{ExactSolution, rough};
use roughwave::ndarray::{Dim, Dimension};
use roughwave::prelude::*;
use roughwave::study::{Accuracy, Problem};
use roughwave::{Result, Value};

use crate::common::*;

fn every_order_holds<const D: usize>(grid: Grid<D>) -> Result<()>
where
    Dim<[usize; D]>: Dimension,
{
    let (u0, v0) = smooth(&grid);
    let problem = Problem::new(KleinGordon::new(grid, SineGordon).with_mass(0.5), &u0, &v0)?;
    let accuracy = problem.against_reference(1.0, Lawson4, 1.0 / 1024.0)?;
    let rivals = [
        Scheme::from(Verlet),
        Stoermer::new(ExponentialEuler).into(),
        Stoermer::new(Lri2).into(),
        Stoermer::new(Lri3).into(),
        Stoermer::new(Strang).into(),
    ];
    for scheme in every_scheme().chain(rivals) {
        let convergence = accuracy.convergence(scheme.clone(), halvings(4..=6))?;
        assert_order(&convergence, scheme.order().into());
    }
    Ok(())
}

#[test]
fn every_scheme_has_its_order_in_1d() -> Result<()> {
    every_order_holds(torus([16]))
}

#[test]
fn every_scheme_has_its_order_in_2d() -> Result<()> {
    every_order_holds(Grid::new([12, 9], [7.0, 6.0])?)
}

#[test]
fn every_scheme_has_its_order_in_3d() -> Result<()> {
    every_order_holds(Grid::new([8, 7, 10], [6.0, 7.0, 8.0])?)
}

#[test]
fn symmetrising_raises_an_odd_order() {
    let orders = |integrator| forms(integrator).map(|scheme| scheme.order());
    let found: Vec<_> = catalogue().into_iter().map(orders).collect();
    assert_eq!(found[..4], [[1, 2, 2, 2], [2, 2, 2, 2], [3, 4, 4, 2], [2, 2, 2, 2]]);
    assert_eq!(found[8..11], [[4, 4, 4, 2]; 3]);
}

fn converges_to<V: Value, const D: usize>(exact: ExactSolution<V, D>, energy: f64) -> Result<()>
where
    Dim<[usize; D]>: Dimension,
{
    let ((u0, v0), (u, v)) = (exact.at(0.0), exact.at(1.0));
    let measured = Solver::new(exact.equation(), Lri1, 0.1, &u, &v)?.energy()?;
    approx::assert_relative_eq!(exact.energy(), energy, max_relative = 1e-14);
    approx::assert_relative_eq!(measured, energy, max_relative = 1e-9);
    let accuracy = Problem::new(exact.equation(), &u0, &v0)?.against_exact(1.0, &u, &v)?;
    for scheme in catalogue().into_iter().take(3).flat_map(forms) {
        let convergence = accuracy.convergence(scheme.clone(), halvings(5..=7))?;
        assert_order(&convergence, scheme.order().into());
    }
    Ok(())
}

#[test]
fn exact_solutions_are_met_at_the_right_order() -> Result<()> {
    // With w = c = 0.6, b = 0.8 and γ = 1.25.
    let line = Grid::new([1024], [80.0])?;
    converges_to(ExactSolution::breather(line, 0.6)?, 12.8)?;
    converges_to(ExactSolution::kink_antikink(line, 0.6)?, 20.0)?;
    converges_to(ExactSolution::soliton(line, 0.6)?, 5.0 / 3.0)?;
    converges_to(ExactSolution::q_ball(line, 0.6)?, 3.2 * 1.72 / 3.0)?;
    // w² = 7, and the density is (7 + 5 + 1)/2 + 1/4.
    converges_to(ExactSolution::plane_wave(torus([6, 5]), 1.0, [2, -1])?, 6.75 * 4.0 * PI * PI)
}

fn rough_accuracy(points: usize, theta: f64) -> Result<Accuracy<f64, 1>> {
    let grid = torus([points]);
    let (u0, v0) = rough(&grid, theta, 1)?;
    let problem = Problem::new(KleinGordon::new(grid, Sine), &u0, &v0)?;
    problem.against_reference(1.0, Symmetrize::new(Lri3), 0.5_f64.powi(12))
}

/// The expected orders come from an independent NumPy program, on another draw.
#[test]
fn orders_on_rough_data_match_the_table() -> Result<()> {
    let table = [
        (1.0, [1.00, 1.55, 1.99, 2.00, 1.57]),
        (1.2, [1.00, 1.78, 1.99, 2.00, 1.81]),
        (1.5, [1.00, 2.01, 1.99, 2.00, 2.01]),
        (2.0, [1.00, 2.00, 2.00, 2.00, 2.00]),
        (10.0, [1.00, 2.00, 2.00, 2.00, 2.00]),
    ];
    for (theta, orders) in table {
        let accuracy = rough_accuracy(8192, theta)?;
        let [lri1, slri1, ..] = forms(catalogue().remove(0));
        let [lri2, slri2, filtered, midpoint] = forms(catalogue().remove(1));
        let remedies = [(filtered, 2.0), (midpoint, 2.0)].into_iter().filter(|_| theta == 1.0);
        let schemes = [lri1, slri1, lri2, slri2, Strang.into()].into_iter().zip(orders);
        for (scheme, order) in schemes.chain(remedies) {
            let convergence = accuracy.convergence(scheme, halvings(3..=9))?;
            println!("θ = {theta}: {} {:.2}", convergence.scheme, convergence.order());
            assert_order(&convergence, order);
        }
    }
    Ok(())
}

#[test]
fn slri3_gains_with_regularity() -> Result<()> {
    for (theta, order) in [(1.0, 2.01), (1.5, 2.52), (2.0, 3.08)] {
        let accuracy = rough_accuracy(2048, theta)?;
        assert_order(&accuracy.convergence(Symmetrize::new(Lri3), halvings(2..=8))?, order);
    }
    Ok(())
}

#[test]
fn slri3_needs_far_fewer_ffts_on_the_roughest_data() -> Result<()> {
    let accuracy = rough_accuracy(8192, 1.0)?;
    let ffts = |scheme: Scheme| accuracy.cost_to_reach(scheme, 1e-6).map(|trial| trial.ffts);
    let ours = ffts(Symmetrize::new(Lri3).into())?;
    let (strang, etdrk4) = (ffts(Strang.into())?, ffts(Etdrk4.into())?);
    assert!(strang >= 5 * ours && etdrk4 >= 25 * ours, "{ours}, {strang} and {etdrk4} FFTs");
    Ok(())
}

/// A constant f makes Q constant, which is all that LRI3 assumes. Orders cannot see its τ⁴ term.
#[test]
fn lri3_is_exact_for_a_constant_force() -> Result<()> {
    let grid = torus([2]);
    let equation = KleinGordon::new(grid, Polynomial::new([4.0])).with_mass(2.0);
    let rest = (grid.sample(|_| 0.0), grid.sample(|_| 0.0));
    let exact = (grid.sample(|_| 1.0 - 3_f64.cos()), grid.sample(|_| 2.0 * 3_f64.sin()));
    assert_close(&fields(&solve(equation, Lri3, 0.75, &rest, 1.5)?), &exact, 1e-14, "Lri3");
    Ok(())
}

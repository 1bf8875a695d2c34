//! The heat bath.

use std::f64::consts::TAU;

use roughwave::ndarray::{Array1, Array2, Dim, Dimension};
use roughwave::num_complex::Complex64;
use roughwave::prelude::*;
use roughwave::{End, Result};

use crate::common::*;

const T: f64 = 0.3;

fn at_rest<const D: usize>(
    equation: KleinGordon<f64, D>,
    scheme: impl Into<Scheme>,
    tau: f64,
) -> Result<Solver<f64, D>>
where
    Dim<[usize; D]>: Dimension,
{
    let rest = equation.grid().sample(|_| 0.0);
    Solver::new(equation.with_damping(1.0), scheme, tau, &rest, &rest)
}

/// The means of `N` numbers over so many `samples`, which are 2 apart in time.
fn means<V: roughwave::Value, const D: usize, const N: usize>(
    solver: &mut Solver<V, D>,
    samples: u32,
    measure: impl Fn(&Solver<V, D>) -> [f64; N],
) -> Result<[f64; N]> {
    let (start, mut means) = (solver.time() + 40.0, [0.0; N]);
    for sample in 0..samples {
        solver.advance_to(start + 2.0 * f64::from(sample))?;
        means
            .iter_mut()
            .zip(measure(solver))
            .for_each(|(mean, value)| *mean += value / f64::from(samples));
    }
    Ok(means)
}

#[track_caller]
fn assert_near(found: f64, expected: f64, share: f64, case: impl std::fmt::Debug) {
    assert!((found / expected - 1.0).abs() < share, "{case:?}: {found}, not {expected}");
}

#[test]
fn each_free_mode_has_its_exact_variances_at_any_step() -> Result<()> {
    let (grid, power) = (torus([8]), |[k]: [f64; 1]| 1.0 + k.abs());
    for tau in [0.25, 2.0] {
        let equation = KleinGordon::new(grid, Free).with_mass(1.0).with_coloured_bath(T, 1, power);
        let mut solver = at_rest(equation, Strang, tau)?;
        for k in [0.0, 1.0, 2.0, 3.0, 4.0] {
            let wave = grid.sample(|[x]| Complex64::cis(k * x) / 8.0);
            let size = |field: Array1<f64>| (&wave * &field).sum().norm_sqr();
            let [u, v] = means(&mut solver, 20_000, |solver| [size(solver.u()), size(solver.v())])?;
            assert_near(v, T * power([k]) / TAU, 0.05, (tau, k));
            assert_near(u, T * power([k]) / TAU / (1.0 + k * k), 0.05, (tau, k));
        }
    }
    Ok(())
}

#[test]
fn every_point_has_the_temperature_in_every_box() -> Result<()> {
    use Boundary::{Dirichlet, Neumann, Periodic};
    let mixed = Boundary::Ends(End::NEUMANN, End::DIRICHLET);
    for shape in [[4, 3, 6], [3, 2, 5], [8, 8, 16]] {
        for ends in [[Periodic; 3], [Neumann, Dirichlet, mixed], [Periodic, Neumann, Periodic]] {
            let grid = torus(shape).with_boundaries(ends)?;
            let equation = KleinGordon::new(grid, Free)
                .with_masses([1.0, 2.0])
                .with_damping(1.0)
                .with_bath(T, 2);
            let (rest, cell) = (
                grid.sample(|_| [0.0_f64; 2]),
                TAU.powi(3) / shape.iter().product::<usize>() as f64,
            );
            let mut solver = Solver::new(equation, Lri1, 2.0, &rest, &rest)?;
            let [corner, all, across] = means(&mut solver, 5000, |solver| {
                let v = solver.v();
                let mean = |of: fn([f64; 2]) -> f64| v.mapv(of).mean().unwrap();
                [v[[0, 0, 0]][0].powi(2), mean(|[_, q]| q * q), mean(|[p, q]| p * q)]
            })?;
            assert_near(corner * cell, T, 0.08, (shape, ends));
            assert_near(all * cell, T, 0.015, (shape, ends));
            assert!((across * cell).abs() < 0.01 * T);
        }
    }
    Ok(())
}

/// ⟨u²⟩ of the Gibbs measure of φ⁴ on a ring, with the energy Σ (Δu)²/2h + hV.
fn transfer_integral(points: usize, h: f64) -> f64 {
    let values = Array1::linspace(-2.5, 2.5, 101);
    let half = |u: f64| h * (1.0 - u * u).powi(2) / 8.0;
    let mut kernel = Array2::from_shape_fn((101, 101), |(i, j)| {
        let (a, b): (f64, f64) = (values[i], values[j]);
        (-((a - b).powi(2) / (2.0 * h) + half(a) + half(b)) / T).exp()
    });
    for _ in 0..points.ilog2() {
        kernel = kernel.dot(&kernel);
    }
    kernel.diag().dot(&values.pow2()) / kernel.diag().sum()
}

#[test]
fn phi4_reaches_its_gibbs_measure_and_follows_a_quench() -> Result<()> {
    let h = 0.25;
    let stencil = move |[k]: [f64; 1]| (2.0 * (0.5 * k * h).sin() / h).powi(2);
    let equation =
        KleinGordon::new(Grid::new([64], [16.0])?, Phi4).with_dispersion(stencil).with_bath(T, 3);
    let mut solver = at_rest(equation, WarpedGauss, 0.1)?;
    let squares = |solver: &Solver<f64, 1>| {
        [solver.u(), solver.v()].map(|field| field.pow2().mean().unwrap())
    };
    let [u, v] = means(&mut solver, 30_000, squares)?;
    assert_near(v * h, T, 0.01, "the temperature");
    assert_near(u, transfer_integral(64, h), 0.01, "⟨u²⟩");
    solver.set_temperature(0.01)?;
    assert_near(means(&mut solver, 3000, squares)?[1] * h, 0.01, 0.02, "after the quench");
    Ok(())
}

#[test]
fn thermal_data_has_half_the_temperature_in_each_quadratic_term() -> Result<()> {
    let grid = torus([256, 256]);
    let data = roughwave::data::thermal(&grid, 2.0, T, 1)?;
    let energy = solve(KleinGordon::new(grid, Free).with_mass(2.0), Strang, 0.1, &data, 0.0)?
        .energy_parts()?;
    for part in [energy.kinetic, energy.gradient + energy.potential] {
        assert_near(part, 65536.0 * T / 2.0, 0.02, energy);
    }
    Ok(())
}

#[cfg(feature = "checkpoint")]
#[test]
fn a_seed_gives_one_path_across_a_checkpoint_with_every_explicit_scheme() -> Result<()> {
    let (grid, file) =
        (torus([16, 8]), tempfile::NamedTempFile::new().map_err(roughwave::Error::other)?);
    let equation = |seed| KleinGordon::new(grid, SineGordon).with_damping(1.0).with_bath(T, seed);
    for integrator in catalogue() {
        let mut whole = at_rest(equation(1 << 40), integrator.clone(), 0.05)?;
        whole.advance_to(0.5).and_then(|()| whole.save(file.path()))?;
        let resume =
            |equation| Solver::builder(equation, integrator.clone(), 0.05).resume(file.path());
        assert_says(resume(equation((1 << 40) + 1)), &["bath"]);
        assert_says(resume(KleinGordon::new(grid, SineGordon).with_damping(1.0)), &["bath"]);
        let mut resumed = resume(equation(1 << 40))?;
        resumed.advance_to(0.7).and(resumed.advance_to(1.0)).and(whole.advance_to(1.0))?;
        assert_eq!(fields(&resumed), fields(&whole));
    }
    Ok(())
}

#[test]
fn what_cannot_work_with_a_bath_is_refused() -> Result<()> {
    let grid = torus([16]);
    let (equation, (u0, v0)) = (KleinGordon::new(grid, Phi4).with_bath(T, 1), smooth(&grid));
    assert_says(Solver::new(equation.clone(), Gauss, 0.1, &u0, &v0), &["damping", "bath"]);
    let equation = equation.with_damping(1.0);
    assert_says(at_rest(equation.clone(), Symmetrize::new(Lri2), 0.1), &["two-step"]);
    assert_says(roughwave::solve_to_tolerance(equation.clone(), &u0, &v0, 1.0, 1e-3), &["bath"]);
    assert_says(
        Solver::builder(equation.clone(), Gauss, 0.1).choose_splitting().start(&u0, &v0),
        &["bath"],
    );
    assert_says(
        roughwave::study::Problem::new(equation.clone(), &u0, &v0)?
            .against_reference(1.0, Gauss, 0.01)
            .map(drop),
        &["bath"],
    );
    let mut solver = at_rest(equation, Gauss, 0.1)?;
    assert_says(solver.advance_to(1.05), &["multiples of τ"]);
    assert_says(
        solver.advance_until(1.0, |solver| Ok(solver.time() - 0.55)),
        &["advance_observing"],
    );
    assert_says(solver.reverse(), &["bath"]);
    assert_says(solver.set_temperature(-1.0), &["temperature"]);
    assert_eq!(solver.time(), 0.0);
    assert_says(
        at_rest(KleinGordon::new(grid, Phi4), Gauss, 0.1)?.set_temperature(1.0),
        &["with_bath"],
    );
    Ok(())
}

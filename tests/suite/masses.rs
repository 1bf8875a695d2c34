//! A mass and a dispersion law for each of several fields, and the statistics of each.

use std::f64::consts::PI;

use approx::assert_abs_diff_eq;
use roughwave::Result;
use roughwave::data::rough;
use roughwave::ndarray::Zip;
use roughwave::prelude::*;
use roughwave::study::Problem;

use crate::common::*;

/// V = p²q²/2, with the masses 1 and 2.
fn coupled(grid: Grid<1>) -> KleinGordon<[f64; 2], 1> {
    let f = Force::new(|[p, q]: [f64; 2]| [-p * q * q, -p * p * q])
        .with_potential(|[p, q]| (p * q).powi(2) / 2.0)
        .with_derivative(|[p, q], [a, b]| {
            [-q * q * a - 2.0 * p * q * b, -p * p * b - 2.0 * p * q * a]
        })
        .with_second_derivative(|[p, q], [a, b], [c, d]| {
            [-2.0 * (q * (a * d + b * c) + p * b * d), -2.0 * (p * (a * d + b * c) + q * a * c)]
        });
    KleinGordon::new(grid, f).with_masses([1.0, 2.0])
}

fn slowed(equation: KleinGordon<[f64; 2], 1>) -> KleinGordon<[f64; 2], 1> {
    equation.with_dispersions(|field, [k]| ([1.0, 0.5][field] * k).powi(2))
}

/// The values are those of an independent solver by dense collocation.
#[test]
fn two_fields_have_the_known_values_and_keep_their_energy() -> Result<()> {
    let grid = torus([64]);
    let data = (grid.sample(|[x]| [x.cos(), 0.5 + x.sin()]), grid.sample(|_| [0.0; 2]));
    for (equation, expected) in [
        (coupled(grid), [-0.37360060048, -0.46903429002]),
        (slowed(coupled(grid)), [-0.36374381894, -0.73648821257]),
    ] {
        let [before, after] =
            [0.0, 2.0].map(|end| solve(equation.clone(), WarpedGauss, 0.005, &data, end).unwrap());
        assert_abs_diff_eq!(&after.at([1.0])?.0[..], &expected[..], epsilon = 1e-10);
        assert_abs_diff_eq!(after.energy()?, before.energy()?, epsilon = 1e-9);
        assert_abs_diff_eq!(
            after.energy_density()?.sum() * grid.spacing()[0],
            before.energy()?,
            epsilon = 1e-9
        );
    }
    Ok(())
}

#[test]
fn schemes_keep_their_orders() -> Result<()> {
    let grid = torus([16]);
    let (u0, v0) = (grid.sample(|[x]| [x.cos(), 0.5 + x.sin()]), grid.sample(|[x]| [0.3, x.cos()]));
    let accuracy = Problem::new(slowed(coupled(grid)), &u0, &v0)?.against_reference(
        1.0,
        Lawson4,
        1.0 / 2048.0,
    )?;
    for scheme in every_scheme() {
        assert_order(
            &accuracy.convergence(scheme.clone(), halvings(5..=7))?,
            scheme.order().into(),
        );
    }
    // On rough data, the orders of independent NumPy programs on other draws.
    let grid = torus([1024]);
    let (p, q) = (rough(&grid, 1.0, 1)?, rough(&grid, 1.0, 2)?);
    let data = [(p.0, q.0), (p.1, q.1)]
        .map(|(p, q)| Zip::from(&p).and(&q).map_collect(|&p, &q| [p, q]))
        .into();
    assert_rough_orders(coupled(grid), &data, [1.5, 1.9, 2.1])?;
    assert_rough_orders(slowed(coupled(grid)), &data, [1.5, 1.7, 1.6])
}

#[test]
fn each_component_has_its_statistics() -> Result<()> {
    for boundary in [Boundary::Periodic, Boundary::Neumann] {
        let grid = torus([16]).with_boundaries([boundary])?;
        let u0 = grid.sample(|[x]| [1e3 + 1e-3 * x.cos(), 2.0 * (3.0 * x).cos()]);
        let v0 = grid.sample(|[x]| [0.0, 1.0 + (3.0 * x).cos()]);
        let [p, q] = solve(coupled(grid), Strang, 1e-6, &(u0, v0), 0.0)?.statistics()?[..] else {
            panic!("two components")
        };
        assert_abs_diff_eq!(
            &[p.mean_u / 1e3, p.variance_u * 1e6][..],
            &[1.0, 0.5][..],
            epsilon = 1e-9
        );
        let found = [
            q.mean_u,
            q.mean_v,
            q.variance_u,
            q.variance_v,
            q.covariance,
            q.kinetic_energy,
            q.gradient_energy,
            q.mass_energy,
        ];
        assert_abs_diff_eq!(
            &found[..],
            &[0.0, 1.0, 2.0, 0.5, 1.0, 1.5 * PI, 18.0 * PI, 8.0 * PI][..],
            epsilon = 1e-12
        );
    }
    Ok(())
}

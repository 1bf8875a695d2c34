//! Position, time, several components, dispersion laws and single precision.

use roughwave::data::ExactSolution;
use roughwave::ndarray::{Dim, Dimension};
use roughwave::nonlinearity::{Nonlinearity, Site};
use roughwave::prelude::*;
use roughwave::study::Problem;
use roughwave::{Fields, Result, Value};

use crate::common::*;

fn every_order_holds<V: Value, const D: usize>(
    equation: KleinGordon<V, D>,
    exact: impl Fn(f64) -> Fields<V, D>,
) -> Result<()>
where
    Dim<[usize; D]>: Dimension,
{
    let ((u0, v0), (u, v)) = (exact(0.0), exact(1.0));
    let accuracy = Problem::new(equation, &u0, &v0)?.against_exact(1.0, &u, &v)?;
    for scheme in every_scheme() {
        let convergence = accuracy.convergence(scheme.clone(), halvings(5..=7))?;
        assert_order(&convergence, scheme.order().into());
    }
    Ok(())
}

/// u = w(x) cos Ωt solves u_tt − u_xx = −(2 + cos x)u if w is the lowest even Mathieu function.
/// Its cosine series and Ω² come from the continued fraction of the three-term recurrence.
fn mathieu(x: f64, t: f64) -> (f64, f64) {
    let (mut eigenvalue, mut ratios) = (0.0, [0.0; 14]);
    for _ in 0..100 {
        for k in (1..13).rev() {
            let coupling = if k == 1 { 1.0 } else { 0.5 };
            ratios[k] = -coupling / ((k * k) as f64 - eigenvalue + ratios[k + 1] / 2.0);
        }
        eigenvalue = ratios[1] / 2.0;
    }
    let w = (1..13).rev().fold(0.0, |tail, k| ratios[k] * ((k as f64 * x).cos() + tail)) + 1.0;
    let omega = (2.0 + eigenvalue).sqrt();
    (w * (omega * t + 0.3).cos(), -omega * w * (omega * t + 0.3).sin())
}

/// f = −a(site)·u.
fn linear(a: fn(Site) -> f64) -> impl Nonlinearity<f64> {
    Force::in_space(move |u: f64, at| -a(at) * u)
        .with_derivative(move |_, direction, at| -a(at) * direction)
        .with_second_derivative(|_, _, _, _| 0.0)
}

#[test]
fn a_force_that_varies_in_space_keeps_every_order() -> Result<()> {
    let grid = torus([24]);
    every_order_holds(KleinGordon::new(grid, linear(|at| 2.0 + at.position()[0].cos())), |t| {
        (grid.sample(|[x]| mathieu(x, t).0), grid.sample(|[x]| mathieu(x, t).1))
    })
}

#[test]
fn a_coefficient_array_equals_its_function_of_position() -> Result<()> {
    fn check<const D: usize>(grid: Grid<D>, dealiasing: Dealiasing) -> Result<()>
    where
        Dim<[usize; D]>: Dimension,
    {
        fn a([x, y, z]: [f64; 3]) -> f64 {
            2.0 + x.cos() + 0.5 * (y + 1.0).sin() * (2.0 * z).cos()
        }
        let array = grid.sample(|x| a([0, 1, 2].map(|axis| *x.get(axis).unwrap_or(&0.0))));
        let [by_position, by_array] = [
            KleinGordon::new(grid, linear(|at| a(at.position()))),
            KleinGordon::new(grid, linear(|at| at.coefficient())).with_coefficient(&array),
        ]
        .map(|equation| {
            solve(equation.with_dealiasing(dealiasing), Lri2, 0.1, &noise(&grid, 1), 1.0)
        });
        assert_close(&fields(&by_array?), &fields(&by_position?), 1e-11, (D, dealiasing));
        Ok(())
    }
    for dealiasing in [Dealiasing::None, Dealiasing::Padding(1.5)] {
        check(torus([600]), dealiasing)?;
        check(torus([7, 6]), dealiasing)?;
        check(torus([5, 11, 6]), dealiasing)?;
    }
    Ok(())
}

/// f = −e^t u² + g(x, t), with g chosen so that u = e^{−t/2} cos x.
pub(crate) fn driven() -> impl Nonlinearity<f64> {
    let g = |at: Site, order: i32| {
        let (t, wave) = (at.time(), at.position()[0].cos());
        1.25 * (-0.5_f64).powi(order) * (-t / 2.0).exp() * wave
            + f64::from(order == 0) * wave * wave
    };
    Force::in_time(move |u: f64, at| g(at, 0) - at.time().exp() * u * u)
        .with_derivative(|u, a, at| -2.0 * at.time().exp() * u * a)
        .with_second_derivative(|_, a, b, at| -2.0 * at.time().exp() * a * b)
        .with_time_derivative(move |u, at| g(at, 1) - at.time().exp() * u * u)
        .with_mixed_derivative(|u, a, at| -2.0 * at.time().exp() * u * a)
        .with_second_time_derivative(move |u, at| g(at, 2) - at.time().exp() * u * u)
}

fn driven_solution(t: f64) -> Fields<f64, 2> {
    let u = torus([8, 3]).sample(|[x, _]| (-t / 2.0).exp() * x.cos());
    (u.clone(), -0.5 * u)
}

#[test]
fn a_drive_in_time_keeps_every_order() -> Result<()> {
    every_order_holds(KleinGordon::new(torus([8, 3]), driven()), driven_solution)
}

#[test]
fn a_drive_follows_the_start_time_side_steps_and_reversal() -> Result<()> {
    let (u0, v0) = driven_solution(0.5);
    let equation = KleinGordon::new(torus([8, 3]), driven());
    for scheme in [Scheme::from(Symmetrize::new(Lri3).filtered()), Etdrk4.into()] {
        let builder = Solver::builder(equation.clone(), scheme.clone(), 0.01).start_time(0.5);
        let mut solver = builder.shift(Shift::Given(0.7)).start(&u0, &v0)?;
        solver.advance_to(1.005)?;
        assert_close(&fields(&solver), &driven_solution(1.005), 1e-8, &scheme);
        let mut back = solver;
        back.reverse()?;
        back.advance_to(-0.123)?;
        assert_close(&fields(&back), &driven_solution(-0.123), 1e-8, &scheme);
    }
    Ok(())
}

#[test]
fn a_beam_carries_its_plane_wave_at_every_order() -> Result<()> {
    let grid = torus([6, 5]);
    let beam = KleinGordon::new(grid, Cubic::new(-1.0))
        .with_mass(1.0)
        .with_dispersion(|[a, b]| (a * a + b * b).powi(2));
    // w² = |k|⁴ + 1 + A².
    let (amplitude, w) = (2.0, 3.0);
    let wave = |t: f64| {
        let u = grid.sample(|[x, y]| Complex::from_polar(amplitude, x - y - w * t));
        (u.clone(), u * Complex::new(0.0, -w))
    };
    let gradient = solve(beam.clone(), Lri1, 0.1, &wave(0.0), 0.0)?.energy_parts()?.gradient;
    approx::assert_relative_eq!(
        gradient,
        8.0 * std::f64::consts::TAU.powi(2),
        max_relative = 1e-13
    );
    every_order_holds(beam, wave)
}

#[test]
fn a_complex_field_is_a_pair_of_real_ones() -> Result<()> {
    let grid = torus([6, 9]);
    let (re, im) = noise(&grid, 1);
    let complex = re.mapv(Complex::from) + im.mapv(|im| Complex::new(0.0, im));
    let as_pairs = |z: &roughwave::ndarray::Array2<Complex<f64>>| z.mapv(|z| [z.re, z.im]);
    let data = (complex.clone(), complex.mapv(|z| z * z));
    let by_hand = Force::new(|z: Complex<f64>| -z.norm_sqr() * z)
        .with_derivative(|z, a| -2.0 * z.norm_sqr() * a - z * z * a.conj())
        .with_potential(|z| z.norm_sqr().powi(2) / 4.0);
    let scheme = Symmetrize::new(Lri2).filtered();
    let one = solve(KleinGordon::new(grid, by_hand), scheme, 0.05, &data, 3.0)?;
    let pairs = (as_pairs(&data.0), as_pairs(&data.1));
    let two = solve(KleinGordon::new(grid, Cubic::new(-1.0)), scheme, 0.05, &pairs, 3.0)?;
    assert_close(&fields(&two), &(as_pairs(&one.u()), as_pairs(&one.v())), 1e-12, "pairs");
    approx::assert_relative_eq!(one.energy()?, two.energy()?, max_relative = 1e-13);
    Ok(())
}

#[test]
fn the_built_in_forces_pass_their_check_and_match_polynomials() -> Result<()> {
    let grid = torus([16]);
    let run = |equation| solve(equation, Lri3, 0.1, &smooth(&grid), 1.0);
    let phi4 = run(KleinGordon::new(grid, Phi4))?;
    let polynomial = run(KleinGordon::new(grid, Polynomial::new([0.0, 1.0, 0.0, -1.0])))?;
    assert_close(&fields(&phi4), &fields(&polynomial), 1e-13, "φ⁴");
    // Their potentials differ by 1/4.
    let offset = phi4.energy()? - polynomial.energy()?;
    approx::assert_relative_eq!(offset, std::f64::consts::FRAC_PI_2, max_relative = 1e-12);
    Ok(())
}

#[test]
fn single_precision_follows_double_over_a_thousand_steps() -> Result<()> {
    let grid = Grid::new([256], [60.0])?;
    let (u0, v0) = ExactSolution::breather(grid, 0.6)?.at(0.0);
    let (scheme, narrow) = (Symmetrize::new(Lri2).filtered(), |x: f64| x as f32);
    let data = (u0.mapv(narrow), v0.mapv(narrow));
    let single = solve(KleinGordon::new(grid, SineGordon), scheme, 0.1, &data, 100.0)?;
    let double = solve(KleinGordon::new(grid, SineGordon), scheme, 0.1, &(u0, v0), 100.0)?;
    let widened = (single.u().mapv(f64::from), single.v().mapv(f64::from));
    assert_close(&widened, &fields(&double), 1e-3, "f32");
    solve(KleinGordon::new(grid, SineGordon), ImplicitMidpoint::new(Lri2), 0.1, &data, 10.0)
        .map(drop)
}

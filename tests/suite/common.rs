//! What several groups of tests share.

use std::f64::consts::TAU;
use std::sync::Arc;

use proptest::test_runner::{Config, RngSeed};
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};
use roughwave::ndarray::{Array, ArrayRef, Dim, Dimension};
use roughwave::prelude::*;
use roughwave::study::{Convergence, Problem};
use roughwave::{Fields, Result, Value};

pub(crate) fn catalogue() -> Vec<Arc<dyn Integrator>> {
    vec![
        Arc::new(Lri1),
        Arc::new(Lri2),
        Arc::new(Lri3),
        Arc::new(Strang),
        Arc::new(Trigonometric::mollified_impulse()),
        Arc::new(Trigonometric::hairer_lubich()),
        Arc::new(Trigonometric::grimm_hochbruck()),
        Arc::new(Trigonometric::new("Gaussian", |xi| (-xi * xi / 4.0).exp(), f64::cos)),
        Arc::new(Lawson4),
        Arc::new(Etdrk4),
        Arc::new(WarpedGauss),
        Arc::new(Gauss),
        Arc::new(ExponentialEuler),
    ]
}

/// Alone, symmetrised, filtered and in the implicit midpoint.
pub(crate) fn forms(integrator: Arc<dyn Integrator>) -> [Scheme; 4] {
    [
        integrator.clone().into(),
        Symmetrize::new(integrator.clone()).into(),
        Symmetrize::new(integrator.clone()).filtered().into(),
        ImplicitMidpoint::new(integrator).into(),
    ]
}

pub(crate) fn every_scheme() -> impl Iterator<Item = Scheme> {
    catalogue().into_iter().flat_map(forms)
}

pub(crate) fn torus<const D: usize>(shape: [usize; D]) -> Grid<D> {
    Grid::new(shape, [TAU; D]).unwrap()
}

/// White noise in (−1, 1).
pub(crate) fn noise<const D: usize>(grid: &Grid<D>, seed: u64) -> Fields<f64, D>
where
    Dim<[usize; D]>: Dimension,
{
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let mut draw = |_| rng.next_u64() as i64 as f64 / 2f64.powi(63);
    (grid.sample(&mut draw), grid.sample(&mut draw))
}

/// A few long waves, with no symmetry.
pub(crate) fn smooth<const D: usize>(grid: &Grid<D>) -> Fields<f64, D>
where
    Dim<[usize; D]>: Dimension,
{
    let phase = |x: [f64; D], axis: usize| TAU * x[axis] / grid.lengths()[axis] + axis as f64;
    (
        grid.sample(|x| 0.4 + 0.8 * phase(x, 0).cos() + 0.5 * phase(x, D - 1).sin()),
        grid.sample(|x| 0.6 * phase(x, D / 2).sin() - 0.3),
    )
}

pub(crate) fn solve<V: Value, const D: usize>(
    equation: KleinGordon<V, D>,
    scheme: impl Into<Scheme>,
    tau: f64,
    (u0, v0): &Fields<V, D>,
    end: f64,
) -> Result<Solver<V, D>>
where
    Dim<[usize; D]>: Dimension,
{
    let mut solver = Solver::new(equation, scheme, tau, u0, v0)?;
    solver.advance_to(end)?;
    Ok(solver)
}

pub(crate) fn fields<V: Value, const D: usize>(solver: &Solver<V, D>) -> Fields<V, D>
where
    Dim<[usize; D]>: Dimension,
{
    (solver.u(), solver.v())
}

/// The largest difference of real components. It is NaN if any is.
pub(crate) fn gap<V: Value<Real = f64>, E: Dimension>(
    a: &ArrayRef<V, E>,
    b: &ArrayRef<V, E>,
) -> f64 {
    assert_eq!(a.shape(), b.shape());
    let [a, b] = [a, b].map(|array| array.iter().copied().collect::<Vec<V>>());
    let [a, b] = [&a, &b].map(|values| bytemuck::cast_slice::<V, f64>(values));
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).max_by(f64::total_cmp).unwrap()
}

type Pair<V, E> = (Array<V, E>, Array<V, E>);

#[track_caller]
pub(crate) fn assert_close<V: Value<Real = f64>, E: Dimension>(
    found: &Pair<V, E>,
    expected: &Pair<V, E>,
    tolerance: f64,
    case: impl std::fmt::Debug,
) {
    let gaps = [gap(&found.0, &expected.0), gap(&found.1, &expected.1)];
    assert!(gaps.iter().all(|gap| *gap <= tolerance), "{case:?}: u and v are off by {gaps:?}");
}

#[track_caller]
pub(crate) fn assert_order(convergence: &Convergence, expected: f64) {
    assert!((convergence.order() - expected).abs() <= 0.15, "expected {expected}\n{convergence}");
}

/// Strang, LRI2 and LRI3 must come near these `orders` at t = 1, and `WarpedGauss` near Strang's.
#[track_caller]
pub(crate) fn assert_rough_orders<V: Value>(
    equation: KleinGordon<V, 1>,
    (u0, v0): &Fields<V, 1>,
    orders: [f64; 3],
) -> Result<()> {
    let accuracy = Problem::new(equation.clone(), u0, v0)?.against_reference(
        1.0,
        WarpedGauss,
        1.0 / 4096.0,
    )?;
    let schemes = [Scheme::from(Strang), Lri2.into(), Lri3.into(), WarpedGauss.into()];
    for (scheme, order) in schemes.into_iter().zip(orders.into_iter().cycle()) {
        let convergence = accuracy.convergence(scheme, halvings(3..=6))?;
        println!(
            "{:?} {} {:.2}",
            equation.grid().boundaries(),
            convergence.scheme,
            convergence.order()
        );
        assert!(
            convergence.order() > order - 0.25,
            "{equation:?} should have {order}\n{convergence}"
        );
    }
    Ok(())
}

/// τ = 2⁻ⁿ.
pub(crate) fn halvings(powers: std::ops::RangeInclusive<i32>) -> impl Iterator<Item = f64> {
    powers.map(|power| 0.5_f64.powi(power))
}

/// The message of a refusal, which must hold all `words`.
#[track_caller]
pub(crate) fn assert_says<T>(result: Result<T>, words: &[&str]) {
    let message = result.err().expect("it must be refused").to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{words:?} not in: {message}");
}

pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

//! Compiled formulas against the same formulas computed plainly, on arrays.

use roughwave::formula::{Field, Multiplier, Operator, State, d2f, df, exp, f, force, phi};
use roughwave::ndarray::Array2;
use roughwave::prelude::*;
use roughwave::{Fields, LinearFlow, Result};

use crate::common::*;

/// The exponential midpoint rule, whose inner stage depends on τ.
struct ExponentialMidpoint;

impl Integrator for ExponentialMidpoint {
    fn order(&self) -> u32 {
        2
    }

    fn increment(&self, tau: f64, s: &State) -> State {
        let middle = exp(tau / 2.0) * s + tau / 2.0 * phi(1, tau / 2.0) * force(s);
        tau * phi(1, tau) * force(&middle)
    }
}

/// An increment from a function.
struct Formula(fn(f64, &State) -> State);

impl Integrator for Formula {
    fn order(&self) -> u32 {
        1
    }

    fn increment(&self, tau: f64, s: &State) -> State {
        self.0(tau, s)
    }
}

type Plain = Fields<f64, 2>;

const TAU: f64 = 0.2;
const MASS: f64 = 0.7;

fn grid() -> Grid<2> {
    Grid::new([6, 9], [5.0, 4.0]).unwrap()
}

fn equation() -> KleinGordon<f64, 2> {
    KleinGordon::new(grid(), Sine).with_mass(MASS)
}

fn plain_phi(k: u32, t: f64, (u, v): &Plain) -> Plain {
    LinearFlow::new(grid(), MASS).unwrap().phi(k, t, u, v).unwrap()
}

fn plain_force((u, _): &Plain) -> Plain {
    (0.0 * u, u.sin())
}

fn omega_squared(u: &Array2<f64>) -> Array2<f64> {
    MASS * MASS * u - grid().derivative(u, [2, 0]).unwrap() - grid().derivative(u, [0, 2]).unwrap()
}

/// a + factor·b.
fn plus(a: &Plain, factor: f64, b: &Plain) -> Plain {
    (&a.0 + factor * &b.0, &a.1 + factor * &b.1)
}

fn plain_increment(tau: f64, s: &Plain) -> Plain {
    let kick = plain_phi(1, tau / 2.0, &plain_force(s));
    let middle = plus(&plain_phi(0, tau / 2.0, s), tau / 2.0, &kick);
    let (u, v) = plain_phi(1, tau, &plain_force(&middle));
    (tau * u, tau * v)
}

#[test]
fn a_users_scheme_symmetrises_to_the_plain_formula() -> Result<()> {
    let data = noise(&grid(), 1);
    let mut older = data.clone();
    let mut now = plus(&plain_phi(0, TAU, &data), 1.0, &plain_increment(TAU, &data));
    for _ in 1..8 {
        let drifted = plain_phi(0, 2.0 * TAU, &plus(&older, -1.0, &plain_increment(-TAU, &now)));
        (older, now) = (now.clone(), plus(&drifted, 1.0, &plain_increment(TAU, &now)));
    }
    let solver = solve(equation(), Symmetrize::new(ExponentialMidpoint), TAU, &data, 8.0 * TAU)?;
    assert_close(&fields(&solver), &now, 1e-13, "symmetrised");
    assert_eq!(ExponentialMidpoint.name(), "ExponentialMidpoint");
    Ok(())
}

#[test]
fn the_implicit_midpoint_is_the_plain_formula() -> Result<()> {
    let (data, h) = (noise(&grid(), 2), TAU / 2.0);
    let drifted = plain_phi(0, h, &data);
    let mut middle = drifted.clone();
    for _ in 0..30 {
        let [ahead, behind] = [h, -h].map(|h| plain_phi(0, -h, &plain_increment(h, &middle)));
        middle = plus(&drifted, 0.5, &plus(&ahead, -1.0, &behind));
    }
    let expected = plain_phi(0, h, &plus(&middle, 1.0, &plus(&middle, -1.0, &drifted)));
    let solver = solve(equation(), ImplicitMidpoint::new(ExponentialMidpoint), TAU, &data, TAU)?;
    assert_close(&fields(&solver), &expected, 1e-13, "midpoint");
    Ok(())
}

/// Two steps, so that whatever the first keeps for the second is tested too.
#[track_caller]
fn assert_increment(integrator: impl Integrator, plain: impl Fn(&Plain) -> Plain) {
    let (data, name) = (noise(&grid(), 3), integrator.name());
    let step = |s: &Plain| plus(&plain_phi(0, TAU, s), 1.0, &plain(s));
    let solver = solve(equation(), integrator, TAU, &data, 2.0 * TAU).unwrap();
    assert_close(&fields(&solver), &step(&step(&data)), 1e-11, name);
}

#[test]
fn products_and_derivatives_act_point_by_point() {
    assert_increment(
        Formula(|_, State { u, v, .. }| {
            State::new(u * v * 0.5 - f(&f(u)), d2f(u, v, &(2.0 * u)) + df(v, &f(u)) / 4.0)
        }),
        |(u, v)| (u * v * 0.5 - u.sin().sin(), -u.sin() * v * u * 2.0 + v.cos() * u.sin() / 4.0),
    );
    assert_increment(Formula(|_, _| State::new(f(&Field::zero()), Field::zero())), |(u, _)| {
        (0.0 * u, 0.0 * u)
    });
}

#[test]
fn operators_compose_as_matrices() {
    assert_increment(
        Formula(|tau, s| {
            let linear = Operator::linear();
            (exp(tau) * &linear * phi(2, -tau) - &linear * &linear / 9.0 + Operator::identity())
                * force(s)
        }),
        |s| {
            let linear = |(u, v): &Plain| (v.clone(), -omega_squared(u));
            let force = plain_force(s);
            let first = plain_phi(0, TAU, &linear(&plain_phi(2, -TAU, &force)));
            plus(&plus(&first, -1.0 / 9.0, &linear(&linear(&force))), 1.0, &force)
        },
    );
}

#[test]
fn a_closure_of_omega_is_a_multiplier() {
    assert_increment(
        Formula(|_, s| {
            let squared = Multiplier::of_omega(|omega| omega * omega / 50.0);
            State::new(&squared * &s.v, (squared - Multiplier::from(2.0)) * f(&s.u))
        }),
        |(u, v)| (omega_squared(v) / 50.0, omega_squared(&u.sin()) / 50.0 - 2.0 * u.sin()),
    );
}

#[test]
fn the_trigonometric_filters_are_powers_of_sinc() {
    let sinc = |field: &Array2<f64>| plain_phi(0, TAU, &(0.0 * field, field.clone())).0 / TAU;
    let filter = |power: usize, field| (0..power).fold(field, |field, _| sinc(&field));
    let own = |xi: f64| xi.sin() / xi;
    for (integrator, psi, phi) in [
        (Trigonometric::mollified_impulse(), 1, 1),
        (Trigonometric::hairer_lubich(), 1, 0),
        (Trigonometric::grimm_hochbruck(), 2, 1),
        (Trigonometric::new("own", own, move |xi| own(xi).powi(2)), 1, 2),
    ] {
        let kick =
            |(u, _): &Plain| (0.0 * u, TAU / 2.0 * filter(psi, filter(phi, u.clone()).sin()));
        assert_increment(integrator, |s| {
            let first = plain_phi(0, TAU, &kick(s));
            plus(&first, 1.0, &kick(&plus(&plain_phi(0, TAU, s), 1.0, &first)))
        });
    }
}

#[test]
fn a_multiplier_that_is_not_finite_is_refused() {
    let inverse = || Formula(|_, s| Multiplier::of_omega(f64::recip) * force(s));
    let data = noise(&grid(), 1);
    assert_says(solve(equation().with_mass(0.0), inverse(), TAU, &data, 1.0), &["ω = 0"]);
    let unstable = Solver::builder(equation(), inverse(), TAU).shift(Shift::Given(-1.0));
    assert_says(unstable.start(&data.0, &data.1), &["negative"]);
}

#[test]
fn a_stage_without_a_time_is_refused_when_f_needs_one() {
    let driven = KleinGordon::new(grid(), Force::in_time(|u: f64, at| at.time() - u));
    let timeless = Formula(|_, s| force(&(2.0 * s)));
    assert_says(solve(driven, timeless, TAU, &noise(&grid(), 1), 1.0), &["no time of its own"]);
}

#[test]
fn the_root_of_a_square_is_the_absolute_value() -> Result<()> {
    // The waves' ω are 1 to 8, and some τ makes cos τω negative only between the compiler's probes.
    let grid = torus([16]);
    let waves = |weight: &dyn Fn(f64) -> f64| {
        grid.sample(|[x]| (1..=8).map(f64::from).map(|k| weight(k) * (k * x).cos()).sum::<f64>())
    };
    let data = (waves(&|_| 1.0), waves(&|_| 0.0));
    for tau in (1..=200).map(|index| 0.025 * f64::from(index)) {
        let root = Formula(|tau, s| {
            let c = Multiplier::stumpff(0, tau);
            State::new((&c * &c).sqrt() * &s.u, Field::zero())
        });
        let u = solve(KleinGordon::new(grid, Sine), root, tau, &data, tau)?.u();
        let exact = waves(&|k| (tau * k).cos() + (tau * k).cos().abs());
        assert!(gap(&u, &exact) < 1e-12, "τ = {tau}");
    }
    Ok(())
}

//! Random sets of features, against dense matrices and the classical Runge–Kutta method.

use std::f64::consts::PI;

use proptest::prelude::*;
use roughwave::End;
use roughwave::ndarray::{Array1, Array2, Axis, stack};
use roughwave::nonlinearity::Text;
use roughwave::prelude::*;

use crate::common::*;

const END: f64 = 0.5;

/// Each boundary on [0, π], with the wavenumber and the phase of its j-th mode cos(kx − phase).
type Modes = (Boundary, fn(f64) -> [f64; 2]);
const BOXES: [Modes; 5] = [
    (Boundary::Periodic, |j| {
        [2.0 * ((j + 1.0) / 2.0).floor(), if j > 0.0 && j % 2.0 == 0.0 { PI / 2.0 } else { 0.0 }]
    }),
    (Boundary::Neumann, |j| [j, 0.0]),
    (Boundary::Dirichlet, |j| [j + 1.0, PI / 2.0]),
    (Boundary::Ends(End::NEUMANN, End::DIRICHLET), |j| [j + 0.5, 0.0]),
    (Boundary::Ends(End::DIRICHLET, End::NEUMANN), |j| [j + 0.5, PI / 2.0]),
];

/// The matrix that multiplies each mode by `law`(k).
fn matrix(x: &Array1<f64>, mode: fn(f64) -> [f64; 2], law: impl Fn(f64) -> f64) -> Array2<f64> {
    let mut matrix = Array2::zeros((x.len(), x.len()));
    for [k, phase] in (0..x.len()).map(|j| mode(j as f64)) {
        let column = x.mapv(|x| (k * x - phase).cos()).insert_axis(Axis(1));
        matrix.scaled_add(law(k) / column.pow2().sum(), &column.dot(&column.t()));
    }
    matrix
}

fn runge_kutta(
    mut state: Array2<f64>,
    rate: impl Fn(f64, &Array2<f64>) -> Array2<f64>,
) -> Array2<f64> {
    let h = END / 500.0;
    for t in (0..500).map(|step| f64::from(step) * h) {
        let a = rate(t, &state);
        let b = rate(t + h / 2.0, &(&state + h / 2.0 * &a));
        let c = rate(t + h / 2.0, &(&state + h / 2.0 * &b));
        let d = rate(t + h, &(&state + h * &c));
        state += &(h / 6.0 * (a + 2.0 * (b + c) + d));
    }
    state
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn features_work_together(kind in 0..5_usize, points in prop::sample::select(vec![15, 32, 64]), scheme in 0..4_usize, on in any::<[bool; 11]>()) {
        let [text, mass, damping, sponge, beam, shift, cold_bath, branch, event, new_step, checkpoint] = on;
        let (boundary, mode) = BOXES[kind];
        let grid = Grid::new([points], [PI])?.with_boundaries([boundary])?;
        let (x, [k, phase]) = (grid.sample(|[x]| x), mode(1.0));
        let (u0, v0) = (x.mapv(|x| (k * x - phase).cos()), 0.0 * &x);
        let [mass, damping, beam] = [mass, damping || cold_bath, beam].map(|is_on| 0.7 * f64::from(is_on));
        let (law, absorption) = (move |k: f64| k * k + beam * k.abs(), x.mapv(|x| f64::from(sponge) * (2.0 * x).cos().powi(2)));

        let stiffness = matrix(&x, mode, |k| law(k) + mass * mass);
        let expected = runge_kutta(stack![Axis(0), u0, v0], |t, state| {
            let (u, v) = (state.row(0), state.row(1));
            let force = -(1.0 + t) * (2.0 * &x).cos() * u.sin();
            stack![Axis(0), v, force - stiffness.dot(&u) - (&absorption + damping) * v]
        });

        let closure = Force::in_time(|u: f64, at| -(1.0 + at.time()) * (2.0 * at.position()[0]).cos() * u.sin());
        let formula = Text::force("-(1 + t) * cos(a*x) * sin(u)").with_parameter("a", 2.0);
        let mut equation = if text { KleinGordon::from_text(grid, &formula)? } else { KleinGordon::new(grid, closure) };
        equation = equation.with_mass(mass).with_damping(damping).with_dispersion(move |[k]| law(k));
        equation = if sponge { equation.with_sponge(&absorption) } else { equation };
        equation = if cold_bath { equation.with_bath(0.0, 1) } else { equation };
        let scheme: Scheme = [WarpedGauss.into(), Gauss.into(), Etdrk4.into(), Lawson4.into()].into_iter().nth(scheme).unwrap();
        let builder = Solver::builder(equation, scheme, 0.002).shift(Shift::Given(f64::from(shift)));
        let mut solver = if branch { builder.clone().start(&v0, &u0)?.branch(&u0, &v0)? } else { builder.clone().start(&u0, &v0)? };
        if event && !cold_bath {
            prop_assert!(solver.advance_until(END, |solver| Ok(solver.time() - 0.1011))?.is_some());
        } else {
            solver.advance_to(0.1)?;
        }
        #[cfg(feature = "checkpoint")]
        if checkpoint {
            let file = tempfile::NamedTempFile::new()?;
            solver.save(file.path())?;
            solver = builder.resume(file.path())?;
        }
        if new_step {
            solver.set_tau(0.001)?;
        }
        solver.advance_to(END)?;
        // A sponge limits the order to 2.
        let allowed = if sponge { 2e-5 } else { 1e-8 };
        assert_close(&fields(&solver), &(expected.row(0).to_owned(), expected.row(1).to_owned()), allowed, (boundary, on));
    }
}

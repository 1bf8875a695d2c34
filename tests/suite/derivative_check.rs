//! The check of a nonlinearity: in any units, on any data, and only where the run goes.

use roughwave::nonlinearity::Nonlinearity;
use roughwave::prelude::*;
use roughwave::{Error, Real, Result};

use crate::common::*;

#[test]
fn a_wrong_derivative_on_a_small_bump_is_refused() -> Result<()> {
    let grid = Grid::new([128; 2], [60.0; 2])?;
    let (bump, zero) = (
        grid.sample(|[x, y]| 2.0 * (-(x - 17.0).hypot(y - 41.0).powi(2)).exp()),
        grid.sample(|_| 0.0),
    );
    for (linear, data) in [0.0, 1.0]
        .into_iter()
        .flat_map(|m| [(m, (bump.clone(), zero.clone())), (m, (zero.clone(), bump.clone()))])
    {
        let start = |sign: f64| {
            let f = Force::new(move |u: f64| -linear * u - u * u * u)
                .with_derivative(move |u, a| (sign * 3.0 * u * u - linear) * a);
            solve(KleinGordon::new(grid, f), Lri2, 0.05, &data, 0.0)
        };
        start(-1.0)?;
        assert!(matches!(start(1.0), Err(Error::InconsistentTerm { .. })));
    }
    Ok(())
}

/// The pendulum with u in units of `size` and t in units of `period`, and `slope` times its true f′.
fn pendulum<R: Real>(size: f64, period: f64, slope: f64) -> impl Nonlinearity<R> {
    let (s, rate) = (R::of(size), R::of(period.powi(-2)));
    Force::new(move |u: R| -rate * s * (u / s).sin())
        .with_derivative(move |u, a| -R::of(slope) * rate * (u / s).cos() * a)
        .with_potential(move |u| rate * s * s * (R::one() - (u / s).cos()))
}

fn tells_right_from_wrong<R: Real>() -> Result<()> {
    for (size, period) in
        [(1.0, 1.0), (1e-3, 1.0), (1e-6, 1.0), (1e6, 1.0), (1.0, 1e-6), (1e-3, 1e5)]
    {
        let grid = Grid::new([256], [60.0 * period])?.centred();
        let bump =
            |height: f64| grid.sample(|[x]| R::of(height * size / (0.8 * x / period).cosh()));
        let vacuum = bump(1e-3).mapv(|u| u + R::of(std::f64::consts::TAU * size));
        for data in [
            (bump(0.0), bump(3.2 / period)),
            (bump(3.0), bump(0.0)),
            (bump(1e-3), bump(0.0)),
            (vacuum, bump(0.0)),
        ] {
            let start = |slope| {
                solve(
                    KleinGordon::new(grid, pendulum(size, period, slope)),
                    Lri2,
                    0.05 * period,
                    &data,
                    0.0,
                )
            };
            start(1.0)?;
            assert!(matches!(start(0.5), Err(Error::InconsistentTerm { .. })), "{size}, {period}");
        }
    }
    Ok(())
}

#[test]
fn the_units_do_not_matter() -> Result<()> {
    tells_right_from_wrong::<f64>().and(tells_right_from_wrong::<f32>())
}

#[test]
fn a_late_drive_in_single_precision_is_accepted() -> Result<()> {
    let grid = torus([16]);
    let u0 = grid.sample(|[x]| x.cos() as f32);
    let start = |rate: f32, time: f64| {
        let f = Force::in_time(|u: f32, at| -u + 0.1 * (10.0 * at.time() as f32).sin())
            .with_derivative(|_, a, _| -a)
            .with_time_derivative(move |_, at| rate * (10.0 * at.time() as f32).cos());
        Solver::builder(KleinGordon::new(grid, f), Lri2, 0.01).start_time(time).start(&u0, &u0)
    };
    (0..200).try_for_each(|late| start(1.0, 5000.0 + 37.3 * f64::from(late)).map(drop))?;
    assert!(matches!(start(0.1, 1.0), Err(Error::InconsistentTerm { .. })));
    Ok(())
}

#[test]
fn f_is_called_only_where_the_run_goes() -> Result<()> {
    let grid = torus([32]);
    for (centre, v0) in [(0.0, 0.0), (5.0, 0.0), (5.0, 5.0)] {
        let offset = move |u: f64| {
            Some(u - centre).filter(|offset| offset.abs() <= 1.0).expect("inside the table")
        };
        let f =
            Force::new(move |u: f64| -offset(u)).with_derivative(move |u, a| 0.0 * offset(u) - a);
        let f = f.with_potential(move |u| offset(u).powi(2) / 2.0);
        let data = (
            grid.sample(|[x]| centre + if v0 == 0.0 { 0.99 * x.cos() } else { 0.0 }),
            grid.sample(|[x]| v0 * (10.0 * x).sin()),
        );
        let builder = Solver::builder(KleinGordon::new(grid, f), Symmetrize::new(Lri2), 0.01);
        let mut solver = builder.clone().start(&data.0, &data.1)?;
        solver.advance_to(1.0)?;
        assert!(solver.energy()? > 0.0);
        #[cfg(feature = "checkpoint")]
        {
            let folder = tempfile::tempdir()?;
            solver.save(folder.path().join("run.npz"))?;
            assert_eq!(builder.resume(folder.path().join("run.npz"))?.u(), solver.u());
        }
    }
    Ok(())
}

#[test]
fn a_nan_from_f_is_blamed_on_f() {
    let grid = torus([8]);
    let data = (grid.sample(|_| 1.0), grid.sample(|_| -3.0));
    for scheme in [
        Scheme::from(WarpedGauss),
        Symmetrize::new(Lri1).into(),
        ImplicitMidpoint::new(Strang).into(),
    ] {
        let failure =
            solve(KleinGordon::new(grid, Force::new(|u: f64| -u.sqrt())), scheme, 0.01, &data, 1.0)
                .unwrap_err();
        assert!(
            matches!(&failure, Error::BlowUp { cause: Some(cause), .. } if cause.contains("f is NaN at u = [-")),
            "{failure}"
        );
        assert!(!failure.to_string().contains("smaller τ"));
    }
    let singular = solve(KleinGordon::new(grid, Cubic::new(1.0)), Strang, 0.01, &data, 9.0);
    assert!(matches!(singular, Err(Error::BlowUp { cause: None, .. })));
}

#[cfg(feature = "autodiff")]
#[test]
fn a_nan_from_dual_numbers_is_blamed_on_them() {
    use roughwave::nonlinearity::Site;
    use roughwave::nonlinearity::autodiff::{
        GenericForce, GenericPotential, Number, from_force, from_potential,
    };
    struct Trap;
    impl GenericPotential<1> for Trap {
        fn potential<T: Number>(&self, [u]: [T; 1], _: Site<T>) -> T {
            (u * u).powf(2.5)
        }
    }
    impl GenericForce<1> for Trap {
        fn force<T: Number>(&self, [u]: [T; 1], _: Site<T>) -> [T; 1] {
            [-(u * 1000.0).tanh()]
        }
    }
    let grid = torus([8]);
    let data = (grid.sample(|[x]| x.sin()), grid.sample(|_| 0.0));
    for equation in
        [KleinGordon::new(grid, from_potential(Trap)), KleinGordon::new(grid, from_force(Trap))]
    {
        let outcome = solve(equation, Lri2, 0.01, &data, 1.0);
        assert!(matches!(outcome, Err(Error::NonFiniteDual { .. })), "{outcome:?}");
    }
}

//! Forces and potentials from text.

use proptest::prelude::*;
use roughwave::nonlinearity::Text;
use roughwave::num_complex::Complex64;
use roughwave::prelude::*;
use roughwave::{Error, Result};

use crate::common::*;

fn real(text: &Text) -> Result<KleinGordon<f64, 1>> {
    KleinGordon::from_text(Grid::new([4], [1.0])?, text)
}

/// V(u), as the energy of a constant field in a box of length 1.
fn potential_at(formula: &str, u: f64) -> Result<f64> {
    let equation = real(&Text::potential(formula))?;
    let [u0, v0] = [u, 0.0].map(|value| equation.grid().sample(|_| value));
    Solver::new(equation, Strang, 0.1, &u0, &v0)?.energy()
}

#[test]
fn formulas_mean_what_they_do_in_python() -> Result<()> {
    for (formula, expected) in [
        ("-u^2", -9.0),
        ("2^3^2", 512.0),
        ("2**-u", 0.125),
        ("12/u/2 - 1 - 1", 0.0),
        ("1_0.e-1 + .5E1 − u", 3.0),
        ("where(u <= 3, 1, 2) + where(u < 2, 10, 20) + where(u >= 4, 100, 200)", 221.0),
        ("Max(1, u, 2) * min(u, 2) + Abs(-u) + sign(-u)", 8.0),
        ("\u{feff}max(0,5) ⋅ u\r\n– 1", 14.0),
        ("log(E^u) + sqrt(u*u) + 4*atan(u/3)/pi", 7.0),
    ] {
        assert!((potential_at(formula, 3.0)? - expected).abs() < 1e-12, "{formula}");
    }
    Ok(())
}

#[test]
fn mistakes_are_pointed_at() {
    let (deep, long) = ("(".repeat(300), "u+".repeat(60_000));
    for (formula, place, words) in [
        ("2u", 1, "`*`"),
        ("1 + Sin(u)", 4, "`sin`"),
        ("np.sin(u)", 0, "`np.`"),
        ("u²", 1, "`^`"),
        ("0,5*u", 1, "point"),
        ("max(0,5, u)", 5, "point"),
        ("max(u, 0,5)", 8, "point"),
        ("u.^3", 1, "leave out the `.`"),
        ("u.real", 1, "re(u)"),
        ("u*(u > 0)", 5, "where("),
        ("where(u == 0, 1, u)", 8, "compare"),
        ("e^u", 0, "exp("),
        ("pow(u, 2)", 0, "`^`"),
        ("maximum(u, 0)", 0, "`max`"),
        ("erf(u)", 0, "no function"),
        ("g*u", 0, "parameter"),
        ("u*y", 2, "`y` is unknown"),
        ("sin(u", 5, "`)`"),
        ("u/0", 1, "zero"),
        ("u*log(0)", 2, "finite"),
        ("", 0, "ends"),
        ("u; u", 0, "1 formula"),
        (&deep, 201, "200"),
        (&long, 100_000, "100000"),
    ] {
        let Err(Error::InvalidText { column, reason, .. }) = real(&Text::force(formula)) else {
            panic!("{formula} was not refused");
        };
        assert!(column == place && reason.contains(words), "{formula}: {reason} at {column}");
    }
    assert_says(real(&Text::force("u").with_parameter("t", 1.0)), &["taken"]);
    assert_says(real(&Text::force("p; q").with_fields(&["p", "q"])), &["2 are named"]);
    let complex = KleinGordon::<Complex64, 1>::from_text(torus([4]), &Text::potential("u^2"));
    assert_says(complex, &["abs, re and im"]);
}

#[test]
fn every_scheme_agrees_with_a_closure_in_space_and_time() -> Result<()> {
    let (grid, text) =
        (torus([16]), Text::potential("a*cos(x)*(1 + t)*u^4/4").with_parameter("a", 0.5));
    let strength = |at: roughwave::nonlinearity::Site| -0.5 * at.position()[0].cos();
    let force = Force::in_time(move |u: f64, at| strength(at) * (1.0 + at.time()) * u * u * u)
        .with_derivative(move |u, a, at| 3.0 * strength(at) * (1.0 + at.time()) * u * u * a);
    let (given, data) = (KleinGordon::new(grid, force), smooth(&grid));
    let exact = fields(&solve(given.clone(), Gauss, 1e-3, &data, 0.2)?);
    for integrator in catalogue() {
        let found = fields(&solve(
            KleinGordon::from_text(grid, &text)?,
            integrator.clone(),
            0.01,
            &data,
            0.2,
        )?);
        match solve(given.clone(), integrator.clone(), 0.01, &data, 0.2) {
            Ok(closure) => assert_close(&found, &fields(&closure), 1e-12, integrator.name()),
            // The closure lacks the higher derivatives.
            Err(_) => assert_close(&found, &exact, 1e-3, integrator.name()),
        }
    }
    Ok(())
}

#[test]
fn complex_and_coupled_fields_agree_with_the_built_in_force() -> Result<()> {
    let grid = torus([16, 8]);
    let u0 = grid.sample(|[x, y]| Complex64::new(x.sin(), x.sin() * y.cos()));
    let data = (u0.clone(), u0 * Complex64::I);
    let expected =
        fields(&solve(KleinGordon::new(grid, Cubic::new(-1.0)), Lri3, 0.05, &data, 0.5)?);
    for text in
        [Text::potential("abs(u)^4/4"), Text::force("-u*(u + 3)^2/(u + 3)^2*(re(u)^2 + im(u)^2)")]
    {
        let found = solve(KleinGordon::from_text(grid, &text)?, Lri3, 0.05, &data, 0.5)?;
        assert_close(&fields(&found), &expected, 1e-12, text);
    }
    let pairs = |(u, v): &roughwave::Fields<Complex64, 2>| {
        (u.mapv(|z| [z.re, z.im]), v.mapv(|z| [z.re, z.im]))
    };
    let text = Text::force("-(p^2 + q^2)*p; -(p^2 + q^2)*q").with_fields(&["p", "q"]);
    let found = solve(KleinGordon::from_text(grid, &text)?, Lri3, 0.05, &pairs(&data), 0.5)?;
    assert_close(&fields(&found), &pairs(&expected), 1e-12, text);
    Ok(())
}

#[test]
fn derivatives_are_finite_at_zero_and_far_out() -> Result<()> {
    for (formula, u) in [("abs(u)^5", 0.0), ("abs(u)^3.3", 0.0), ("tanh(1000*u)", 5.0)] {
        let equation = real(&Text::potential(formula))?;
        let data = (equation.grid().sample(|_| u), equation.grid().sample(|_| 0.0));
        assert!((solve(equation, Lri3, 0.1, &data, 1.0)?.u()[0] - u).abs() < 1e-12, "{formula}");
    }
    Ok(())
}

#[cfg(feature = "checkpoint")]
#[test]
fn a_checkpoint_keeps_the_text() -> Result<()> {
    let (grid, file) = (torus([8]), tempfile::NamedTempFile::new().map_err(Error::other)?);
    let equation = |formula| KleinGordon::<f64, 1>::from_text(grid, &Text::force(formula));
    solve(equation("-sin(u)")?, Gauss, 0.1, &smooth(&grid), 1.0)?.save(file.path())?;
    let resumed = |formula| Solver::builder(equation(formula)?, Gauss, 0.1).resume(file.path());
    assert_eq!(resumed(" - sin( u )")?.time(), 1.0);
    assert_says(resumed("where(t < 5, -sin(u), 0)"), &["text of the formulas"]);
    Ok(())
}

const U: f64 = 0.7;
const STEP: f64 = 1e-5;

/// A formula, with its values at `U` and a `STEP` to each side.
fn formulas() -> impl Strategy<Value = (String, [f64; 3])> {
    type Unary = (&'static str, fn(f64) -> f64);
    type Binary = (&'static str, fn(f64, f64) -> f64);
    let unary: Vec<Unary> = vec![
        ("sin(#)", f64::sin),
        ("cos(#)", f64::cos),
        ("tanh(#)", f64::tanh),
        ("atan(#)", f64::atan),
        ("sech(#)", |x| x.cosh().recip()),
        ("exp(-(#)^2)", |x| (-x * x).exp()),
        ("log(2 + (#)**2)", |x| (2.0 + x * x).ln()),
        ("(2 + sin(#))^-1.3", |x| (2.0 + x.sin()).powf(-1.3)),
        ("tan(cos(#))/sqrt(2 + sinh(cos(#)))", |x| x.cos().tan() / (2.0 + x.cos().sinh()).sqrt()),
    ];
    let binary: Vec<Binary> = vec![("+", |a, b| a + b), ("-", |a, b| a - b), ("*", |a, b| a * b)];
    let leaf = prop_oneof![
        3 => Just(("u".to_string(), [U - STEP, U, U + STEP])),
        1 => (-2.0..2.0_f64).prop_map(|c| (format!("{c:?}"), [c; 3])),
    ];
    leaf.prop_recursive(4, 16, 2, move |inner| {
        prop_oneof![
            (prop::sample::select(unary.clone()), inner.clone())
                .prop_map(|((shape, f), (text, x))| (shape.replace('#', &text), x.map(f))),
            (prop::sample::select(binary.clone()), inner.clone(), inner).prop_map(
                |((sign, f), a, b)| {
                    (format!("({} {sign} {})", a.0, b.0), [0, 1, 2].map(|at| f(a.1[at], b.1[at])))
                }
            ),
        ]
    })
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_potential_and_its_force_agree_with_plain_arithmetic((formula, [left, value, right]) in formulas()) {
        prop_assert!((potential_at(&formula, U)? - value).abs() < 1e-12 * (1.0 + value.abs()));
        let equation = real(&Text::potential(&formula))?;
        let data = (equation.grid().sample(|_| U), equation.grid().sample(|_| 0.0));
        // From rest, one step of Strang's splitting gives v = τ f(u).
        let force = solve(equation, Strang, 1e-6, &data, 1e-6)?.v()[0] / 1e-6;
        prop_assert!((force - (left - right) / (2.0 * STEP)).abs() < 1e-6 * (1.0 + force.abs()));
    }

    #[test]
    fn any_text_is_read_or_refused_at_a_place_within_it(text in r"(u|sin|where|max|[0-9.e_]|[-+*/^(),;<=²−π ]){0,14}") {
        match real(&Text::force(&text)) {
            Err(Error::InvalidText { column, .. }) => prop_assert!(column <= text.chars().count()),
            other => prop_assert!(other.is_ok()),
        }
    }
}

#[test]
fn small_moduli_and_overflowing_powers_are_right() -> roughwave::Result<()> {
    let grid = Grid::new([16], [2000.0])?;
    // Each is a uniform oscillation with the frequency 1.
    let u0 = grid.sample(|_| Complex::new(1e-6_f32, 0.0));
    let equation = KleinGordon::from_text(grid, &Text::force("-1e12*abs(u)^2*u"))?;
    let turned = solve(equation, Gauss, 0.05, &(u0.clone(), &u0 * Complex::i()), 1.0)?.u()[0];
    assert!((1e6 * turned - Complex::cis(1.0)).norm() < 1e-4, "{turned}");
    let equation = KleinGordon::from_text(grid, &Text::force("-u*(1 - 0.5/cosh(x + 800)^2)"))?;
    let swung =
        solve(equation, Gauss, 0.05, &(grid.sample(|_| 1.0), grid.sample(|_| 0.0)), 1.0)?.u()[0];
    assert!((swung - 1_f64.cos()).abs() < 1e-7, "{swung}");
    Ok(())
}

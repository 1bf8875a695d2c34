//! Walls, jumps and the origin.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use approx::{assert_abs_diff_eq, assert_relative_eq};
use roughwave::data::{gaussian_field, rough};
use roughwave::ndarray::{Array3, s};
use roughwave::prelude::Boundary::{Dirichlet, Jump, Neumann, Periodic, Values};
use roughwave::prelude::*;
use roughwave::study::Problem;
use roughwave::{Error, LinearFlow, Result};

use crate::common::*;

/// Jacobi's amplitude for the parameter `m`, by the arithmetic-geometric mean.
fn amplitude(x: f64, m: f64) -> f64 {
    let mut terms = vec![(1.0, (1.0 - m).sqrt(), m.sqrt())];
    for _ in 0..7 {
        let (a, b, _) = terms[terms.len() - 1];
        terms.push(((a + b) / 2.0, (a * b).sqrt(), (a - b) / 2.0));
    }
    let descend =
        |angle: f64, (a, _, c): &(f64, f64, f64)| (angle + (c / a * angle.sin()).asin()) / 2.0;
    terms[1..].iter().rev().fold(128.0 * terms[7].0 * x, descend)
}

#[test]
fn standing_waves_between_walls_are_met() -> Result<()> {
    let quarter = 3.3345355683615;
    let cn = |x: f64, m: f64| amplitude(x, m).cos();
    let exact = |x: f64, t: f64| {
        4.0 * (0.5 * cn(0.6 * x, 29.0 / 45.0) * cn(0.96_f64.sqrt() * t, 1.0 / 30.0)).atan()
    };
    for (boundary, origin, points) in
        [(Neumann, 0.0, 48), (Dirichlet, quarter, 48), (Neumann, 0.0, 45), (Dirichlet, quarter, 47)]
    {
        let grid = Grid::new([points], [2.0 * quarter])?
            .with_boundaries([boundary])?
            .with_origin([origin])?;
        let data = (grid.sample(|[x]| exact(x, 0.0)), grid.sample(|_| 0.0));
        let solver = solve(KleinGordon::new(grid, SineGordon), WarpedGauss, 0.004, &data, 2.0)?;
        assert!(gap(&solver.u(), &grid.sample(|[x]| exact(x, 2.0))) < 1e-10, "{grid:?}");
    }
    Ok(())
}

#[test]
fn a_kink_travels_round_a_ring() -> Result<()> {
    let (steepness, length) = ((8.0_f64 / 3.0).sqrt(), 2.2707684522019);
    let grid = Grid::new([32], [length])?.with_boundaries([Jump(TAU)])?;
    let angle = grid.sample(|[x]| amplitude(steepness * x, 0.5));
    let slope = angle.mapv(|angle| 2.0 * steepness * (1.0 - 0.5 * angle.sin().powi(2)).sqrt());
    let data = (PI + 2.0 * &angle, -0.5 * &slope);
    assert!(gap(&grid.derivative(&data.0, [1])?, &slope) < 1e-11);
    let solver = solve(KleinGordon::new(grid, SineGordon), WarpedGauss, 0.002, &data, 0.47)?;
    assert_abs_diff_eq!(solver.at([0.31])?.0, 3.3862364719023, epsilon = 1e-11);
    assert_abs_diff_eq!(solver.at([0.31 - length])?.0, 3.3862364719023 - TAU, epsilon = 1e-11);
    assert_abs_diff_eq!(solver.energy()?, 13.1032008704, epsilon = 1e-9);
    assert_abs_diff_eq!(
        solver.energy_density()?.mean().unwrap() * length,
        13.1032008704,
        epsilon = 1e-9
    );
    assert_relative_eq!(
        solver.momentum()?[0],
        0.5 * slope.dot(&slope) * length / 32.0,
        max_relative = 1e-10
    );
    assert_relative_eq!(solver.statistics()?[0].mean_v, -PI / length, max_relative = 1e-10);
    Ok(())
}

#[test]
fn a_kink_rests_between_two_wall_values() -> Result<()> {
    let kink = |x: f64| 4.0 * x.exp().atan();
    let grid = Grid::new([32], [3.0])?
        .with_origin([-1.0])?
        .with_boundaries([Values(kink(-1.0), kink(2.0))])?;
    let data = (grid.sample(|[x]| kink(x)), grid.sample(|_| 0.0));
    let solver = solve(KleinGordon::new(grid, SineGordon), WarpedGauss, 0.01, &data, 1.0)?;
    assert!(gap(&solver.u(), &data.0) < 5e-7);
    // The density is 4 sech²x, half of it in the gradient.
    let (energy, exact) = (solver.energy_parts()?, 4.0 * (2_f64.tanh() + 1_f64.tanh()));
    assert_relative_eq!(energy.gradient, exact / 2.0, max_relative = 1e-3);
    assert_relative_eq!(energy.total(), exact, max_relative = 1e-3);
    Ok(())
}

/// The value is that of an independent solver by dense collocation.
#[test]
fn mixed_walls_have_the_known_value() -> Result<()> {
    let grid = Grid::new([64; 2], [PI; 2])?.with_boundaries([Neumann, Dirichlet])?;
    let data = (
        grid.sample(|[x, y]| (1.0 + x.cos()) * y.sin()),
        grid.sample(|[x, y]| (2.0 * x).cos() * (2.0 * y).sin()),
    );
    let solver = solve(KleinGordon::new(grid, SineGordon), WarpedGauss, 0.005, &data, 2.0)?;
    assert_abs_diff_eq!(solver.at([1.0; 2])?.0, -1.14210713791, epsilon = 1e-10);
    Ok(())
}

#[test]
fn the_ring_soliton_has_the_known_means() -> Result<()> {
    let grid = Grid::new([64; 2], [14.0; 2])?.centred().with_boundaries([Neumann; 2])?;
    let data = (grid.sample(|[x, y]| 4.0 * (3.0 - x.hypot(y)).exp().atan()), grid.sample(|_| 0.0));
    for (end, mean) in [(2.8, 0.36916), (5.6, -0.73521)] {
        let solver = solve(KleinGordon::new(grid, SineGordon), WarpedGauss, 0.05, &data, end)?;
        assert_abs_diff_eq!(solver.statistics()?[0].mean_u, mean, epsilon = 1e-4);
        assert_abs_diff_eq!(solver.energy()?, 150.80535, epsilon = 0.01);
    }
    Ok(())
}

/// `field` continued through each wall, evenly or oddly, to a periodic box of twice the length.
fn mirrored(field: &Array3<f64>, boundaries: [Boundary; 3]) -> Array3<f64> {
    let shape: [usize; 3] = field.dim().into();
    let doubled =
        [0, 1, 2].map(|axis| shape[axis] * if boundaries[axis] == Periodic { 1 } else { 2 });
    Array3::from_shape_fn(doubled, |index| {
        let index: [usize; 3] = index.into();
        let flips = (0..3)
            .filter(|&axis| index[axis] >= shape[axis] && boundaries[axis] == Dirichlet)
            .count();
        field[[0, 1, 2].map(|axis| index[axis].min(2 * shape[axis] - 1 - index[axis]))]
            * (-1_f64).powi(flips as i32)
    })
}

#[test]
fn every_mixture_of_walls_equals_its_mirrored_box() -> Result<()> {
    for (case, shape) in
        (1..27).flat_map(|case| [[4, 6, 8], [5, 3, 7], [1, 2, 2]].map(|shape| (case, shape)))
    {
        let boundaries = [1, 3, 9].map(|place| [Periodic, Neumann, Dirichlet][case / place % 3]);
        let grid = Grid::new(shape, [2.0, 3.0, 4.0])?.with_boundaries(boundaries)?;
        let data = noise(&grid, 1);
        let whole = (mirrored(&data.0, boundaries), mirrored(&data.1, boundaries));
        let big_shape: [usize; 3] = whole.0.dim().into();
        let big = Grid::new(
            big_shape,
            [0, 1, 2].map(|axis| big_shape[axis] as f64 * grid.spacing()[axis]),
        )?;
        let same = |ours: Array3<f64>, theirs: Array3<f64>| {
            let (a, b, c) = ours.dim();
            assert!(gap(&ours, &theirs.slice(s![..a, ..b, ..c])) < 1e-11, "{grid:?}");
        };
        for orders in [[1, 0, 0], [0, 1, 2], [3, 2, 1]] {
            same(
                grid.derivative(&data.0, orders)? / 100.0,
                big.derivative(&whole.0, orders)? / 100.0,
            );
        }
        let smoothing = |[a, b, c]: [f64; 3]| 1.0 / (1.0 + a * a + b.abs() * c * c);
        same(grid.filter(&data.0, smoothing)?, big.filter(&whole.0, smoothing)?);
        same(
            LinearFlow::new(grid, 0.5)?.propagate(0.7, &data.0, &data.1)?.1,
            LinearFlow::new(big, 0.5)?.propagate(0.7, &whole.0, &whole.1)?.1,
        );
        let copies = (whole.0.len() / data.0.len()) as f64;
        assert_relative_eq!(
            grid.norm(&data.0, 1.5)? * copies.sqrt(),
            big.norm(&whole.0, 1.5)?,
            max_relative = 1e-13
        );
        assert_eq!(grid.radial_mode_counts()?.iter().sum::<u64>(), data.0.len() as u64);

        // Padding is exact for this f, so it does not matter that the two boxes pad to other points.
        for dealiasing in [Dealiasing::None, Dealiasing::TwoThirds, Dealiasing::Padding(2.0)] {
            if dealiasing != Dealiasing::None && shape[0] == 1 {
                continue;
            }
            let run = |grid, data| {
                solve(
                    KleinGordon::new(grid, Phi4).with_dealiasing(dealiasing),
                    Lri2,
                    0.1,
                    data,
                    0.3,
                )
            };
            let (ours, theirs) = (run(grid, &data)?, run(big, &whole)?);
            same(ours.v(), theirs.v());
            assert_relative_eq!(ours.energy()? * copies, theirs.energy()?, max_relative = 1e-12);
            let (x, offsets) = ([0.3, 2.9, 1.1], grid.coordinates().map(|points| points[0]));
            assert_abs_diff_eq!(
                ours.at(x)?.0,
                theirs.at([0, 1, 2].map(|a| x[a] - offsets[a]))?.0,
                epsilon = 1e-12
            );
        }
    }
    Ok(())
}

#[test]
fn resampling_follows_the_boundary() -> Result<()> {
    type Profile = fn(f64) -> f64;
    let cases: [(Boundary, Profile); 4] = [
        (Neumann, |x| 1.0 + (7.0 * x).cos()),
        (Dirichlet, |x| x.sin() + (8.0 * x).sin()),
        (Jump(3.0), |x| 3.0 * x / PI + (2.0 * x).sin()),
        (Values(1.0, 0.0), |x| 1.0 - x / PI + x.sin()),
    ];
    for (boundary, field) in cases {
        let [coarse, fine] = [8, 13]
            .map(|points| Grid::new([points], [PI]).unwrap().with_boundaries([boundary]).unwrap());
        let [few, many] = [coarse, fine].map(|grid| grid.sample(|[x]| field(x)));
        assert!(
            gap(&coarse.resample(&few, &fine)?, &many)
                .max(gap(&fine.resample(&many, &coarse)?, &few))
                < 1e-13,
            "{boundary:?}"
        );
    }
    Ok(())
}

#[test]
fn schemes_keep_their_orders_on_smooth_data() -> Result<()> {
    let biased = || {
        let f = Force::new(|u: f64| 0.5 - u.sin()).with_derivative(|u, a| -u.cos() * a);
        f.with_second_derivative(|u, a, b| u.sin() * a * b)
    };
    for boundary in [Neumann, Dirichlet, Jump(TAU), Values(1.0, 2.0)] {
        let grid = Grid::new([12], [TAU])?.with_boundaries([boundary])?;
        let (u0, v0) = rough(&grid, 4.0, 1)?;
        let accuracy = Problem::new(KleinGordon::new(grid, biased()), &u0, &v0)?
            .against_reference(1.0, Lawson4, 1.0 / 2048.0)?;
        for scheme in every_scheme() {
            assert_order(
                &accuracy.convergence(scheme.clone(), halvings(5..=7))?,
                scheme.order().into(),
            );
        }
    }
    Ok(())
}

/// The orders are those of independent NumPy programs on other draws, for Strang, LRI2 and LRI3. Only a
/// fine grid shows a loss of order.
#[test]
fn schemes_keep_their_orders_on_rough_data() -> Result<()> {
    for (boundary, bias) in [
        (Neumann, 0.0),
        (Dirichlet, 0.0),
        (Dirichlet, 1.0),
        (Jump(TAU), 0.0),
        (Values(1.0, 2.0), 0.0),
    ] {
        let grid = Grid::new([1024], [TAU])?.with_boundaries([boundary])?;
        let f = Force::new(move |u: f64| bias - u.sin()).with_derivative(|u, a| -u.cos() * a);
        let f = f.with_second_derivative(|u, a, b| u.sin() * a * b);
        assert_rough_orders(KleinGordon::new(grid, f), &rough(&grid, 1.0, 1)?, [1.5, 2.0, 2.1])?;
    }
    Ok(())
}

#[test]
fn a_force_at_dirichlet_walls_costs_no_order_or_energy_in_2d() -> Result<()> {
    let grid = Grid::new([256, 8], [PI; 2])?.with_boundaries([Dirichlet, Periodic])?;
    let equation = KleinGordon::new(grid, Polynomial::new([1.0, -1.0, 0.3])).with_mass(0.5);
    let problem = Problem::new(
        equation,
        &grid.sample(|[x, y]| x.sin() * (2.0 * y).cos()),
        &grid.sample(|_| 0.0),
    )?;
    assert_order(
        &problem.against_reference(1.0, Lri3, 1e-3)?.convergence(Strang, halvings(3..=5))?,
        2.0,
    );
    assert!(problem.energy_history(WarpedGauss, 0.02, 5.0, 10)?.largest_error() < 1e-6);
    Ok(())
}

#[test]
fn a_gaussian_field_between_walls_has_its_power() -> Result<()> {
    let grid = Grid::new([64, 48], [2.0, 3.0])?.with_boundaries([Dirichlet, Periodic])?;
    assert_relative_eq!(
        grid.norm(&gaussian_field(&grid, |_| 2.0, 1)?, 0.0)?.powi(2),
        2.0 * 64.0 * 48.0,
        max_relative = 0.08
    );
    Ok(())
}

#[test]
fn f_sees_the_points_of_a_moved_box() -> Result<()> {
    for boundaries in [[Periodic; 3], [Neumann, Periodic, Neumann]] {
        let grid =
            Grid::new([6, 10, 40], [1.0, 2.0, 3.0])?.centred().with_boundaries(boundaries)?;
        let code = |[x, y, z]: [f64; 3]| x + 10.0 * y + 100.0 * z;
        let f = Force::in_space(move |_: [f64; 2], at| [code(at.position()), at.coefficient()]);
        let equation =
            KleinGordon::new(grid, f).with_dispersion(|_| 0.0).with_coefficient(&grid.sample(code));
        let zero = grid.sample(|_| [0.0; 2]);
        assert!(
            gap(
                &solve(equation, Strang, 1.0, &(zero.clone(), zero), 1.0)?.v(),
                &grid.sample(|x| [code(x); 2])
            ) < 1e-12
        );
    }
    assert_eq!(torus([4]).centred().coordinates()[0].to_vec(), [-PI, -FRAC_PI_2, 0.0, FRAC_PI_2]);
    Ok(())
}

#[test]
fn what_contradicts_a_boundary_is_refused() -> Result<()> {
    let (ring, walls) =
        (torus([16]).with_boundaries([Jump(TAU)])?, torus([16]).with_boundaries([Dirichlet])?);
    let start = |equation: KleinGordon<f64, 1>| solve(equation, Strang, 0.1, &smooth(&ring), 0.0);
    assert!(matches!(start(KleinGordon::new(ring, Phi4)), Err(Error::InconsistentJump { .. })));
    assert!(matches!(
        start(KleinGordon::new(ring, Sine).with_mass(1.0)),
        Err(Error::InvalidParameter { .. })
    ));
    let drive = |shape: fn(f64) -> f64| {
        Force::in_time(move |_: f64, at| shape(at.position()[0]) * at.time().cos())
    };
    start(KleinGordon::new(walls, drive(f64::sin)))?;
    assert!(matches!(
        start(KleinGordon::new(walls, drive(f64::cos))),
        Err(Error::Unsupported { .. })
    ));
    assert!(matches!(ring.norm(&smooth(&ring).0, 1.0), Err(Error::Unsupported { .. })));
    assert!(matches!(ring.radial_spectrum(&smooth(&ring).0), Err(Error::Unsupported { .. })));
    for boundaries in [[Jump(1.0), Dirichlet], [Values(0.0, 1.0), Neumann]] {
        assert!(matches!(
            torus([4, 4]).with_boundaries(boundaries),
            Err(Error::Unsupported { .. })
        ));
    }
    let skewed =
        LinearFlow::with_dispersion(torus([5, 5]).with_boundaries([Neumann; 2])?, 0.0, |[a, b]| {
            a * b
        });
    assert!(matches!(skewed, Err(Error::InvalidDispersion { .. })));
    assert!(matches!(
        start(KleinGordon::new(walls, Sine))?.at([-0.1]),
        Err(Error::InvalidParameter { .. })
    ));
    Ok(())
}

#[test]
fn a_long_box_costs_no_accuracy_at_dirichlet_walls() -> Result<()> {
    // e⁻ˣ rests against a wall when m = 1, whether m² is a mass, or a part of f that is shifted.
    let grid = Grid::new([2048], [400.0])?.with_boundaries([Values(1.0, 0.0)])?;
    let (u0, v0) = (grid.sample(|[x]| (-x).exp()), grid.sample(|_| 0.0));
    for (equation, shift) in [
        (KleinGordon::new(grid, Free).with_mass(1.0), Shift::None),
        (KleinGordon::new(grid, Polynomial::new([0.0, -1.0])), Shift::FromData),
    ] {
        let mut solver = Solver::builder(equation, Strang, 0.1).shift(shift).start(&u0, &v0)?;
        solver.advance_to(2.0)?;
        assert!(gap(&solver.u(), &u0) < 1e-8, "{shift:?}");
    }

    // Far from the walls, a bias swings the field as a whole.
    let grid = Grid::new([1024, 2], [1000.0, 1.0])?.with_boundaries([Dirichlet, Periodic])?;
    let (zero, f) = (grid.sample(|_| 0.0), Polynomial::new([0.1, -1.0]));
    let settings = Solver::builder(KleinGordon::new(grid, f), Strang, 0.1).shift(Shift::Given(1.0));
    let mut solver = settings.start(&zero, &zero)?;
    solver.advance_to(2.0)?;
    assert_abs_diff_eq!(solver.u()[[512, 0]], 0.1 * (1.0 - 2.0_f64.cos()), epsilon = 1e-8);

    let grid = Grid::new([4096], [1000.0])?.with_boundaries([Dirichlet])?;
    let (zero, f) = (grid.sample(|_| 0.0_f32), Polynomial::new([0.1, -1.0]));
    let mut solver = Solver::new(KleinGordon::new(grid, f), WarpedGauss, 0.1, &zero, &zero)?;
    solver.advance_to(2.0)?;
    assert_abs_diff_eq!(solver.u()[2048], 0.1 * (1.0 - 2.0_f32.cos()), epsilon = 3e-5);
    Ok(())
}

#[test]
fn a_product_of_fields_is_refused_where_it_would_miss_the_ramp() -> Result<()> {
    use roughwave::formula::{Field, State};
    struct Square;
    impl Integrator for Square {
        fn order(&self) -> u32 {
            1
        }
        fn increment(&self, tau: f64, s: &State) -> State {
            tau * State::new(Field::zero(), &s.u * &s.u)
        }
    }
    let grid = torus([8]).with_boundaries([Jump(1.0)])?;
    let zero = grid.sample(|_| 0.0);
    let refused = Solver::new(KleinGordon::new(grid, Free), Square, 0.1, &zero, &zero);
    assert!(matches!(refused, Err(Error::InvalidFormula { .. })));
    Ok(())
}

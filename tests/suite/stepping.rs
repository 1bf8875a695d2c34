//! Times, side steps, observers, starts and layouts.

use std::ops::ControlFlow;

use roughwave::ndarray::{Array2, Dim, Dimension, s};
use roughwave::prelude::*;
use roughwave::{Error, LinearFlow, Result};

use crate::common::*;

fn pendulums(scheme: impl Into<Scheme>, tau: f64, end: f64) -> Result<Solver<f64, 1>> {
    let grid = torus([16]);
    solve(KleinGordon::new(grid, SineGordon), scheme, tau, &smooth(&grid), end)
}

#[test]
fn a_whole_number_of_steps_is_recognised() -> Result<()> {
    for (end, tau, steps) in [(1.0, 0.1, 10), (0.3, 0.1, 3), (0.07, 0.01, 7), (-0.3, -0.1, 3)] {
        let solver = pendulums(Lri1, tau, end)?;
        assert_eq!((solver.steps(), solver.time(), solver.fft_count()), (steps, end, 2 * steps));
    }
    Ok(())
}

#[test]
fn time_is_counted_and_not_summed() -> Result<()> {
    let mut solver = pendulums(Lri1, 0.1, 0.0)?;
    (0..1000).try_for_each(|_| solver.step())?;
    assert_eq!((solver.time(), solver.tau()), (100.0, 0.1));
    Ok(())
}

#[test]
fn linear_waves_are_exact_at_any_time() -> Result<()> {
    let grid = torus([16]);
    let (wave, one) = (grid.sample(|[x]| x.cos()), grid.sample(|_| 1.0));
    for scheme in every_scheme() {
        let run =
            |tau, data, end| solve(KleinGordon::new(grid, Free), scheme.clone(), tau, &data, end);
        let between_steps = run(0.001, (wave.clone(), 0.0 * &one), 0.0559)?;
        assert!(gap(&between_steps.u(), &(0.0559_f64.cos() * &wave)) < 1e-13, "{scheme}");
        assert_eq!((between_steps.time(), between_steps.steps()), (0.0559, 55));
        let mean_mode = run(0.1, (one.clone(), 2.0 * &one), 3.0)?;
        assert!(gap(&mean_mode.u(), &(7.0 * &one)) < 1e-13, "{scheme}");
    }
    Ok(())
}

#[test]
fn looking_changes_nothing() -> Result<()> {
    for scheme in every_scheme() {
        let mut watched = pendulums(scheme.clone(), 0.1, 0.0)?;
        for time in [0.03, 0.07, 0.1, 0.1, 0.55, 1.234, 2.0, 2.57] {
            watched.advance_to(time)?;
            watched.energy()?;
        }
        assert_eq!(fields(&watched), fields(&pendulums(scheme.clone(), 0.1, 2.57)?), "{scheme}");
    }
    Ok(())
}

#[test]
fn a_side_step_is_as_accurate_as_a_whole_one() -> Result<()> {
    for (tau, end) in [(0.02, 0.51), (-0.02, -0.51)] {
        let reference = fields(&pendulums(Lawson4, tau / 8.0, end)?);
        assert_close(&fields(&pendulums(Symmetrize::new(Lri3), tau, end)?), &reference, 1e-7, tau);
    }
    Ok(())
}

#[test]
fn an_observer_sees_each_step_and_can_stop_the_run() -> Result<()> {
    let (mut solver, mut times) = (pendulums(Strang, 0.25, 0.0)?, Vec::new());
    let mut observer = |solver: &Solver<f64, 1>| {
        times.push(solver.time());
        Ok(if solver.steps() == 2 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    };
    solver.advance_observing(1.1, &mut observer)?;
    assert_eq!(solver.time(), 0.5);
    solver.advance_observing(1.1, &mut observer)?;
    assert_eq!(times, [0.25, 0.5, 0.75, 1.0]);
    assert_eq!(fields(&solver), fields(&pendulums(Strang, 0.25, 1.1)?));
    Ok(())
}

#[test]
fn a_time_behind_is_refused_and_the_run_goes_on() -> Result<()> {
    let mut solver = pendulums(Lri2, 0.1, 0.55)?;
    for behind in [0.52, 0.5, -1.0] {
        assert!(matches!(solver.advance_to(behind), Err(Error::WrongDirection { .. })));
    }
    assert_says(solver.advance_to(f64::NAN), &["NaN"]);
    assert_says(solver.advance_to(1e300), &["number of steps"]);
    solver.advance_to(1.0)?;
    assert_eq!(fields(&solver), fields(&pendulums(Lri2, 0.1, 1.0)?));
    Ok(())
}

#[test]
fn two_given_levels_start_a_two_step_scheme() -> Result<()> {
    let grid = torus([16]);
    let (first, second) = (noise(&grid, 1), noise(&grid, 2));
    let start = |scheme: Scheme| {
        let builder = Solver::builder(KleinGordon::new(grid, Free), scheme, 0.1);
        builder.start_from_two_levels((&first.0, &first.1), (&second.0, &second.1))
    };
    // With f = 0 the even and the odd steps never meet.
    let (mut solver, flow) = (start(Symmetrize::new(Lri2).into())?, LinearFlow::new(grid, 0.0)?);
    for (time, (u, v), since) in [(0.1, &second, 0.0), (0.2, &first, 0.2), (0.5, &second, 0.4)] {
        solver.advance_to(time)?;
        assert_close(&fields(&solver), &flow.propagate(since, u, v)?, 1e-13, time);
    }
    assert_says(start(Lri2.into()), &["one-step"]);
    Ok(())
}

#[test]
fn symmetric_one_step_schemes_can_be_reversed() -> Result<()> {
    for scheme in [Scheme::from(Strang), ImplicitMidpoint::new(Lri2).into()] {
        let mut back = pendulums(scheme.clone(), 0.1, 2.0)?;
        back.reverse()?;
        back.advance_to(0.0)?;
        assert_close(&fields(&back), &smooth(&torus([16])), 1e-12, scheme);
    }
    Ok(())
}

#[test]
fn a_clone_goes_on_alike_on_another_thread() -> Result<()> {
    let mut solver = pendulums(Symmetrize::new(Lri2).filtered(), 0.1, 1.0)?;
    let mut clone = solver.clone();
    let other = std::thread::spawn(move || clone.advance_to(5.0).map(|()| fields(&clone)));
    solver.advance_to(5.0)?;
    assert_eq!(other.join().unwrap()?, fields(&solver));
    Ok(())
}

#[test]
fn any_view_gives_the_result_of_a_plain_copy() -> Result<()> {
    let grid = torus([6, 9]);
    let (tall, wide) = (noise(&torus([9, 6]), 1).0, noise(&torus([12, 27]), 2).0);
    let (plain, row) = (noise(&grid, 3).0, noise(&torus([9]), 4).0);
    let views = [
        tall.t(),
        wide.slice(s![..;2, 1..;3]),
        plain.slice(s![..;-1, ..;-1]),
        row.broadcast([6, 9]).unwrap(),
    ];
    for view in views {
        let copy = Array2::from_shape_fn([6, 9], |index| view[index]);
        let mut solver =
            Solver::new(KleinGordon::new(grid, Sine), Lri2, 0.1, &view, &view.into_dyn())?;
        solver.advance_to(1.0)?;
        let expected = solve(KleinGordon::new(grid, Sine), Lri2, 0.1, &(copy.clone(), copy), 1.0)?;
        assert_eq!(fields(&solver), fields(&expected));
    }
    Ok(())
}

/// An imaginary part that grew unseen would show as energy in the spectra that the fields lack.
fn noise_stays_real<const D: usize>(shape: [usize; D], end: f64) -> Result<()>
where
    Dim<[usize; D]>: Dimension,
{
    let (equation, data) = (KleinGordon::new(torus(shape), SineGordon), noise(&torus(shape), 1));
    let start = solve(equation.clone(), Strang, 0.01, &data, 0.0)?;
    assert_close(&fields(&start), &data, 1e-14, shape);
    let solver = solve(equation.clone(), Symmetrize::new(Lri2).filtered(), 0.01, &data, end)?;
    let rebuilt = solve(equation, Strang, 0.01, &fields(&solver), 0.0)?;
    approx::assert_relative_eq!(solver.energy()?, rebuilt.energy()?, max_relative = 1e-13);
    approx::assert_relative_eq!(solver.energy()?, start.energy()?, max_relative = 1e-4);
    Ok(())
}

#[test]
fn white_noise_runs_on_awkward_grids() -> Result<()> {
    noise_stays_real([1], 2.0)?;
    noise_stays_real([9], 2.0)?;
    noise_stays_real([97], 2.0)?;
    noise_stays_real([6, 9], 2.0)?;
    noise_stays_real([5, 6, 7], 2.0)?;
    noise_stays_real([16, 12], 1000.0)
}

/// Fields that span several blocks, batches and pieces of the engine.
#[test]
fn large_grids_follow_the_plain_formula() -> Result<()> {
    fn check<const D: usize>(shape: [usize; D]) -> Result<()>
    where
        Dim<[usize; D]>: Dimension,
    {
        let grid = Grid::new(shape, shape.map(|points| points as f64))?;
        let (flow, data) = (LinearFlow::new(grid, 0.0)?, noise(&grid, 1));
        let step =
            |(u, v): &roughwave::Fields<f64, D>| flow.propagate(0.5, u, &(v + 0.5 * u.sin()));
        let solver = solve(KleinGordon::new(grid, Sine), Lri1, 0.5, &data, 1.0)?;
        assert_close(&fields(&solver), &step(&step(&data)?)?, 1e-12, shape);

        // The flow shares the transforms, so they are tested on a wave of their own.
        let phase = |x: [f64; D]| -> f64 {
            (0..D)
                .map(|a| std::f64::consts::TAU * (shape[a] / 3) as f64 * x[a] / shape[a] as f64)
                .sum()
        };
        let k = std::f64::consts::TAU * (shape[0] / 3) as f64 / shape[0] as f64;
        let orders = std::array::from_fn(|axis| u32::from(axis == 0));
        let slope = grid.derivative(&grid.sample(|x| phase(x).sin()), orders)?;
        assert!(gap(&slope, &grid.sample(|x| k * phase(x).cos())) < 1e-9, "{shape:?}");
        Ok(())
    }
    check([5000])?;
    check([4099])?;
    check([1 << 18])?;
    check([3 * 5 * 7 * 1024])?;
    check([130, 1100])?;
    check([257, 67])?;
    check([40, 35, 44])
}

//! Round-off in tables and in summed times.

use roughwave::prelude::*;
use roughwave::{Error, Result};

use crate::common::*;

#[test]
fn single_precision_keeps_the_energy_of_a_free_wave_at_any_step() -> Result<()> {
    let grid = torus([16]);
    let data = (grid.sample(|[x]| x.cos() as f32), grid.sample(|_| 0.0));
    let all = every_scheme().flat_map(|scheme| [(scheme.clone(), 1e-2), (scheme, 1e-3)]);
    let finest = forms(catalogue().remove(3))
        .into_iter()
        .chain([WarpedGauss.into()])
        .map(|scheme| (scheme, 2e-4));
    for (scheme, tau) in all.chain(finest) {
        let energy =
            solve(KleinGordon::new(grid, Free), scheme.clone(), tau, &data, 200.0)?.energy()?;
        let change = energy / std::f64::consts::FRAC_PI_2 - 1.0;
        assert!(change.abs() < 1e-4, "{scheme} at τ = {tau}: {change:e}");
    }
    let refused = solve(KleinGordon::new(grid, Free), Stoermer::new(Lri2), 0.01, &data, 0.0);
    assert!(matches!(refused, Err(Error::Unsupported { .. })));
    Ok(())
}

#[test]
fn summed_times_count_as_whole_steps() -> Result<()> {
    let grid = torus([4]);
    let start =
        |tau: f64| solve(KleinGordon::new(grid, SineGordon), Strang, tau, &smooth(&grid), 0.0);
    for (tau, interval) in [(0.1, 0.1), (0.01, 0.07), (-0.1, -0.3)] {
        let (mut by_clock, mut by_sum, mut t) = (start(tau)?, start(tau)?, 0.0);
        for _ in 0..100_000 {
            t += interval;
            by_clock.advance_to(by_clock.time() + interval).and(by_sum.advance_to(t))?;
        }
        let steps = (1e5 * interval / tau).round() as u64;
        assert_eq!(
            [by_clock, by_sum].map(|solver| (solver.steps(), solver.fft_count())),
            [(steps, 2 * steps + 2); 2]
        );
    }
    let mut solver = start(0.01)?;
    (0..2000).try_for_each(|_| solver.advance_to(solver.time() + 0.01))?;
    solver.advance_to(20.0)?;
    assert_eq!((solver.steps(), solver.time()), (2000, 20.0));
    // A time that is meant to differ still does.
    let before = solver.u();
    solver.advance_to(20.0 + 1e-9)?;
    assert_ne!(solver.u(), before);
    assert!(matches!(solver.advance_to(19.9999), Err(Error::WrongDirection { .. })));
    Ok(())
}

//! Laws that hold for all grids, data and schemes.

use proptest::prelude::*;
use roughwave::formula::{State, df, exp, f, force, phi};
use roughwave::ndarray::{Dim, Dimension};
use roughwave::prelude::*;
use roughwave::{LinearFlow, Result};

use crate::common::*;

fn grids() -> impl Strategy<Value = Grid<3>> {
    ([1..8_usize, 1..8, 1..12], [2.0..9.0, 2.0..9.0, 2.0..9.0])
        .prop_map(|(shape, lengths)| Grid::new(shape, lengths).unwrap())
}

/// Not a consistent scheme: reversibility must not depend on that.
#[derive(Clone, Copy, Debug)]
struct Arbitrary([f64; 5]);

impl Integrator for Arbitrary {
    fn order(&self) -> u32 {
        1
    }

    fn increment(&self, tau: f64, s: &State) -> State {
        let [a, b, c, d, e] = self.0.map(|weight| weight * tau);
        let stage = exp(a) * s + b * phi(1, c) * force(s);
        d * exp(tau) * force(&stage) + e * tau * State::new(f(&s.u), df(&stage.u, &s.v))
    }
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn the_flow_is_a_group_and_keeps_its_energy(
        grid in grids(), seed: u64, mass in prop_oneof![Just(0.0), 0.0..3.0],
        s in -5.0..5.0, t in -5.0..5.0,
    ) {
        let (flow, (u, v)) = (LinearFlow::new(grid, mass)?, noise(&grid, seed));
        let halfway = flow.propagate(s, &u, &v)?;
        let (twice, once) = (flow.propagate(t, &halfway.0, &halfway.1)?, flow.propagate(s + t, &u, &v)?);
        assert_close(&twice, &once, 1e-12, "the group law");
        approx::assert_relative_eq!(
            flow.energy(&once.0, &once.1)?, flow.energy(&u, &v)?, max_relative = 1e-12
        );
    }

    #[test]
    fn parseval_holds_with_nyquist_data(grid in grids(), seed: u64) {
        let (u, _) = noise(&grid, seed);
        let integral = u.pow2().mean().unwrap() * grid.lengths().iter().product::<f64>();
        let shells: f64 = grid.radial_spectrum(&u)?.iter().map(|(_, share)| share).sum();
        approx::assert_relative_eq!(grid.norm(&u, 0.0)?.powi(2), integral, max_relative = 1e-13);
        approx::assert_relative_eq!(shells, integral, max_relative = 1e-13);
    }

    #[test]
    fn any_symmetrised_scheme_retraces_its_path(
        grid in grids(), seed: u64, weights in proptest::array::uniform5(-1.0..1.0),
        choice in 0..20_usize, tau in prop_oneof![0.01..0.2, -0.2..-0.01], steps in 1..15_u32,
    ) {
        let integrator = catalogue().into_iter().nth(choice);
        let integrator = integrator.unwrap_or(std::sync::Arc::new(Arbitrary(weights)));
        let (data, scheme) = (noise(&grid, seed), Symmetrize::new(integrator).with_guard(Guard::Off));
        let there = solve(KleinGordon::new(grid, Sine), scheme, tau, &data, f64::from(steps) * tau)?;
        let mut back = there;
 back.reverse()?;
        back.advance_to(0.0)?;
        prop_assert_eq!(back.steps(), u64::from(steps));
        assert_close(&fields(&back), &data, 1e-11, "there and back");
    }

    #[test]
    fn an_axis_of_one_point_changes_nothing(points in 1..40_usize, seed: u64, axis in 0..3_usize) {
        let (line, mut shape) = (torus([points]), [1; 3]);
        shape[axis] = points;
        let data = noise(&line, seed);
        let lift = |(u, v): roughwave::Fields<f64, 1>| {
            [u, v].map(|field| field.into_shape_with_order(shape).unwrap()).into()
        };
        let flat = solve(KleinGordon::new(line, Sine), Lri3, 0.1, &data, 0.5)?;
        let lifted = solve(KleinGordon::new(torus(shape), Sine), Lri3, 0.1, &lift(data), 0.5)?;
        assert_close(&fields(&lifted), &lift(fields(&flat)), 1e-12, shape);
    }
}

fn same_bits<const D: usize>(
    shape: [usize; D],
    dealiasing: Dealiasing,
    scheme: Scheme,
) -> Result<()>
where
    Dim<[usize; D]>: Dimension,
{
    let grid = torus(shape);
    let (u0, v0) = noise(&grid, 5);
    let equation = KleinGordon::new(grid, SineGordon).with_dealiasing(dealiasing);
    let run = |threads| -> Result<_> {
        let builder = Solver::builder(equation.clone(), scheme.clone(), 0.1).shift(Shift::FromData);
        let mut solver = builder.threads(threads).start(&u0, &v0)?;
        solver.advance_to(0.55)?;
        Ok((fields(&solver), solver.energy()?, solver.parasite()))
    };
    let serial = run(1)?;
    for threads in [2, 3] {
        assert!(run(threads)? == serial, "{scheme} on {shape:?} with {threads} threads");
    }
    Ok(())
}

proptest! {
    #![proptest_config(seeded(4))]

    /// The grids are large enough for three threads.
    #[test]
    fn any_number_of_threads_gives_the_same_bits(extra in [0..9_usize, 0..9, 0..9]) {
        let (plane, cube) = ([630 + extra[0], 625 + extra[1]], extra.map(|extra| 74 + extra));
        same_bits(plane, Dealiasing::None, ImplicitMidpoint::new(Lri1).into())?;
        same_bits(plane, Dealiasing::TwoThirds, Strang.into())?;
same_bits([640, 640], Dealiasing::None, WarpedGauss.into())?;
same_bits([48, 64, 64], Dealiasing::Padding(1.5), Strang.into())?;
        same_bits(cube, Dealiasing::None, Symmetrize::new(Lri2).filtered().into())?;
    }
}

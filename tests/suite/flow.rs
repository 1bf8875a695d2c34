//! The linear flow against closed forms.

use std::f64::consts::TAU;

use approx::assert_relative_eq;
use roughwave::ndarray::arr1;
use roughwave::prelude::*;
use roughwave::{LinearFlow, Result};

use crate::common::*;

/// φₖ(tL)(0, 1) for one ω², which is (t·cₖ₊₁, cₖ).
fn on_one_mode(k: u32, t: f64, omega_squared: f64) -> Result<[f64; 2]> {
    let flow = LinearFlow::with_dispersion(torus([1]), 0.0, |_| omega_squared)?;
    let (u, v) = flow.phi(k, t, &arr1(&[0.0]), &arr1(&[1.0]))?;
    Ok([u[0], v[0]])
}

/// cₖ(x) for k = 0 to 5, from the series in 80-digit arithmetic.
const STUMPFF: [(f64, [f64; 6]); 10] = [
    (
        -30.0,
        [
            119.59318692388277,
            21.833865407214518,
            3.953106230796092,
            0.6944621802404839,
            0.1151035410265364,
            0.017593183785793907,
        ],
    ),
    (
        -0.5,
        [
            1.2605918365213562,
            1.085441641272607,
            0.5211836730427123,
            0.170883282545214,
            0.04236734608542448,
            0.008433231757094675,
        ],
    ),
    (0.0, [1.0, 1.0, 0.5, 0.16666666666666666, 0.041666666666666664, 0.008333333333333333]),
    (1e-18, [1.0, 1.0, 0.5, 0.16666666666666666, 0.041666666666666664, 0.008333333333333333]),
    (
        1e-05,
        [
            0.9999950000041666,
            0.9999983333341667,
            0.4999995833334722,
            0.16666658333335319,
            0.041666652777780255,
            0.008333331349206625,
        ],
    ),
    (
        0.75,
        [
            0.6478593448524569,
            0.8796046606571578,
            0.46952087353005745,
            0.16052711912378959,
            0.04063883529325673,
            0.00818606339050278,
        ],
    ),
    (
        4.5,
        [
            -0.5231338942888558,
            0.40175474238953746,
            0.3384741987308568,
            0.1329433905801028,
            0.035894622504254035,
            0.007494061352569751,
        ],
    ),
    (
        13.0,
        [
            -0.8942880585582759,
            -0.1241118813874958,
            0.1457144660429443,
            0.08647014472211506,
            0.027252733381311976,
            0.00616896322650397,
        ],
    ),
    (
        30.0,
        [
            0.6924191115937478,
            -0.13172645569509123,
            0.010252696280208405,
            0.037724215189836374,
            0.016324910123993053,
            0.004298081715894343,
        ],
    ),
    (
        400.0,
        [
            0.40808206181339196,
            0.045647262536381385,
            0.0014797948454665201,
            0.0023858818436590466,
            0.0012463005128863338,
            0.00041070196205751907,
        ],
    ),
];

#[test]
fn phi_is_exact_to_round_off_at_every_frequency() -> Result<()> {
    for (x, c) in STUMPFF {
        for (k, t) in (0..5).flat_map(|k| [(k, 0.5), (k, -2.0)]) {
            let [u, v] = on_one_mode(k as u32, t, x / (t * t))?;
            assert_relative_eq!(v, c[k], max_relative = 4e-15, epsilon = 0.0);
            assert_relative_eq!(u, t * c[k + 1], max_relative = 4e-15, epsilon = 0.0);
        }
    }
    Ok(())
}

#[test]
fn each_axis_has_its_own_frequencies() -> Result<()> {
    let grid = Grid::new([8, 12, 10], [TAU, 3.0, 5.0])?;
    // Nyquist, on one axis or on all, is a cosine.
    for waves in [[1.0, 2.0, 3.0], [3.0, -5.0, 0.0], [0.0, 0.0, 5.0], [4.0, 6.0, 5.0]] {
        let k = [waves[0], waves[1] * TAU / 3.0, waves[2] * TAU / 5.0];
        let squared: f64 = k.iter().map(|k| k * k).sum();
        let omega = (squared + 4.0).sqrt();
        let u0 = grid.sample(|[x, y, z]| (k[0] * x + k[1] * y + k[2] * z).cos());
        let expected = ((0.7 * omega).cos() * &u0, -omega * (0.7 * omega).sin() * &u0);
        let data = (u0.clone(), 0.0 * &u0);

        let flow = LinearFlow::new(grid, 2.0)?;
        assert_close(&flow.propagate(0.7, &data.0, &data.1)?, &expected, 1e-12, waves);
        let energy = omega * omega * u0.pow2().mean().unwrap() * TAU * 15.0 / 2.0;
        assert_relative_eq!(flow.energy(&data.0, &data.1)?, energy, max_relative = 1e-13);
        let equation = KleinGordon::new(*flow.grid(), Free).with_mass(2.0);
        let solver = solve(equation, Symmetrize::new(Lri2), 0.1, &data, 0.7)?;
        assert_close(&fields(&solver), &expected, 1e-12, waves);
    }
    Ok(())
}

#[test]
fn a_law_that_mixes_axes_tells_a_wave_from_its_mirror_image() -> Result<()> {
    let (grid, law) = (torus([8, 6]), |[a, b]: [f64; 2]| a * a + a * b + b * b);
    // At Nyquist the two are one wave, and take the mean of the law.
    for (k, omega_squared) in [([2.0, 1.0], 7.0), ([-2.0, 1.0], 3.0), ([4.0, 1.0], 17.0_f64)] {
        let u0 = grid.sample(|[x, y]| (k[0] * x + k[1] * y + 0.3).cos());
        let expected = omega_squared.sqrt().cos() * &u0;
        let data = (u0.clone(), 0.0 * &u0);
        let flow = LinearFlow::with_dispersion(grid, 0.0, law)?;
        assert!(gap(&flow.propagate(1.0, &data.0, &data.1)?.0, &expected) < 1e-13, "{k:?}");
        let equation = KleinGordon::new(grid, Free).with_dispersion(law);
        assert!(gap(&solve(equation, Lri1, 0.25, &data, 1.0)?.u(), &expected) < 1e-13, "{k:?}");
    }
    Ok(())
}

#[test]
fn a_law_that_is_not_even_or_not_finite_is_refused() {
    let with = |law: fn([f64; 2]) -> f64| LinearFlow::with_dispersion(torus([4, 4]), 0.0, law);
    assert_says(with(|[a, b]| a * a + b), &["even", "k = [0.0, 1.0]"]);
    assert_says(with(|[a, b]| 1.0 / (a * a + b * b)), &["inf", "k = [0.0, 0.0]"]);
    assert_says(with(|[a, _]| if a == 1.0 { f64::NAN } else { 1.0 }), &["NaN"]);
    assert_says(with(|[a, b]| if (a, b) == (-2.0, 1.0) { 2.0 } else { 1.0 }), &["even"]);
    assert_says(with(|[a, _]| 1e-20 * (1.0 + 1e-9 * a)), &["even"]);
    assert_says(LinearFlow::new(torus([4]), 1e200), &["mass"]);
}

#[test]
fn a_law_that_is_uneven_at_nyquist_alone_is_refused() {
    let law = |k: [f64; 2]| if k == [2.0, 1.0] { 2.0 } else { 1.0 };
    assert_says(LinearFlow::with_dispersion(torus([4, 5]), 0.0, law), &["even", "[2.0, 1.0]"]);
}

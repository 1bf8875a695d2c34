//! The vector functions in the engine's own loops, at each level that this CPU has.

use std::f64::consts::FRAC_PI_2;

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

use fearless_simd::Level;

use super::loops::Loops;
use super::*;
use crate::fourier::Stretch;
use crate::simd::levels;
use crate::value::Real;

/// f(u) and f′(u) for each of the `arguments`.
fn evaluated<R: Real>(f: impl Nonlinearity<R>, level: Level, arguments: &[R]) -> [Vec<R>; 2] {
    let loops = Loops::<R, _> { nonlinearity: f, level, value: PhantomData };
    let lattice = Lattice::at([0.0; 3]);
    let (mut forces, mut slopes) = (arguments.to_vec(), arguments.to_vec());
    let pieces = arguments.chunks(100).zip(forces.chunks_mut(100).zip(slopes.chunks_mut(100)));
    for (u, (forces, slopes)) in pieces {
        let (stretch, coefficients) = (Stretch::of(0..u.len(), 0), &[0.0; 100][..u.len()]);
        let piece = Piece { stretch, coefficients, lattice: &lattice, parameters: &[], time: 0.0 };
        loops.force_and_derivative(piece, [u, &[R::one(); 100], u], [forces, slopes]);
    }
    [forces, slopes]
}

/// `std` is within 1 ulp, and nearly always rounded correctly. One double away from it is thus
/// within 2 ulp of the truth.
fn assert_next_to_std<R: Real>(level: Level, arguments: &[R]) {
    let bits = |value: R| match size_of::<R>() {
        4 => (value.widen() as f32).to_bits().into(),
        _ => value.widen().to_bits(),
    };
    let [quick_sines, quick_cosines] = evaluated(Sine, level, arguments);
    for ((x, sine), cosine) in arguments.iter().zip(quick_sines).zip(quick_cosines) {
        let errors = [sine.widen() - x.widen().sin(), cosine.widen() - x.widen().cos()];
        let close = errors.iter().all(|error| error.abs() <= 2.0 * R::epsilon().widen());
        assert!(close || !x.is_finite() && sine.is_nan(), "{level:?}, x = {x:?}: {errors:?}");
    }
    let exact = Force::new(sin::<R>).with_derivative(|u, _| cos(u));
    let [sines, cosines] = evaluated(exact, level, arguments);
    for ((&x, sine), cosine) in arguments.iter().zip(sines).zip(cosines) {
        for (ours, theirs) in [(sine, x.widen().sin()), (cosine, x.widen().cos())] {
            let close = bits(ours).abs_diff(bits(R::of(theirs))) <= 1;
            assert!(close || ours.is_nan() && theirs.is_nan(), "{level:?}, x = {x:?}");
        }
    }
}

#[test]
fn double_precision_is_within_two_ulp() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut arguments = vec![0.0, -0.0, 5e-324, f64::MAX, f64::NAN, f64::INFINITY, -f64::INFINITY];
    // Every exponent, with large and small mixed in one piece.
    arguments.extend((0..100_000).map(|_| f64::from_bits(rng.next_u64())));
    for scale in [1.0, 10.0, 1e3, 8e5, 2e6] {
        arguments
            .extend((0..300_000).map(|_| scale * rng.next_u64() as i64 as f64 / 2f64.powi(63)));
    }
    // The hardest to reduce: next to every multiple of π/2 in the fast range.
    let multiples = (1..640_000).map(|turns| f64::from(turns) * FRAC_PI_2);
    arguments.extend(multiples.flat_map(|x| [x.next_down(), x, x.next_up()]));
    levels().into_iter().for_each(|level| assert_next_to_std(level, &arguments));
}

#[test]
fn single_precision_is_within_two_ulp() {
    let spread = (0..u32::MAX).step_by(9973).map(f32::from_bits);
    let multiples = (1..6400).map(|turns| (f64::from(turns) * FRAC_PI_2) as f32);
    let multiples = multiples.flat_map(|x| [x.next_down(), x, x.next_up()]);
    let special = [-0.0, f32::INFINITY, f32::NEG_INFINITY];
    let arguments: Vec<f32> = multiples.chain(spread).chain(special).collect();
    levels().into_iter().for_each(|level| assert_next_to_std(level, &arguments));
}

/// The C library's own hyperbolic functions are up to 2 ulp off.
#[test]
fn the_exponential_and_its_relatives_are_next_to_std() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut arguments = vec![0.0, -0.0, 1.0, 5e-324, f64::NAN, f64::INFINITY, -f64::INFINITY];
    arguments.extend((0..100_000).map(|_| f64::from_bits(rng.next_u64())));
    for scale in [0.5, 2.0, 25.0, 760.0] {
        arguments
            .extend((0..200_000).map(|_| scale * rng.next_u64() as i64 as f64 / 2f64.powi(63)));
    }
    macro_rules! check {
        ($($function:ident $ulps:literal),*) => {$(
            let [values, _] = evaluated(Force::new($function::<f64>), Level::new(), &arguments);
            for (x, ours) in arguments.iter().zip(values) {
                let close = ours.to_bits().abs_diff(x.$function().to_bits()) <= $ulps;
                assert!(close || ours.is_nan() && x.$function().is_nan(), "{}({x:e})", stringify!($function));
            }
        )*};
    }
    check!(exp 1, ln 1, sinh 3, cosh 3, tanh 4);
}

#[test]
fn one_large_argument_among_small_ones_is_noticed() {
    for (exponent, factor) in (10..1023).flat_map(|e| [1.0, 1.5, FRAC_PI_2].map(|f| (e, f))) {
        let mut arguments = [0.5; 20];
        arguments[exponent as usize % 20] = -factor * 2_f64.powi(exponent);
        assert_next_to_std(Level::new(), &arguments);
        assert_next_to_std(Level::new(), &arguments.map(|x| x as f32));
    }
}

#[test]
#[ignore = "takes a minute"]
fn every_single_precision_argument_of_the_polynomial_is_within_two_ulp() {
    for high in 0..=1e4_f32.to_bits() >> 16 {
        let arguments: Vec<f32> =
            (0..1 << 16).map(|low| f32::from_bits(high << 16 | low)).collect();
        assert_next_to_std(Level::new(), &arguments);
    }
}

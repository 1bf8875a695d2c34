//! The vector sine and cosine in the engine's own loops, at each level that this CPU has.

use std::f64::consts::FRAC_PI_2;

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

use super::*;
use crate::nonlinearity::Sine;

fn levels() -> Vec<Level> {
    let best = Level::new();
    #[allow(unused_mut, reason = "only x86 has levels in between")]
    let mut levels = vec![Level::baseline(), best];
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    {
        levels.extend(best.as_sse4_2().map(Level::Sse4_2));
        levels.extend(best.as_avx2().map(Level::Avx2));
    }
    levels
}

fn sin_cos<R: Real>(level: Level, arguments: &[R]) -> [Vec<R>; 2] {
    let loops = Loops::<R, _> { nonlinearity: Sine, level, value: PhantomData };
    let (mut sines, mut cosines) = (arguments.to_vec(), arguments.to_vec());
    let pieces = arguments.chunks(100).zip(sines.chunks_mut(100).zip(cosines.chunks_mut(100)));
    for (u, (sines, cosines)) in pieces {
        let piece =
            Piece { coefficients: &[0.0; 100][..u.len()], row_len: u.len(), ..Piece::PROBE };
        loops.force_and_derivative(piece, [u, &[R::one(); 100], u], [sines, cosines]);
    }
    [sines, cosines]
}

/// `std` is within 1 ulp, and nearly always rounded correctly. One double away from it is thus
/// within 2 ulp of the truth.
fn assert_next_to_std<R: Real>(level: Level, arguments: &[R]) {
    let bits = |value: R| match size_of::<R>() {
        4 => (value.widen() as f32).to_bits().into(),
        _ => value.widen().to_bits(),
    };
    let [sines, cosines] = sin_cos(level, arguments);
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
fn a_panic_in_a_loop_leaves_large_arguments_right() {
    let failing_loop = || optimistically(Fused::at(Level::new()), || panic!("in f"));
    assert!(std::panic::catch_unwind(failing_loop).is_err());
    assert_eq!(crate::nonlinearity::sin(1e22), 1e22_f64.sin());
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

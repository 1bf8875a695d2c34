//! The remainder transform against the one on `rustfft`.

use std::collections::HashMap;

use ndarray::{Array2, Array3};
use num_complex::Complex;
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

use super::*;
use crate::ranks::Ranks;
use crate::value::Real;

fn noise<R: Real>(shape: [usize; 3]) -> Array3<R> {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    Array3::from_shape_simple_fn(shape, || R::of(rng.next_u64() as i64 as f64 / 2f64.powi(63)))
}

fn plain<R: Real>(layout: Layout, threads: Threads) -> Transform<R> {
    Transform::new(layout, Sampling::plain(layout.shape), 1, threads).unwrap()
}

/// The spectrum of `values`, and the field that it gives back.
fn there_and_back<R: Real>(transform: &Transform<R>, values: &Array3<R>) -> (Array2<R>, Vec<R>) {
    let mut workspace = transform.workspace(Capacity::ONE_FIELD).unwrap();
    let mut spectrum = Array2::zeros([1, 8 * transform.cells()]);
    transform.analyse(&mut workspace, values.as_slice().unwrap(), spectrum.view_mut());
    let mut back = vec![R::zero(); values.len()];
    transform.synthesise(&mut workspace, spectrum.view(), &mut back);
    (spectrum, back)
}

/// û for every k and −k, with the waves counted modulo the shape.
fn coefficients<R: Real>(layout: Layout, spectrum: &Array2<R>) -> HashMap<[i64; 3], Complex<f64>> {
    let mut all = HashMap::new();
    layout.for_each_mode(|mode| {
        let value = mode.get(spectrum.view(), 0) / mode.multiplicity;
        for (sign, value) in
            [(1, value), (-1, value.conj())].into_iter().filter(|_| mode.weight > 0.0)
        {
            all.insert(
                [0, 1, 2].map(|a| (sign * mode.waves[a]).rem_euclid(layout.shape[a] as i64)),
                value,
            );
        }
    });
    all
}

fn agrees_with_rustfft<R: Real>(shape: [usize; 3]) {
    let (layout, values) = (Layout::new(shape, [None; 3], Ranks::ALONE, shape), noise::<R>(shape));
    let (oracle, _) = there_and_back(&plain(layout.in_lines(), Threads::ONE), &values);
    let (expected, epsilon) = (coefficients(layout.in_lines(), &oracle), R::epsilon().widen());
    for level in crate::simd::levels() {
        let (spectrum, back) =
            there_and_back(&plain(layout, Threads::ONE).at_level(level), &values);
        let found = coefficients(layout, &spectrum);
        assert_eq!(found.len(), values.len(), "{shape:?}");
        let allowed = 8.0 * epsilon / (values.len() as f64).sqrt();
        assert!(found.iter().all(|(k, value)| (value - expected[k]).norm() < allowed), "{shape:?}");
        assert!(
            back.iter().zip(&values).all(|(a, b)| (*a - *b).abs().widen() < 12.0 * epsilon),
            "{shape:?}"
        );
        let mut idle = spectrum.clone();
        layout.for_each_mode(|mode| mode.set(&mut idle.view_mut(), 0, Complex::ZERO));
        assert!(idle.iter().all(|slot| slot.is_zero()), "{shape:?}");
        let mut power = 0.0;
        layout.for_each_mode(|mode| power += mode.power(spectrum.view()));
        let mean_square = values.mapv(|value| value.widen().powi(2)).mean().unwrap();
        approx::assert_relative_eq!(power, mean_square, max_relative = 1e3 * epsilon);
    }
}

fn suits(shape: [usize; 3]) -> bool {
    Layout::new(shape, [None; 3], Ranks::ALONE, shape).tree.is_some()
}

#[test]
fn every_suitable_length_agrees_with_rustfft() {
    let lengths: Vec<usize> = (1..=2048).filter(|&len| suits([1, 1, len])).collect();
    // There are 52 numbers up to 256 with no prime factor above 5. The first, 1, is too short.
    assert_eq!(lengths.len(), 51);
    for len in 0..=2048 {
        assert_eq!(Some(&fast_length(len)), lengths.iter().find(|&&fast| fast >= len));
    }
    for len in lengths.into_iter().chain([6000, 8192, 27_000]) {
        agrees_with_rustfft::<f64>([1, 1, len]);
        agrees_with_rustfft::<f32>([1, 1, len]);
    }
}

#[test]
fn random_shapes_agree_with_rustfft() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    for most in [[130, 1, 400], [40, 40, 80], [6, 6, 3000]] {
        let shapes = std::iter::repeat_with(|| most.map(|most| 1 + rng.next_u32() as usize % most));
        for shape in shapes.filter(|&shape| suits(shape)).take(25) {
            agrees_with_rustfft::<f64>(shape);
        }
    }
    agrees_with_rustfft::<f32>([12, 10, 24]);
}

/// Each of the five kinds of axis.
fn ends(kind: usize) -> Walls {
    [None, Some([0, 0]), Some([1, 1]), Some([0, 1]), Some([1, 0])][kind % 5]
        .map(|ends| ends.map(|end| [Parity::Even, Parity::Odd][end]))
}

#[test]
fn cosines_and_sines_have_their_definitions_at_any_length() {
    for (len, kind) in (1..=20).chain([48, 63]).flat_map(|len| (1..5).map(move |kind| (len, kind)))
    {
        for (shape, axis) in [([1, 1, len], 2), ([len, 1, 1], 0)] {
            let walls = [0, 1, 2].map(|a| ends(kind).filter(|_| a == axis));
            let (layout, values) =
                (Layout::new(shape, walls, Ranks::ALONE, shape), noise::<f64>(shape));
            let ((spectrum, back), basis) =
                (there_and_back(&plain(layout, Threads::ONE), &values), layout.bases[axis]);
            layout.for_each_mode(|mode| {
                let phase = |j: usize| {
                    mode.waves[axis] as f64 * basis.wavenumber(len as f64) * (j as f64 + 0.5)
                };
                let function: Vec<f64> = (0..len)
                    .map(|j| if kind % 2 == 0 { phase(j).sin() } else { phase(j).cos() })
                    .collect();
                let norm = (len as f64 * function.iter().map(|f| f * f).sum::<f64>()).sqrt();
                let expected =
                    values.iter().zip(function).map(|(value, f)| value * f).sum::<f64>() / norm;
                assert!(
                    (spectrum[[0, mode.slot]] - expected).abs() < 1e-13,
                    "{shape:?} {walls:?} {mode:?}"
                );
            });
            assert!(
                back.iter().zip(&values).all(|(a, b)| (a - b).abs() < 1e-13),
                "{shape:?} {walls:?}"
            );
        }
    }
}

#[test]
fn every_mix_of_ends_and_padding_agrees_with_rustfft() {
    let (mut rng, mut compared) = (ChaCha8Rng::seed_from_u64(3), 0);
    for case in 0..500 {
        let mut pick = |among: &[usize]| among[rng.next_u32() as usize % among.len()];
        let sampled = match case % 4 {
            0 => [1, 1, pick(&[16, 24, 120, 4096, 6000])],
            1 => [pick(&[4, 6, 10, 48]), 1, pick(&[8, 40, 96, 2560])],
            _ => [pick(&[1, 4, 6, 12, 20]), pick(&[2, 4, 10, 18]), pick(&[8, 24, 64])],
        };
        let ratio = pick(&[10, 10, 13, 15, 20]);
        let (shape, walls) = (
            sampled.map(|len| (10 * len / ratio).max(len.min(2))),
            [1, 5, 25].map(|digit| ends(case / 4 / digit)),
        );
        let layout = Layout::new(shape, walls, Ranks::ALONE, sampled);
        if layout.tree.is_none() || ratio > 10 && sampled.contains(&2) {
            continue;
        }
        let cutoff = (ratio > 10).then(|| layout.bases.map(|basis| (basis.alias() - 1) / 2));
        let (sampling, values) =
            (Sampling { cutoff, ..Sampling::plain(sampled) }, noise::<f64>(sampled));
        let transform = |layout| Transform::new(layout, sampling, 1, Threads::ONE).unwrap();
        let (expected, expected_back) = there_and_back(&transform(layout.in_lines()), &values);
        for level in crate::simd::levels() {
            let ((spectrum, back), mut found) =
                (there_and_back(&transform(layout).at_level(level), &values), 0.0 * &expected);
            layout.convert(spectrum.view(), &layout.in_lines(), found.view_mut()).unwrap();
            let pairs = found.iter().zip(&expected).chain(back.iter().zip(&expected_back));
            assert!(
                pairs.into_iter().all(|(a, b)| (a - b).abs() < 1e-14),
                "{shape:?} {sampled:?} {walls:?}"
            );
        }
        let mut count = 0.0;
        layout.for_each_mode(|mode| count += mode.weight * mode.multiplicity.powi(2));
        assert_eq!(count, layout.points() as f64, "{shape:?} {sampled:?} {walls:?}");
        compared += 1;
    }
    assert!(compared > 400);
}

#[test]
fn any_number_of_threads_gives_the_same_bits() {
    let shapes = [[1, 1, 160_000], [1, 1, 16], [90, 1, 240], [2, 1, 4096], [20, 18, 48]];
    for (shape, walls) in
        shapes.into_iter().flat_map(|shape| [(shape, [None; 3]), (shape, [2, 3, 4].map(ends))])
    {
        let (layout, values) =
            (Layout::new(shape, walls, Ranks::ALONE, shape), noise::<f64>(shape));
        let expected = there_and_back(&plain(layout, Threads::ONE), &values);
        for count in [2, 3, 5, 8, 13] {
            let threads = Threads::new(Some(count), [usize::MAX; 2]).unwrap();
            assert!(
                there_and_back(&plain(layout, threads), &values) == expected,
                "{shape:?}, {count}"
            );
        }
    }
}

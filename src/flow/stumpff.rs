//! Stumpff's functions cₖ(x) = Σⱼ (−x)ʲ/(2j + k)! at x = t²ω².
//!
//! Since L² = −ω², φₖ(tL) = cₖ·I + t·cₖ₊₁·L. Unlike forms with L⁻¹, this holds for ω² ≤ 0 too,
//! and loses no digits at small tω.

use fearless_simd::Level;

use crate::elementary::{cos, in_vectors, sin};

/// The values of ω² that are treated together.
pub(crate) const CHUNK: usize = 64;

/// Up to [`CHUNK`] `values`, filled up with the first.
pub(crate) fn chunk_of(values: &[f64]) -> [f64; CHUNK] {
    let mut chunk = [values[0]; CHUNK];
    chunk[..values.len()].copy_from_slice(values);
    chunk
}

/// What all cₖ at the same `N` arguments share.
pub(crate) struct Angles<const N: usize> {
    x: [f64; N],
    /// c₀, c₁ and 1/x.
    known: [[f64; N]; 3],
}

impl Angles<CHUNK> {
    pub(crate) fn new(t: f64, squares: &[f64; CHUNK]) -> Self {
        let mut angles = Self { x: [0.0; CHUNK], known: [[0.0; CHUNK]; 3] };
        in_vectors(
            Level::new(),
            &(t, squares),
            &mut angles,
            #[inline(always)]
            |&(t, squares), angles, pass| {
                for (at, square) in squares.iter().copied().enumerate() {
                    let angle = t.abs() * square.abs().sqrt();
                    let ([cosine, sine], inverse) = (
                        pass.compute::<f64, _>(
                            #[inline(always)]
                            || [cos(angle), sin(angle)],
                        ),
                        angle.recip(),
                    );
                    (angles.x[at], angles.known[0][at]) = (t * t * square, cosine);
                    angles.known[1][at] = if angle < 1e-100 { 1.0 } else { sine * inverse };
                    angles.known[2][at] = (inverse * inverse).copysign(square);
                }
            },
        );
        if squares.iter().fold(false, |any, &square| any | (square < 0.0)) {
            for (at, &square) in squares.iter().enumerate().filter(|(_, square)| **square < 0.0) {
                [angles.known[0][at], angles.known[1][at]] = first_two(t, square);
            }
        }
        angles
    }
}

impl<const N: usize> Angles<N> {
    /// For a few values, where vectors would not pay.
    pub(crate) fn few(t: f64, squares: [f64; N]) -> Self {
        let (x, pairs) =
            (squares.map(|square| t * t * square), squares.map(|square| first_two(t, square)));
        Self { x, known: [pairs.map(|pair| pair[0]), pairs.map(|pair| pair[1]), x.map(f64::recip)] }
    }
}

/// c₀ = cos tω and c₁ = sin tω / tω, from which the others follow.
pub(crate) fn first_two(t: f64, omega_squared: f64) -> [f64; 2] {
    let angle = t.abs() * omega_squared.abs().sqrt();
    if angle == 0.0 {
        [1.0, 1.0]
    } else if omega_squared < 0.0 {
        [angle.cosh(), angle.sinh() / angle]
    } else {
        let (sin, cos) = angle.sin_cos();
        [cos, sin / angle]
    }
}

/// e^{tL} for `L = [[0, 1], [−ω², −γ]]`, with γ > 0.
pub(crate) fn damped_flow(t: f64, omega_squared: f64, damping: f64) -> [[f64; 2]; 2] {
    let (half, nu_squared) = (damping / 2.0, omega_squared - damping * damping / 4.0);
    if t * t * nu_squared >= -1.0 {
        let [cosine, sinc] = first_two(t, nu_squared).map(|c| c * (-half * t).exp());
        return [
            [cosine + half * t * sinc, t * sinc],
            [-omega_squared * t * sinc, cosine - half * t * sinc],
        ];
    }
    // The hyperbolic functions would overflow and cancel, so work with the two rates of decay.
    let kappa = (-nu_squared).sqrt();
    let (fast, slow) = (-half - kappa, -omega_squared / (half + kappa));
    let sine = -(slow * t).exp() * (-2.0 * kappa * t).exp_m1() / (2.0 * kappa);
    [
        [(slow * t).exp() - slow * sine, sine],
        [-omega_squared * sine, (fast * t).exp() + slow * sine],
    ]
}

/// cₖ for one k, with all that does not depend on x worked out.
pub(crate) struct Stumpff {
    k: u32,
    /// Below this |x| the recurrence would magnify errors, and the series' terms still fall.
    series_limit: f64,
    /// The series' coefficients, highest first.
    series: Vec<f64>,
}

impl Stumpff {
    pub(crate) fn new(k: u32) -> Self {
        // 1/k! underflows soon after, so every later function is zero too.
        let k = k.min(200);
        let series_limit = f64::from(k * k.saturating_sub(1)) * 2.0;
        let mut series = vec![(1..=k).fold(1.0, |value, n| value / f64::from(n))];
        let (mut n, mut relative_size) = (f64::from(k), 1.0);
        while relative_size > 1e-18 {
            let ratio = 1.0 / ((n + 1.0) * (n + 2.0));
            series.push(-series[series.len() - 1] * ratio);
            (n, relative_size) = (n + 2.0, relative_size * ratio * series_limit);
        }
        series.reverse();
        Self { k, series_limit, series }
    }

    #[inline(always)]
    pub(crate) fn at<const N: usize>(&self, Angles { x, known }: &Angles<N>) -> [f64; N] {
        let (mut values, mut inverse_factorial) = (known[self.k as usize % 2], 1.0);
        for n in (self.k % 2..self.k.saturating_sub(1)).step_by(2) {
            values
                .iter_mut()
                .zip(&known[2])
                .for_each(|(value, inverse)| *value = (inverse_factorial - *value) * inverse);
            inverse_factorial /= f64::from((n + 1) * (n + 2));
        }
        if x.iter().fold(false, |any, x| any | (x.abs() < self.series_limit)) {
            let mut sums = [0.0; N];
            for coefficient in &self.series {
                sums.iter_mut().zip(x).for_each(|(sum, x)| *sum = *sum * x + coefficient);
            }
            for ((value, sum), x) in values.iter_mut().zip(sums).zip(x) {
                *value = if x.abs() < self.series_limit { sum } else { *value };
            }
        }
        values
    }
}

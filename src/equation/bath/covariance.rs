//! The covariance of one mode's noise over a step.

use crate::flow::damped_flow;

/// Gauss and Legendre's five nodes on [−1, 1], with their weights.
const RULE: [(f64, f64); 5] = [
    (0.0, 0.568_888_888_888_888_9),
    (-0.538_469_310_105_683_1, 0.478_628_670_499_366_5),
    (0.538_469_310_105_683_1, 0.478_628_670_499_366_5),
    (-0.906_179_845_938_664, 0.236_926_885_056_189_08),
    (0.906_179_845_938_664, 0.236_926_885_056_189_08),
];
/// The rule is exact to round-off while a mode turns or decays by less than this.
const LARGEST_PHASE: f64 = 0.25;

/// [a, b, c] such that (az, bz + cz′), for standard normal z and z′, is the noise in (u, v) at T = 1.
///
/// Its covariance is 2γ ∫₀^τ e^{sL} diag(0, 1) e^{sLᵀ} ds. A short integral is doubled until it reaches
/// τ. Unlike the closed form, that cancels nothing and holds for ω² ≤ 0.
pub(super) fn cholesky(tau: f64, omega_squared: f64, damping: f64) -> [f64; 3] {
    let phase = tau * omega_squared.abs().sqrt().max(damping);
    let doublings = (phase / LARGEST_PHASE).log2().ceil().clamp(0.0, 1000.0) as i32;
    let mut span = tau / 2_f64.powi(doublings);
    let [mut uu, mut uv, mut vv] = [0.0; 3];
    for (node, weight) in RULE {
        let [[_, u], [_, v]] = damped_flow(0.5 * span * (1.0 + node), omega_squared, damping);
        let weight = damping * span * weight;
        [uu, uv, vv] = [uu + weight * u * u, uv + weight * u * v, vv + weight * v * v];
    }
    for _ in 0..doublings {
        let [u, v] = damped_flow(span, omega_squared, damping);
        let form = |a: [f64; 2], b: [f64; 2]| {
            a[0] * b[0] * uu + (a[0] * b[1] + a[1] * b[0]) * uv + a[1] * b[1] * vv
        };
        [uu, uv, vv] = [uu + form(u, u), uv + form(u, v), vv + form(v, v)];
        span *= 2.0;
    }
    let shared = if uu > 0.0 { uv / uu.sqrt() } else { 0.0 };
    [uu.sqrt(), shared, (vv - shared * shared).max(0.0).sqrt()]
}

#[test]
fn the_noise_restores_what_damping_takes_from_the_thermal_law() {
    for (tau, square, damping) in [(0.1, 1.0, 1.0), (2.0, 0.04, 1.0), (0.5, 1e8, 0.3)] {
        let ([a, b, c], [u, v]) =
            (cholesky(tau, square, damping), damped_flow(tau, square, damping));
        let kept = |p: [f64; 2], q: [f64; 2]| p[0] * q[0] / square + p[1] * q[1];
        let gaps = [
            (kept(u, u) + a * a) * square - 1.0,
            kept(u, v) + a * b,
            kept(v, v) + b * b + c * c - 1.0,
        ];
        assert!(gaps.iter().all(|gap| gap.abs() < 1e-10), "{gaps:?}");
    }
}

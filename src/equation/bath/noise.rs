//! The random numbers of a bath. Each is a function of the seed, the step, the component and the
//! wavenumber, so threads, ranks and checkpoints cannot change it. Any change here changes users' paths.

use std::array::from_fn;
use std::f32::consts::TAU;
use std::f64::consts::FRAC_1_SQRT_2;

use fearless_simd::Level;
use ndarray::Array2;
use num_complex::Complex64;

use super::covariance::cholesky;
use crate::elementary::{Pass, in_vectors, ln, quick};
use crate::equation::Discrete;
use crate::error::{Result, require};
use crate::flow::Flow;
use crate::fourier::{SpectrumMut, check_room};
use crate::simd::{array, dispatch};
use crate::value::Real;
use crate::value::quad::QUAD;

/// The slots whose numbers are drawn at a time.
const BATCH: usize = 256;

/// A bath's tables for one τ.
pub(crate) struct Noise {
    seed: u64,
    /// For each slot, a hash of its wavenumber, and its noise over that of a unit oscillator.
    keys: Vec<u64>,
    factors: Vec<f64>,
    /// For each four of [`Flow::squares`].
    cholesky: Vec<[[f64; QUAD]; 3]>,
}

/// The finaliser of SplitMix64, in which each bit of the result depends on all of `x`.
#[inline(always)]
fn mixed(x: u64) -> u64 {
    let x = (x ^ x >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let x = (x ^ x >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ x >> 31
}

fn hash(words: impl IntoIterator<Item = u64>) -> u64 {
    words.into_iter().fold(0, |hash, word| mixed((hash ^ word).wrapping_add(0x9e37_79b9_7f4a_7c15)))
}

impl Noise {
    /// `None` without a bath.
    pub(crate) fn new<R: Real>(
        discrete: &Discrete<R>,
        flow: &Flow,
        tau: f64,
    ) -> Result<Option<Self>> {
        let Some(bath) = &discrete.equation.bath else { return Ok(None) };
        let (domain, layout) = (discrete.domain(), discrete.spectra[0].layout());
        let (slots, wavenumber) = (discrete.spectra[0].zeros()?.ncols(), domain.wavenumbers());
        domain.ranks.agree(check_room(24.0 * slots as f64))?;
        let (mut table, mut checked) = (Array2::<f64>::zeros((2, slots)), Ok(()));
        domain.ranks.or_abort(|| {
            layout.for_each_mode(|mode| {
                let (own, power) = (mode.waves, bath.power_at(wavenumber(mode.waves)));
                if checked.is_ok() {
                    checked =
                        require("the bath's power", power, power >= 0.0, "finite and not negative");
                }
                let opposite =
                    from_fn(|a| if layout.bases[a].is_nyquist(own[a]) { own[a] } else { -own[a] });
                // k and −k share their numbers, and get conjugate noises.
                let (waves, shape) = match own.cmp(&opposite) {
                    _ if layout.is_real() => {
                        (own, (mode.multiplicity.signum() / mode.weight.sqrt()).into())
                    }
                    order => (
                        own.max(opposite),
                        mode.multiplicity
                            * match order as i8 {
                                0 => Complex64::ONE,
                                sign => FRAC_1_SQRT_2 * Complex64::new(1.0, sign.into()),
                            },
                    ),
                };
                // An `f64` holds 53 bits exactly.
                let key = |part: u64| {
                    (hash(waves.map(|count| count as u64).into_iter().chain([part])) >> 11) as f64
                };
                mode.set(&mut table.view_mut(), 0, Complex64::new(key(0), key(1)));
                mode.set(&mut table.view_mut(), 1, shape * (power / domain.volume()).sqrt());
            })
        });
        domain.ranks.agree(checked)?;
        Ok(Some(Self {
            seed: bath.seed,
            keys: table.row(0).iter().map(|&key| key as u64).collect(),
            factors: table.row(1).to_vec(),
            cholesky: flow
                .squares(flow.shift)
                .as_chunks::<QUAD>()
                .0
                .iter()
                .map(|squares| {
                    let lanes = squares.map(|square| cholesky(tau, square, flow.damping));
                    from_fn(|entry| lanes.map(|lane| lane[entry]))
                })
                .collect(),
        }))
    }

    /// Adds the noise of this `step` to the spectra of u and v.
    pub(crate) fn add<R: Real>(
        &self,
        flow: &Flow,
        temperature: f64,
        step: u64,
        [mut u, mut v]: [SpectrumMut<'_, R>; 2],
    ) {
        let (amplitude, mut normals) = (temperature.sqrt(), [[0.0; BATCH]; 2]);
        for (component, (u, v)) in u.outer_iter_mut().zip(v.outer_iter_mut()).enumerate() {
            let (stream, (branch, start)) =
                (hash([self.seed, step, component as u64]), flow.of(component));
            let [u, v] = [u, v].map(|slots| slots.into_slice().expect("spectra are contiguous"));
            for (keys, first) in self.keys.chunks(BATCH).zip((0..).step_by(BATCH)) {
                in_vectors(
                    Level::new(),
                    &(keys, stream),
                    &mut normals,
                    #[inline(always)]
                    |&(keys, stream), normals, pass| draw(keys, stream, normals, pass),
                );
                let slots = first..first + keys.len();
                let [u, v] = [&mut u[slots.clone()], &mut v[slots.clone()]]
                    .map(|slots| slots.as_chunks_mut::<QUAD>().0);
                let (factors, [z, other]) = (
                    self.factors[slots].as_chunks::<QUAD>().0,
                    normals.each_ref().map(|all| all.as_chunks::<QUAD>().0),
                );
                dispatch!(Level::new(), _ => for (at, ((u, v), factors)) in u.iter_mut().zip(v).zip(factors).enumerate() {
                    let [a, b, c] = self.cholesky[(start + branch.symbols.index(first + QUAD * at)) / QUAD];
                    let sizes = array!(QUAD, j => amplitude * factors[j]);
                    let (z, other) = (array!(QUAD, j => sizes[j] * f64::from(z[at][j])), array!(QUAD, j => sizes[j] * f64::from(other[at][j])));
                    let sums = (array!(QUAD, j => u[j] + R::of(a[j] * z[j])), array!(QUAD, j => v[j] + R::of(b[j] * z[j] + c[j] * other[j])));
                    (*u, *v) = sums;
                });
            }
        }
    }
}

/// Two standard normal numbers for each key, by Box and Muller, in single precision. They reach 6.6.
#[inline(always)]
fn draw(keys: &[u64], stream: u64, [first, second]: &mut [[f32; BATCH]; 2], pass: &mut Pass) {
    for ((key, first), second) in keys.iter().zip(first).zip(second) {
        let bits = mixed(key ^ stream);
        let [size, turn] = [bits >> 33, bits & i32::MAX as u64]
            .map(|bits| (bits as i32 as f32 + 0.5) / 2_147_483_648.0);
        [*first, *second] = pass.compute::<f32, _>(
            #[inline(always)]
            || {
                let radius = (-2.0 * ln(size)).abs().sqrt();
                [radius * quick::<f32, true>(TAU * turn), radius * quick::<f32, false>(TAU * turn)]
            },
        );
    }
}

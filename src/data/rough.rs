//! Random data of a given regularity.

use std::array::from_fn;

use ndarray::{Array, Dim, Dimension};
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

use crate::error::{Result, require};
use crate::flow::Fields;
use crate::grid::{Grid, squared_norm};

/// Shen and Wang's random data in H^θ × H^(θ−1), scaled to ‖u‖₁ = ‖v‖₀ = 1.
///
/// u is the real part of Σ ξₖ⟨k⟩^(−θ−d/2) e^{ik·x} over the grid's modes, with ξₖ uniform in [0, 1)
/// and ⟨k⟩ = |k|, or 1 for k = 0. v has one more power of ⟨k⟩. ξₖ depends on `seed` and the mode
/// alone, so a finer grid continues the same series, and the number of MPI ranks makes no difference.
///
/// ```
/// let grid = roughwave::Grid::new([64, 64], [std::f64::consts::TAU; 2])?;
/// let (u, v) = roughwave::data::rough(&grid, 1.5, 7)?;
/// assert!((grid.norm(&u, 1.0)? - 1.0).abs() < 1e-12);
/// # Ok::<(), roughwave::Error>(())
/// ```
///
/// # Errors
/// [`Error::InvalidParameter`](crate::Error::InvalidParameter) if θ is not finite, or so large that
/// the series overflows. [`Error::TooLarge`](crate::Error::TooLarge) if memory runs out.
pub fn rough<const D: usize>(grid: &Grid<D>, theta: f64, seed: u64) -> Result<Fields<f64, D>>
where
    Dim<[usize; D]>: Dimension,
{
    let field = |s: u64| -> Result<Array<f64, _>> {
        let (spectra, layout) = (grid.spectra::<f64>(), grid.layout());
        let (mut spectrum, mut draws) = (spectra.zeros()?, Draws::new(grid, seed, s));
        let power = -(theta - 1.0 + s as f64 + D as f64 / 2.0) / 2.0;
        layout.for_each_mode(|mode| {
            let k_squared = squared_norm(grid.wavenumber(mode.waves));
            let size = if k_squared == 0.0 { 1.0 } else { k_squared.powf(power) };
            spectrum[[0, mode.index]] =
                (mode.multiplicity() * size * draws.real_part(mode.waves)).into();
        });
        let norm = grid.norm_of_spectrum(spectrum.view(), s as f64);
        require(
            "θ",
            theta,
            norm.is_normal(),
            "finite, and small enough for the series on this box",
        )?;
        spectrum.mapv_inplace(|coefficient| coefficient / norm);
        spectra.synthesise(spectrum.view())
    };
    Ok((field(1)?, field(0)?))
}

/// The ξ of each mode. Each line of modes along the grid's first axis has a stream of its own, in the
/// order 0, −1, 1, −2, 2 and so on. Changing any of this changes users' data.
struct Draws {
    generator: ChaCha8Rng,
    field: u64,
    shape: [usize; 3],
    along: usize,
    /// The last line read for k and for −k, and their streams.
    lines: [(Option<u64>, Vec<f64>); 2],
}

impl Draws {
    fn new<const D: usize>(grid: &Grid<D>, seed: u64, field: u64) -> Self {
        let (shape, along) = (grid.layout().shape, Grid::<D>::layout_axis(0));
        Self {
            generator: ChaCha8Rng::seed_from_u64(seed),
            field,
            shape,
            along,
            lines: Default::default(),
        }
    }

    /// The coefficient of a mode once the real part is taken: the mean of its ξ and that of −k.
    fn real_part(&mut self, waves: [i64; 3]) -> f64 {
        (self.xi(0, waves) + self.xi(1, waves.map(|count| -count))) / 2.0
    }

    fn xi(&mut self, side: usize, waves: [i64; 3]) -> f64 {
        // Nyquist counts as negative, as in the paper.
        let mut places: [u64; 3] = from_fn(|axis| {
            let count = waves[axis].unsigned_abs();
            2 * count - u64::from(waves[axis] < 0 || 2 * count == self.shape[axis] as u64)
        });
        let place = std::mem::take(&mut places[self.along]);
        let stream = self.field << 62 | places[1] << 31 | places[2];
        let (known, line) = &mut self.lines[side];
        if known.replace(stream) != Some(stream) {
            self.generator.set_stream(stream);
            self.generator.set_word_pos(0);
            line.clear();
            line.resize_with(self.shape[self.along], || {
                (self.generator.next_u64() >> 11) as f64 / 2f64.powi(53)
            });
        }
        line[place as usize]
    }
}

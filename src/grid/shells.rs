//! Spectra in shells of |k|.

use std::collections::BTreeMap;

use ndarray::{ArrayRef, Dimension};

use super::{Domain, Grid, Spectra, squared_norm};
use crate::error::{Result, finite_result, require};
use crate::fourier::Mode;
use crate::ranks::Reduction;
use crate::value::{Value, ValueType};

/// With more shells than this, and more than points, the empty ones are left out.
const MOST_DENSE_SHELLS: usize = 1 << 20;

impl<const D: usize> Grid<D> {
    /// ∫|u|² split into shells of |k|, as pairs of a shell's middle and its share.
    ///
    /// Shell j holds the |k| nearest to jΔk. That is the least wavenumber of any axis: 2π/ℓ, or π/ℓ
    /// between like walls, or π/2ℓ between unlike ones. If a box is so thin that it has over 2²⁰ shells, and more shells than points,
    /// the empty ones are left out.
    ///
    /// # Errors
    /// If `field` has the wrong shape or is not finite, the grid has a jump or wall values, or its
    /// largest |k| is over 2⁵³ times Δk.
    pub fn radial_spectrum<V: Value>(
        &self,
        field: &ArrayRef<V, impl Dimension>,
    ) -> Result<Vec<(f64, f64)>> {
        self.0.require_no_ramp("the spectrum of a field with a jump or wall values")?;
        let spectrum = Spectra::of(&self.0, ValueType::of::<V>())?
            .analyse("the field", &self.slab_of("the field", field)?)?;
        let shells = self.0.sum_over_shells(&|mode| mode.power(spectrum.view()))?;
        let entry = |(k, power): (f64, f64)| {
            Ok((k, finite_result("the spectrum", self.0.volume() * power)?))
        };
        shells.into_iter().map(entry).collect()
    }

    /// The number of modes in each shell of the [`radial_spectrum`](Self::radial_spectrum). Their sum
    /// is the number of points. A shell's share over its count is the power spectrum P(k) there.
    ///
    /// # Errors
    /// If the largest |k| is over 2⁵³ times the least.
    pub fn radial_mode_counts(&self) -> Result<Vec<u64>> {
        let shells = self.0.sum_over_shells(&|mode| mode.weight * mode.multiplicity.powi(2))?;
        Ok(shells.into_iter().map(|(_, count)| count as u64).collect())
    }
}

impl Domain {
    fn sum_over_shells(&self, term: &dyn Fn(&Mode) -> f64) -> Result<Vec<(f64, f64)>> {
        let wavenumber = self.wavenumbers();
        let (layout, width) = (
            self.layout(),
            wavenumber([1; 3]).into_iter().take(self.count).fold(f64::INFINITY, f64::min),
        );
        let shell = |waves| (squared_norm(wavenumber(waves)).sqrt() / width).round();
        let count = shell(layout.bases.map(|basis| basis.alias() as i64 / 2)) + 1.0;
        let requirement = "below 2⁵³; use lengths that are closer to each other and to 1";
        require("the number of shells", count, count < 2_f64.powi(53), requirement)?;
        let (shells, mut sums): (Vec<usize>, Vec<f64>) =
            if count as usize <= MOST_DENSE_SHELLS.max(layout.points()) {
                let mut sums = vec![0.0; count as usize];
                layout.for_each_mode(|mode| sums[shell(mode.waves) as usize] += term(mode));
                ((0..sums.len()).collect(), sums)
            } else {
                // Every rank must list the same shells.
                let mut sums = BTreeMap::new();
                self.alone()
                    .layout()
                    .for_each_mode(|mode| _ = sums.insert(shell(mode.waves) as usize, 0.0));
                layout.for_each_mode(|mode| {
                    *sums.entry(shell(mode.waves) as usize).or_default() += term(mode)
                });
                sums.into_iter().unzip()
            };
        self.ranks.reduce(&mut sums, Reduction::Sum);
        Ok(shells.into_iter().map(|shell| shell as f64 * width).zip(sums).collect())
    }
}

//! A number by which a recording knows its run.

use super::Discrete;
use super::discrete::State;
use crate::value::Value;

impl<V: Value, const D: usize> Discrete<V, D> {
    /// A hash of the first state, f there, the equation's settings, and the solver's `settings`.
    pub(crate) fn identity(&self, [w, v]: State<'_, V>, settings: &str) -> u64 {
        let (equation, grid) = (&self.equation, self.grid());
        let sums = (0..V::COMPONENTS).flat_map(|index| {
            let terms = |law: f64, w: f64, v: f64| [w * w, w * v, law * w * w, law * v * v, v * v];
            self.frequencies.of(index).0.symbols.total([w.row(index), v.row(index)], terms)
        });
        let arrays = [&self.plain.coefficients, &self.plain.sponge].map(|array| {
            let terms = array.iter().flat_map(|values| values.iter()).zip(grid.first_own_point()..);
            terms.map(|(value, point)| value * (1.0 + point as f64).ln_1p()).sum()
        });
        let numbers: Vec<f64> = sums.chain(grid.ranks().sum(arrays)).collect();
        let text = format!(
            "{numbers:?} {:?} {settings}",
            (
                &equation.masses,
                equation.damping,
                &equation.parameters,
                equation.dealiasing,
                self.sampled_force
            )
        );
        // FNV-1a, which unlike the hashers of `std` stays the same from one compiler to the next.
        text.bytes().fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
            (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
        })
    }
}

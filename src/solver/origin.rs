//! Where a run began, by which a recording knows it.
#![cfg_attr(not(feature = "zarr"), allow(dead_code, reason = "recordings use it"))]

use crate::equation::{Discrete, Setting};
use crate::error::Result;
use crate::schemes::Scheme;
use crate::value::{Real, is_finite};

#[derive(Clone)]
pub(crate) struct Origin {
    /// A hash of the settings, of the first fields and of f on them. A checkpoint hands it on.
    pub(crate) id: u64,
    /// The time at which this solver started or resumed, and the sums of u and v then.
    pub(crate) time: f64,
    pub(crate) fields: [Setting; 2],
    /// How far those sums may move when the fields pass through a transform.
    pub(crate) round_off: f64,
    /// Whether f gave other values when it was asked again.
    pub(super) is_random: bool,
}

impl Origin {
    /// It asks f at every point. So it refuses one that reads what is not set, and if `checks`, one
    /// that is not finite. The `numbers` are the time, τ and the shift.
    pub(super) fn of<R: Real>(
        discrete: &Discrete<R>,
        scheme: &Scheme,
        data: [&[R]; 2],
        numbers: [f64; 3],
        checks: bool,
    ) -> Result<Self> {
        let (time, fields) = (numbers[0], data.map(|field| discrete.field_sums(field)));
        let forces = discrete.force_sums(data[0], time);
        if forces.as_ref().is_none_or(|forces| checks && !is_finite(&forces.values)) {
            discrete.check_forces(data[0], time)?;
        }
        let again = (checks && !discrete.equation.is_symbolic())
            .then(|| discrete.force_sums(data[0], time))
            .flatten();
        let is_random =
            again.zip(forces.as_ref()).is_some_and(|(again, first)| again.values != first.values);
        let settings = discrete.settings();
        let values =
            settings.iter().chain(&fields).chain(&forces).flat_map(|setting| &setting.values);
        let words = values
            .chain(&numbers)
            .chain(discrete.equation.parameters())
            .map(|value| value.to_bits());
        // The hashers of `std` may change from one compiler to the next.
        let mix = |hash: u64, word: u64| {
            (hash ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29)
        };
        let id =
            words.chain(scheme.to_string().bytes().map(u64::from)).fold(0xcbf2_9ce4_8422_2325, mix);
        let round_off = fields.iter().map(Setting::largest_allowance).fold(0.0, f64::max);
        Ok(Self { id, time, fields, round_off, is_random })
    }
}

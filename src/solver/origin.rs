//! Where a run began, by which a recording knows it.
#![cfg_attr(not(feature = "zarr"), allow(dead_code, reason = "recordings use it"))]

use super::Run;
use crate::equation::{Discrete, Setting, Window};
use crate::error::Result;
use crate::nonlinearity::without_spaces;
use crate::schemes::Scheme;
use crate::value::{Real, is_finite};

#[derive(Clone)]
pub(crate) struct Origin {
    /// A hash of the settings, of f's text, of the first fields and of f on them. A checkpoint hands it on.
    pub(crate) id: u64,
    /// The time at which this solver started or resumed, and the sums of u and v then.
    pub(crate) time: f64,
    pub(crate) fields: [Setting; 2],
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
        // Most forces agree on u = 0. A closure might panic off the data, but a formula cannot.
        let elsewhere = (discrete.equation.is_symbolic() && fields[0].largest_allowance() == 0.0)
            .then(|| discrete.force_sums(&vec![R::of(0.25); discrete.components()], time))
            .flatten();
        let mut settings = discrete.settings();
        settings.push(discrete.equation.drive_setting(Window { start: time, tau: numbers[1] }));
        let sums = settings.iter().chain(&fields).chain(&forces).chain(&elsewhere);
        let values = sums.flat_map(|setting| &setting.values);
        let words = values
            .chain(&numbers)
            .chain(discrete.equation.parameters())
            .map(|value| value.to_bits());
        // The hashers of `std` may change from one compiler to the next.
        let mix = |hash: u64, word: u64| {
            (hash ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29)
        };
        let (text, domain) = (discrete.equation.text().unwrap_or_default(), discrete.domain());
        let axes = domain.each(|axis| {
            format!("{} {} {} {}", axis.points, axis.origin, axis.length, axis.boundary)
        });
        let names = without_spaces(&format!("{scheme}{text}{}", axes.join(",")));
        let id = words.chain(names.bytes().map(u64::from)).fold(0xcbf2_9ce4_8422_2325, mix);
        Ok(Self { id, time, fields, is_random })
    }
}

impl<R: Real> Run<R> {
    /// The number that tells this run's files from another's. It stays through changes and checkpoints.
    pub fn id(&self) -> u64 {
        self.origin.id
    }
}

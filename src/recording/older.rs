//! Knowing the run of a store from version 0.2, whose `run` is a hash that cannot be made again.

use super::store::Store;
use super::{RUN, SAME_TIME, attributes, steps_after};
use crate::equation::Setting;
use crate::error::Result;
use crate::solver::Run;
use crate::value::Real;

/// The attribute that names the kind of hash in `run`. Those stores lack it.
pub(super) const RUN_HASH: &str = "run_hash";

/// Whether `store` is such a one, with the settings of `run` and with its fields at one of the `times`.
pub(super) fn is_of<R: Real>(store: &Store, times: &[f64], run: &Run<R>) -> Result<bool> {
    let own = attributes(run);
    let differs = |(key, value): (&String, _)| key != RUN && own.get(key) != Some(value);
    if store.attributes.contains_key(RUN_HASH) || store.attributes.iter().any(differs) {
        return Ok(false);
    }
    let domain = run.equation().domain();
    // How far the sums may move when the fields pass through a transform.
    let round_off = run.origin.fields.iter().map(Setting::largest_allowance).fold(0.0, f64::max);
    let holds = |index: usize, sums: &[Setting; 2]| -> Result<bool> {
        let mut agrees = true;
        for (name, sums) in ["u", "v"].into_iter().zip(sums) {
            let field = domain.ranks.agree(store.read_planes(name, index as u64, domain.slab()))?;
            let saved = run.discrete.field_sums(&field).values;
            agrees &= sums.difference(&saved, round_off).is_none();
        }
        Ok(agrees)
    };
    let start =
        times.iter().position(|time| ((time - run.origin.time) / run.tau()).abs() < SAME_TIME);
    match (start, times.iter().position(|&time| steps_after(time, run) < SAME_TIME)) {
        (Some(index), _) => holds(index, &run.origin.fields),
        (None, Some(index)) => {
            let mut ahead = run.clone();
            ahead.advance_to(times[index])?;
            holds(index, &[ahead.u()?, ahead.v()?].map(|field| run.discrete.field_sums(&field)))
        }
        (None, None) => Ok(times.is_empty()),
    }
}

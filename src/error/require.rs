//! The common refusals.

use super::{Error, Result};

/// Refuses `value` unless it is finite and `holds`.
pub(crate) fn require(
    name: &'static str,
    value: f64,
    holds: bool,
    requirement: &'static str,
) -> Result<()> {
    if holds && value.is_finite() {
        return Ok(());
    }
    Err(Error::InvalidParameter { name, value, requirement })
}

pub(crate) fn require_finite(name: &'static str, value: f64) -> Result<()> {
    require(name, value, true, "finite")
}

/// Passes a computed number on, unless it is NaN or infinite.
pub(crate) fn finite_result(name: &'static str, value: f64) -> Result<f64> {
    if value.is_finite() { Ok(value) } else { Err(Error::NonFiniteResult { name }) }
}

/// For a `remedy` that holds in any language. Others are made by [`Remedy::refusing`](super::Remedy).
pub(crate) fn unsupported(what: &'static str, remedy: &'static str) -> Error {
    Error::Unsupported { what, remedy, instead: None }
}

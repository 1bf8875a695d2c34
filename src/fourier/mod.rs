//! Fourier transforms of real fields, as two passes over memory that callers fill with their work.
//!
//! The [point pass](Transform::point_pass) takes a field to physical space and back, a few hundred
//! points at a time. The [mode pass](Transform::mode_pass) does the same for its spectrum. Between
//! them a field rests, half transformed, in a [`Workspace`].
//!
//! Two transforms stand behind the passes: [`remainder`] for the lengths that suit it, and
//! [`lines`] for all others. Only this module knows in which order either leaves modes and points.
//! Others ask the [`Layout`] for each [`Mode`], and a [`Stretch`] for its points.

mod basis;
mod buffer;
mod layout;
mod lines;
mod mode;
mod order;
mod passes;
mod portable;
mod remainder;
#[cfg(test)]
mod tests;
mod threads;
mod transform;
mod whole;
mod workspace;

pub use remainder::fast_length;

pub(crate) use basis::{Basis, Parity, Walls};
pub(crate) use buffer::{Buffer, check_room, with_scratch};
pub(crate) use layout::Layout;
pub(crate) use mode::{Mode, Spectrum, SpectrumMut};
pub(crate) use passes::{Batch, ModeBatch, PIECE_POINTS, Sampling, Stretch, Tally, Traffic};
pub(crate) use threads::Threads;
pub(crate) use transform::Transform;
pub(crate) use workspace::{Capacity, Workspace, padded, row, rows};

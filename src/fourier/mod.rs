//! Fourier transforms of real fields, as two passes over memory that callers fill with their work.
//!
//! The [point pass](Transform::point_pass) takes each plane to physical space and back. The
//! [mode pass](Transform::mode_pass) does the same for axis 0, the other way round. Between them
//! a field rests, half transformed, in a [`Workspace`].

mod buffer;
mod complex;
mod exchange;
mod layout;
mod mode_pass;
mod point_pass;
mod real;
mod threads;
mod transform;
mod transpose;
mod untangle;
mod whole;
mod workspace;

pub(crate) use buffer::{Buffer, check_room};
pub(crate) use layout::{Layout, Spectrum, SpectrumMut, widen};
pub(crate) use mode_pass::Block;
pub(crate) use point_pass::Batch;
pub(crate) use threads::Threads;
pub(crate) use transform::{Sampling, Transform};
pub(crate) use workspace::{Capacity, PIECE_POINTS, Tally, Traffic, Workspace, padded, row, rows};

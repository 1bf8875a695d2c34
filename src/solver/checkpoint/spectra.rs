//! Spectra on their way between the ranks and the file, which the first rank alone touches.
//!
//! A fault is reported only when all messages have passed, so that no rank is left waiting.

use std::io::Read;
use std::ops::Range;

use bytemuck::{cast_slice, cast_slice_mut};
use ndarray_npy::WritableElement;
use ndarray_npy::npy::header::{Header, Layout as Order};
use num_complex::Complex;

use super::archive::{Fault, Reader, Writer};
use crate::error::Result;
use crate::fourier::{Buffer, Layout, Spectrum, SpectrumMut, row};
use crate::grid::Grid;
use crate::ranks::Ranks;
use crate::value::Real;

/// In Fortran order, the ranks' modes follow each other, and the axes are those of NumPy's `rfftn`.
fn header<R: Real, const D: usize>(grid: &Grid<D>, components: usize) -> Header {
    let is_double = size_of::<R>() == 8;
    let type_descriptor = if is_double {
        Complex::<f64>::type_descriptor()
    } else {
        Complex::<f32>::type_descriptor()
    };
    let shape = [&grid.shape()[..D - 1], &[grid.layout().portable_shape()[2], components]].concat();
    Header { type_descriptor, layout: Order::Fortran, shape }
}

/// The messages of one component that concern this rank: their owner, and their place in its bytes.
fn messages<R: Real, const D: usize>(
    grid: &Grid<D>,
) -> impl Iterator<Item = (usize, Range<usize>)> {
    let (layout, ranks) = (grid.layout(), grid.ranks());
    let owners = (0..ranks.count).filter(move |&owner| ranks.rank == 0 || owner == ranks.rank);
    owners.flat_map(move |owner| {
        let bytes = layout.portable_len(owner) * size_of::<Complex<R>>();
        let starts = (0..bytes).step_by(Ranks::MESSAGE_BYTES);
        starts.map(move |start| (owner, start..bytes.min(start + Ranks::MESSAGE_BYTES)))
    })
}

/// Room for this rank's part of one component.
fn own_entries<R: Real>(layout: Layout) -> Result<Buffer<Complex<R>>> {
    layout.ranks.agree(Buffer::zeroed(layout.portable_len(layout.ranks.rank)))
}

/// Only the first rank has a `writer`.
pub(super) fn write<R: Real, const D: usize>(
    writer: Option<&mut Writer>,
    name: &str,
    (grid, layout): (&Grid<D>, Layout),
    spectrum: Spectrum<'_, R>,
) -> Result<()> {
    let (ranks, mut buffer) = (grid.ranks(), vec![0; Ranks::MESSAGE_BYTES]);
    let begin = |writer| Writer::begin(writer, name, &header::<R, D>(grid, spectrum.nrows()));
    let mut writer = writer;
    let mut status = writer.as_deref_mut().map_or(Ok(()), begin);
    let mut entries = own_entries(layout)?;
    for component in spectrum.outer_iter() {
        layout.to_portable(component.to_slice().expect("spectra are contiguous"), &mut entries);
        let own: &[u8] = cast_slice(&entries);
        for (owner, place) in messages::<R, D>(grid) {
            match writer.as_deref_mut() {
                None => ranks.exchange(&own[place], 0, &mut [], 0),
                Some(writer) if owner == 0 => {
                    status = status.and_then(|()| writer.data(&own[place]))
                }
                Some(writer) => {
                    ranks.exchange(&[], owner, &mut buffer[..place.len()], owner);
                    status = status.and_then(|()| writer.data(&buffer[..place.len()]));
                }
            }
        }
    }
    ranks.agree(status)
}

pub(super) fn read<R: Real, const D: usize>(
    reader: &mut Reader,
    name: &str,
    (grid, layout): (&Grid<D>, Layout),
    mut spectrum: SpectrumMut<'_, R>,
) -> Result<()> {
    let (mut entries, components) = (own_entries(layout)?, spectrum.nrows());
    let status = read_and_scatter(
        reader,
        name,
        grid,
        &mut entries,
        &mut |component, entries| {
            layout.fill_from_portable(entries, row(&mut spectrum, component));
        },
        components,
    );
    let status = status.and_then(|()| {
        // A slot may hold twice its coefficient.
        let limit = R::of(2.0) * layout.largest_value::<R>();
        let is_sound = |value: &R| value.abs() <= limit;
        if spectrum.iter().all(is_sound) { Ok(()) } else { Err("a value is not finite".into()) }
    });
    grid.ranks().agree(status.map_err(|cause| reader.damaged(format!("{name}: {cause}"))))
}

fn read_and_scatter<R: Real, const D: usize>(
    reader: &mut Reader,
    name: &str,
    grid: &Grid<D>,
    entries: &mut [Complex<R>],
    take: &mut dyn FnMut(usize, &[Complex<R>]),
    components: usize,
) -> Result<(), Fault> {
    let (ranks, mut buffer) = (grid.ranks(), vec![0; Ranks::MESSAGE_BYTES]);
    let expected = header::<R, D>(grid, components);
    let mut source = reader.member(name).and_then(|(found, data)| {
        // NumPy calls an array with one long axis C-ordered, whatever it was.
        let order_matters = expected.shape.iter().filter(|&&len| len > 1).count() > 1;
        let fits =
            (found.type_descriptor, found.shape) == (expected.type_descriptor, expected.shape);
        if fits && (found.layout.is_fortran() || !order_matters) {
            Ok(data)
        } else {
            Err("wrong type or shape".into())
        }
    });
    let mut fill = |bytes: &mut [u8]| {
        if let Ok(Err(cause)) = source.as_mut().map(|data| data.read_exact(bytes)) {
            source = Err(cause.into());
        }
    };
    for component in 0..components {
        let own: &mut [u8] = cast_slice_mut(entries);
        for (owner, place) in messages::<R, D>(grid) {
            if ranks.rank != 0 {
                ranks.exchange(&[], 0, &mut own[place], 0);
            } else if owner == 0 {
                fill(&mut own[place]);
            } else {
                fill(&mut buffer[..place.len()]);
                ranks.exchange(&buffer[..place.len()], owner, &mut [], owner);
            }
        }
        take(component, entries);
    }
    // Reading at the end tests the checksum.
    if ranks.rank == 0 && source?.read(&mut [0])? != 0 { Err("too long".into()) } else { Ok(()) }
}

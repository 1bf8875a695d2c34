//! Spectra on their way between the ranks and the file, which the first rank alone touches.
//!
//! A fault is reported only when all messages have passed, so that no rank is left waiting.

use std::io::Read;

use bytemuck::{cast_slice, cast_slice_mut};
use num_complex::Complex;

use super::archive::{Fault, Reader};
use crate::error::Result;
use crate::files::{Element, Header, NpzWriter};
use crate::fourier::{Layout, Spectrum, SpectrumMut, row};
use crate::ranks::Ranks;
use crate::value::Real;

/// The spectra of a grid with this many `axes`.
#[derive(Clone, Copy)]
pub(super) struct Transfer {
    pub(super) layout: Layout,
    pub(super) axes: usize,
}

impl Transfer {
    fn header<R: Real>(self, components: usize) -> Header {
        let shape = self.layout.portable_shape();
        let shape = [&shape[..self.axes - 1], &[shape[2], components]].concat();
        Header { element: Element::of::<R>(true), is_fortran: true, shape }
    }

    fn bytes_of<R>(self, rank: usize) -> usize {
        self.layout.portable_len(rank) * size_of::<Complex<R>>()
    }

    pub(super) fn write<R: Real>(
        self,
        writer: NpzWriter,
        name: &str,
        spectrum: Spectrum<'_, R>,
    ) -> Result<NpzWriter> {
        let mut entries = self.layout.portable_room()?;
        writer.member(name, &self.header::<R>(spectrum.nrows()), &mut |take| {
            for component in spectrum.outer_iter() {
                self.layout.to_portable(
                    component.to_slice().expect("spectra are contiguous"),
                    &mut entries,
                );
                self.layout.ranks.funnel(
                    cast_slice(&entries),
                    |rank| self.bytes_of::<R>(rank),
                    take,
                );
            }
        })
    }

    pub(super) fn read<R: Real>(
        self,
        reader: &mut Reader,
        name: &str,
        mut spectrum: SpectrumMut<'_, R>,
    ) -> Result<()> {
        let status = self
            .scatter(reader, name, &mut self.layout.portable_room()?, &mut spectrum)
            .and_then(|()| {
                // A slot may hold twice its coefficient.
                let limit = R::of(2.0) * self.layout.largest_value::<R>();
                if spectrum.iter().all(|value| value.abs() <= limit) {
                    Ok(())
                } else {
                    Err("a value is not finite".into())
                }
            });
        self.layout.ranks.agree(status.map_err(|cause| reader.damaged(format!("{name}: {cause}"))))
    }

    fn scatter<R: Real>(
        self,
        reader: &mut Reader,
        name: &str,
        entries: &mut [Complex<R>],
        spectrum: &mut SpectrumMut<'_, R>,
    ) -> Result<(), Fault> {
        let (ranks, expected) = (self.layout.ranks, self.header::<R>(spectrum.nrows()));
        let mut source = reader.member(name).and_then(|(found, data)| {
            // NumPy calls an array with one long axis C-ordered, whatever it was.
            let order_matters = expected.shape.iter().filter(|&&len| len > 1).count() > 1;
            let fits =
                Header { is_fortran: found.is_fortran || !order_matters, ..found } == expected;
            if fits { Ok(data) } else { Err("wrong type or shape".into()) }
        });
        let mut fill = |bytes: &mut [u8]| {
            if let Ok(Err(cause)) = source.as_mut().map(|data| data.read_exact(bytes)) {
                source = Err(cause.into());
            }
        };
        let mut buffer = vec![0; Ranks::MESSAGE_BYTES];
        for component in 0..spectrum.nrows() {
            for part in cast_slice_mut(entries).chunks_mut(Ranks::MESSAGE_BYTES) {
                if ranks.rank == 0 { fill(part) } else { ranks.exchange(&[], 0, part, 0) }
            }
            for rank in (1..ranks.count).filter(|_| ranks.rank == 0) {
                for start in (0..self.bytes_of::<R>(rank)).step_by(Ranks::MESSAGE_BYTES) {
                    let part =
                        &mut buffer[..Ranks::MESSAGE_BYTES.min(self.bytes_of::<R>(rank) - start)];
                    fill(part);
                    ranks.exchange(part, rank, &mut [], rank);
                }
            }
            self.layout.fill_from_portable(entries, row(spectrum, component));
        }
        // Reading at the end tests the checksum.
        if ranks.rank == 0 && source?.read(&mut [0])? != 0 {
            Err("too long".into())
        } else {
            Ok(())
        }
    }
}

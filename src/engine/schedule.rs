//! The sums of a mode pass as loops that write their results straight to where they belong.

use super::coefficient::Coefficient;
use super::combine::{MOST_SOURCES, MOST_SUMS};
use super::graph::Register;
use crate::formula::{Level, Part};
use crate::fourier::Traffic;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Place {
    /// One of the fields that come from a point pass and go to the next.
    Field(usize),
    /// The result of the sum with this index.
    Spare(usize),
    Register(Register),
}

pub(super) type Sum = Vec<(Coefficient, Place)>;

/// Sums over the same sources. Each mode is read from all sources before any result is written.
#[derive(Debug)]
pub(super) struct Loop {
    pub(super) sources: Vec<Place>,
    pub(super) sums: Vec<Scheduled>,
    /// Where its [table](super::tables::Tables) begins.
    pub(super) table: usize,
}

impl Loop {
    /// In the order of its table.
    pub(super) fn coefficients(&self) -> impl Iterator<Item = Coefficient> {
        self.sums.iter().flat_map(|sum| sum.coefficients.iter().copied())
    }
}

#[derive(Debug)]
pub(super) struct Scheduled {
    /// One for each source of its loop.
    pub(super) coefficients: Vec<Coefficient>,
    /// One or two.
    pub(super) destinations: Vec<Place>,
    /// A source that is added last, with this sign and no table.
    ///
    /// In `f32` a short step's cos τω rounds to a number whose rotation does not keep the energy. Its
    /// table holds cos τω − 1 instead, which has all its digits.
    pub(super) anchor: Option<(usize, f64)>,
}

/// Work in Fourier space.
#[derive(Debug)]
pub(super) struct ModePass {
    pub(super) traffic: Traffic,
    /// Incoming fields that a later pass needs, and the registers that they are copied to first.
    pub(super) saves: Vec<(Place, Place)>,
    pub(super) loops: Vec<Loop>,
    /// Spares that are copied once all loops are done, since a loop still read their destination.
    pub(super) copies: Vec<(Place, Place)>,
    pub(super) spares: usize,
}

/// A mode pass as it is put together. All sums read fields and registers as they were at its start.
#[derive(Default)]
pub(super) struct Draft {
    pub(super) traffic: Traffic,
    pub(super) saves: Vec<(Place, Place)>,
    sums: Vec<Sum>,
    /// Where each sum goes.
    pub(super) results: Vec<(usize, Place)>,
}

impl Draft {
    pub(super) fn with_incoming(incoming: usize) -> Self {
        Self { traffic: Traffic { incoming, outgoing: 0 }, ..Self::default() }
    }

    /// The index of a sum with these terms.
    pub(super) fn sum(&mut self, mut terms: Sum) -> usize {
        if terms.is_empty() {
            // A loop needs a source, and the state is finite.
            terms.push((Coefficient::ZERO, Place::Register(Register::of(Level::Now, Part::U))));
        }
        while terms.len() > MOST_SOURCES {
            let head = self.sum(terms.drain(..MOST_SOURCES).collect());
            terms.insert(0, (Coefficient::ONE, Place::Spare(head)));
        }
        match *terms {
            [(Coefficient::ONE, Place::Spare(index))] => index,
            _ => super::index_in(&mut self.sums, terms),
        }
    }

    /// Sends a sum to physical space.
    pub(super) fn send(&mut self, index: usize) {
        self.results.push((index, Place::Field(self.traffic.outgoing)));
        self.traffic.outgoing += 1;
    }

    /// With `compares`, a register is written only by a copy, which can see how much it changes.
    pub(super) fn finish(self, compares: bool) -> ModePass {
        let sources = |sum: &Sum| sum.iter().map(|&(_, place)| place).collect::<Vec<_>>();
        let mut pass = ModePass {
            traffic: self.traffic,
            saves: self.saves,
            loops: Vec::new(),
            copies: Vec::new(),
            spares: 0,
        };
        // Where later loops find each sum.
        let mut homes: Vec<Place> = Vec::new();
        for group in self.sums.chunk_by(|a, b| sources(a) == sources(b)) {
            for group in group.chunks(MOST_SUMS) {
                let done = homes.len();
                let home =
                    |place| if let Place::Spare(index) = place { homes[index] } else { place };
                let read = sources(&group[0]).into_iter().map(home).collect();
                let later: Vec<_> =
                    self.sums[done + group.len()..].iter().flat_map(sources).collect();
                let is_free = |place: &Place| {
                    !(later.contains(place) || compares && matches!(place, Place::Register(_)))
                };
                let sums = (done..).zip(group).map(|(index, sum)| {
                    let places = self.results.iter().filter(|(of, _)| *of == index);
                    let (mut direct, mut copied): (Vec<_>, Vec<_>) =
                        places.map(|&(_, place)| place).partition(is_free);
                    let spare = Place::Spare(index);
                    if !copied.is_empty() || !matches!(direct.len(), 1 | 2) {
                        copied.extend(direct.drain(direct.len().min(1)..));
                        direct.push(spare);
                        pass.spares = index + 1;
                    }
                    pass.copies.extend(copied.into_iter().map(|place| (spare, place)));
                    homes.push(direct[0]);
                    let coefficients = sum.iter().map(|&(coefficient, _)| coefficient).collect();
                    Scheduled { coefficients, destinations: direct, anchor: None }
                });
                let sums = sums.collect();
                pass.loops.push(Loop { sources: read, sums, table: 0 });
            }
        }
        pass
    }
}

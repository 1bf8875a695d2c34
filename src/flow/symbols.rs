//! The dispersion law at every mode, stored once for each distinct line along axis 0.
//!
//! The engine's tables have the same arrangement. On a cube that makes them about ten times
//! smaller than a spectrum's worth, so that they cost little memory and little traffic.

use std::collections::HashMap;
use std::ops::Range;

use crate::fourier::{Layout, Spectrum, widen};
use crate::value::Real;

#[derive(Debug)]
pub(crate) struct Symbols {
    layout: Layout,
    /// The distinct lines, end to end.
    values: Vec<f64>,
    lines: Vec<Line>,
    line_len: usize,
}

#[derive(Clone, Copy, Debug)]
struct Line {
    start: usize,
    /// The line is even in k₀, so only k₀ ≥ 0 is stored.
    folded: bool,
}

/// Neighbouring modes whose values are neighbours too.
#[derive(Clone, Debug)]
pub(crate) struct Run {
    pub(crate) modes: Range<usize>,
    /// The lowest index among their values.
    pub(crate) start: usize,
    /// The first mode has the last value.
    pub(crate) reversed: bool,
}

impl Run {
    /// Pairs each mode with the index of its value.
    #[inline]
    pub(crate) fn indices(self) -> impl Iterator<Item = (usize, usize)> {
        let last = self.start + self.modes.len().saturating_sub(1);
        let index = move |offset| if self.reversed { last - offset } else { self.start + offset };
        self.modes.enumerate().map(move |(offset, mode)| (mode, index(offset)))
    }
}

impl Symbols {
    pub(super) fn new(layout: Layout, mut symbol: impl FnMut([i64; 3]) -> f64) -> Self {
        let line_len =
            if layout.shape[0] > 1 { layout.shape[0] } else { layout.own_modes().max(1) };
        let mut symbols = Self { layout, values: Vec::new(), lines: Vec::new(), line_len };
        let mut seen: HashMap<Box<[u64]>, Line> = HashMap::new();
        let mut line = Vec::with_capacity(line_len);
        layout.for_each_mode(|mode| {
            line.push(symbol(mode.waves).to_bits());
            if line.len() < line_len {
                return;
            }
            let folded = line[1..].iter().eq(line[1..].iter().rev());
            let stored = &line[..if folded { line_len / 2 + 1 } else { line_len }];
            let entry = seen.get(stored).copied().unwrap_or_else(|| {
                let entry = Line { start: symbols.values.len(), folded };
                symbols.values.extend(stored.iter().copied().map(f64::from_bits));
                seen.insert(stored.into(), entry);
                entry
            });
            symbols.lines.push(entry);
            line.clear();
        });
        symbols
    }

    pub(crate) fn values(&self) -> &[f64] {
        &self.values
    }

    /// The least and the largest value on any rank.
    pub(crate) fn range(&self) -> [f64; 2] {
        [-1.0, 1.0].map(|sign| {
            let own =
                self.values.iter().map(|value| sign * value).fold(f64::NEG_INFINITY, f64::max);
            sign * self.layout.ranks.max(own)
        })
    }

    /// Splits `modes` into runs.
    #[inline]
    pub(crate) fn runs(&self, modes: Range<usize>) -> Runs<'_> {
        let (line, offset) = (modes.start / self.line_len, modes.start % self.line_len);
        Runs { symbols: self, modes, line, offset }
    }

    /// Σ weight(symbol)·|û|² over the modes of all ranks.
    pub(crate) fn weighted_power<R: Real>(
        &self,
        spectrum: Spectrum<'_, R>,
        weight: impl Fn(f64) -> f64,
    ) -> f64 {
        let mut sum = 0.0;
        for component in spectrum.outer_iter() {
            let component = component.to_slice().expect("spectra are contiguous");
            let term =
                |(mode, index)| weight(self.values[index]) * widen::<R>(component[mode]).norm_sqr();
            for (modes, multiplicity) in self.layout.weighted_ranges() {
                let runs = self.runs(modes).map(|run| run.indices().map(term).sum::<f64>());
                sum += multiplicity * runs.sum::<f64>();
            }
        }
        self.layout.ranks.sum([sum])[0]
    }

    /// The term of [`Self::weighted_power`] for k = 0, which is the first mode of the first rank.
    pub(crate) fn weighted_mean_power<R: Real>(
        &self,
        spectrum: Spectrum<'_, R>,
        weight: impl Fn(f64) -> f64,
    ) -> f64 {
        let ranks = self.layout.ranks;
        let power = || spectrum.column(0).iter().map(|&mean| widen(mean).norm_sqr()).sum::<f64>();
        ranks.sum([if ranks.rank == 0 { weight(self.values[0]) * power() } else { 0.0 }])[0]
    }
}

#[derive(Clone)]
pub(crate) struct Runs<'a> {
    symbols: &'a Symbols,
    /// Those still to come, and the place of the first of them.
    modes: Range<usize>,
    line: usize,
    offset: usize,
}

impl Iterator for Runs<'_> {
    type Item = Run;

    #[inline(always)]
    fn next(&mut self) -> Option<Run> {
        if self.modes.is_empty() {
            return None;
        }
        let (line, line_len) = (self.symbols.lines[self.line], self.symbols.line_len);
        let fold = if line.folded { line_len.div_ceil(2) } else { line_len };
        let reversed = self.offset >= fold;
        let len = self.modes.len().min(if reversed { line_len } else { fold } - self.offset);
        let start = if reversed { line_len + 1 - self.offset - len } else { self.offset };
        let modes = self.modes.start..self.modes.start + len;
        self.modes.start += len;
        self.offset += len;
        if self.offset == line_len {
            (self.line, self.offset) = (self.line + 1, 0);
        }
        Some(Run { modes, start: line.start + start, reversed })
    }
}

//! The nonlinearity on the points where it is evaluated.

use std::array::from_fn;
use std::sync::{Arc, OnceLock};

use fearless_simd::Level;

use super::Motion;
use super::background::Profile;
use crate::error::{DUAL_NUMBERS, Error};
use crate::fourier::{
    Batch, PIECE_POINTS, Spectrum, Stretch, Tally, Transform, Workspace, with_scratch,
};
use crate::grid::Domain;
use crate::nonlinearity::{Kernel, Lattice, Piece, Provenance, Provided, Term, Unset};
use crate::simd::dispatch;
use crate::value::Real;

static NO_COEFFICIENT: [f64; PIECE_POINTS] = [f64::NAN; PIECE_POINTS];

/// The buffers that a measurement on a piece may use.
pub(super) type Spare<'a, R> = [&'a mut [R]; 3];

/// Its arrays are [arranged](Transform::arranged) for the stretches on which it is used.
#[derive(Clone)]
pub(crate) struct Collocation<R> {
    pub(crate) transform: Transform<R>,
    pub(crate) kernel: Arc<dyn Kernel<R>>,
    pub(crate) provided: Provided,
    pub(crate) sponge: Option<Arc<[f64]>>,
    /// If there is one, it takes the first fault of f: where it gave NaN, or what it should not have read.
    pub(crate) witness: Option<Arc<OnceLock<Result<String, Error>>>>,
    pub(super) coefficients: Option<Arc<[f64]>>,
    pub(super) parameters: Arc<[f64]>,
    /// The background b. It turns f(w) into f(b + w) plus its source.
    pub(super) background: Option<Arc<Profile<R>>>,
    /// The part of the background that follows driven ends.
    pub(crate) motion: Option<Motion<R>>,
    domain: Domain,
    lattice: Lattice,
}

impl<R: Real> Collocation<R> {
    /// Whether the stored states hold u less a [background](super::background).
    pub(crate) fn has_background(&self) -> bool {
        self.background.is_some() || self.motion.is_some()
    }

    /// Whether the force on u less its background does.
    pub(crate) fn depends_on_time(&self) -> bool {
        self.kernel.nature().depends_on_time || self.motion.is_some()
    }

    /// `domain` has the sampling points of `transform`.
    pub(super) fn new(
        domain: &Domain,
        folds: [bool; 3],
        transform: Transform<R>,
        kernel: Arc<dyn Kernel<R>>,
    ) -> Self {
        let step_along =
            |axis: usize| from_fn(|a| if a == axis { domain.axes[a].spacing() } else { 0.0 });
        let lattice = Lattice {
            counts: domain.spread_shape().map(|points| points as f64),
            folds,
            origin: domain.axes.map(|axis| axis.position(0)),
            steps: domain.spread(from_fn(step_along)),
        };
        let (provided, sponge, witness, coefficients, parameters, background) = Default::default();
        Self {
            transform,
            kernel,
            provided,
            sponge,
            witness,
            coefficients,
            parameters,
            background,
            motion: None,
            domain: *domain,
            lattice,
        }
    }

    #[inline]
    pub(crate) fn piece(&self, stretch: Stretch, time: f64) -> Piece<'_> {
        let coefficients = self
            .coefficients
            .as_ref()
            .map_or(&NO_COEFFICIENT[..stretch.len], |all| &all[stretch.place(1)]);
        Piece { stretch, lattice: &self.lattice, coefficients, parameters: &self.parameters, time }
    }

    /// The piece of one of this rank's points, in row order.
    pub(super) fn point(&self, point: usize, time: f64) -> Piece<'_> {
        self.piece(Stretch::of(point..point + 1, self.domain.first_own_point()), time)
    }

    /// As [`Kernel::evaluate`], for a field without its background. A read of what is not set gives NaN.
    pub(crate) fn evaluate(
        &self,
        term: Term,
        piece: Piece<'_>,
        [w, a, b]: [&[R]; 3],
        values: &mut [R],
    ) {
        self.with_whole_field(piece, w, |u, spare| {
            let unset = match &self.motion {
                Some(motion) if term.order_in_time() > 0 => {
                    self.total_rate(motion, term, piece, [u, a], spare, values)
                }
                _ => self.kernel.evaluate(term, piece, [u, a, b], values),
            };
            self.complete(term, piece, [u, a, b], unset, values);
        });
    }

    pub(crate) fn force_and_derivative(
        &self,
        piece: Piece<'_>,
        [w, a]: [&[R]; 2],
        [forces, slopes]: [&mut [R]; 2],
    ) {
        self.with_whole_field(piece, w, |u, _| {
            let unset = self.kernel.force_and_derivative(piece, [u, a, a], [forces, slopes]);
            self.complete(Term::Force, piece, [u; 3], unset, forces);
            self.complete(Term::Derivative, piece, [u, a, a], unset, slopes);
        });
    }

    /// Shows `work` the sum of `w` and the background. With a motion, it has room for three more fields.
    #[inline(always)]
    fn with_whole_field(&self, piece: Piece<'_>, w: &[R], work: impl FnOnce(&[R], &mut [R])) {
        if !self.has_background() {
            return work(w, &mut []);
        }
        with_scratch(4 * w.len(), |scratch: &mut [R]| {
            let (u, spare) = scratch.split_at_mut(w.len());
            match self
                .background
                .as_ref()
                .map(|b| &b.values[piece.stretch.place(self.transform.components)])
            {
                Some(b) => {
                    dispatch!(Level::new(), _ => u.iter_mut().zip(w.iter().zip(b)).for_each(|(u, (&w, &b))| *u = w + b))
                }
                None => u.copy_from_slice(w),
            }
            if let Some(motion) = &self.motion {
                motion.add_to(piece.stretch, piece.time, 0, u);
            }
            work(u, spare);
        });
    }

    /// A derivative in time of f(d(t) + w, t), by the chain rule.
    fn total_rate(
        &self,
        motion: &Motion<R>,
        term: Term,
        piece: Piece<'_>,
        [u, a]: [&[R]; 2],
        spare: &mut [R],
        values: &mut [R],
    ) -> Option<Unset> {
        let (part, rates) = spare.split_at_mut(u.len());
        rates.fill(R::zero());
        for (order, rate) in (1..=term.order_in_time()).zip(rates.chunks_mut(u.len())) {
            motion.add_to(piece.stretch, piece.time, order, rate);
        }
        let (speed, acceleration) = rates.split_at(u.len());
        let through_d: &[(f64, Term, &[R])] = match term {
            Term::TimeDerivative => &[(1.0, Term::Derivative, speed)],
            Term::MixedDerivative => &[(1.0, Term::SecondDerivative, a)],
            _ => &[
                (2.0, Term::MixedDerivative, speed),
                (1.0, Term::SecondDerivative, speed),
                (1.0, Term::Derivative, acceleration),
            ],
        };
        let (is_timed, mut unset) = (self.kernel.nature().depends_on_time, None);
        values.fill(R::zero());
        for &(weight, term, along) in [(1.0, term, a)]
            .iter()
            .chain(through_d)
            .filter(|each| is_timed || each.1.order_in_time() == 0)
        {
            unset = self.kernel.evaluate(term, piece, [u, along, speed], part).or(unset);
            add_scaled(values, R::of(weight), part);
        }
        unset
    }

    #[inline(always)]
    fn complete(
        &self,
        term: Term,
        piece: Piece<'_>,
        operands: [&[R]; 3],
        unset: Option<Unset>,
        values: &mut [R],
    ) {
        if let Some(witness) = &self.witness {
            let fault = unset
                .map(|unset| Err(unset.refusal()))
                .or_else(|| self.first_nan(term, piece, operands, values).map(Ok));
            _ = fault.map(|fault| witness.set(fault));
        }
        if unset.is_some() {
            values.fill(R::nan());
        }
        let sources = self.background.as_ref().filter(|_| term == Term::Force);
        if let Some(source) =
            sources.and_then(|b| b.source.get(piece.stretch.place(self.transform.components)))
        {
            add_scaled(values, R::one(), source);
        }
        if let (Some(motion), Term::Force | Term::TimeDerivative | Term::SecondTimeDerivative) =
            (&self.motion, term)
        {
            motion.add_source(
                piece.stretch,
                piece.time,
                term.order_in_time(),
                self.sponge.as_deref(),
                values,
            );
        }
    }

    /// Describes the first NaN that comes from moderate operands.
    #[cold]
    fn first_nan(
        &self,
        term: Term,
        piece: Piece<'_>,
        operands: [&[R]; 3],
        values: &[R],
    ) -> Option<String> {
        // Beyond this, a NaN may be the difference of two overflows.
        let moderate = R::max_value().powf(R::of(1.0 / 16.0));
        let at = |field: &[R], point: usize| -> Vec<R> {
            field[point..].iter().step_by(piece.len()).copied().collect()
        };
        let point = (0..piece.len()).find(|&point| {
            at(values, point).iter().any(|value| value.is_nan())
                && operands.iter().flat_map(|field| at(field, point)).all(|x| x.abs() < moderate)
        })?;
        let (u, x) = (at(operands[0], point), &piece.position(point)[..self.domain.count]);
        let advice = if self.kernel.nature().provenance == Provenance::DualNumbers {
            &format!("; {DUAL_NUMBERS}")
        } else {
            ""
        };
        Some(format!(
            "{} is NaN at u = {u:?} and x = {x:?}; check its domain{advice}",
            term.names().0
        ))
    }

    /// Shows `take` the `term` at this rank's points, as a slab and a few points at a time. The field `u`
    /// is a slab too, or one value for all points. It returns what f has read that is not set.
    #[inline(never)]
    pub(super) fn sweep(
        &self,
        term: Term,
        u: &[R],
        time: f64,
        take: &mut dyn FnMut(&[R]),
    ) -> Option<Unset> {
        let (count, points, mut unset) =
            (self.transform.components, self.domain.own_points(), None);
        let [mut rows, mut values, mut slab] =
            [(); 3].map(|()| vec![R::zero(); points.min(PIECE_POINTS) * count]);
        self.domain.ranks.or_abort(|| {
            for first in (0..points).step_by(PIECE_POINTS) {
                let stretch = Stretch::of(
                    first..points.min(first + PIECE_POINTS),
                    self.domain.first_own_point(),
                );
                let (len, all) = (stretch.len, ..stretch.len * count);
                if u.len() == count {
                    rows.chunks_mut(len).zip(u).for_each(|(row, &value)| row.fill(value));
                } else {
                    transpose(&u[stretch.place(count)], count, &mut rows[all]);
                }
                unset = self
                    .kernel
                    .evaluate(term, self.piece(stretch, time), [&rows[all]; 3], &mut values[all])
                    .or(unset);
                transpose(&values[all], len, &mut slab[all]);
                take(&slab[all]);
            }
        });
        unset
    }

    /// All values of a [`Self::sweep`]. They are NaN if f has read what is not set.
    pub(super) fn swept(&self, term: Term, u: &[R], time: f64) -> Vec<R> {
        let mut all = Vec::new();
        if self.sweep(term, u, time, &mut |values| all.extend(values)).is_some() {
            all.fill(R::nan());
        }
        all
    }

    /// The mean and the maximum over all points of what `measure` finds on each piece of `u`.
    pub(super) fn tally(
        &self,
        workspace: &mut Workspace<R>,
        u: Spectrum<'_, R>,
        time: f64,
        measure: impl Fn(Piece<'_>, &[R], Spare<'_, R>, &mut Tally) + Sync,
    ) -> (f64, f64) {
        let total = self.transform.tally(workspace, u, &|batch: Batch<'_, R>| {
            let len = batch.stretch.len * self.transform.components;
            let mut slots = batch.spare.chunks_mut(len);
            let spare = [(); 3].map(|()| slots.next().expect("reserved"));
            measure(self.piece(batch.stretch, time), &batch.fields[..len], spare, batch.tally);
        });
        let points: usize = self.transform.sampling.points.iter().product();
        (total.sum / points as f64, total.max)
    }
}

/// Copies a matrix with so many `columns`.
fn transpose<R: Real>(from: &[R], columns: usize, to: &mut [R]) {
    if columns == 1 || columns == from.len() {
        return to.copy_from_slice(from);
    }
    for (column, to) in to.chunks_mut(from.len() / columns).enumerate() {
        to.iter_mut()
            .zip(from[column..].iter().step_by(columns))
            .for_each(|(to, from)| *to = *from);
    }
}

#[inline(never)]
pub(crate) fn add_scaled<R: Real>(sums: &mut [R], factor: R, terms: &[R]) {
    dispatch!(Level::new(), _ => move sums.iter_mut().zip(terms).for_each(|(sum, &term)| *sum += factor * term));
}

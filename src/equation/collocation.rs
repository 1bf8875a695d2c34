//! The nonlinearity on the points where it is evaluated.

use std::array::from_fn;
use std::sync::Arc;

use crate::fourier::{Batch, PIECE_POINTS, Spectrum, Stretch, Tally, Transform, Workspace};
use crate::grid::Grid;
use crate::nonlinearity::{Kernel, Lattice, Parameters, Piece, Provided, Term};
use crate::value::Real;

static NO_COEFFICIENT: [f64; PIECE_POINTS] = [f64::NAN; PIECE_POINTS];

/// The most real numbers to which a [`Lift`] is added at once.
pub(super) const LIFTED: usize = 512;

/// The buffers that a measurement on a piece may use.
pub(super) type Spare<'a, R> = [&'a mut [R]; 3];

/// A [background](super::background) b at the points. It turns f(w) into f(b + w) + `source`.
pub(super) struct Lift<R> {
    pub(super) values: Vec<R>,
    /// It is empty if it is zero.
    pub(super) source: Vec<R>,
}

/// Its arrays are those of this rank's sampling points, in row order.
#[derive(Clone)]
pub(crate) struct Collocation<R> {
    pub(crate) transform: Transform<R>,
    pub(crate) kernel: Arc<dyn Kernel<R>>,
    pub(crate) provided: Provided,
    pub(crate) sponge: Option<Arc<[f64]>>,
    pub(super) coefficients: Option<Arc<[f64]>>,
    pub(super) lift: Option<Arc<Lift<R>>>,
    pub(super) lattice: Lattice,
}

impl<R: Real> Collocation<R> {
    /// Whether the stored states hold u less a [background](super::background).
    pub(crate) fn has_background(&self) -> bool {
        self.lift.is_some()
    }

    /// `grid` has the sampling points of `transform`.
    pub(super) fn new<const D: usize>(
        grid: &Grid<D>,
        transform: Transform<R>,
        kernel: Arc<dyn Kernel<R>>,
        parameters: Parameters,
    ) -> Self {
        let step_along = |axis: usize| from_fn(|a| if a == axis { grid.spacing()[a] } else { 0.0 });
        let lattice = Lattice {
            counts: [1, 2].map(|axis| transform.sampling.points[axis] as f64),
            first_plane: grid.slab().start as f64,
            origin: from_fn(|axis| grid.first_position().get(axis).copied().unwrap_or(0.0)),
            steps: Grid::<D>::spread(from_fn(step_along), [0.0; 3]),
            parameters,
        };
        Self {
            transform,
            kernel,
            provided: Provided::default(),
            sponge: None,
            coefficients: None,
            lift: None,
            lattice,
        }
    }

    /// Calls `work` on the piece of these points.
    #[inline]
    pub(crate) fn on_piece<T>(
        &self,
        stretch: Stretch,
        time: f64,
        work: impl FnOnce(Piece<'_>) -> T,
    ) -> T {
        let mut gathered;
        let coefficients = match &self.coefficients {
            Some(values) => {
                gathered = [0.0; PIECE_POINTS];
                stretch.gather(values, &mut gathered);
                &gathered
            }
            None => &NO_COEFFICIENT,
        };
        work(Piece {
            stretch,
            lattice: &self.lattice,
            coefficients: &coefficients[..stretch.len],
            time,
        })
    }

    /// The piece of one point.
    pub(super) fn point(&self, point: usize, time: f64) -> Piece<'_> {
        let coefficients =
            self.coefficients.as_ref().map_or(&NO_COEFFICIENT[..1], |all| &all[point..=point]);
        Piece { stretch: Stretch::of(point..point + 1), lattice: &self.lattice, coefficients, time }
    }

    /// As [`Kernel::evaluate`], for a field without its background.
    #[inline]
    pub(crate) fn evaluate(
        &self,
        term: Term,
        piece: Piece<'_>,
        operands: [&[R]; 3],
        values: &mut [R],
    ) {
        match &self.lift {
            None => self.kernel.evaluate(term, piece, operands, values),
            Some(lift) => self.evaluate_lifted(lift, term, piece, operands, values),
        }
    }

    #[inline]
    pub(crate) fn force_and_derivative(
        &self,
        piece: Piece<'_>,
        operands: [&[R]; 3],
        [forces, slopes]: [&mut [R]; 2],
    ) {
        if self.lift.is_none() {
            return self.kernel.force_and_derivative(piece, operands, [forces, slopes]);
        }
        self.evaluate(Term::Force, piece, operands, forces);
        self.evaluate(Term::Derivative, piece, operands, slopes);
    }

    #[inline(never)]
    fn evaluate_lifted(
        &self,
        lift: &Lift<R>,
        term: Term,
        piece: Piece<'_>,
        [w, a, b]: [&[R]; 3],
        values: &mut [R],
    ) {
        let (count, mut buffer, mut done) = (self.transform.components, [R::zero(); LIFTED], 0);
        for run in piece.stretch.runs() {
            for first in run.clone().step_by(LIFTED / count) {
                let stretch = Stretch::of(first..run.end.min(first + LIFTED / count));
                let (own, u) = (
                    done * count..(done + stretch.len) * count,
                    &mut buffer[..stretch.len * count],
                );
                let sums = w[own.clone()].iter().zip(&lift.values[first * count..]);
                u.iter_mut().zip(sums).for_each(|(u, (&w, &b))| *u = w + b);
                let part = Piece {
                    stretch,
                    coefficients: &piece.coefficients[done..][..stretch.len],
                    ..piece
                };
                let (operands, values) =
                    ([&*u, &a[own.clone()], &b[own.clone()]], &mut values[own]);
                self.kernel.evaluate(term, part, operands, values);
                if let (Term::Force, Some(source)) = (term, lift.source.get(first * count..)) {
                    values.iter_mut().zip(source).for_each(|(value, &source)| *value += source);
                }
                done += stretch.len;
            }
        }
    }

    /// Shows `take` the `term` at each of this rank's `points`, in row order and a few at a time.
    /// The field is `u`, repeated as often as it takes. It must have one point, or all.
    pub(super) fn sweep(
        &self,
        term: Term,
        (u, points): (&[R], usize),
        time: f64,
        take: &mut dyn FnMut(&[R]),
    ) {
        let count = self.transform.components;
        let repeated = if u.len() < points * count { u.repeat(PIECE_POINTS) } else { Vec::new() };
        let mut values = vec![R::zero(); PIECE_POINTS * count];
        for first in (0..points).step_by(PIECE_POINTS) {
            let stretch = Stretch::of(first..points.min(first + PIECE_POINTS));
            let u = if repeated.is_empty() { &u[first * count..] } else { &repeated };
            let (u, values) = (&u[..stretch.len * count], &mut values[..stretch.len * count]);
            self.on_piece(stretch, time, |piece| self.kernel.evaluate(term, piece, [u; 3], values));
            take(values);
        }
    }

    /// All values of a [`Self::sweep`].
    pub(super) fn swept(&self, term: Term, field: (&[R], usize), time: f64) -> Vec<R> {
        let mut all = Vec::new();
        self.transform
            .layout
            .ranks
            .or_abort(|| self.sweep(term, field, time, &mut |values| all.extend(values)));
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
            self.on_piece(batch.stretch, time, |piece| {
                measure(piece, &batch.fields[..len], spare, batch.tally)
            });
        });
        let points: usize = self.transform.sampling.points.iter().product();
        (total.sum / points as f64, total.max)
    }
}

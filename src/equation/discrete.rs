//! An equation whose settings have been checked, with its plans.

use std::array::from_fn;
use std::sync::Arc;

use ndarray::ArrayView3;

use super::{Collocation, KleinGordon};
use crate::error::{Error, Result};
use crate::flow::LinearFlow;
use crate::fourier::{Stretch, Threads, Transform};
use crate::grid::{Grid, Spectra};
use crate::nonlinearity::{Lattice, Term, check_at};
use crate::value::{Real, Value, components, weighted_sum};

/// The points of the initial data on which the nonlinearity is checked.
const SAMPLES: usize = 24;

#[derive(Clone)]
pub(crate) struct Discrete<V: Value, const D: usize> {
    pub(crate) equation: KleinGordon<V, D>,
    pub(crate) flow: LinearFlow<D>,
    pub(crate) spectra: Spectra<V, D>,
    pub(crate) collocation: Arc<Collocation<V::Real>>,
}

impl<V: Value, const D: usize> Discrete<V, D> {
    pub(crate) fn new(equation: KleinGordon<V, D>, threads: Option<usize>) -> Result<Self> {
        let (grid, ranks) = (equation.grid, equation.grid.ranks());
        let (fine, sampling) = equation.dealiasing.sampling(&grid)?;
        let coefficients = equation.coefficient.as_ref().map(|values| {
            let checked = grid.checked("the coefficient", values)?;
            if fine == grid {
                Ok(checked.iter().copied().collect())
            } else {
                grid.resampled_values(values, &fine)
            }
        });
        let coefficients = coefficients.transpose()?;
        let layout = equation.layout();
        let law = equation.dispersion.as_deref().map(|law| law as _);
        let flow = LinearFlow::in_layout(grid, layout, equation.mass, law)?;

        // Ranks usually have a core each, so threads inside them must be asked for.
        let allowed = threads.or((ranks.count > 1).then_some(1));
        let threads = ranks.agree(Threads::new(allowed, sampling.divisibility(&layout)))?;
        let spectra = Spectra::on_threads(&grid, layout, threads.clone());
        let transform = match sampling.cutoff {
            Some(_) => Transform::new(layout, sampling, V::COMPONENTS, threads),
            None => spectra.transform.clone(),
        };
        let step_along = |axis: usize| from_fn(|a| if a == axis { fine.spacing()[a] } else { 0.0 });
        let lattice = Lattice {
            counts: [sampling.points[1] as f64, sampling.points[2] as f64],
            first_plane: fine.slab().start as f64,
            origin: [0.0; 3],
            steps: Grid::<D>::spread(from_fn(step_along), [0.0; 3]),
        };
        let collocation =
            Collocation { transform, kernel: equation.kernel.clone(), coefficients, lattice };
        Ok(Self { equation, flow, spectra, collocation: Arc::new(collocation) })
    }

    pub(crate) fn grid(&self) -> &Grid<D> {
        &self.equation.grid
    }

    /// Checks that f is finite, and that its relatives agree with it, on samples of the data.
    pub(crate) fn check_nonlinearity(
        &self,
        [u, v]: [ArrayView3<'_, V>; 2],
        time: f64,
    ) -> Result<()> {
        let (kernel, ranks) = (&*self.equation.kernel, self.grid().ranks());
        let check_sample = |sample: usize| {
            // Irrational strides reach every region of every axis.
            let fractions =
                [0.819_172, 0.671_043, 0.549_700].map(|stride| (stride * sample as f64).fract());
            let index_in =
                |shape: [usize; 3]| from_fn(|a| (fractions[a] * shape[a] as f64) as usize);
            let [planes, rows, len] = self.collocation.transform.sampling.points;
            let [plane, row, point]: [usize; 3] =
                index_in([ranks.own_share(planes).len(), rows, len]);
            let point = (plane * rows + row) * len + point;
            let index: [usize; 3] = index_in(u.dim().into());
            self.collocation.on_piece(Stretch::of(point..point + 1), time, |piece| {
                let value = components(&u[index]);
                let mut force = value.to_vec();
                kernel.evaluate(Term::Force, piece, [value; 3], &mut force);
                if !force.iter().all(|component| component.widen().is_finite()) {
                    return Err(Error::NonFiniteForce {
                        u: value.iter().map(|u| u.widen()).collect(),
                    });
                }
                // Where u starts at zero, only v tells where it is going.
                let later = weighted_sum([(Real::of(1.0), u[index]), (Real::of(0.25), v[index])]);
                check_at(kernel, value, piece)
                    .and_then(|()| check_at(kernel, components(&later), piece))
            })
        };
        ranks.agree(ranks.or_abort(|| (0..SAMPLES.min(u.len())).try_for_each(check_sample)))
    }

    /// Numbers that tell this equation from most others, each with the setting that it stands for.
    #[cfg(feature = "checkpoint")]
    pub(crate) fn signature(&self) -> [(&'static str, f64); 6] {
        use crate::nonlinearity::Piece;
        let (equation, lengths) = (&self.equation, self.grid().lengths());
        let k = lengths.map(|length| std::f64::consts::TAU / length);
        let k: [f64; D] = from_fn(|axis| (axis + 2) as f64 * k[axis]);
        let dispersion = equation.symbol(k);
        let dealiasing = match equation.dealiasing {
            super::Dealiasing::None => 0.0,
            super::Dealiasing::TwoThirds => 2.0 / 3.0,
            super::Dealiasing::Padding(ratio) => ratio,
        };
        // Unequal weights tell a coefficient from a shifted copy of it.
        let weight = |point: usize| 1.0 + (0.618_034 * point as f64).fract();
        let coefficients = equation.coefficient.iter().flat_map(|values| values.iter());
        let terms = coefficients.zip(self.grid().first_own_point()..).map(|(c, at)| c * weight(at));
        let [coefficient] = self.grid().ranks().sum([terms.fold(0.0, |sum, term| sum + term)]);
        let origin = from_fn(|axis| lengths.get(axis).map_or(0.0, |length| 0.45 * length));
        let force_at = |u: f64| {
            let (u, mut force) =
                (vec![Real::of(u); V::COMPONENTS], vec![Real::of(0.0); V::COMPONENTS]);
            let piece = Piece { lattice: &Lattice::at(origin), time: 0.75, ..Piece::PROBE };
            equation.kernel.evaluate(Term::Force, piece, [&u; 3], &mut force);
            force.into_iter().map(Real::widen).sum()
        };
        [
            ("mass", equation.mass.abs()),
            ("sample of the dispersion law", dispersion),
            ("dealiasing ratio", dealiasing),
            ("coefficient's weighted sum (0 without one)", coefficient),
            ("f(0.25)", force_at(0.25)),
            ("f(1.5)", force_at(1.5)),
        ]
    }
}

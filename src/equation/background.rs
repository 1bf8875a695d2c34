//! The fixed field b that is taken from u, so that the rest meets homogeneous boundaries.
//!
//! A solver evolves w = u − b under the force f(b + w) + Δb − m²b. One part of b is the grid's ramp,
//! which has its jumps and wall values. The other is a [`Curve`], which makes that force vanish at
//! Dirichlet walls, as its sine series must. Without it, most schemes would fall to order 1.

use std::sync::Arc;

use bytemuck::cast_slice;
use ndarray::Array2;

use super::collocation::{LIFTED, Lift};
use super::{Collocation, Discrete};
use crate::error::{Error, Result, require};
use crate::flow::{Stumpff, first_two};
use crate::fourier::Capacity;
use crate::grid::{Grid, add_real};
use crate::nonlinearity::{Piece, Term};
use crate::value::{Real, Value, components, epsilon, from_components, is_finite};

/// What a background was found for. A checkpoint holds it, so that a resumed run finds the same one.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Anchor {
    /// The time at which f was asked.
    pub(crate) time: f64,
    pub(crate) tau: f64,
    pub(crate) shift: f64,
}

/// The part of the background that is not the ramp.
pub(crate) struct Curve<R> {
    pub(crate) spectrum: Array2<R>,
    /// The spectra of b with its ramp, and of Δb − m²b. The energy needs them.
    pub(super) whole: Array2<R>,
    pub(super) source: Array2<R>,
}

/// b on the grid, and the same with its source on the sampling points.
type Parts<V> = (Vec<V>, Lift<<V as Value>::Real>);

impl<V: Value, const D: usize> Discrete<V, D> {
    /// Finds the background, if f agrees with the boundaries.
    #[inline(never)]
    pub(crate) fn set_background(&mut self, anchor: Anchor) -> Result<()> {
        self.anchor = anchor;
        let Anchor { time, tau, .. } = anchor;
        let (grid, ranks) = (*self.grid(), self.grid().ranks());
        if !grid.has_fixed_walls() && !grid.has_ramp() {
            return Ok(());
        }
        require(
            "the number of components",
            V::COMPONENTS as f64,
            V::COMPONENTS <= LIFTED,
            "at most 512 with such boundaries",
        )?;
        if !grid.has_fixed_walls() {
            ranks.agree(ranks.or_abort(|| self.check_jumps(time)))?;
            let ramp = || Lift {
                values: cast_slice(&ramp::<V, D>(&self.sampled)).to_vec(),
                source: Vec::new(),
            };
            self.collocation.lift = self.collocation.lift.take().or_else(|| Some(ramp().into()));
            return Ok(());
        }
        self.check_steady_walls(time, tau)?;
        let parts = if D == 1 && self.equation.dispersion.is_none() {
            self.wall_layers(time)?
        } else {
            self.series(time)?
        };
        let Some((values, lift)) = parts else {
            (self.curve, self.collocation.lift) = (None, None);
            return Ok(());
        };
        let [mut spectrum, mut whole, mut source] =
            [self.spectra.zeros()?, self.spectra.zeros()?, self.spectra.zeros()?];
        self.spectra.analyse_into(grid.view(&values), spectrum.view_mut())?;
        self.spectra.homogeneous().analyse_into(grid.view(&values), whole.view_mut())?;
        let transform = &self.collocation.transform;
        let sources = self.sampled.view::<V>(cast_slice(&lift.source));
        transform.analyse(
            &mut transform.workspace(Capacity::ONE_FIELD)?,
            sources,
            source.view_mut(),
        );
        let curve = Curve { spectrum, whole, source };
        (self.curve, self.collocation.lift) = (Some(Arc::new(curve)), Some(lift.into()));
        Ok(())
    }

    /// κ² − m², where the curve levels off within 1/κ of a wall.
    ///
    /// With κ = 0 it would grow as ℓ². Then so would the force (m² + μ)b that a step must cancel, and
    /// the round-off in b + w. A κ near 1/h or 1/τ would itself be an error, hence the small floor.
    fn stiffness(&self) -> f64 {
        let coarsest = self.grid().spacing().into_iter().fold(self.anchor.tau.abs(), f64::max);
        self.anchor.shift.abs() + epsilon::<V::Real>().sqrt() / coarsest.powi(2)
    }

    /// In 1D: the ramp between the walls' values a, bent at each wall so that b″ = m²a − f(a) there.
    fn wall_layers(&self, time: f64) -> Result<Option<Parts<V>>> {
        let (grid, [start, length]) =
            (self.grid(), [self.grid().origin()[0], self.grid().lengths()[0]]);
        let mass_squared = |index: usize| self.equation.mass(index).powi(2);
        let bend = |end: usize| -> Result<Vec<f64>> {
            let mut value = V::zeroed();
            add_real(&mut value, grid.boundaries()[0].ramp()[end]);
            let lattice = &self.plain.lattice.at([start + end as f64 * length, 0.0, 0.0]);
            let piece = Piece { lattice, ..self.plain.point(end * (grid.shape()[0] - 1), time) };
            let force = self.finite_force(value, piece)?;
            let part = |field: &V, index: usize| components(field)[index].widen();
            Ok((0..V::COMPONENTS)
                .map(|at| mass_squared(at) * part(&value, at) - part(&force, at))
                .collect())
        };
        let [first, last]: [Vec<f64>; 2] = [bend(0)?, bend(1)?];
        if !grid.has_ramp() && first.iter().chain(&last).all(|&bend| bend == 0.0) {
            return Ok(None);
        }
        let layers: Vec<_> = (0..V::COMPONENTS)
            .map(|at| layer(length * (mass_squared(at) + self.stiffness()).sqrt()))
            .collect();
        let sample = |grid: &Grid<D>| -> (Vec<V>, Vec<V>) {
            let at = |(x, ramp): ([f64; D], V)| -> (V, V) {
                let s = (x[0] - start) / length;
                let b_and_source = |at: usize| {
                    let (near, far) = (layers[at](1.0 - s), layers[at](s));
                    let [sag, bend] = [0, 1].map(|i| first[at] * near[i] + last[at] * far[i]);
                    let b = components(&ramp)[at].widen() + length * length * sag;
                    [b, bend - mass_squared(at) * b]
                };
                [0, 1].map(|i| from_components::<V>(|at| Real::of(b_and_source(at)[i]))).into()
            };
            grid.positions().zip(ramp(grid)).map(at).unzip()
        };
        let (values, source) = sample(&self.sampled);
        let lift =
            Lift { values: cast_slice(&values).to_vec(), source: cast_slice(&source).to_vec() };
        Ok(Some((if *grid == self.sampled { values } else { sample(grid).0 }, lift)))
    }

    /// Otherwise: the series that solves (|ω²| + κ² − m²)b = f(0).
    fn series(&self, time: f64) -> Result<Option<Parts<V>>> {
        let (grid, zero) = (self.grid(), V::zeroed());
        let at_rest = |f: &Collocation<V::Real>, grid: &Grid<D>| {
            f.swept(Term::Force, (components(&zero), grid.own_points()), time)
        };
        let force = at_rest(&self.plain, grid);
        if grid.ranks().all(force.iter().all(|force| force.widen() == 0.0)) {
            return Ok(None);
        }
        if !grid.ranks().all(force.iter().all(is_finite)) {
            return Err(Error::NonFiniteForce { u: vec![0.0; V::COMPONENTS] });
        }
        let mut spectrum = self.spectra.zeros()?;
        self.spectra.analyse_into(grid.view(cast_slice(&force)), spectrum.view_mut())?;
        // Δb − m²b is this spectrum's field less f(0).
        let (mut excess, stiffness) = (spectrum.clone(), self.stiffness());
        for component in 0..V::COMPONENTS {
            let (branch, _) = self.frequencies.of(component);
            let square = |law: f64| law + branch.mass_squared;
            let response = |law: f64| (square(law).abs() + stiffness).recip();
            branch.symbols.apply(spectrum.row_mut(component), response);
            branch
                .symbols
                .apply(excess.row_mut(component), |law| 1.0 - square(law) * response(law));
        }
        let on_grid = self.spectra.points(spectrum.view())?;
        let (transform, force) =
            (&self.collocation.transform, at_rest(&self.collocation, &self.sampled));
        let (mut values, mut source) = (force.clone(), force.clone());
        let workspace = &mut transform.workspace(Capacity::ONE_FIELD)?;
        transform.synthesise(workspace, spectrum.view(), &mut values);
        transform.synthesise(workspace, excess.view(), &mut source);
        source.iter_mut().zip(force).for_each(|(source, force)| *source -= force);
        Ok(Some((on_grid, Lift { values, source })))
    }
}

/// σ and σ″ at s, where σ″ = sinh zs / sinh z and σ(0) = σ(1) = 0.
fn layer(z: f64) -> impl Fn(f64) -> [f64; 2] {
    let third = Stumpff::new(3);
    move |s| {
        let bend = (z * (s - 1.0)).exp() * (-2.0 * z * s).exp_m1() / (-2.0 * z).exp_m1();
        if z > 1.0 {
            return [(bend - s) / (z * z), bend];
        }
        // That difference would cancel.
        let [part, whole] = [s, 1.0].map(|s| s.powi(3) * third.at(-(z * s).powi(2), [0.0; 2]));
        [(part - s * whole) / first_two(z, -1.0)[1], bend]
    }
}

/// This rank's values of the grid's ramp.
pub(super) fn ramp<V: Value, const D: usize>(grid: &Grid<D>) -> Vec<V> {
    let mut values = vec![V::zeroed(); grid.own_points()];
    grid.add_ramp(1.0, &mut values);
    values
}

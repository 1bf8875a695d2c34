//! Choosing the [background](crate::grid::Background) b for an equation.
//!
//! A solver evolves w = u − b under the force f(b + w) + Δb − m²b. The ramp gives b the grid's jumps
//! and wall values. A curve is added that makes this force vanish at Dirichlet walls, as its sine
//! series must. Without it, most schemes would fall to order 1. A [driven](super::drive) end adds a part that moves.

mod checks;
mod layers;

use std::sync::Arc;

use ndarray::Array2;

use super::Discrete;
use crate::error::Result;
use crate::fourier::Capacity;
use crate::grid::{Domain, Ramp};
use crate::nonlinearity::Term;
use crate::value::{Real, epsilon};

/// What a background was found for. A checkpoint holds it, so that a resumed run finds the same one.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Occasion {
    /// The time at which f was asked.
    pub(crate) time: f64,
    pub(crate) tau: f64,
    pub(crate) shift: f64,
}

/// A field b on some points, and its source Δb − m²b, which is empty if it is zero.
#[derive(Clone)]
pub(crate) struct Profile<R> {
    pub(super) values: Vec<R>,
    pub(super) source: Vec<R>,
}

/// The spectra of b with its ramp, and of its source. The energy needs them.
pub(super) type Curvature<R> = [Array2<R>; 2];

impl<R: Real> Discrete<R> {
    /// Finds the background, if f agrees with the boundaries.
    #[inline(never)]
    pub(crate) fn set_background(&mut self, occasion: Occasion) -> Result<()> {
        let (domain, time) = (*self.domain(), occasion.time);
        (self.occasion, self.curvature, self.spectra[0].background.curve) = (occasion, None, None);
        if domain.axes.iter().any(|axis| axis.boundary.jump() != 0.0) {
            domain.ranks.agree(domain.ranks.or_abort(|| self.check_jumps(time)))?;
            if self.collocation.background.is_none() {
                self.collocation.background = Some(
                    self.arranged(Profile { values: self.ramp(&self.sampled), source: Vec::new() })
                        .into(),
                );
            }
            return Ok(());
        }
        (self.collocation.background, self.collocation.motion) = (None, self.motion()?);
        let profiles = if domain.count == 1 && self.equation.dispersion.is_none() {
            self.layers()?
        } else {
            self.series()?
        };
        let Some((on_grid, sampled)) = profiles else { return Ok(()) };
        let (spectra, transform) = (&self.spectra[0], &self.collocation.transform);
        let [mut curve, mut whole, mut source] =
            [spectra.zeros()?, spectra.zeros()?, spectra.zeros()?];
        spectra.analyse_into(&on_grid, curve.view_mut())?;
        spectra.bare().analyse_into(&on_grid, whole.view_mut())?;
        transform.analyse(
            &mut transform.workspace(Capacity::ONE_FIELD)?,
            &sampled.source,
            source.view_mut(),
        );
        (self.spectra[0].background.curve, self.curvature) =
            (Some(curve.into()), Some(Arc::new([whole, source])));
        self.collocation.background = Some(self.arranged(sampled).into());
        Ok(())
    }

    pub(super) fn arranged(&self, Profile { values, source }: Profile<R>) -> Profile<R> {
        let arranged = |slab: &[R]| self.collocation.transform.arranged(slab, self.components());
        Profile {
            source: if source.is_empty() { source } else { arranged(&source) },
            values: arranged(&values),
        }
    }

    /// The ramp on this rank's points of `domain`.
    pub(super) fn ramp(&self, domain: &Domain) -> Vec<R> {
        let mut values = vec![R::zero(); domain.own_points() * self.components()];
        Ramp::of(domain).add_to(domain, &self.equation.value, 1.0, &mut values);
        values
    }

    /// κ² − m², where the curve levels off within 1/κ of a wall.
    ///
    /// With κ = 0 it would grow as ℓ². Then so would the force (m² + μ)b that a step must cancel, and
    /// the round-off in b + w. A κ near 1/h or 1/τ would itself be an error, hence the small floor.
    /// `f32` has few digits to lose, and cannot see the error of a higher one.
    fn stiffness(&self) -> f64 {
        let coarsest = self
            .domain()
            .axes()
            .iter()
            .fold(self.occasion.tau.abs(), |most, axis| most.max(axis.spacing()));
        let floor = if size_of::<R>() < size_of::<f64>() { 0.02 } else { epsilon::<R>().sqrt() };
        self.occasion.shift.abs() + floor / coarsest.powi(2)
    }

    /// In 2D and 3D, or with a dispersion law: the series that solves (|ω²| + κ² − m²)b = f(0). It gives
    /// b on the grid, and with its source on the sampling points.
    fn series(&self) -> Result<Option<(Vec<R>, Profile<R>)>> {
        let (zero, time, spectra) =
            (vec![R::zero(); self.components()], self.occasion.time, &self.spectra[1]);
        if !self.domain().has_fixed_walls() {
            return Ok(None);
        }
        let force = self.plain.swept(Term::Force, &zero, time);
        if self.domain().ranks.all(force.iter().all(|force| force.is_zero())) {
            return Ok(None);
        }
        self.require_finite_forces(&force, &zero, time)?;
        let mut spectrum = spectra.zeros()?;
        spectra.analyse_into(&force, spectrum.view_mut())?;
        // Δb − m²b is this spectrum's field less f(0).
        let (mut excess, stiffness) = (spectrum.clone(), self.stiffness());
        for component in 0..self.components() {
            let (branch, _) = self.flow.of(component);
            let square = |law: f64| law + branch.mass_squared;
            let response = |law: f64| (square(law).abs() + stiffness).recip();
            branch.symbols.apply(spectrum.row_mut(component), response);
            branch
                .symbols
                .apply(excess.row_mut(component), |law| 1.0 - square(law) * response(law));
        }
        let transform = &self.collocation.transform;
        let force = if self.sampled == *self.domain() {
            force
        } else {
            self.plain_on_sampled()?.swept(Term::Force, &zero, time)
        };
        let (mut values, mut source) = (force.clone(), force.clone());
        let workspace = &mut transform.workspace(Capacity::ONE_FIELD)?;
        transform.synthesise(workspace, spectrum.view(), &mut values);
        transform.synthesise(workspace, excess.view(), &mut source);
        source.iter_mut().zip(force).for_each(|(source, force)| *source -= force);
        Ok(Some((spectra.points(spectrum.view())?, Profile { values, source })))
    }
}

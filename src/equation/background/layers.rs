//! The background of a 1D box, from closed forms: a layer at each wall.

use super::Profile;
use crate::equation::Discrete;
use crate::error::Result;
use crate::flow::{Angles, Stumpff, first_two};
use crate::grid::{Domain, End};
use crate::value::{Real, epsilon};

/// What a layer is 1 in at its own wall. It leaves the other conditions of both walls as they are.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// The second derivative, at a wall that fixes u.
    Bend,
    Value,
    Slope,
}

/// A layer at the first `end` of the axis or at the last, for one real component.
#[derive(Clone, Copy)]
pub(in crate::equation) struct Layer {
    role: Role,
    end: usize,
    component: usize,
    /// The length of the box, over the thickness of the layer.
    z: f64,
    is_held_opposite: bool,
    /// Whether it levels off, and does not die away.
    is_level: bool,
}

impl Layer {
    /// κ, where its second derivative is κ² times itself. A bend has none.
    pub(in crate::equation) fn steepness(self, domain: &Domain) -> f64 {
        self.z / domain.axes[0].length
    }

    /// It and its second derivative at s, which runs from 0 at the opposite wall to 1 at its own.
    fn at(self, s: f64, length: f64) -> [f64; 2] {
        let Self { z, is_held_opposite, .. } = self;
        // sinh zs or cosh zs, over e^z.
        let mirrored = |z: f64, s: f64, is_odd: bool| {
            (z * (s - 1.0)).exp()
                * if is_odd { -(-2.0 * z * s).exp_m1() } else { 1.0 + (-2.0 * z * s).exp() }
        };
        let decay = |z: f64| mirrored(z, s, is_held_opposite) / mirrored(z, 1.0, is_held_opposite);
        match self.role {
            Role::Slope => {
                let slope = z / length
                    * mirrored(z, 1.0, !is_held_opposite)
                    * if self.end == 0 { -1.0 } else { 1.0 };
                let value = mirrored(z, s, is_held_opposite) / slope;
                [value, (z / length).powi(2) * value]
            }
            Role::Value => [decay(z), (z / length).powi(2) * decay(z)],
            Role::Bend if !self.is_level => [
                (decay(2.0 * z) - decay(z)) / (3.0 * (z / length).powi(2)),
                (4.0 * decay(2.0 * z) - decay(z)) / 3.0,
            ],
            Role::Bend if z > 1.0 => [(decay(z) - s) * (length / z).powi(2), decay(z)],
            Role::Bend => {
                // That difference would cancel.
                let [part, whole] = Stumpff::new(3).at(&Angles::few(z, [-s * s, -1.0]));
                [(s.powi(3) * part - s * whole) / first_two(z, -1.0)[1] * length * length, decay(z)]
            }
        }
    }
}

impl<R: Real> Discrete<R> {
    /// The line through the walls' values a, with a layer at each wall. It gives the wall its slope, or
    /// makes b″ = m²a − f(a) there. The result is as that of [`Self::series`].
    pub(super) fn layers(&self) -> Result<Option<(Vec<R>, Profile<R>)>> {
        let Some(ends) = self.domain().axes[0].boundary.ends() else { return Ok(None) };
        let mut layers = Vec::new();
        for (end, condition) in ends.into_iter().enumerate().filter(|(_, end)| *end != End::NEUMANN)
        {
            match condition {
                End::Value(value) => layers.extend(
                    self.layers_at(end, Role::Bend)?.into_iter().zip(self.bends(end, value)?),
                ),
                // The third derivatives of these two cancel at the wall.
                End::Slope(slope) => {
                    for (layer, slope) in
                        self.layers_at(end, Role::Slope)?.into_iter().zip(self.in_real_parts(slope))
                    {
                        layers.extend([
                            (layer, slope * 4.0 / 3.0),
                            (Layer { z: 2.0 * layer.z, ..layer }, -slope / 3.0),
                        ]);
                    }
                }
            }
        }
        layers.retain(|(_, amplitude)| *amplitude != 0.0);
        let line = |domain: &Domain| {
            self.ramp(&domain.with_ends(|end| if end.is_value() { end } else { End::NEUMANN }))
        };
        let profile = |domain: &Domain| self.profile(domain, line(domain), &layers);
        Ok((self.domain().has_ramp() || !layers.is_empty())
            .then(|| (profile(self.domain()).values, profile(&self.sampled))))
    }

    /// For each component, a gentle layer that is 1 in what a driven `end` fixes, and a steep one.
    pub(in crate::equation) fn driven_layers(&self, end: usize) -> Result<Vec<[Layer; 2]>> {
        let is_value =
            self.domain().axes[0].boundary.ends().is_some_and(|ends| ends[end].is_value());
        let layers = self.layers_at(end, if is_value { Role::Value } else { Role::Slope })?;
        // The gentle one has the drive's size, so its steepness would be an error of the step.
        let (floor, lower) =
            (self.steepness_floor(), 1.0 + (self.domain().axes[0].points as f64).sqrt() / 4.0);
        let pair = |layer: Layer| {
            let gentle = layer.z * layer.z - floor + lower;
            [gentle, 4.0 * gentle + floor].map(|square| Layer { z: square.sqrt(), ..layer })
        };
        Ok(layers.into_iter().map(pair).collect())
    }

    /// The least z² of a layer that dies away.
    fn steepness_floor(&self) -> f64 {
        1.0 + self.domain().axes[0].points as f64 / 16.0
    }

    /// One for each component.
    fn layers_at(&self, end: usize, role: Role) -> Result<Vec<Layer>> {
        let axis = self.domain().axes[0];
        let ends = axis.boundary.ends().unwrap_or([End::NEUMANN; 2]);
        let (is_level, is_held_opposite) =
            (role == Role::Bend && ends.iter().all(|end| end.is_value()), ends[1 - end].is_value());
        // A layer that dies away is as thick as f makes it, within what the grid and the box allow.
        let mut stiffness = vec![self.stiffness(); self.components()];
        if !is_level && ends[end].is_value() {
            let (value, step) =
                (ends[end].number(), epsilon::<R>().cbrt() * (1.0 + ends[end].number().abs()));
            let [here, near] = [
                self.wall_force(end, value, self.occasion.time)?,
                self.wall_force(end, value + step, self.occasion.time).unwrap_or_default(),
            ];
            stiffness
                .iter_mut()
                .zip(here.iter().zip(near))
                .for_each(|(own, (here, near))| *own += (near - here).abs() / step / 4.0);
        }
        let floor = if is_level { 0.0 } else { self.steepness_floor() };
        let layer = |(component, stiffness): (usize, f64)| {
            let z = (axis.length.powi(2) * (self.equation.mass(component).powi(2) + stiffness)
                + floor)
                .sqrt();
            Layer { role, end, component, z, is_held_opposite, is_level }
        };
        Ok(stiffness.into_iter().enumerate().map(layer).collect())
    }

    /// `values`, which must lie on a line, plus multiples of `layers`, on the points of `domain`.
    pub(in crate::equation) fn profile(
        &self,
        domain: &Domain,
        mut values: Vec<R>,
        layers: &[(Layer, f64)],
    ) -> Profile<R> {
        let (axis, count, mut source) = (domain.axes[0], self.components(), values.clone());
        for (at, (value, source)) in values.iter_mut().zip(&mut source).enumerate() {
            let (s, mut sums) =
                ((axis.position(at / count) - axis.origin) / axis.length, [value.widen(), 0.0]);
            for (layer, amplitude) in
                layers.iter().filter(|(layer, _)| layer.component == at % count)
            {
                let own = layer.at(if layer.end == 0 { 1.0 - s } else { s }, axis.length);
                sums = [0, 1].map(|order| sums[order] + amplitude * own[order]);
            }
            (*value, *source) =
                (R::of(sums[0]), R::of(sums[1] - self.equation.mass(at % count).powi(2) * sums[0]));
        }
        Profile { values, source }
    }

    /// The components of a value whose real parts are this `number`.
    pub(super) fn in_real_parts(&self, number: f64) -> Vec<f64> {
        (0..self.components())
            .map(|at| if at % self.equation.value.parts() == 0 { number } else { 0.0 })
            .collect()
    }

    /// m²a − f(a) for the `value` a at a wall.
    fn bends(&self, end: usize, value: f64) -> Result<Vec<f64>> {
        let parts = self
            .in_real_parts(value)
            .into_iter()
            .zip(self.wall_force(end, value, self.occasion.time)?)
            .enumerate();
        Ok(parts
            .map(|(at, (value, force))| self.equation.mass(at).powi(2) * value - force)
            .collect())
    }

    /// f of a `value`, continued to a wall from the nearest points. On the wall itself f may have no
    /// value, as for a radial field.
    pub(in crate::equation) fn wall_force(
        &self,
        end: usize,
        value: f64,
        time: f64,
    ) -> Result<Vec<f64>> {
        let (u, points) = (
            self.in_real_parts(value).into_iter().map(R::of).collect::<Vec<R>>(),
            self.domain().own_points(),
        );
        let force = |depth: usize| {
            let depth = if points < 3 { 0 } else { depth };
            self.finite_force(
                &u,
                self.plain.point(if end == 0 { depth } else { points - 1 - depth }, time),
            )
        };
        let [a, b, c] = [force(0)?, force(1)?, force(2)?];
        Ok((0..u.len())
            .map(|at| a[at] + 0.875 * (a[at] - b[at]) - 0.375 * (b[at] - c[at]))
            .collect())
    }
}

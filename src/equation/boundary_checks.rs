//! Refusing an f that contradicts the boundaries.

use bytemuck::cast_slice;
use ndarray::{ArrayView4, Axis, Zip};

use super::Discrete;
use super::background::ramp;
use crate::error::{Error, Result};
use crate::fourier::Basis;
use crate::grid::{Boundary, Grid, add_real};
use crate::nonlinearity::Term;
use crate::value::{Real, Value, components, epsilon, from_components};

/// The values of u at which f is compared across a jump.
const JUMP_SAMPLES: usize = 12;
/// f may change by this share of its size over a jump, so that five digits of 2π will do.
const JUMP_TOLERANCE: f64 = 2e-5;

impl<V: Value, const D: usize> Discrete<V, D> {
    /// A background is fixed, so it cannot cancel a force at the walls that changes.
    pub(super) fn check_steady_walls(&self, time: f64, tau: f64) -> Result<()> {
        let grid = self.grid();
        if !self.plain.kernel.depends_on_time() {
            return Ok(());
        }
        let ramp = ramp::<V, D>(grid);
        let [now, next] = [time, time + tau]
            .map(|time| self.plain.swept(Term::Force, (cast_slice(&ramp), ramp.len()), time));
        let largest = |values: &mut dyn Iterator<Item = f64>| {
            grid.ranks().max(values.map(f64::abs).fold(0.0, f64::max))
        };
        let changes: Vec<f64> =
            now.iter().zip(&next).map(|(now, next)| next.widen() - now.widen()).collect();
        let negligible = 0.02 * largest(&mut changes.iter().copied())
            + 100.0 * epsilon::<V::Real>() * largest(&mut now.iter().map(|force| force.widen()));
        let [planes, rows, len] = Grid::spread(grid.own_shape(), 1);
        let changes = ArrayView4::from_shape([planes, rows, len, V::COMPONENTS], &changes)
            .expect("one for each point");
        let is_steady = |axis: usize, is_last: bool| {
            let (along, points) = (Axis(Grid::<D>::layout_axis(axis)), grid.shape()[axis]);
            let own = if axis == 0 { grid.slab() } else { 0..points };
            let [nearest, second] =
                if is_last { [points - 1, points.wrapping_sub(2)] } else { [0, 1] };
            !(own.contains(&nearest) && own.contains(&second)) || {
                let [nearest, second] =
                    [nearest, second].map(|index| changes.index_axis(along, index - own.start));
                // The line through the two nearest points, at the wall.
                Zip::from(nearest)
                    .and(second)
                    .all(|a, b| (1.5 * a - 0.5 * b).abs() <= negligible + (a - b).abs())
            }
        };
        let mut walls = (0..D).filter(|&axis| grid.boundaries()[axis].basis() == Basis::Sine);
        if grid.ranks().all(walls.all(|axis| is_steady(axis, false) && is_steady(axis, true))) {
            return Ok(());
        }
        Err(Error::Unsupported {
            what: "a force that changes in time at a Dirichlet wall, where most schemes would have order 1,",
            remedy: "let the drive vanish at the walls, or use Neumann walls",
        })
    }

    pub(super) fn check_jumps(&self, time: f64) -> Result<()> {
        let points = self.grid().own_points();
        for boundary in self.grid().boundaries().into_iter().filter(|_| points > 0) {
            let Boundary::Jump(jump) = boundary else { continue };
            let (mut size, mut worst) = (0.0_f64, (0.0, V::zeroed()));
            for sample in 0..JUMP_SAMPLES {
                let fraction =
                    |index: usize| (0.618_034 * (1 + sample + JUMP_SAMPLES * index) as f64).fract();
                let u: V = from_components(|index| Real::of(jump * fraction(index)));
                let (mut beyond, piece) =
                    (u, self.plain.point(sample * points / JUMP_SAMPLES, time));
                add_real(&mut beyond, jump);
                let forces = [self.finite_force(u, piece)?, self.finite_force(beyond, piece)?];
                for (a, b) in components(&forces[0]).iter().zip(components(&forces[1])) {
                    let change = (a.widen() - b.widen()).abs();
                    (size, worst) = (
                        size.max(a.widen().abs()),
                        if change > worst.0 { (change, u) } else { worst },
                    );
                }
            }
            if worst.0 > JUMP_TOLERANCE.max(epsilon::<V::Real>().sqrt()) * size {
                let u = components(&worst.1).iter().map(|u| u.widen()).collect();
                return Err(Error::InconsistentJump { jump, u, change: worst.0 });
            }
        }
        Ok(())
    }
}

//! Refusing an f that contradicts the boundaries.

use crate::equation::Discrete;
use crate::error::{Error, Result, unsupported};
use crate::fourier::{PIECE_POINTS, Stretch};
use crate::nonlinearity::{Piece, Term};
use crate::value::{Real, epsilon, widened};

/// The values of u at which f is compared across a jump.
const JUMP_SAMPLES: usize = 12;
/// f may change by this share of its size over a jump, so that five digits of 2π will do.
const JUMP_TOLERANCE: f64 = 2e-5;
/// At a wall f may change by this share of its change inside the box.
const WALL_TOLERANCE: f64 = 0.02;

impl<R: Real> Discrete<R> {
    /// A steady background cannot cancel a force at the walls that has changed by this `time`.
    /// `inside` is the largest change in the box that has been seen, and is brought up to date.
    pub(crate) fn check_steady_walls(&self, time: f64, inside: &mut f64) -> Result<()> {
        let (domain, times) = (self.domain(), [self.occasion.time, time]);
        if !(self.plain.kernel.nature().depends_on_time && domain.has_fixed_walls()) {
            return Ok(());
        }
        let mut at_walls = 0.0_f64;
        for (axis, ends) in domain
            .axes
            .iter()
            .enumerate()
            .filter_map(|(index, axis)| Some((index, axis.boundary.ends()?)))
        {
            for end in
                (0..2).filter(|&end| ends[end].is_value() && self.equation.drives[end].is_none())
            {
                at_walls = at_walls.max(
                    domain
                        .ranks
                        .or_abort(|| self.change_at_wall(axis, end, ends[end].number(), times)),
                );
            }
        }
        let at_walls = domain.ranks.max(at_walls);
        if at_walls > WALL_TOLERANCE * *inside {
            let ramp = self.ramp(domain);
            let [before, now] = times.map(|time| self.plain.swept(Term::Force, &ramp, time));
            let changes = before.iter().zip(now).map(|(&before, now)| (now - before).abs().widen());
            *inside = domain.ranks.max(changes.fold(*inside, f64::max));
        }
        if at_walls <= WALL_TOLERANCE * *inside {
            return Ok(());
        }
        Err(unsupported(
            "a force that changes in time at a Dirichlet wall, where most schemes would have order 1,",
            "let it vanish at the walls, use Neumann walls, or in 1D drive that end, if only with 0*t",
        ))
    }

    /// The largest change of f(`value`) between two `times` on the line through the two points nearest
    /// to a wall, beyond what round-off and that line's slope explain.
    fn change_at_wall(&self, axis: usize, end: usize, value: f64, times: [f64; 2]) -> f64 {
        let (domain, mut largest) = (self.domain(), 0.0_f64);
        let (points, run) = (
            domain.axes[axis].points,
            domain.axes[axis + 1..].iter().map(|axis| axis.points).product::<usize>(),
        );
        let (indices, own) =
            (if end == 0 { [0, 1] } else { [points - 1, points.wrapping_sub(2)] }, domain.slab());
        if !indices
            .iter()
            .all(|index| if axis == 0 { own.contains(index) } else { *index < points })
        {
            return 0.0;
        }
        let (start, runs) = if axis == 0 {
            (0, 1)
        } else {
            (domain.first_own_point(), domain.own_points() / (points * run))
        };
        let together = (PIECE_POINTS / run).max(1);
        for (line, first) in (0..runs)
            .step_by(together)
            .flat_map(|line| (0..run).step_by(PIECE_POINTS).map(move |first| (line, first)))
        {
            let (gap, own_run) = (points * run, PIECE_POINTS.min(run - first));
            let len = own_run * together.min(runs - line);
            let u: Vec<R> = self
                .in_real_parts(value)
                .into_iter()
                .flat_map(|part| std::iter::repeat_n(R::of(part), len))
                .collect();
            let [[a0, a1], [b0, b1]] = indices.map(|index| {
                let stretch = Stretch {
                    first: start + line * gap + index * run + first,
                    run: own_run,
                    gap,
                    len,
                    offset: 0,
                };
                let at = |point: usize| {
                    self.plain
                        .coefficients
                        .as_ref()
                        .map_or(f64::NAN, |all| all[point - domain.first_own_point()])
                };
                let coefficients: Vec<f64> = stretch.runs().flatten().map(at).collect();
                times.map(|time| {
                    let (piece, mut forces) = (
                        Piece { stretch, coefficients: &coefficients, ..self.plain.point(0, time) },
                        u.clone(),
                    );
                    self.plain.kernel.evaluate(Term::Force, piece, [&u; 3], &mut forces);
                    widened(&forces)
                })
            });
            for at in 0..u.len() {
                let (a, b) = (a1[at] - a0[at], b1[at] - b0[at]);
                largest = largest.max(
                    (1.5 * a - 0.5 * b).abs()
                        - (a - b).abs()
                        - 100.0 * epsilon::<R>() * a0[at].abs(),
                );
            }
        }
        largest
    }

    pub(super) fn check_jumps(&self, time: f64) -> Result<()> {
        let points = self.domain().own_points();
        for jump in self
            .domain()
            .each(|axis| axis.boundary.jump())
            .into_iter()
            .filter(|&jump| points > 0 && jump != 0.0)
        {
            let (mut size, mut worst) = (0.0_f64, (0.0, Vec::new()));
            for sample in 0..JUMP_SAMPLES {
                let fraction =
                    |index: usize| (0.618_034 * (1 + sample + JUMP_SAMPLES * index) as f64).fract();
                let u: Vec<R> =
                    (0..self.components()).map(|index| R::of(jump * fraction(index))).collect();
                let beyond: Vec<R> = u
                    .iter()
                    .zip(self.in_real_parts(jump))
                    .map(|(u, jump)| R::of(u.widen() + jump))
                    .collect();
                let piece = self.plain.point(sample * points / JUMP_SAMPLES, time);
                for (a, b) in self
                    .finite_force(&u, piece)?
                    .into_iter()
                    .zip(self.finite_force(&beyond, piece)?)
                {
                    size = size.max(a.abs());
                    if (a - b).abs() > worst.0 {
                        worst = ((a - b).abs(), widened(&u));
                    }
                }
            }
            if worst.0 > JUMP_TOLERANCE.max(epsilon::<R>().sqrt()) * size {
                return Err(Error::InconsistentJump { jump, u: worst.1, change: worst.0 });
            }
        }
        Ok(())
    }
}

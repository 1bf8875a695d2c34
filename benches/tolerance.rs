//! What accuracy on request delivers and costs: `cargo bench --bench tolerance`.
//!
//! For each tolerance from 1e-3 to 1e-9 it prints the true error over the tolerance, and the FFTs of
//! all runs over those of the one best run.

use std::f64::consts::TAU;

use roughwave::data::{ExactSolution, gaussian_rough, rough};
use roughwave::ndarray::{Dim, Dimension};
use roughwave::prelude::*;
use roughwave::study::{Problem, relative_error};
use roughwave::{Fields, Result};

#[derive(Default)]
struct Survey {
    errors: Vec<f64>,
    costs: Vec<f64>,
}

impl Survey {
    fn add<const D: usize>(
        &mut self,
        name: &str,
        scheme: &Scheme,
        equation: KleinGordon<f64, D>,
        (u0, v0): Fields<f64, D>,
        end: f64,
    ) -> Result<()>
    where
        Dim<[usize; D]>: Dimension,
    {
        let mut reference = Solver::new(equation.clone(), Lawson4, end / 16384.0, &u0, &v0)?;
        reference.advance_to(end)?;
        let (u, v) = (reference.u(), reference.v());
        let accuracy = Problem::new(equation.clone(), &u0, &v0)?.against_exact(end, &u, &v)?;
        print!("{scheme:16} {name:12}");
        for tolerance in (3..=9).map(|digits| 0.1_f64.powi(digits)) {
            let builder = Solver::builder(equation.clone(), scheme.clone(), end);
            let solution = builder.solve_to_tolerance(&u0, &v0, end, tolerance)?;
            let found = (solution.solver.u(), solution.solver.v());
            let error =
                relative_error(equation.grid(), (&found.0, &found.1), (&u, &v))? / tolerance;
            // The search for the best run grows by quarters, so bisect its last one.
            let mut best = accuracy.cost_to_reach(scheme.clone(), tolerance)?;
            let mut too_few = best.steps * 4 / 5;
            while too_few + 1 + too_few / 50 < best.steps {
                let steps = too_few.midpoint(best.steps);
                match accuracy.trial(scheme.clone(), end / steps as f64) {
                    Ok(trial) if trial.error <= tolerance => best = trial,
                    _ => too_few = steps,
                }
            }
            let cost = solution.ffts as f64 / best.ffts as f64;
            print!("  {error:4.2} {cost:4.1}");
            self.errors.push(error);
            self.costs.push(cost);
        }
        println!();
        Ok(())
    }
}

fn main() -> Result<()> {
    let (line, square) = (Grid::new([2048], [TAU])?, Grid::new([64; 2], [TAU; 2])?);
    let breather = ExactSolution::breather(Grid::new([512], [80.0])?, 0.6)?;
    for scheme in [Scheme::from(WarpedGauss), Etdrk4.into(), Lri3.into()] {
        let (mut survey, s) = (Survey::default(), &scheme);
        let (sine, cubic) =
            (KleinGordon::new(line, Sine), KleinGordon::new(line, Cubic::new(-1.0)));
        survey.add("breather", s, breather.equation(), breather.at(0.0), 10.0)?;
        survey.add("smooth", s, sine.clone(), rough(&line, 10.0, 1)?, 1.0)?;
        survey.add("rough", s, sine.clone(), rough(&line, 1.0, 1)?, 1.0)?;
        survey.add("rough cubic", s, cubic.clone(), rough(&line, 1.5, 2)?, 3.0)?;
        survey.add("gaussian", s, sine, gaussian_rough(&line, 1.0, 1)?, 1.0)?;
        let packet = line.sample(|[x]| (x.cos() - 1.0).exp() * (200.0 * x).cos());
        survey.add("packet", s, cubic, (packet, line.sample(|_| 0.0)), 1.0)?;
        let equation = KleinGordon::new(square, SineGordon);
        survey.add("smooth 2D", s, equation.clone(), rough(&square, 10.0, 1)?, 2.0)?;
        survey.add("gaussian 2D", s, equation, gaussian_rough(&square, 1.0, 1)?, 1.0)?;
        survey.costs.sort_by(f64::total_cmp);
        let (median, worst) =
            (survey.costs[survey.costs.len() / 2], survey.errors.into_iter().fold(0.0, f64::max));
        println!("{scheme}: largest error over tolerance {worst:.2}, median cost {median:.2}");
    }
    Ok(())
}

//! What accuracy on request delivers and costs: `cargo bench --bench tolerance [CASES [SEED]]`.
//!
//! Each seeded case draws its data, box, force, mass, sponge, norm and tolerance. It is solved with
//! the race of the splittings, and with one given scheme. The cost is the FFTs of all runs over those of
//! the one best run of either splitting.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};
use rayon::prelude::*;
use roughwave::data::{gaussian_rough, rough};
use roughwave::ndarray::{Dim, Dimension};
use roughwave::prelude::*;
use roughwave::study::Problem;
use roughwave::{Error, Result};

const KINDS: [&str; 4] = ["smooth", "cusp", "Gaussian", "jumps"];

/// The true errors over the tolerance, of the race and of the given scheme.
struct Outcome {
    kind: &'static str,
    errors: [f64; 2],
    cost: f64,
    winner: String,
}

fn case<const D: usize>(seed: u64, points: [usize; 2]) -> Result<Option<Outcome>>
where
    Dim<[usize; D]>: Dimension,
{
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let mut draw = || rng.next_u64() as f64 / 2f64.powi(64);
    let (kind, length) = (KINDS[seed as usize % 4], [1.0, TAU][usize::from(draw() < 0.6)]);
    let boundary = [Boundary::Periodic, Boundary::Periodic, Boundary::Neumann, Boundary::Dirichlet]
        [(4.0 * draw()) as usize];
    let grid = Grid::new([points[usize::from(draw() < 0.5)]; D], [length; D])?
        .with_boundaries([boundary; D])?;
    let (u0, v0) = match kind {
        "smooth" => rough(&grid, 10.0, seed)?,
        "cusp" => rough(&grid, 1.0 + 0.5 * draw(), seed)?,
        "Gaussian" => gaussian_rough(&grid, 1.0 + 0.5 * draw(), seed)?,
        _ => {
            let [a, b, height] = [0.1 + 0.2 * draw(), 0.5 + 0.2 * draw(), 1.0 + 4.0 * draw()];
            let is_in = |x: [f64; D], from: f64| {
                f64::from(x.iter().all(|x| (from..from + 0.125).contains(&(x / length))))
            };
            (grid.sample(|x| height * (is_in(x, a) + 0.5 * is_in(x, b))), grid.sample(|_| 0.0))
        }
    };
    let (strength, end) = (40.0 / (length * length), length * (0.1 + 0.3 * draw()));
    let mut equation = match draw() {
        ..0.4 => KleinGordon::new(
            grid,
            Force::new(move |u: f64| strength * roughwave::nonlinearity::sin(u)),
        ),
        ..0.7 => KleinGordon::new(grid, SineGordon),
        _ => KleinGordon::new(grid, Cubic::new(-1.0)),
    };
    let mut speed = 1.0;
    match draw() {
        ..0.2 => {
            speed = 10_f64.powf(1.0 + 1.5 * draw());
            equation = equation.with_mass(speed / end);
        }
        ..0.35 => equation = equation.with_sponge(&grid.absorbing_layer(length / 4.0)?),
        _ => {}
    }
    let (s, digits) = (f64::from(draw() < 0.5), 2.5 + 6.0 * draw());
    let tolerance = 0.1_f64.powf(digits);
    let v0 = speed * v0;
    let given =
        [Scheme::from(WarpedGauss), Gauss.into(), WarpedGauss.into(), Gauss.into(), Etdrk4.into()]
            [(5.0 * draw()) as usize]
            .clone();

    let builder = Solver::builder(equation.clone(), given, end).norm(s).most_steps(60_000);
    let found = [builder.clone().choose_splitting(), builder]
        .map(|builder| builder.solve_to_tolerance(&u0, &v0, end, tolerance));
    let found = match found {
        [Ok(raced), Ok(given)] => [raced, given],
        [Err(Error::ToleranceOutOfReach { .. }), _]
        | [_, Err(Error::ToleranceOutOfReach { .. })] => return Ok(None),
        [Err(error), _] | [_, Err(error)] => return Err(error),
    };
    // Its steps resolve every mode, and are at least five times as many.
    let resolved = (4.0 * end / grid.spacing()[0] * D as f64).max(2.0 * speed);
    let mut reference = Solver::new(
        equation.clone(),
        Lawson4,
        end / resolved.max(5.0 * end / found[0].tau).ceil() / 2.0,
        &u0,
        &v0,
    )?;
    reference.advance_to(end)?;
    let (u, v) = (reference.u(), reference.v());
    let norms = [grid.norm(&u, s)?, grid.norm(&v, s - 1.0)?];
    let scales =
        norms.map(
            |norm| if norm < 1e-3 * norms[0].max(norms[1]) { norms[0].max(norms[1]) } else { norm },
        );
    let error = |solver: &Solver<f64, D>| -> Result<f64> {
        Ok(grid.norm(&(solver.u() - &u), s)? / scales[0]
            + grid.norm(&(solver.v() - &v), s - 1.0)? / scales[1])
    };
    let errors = [error(&found[0].solver)? / tolerance, error(&found[1].solver)? / tolerance];
    if errors.iter().any(|&error| error > 1.0) {
        println!(
            "missed: seed {seed}, {kind}, s = {s}, {tolerance:.1e}, {errors:.2?}, {:?}",
            found.each_ref().map(|found| (found.solver.scheme(), found.solver.steps()))
        );
    }

    let accuracy =
        Problem::new(equation, &u0, &v0)?.against_exact(end, &u, &v)?.with_norms(s, s - 1.0);
    let mut best = found[0].solver.fft_count();
    for scheme in [Scheme::from(WarpedGauss), Gauss.into()] {
        let counts = std::iter::successors(Some(1_u64), |steps| Some(steps + 1 + steps / 10));
        for steps in counts.take_while(|steps| *steps < found[0].solver.steps()) {
            if let Ok(trial) = accuracy.trial(scheme.clone(), end / steps as f64)
                && trial.error <= tolerance
            {
                best = best.min(trial.ffts);
                break;
            }
        }
    }
    Ok(Some(Outcome {
        kind,
        errors,
        cost: found[0].ffts as f64 / best as f64,
        winner: found[0].solver.scheme().to_string(),
    }))
}

fn main() -> Result<()> {
    let mut numbers = std::env::args().filter_map(|word| word.parse::<u64>().ok());
    let (count, first) = (numbers.next().unwrap_or(600), numbers.next().unwrap_or(0));
    let run = |seed: u64| {
        if seed.is_multiple_of(5) {
            case::<2>(seed, [32, 64])
        } else {
            case::<1>(seed, [256, 1024])
        }
    };
    let outcomes: Vec<Option<Outcome>> =
        (first..first + count).into_par_iter().map(run).collect::<Result<_>>()?;
    let mut groups = BTreeMap::<&str, Vec<&Outcome>>::new();
    for outcome in outcomes.iter().flatten() {
        [outcome.kind, "all"]
            .into_iter()
            .for_each(|kind| groups.entry(kind).or_default().push(outcome));
    }
    println!(
        "| data | cases | largest error over tolerance: raced | given | median cost | won by `Gauss` |"
    );
    for (kind, mut group) in groups {
        group.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        let [raced, given] = [0, 1]
            .map(|which| group.iter().map(|outcome| outcome.errors[which]).fold(0.0, f64::max));
        let (cost, wins) = (
            group[group.len() / 2].cost,
            group.iter().filter(|outcome| outcome.winner == "Gauss").count(),
        );
        println!("| {kind} | {} | {raced:.2} | {given:.2} | {cost:.2} | {wins} |", group.len());
    }
    println!(
        "{} cases were refused as out of reach",
        outcomes.iter().filter(|outcome| outcome.is_none()).count()
    );
    Ok(())
}

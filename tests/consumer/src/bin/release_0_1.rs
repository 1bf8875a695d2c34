//! Uses the whole API of release 0.1, but for `Grid::distributed`, which `tests/mpi.rs` has.
//! It must build and run unchanged in every later release.

use std::f64::consts::TAU;
use std::fmt::{Debug, Display};
use std::ops::{ControlFlow, Range};
use std::path::PathBuf;
use std::sync::Arc;

use roughwave::data::{ExactSolution, rough, sech, step};
use roughwave::formula::{Field, Multiplier, Operator, State, d2f, df, exp, f, force, phi};
use roughwave::ndarray::Array1;
use roughwave::nonlinearity::autodiff::{
    GenericForce, GenericPotential, Number, from_force, from_potential,
};
use roughwave::nonlinearity::{Nonlinearity, Site, cos, sin};
use roughwave::prelude::*;
use roughwave::study::{
    Accuracy, Conformance, Convergence, EnergyHistory, Problem, Trial, check_conformance,
    relative_error,
};
use roughwave::{
    Checkpoint, Energy, Error, Fields, LinearFlow, Real, Result, SolverBuilder, Value, num_complex,
    num_dual, num_traits,
};

fn main() -> Result<()> {
    let grid = Grid::new([16], [TAU])?;
    let data: Fields<f64, 1> = rough(&grid, 2.0, 1)?;
    grids(grid, &data)?;
    forces(grid, &data)?;
    solvers(grid, &data)?;
    studies(grid, &data)?;
    traits();
    assert!(describe(&Error::other("mine")).contains("mine"));
    Ok(())
}

fn grids(grid: Grid<1>, (u, v): &Fields<f64, 1>) -> Result<()> {
    let _: ([usize; 1], [f64; 1], [f64; 1], Range<usize>) =
        (grid.shape(), grid.lengths(), grid.spacing(), grid.slab());
    let _: [Array1<f64>; 3] =
        [grid.sample(|[x]| x), grid.derivative(u, [1])?, grid.resample(u, &grid)?];
    let _: Vec<(f64, f64)> = grid.radial_spectrum(u)?;
    assert!((grid.norm(u, 1.0)? - 1.0).abs() < 1e-12);

    let flow = LinearFlow::new(grid, 1.0)?;
    let (later_u, later_v) = flow.propagate(1.0, u, v)?;
    assert!((flow.energy(&later_u, &later_v)? - flow.energy(u, v)?).abs() < 1e-12);
    let beam = LinearFlow::with_dispersion(*flow.grid(), 1.0, |[k]| k.powi(4))?;
    let _: [Fields<f64, 1>; 3] = [beam.phi(2, 0.1, u, v)?, sech(&grid), step(&grid)];

    for exact in [ExactSolution::breather, ExactSolution::kink_antikink, ExactSolution::soliton] {
        let exact: ExactSolution<f64, 1> = exact(grid, 0.5)?;
        let _: (KleinGordon<f64, 1>, Fields<f64, 1>, f64) =
            (exact.equation(), exact.at(0.0), exact.energy());
    }
    let _: [ExactSolution<Complex<f64>, 1>; 2] =
        [ExactSolution::q_ball(grid, 0.5)?, ExactSolution::plane_wave(grid, 0.5, [1])?];
    Ok(())
}

/// f = −u, in every way to give one.
struct Spring;

impl<R: Real> Nonlinearity<R> for Spring {
    fn force(&self, u: R, _: Site) -> R {
        -u
    }
    fn potential(&self, u: R, _: Site) -> Option<<R as Value>::Real> {
        Some(R::of(num_traits::Float::powi(u, 2).widen() / 2.0))
    }
    fn derivative(&self, _: R, a: R, _: Site) -> Option<R> {
        Some(-a)
    }
    fn second_derivative(&self, _: R, _: R, _: R, _: Site) -> Option<R> {
        Some(R::zero())
    }
    fn depends_on_time(&self) -> bool {
        true
    }
    fn time_derivative(&self, _: R, _: Site) -> Option<R> {
        Some(R::zero())
    }
    fn mixed_derivative(&self, _: R, _: R, _: Site) -> Option<R> {
        Some(R::zero())
    }
    fn second_time_derivative(&self, _: R, _: Site) -> Option<R> {
        Some(R::zero())
    }
}

impl GenericForce<1> for Spring {
    fn force<T: Number>(&self, [u]: [T; 1], _: Site<T>) -> [T; 1] {
        [-u]
    }
    fn depends_on_time(&self) -> bool {
        false
    }
}

impl GenericPotential<1> for Spring {
    fn potential<T: Number>(&self, [u]: [T; 1], _: Site<T>) -> T {
        num_dual::DualNum::powi(&u, 2) * 0.5
    }
    fn depends_on_time(&self) -> bool {
        false
    }
}

fn forces(grid: Grid<1>, (u, v): &Fields<f64, 1>) -> Result<()> {
    let plain = Force::new(|u: f64| -u)
        .with_potential(|u| u * u / 2.0)
        .with_derivative(|_, a| -a)
        .with_second_derivative(|_, _, _| 0.0);
    let placed = Force::in_space(|u: f64, at| -at.coefficient() * u)
        .with_potential(|u, _| u * u / 2.0)
        .with_derivative(|_, a, _| -a)
        .with_second_derivative(|_, _, _, _| 0.0);
    let timed = Force::in_time(|u: f64, _| -u)
        .with_derivative(|_, a, _| -a)
        .with_second_derivative(|_, _, _, _| 0.0)
        .with_time_derivative(|_, _| 0.0)
        .with_mixed_derivative(|_, _, _| 0.0)
        .with_second_time_derivative(|_, _| 0.0);
    let boxed: Box<dyn Nonlinearity<f64>> = Box::new(Spring);
    let exact = LinearFlow::new(grid, 1.0)?.propagate(0.1, u, v)?;
    for equation in [
        KleinGordon::new(grid, plain),
        KleinGordon::new(grid, placed).with_coefficient(&grid.sample(|_| 1.0)),
        KleinGordon::new(grid, timed),
        KleinGordon::new(grid, boxed).with_dealiasing(Dealiasing::None),
        KleinGordon::new(grid, Arc::new(Spring)),
        KleinGordon::new(grid, from_force(Spring)),
        KleinGordon::new(grid, from_potential(Spring)),
        KleinGordon::new(grid, Polynomial::new([0.0, -1.0])),
        KleinGordon::new(grid, Free).with_mass(1.0).with_dealiasing(Dealiasing::TwoThirds),
        KleinGordon::new(grid, Cubic::new(0.0)).with_dispersion(|[k]| 1.0 + k * k),
    ] {
        let mut solver = Solver::new(equation, Lri3, 0.01, u, v)?;
        solver.advance_to(0.1)?;
        let grid = solver.equation().grid();
        assert!(relative_error(grid, (&solver.u(), &solver.v()), (&exact.0, &exact.1))? < 1e-5);
    }
    let site = Site::new([1.0, 0.0, 0.0], 2.0, 3.0);
    assert_eq!((site.position()[0], site.time(), site.coefficient()), (1.0, 2.0, 3.0));
    assert_eq!((sin(0.0_f32), cos(0.0_f64)), (0.0, 1.0));
    Ok(())
}

/// Lie splitting, with terms that vanish or are of higher order.
struct Own;

impl Integrator for Own {
    fn order(&self) -> u32 {
        1
    }
    fn increment(&self, tau: f64, s: &State) -> State {
        let smooth = Multiplier::stumpff(1, tau) * Multiplier::of_omega(|_| 1.0)
            + 0.0 * Multiplier::omega_squared() / 2.0
            - Multiplier::from(0.0);
        let small: Field = d2f(&s.u, &s.v, &s.v) + df(&s.u, &s.v) - &s.u * &f(&s.u);
        let zero: Operator =
            tau * Operator::linear() * phi(1, tau) + Operator::identity() - exp(tau);
        tau * exp(tau) * force(s)
            + tau.powi(3) * State::new(Field::zero(), smooth * -small)
            + zero * s
    }
    fn name(&self) -> String {
        "own".into()
    }
}

fn solvers(grid: Grid<1>, (u, v): &Fields<f64, 1>) -> Result<()> {
    let shared: Arc<dyn Integrator> = Arc::new(Own);
    let equation = KleinGordon::new(grid, Sine).with_dealiasing(Dealiasing::Padding(1.5));
    for scheme in [
        Scheme::from(Lri1),
        Box::new(Lri2).into(),
        Strang.into(),
        Lawson4.into(),
        Etdrk4.into(),
        Trigonometric::new("plain", |_| 1.0, |_| 1.0).into(),
        Trigonometric::mollified_impulse().into(),
        Trigonometric::hairer_lubich().into(),
        Trigonometric::grimm_hochbruck().into(),
        Symmetrize::new(shared.clone()).filtered().with_guard(Guard::Stop).into(),
        Symmetrize::new(Lri1).with_guard(Guard::Watch).with_guard(Guard::Off).into(),
        ImplicitMidpoint::new(shared).into(),
    ] {
        assert!(scheme.order() >= 1);
        let builder: SolverBuilder<f64, 1> = Solver::builder(equation.clone(), scheme, 0.125)
            .shift(Shift::None)
            .shift(Shift::Given(1.0))
            .start_time(1.0)
            .threads(1)
            .check_nonlinearity(true);
        let mut solver = builder.clone().start(u, v)?;
        solver.step()?;
        solver.advance_observing(2.0, |_| Ok(ControlFlow::Continue(())))?;
        assert_eq!(
            (solver.time(), solver.tau(), solver.steps(), solver.shift()),
            (2.0, 0.125, 8, 1.0)
        );
        let _: (u64, Option<f64>, [f64; 1]) =
            (solver.fft_count(), solver.parasite(), solver.momentum()?);
        let parts @ Energy { kinetic, gradient, potential, .. } = solver.energy_parts()?;
        assert!((kinetic + gradient + potential - solver.energy()?).abs() < 1e-12 * parts.total());

        solver.save("release_0_1.npz")?;
        let saved = Checkpoint::open("release_0_1.npz")?;
        assert_eq!((saved.shape(), saved.lengths()), (&[16][..], &[TAU][..]));
        assert_eq!((saved.tau(), saved.time(), saved.holds::<f64>()), (0.125, 2.0, true));
        assert_eq!(builder.resume("release_0_1.npz")?.u(), solver.u());
        solver.reverse()?;
    }
    Solver::builder(KleinGordon::new(grid, SineGordon), Symmetrize::new(Lri2), 0.1)
        .shift(Shift::FromData)
        .start_from_two_levels((u, v), (u, v))?;
    let complex = u.mapv(|u| num_complex::Complex::new(u as f32, 0.0));
    assert!(
        Solver::new(KleinGordon::new(grid, Phi4), Lri1, 0.1, &complex, &complex)?.charge()?.abs()
            < 1e-6
    );
    let pair = u.mapv(|u| [u, u]);
    Solver::new(KleinGordon::new(grid, Phi4), Lri1, 0.1, &pair, &pair)?.step()
}

fn studies(grid: Grid<1>, (u, v): &Fields<f64, 1>) -> Result<()> {
    let problem = Problem::new(KleinGordon::new(grid, Sine), u, v)?
        .with_shift(Shift::None)
        .with_nonlinearity_check(true);
    let _: Trial = problem.against_exact(1.0, u, v)?.trial(Lri1, 0.5)?;
    let accuracy: Accuracy<f64, 1> =
        problem.against_reference(1.0, Lawson4, 0.01)?.with_norms(1.0, 0.0);
    let Trial { tau, steps, ffts, seconds, error, .. } = accuracy.cost_to_reach(Strang, 1e-3)?;
    let _: ([f64; 3], [u64; 2]) = ([tau, seconds, error], [steps, ffts]);
    let convergence: Convergence = accuracy.convergence(Strang, [0.05, 0.025])?;
    assert!((convergence.order() - 2.0).abs() < 0.1);
    let _: (String, String, Vec<Trial>) =
        (convergence.to_csv(), convergence.scheme, convergence.trials);

    let history: EnergyHistory = problem.energy_history(Strang, 0.1, 1.0, 1)?;
    assert!(history.relative_errors().all(|(_, error)| error.abs() <= history.largest_error()));
    let _: (String, String, Vec<(f64, f64)>, Option<Error>) =
        (history.to_csv(), history.scheme, history.samples, history.failure);

    let report: Conformance = check_conformance(Lri1)?;
    let _: [f64; 3] = [report.order, report.symmetrized_order, report.reversal_error];
    assert_eq!((report.ffts_per_step, report.symmetrized_ffts_per_step), (2, 2));
    Ok(())
}

fn traits() {
    fn local<T: Clone + Debug>() {}
    fn shared<T: Clone + Debug + Send + Sync + Unpin + 'static>() {}
    fn plain<T: Copy + Debug + PartialEq + Send + Sync + Unpin + 'static>() {}
    fn setting<T: Copy + Debug + Default + PartialEq + Send + Sync>() {}
    fn exact<T: Copy + Eq>() {}
    fn shown<T: Display>() {}
    fn failure<T: std::error::Error + Clone + Send + Sync + 'static>() {}
    local::<(Field, State, Multiplier, Operator)>();
    shared::<(LinearFlow<2>, KleinGordon<f64, 3>, SolverBuilder<f32, 1>, Solver<f64, 2>, Checkpoint)>(
    );
    shared::<(Scheme, Trigonometric, ExactSolution<f64, 1>, Convergence, EnergyHistory)>();
    shared::<(Accuracy<f64, 1>, Problem<f64, 1>)>();
    plain::<(Grid<3>, Cubic, Polynomial<2>, Site, Energy, Conformance, Trial)>();
    setting::<(Free, Sine, SineGordon, Phi4, Dealiasing, Shift, Guard)>();
    setting::<(Lri1, Lri2, Lri3, Strang, Lawson4, Etdrk4)>();
    exact::<(Symmetrize<Lri1>, ImplicitMidpoint<Lri2>, Guard, Free, Sine, SineGordon, Phi4)>();
    _ = [shown::<Scheme>, shown::<Conformance>, shown::<Convergence>, shown::<EnergyHistory>];
    failure::<Error>();
}

fn describe(error: &Error) -> String {
    fn text<T: Debug>(fields: T) -> String {
        format!("{fields:?}")
    }
    match error.clone() {
        Error::InvalidParameter { name, value, requirement, .. } => {
            text::<(&str, f64, &str)>((name, value, requirement))
        }
        Error::TooLarge { bytes, .. } => text::<f64>(bytes),
        Error::ShapeMismatch { name, expected, found, .. } => {
            text::<(&str, [Vec<usize>; 2])>((name, [expected, found]))
        }
        Error::NonFiniteData { name, index, .. } => text::<(&str, Vec<usize>)>((name, index)),
        Error::InvalidDispersion { wavenumber, value, mirrored, .. } => {
            text::<(Vec<f64>, [f64; 2])>((wavenumber, [value, mirrored]))
        }
        Error::WrongDirection { target, time, tau, .. } => text::<[f64; 3]>([target, time, tau]),
        Error::MissingTerm { needed_by, term, method, .. } => {
            text::<(String, [&str; 2])>((needed_by, [term, method]))
        }
        Error::InconsistentTerm { term, relation, u, left, right, .. } => {
            text::<([&str; 2], Vec<f64>, [f64; 2])>(([term, relation], u, [left, right]))
        }
        Error::NonFiniteForce { u, .. } => text::<Vec<f64>>(u),
        Error::InvalidFormula { scheme, reason, .. }
        | Error::Nonconforming { scheme, reason, .. } => text::<[String; 2]>([scheme, reason]),
        Error::NonFiniteResult { name, .. } => text::<&str>(name),
        Error::BlowUp { step, time, .. } => text::<(u64, f64)>((step, time)),
        Error::Parasite { step, time, size, .. } => text::<(u64, [f64; 2])>((step, [time, size])),
        Error::NoConvergence { step, time, rounds, change, .. } => {
            text::<(u64, u32, [f64; 2])>((step, rounds, [time, change]))
        }
        Error::Io { path, cause, .. } => text::<(PathBuf, Arc<std::io::Error>)>((path, cause)),
        Error::DamagedCheckpoint { path, cause, .. } => text::<(PathBuf, String)>((path, cause)),
        Error::NewerCheckpoint { version, supported, .. } => text::<[u32; 2]>([version, supported]),
        Error::CheckpointMismatch { setting, saved, given, .. } => {
            text::<(&str, [String; 2])>((setting, [saved, given]))
        }
        Error::CoarseReference { uncertainty, error, .. } => text::<[f64; 2]>([uncertainty, error]),
        Error::Unsupported { what, remedy, .. } => text::<[&str; 2]>([what, remedy]),
        Error::OnRank { rank, message, .. } => text::<(usize, String)>((rank, message)),
        Error::Other { cause, .. } => text::<Arc<dyn std::error::Error + Send + Sync>>(cause),
        other => other.to_string(),
    }
}

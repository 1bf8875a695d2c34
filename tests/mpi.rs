//! Distributed runs against serial ones. The program starts itself on 1, 3 and then 2 ranks.

use std::f64::consts::TAU;
use std::ops::ControlFlow;
use std::path::Path;
use std::process::Command;

use roughwave::data::{gaussian_rough, rough};
use roughwave::mpi::environment::Universe;
use roughwave::mpi::topology::Color;
use roughwave::mpi::traits::{Communicator, Destination, Source};
use roughwave::mpi::{Threading, initialize_with_threading};
use roughwave::ndarray::{Axis, Dim, Dimension, Slice};
use roughwave::prelude::*;
use roughwave::{End, Error, Result, SolverBuilder};

const LAUNCHER: &str = "120 mpirun --allow-run-as-root --host localhost:3 --oversubscribe \
    --mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo --mca mpi_yield_when_idle 1 -np";

fn main() -> Result<()> {
    let Some(folder) = std::env::var_os("ROUGHWAVE_TEST_FOLDER") else {
        launch();
        return Ok(());
    };
    let (universe, _) = initialize_with_threading(Threading::Serialized).unwrap();
    let filtered = || Symmetrize::new(Lri2).filtered();
    for scheme in [
        Scheme::from(Strang),
        WarpedGauss.into(),
        Etdrk4.into(),
        filtered().into(),
        ImplicitMidpoint::new(Lri2).into(),
    ] {
        equals_serial(&universe, [10, 7], Dealiasing::None, &scheme, 3.05)?;
        equals_serial(&universe, [7, 6, 8], Dealiasing::None, &scheme, 3.05)?;
        equals_serial(&universe, [8, 5, 6], Dealiasing::Padding(1.5), &scheme, 1.0)?;
        // Some ranks hold no planes, or no columns.
        equals_serial(&universe, [2, 9], Dealiasing::TwoThirds, &scheme, 1.0)?;
        equals_serial(&universe, [5, 1], Dealiasing::None, &scheme, 1.0)?;
    }
    // The remainder transform, with and without padding.
    for dealiasing in [Dealiasing::None, Dealiasing::Padding(1.5)] {
        equals_serial(&universe, [64, 128], dealiasing, &WarpedGauss.into(), 0.35)?;
        equals_serial(&universe, [32, 16, 64], dealiasing, &filtered().into(), 0.35)?;
        equals_serial(&universe, [2, 64, 64], dealiasing, &Gauss.into(), 0.35)?;
    }
    walls_equal_serial(&universe)?;
    baths_equal_serial(&universe)?;
    // Threads inside a rank.
    equals_serial(&universe, [100, 96, 82], Dealiasing::None, &filtered().into(), 0.3)?;
    // Rows that take several messages.
    equals_serial(&universe, [3, 320, 320], Dealiasing::None, &Strang.into(), 0.1)?;
    boxes_equal_serial(&universe)?;
    messages_keep_apart(&universe)?;
    failures_are_collective(&universe)?;
    checkpoints_cross_rank_counts(&universe, Path::new(&folder))
}

fn walls_equal_serial(universe: &Universe) -> Result<()> {
    let mixed = Boundary::Ends(End::NEUMANN, End::DIRICHLET);
    let kinds = [Boundary::Periodic, Boundary::Neumann, Boundary::Dirichlet, mixed];
    for index in 0..16 {
        let ends = [index % 4, index / 4, (index + index / 4) % 4].map(|kind| kinds[kind]);
        let (shape, lengths) = ([16, 32, 64], [3.0, 4.0, 5.0]);
        let dealiasing = if index % 3 == 0 { Dealiasing::Padding(1.5) } else { Dealiasing::None };
        let [shared, serial] =
            [Grid::distributed(universe, shape, lengths)?, Grid::new(shape, lengths)?].map(
                |grid| run(grid.with_boundaries(ends)?, dealiasing, &WarpedGauss.into(), 0.25),
            );
        assert_same(&shared?, &serial?)?;
    }
    Ok(())
}

fn baths_equal_serial(universe: &Universe) -> Result<()> {
    for (shape, last) in [
        ([16, 32, 64], Boundary::Periodic),
        ([16, 32, 64], Boundary::Dirichlet),
        ([8, 8, 8], Boundary::Periodic),
        ([8, 8, 8], Boundary::Neumann),
        ([5, 6, 7], Boundary::Periodic),
    ] {
        let [shared, serial] =
            [Grid::distributed(universe, shape, [9.0; 3])?, Grid::new(shape, [9.0; 3])?].map(
                |grid| {
                    let grid =
                        grid.with_boundaries([Boundary::Periodic, Boundary::Periodic, last])?;
                    let (equation, rest) = (
                        KleinGordon::new(grid, SineGordon).with_damping(1.0).with_bath(0.01, 7),
                        grid.sample(|_| 0.0),
                    );
                    let mut solver = Solver::new(equation, WarpedGauss, 0.1, &rest, &rest)?;
                    solver.advance_to(0.3).map(|()| solver)
                },
            );
        assert_same(&shared?, &serial?)?;
    }
    Ok(())
}

fn launch() {
    let folder = tempfile::tempdir().unwrap();
    for ranks in ["1", "3", "2"] {
        let mut launcher = Command::new("timeout");
        launcher.args(LAUNCHER.split_whitespace()).arg(ranks).arg(std::env::current_exe().unwrap());
        let status = launcher.env("ROUGHWAVE_TEST_FOLDER", folder.path()).status().unwrap();
        assert!(status.success(), "on {ranks} ranks: {status}");
        println!("{ranks} ranks: ok");
    }
}

fn settings<const D: usize>(
    grid: Grid<D>,
    dealiasing: Dealiasing,
    scheme: &Scheme,
) -> SolverBuilder<f64, D> {
    let strength = |at: roughwave::nonlinearity::Site| 1.0 + 0.3 * at.position()[0].sin();
    let f = Force::in_space(move |u: f64, at| -strength(at) * u.sin())
        .with_derivative(move |u, a, at| -strength(at) * u.cos() * a)
        .with_potential(move |u, at| strength(at) * (1.0 - u.cos()));
    let equation = KleinGordon::new(grid, f).with_dealiasing(dealiasing);
    Solver::builder(equation, scheme.clone(), 0.1).shift(Shift::FromData).threads(2)
}

fn run<const D: usize>(
    grid: Grid<D>,
    dealiasing: Dealiasing,
    scheme: &Scheme,
    end: f64,
) -> Result<Solver<f64, D>>
where
    Dim<[usize; D]>: Dimension,
{
    let (u0, v0) = rough(&grid, 1.5, 4)?;
    let v0 = v0 + gaussian_rough(&grid, 1.5, 4)?.1;
    let mut solver = settings(grid, dealiasing, scheme).start(&(5.0 * u0), &v0)?;
    solver.advance_to(end).map(|()| solver)
}

fn assert_same<const D: usize>(shared: &Solver<f64, D>, serial: &Solver<f64, D>) -> Result<()>
where
    Dim<[usize; D]>: Dimension,
{
    let slab = Slice::from(shared.equation().grid().slab());
    for (part, whole) in [(shared.u(), serial.u()), (shared.v(), serial.v())] {
        let gaps = (part - whole.slice_axis(Axis(0), slab)).abs();
        assert!(gaps.iter().all(|gap| *gap < 1e-12), "{shared:?}");
    }
    let numbers = |solver: &Solver<f64, D>| -> Result<_> {
        let (grid, u) = (solver.equation().grid(), solver.u());
        let (norm, shell) = (grid.norm(&u, 1.0)?, grid.radial_spectrum(&u)?[1].1);
        let (parasite, share) = (solver.parasite().unwrap_or(0.0), solver.short_wave_share());
        Ok([solver.energy()?, solver.momentum()?[0], norm, shell, parasite, share])
    };
    for (shared, serial) in numbers(shared)?.into_iter().zip(numbers(serial)?) {
        approx::assert_relative_eq!(shared, serial, epsilon = 1e-12, max_relative = 1e-12);
    }
    Ok(())
}

fn equals_serial<const D: usize>(
    universe: &Universe,
    shape: [usize; D],
    dealiasing: Dealiasing,
    scheme: &Scheme,
    end: f64,
) -> Result<()>
where
    Dim<[usize; D]>: Dimension,
{
    let shared = run(Grid::distributed(universe, shape, [TAU; D])?, dealiasing, scheme, end)?;
    assert_same(&shared, &run(Grid::new(shape, [TAU; D])?, dealiasing, scheme, end)?)
}

fn boxes_equal_serial(universe: &Universe) -> Result<()> {
    use Boundary::{Dirichlet, Jump, Neumann, Periodic};
    let shape = [7, 6, 5];
    for boundaries in [
        [Dirichlet, Neumann, Periodic],
        [Periodic, Dirichlet, Neumann],
        [Jump(TAU), Neumann, Jump(TAU)],
    ] {
        let run = |grid: Grid<3>| -> Result<_> {
            let grid = grid.centred().with_boundaries(boundaries)?;
            let f = Force::new(|u: f64| 0.3 - u.sin()).with_potential(|u| -0.3 * u - u.cos());
            let equation = KleinGordon::new(grid, f)
                .with_damping(0.2)
                .with_sponge(&grid.absorbing_layer(2.0)?);
            let (u0, v0) = gaussian_rough(&grid, 2.0, 1)?;
            let mut solver = Solver::new(
                equation.with_dealiasing(Dealiasing::TwoThirds),
                WarpedGauss,
                0.1,
                &u0,
                &v0,
            )?;
            solver.advance_to(0.55)?;
            let [x, y, z] = solver.momentum()?;
            let numbers = [
                solver.energy()?,
                x,
                y,
                z,
                solver.statistics()?[0].variance_u,
                solver.at([0.1, 0.2, 0.3])?.0,
            ];
            Ok((solver.energy_density()?, numbers, grid.slab()))
        };
        let ((part, shared, slab), (whole, serial, _)) = (
            run(Grid::distributed(universe, shape, [TAU; 3])?)?,
            run(Grid::new(shape, [TAU; 3])?)?,
        );
        assert!(
            (part - whole.slice_axis(Axis(0), slab.into())).abs().iter().all(|gap| *gap < 1e-12)
        );
        approx::assert_abs_diff_eq!(&shared[..], &serial[..], epsilon = 1e-10);
    }
    Ok(())
}

/// A user's receive from anyone waits through a run, on the world and on a communicator of their own.
fn messages_keep_apart(universe: &Universe) -> Result<()> {
    let (world, scheme) = (universe.world(), Scheme::from(Strang));
    let half = world.split_by_color(Color::with_value(world.rank() % 2)).unwrap();
    let serial = run(Grid::new([10, 7], [TAU; 2])?, Dealiasing::None, &scheme, 1.0)?;
    for communicator in [&world, &half] {
        let request = communicator.any_process().immediate_receive::<u8>();
        let shared = run(
            Grid::distributed_on(communicator, [10, 7], [TAU; 2])?,
            Dealiasing::None,
            &scheme,
            1.0,
        )?;
        assert_same(&shared, &serial)?;
        communicator.this_process().send(&7_u8);
        assert_eq!(request.get().0, 7);
    }
    Ok(())
}

fn failures_are_collective(universe: &Universe) -> Result<()> {
    let grid = Grid::distributed(universe, [6, 4], [6.0; 2])?;
    let (zero, is_last) = (grid.sample(|_| 0.0), grid.slab().end == 6);
    let start = |u0: &_| {
        Solver::new(KleinGordon::new(grid, SineGordon), Symmetrize::new(Lri2), 0.1, u0, &zero)
    };

    let spoiled = grid.sample(|x| if x == [5.0, 3.0] { f64::NAN } else { 0.0 });
    assert!(matches!(start(&spoiled), Err(Error::NonFiniteData { index, .. }) if index == [5, 2]));
    let misshapen = if is_last { roughwave::ndarray::Array2::zeros([1, 1]) } else { zero.clone() };
    assert!(start(&misshapen).unwrap_err().to_string().contains("shape [1, 1]"));

    let fails =
        Force::in_time(
            |_: f64, at| if at.position()[0] > 4.5 && at.time() > 0.25 { f64::NAN } else { 0.0 },
        );
    let mut solver = Solver::new(KleinGordon::new(grid, fails), Lri1, 0.1, &zero, &zero)?;
    assert!(matches!(solver.advance_to(1.0), Err(Error::BlowUp { step: 4, .. })));

    let mut solver = start(&grid.sample(|[x, _]| 0.1 * x))?;
    let stop = if is_last { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
    solver.advance_observing(1.0, |_| Ok(stop))?;
    assert_eq!(solver.steps(), 1);
    let wordless =
        solver.advance_observing(1.0, |_| if is_last { Err(Error::other("")) } else { Ok(stop) });
    assert!(matches!(wordless, Err(Error::OnRank { .. } | Error::Other { .. })));
    assert!(matches!(solver.advance_to(100.0), Err(Error::Parasite { .. })));

    assert!(
        start(&zero)?.save("no/such/folder").unwrap_err().to_string().contains("no/such/folder")
    );
    assert!(matches!(Grid::distributed(universe, [8], [1.0]), Err(Error::Unsupported { .. })));
    let is_refused = matches!(grid.resample(&zero, &grid), Err(Error::Unsupported { .. }));
    assert_eq!(is_refused, universe.world().size() > 1);
    Ok(())
}

/// Each launch resumes the file of the one before, on its ranks and serially, and leaves its own.
fn checkpoints_cross_rank_counts(universe: &Universe, folder: &Path) -> Result<()> {
    let (shape, scheme) = ([50, 45, 48], Symmetrize::new(Lri2).filtered().into());
    let (shared, whole) =
        (Grid::distributed(universe, shape, [TAU; 3])?, Grid::new(shape, [TAU; 3])?);
    let file = |ranks: i32| folder.join(format!("from-{ranks}.npz"));
    let ranks = universe.world().size();
    run(shared, Dealiasing::None, &scheme, 0.5)?.save(file(ranks))?;
    if ranks == 1 {
        return Ok(());
    }
    let serial = run(whole, Dealiasing::None, &scheme, 1.0)?;
    [shared, whole].into_iter().try_for_each(|grid| {
        let earlier = file(if ranks == 3 { 1 } else { 3 });
        let mut resumed = settings(grid, Dealiasing::None, &scheme).resume(earlier)?;
        resumed.advance_to(1.0)?;
        assert_same(&resumed, &serial)
    })
}

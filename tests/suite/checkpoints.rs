//! Saving, resuming, and refusing.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use proptest::prelude::*;
use roughwave::ndarray::{Dim, Dimension};
use roughwave::prelude::*;
use roughwave::{Checkpoint, Error, Result, SolverBuilder, Value};
use tempfile::TempDir;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use crate::common::*;

fn scratch_file() -> (TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.npz");
    (folder, path)
}

fn fixture() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/reference/checkpoint_v1.npz")
}

fn equation() -> KleinGordon<f64, 2> {
    KleinGordon::new(torus([6, 5]), SineGordon).with_mass(0.5)
}

fn settings(equation: KleinGordon<f64, 2>) -> SolverBuilder<f64, 2> {
    Solver::builder(equation, Symmetrize::new(Lri2).filtered(), 0.1)
}

/// The run of the fixture, which was saved at t = 5.
fn fixture_run(end: f64) -> Result<Solver<f64, 2>> {
    let (u0, v0) = smooth(equation().grid());
    let mut solver = settings(equation()).start(&u0, &v0)?;
    solver.advance_to(end).map(|()| solver)
}

#[test]
fn every_scheme_resumes_bit_for_bit() -> Result<()> {
    let (_folder, path) = scratch_file();
    let driven = Force::in_time(|u: f64, at| at.time().cos() - u.sin());
    let driven =
        KleinGordon::new(*equation().grid(), driven).with_dealiasing(Dealiasing::Padding(1.5));
    let cases = every_scheme().map(|scheme| (equation(), scheme));
    let (u0, v0) = noise(equation().grid(), 1);
    for (equation, scheme) in cases.chain(forms(catalogue().remove(3)).map(|s| (driven.clone(), s)))
    {
        let builder = Solver::builder(equation, scheme.clone(), 0.04).shift(Shift::FromData);
        let mut whole = builder.clone().start_time(1.0).start(&u0, &v0)?;
        let start = whole.clone();
        whole.advance_to(5.0)?;
        for pause in [1.0, 3.0, 3.01] {
            let mut first = start.clone();
            first.advance_to(pause)?;
            first.save(&path)?;
            let mut second = builder.clone().resume(&path)?;
            assert_eq!((fields(&second), second.time()), (fields(&first), pause), "{scheme}");
            second.advance_to(5.0)?;
            assert_eq!((fields(&second), second.steps()), (fields(&whole), 100), "{scheme}");
            assert_eq!(second.parasite(), whole.parasite(), "{scheme}");
        }
    }
    Ok(())
}

#[test]
fn single_precision_pairs_resume_on_other_threads() -> Result<()> {
    let ((_folder, path), grid) = (scratch_file(), torus([66, 64, 63]));
    let u0 =
        noise(&grid, 1).0.mapv(|u| [Complex::new(u as f32, 0.5), Complex::new(0.1, -u as f32)]);
    let builder = Solver::builder(KleinGordon::new(grid, Phi4), Symmetrize::new(Lri1), -0.01);
    let mut solver = builder.clone().threads(2).start(&u0, &u0)?;
    solver.advance_to(-0.03)?;
    solver.save(&path)?;
    let mut resumed = builder.threads(1).resume(&path)?;
    solver.step().and(resumed.step())?;
    assert!(fields(&resumed) == fields(&solver));
    Ok(())
}

#[test]
fn a_file_of_version_1_opens_whole() -> Result<()> {
    let saved = Checkpoint::open(fixture())?;
    assert_eq!((saved.shape(), saved.tau(), saved.time()), (&[6, 5][..], 0.1, 5.0));
    assert!(saved.holds::<f64>() && saved.lengths() == equation().grid().lengths());
    let mut resumed = settings(equation()).resume(fixture())?;
    resumed.advance_to(10.0)?;
    assert_eq!(resumed.steps(), 100);
    assert_close(&fields(&resumed), &fields(&fixture_run(10.0)?), 1e-11, "resumed");
    Ok(())
}

#[test]
fn another_run_is_refused_with_the_cause() -> Result<()> {
    let on = |grid| settings(KleinGordon::new(grid, SineGordon).with_mass(0.5));
    let filtered = Symmetrize::new(Lri2).filtered();
    let cases = [
        (on(torus([5, 6])), "shape is [6, 5], not [5, 6]"),
        (on(Grid::new([6, 5], [1.0; 2])?), "lengths"),
        (Solver::builder(equation(), filtered, 0.2), "τ is 0.1, not 0.2"),
        (Solver::builder(equation(), Symmetrize::new(Lri2), 0.1), "scheme"),
        (settings(equation()).shift(Shift::Given(1.0)), "shift"),
        (settings(equation().with_mass(1.0)), "mass"),
        (settings(equation().with_dispersion(|_| 1.0)), "dispersion"),
        (settings(equation().with_dealiasing(Dealiasing::TwoThirds)), "dealiasing"),
        (settings(KleinGordon::new(torus([6, 5]), Sine).with_mass(0.5)), "f(0.25)"),
    ];
    for (builder, cause) in cases {
        assert_says(builder.resume(fixture()), &[cause]);
    }
    let single = KleinGordon::<f32, 2>::new(torus([6, 5]), SineGordon);
    assert_says(Solver::builder(single, filtered, 0.1).resume(fixture()), &["f64", "f32"]);
    Ok(())
}

#[test]
fn a_moved_coefficient_or_a_wrong_derivative_is_refused() -> Result<()> {
    let ((_folder, path), grid) = (scratch_file(), torus([8]));
    let builder = |sign: f64, phase: f64| {
        let f = Force::in_space(|u: f64, at| at.coefficient() * u)
            .with_derivative(move |_, a, at| sign * at.coefficient() * a);
        let coefficient = grid.sample(|[x]| (x + phase).cos());
        Solver::builder(KleinGordon::new(grid, f).with_coefficient(&coefficient), Lri2, 0.1)
    };
    let (u0, v0) = smooth(&grid);
    builder(1.0, 0.0).start(&u0, &v0)?.save(&path)?;
    assert_says(builder(1.0, grid.spacing()[0]).resume(&path), &["coefficient"]);
    assert_says(builder(-1.0, 0.0).resume(&path), &["f′ disagrees"]);
    builder(1.0, 0.0).resume(&path).map(drop)
}

/// Stored files resume only under these.
#[test]
fn the_names_of_schemes_are_fixed() {
    let names: Vec<String> = catalogue().iter().map(|integrator| integrator.name()).collect();
    let expected = "Lri1 Lri2 Lri3 Strang MollifiedImpulse HairerLubich GrimmHochbruck Gaussian Lawson4 Etdrk4 WarpedGauss Gauss ExponentialEuler";
    assert_eq!(names.join(" "), expected);
    let expected = "[Lri1, Symmetrize(Lri1), filtered Symmetrize(Lri1), ImplicitMidpoint(Lri1)]";
    assert_eq!(format!("{:?}", forms(catalogue().remove(0))), expected);
}

#[test]
fn a_newer_or_foreign_file_is_refused() {
    let (_folder, path) = scratch_file();
    assert!(matches!(Checkpoint::open(&path), Err(Error::Io { .. })));
    let archive = |member: &str| {
        let mut zip = ZipWriter::new(fs::File::create(&path).unwrap());
        zip.start_file(member, SimpleFileOptions::default()).unwrap();
        let header =
            b"\x93NUMPY\x01\x00\x35\x00{'descr': '<u4', 'fortran_order': False, 'shape': ()}";
        zip.write_all(&[&header[..], &4_u32.to_le_bytes()].concat()).unwrap();
        zip.finish().map(|_| Checkpoint::open(&path)).unwrap()
    };
    assert!(matches!(archive("version.npy"), Err(Error::NewerCheckpoint { version: 4, .. })));
    assert!(matches!(archive("u.npy"), Err(Error::DamagedCheckpoint { .. })));
}

#[test]
fn files_of_version_2_open_whole() -> Result<()> {
    let grid =
        torus([6, 8]).centred().with_boundaries([Boundary::Dirichlet, Boundary::Periodic])?;
    let f = Force::in_space(|u: f64, at| at.parameter(0) - u.sin())
        .with_derivative(|u, a, _| -u.cos() * a);
    let builder = settings(KleinGordon::new(grid, f).with_damping(0.1).with_parameters(&[0.1]));
    let (u0, v0) = smooth(&grid);
    let mut whole = builder.clone().start(&u0, &v0)?;
    whole.advance_to(2.0)?;
    whole.set_parameters(&[0.3])?;
    whole.advance_to(5.05)?;
    let mut resumed = builder.resume(fixture().with_file_name("checkpoint_v2.npz"))?;
    assert_eq!((resumed.time(), resumed.equation().parameters()), (5.05, &[0.3][..]));
    resumed.advance_to(10.0).and(whole.advance_to(10.0))?;
    assert_close(&fields(&resumed), &fields(&whole), 1e-11, "resumed");
    Ok(())
}

#[test]
fn files_of_version_3_open_whole() -> Result<()> {
    use roughwave::nonlinearity::Text;
    use roughwave::{End, Side};
    // The wave sin(t − x), saved between two steps.
    let grid =
        Grid::new([32], [1.0])?.with_boundaries([Boundary::Ends(End::DIRICHLET, End::NEUMANN)])?;
    let free =
        KleinGordon::<f64, 1>::from_text(grid, &Text::force("g*u").with_parameter("g", 0.0))?;
    let driven = roughwave::dynamic::Equation::from(free)
        .with_text_drive(Side::Last, "-cos(t - 1)", &[("g", 0.0)])?
        .with_text_drive(Side::First, "sin(t)", &[("g", 0.0)])?;
    let mut run = roughwave::dynamic::RunBuilder::new(driven, WarpedGauss, 0.05)
        .resume(fixture().with_file_name("checkpoint_v3_driven.npz"))?;
    assert_eq!(run.time(), 0.52);
    run.advance_to(2.0)?;
    assert!(
        gap(&roughwave::ndarray::Array1::from(run.u()?), &grid.sample(|[x]| (2.0 - x).sin()))
            < 1e-5
    );

    // A seed must give the same path in every release.
    let grid = Grid::new([16], [4.0])?;
    let builder = Solver::builder(
        KleinGordon::new(grid, Phi4).with_damping(1.0).with_bath(0.3, 7),
        WarpedGauss,
        0.1,
    );
    let mut whole = builder.clone().start(&grid.sample(|_| 0.0), &grid.sample(|_| 0.0))?;
    let mut resumed = builder.resume(fixture().with_file_name("checkpoint_v3_bath.npz"))?;
    resumed.advance_to(3.0).and(whole.advance_to(3.0))?;
    assert_close(&fields(&resumed), &fields(&whole), 1e-5, "resumed");
    Ok(())
}

#[test]
fn a_resumed_run_knows_how_much_the_force_has_changed_inside() -> Result<()> {
    let grid = Grid::new([64], [10.0])?.centred().with_boundaries([Boundary::Dirichlet])?;
    let text = roughwave::nonlinearity::Text::force("sin(t)*exp(-x^2) + 0.001*sin(0.7*t)");
    let (builder, (_folder, path)) =
        (Solver::builder(KleinGordon::from_text(grid, &text)?, Gauss, 0.01), scratch_file());
    let mut whole = builder.clone().start(&grid.sample(|_| 0.0), &grid.sample(|_| 0.0))?;
    whole.advance_to(3.13)?;
    whole.save(&path)?;
    let mut resumed = builder.resume(&path)?;
    resumed.advance_to(4.0).and(whole.advance_to(4.0))?;
    assert_close(&fields(&resumed), &fields(&whole), 0.0, "resumed");
    Ok(())
}

#[test]
fn every_kind_of_box_resumes_bit_for_bit() -> Result<()> {
    use Boundary::{Dirichlet, Jump, Neumann, Periodic};
    let (_folder, path) = scratch_file();
    let jump = Jump(std::f64::consts::TAU);
    for boundaries in [[Periodic; 2], [Neumann, Dirichlet], [jump, Periodic], [jump, Neumann]] {
        let grid = torus([12, 16]).with_boundaries(boundaries)?;
        let (u0, v0) = roughwave::data::rough(&grid, 2.0, 1)?;
        let f = Force::in_time(|u: f64, at| 0.2 - (1.0 + 0.1 * at.time()) * u.sin());
        let equation =
            KleinGordon::new(grid, f).with_damping(0.3).with_sponge(&grid.absorbing_layer(1.5)?);
        let builder = Solver::builder(equation, WarpedGauss, 0.1);
        let mut whole = builder.clone().start(&u0, &v0)?;
        whole.advance_to(0.55)?;
        whole.save(&path)?;
        let mut resumed = builder.resume(&path)?;
        resumed.advance_to(1.0).and(whole.advance_to(1.0))?;
        assert_eq!(fields(&resumed), fields(&whole), "{boundaries:?}");
    }
    Ok(())
}

/// Saves a run of `saved`, which `changed` must not resume unless it is told to.
fn tells_apart<V: Value, const D: usize>(
    [saved, changed]: [KleinGordon<V, D>; 2],
    field: impl Fn([f64; D]) -> V,
) -> Result<()>
where
    Dim<[usize; D]>: Dimension,
{
    let ((_folder, path), u0) = (scratch_file(), saved.grid().sample(field));
    let [saved, changed] = [saved, changed].map(|equation| Solver::builder(equation, Strang, 0.01));
    let mut solver = saved.clone().start(&u0, &u0)?;
    solver.advance_to(0.02)?;
    solver.save(&path)?;
    saved.resume(&path)?;
    assert!(matches!(changed.clone().resume(&path), Err(Error::CheckpointMismatch { .. })));
    let resumed = changed.resume_with_changes(&path)?;
    assert!(fields(&resumed) == fields(&solver) && resumed.time() == 0.02);
    Ok(())
}

#[test]
fn another_force_is_refused_unless_it_is_meant() -> Result<()> {
    let line = Grid::new([512], [100.0])?;
    // The field has not reached this impurity.
    let impurity = |depth: f64| {
        Force::in_space(move |u: f64, at| {
            (depth * (-(at.position()[0] - 80.0).powi(2)).exp() - 1.0) * u.sin()
        })
    };
    tells_apart([0.1, 0.9].map(|depth| KleinGordon::new(line, impurity(depth))), |[x]| {
        (-(x - 20.0).powi(2)).exp()
    })?;
    let coupling =
        |kappa: f64| Force::new(move |[p, q]: [f64; 2]| [kappa * (q - p), kappa * (p - q)]);
    tells_apart([0.1, 50.0].map(|kappa| KleinGordon::new(line, coupling(kappa))), |[x]| {
        [x.sin(), 0.3]
    })?;
    let square = Grid::new([512; 2], [100.0; 2])?;
    let single = |depth: f64| {
        let dip = square.sample(|[x, y]| 1.0 - depth * (-(x - 70.0).hypot(y - 30.0).powi(2)).exp());
        KleinGordon::new(square, Force::in_space(|u: f32, at| -at.coefficient() as f32 * u))
            .with_coefficient(&dip)
    };
    tells_apart([0.1, 0.0].map(single), |_| 0.5)?;
    let plain = KleinGordon::new(line, Sine);
    tells_apart([plain.clone(), plain.clone().with_damping(0.1)], |_| 0.5)?;
    tells_apart([plain.clone(), plain.with_sponge(&line.absorbing_layer(5.0)?)], |_| 0.5)
}

#[test]
fn files_are_stored_and_compressed_ones_are_read() -> Result<()> {
    let (folder, path) = scratch_file();
    fixture_run(1.0)?.save(&path)?;
    let (mut saved, packed) =
        (ZipArchive::new(fs::File::open(&path)?).unwrap(), folder.path().join("packed.npz"));
    let mut zip = ZipWriter::new(fs::File::create(&packed)?);
    for index in 0..saved.len() {
        let mut member = saved.by_index(index).unwrap();
        assert_eq!(member.compression(), CompressionMethod::Stored);
        let options = SimpleFileOptions::default().compression_method(CompressionMethod::Deflated);
        zip.start_file(member.name().unwrap(), options).unwrap();
        std::io::copy(&mut member, &mut zip)?;
    }
    zip.finish().unwrap();
    assert_eq!(fields(&settings(equation()).resume(packed)?), fields(&fixture_run(1.0)?));
    Ok(())
}

#[test]
fn racing_saves_leave_one_whole_file() -> Result<()> {
    let ((folder, path), runs) = (scratch_file(), [fixture_run(1.0)?, fixture_run(2.0)?]);
    for _ in 0..40 {
        std::thread::scope(|scope| {
            runs.iter().for_each(|run| _ = scope.spawn(|| run.save(&path).unwrap()))
        });
        settings(equation()).resume(&path)?;
    }
    assert_eq!(fs::read_dir(&folder)?.count(), 1);
    assert!(matches!(runs[0].save(folder.path()), Err(Error::Io { .. })));
    Ok(())
}

#[cfg(unix)]
#[test]
fn a_save_keeps_links_and_permissions() -> Result<()> {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let ((folder, path), solver) = (scratch_file(), fixture_run(1.0)?);
    let link = folder.path().join("latest.npz");
    symlink("run.npz", &link)?;
    solver.save(&link)?;
    fs::set_permissions(&path, fs::Permissions::from_mode(0o600))?;
    solver.save(&link)?;
    assert!(link.is_symlink());
    assert_eq!(fs::metadata(&path)?.permissions().mode() & 0o777, 0o600);
    Ok(())
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn a_damaged_file_gives_an_error_or_the_same_state(
        flips in proptest::collection::vec((any::<prop::sample::Index>(), 1..=255_u8), 0..3),
        cut in proptest::option::weighted(0.2, any::<[prop::sample::Index; 2]>()),
        to_the_end: bool,
    ) {
        let ((_folder, path), mut bytes) = (scratch_file(), fs::read(fixture())?);
        flips.iter().for_each(|(place, bits)| *place.get_mut(&mut bytes) ^= bits);
        if let Some(ends) = cut {
            let [a, b] = ends.map(|end| end.index(bytes.len()));
            bytes.drain(a.min(b)..if to_the_end { bytes.len() } else { a.max(b) });
        }
        fs::write(&path, bytes)?;
        match settings(equation()).resume(&path) {
            Err(error) => prop_assert!(matches!(error, Error::DamagedCheckpoint { .. }), "{error}"),
            Ok(mut damaged) => {
                let mut sound = settings(equation()).resume(fixture())?;
                damaged.advance_to(8.0).and(sound.advance_to(8.0))?;
                prop_assert_eq!(fields(&damaged), fields(&sound));
            }
        }
    }
}

#[test]
fn a_drive_that_began_at_zero_resumes_bit_for_bit_between_walls() -> Result<()> {
    let ((_folder, path), zero) = (scratch_file(), torus([8, 8]).sample(|_| 0.0));
    let grid = torus([8, 8]).with_boundaries([Boundary::Dirichlet; 2])?;
    let f = Force::in_time(|u: f64, at| {
        at.position()[0].sin() * at.position()[1].sin() * at.time().sin() - u.sin()
    });
    let builder = Solver::builder(KleinGordon::new(grid, f), Strang, 0.1);
    let mut whole = builder.clone().start(&zero, &zero)?;
    whole.advance_to(1.0).and(whole.save(&path))?;
    let mut resumed = builder.resume(&path)?;
    resumed.advance_to(2.0).and(whole.advance_to(2.0))?;
    assert_eq!(fields(&resumed), fields(&whole));
    Ok(())
}

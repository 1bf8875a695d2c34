//! Recordings, read back by xarray through `tests/recordings.py`. Set `PYTHON` if `python3` lacks it.

use std::fs;
use std::path::Path;
use std::process::Command;

use roughwave::files::NpzWriter;
use roughwave::ndarray::{Dim, Dimension};
use roughwave::nonlinearity::Text;
use roughwave::prelude::*;
use roughwave::{Error, Recording, Result, Value};

fn start<V: Value, const D: usize>(
    grid: Grid<D>,
    field: impl Fn([f64; D]) -> V,
) -> Result<Solver<V, D>>
where
    Dim<[usize; D]>: Dimension,
{
    let u0 = grid.sample(field);
    Solver::new(KleinGordon::new(grid, Phi4), WarpedGauss, 0.1, &u0, &u0)
}

/// Records to t = 1, and leaves the last u beside the store.
fn record<V: Value, const D: usize>(path: &Path, mut solver: Solver<V, D>) -> Result<()>
where
    Dim<[usize; D]>: Dimension,
{
    let mut recording = Recording::create(path, &solver)?;
    for t in solver.times(0.25, 1.0)? {
        solver.advance_to(t)?;
        recording.append(&solver, &[("twice", 2.0 * t)])?;
    }
    NpzWriter::create(path.with_extension("npz"), solver.equation().grid())?
        .field("u", &solver.u())?
        .finish()
}

#[test]
fn xarray_reads_every_kind_of_field() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let (line, walls) = (
        Grid::new([8], [4.0])?.centred(),
        Grid::new([4, 6], [4.0, 3.0])?.with_boundaries([Boundary::Neumann; 2])?,
    );
    record(&folder.path().join("real"), start(line, |[x]| x.cos())?)?;
    record(
        &folder.path().join("complex"),
        start(walls, |[x, y]| Complex::new(x.cos() as f32, y as f32 / 3.0))?,
    )?;
    record(
        &folder.path().join("coupled"),
        start(Grid::new([3, 4, 5], [1.0; 3])?, |[x, y, z]| [x, y * z])?,
    )?;
    let python = std::env::var("PYTHON").unwrap_or("python3".into());
    assert!(
        Command::new(python)
            .args(["tests/recordings.py", "--kinds"])
            .arg(folder.path())
            .status()?
            .success()
    );
    // xarray has added a variable, and the series is still known as the run's own.
    let solver = start(line, |[x]| x.cos())?;
    let mut recording = Recording::resume(folder.path().join("real"), &solver)?;
    let mut later = solver;
    later.step()?;
    recording.append(&later, &[("twice", 0.2)])
}

#[test]
fn another_runs_store_and_bad_snapshots_are_refused() -> Result<()> {
    let (folder, grid) = (tempfile::tempdir()?, Grid::new([8], [4.0])?);
    let (path, early, other) =
        (folder.path().join("run"), start(grid, |[x]| x.cos())?, start(grid, |[x]| x.sin())?);
    let (mut late, mut recording) = (early.clone(), Recording::create(&path, &early)?);
    for name in ["u", "t", "x", "field", "", "../up", "zarr.json"] {
        assert!(
            matches!(recording.append(&early, &[(name, 1.0)]), Err(Error::Io { .. })),
            "{name}"
        );
    }
    late.step()?;
    recording.append(&late, &[("energy", 1.0)])?;
    let before = fs::read(path.join("zarr.json"))?;
    late.step()?;
    assert!(matches!(
        recording.append(&early, &[("energy", 1.0)]),
        Err(Error::InvalidParameter { .. })
    ));
    let mut reversed = late.clone();
    reversed.reverse()?;
    let u0 = grid.sample(|[x]| x.cos());
    let damped =
        Solver::new(early.equation().clone().with_damping(0.1), WarpedGauss, 0.1, &u0, &u0)?;
    let refusals = [
        Recording::resume(&path, &reversed).map(drop),
        Recording::resume(&path, &damped).map(drop),
        recording.append(&late, &[]),
        recording.append(&other, &[("energy", 1.0)]),
        Recording::create(&path, &late).map(drop),
        Recording::resume(&path, &other).map(drop),
        Recording::resume(folder.path(), &late).map(drop),
        Recording::create(path.join("zarr.json/below"), &late).map(drop),
    ];
    assert!(
        refusals.iter().all(|refusal| matches!(refusal, Err(Error::Io { .. }))),
        "{refusals:?}"
    );
    assert_eq!(fs::read(path.join("zarr.json"))?, before);
    Ok(())
}

#[test]
fn a_store_knows_the_sign_of_its_data_and_its_force() -> Result<()> {
    let (folder, grid) = (tempfile::tempdir()?, Grid::new([8], [4.0])?);
    let text = |source| KleinGordon::from_text(grid, &Text::force(source));
    let run = |equation, u0: f64, v0: f64| {
        Solver::new(equation, WarpedGauss, 0.1, &grid.sample(|_| u0), &grid.sample(|_| v0))
    };
    let walls = grid.with_boundaries([Boundary::Neumann])?;
    let driven = |size: f64| {
        KleinGordon::new(walls, Phi4).with_drive(roughwave::Side::First, move |t| size * t * t)
    };
    // The forces of each pair agree on the data.
    let (sine, phi4) = (KleinGordon::new(grid, SineGordon), KleinGordon::new(grid, Phi4));
    let pairs = [
        [run(text("-u")?, 1.0, 1.0)?, run(text("-u^3")?, 1.0, 1.0)?],
        [run(driven(0.1), 0.0, 0.0)?, run(driven(0.2), 0.0, 0.0)?],
        [run(sine.clone(), 0.0, 1.0)?, run(phi4, 0.0, 1.0)?],
        [run(sine.clone(), 0.0, 1.0)?, run(sine, 0.0, -1.0)?],
    ];
    for (index, [own, other]) in pairs.into_iter().enumerate() {
        let path = folder.path().join(index.to_string());
        record(&path, own)?;
        assert!(matches!(Recording::resume(&path, &other), Err(Error::Io { .. })), "{index}");
    }
    Recording::resume(folder.path().join("0"), &run(text("- u")?, 1.0, 1.0)?).map(drop)
}

#[test]
fn names_in_another_case_are_refused_where_the_disk_ignores_case() -> Result<()> {
    let (folder, solver) = (tempfile::tempdir()?, start(Grid::new([8], [4.0])?, |[x]| x.cos())?);
    for name in ["as it is", "as on macOS"] {
        let path = folder.path().join(name);
        let mut recording = Recording::create(&path, &solver)?;
        let shouted = path.join("ZARR.JSON");
        if name == "as on macOS" && !shouted.exists() {
            fs::write(&shouted, "")?;
        }
        for series in [[("T", 1.0), ("a", 1.0)], [("E", 1.0), ("e", 1.0)]] {
            let is_refused = recording.append(&solver, &series).is_err();
            assert_eq!(is_refused, shouted.exists(), "{name}");
        }
    }
    Ok(())
}

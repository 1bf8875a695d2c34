//! Recordings, read back by xarray through `tests/recordings.py`. Set `PYTHON` if `python3` lacks it.

use std::fs;
use std::path::Path;
use std::process::Command;

use roughwave::files::NpzWriter;
use roughwave::ndarray::{Dim, Dimension};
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
    Ok(())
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
fn a_store_knows_its_run_also_if_it_is_from_version_0_2() -> Result<()> {
    let (folder, grid) = (tempfile::tempdir()?, Grid::new([8], [4.0])?);
    let path = folder.path().join("run");
    let (own, mirrored) = (start(grid, |[x]| x.cos())?, start(grid, |[x]| -x.cos())?);
    record(&path, own.clone())?;
    assert!(Recording::resume(&path, &mirrored).is_err());

    // That version wrote no `run_hash`, and a `run` that this one cannot compute.
    let mut group: serde_json::Value =
        serde_json::from_slice(&fs::read(path.join("zarr.json"))?).map_err(Error::other)?;
    group["attributes"].as_object_mut().unwrap().remove("run_hash").unwrap();
    group["attributes"]["run"] = "0123456789abcdef".into();
    fs::write(path.join("zarr.json"), group.to_string())?;
    assert!(Recording::resume(&path, &mirrored).is_err());
    let mut later = own;
    later.advance_to(0.6)?;
    let mut recording = Recording::resume(&path, &later)?;
    recording.append(&later, &[("twice", 1.2)])?;

    let mut other = Recording::create(folder.path().join("other"), &later)?;
    assert!(other.append(&later, &[("T", 1.0)]).is_err());
    Ok(())
}

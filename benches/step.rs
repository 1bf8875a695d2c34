//! The time of a step, by scheme and by grid: `cargo bench`.

use std::f64::consts::TAU;

use criterion::{Criterion, Throughput};
use roughwave::Result;
use roughwave::ndarray::{Dim, Dimension};
use roughwave::prelude::*;

fn steps<const D: usize>(criterion: &mut Criterion, shape: [usize; D]) -> Result<()>
where
    Dim<[usize; D]>: Dimension,
{
    let grid = Grid::new(shape, [TAU; D])?;
    let (u0, v0) = roughwave::data::rough(&grid, 1.5, 1)?;
    let mut group = criterion.benchmark_group(shape.map(|points| points.to_string()).join("x"));
    group.throughput(Throughput::Elements(u0.len() as u64)).sample_size(10);
    // All of these can run for as long as the timing takes.
    let schemes: [Scheme; 6] = [
        Symmetrize::new(Lri1).filtered().into(),
        Symmetrize::new(Lri2).filtered().into(),
        Symmetrize::new(Lri3).filtered().into(),
        ImplicitMidpoint::new(Lri2).into(),
        Strang.into(),
        Etdrk4.into(),
    ];
    for scheme in schemes {
        let mut solver = Solver::new(KleinGordon::new(grid, Sine), scheme.clone(), 0.01, &u0, &v0)?;
        group.bench_function(scheme.to_string(), |bencher| {
            bencher.iter(|| solver.step().expect("the run is stable"));
        });
    }
    group.finish();
    Ok(())
}

fn main() -> Result<()> {
    let mut criterion = Criterion::default().configure_from_args();
    steps(&mut criterion, [8192])?;
    steps(&mut criterion, [512; 2])?;
    steps(&mut criterion, [128; 3])?;
    criterion.final_summary();
    Ok(())
}

//! A step allocates nothing. This has a binary to itself, because it counts for the whole process.

use std::alloc::System;

use roughwave::prelude::*;
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

fn main() -> roughwave::Result<()> {
    let schemes: [Scheme; 5] = [
        Strang.into(),
        Etdrk4.into(),
        WarpedGauss.into(),
        Symmetrize::new(Lri2).filtered().into(),
        ImplicitMidpoint::new(Lri1).into(),
    ];
    let settings = [
        ([1, 1, 97], Dealiasing::None),
        ([6, 9, 8], Dealiasing::Padding(1.5)),
        ([64, 66, 64], Dealiasing::None),
        // These suit the fast transform.
        ([1, 1, 96], Dealiasing::None),
        ([8, 8, 16], Dealiasing::Padding(1.5)),
        ([64, 64, 64], Dealiasing::None),
    ];
    for (shape, dealiasing) in settings {
        let grid = Grid::new(shape, [6.0; 3])?;
        let (u0, v0) = roughwave::data::rough(&grid, 2.0, 1)?;
        for scheme in &schemes {
            let equation = KleinGordon::new(grid, SineGordon).with_dealiasing(dealiasing);
            let mut solver =
                Solver::builder(equation, scheme.clone(), 0.1).threads(2).start(&u0, &v0)?;
            // The threads allocate as they start.
            solver.advance_to(0.5)?;
            let region = Region::new(ALLOCATOR);
            solver.advance_to(3.0)?;
            let change = region.change();
            assert_eq!(change.allocations + change.reallocations, 0, "{scheme} on {shape:?}");
        }
    }
    println!("no step allocated");
    Ok(())
}

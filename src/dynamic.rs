//! The solver's core, for programs that choose the dimension and the fields at run time.
//!
//! [`Solver`](crate::Solver) and its relatives are thin shells on these types. They are generic in the
//! real type alone, and the library compiles them, so a program that uses them builds in seconds.

pub use crate::equation::Equation;
pub use crate::grid::Domain;
pub use crate::solver::{Found, Run, RunBuilder};
pub use crate::study::yardstick::Yardstick;
pub use crate::value::ValueType;

use crate::grid::Spectra;
use crate::nonlinearity::Builtin;
use crate::value::Real;

/// The doors to the core. Each is `#[inline(never)]`, so a user's crate links to the copy that this
/// list makes the library compile, and does not compile its own.
#[used]
static PRECOMPILED: [fn(); 3] = [doors::<f32>, doors::<f64>, side_doors::<f64>];

macro_rules! keep {
    ($($type:ty: $($function:ident)*;)*) => { $($(std::hint::black_box(<$type>::$function as *const ());)*)* };
}

fn doors<R: Real>() {
    keep! {
        RunBuilder<R>: start;
        Run<R>: route_to take_steps finish u v energy_parts;
    }
    std::hint::black_box(Builtin::erased::<R> as *const ());
}

/// Few programs take these in `f32`. Those compile them, which is quick since the passes are doors too.
fn side_doors<R: Real>() {
    keep! {
        RunBuilder<R>: start_from_two_levels solve_to_tolerance;
        Run<R>: reverse set_parameters scale_fields set_fields set_tau branch;
        Run<R>: energy_density statistics at momentum short_wave_share charge;
        Spectra<R>: of norm analyse analyse_pair points derivative;
        Yardstick<R>: computed exact unchecked_trial;
        Equation<R>: from_text;
    }
    #[cfg(feature = "checkpoint")]
    keep! { RunBuilder<R>: resume_from; Run<R>: save_to; }
    std::hint::black_box(Domain::resample::<R> as *const ());
}

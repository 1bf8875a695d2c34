//! What the public types promise to generic code.

use std::fmt::Debug;
use std::sync::Arc;

use roughwave::nonlinearity::{Nonlinearity, Site};
use roughwave::prelude::*;
use roughwave::study::{Accuracy, Convergence, EnergyHistory, Problem};
use roughwave::{Error, LinearFlow, SolverBuilder};

const fn has_the_usual_traits<T: Clone + Debug + Send + Sync + 'static>() {}

const _: () = {
    has_the_usual_traits::<(Grid<1>, LinearFlow<2>, KleinGordon<[f32; 2], 3>, Scheme, Error)>();
    has_the_usual_traits::<(Solver<Complex<f64>, 2>, SolverBuilder<f64, 1>, Trigonometric)>();
    has_the_usual_traits::<(Problem<f64, 1>, Accuracy<f64, 1>, Convergence, EnergyHistory)>();
};

#[test]
fn a_nonlinearity_works_behind_pointers() {
    let f = Force::in_time(|u: f64, at| at.time() * u + at.position()[1] + at.coefficient())
        .with_derivative(|_, a, at| at.time() * a);
    let boxed: Box<dyn Nonlinearity<f64>> = Box::new(f);
    let (shared, at) = (Arc::new(boxed), Site::new([0.0, 10.0, 0.0], 2.0, 100.0));
    assert_eq!((shared.force(3.0, at), shared.derivative(3.0, 4.0, at)), (116.0, Some(8.0)));
    assert!(shared.depends_on_time() && shared.potential(3.0, at).is_none());
}

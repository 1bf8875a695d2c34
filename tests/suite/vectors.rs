//! Five steps on tiny grids, against dense matrix exponentials.

use roughwave::ndarray::{ArrayD, Dim, Dimension};
use roughwave::prelude::*;
use roughwave::{Result, Value};
use serde_json::{Value as Json, from_value};

use crate::common::assert_close;

fn array<V: Value<Real = f64>>(shape: &[usize], entries: &Json) -> ArrayD<V> {
    let parts = |entry: &Json| from_value(entry.clone()).unwrap_or(vec![entry.as_f64()]);
    let entries = entries.as_array().unwrap().iter().flat_map(parts);
    let components: Vec<f64> = entries.map(Option::unwrap).collect();
    ArrayD::from_shape_vec(shape, bytemuck::cast_slice(&components).to_vec()).unwrap()
}

fn check<V: Value<Real = f64>, const D: usize>(
    case: &Json,
    f: impl roughwave::nonlinearity::Nonlinearity<V>,
) -> Result<()>
where
    Dim<[usize; D]>: Dimension,
{
    let number = |name: &str| case[name].as_f64().unwrap();
    let shape: Vec<usize> = from_value(case["shape"].clone()).unwrap();
    let lengths: Vec<f64> = from_value(case["lengths"].clone()).unwrap();
    let grid = Grid::<D>::new(shape[..].try_into().unwrap(), lengths.try_into().unwrap())?;
    let equation = KleinGordon::new(grid, f).with_mass(number("mass"));
    let (u0, v0) = (array(&shape, &case["u0"]), array(&shape, &case["v0"]));
    let schemes: [(&str, Scheme); 4] = [
        ("lri1", Lri1.into()),
        ("slri1", Symmetrize::new(Lri1).into()),
        ("lri2", Lri2.into()),
        ("slri2", Symmetrize::new(Lri2).into()),
    ];
    for (name, scheme) in schemes {
        let mut solver = Solver::new(equation.clone(), scheme, number("tau"), &u0, &v0)?;
        approx::assert_relative_eq!(solver.energy()?, number("energy0"), max_relative = 1e-12);
        solver.advance_to(number("steps") * number("tau"))?;
        let expected = (array(&shape, &case[name]["u"]), array(&shape, &case[name]["v"]));
        let found = (solver.u().into_dyn(), solver.v().into_dyn());
        assert_close(&found, &expected, 1e-12, (name, &shape));
    }
    Ok(())
}

#[test]
fn all_reference_vectors_agree_to_1e_12() -> Result<()> {
    let cases: Vec<Json> = serde_json::from_str(include_str!("../reference/vectors.json")).unwrap();
    assert_eq!(cases.len(), 6);
    cases.iter().try_for_each(|case| {
        match (case["f"].as_str().unwrap(), case["shape"].as_array().unwrap().len()) {
            ("sin(u)", 1) => check::<f64, 1>(case, Sine),
            ("sin(u)", 3) => check::<f64, 3>(case, Sine),
            ("-u^3", 2) => check::<f64, 2>(case, Polynomial::new([0.0, 0.0, 0.0, -1.0])),
            ("-|u|^2 u", 1) => check::<Complex<f64>, 1>(case, Cubic::new(-1.0)),
            unknown => panic!("no check for {unknown:?}"),
        }
    })
}

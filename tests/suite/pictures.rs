//! What pictures show, as far as their text and their pixels tell.

use base64::Engine;
use roughwave::ndarray::arr1;
use roughwave::plot::{self, Curve, Plot};
use roughwave::prelude::*;
use roughwave::study::Problem;
use roughwave::{Error, Result};

use crate::common::*;

fn drawn(plot: Plot) -> Result<String> {
    let folder = tempfile::tempdir()?;
    plot.save(folder.path().join("new/picture.svg"))?;
    Ok(std::fs::read_to_string(folder.path().join("new/picture.svg"))?)
}

/// The colour levels at the top left, the top right and the bottom left of the first image.
fn corners(svg: &str) -> [u8; 3] {
    let data = svg.split_once("base64,").and_then(|(_, rest)| rest.split('"').next()).unwrap();
    let bytes = base64::engine::general_purpose::STANDARD.decode(data).unwrap();
    let mut reader = png::Decoder::new(std::io::Cursor::new(bytes)).read_info().unwrap();
    let mut levels = vec![0; reader.output_buffer_size().unwrap()];
    let width = reader.next_frame(&mut levels).unwrap().width as usize;
    [0, width - 1, levels.len() - width].map(|pixel| levels[pixel].div_ceil(10))
}

#[test]
fn maps_lie_the_right_way_up() -> Result<()> {
    // The first axis adds a third of the range, and the second two thirds. There are 254 levels.
    let expected = [17, 26, 1];
    let (square, cube) = (Grid::new([2; 2], [2.0; 2])?, Grid::new([2; 3], [2.0; 3])?);
    let u = square.sample(|[x, y]| x + 2.0 * y);
    let plots = [
        plot::field(&square, &u)?,
        plot::field(&cube, &cube.sample(|[x, y, z]| z * (x + 2.0 * y)))?,
        plot::slice(&cube, &cube.sample(|[x, y, z]| (1.0 - y) * (x + 2.0 * z)), 1, 0.4)?,
        plot::space_time(
            &Grid::new([2], [2.0])?,
            &arr1(&[0.0, -1.0]),
            &square.sample(|[t, x]| x - 2.0 * t),
        )?,
    ];
    for plot in plots {
        let found = corners(&drawn(plot)?);
        assert!(
            found.iter().zip(expected).all(|(found, expected)| found.abs_diff(expected) <= 1),
            "{found:?}"
        );
    }
    Ok(())
}

#[test]
fn titles_stay_text_and_axes_fit_any_data() -> Result<()> {
    let svg = drawn(
        Plot::new("<x>", "y")
            .title("a & b </svg> $c$\u{0}")
            .with(Curve::new("<i>", [(0.0, 1e-7), (10.0, 3e-7)])),
    )?;
    for words in ["a &amp; b &lt;/svg&gt; $c$ <", ">&lt;x&gt;<", ">&lt;i&gt;<", ">10<", ">2.5e−7<"]
    {
        assert!(svg.contains(words), "{words}");
    }
    for values in [
        vec![],
        vec![0.0],
        vec![3.0; 2],
        vec![f64::NAN, 1.0, f64::INFINITY, -1.0],
        vec![-f64::MAX, f64::MAX, 1e-320],
    ] {
        let plot = Plot::new("x", "y")
            .with(Curve::new("", values.iter().map(|&value| (value, value))).marked());
        for svg in [drawn(plot.clone())?, drawn(plot.log_x().log_y())?] {
            assert!(!svg.contains("NaN") && !svg.contains("inf"), "{values:?}");
        }
    }
    Ok(())
}

#[test]
fn studies_spectra_and_animations_are_labelled() -> Result<()> {
    let grid = torus([16]);
    let (u0, v0) = smooth(&grid);
    let problem = Problem::new(KleinGordon::new(grid, Sine), &u0, &v0)?;
    let studies =
        [problem.against_reference(1.0, Lawson4, 1e-3)?.convergence(Strang, halvings(4..=6))?];
    for plot in [plot::convergence, plot::work, plot::timing] {
        assert!(drawn(plot(&studies))?.contains("Strang, order 2.00"));
    }
    assert!(drawn(plot::energy(&[problem.energy_history(Lri2, 0.1, 1.0, 1)?]))?.contains(">Lri2<"));
    assert!(drawn(plot::spectrum(&grid, &u0)?)?.contains(">|k|<"));
    let mut solver = Solver::new(KleinGordon::new(grid, Sine), Strang, 0.1, &u0, &v0)?;
    let (t, u) = solver.sample(solver.times(0.1, 0.4)?, |solver| Ok(solver.u()))?;
    let svg = drawn(plot::animation(&grid, &t, &u)?)?;
    assert!(svg.matches("<animate").count() == 5 && svg.contains(">t = 0.3<"));

    assert!(matches!(plot::field(&grid, &u), Err(Error::ShapeMismatch { .. })));
    assert!(matches!(plot::field(&grid, &u0)?.save("u.png"), Err(Error::Unsupported { .. })));
    assert!(matches!(
        drawn(plot::field(&grid, &u0)?.y_range(1.0..1.0)),
        Err(Error::InvalidParameter { .. })
    ));
    Ok(())
}

//! What pictures show, as far as their text and their pixels tell.

use base64::Engine;
use roughwave::ndarray::{Array1, Array2, arr1};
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

/// The colour levels of the first image, from 0 to 254, and its width.
fn pixels(svg: &str) -> (Vec<u8>, usize) {
    let data = svg.split_once("base64,").and_then(|(_, rest)| rest.split('"').next()).unwrap();
    let bytes = base64::engine::general_purpose::STANDARD.decode(data).unwrap();
    let mut reader = png::Decoder::new(std::io::Cursor::new(bytes)).read_info().unwrap();
    let mut levels = vec![0; reader.output_buffer_size().unwrap()];
    let width = reader.next_frame(&mut levels).unwrap().width as usize;
    (levels, width)
}

/// Those at the top left, the top right and the bottom left, in tens.
fn corners(svg: &str) -> [u8; 3] {
    let (levels, width) = pixels(svg);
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

#[test]
fn a_pixel_shows_the_mean_of_its_values() -> Result<()> {
    let (grid, t) = (Grid::new([2], [2.0])?, Array1::linspace(0.0, 3000.0, 6001));
    let map = |u: fn(f64) -> f64| -> Result<Vec<u8>> {
        let u = Array2::from_shape_fn((t.len(), 2), |(index, _)| u(t[index]));
        Ok(pixels(&drawn(plot::space_time(&grid, &t, &u)?)?).0)
    };
    // A pixel spans h > 7, and the mean of sin ωt over that is at most |sin(ωh/2)|/(ωh/2) < 0.13.
    assert!(map(|t| (0.8 * t).sin())?.iter().all(|level| level.abs_diff(127) <= 17));
    // The area of this spike is 0.5, and at least half of it lies in one pixel, with h < 8.
    assert!(map(|t| f64::from(t == 1000.0))?.iter().any(|&level| level >= 254 / 32));
    Ok(())
}

/// Each text with its x.
fn texts(svg: &str) -> Vec<(f64, &str)> {
    let elements = svg.split(r#"<text transform="translate("#).skip(1);
    let x = |element: &str| element.split(' ').next().unwrap().parse().unwrap();
    elements.map(|element| (x(element), element.split(['>', '<']).nth(1).unwrap())).collect()
}

#[test]
fn close_numbers_are_told_apart_and_have_room() -> Result<()> {
    let line = |ends: [(f64, f64); 2]| drawn(Plot::new("", "").with(Curve::new("", ends)));
    let energy = line([(0.0, 12.8 - 1e-6), (1.0, 12.8 + 1e-6)])?;
    assert!(energy.contains(">ticks + 12.8<") && energy.contains(">5e−7<"));

    let svg = line([(-1.0016e-105, 0.0), (-1.0002e-105, 1.0)])?;
    let level: Vec<_> = texts(&svg).into_iter().filter(|text| text.1.contains('e')).collect();
    // A digit of 13 pixels is at least 7 wide, and the picture 660.
    let edges = level
        .iter()
        .flat_map(|&(x, text)| [-3.5, 3.5].map(|half| x + half * text.chars().count() as f64));
    assert!(level.len() > 2 && edges.chain([660.0]).is_sorted(), "{level:?}");

    let (grid, t) = (torus([2]), arr1(&[1e5, 1e5 + 0.5]));
    let film = drawn(plot::animation(&grid, &t, &Array2::<f64>::zeros((2, 2)))?)?;
    assert!(film.contains(">t = 1e5<") && film.contains(">t = 1.000005e5<"));
    Ok(())
}

#[test]
fn lone_points_and_ranges_between_points_are_drawn() -> Result<()> {
    // Zeros part the curve into a point, and into a pair within one pixel.
    let points = [(0.0, 0.0), (1.0, 1.0), (2.0, 0.0), (3.0, 2.0), (3.0001, 2.0), (4.0, 0.0)];
    let svg = drawn(Plot::new("", "").log_y().with(Curve::new("", points)))?;
    assert_eq!(svg.matches("a1 1 0 1 0 2 0").count(), 2);

    let line = Curve::new("", [(0.0, 100.0), (1.0, 200.0)]);
    let svg = drawn(Plot::new("", "").x_range(0.4..0.6).with(line))?;
    assert!(svg.contains(">140<") && svg.contains(">160<") && !svg.contains(">200<"));

    // The colours span the values at the two neighbours, and the picture their middle three fifths.
    let grid = Grid::new([4, 2], [4.0, 2.0])?;
    let map = plot::field(&grid, &grid.sample(|[x, _]| 100.0 + x))?.x_range(1.2..1.8);
    assert_eq!(corners(&drawn(map)?), [6, 21, 6]);
    Ok(())
}

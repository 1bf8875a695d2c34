//! The plots of error against step, FFTs and time.

use roughwave::Result;
use roughwave::plot::{self, Curve, Figure, Plot};
use roughwave::study::{Convergence, Trial};

use crate::accuracy::{POINTS, Study};
use crate::output::Output;

/// A guide's slope, the scheme that it runs beside, and its error over that scheme's.
const GUIDES: [(i32, &str, f64); 2] = [(1, "LRI1", 2.5), (2, "LRI2", 0.4)];

/// Prints the fitted orders, and saves the plots.
pub(crate) fn report(study: &Study, output: &Output) -> Result<()> {
    let Study { theta, results, is_timed } = study;
    let orders: Vec<_> =
        results.iter().map(|runs| format!("{} {:.2}", runs.scheme, runs.order())).collect();
    println!("orders at θ = {theta:<3}  {}", orders.join("  "));

    let save = |name: &str, plot: Plot| {
        let title =
            format!("f = sin u on random data of regularity θ = {theta}, {POINTS} points, T = 1");
        let plot = plot.title(&title).value_label("relative error in H¹ × L²");
        output.save(&format!("{name}-{theta}"), &Figure::new("", [plot]), &to_csv(results))
    };
    save("convergence", guides(results).fold(plot::convergence(results), Plot::with))?;
    save("work", plot::work(results))?;
    if *is_timed { save("efficiency", plot::timing(results)) } else { Ok(()) }
}

fn guides(results: &[Convergence]) -> impl Iterator<Item = Curve> {
    GUIDES.into_iter().filter_map(|(slope, beside, factor)| {
        let Convergence { trials, .. } = results.iter().find(|runs| runs.scheme == beside)?;
        let (coarse, fine) = (trials.get(1)?, trials.last()?);
        let point = |tau: f64| (tau, factor * fine.error * (tau / fine.tau).powi(slope));
        Some(Curve::new(&format!("slope {slope}"), [coarse.tau, fine.tau].map(point)).dashed())
    })
}

fn to_csv(results: &[Convergence]) -> String {
    let mut csv = String::from("scheme,tau,steps,ffts,seconds,error\n");
    for Convergence { scheme, trials, .. } in results {
        for Trial { tau, steps, ffts, seconds, error, .. } in trials {
            csv += &format!("{scheme},{tau},{steps},{ffts},{seconds:.3e},{error:e}\n");
        }
    }
    csv
}

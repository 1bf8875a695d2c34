//! The plots of error against step, FFTs and time.

use roughwave::Result;
use roughwave::plot::{self, Figure, Plot};
use roughwave::study::{Convergence, Trial};

use crate::accuracy::{POINTS, Study};
use crate::output::Output;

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
    save("convergence", plot::convergence(results))?;
    save("work", plot::work(results))?;
    if *is_timed { save("efficiency", plot::timing(results)) } else { Ok(()) }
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

//! The plots of error against step, FFTs and time.

use roughwave::study::{Convergence, Trial};

use crate::accuracy::{POINTS, Study, TIMINGS};
use crate::output::Output;
use crate::plot::colours::GREY;
use crate::plot::{Axis, Curve, Figure, LinePlot, Result};

/// A guide's slope, its dashes, the scheme that it runs beside, and its error over that scheme's.
const GUIDES: [(i32, i32, &str, f64); 2] = [(1, 9, "LRI1", 2.5), (2, 2, "LRI2", 0.4)];

/// Prints the fitted orders, and saves the plots.
pub(crate) fn report(study: &Study, output: &Output) -> Result {
    let Study { theta, results, .. } = study;
    let orders: Vec<_> = results
        .iter()
        .map(|(entrant, runs)| format!("{} {:.2}", entrant.name, runs.order()))
        .collect();
    println!("orders at θ = {theta:<3}  {}", orders.join("  "));

    let csv = to_csv(study);
    let mut by_step = error_plot(study, "step τ", |trial| trial.tau);
    by_step.curves.extend(guides(study));
    output.save(&format!("convergence-{theta}"), &figure("Convergence", study, by_step), &csv)?;
    let by_work = error_plot(study, "FFTs", |trial| trial.ffts as f64);
    output.save(&format!("work-{theta}"), &figure("Work", study, by_work), &csv)?;
    if study.is_timed {
        let label = format!("wall time in seconds, the least of {TIMINGS} runs");
        let by_time = error_plot(study, &label, |trial| trial.seconds);
        output.save(&format!("efficiency-{theta}"), &figure("Efficiency", study, by_time), &csv)?;
    }
    Ok(())
}

fn figure(subject: &str, study: &Study, plot: LinePlot) -> Figure {
    Figure::new(&format!("{subject} on random data of regularity θ = {}", study.theta), (640, 480))
        .with(plot)
}

fn error_plot(study: &Study, label: &str, abscissa: fn(&Trial) -> f64) -> LinePlot {
    let trials = || study.results.iter().flat_map(|(_, runs)| &runs.trials);
    let curves = study.results.iter().map(|(entrant, runs)| {
        let points = runs.trials.iter().map(|trial| (abscissa(trial), trial.error));
        let label = format!("{}, order {:.2}", entrant.name, runs.order());
        Curve::new(&label, entrant.colour, points).marked(entrant.marker)
    });
    LinePlot {
        title: format!("f = sin u, {POINTS} points, T = 1"),
        x: Axis::log_around(label, trials().map(abscissa)),
        y: Axis::log_around("relative error in H¹ × L²", trials().map(|trial| trial.error)),
        curves: curves.collect(),
    }
}

fn guides(study: &Study) -> impl Iterator<Item = Curve> {
    GUIDES.into_iter().filter_map(|(slope, dash, beside, factor)| {
        let (_, Convergence { trials, .. }) =
            study.results.iter().find(|(entrant, _)| entrant.name == beside)?;
        let (coarse, fine) = (trials.get(1)?, trials.last()?);
        let point = |tau: f64| (tau, factor * fine.error * (tau / fine.tau).powi(slope));
        Some(
            Curve::new(&format!("slope {slope}"), GREY, [coarse.tau, fine.tau].map(point))
                .dashed(dash),
        )
    })
}

fn to_csv(study: &Study) -> String {
    let mut csv = String::from("scheme,tau,steps,ffts,seconds,error\n");
    for (entrant, runs) in &study.results {
        for Trial { tau, steps, ffts, seconds, error, .. } in &runs.trials {
            csv += &format!("{},{tau},{steps},{ffts},{seconds:.3e},{error:e}\n", entrant.name);
        }
    }
    csv
}

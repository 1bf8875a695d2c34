//! The plots of energy error against time.

use roughwave::Result;
use roughwave::plot::{Curve, Figure, Plot};

use crate::energy::{Data, Family, Form, POINTS, Run, STEP, Study};
use crate::output::Output;

/// Prints each run's largest error, and saves the plot.
pub(crate) fn report(study: &Study, output: &Output) -> Result<()> {
    let (name, subject) = match study.data {
        Data::Rough(theta) => {
            (format!("energy-{theta}"), format!("θ = {theta}, seeds 1 to {}", study.data.draws()))
        }
        Data::Sech => ("energy-sech".into(), "smooth sech data".into()),
    };
    println!("largest energy error to T = {}, {subject}", study.data.end());
    study.families.iter().for_each(print_summary);

    let title = format!("Energy error: f = sin u, {POINTS} points, τ = {STEP}, {subject}");
    let panels = study.families.iter().map(|family| panel(study, family));
    output.save(&name, &Figure::new(&title, panels), &to_csv(study))
}

fn label(form: Form) -> &'static str {
    match form {
        Form::OneStep => "one-step",
        Form::Plain => "plain two-step",
        Form::Filtered => "filtered two-step",
    }
}

fn print_summary(Family { name, runs }: &Family) {
    let print_row = |label: &str, form: Form, cell: fn(&Run) -> String| {
        let cells = runs.iter().filter(|run| run.form == form).map(cell);
        let row = cells.fold(String::new(), |row, cell| format!("{row}{cell:>10}"));
        println!("  {name} {label:<18}{row}");
    };
    for form in Form::ALL {
        print_row(label(form), form, |run| format!("{:.1e}", run.largest_error));
    }
    print_row("guard stops at t", Form::Plain, |run| {
        run.guard_stop.map_or("never".into(), |(time, _)| format!("{time:.1}"))
    });
}

fn panel(study: &Study, Family { name, runs }: &Family) -> Plot {
    let curve = |run: &Run| {
        let curve = Curve::new(label(run.form), run.errors.iter().copied());
        // The dashes let a sound plain run show through.
        if run.form == Form::Filtered { curve.dashed() } else { curve }
    };
    let stops = runs
        .iter()
        .filter_map(|run| run.guard_stop)
        .map(|stop| Curve::scatter("the default guard stops", [stop]));
    // Both panels share one scale.
    let errors = || {
        study
            .families
            .iter()
            .flat_map(|family| &family.runs)
            .flat_map(|run| &run.errors)
            .map(|&(_, error)| error)
    };
    let range = errors().fold(f64::MAX, f64::min) / 2.0..errors().fold(0.0, f64::max) * 2.0;
    let plot =
        Plot::new("time t", "envelope of |E − E₀| / |E₀|").title(&format!("{name} and s{name}"));
    runs.iter()
        .map(curve)
        .chain(stops)
        .fold(plot.log_y().x_range(0.0..study.data.end()).y_range(range), Plot::with)
}

fn to_csv(study: &Study) -> String {
    let mut csv = String::from("integrator,form,seed,time,largest_error\n");
    for Family { name, runs } in &study.families {
        for Run { form, seed, errors, .. } in runs {
            for (time, error) in errors {
                csv += &format!("{name},{},{seed},{time:.1},{error:.4e}\n", label(*form));
            }
        }
    }
    csv
}

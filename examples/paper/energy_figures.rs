//! The plots of energy error against time.

use crate::energy::{Data, Family, Form, POINTS, Run, STEP, Study};
use crate::output::Output;
use crate::plot::colours::{BLACK, BLUE, Colour, GREY, ORANGE};
use crate::plot::{Axis, Curve, Figure, LinePlot, Marker, Result};

/// Prints each run's largest error, and saves the plot.
pub(crate) fn report(study: &Study, output: &Output) -> Result {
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
    let figure = panels.fold(Figure::new(&title, (480, 400)), Figure::with);
    output.save(&name, &figure, &to_csv(study))
}

fn look(form: Form) -> (&'static str, Colour) {
    match form {
        Form::OneStep => ("one-step", GREY),
        Form::Plain => ("plain two-step", ORANGE),
        Form::Filtered => ("filtered two-step", BLUE),
    }
}

fn print_summary(Family { name, runs }: &Family) {
    let print_row = |label: &str, form: Form, cell: fn(&Run) -> String| {
        let cells = runs.iter().filter(|run| run.form == form).map(cell);
        let row = cells.fold(String::new(), |row, cell| format!("{row}{cell:>10}"));
        println!("  {name} {label:<18}{row}");
    };
    for form in Form::ALL {
        print_row(look(form).0, form, |run| format!("{:.1e}", run.largest_error));
    }
    print_row("guard stops at t", Form::Plain, |run| {
        run.guard_stop.map_or("never".into(), |(time, _)| format!("{time:.1}"))
    });
}

fn panel(study: &Study, Family { name, runs }: &Family) -> LinePlot {
    let curve = |run: &Run| {
        let (label, colour) = look(run.form);
        let curve = Curve::new(label, colour, run.errors.iter().copied());
        // The dashes let a sound plain run show through.
        if run.form == Form::Filtered { curve.dashed(5) } else { curve }
    };
    let stops = runs.iter().filter_map(|run| run.guard_stop).map(|stop| {
        Curve::new("the default guard stops", BLACK, [stop]).without_line().marked(Marker::Cross)
    });
    // Both panels share one scale.
    let all_errors =
        study.families.iter().flat_map(|family| &family.runs).flat_map(|run| &run.errors);
    LinePlot {
        title: format!("{name} and s{name}"),
        x: Axis::linear("time t", 0.0..study.data.end()),
        y: Axis::log_around("envelope of |E − E₀| / |E₀|", all_errors.map(|&(_, error)| error)),
        curves: runs.iter().map(curve).chain(stops).collect(),
    }
}

fn to_csv(study: &Study) -> String {
    let mut csv = String::from("integrator,form,seed,time,largest_error\n");
    for Family { name, runs } in &study.families {
        for Run { form, seed, errors, .. } in runs {
            for (time, error) in errors {
                csv += &format!("{name},{},{seed},{time:.1},{error:.4e}\n", look(*form).0);
            }
        }
    }
    csv
}

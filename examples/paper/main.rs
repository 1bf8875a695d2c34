//! Redraws the experiments in section 4 of Shen and Wang's paper, as SVG plots and CSV tables.
//!
//! Run it with `cargo run --release --example paper [FOLDER]`. `docs/examples.md` describes the
//! files, and where the runs depart from the paper.

mod accuracy;
mod accuracy_figures;
mod energy;
mod energy_figures;
mod output;

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use clap::Parser;

use output::Output;

/// Redraws the experiments of Shen and Wang's paper, as SVG plots with a CSV beside each.
#[derive(Parser)]
#[command(name = "paper")]
struct Arguments {
    /// Where the files go.
    #[arg(default_value = "figures")]
    folder: PathBuf,
}

fn redraw(folder: PathBuf) -> roughwave::Result<()> {
    let start = Instant::now();
    let output = Output::new(folder)?;
    for study in accuracy::measure(&output)? {
        accuracy_figures::report(&study, &output)?;
    }
    for study in energy::measure(&output)? {
        energy_figures::report(&study, &output)?;
    }
    println!("wrote {} in {:.0} s", output.folder().display(), start.elapsed().as_secs_f64());
    Ok(())
}

fn main() -> ExitCode {
    if let Err(error) = redraw(Arguments::parse().folder) {
        eprintln!("error: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

//! Where the files and the progress go.

use std::fs;
use std::path::{Path, PathBuf};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use roughwave::plot::Figure;
use roughwave::{Error, Result, files};

pub(crate) struct Output {
    folder: PathBuf,
    bar_style: ProgressStyle,
}

impl Output {
    /// Makes the folder at once, so that a bad one is refused before the runs.
    pub(crate) fn new(folder: PathBuf) -> Result<Self> {
        fs::create_dir_all(&folder).map_err(|error| {
            Error::other(format!("cannot make the folder {}: {error}", folder.display()))
        })?;
        let bar_style = ProgressStyle::with_template("{msg:20} {wide_bar} {pos}/{len} {elapsed}")
            .map_err(Error::other)?;
        Ok(Self { folder, bar_style })
    }

    pub(crate) fn folder(&self) -> &Path {
        &self.folder
    }

    /// A bar that disappears when it is dropped.
    pub(crate) fn progress(&self, stage: &'static str, jobs: usize) -> ProgressBar {
        let bar = ProgressBar::new(jobs as u64).with_style(self.bar_style.clone());
        let bar = bar.with_message(stage).with_finish(ProgressFinish::AndClear);
        bar.tick();
        bar
    }

    /// Writes `name.svg` and `name.csv`.
    pub(crate) fn save(&self, name: &str, figure: &Figure, csv: &str) -> Result<()> {
        figure.save(self.folder.join(format!("{name}.svg")))?;
        files::write(self.folder.join(format!("{name}.csv")), csv)
    }
}

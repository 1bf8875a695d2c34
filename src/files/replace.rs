//! The one way in which a file is replaced.

use std::fs::{self, DirEntry, File, TryLockError};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use crate::error::{Error, Result};

/// A partial file that is this old, and has no lock, is from a killed run. Not every disk has locks.
const ABANDONED: Duration = Duration::from_secs(3600);

/// A longer chain of links is a loop.
const MOST_LINKS: usize = 40;

/// As [`std::fs::write`], but an earlier file is replaced only once the new one is whole and synced.
///
/// The file keeps its permissions, and a symbolic link keeps leading to it. Of two writers at once,
/// the later one wins.
///
/// # Errors
/// [`Error::Io`] if it cannot be written. The earlier file is then unchanged.
pub fn write(path: impl AsRef<Path>, contents: impl AsRef<[u8]>) -> Result<()> {
    replace(path.as_ref(), contents.as_ref(), Durability::PowerCut)
}

/// What a finished file must survive.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Durability {
    /// The end of the process. It does not wait for the disk.
    #[cfg(feature = "zarr")]
    Kill,
    PowerCut,
}

pub(crate) fn replace(path: &Path, contents: &[u8], durability: Durability) -> Result<()> {
    let attempt = || {
        let (replacement, mut file) = Replacement::begin(path)?;
        file.write_all(contents)?;
        replacement.commit(file, durability)
    };
    attempt().map_err(|cause| io_error(path, cause))
}

pub(crate) fn io_error(
    path: &Path,
    cause: impl Into<Box<dyn std::error::Error + Send + Sync>>,
) -> Error {
    let cause =
        cause.into().downcast().map_or_else(io::Error::other, |cause: Box<io::Error>| *cause);
    Error::Io { path: path.into(), cause: Arc::new(cause) }
}

/// A file that is being written beside its target. It is removed unless it is committed.
#[derive(Debug)]
pub(super) struct Replacement {
    target: PathBuf,
    /// `None` for a device, which is written directly.
    partial: Option<PathBuf>,
}

impl Replacement {
    pub(super) fn begin(path: &Path) -> io::Result<(Self, File)> {
        let earlier = match fs::metadata(path) {
            Ok(earlier) if !earlier.is_file() => {
                return Ok((
                    Self { target: path.into(), partial: None },
                    File::options().write(true).open(path)?,
                ));
            }
            Err(cause) if cause.kind() != ErrorKind::NotFound => return Err(cause),
            earlier => earlier.ok(),
        };
        let behind = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
        let links = std::iter::successors(Some(std::path::absolute(path)?), behind);
        let target = links.take(MOST_LINKS).last().expect("there is a first");
        loop {
            static BEGUN: AtomicU64 = AtomicU64::new(0);
            let count = BEGUN.fetch_add(1, Relaxed);
            // Ever more rarely, since a folder may be large.
            if (count + 1).is_power_of_two() {
                _ = target.parent().map(remove_abandoned);
            }
            let name = format!(".roughwave-{}-{count}.partial", std::process::id());
            let partial = target.with_file_name(name);
            let file = match File::create_new(&partial) {
                Err(cause) if cause.kind() == ErrorKind::AlreadyExists => continue,
                file => file?,
            };
            // Some file systems have no locks, or no permissions to set.
            _ = file.try_lock();
            _ = earlier.map(|earlier| file.set_permissions(earlier.permissions()));
            return Ok((Self { target, partial: Some(partial) }, file));
        }
    }

    pub(super) fn commit(mut self, file: File, durability: Durability) -> io::Result<()> {
        let Some(partial) = &self.partial else { return Ok(()) };
        let syncs = durability == Durability::PowerCut;
        if syncs {
            file.sync_all()?;
        }
        drop(file);
        fs::rename(partial, &self.target)?;
        self.partial = None;
        // The new name lasts only once its folder is synced, which not every system can do.
        _ = self.target.parent().filter(|_| syncs).map(|folder| File::open(folder)?.sync_all());
        Ok(())
    }
}

fn remove_abandoned(folder: &Path) -> io::Result<()> {
    let remove = |entry: DirEntry| {
        let is_abandoned = entry
            .file_name()
            .to_str()
            .is_some_and(|name| name.starts_with(".roughwave-") && name.ends_with(".partial"))
            && entry.metadata()?.modified()?.elapsed().is_ok_and(|age| age > ABANDONED)
            && !matches!(File::open(entry.path())?.try_lock(), Err(TryLockError::WouldBlock));
        if is_abandoned { fs::remove_file(entry.path()) } else { Ok(()) }
    };
    // One that another user owns must not shield the rest.
    fs::read_dir(folder)?.for_each(|entry| _ = entry.and_then(remove));
    Ok(())
}

impl Drop for Replacement {
    fn drop(&mut self) {
        _ = self.partial.as_ref().map(fs::remove_file);
    }
}

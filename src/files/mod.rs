//! Files that are replaced safely, and NumPy's formats. The latter need the feature `checkpoint`.
//!
//! ```
//! # #[cfg(feature = "checkpoint")] {
//! use roughwave::files::{ArrayFile, NpzWriter};
//!
//! # let folder = tempfile::tempdir().unwrap();
//! # let path = folder.path().join("fields.npz");
//! let grid = roughwave::Grid::new([8], [1.0])?;
//! let pairs = grid.sample(|[x]| [x, -x]);
//! NpzWriter::create(&path, &grid)?.field("u", &pairs)?.finish()?;
//!
//! let file = ArrayFile::open(&path, "u")?;
//! assert_eq!(file.shape(), [8, 2]);
//! assert_eq!(file.read::<[f64; 2]>(grid.slab())?, pairs.into_dyn());
//! # }
//! # Ok::<(), roughwave::Error>(())
//! ```

#[cfg(feature = "checkpoint")]
mod header;
#[cfg(feature = "checkpoint")]
mod read;
mod replace;
#[cfg(feature = "checkpoint")]
mod write;

#[cfg(feature = "checkpoint")]
pub use read::ArrayFile;
pub use replace::write;
#[cfg(feature = "checkpoint")]
pub use write::NpzWriter;

#[cfg(feature = "checkpoint")]
pub(crate) use header::{Element, Header, Kind};
#[cfg(any(feature = "checkpoint", feature = "plot", feature = "zarr"))]
pub(crate) use replace::io_error;
#[cfg(feature = "zarr")]
pub(crate) use replace::{Durability, replace};

//! A Zarr group whose arrays grow along their first axis, all at once.
//!
//! Data goes in beyond the arrays' stated ends, where no reader looks. A commit then states the new
//! ends. Its last step replaces the group's own file, which repeats all arrays' metadata and is what
//! xarray reads. So a kill at any moment leaves whole snapshots only.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use bytemuck::cast_slice;
use serde_json::{Map, Value as Json, json};
use zarrs::array::{Array, ArrayBuilder, ArrayBytes, ArrayMetadata, ArraySubset, data_type};
use zarrs::filesystem::FilesystemStore;

use crate::error::Result;
use crate::files::{Durability, io_error, replace};
use crate::value::Real;

/// The name of the axis along which arrays grow.
pub(super) const TIME: &str = "t";
const METADATA: &str = "zarr.json";
/// The values of a series in one file.
const SERIES_CHUNK: u64 = 1024;
const NO_RECORDING: &str = "it is no recording, or another program has dropped its attributes or \
    its consolidated metadata; name another folder";

/// What can go wrong inside a store.
type Fault = Box<dyn std::error::Error + Send + Sync>;

pub(super) struct Store {
    pub(super) path: PathBuf,
    storage: Arc<FilesystemStore>,
    pub(super) attributes: Map<String, Json>,
    arrays: BTreeMap<String, Array<FilesystemStore>>,
    /// The metadata of arrays that another program has added. They are left as they are.
    foreign: Map<String, Json>,
}

/// An array's name, length and chunk length along one axis.
pub(super) type Axis = (String, u64, u64);

impl Store {
    pub(super) fn new(path: &Path, attributes: Map<String, Json>) -> Result<Self> {
        let storage = FilesystemStore::new(path).map_err(|cause| io_error(path, cause))?;
        Ok(Self {
            path: path.into(),
            storage: storage.into(),
            attributes,
            arrays: BTreeMap::new(),
            foreign: Map::new(),
        })
    }

    /// The store as it was last committed.
    pub(super) fn open(path: &Path) -> Result<Self> {
        let read = || -> Result<_, Fault> {
            let group: Json = serde_json::from_slice(&std::fs::read(path.join(METADATA))?)?;
            let member = |pointer: &str| {
                group.pointer(pointer).and_then(Json::as_object).ok_or(NO_RECORDING)
            };
            let mut store = Self::new(path, member("/attributes")?.clone())?;
            for (name, metadata) in member("/consolidated_metadata/metadata")? {
                if !is_ours(name, metadata) {
                    if metadata["dimension_names"]
                        .as_array()
                        .is_some_and(|axes| axes.contains(&TIME.into()))
                    {
                        return Err(format!("its variable {name:?} was added by another program, and cannot grow with the run; move it to a store of its own").into());
                    }
                    store.foreign.insert(name.clone(), metadata.clone());
                    continue;
                }
                let metadata: ArrayMetadata = serde_json::from_value(metadata.clone())?;
                store.arrays.insert(
                    name.clone(),
                    Array::new_with_metadata(store.storage.clone(), &format!("/{name}"), metadata)?,
                );
            }
            let is_whole = store.attributes.contains_key(super::RUN)
                && [TIME, "u", "v"].into_iter().all(|name| store.arrays.contains_key(name));
            is_whole.then_some(store).ok_or(NO_RECORDING.into())
        };
        read().map_err(|cause| io_error(path, cause))
    }

    /// Describes an array of real or complex numbers. Nothing is written.
    pub(super) fn declare<R: Real>(
        &mut self,
        name: &str,
        is_complex: bool,
        axes: &[Axis],
    ) -> Result<()> {
        let (data_type, nan) = match (is_complex, size_of::<R>()) {
            (false, 4) => (data_type::float32(), 1),
            (false, _) => (data_type::float64(), 1),
            (true, 4) => (data_type::complex64(), 2),
            (true, _) => (data_type::complex128(), 2),
        };
        let fill = zarrs::array::FillValue::new(cast_slice(&vec![R::of(f64::NAN); nan]).to_vec());
        let (shape, chunk): (Vec<u64>, Vec<u64>) =
            axes.iter().map(|(_, len, chunk)| (*len, *chunk)).unzip();
        let mut builder = ArrayBuilder::new(shape, chunk, data_type, fill);
        let array = builder
            .dimension_names(Some(axes.iter().map(|(name, ..)| name.as_str())))
            .build(self.storage.clone(), &format!("/{name}"));
        self.arrays.insert(name.into(), array.map_err(|cause| io_error(&self.path, cause))?);
        Ok(())
    }

    pub(super) fn declare_series(&mut self, name: &str) -> Result<()> {
        self.declare::<f64>(name, false, &[(TIME.into(), 0, SERIES_CHUNK)])
    }

    /// Drops the descriptions of all series but time.
    pub(super) fn forget_series(&mut self) {
        self.series().iter().for_each(|name| _ = self.arrays.remove(name));
    }

    /// The arrays of one number for each time, other than time itself.
    pub(super) fn series(&self) -> Vec<String> {
        let is_series = |(name, array): &(&String, &Array<_>)| {
            *name != TIME && array.shape().len() == 1 && grows(array)
        };
        self.arrays.iter().filter(is_series).map(|(name, _)| name.clone()).collect()
    }

    pub(super) fn has(&self, name: &str) -> bool {
        let ignores_case = || self.path.join(METADATA.to_uppercase()).exists();
        self.arrays.keys().chain(self.foreign.keys()).any(|known| {
            known == name || known.to_lowercase() == name.to_lowercase() && ignores_case()
        })
    }

    pub(super) fn len(&self) -> u64 {
        self.arrays[TIME].shape()[0]
    }

    /// States that there are `len` snapshots. Readers see that after a [commit](Self::commit).
    pub(super) fn set_len(&mut self, len: u64) -> Result<()> {
        for array in self.arrays.values_mut().filter(|array| grows(array)) {
            let shape = [&[len], &array.shape()[1..]].concat();
            array.set_shape(shape).map_err(|cause| io_error(&self.path, cause))?;
        }
        Ok(())
    }

    /// The entries `range` of an array with one axis.
    pub(super) fn read(&self, name: &str, range: Range<u64>) -> Result<Vec<f64>> {
        let subset = ArraySubset::new_with_ranges(&[range]);
        self.arrays[name]
            .retrieve_array_subset(&subset)
            .map_err(|cause| io_error(&self.path, cause))
    }

    /// Where some `planes` of a field's snapshot `index` lie.
    fn ranges(&self, name: &str, index: u64, planes: &Range<usize>) -> Vec<Range<u64>> {
        let rest = self.arrays[name].shape().iter().skip(2).map(|&len| 0..len);
        [index..index + 1, planes.start as u64..planes.end as u64].into_iter().chain(rest).collect()
    }

    /// The values there.
    pub(super) fn read_planes<R: Real>(
        &self,
        name: &str,
        index: u64,
        planes: Range<usize>,
    ) -> Result<Vec<R>> {
        let read = || -> Result<_, Fault> {
            let subset = ArraySubset::new_with_ranges(&self.ranges(name, index, &planes));
            let bytes: ArrayBytes<'_> = self.arrays[name].retrieve_array_subset(&subset)?;
            Ok(bytes
                .into_fixed()?
                .chunks_exact(size_of::<R>())
                .map(bytemuck::pod_read_unaligned)
                .collect())
        };
        read().map_err(|cause| io_error(&self.path, cause))
    }

    /// Sets a series' last value. Its file also holds earlier ones, so it is replaced and not changed.
    pub(super) fn write_last(&self, name: &str, value: f64) -> Result<()> {
        let (index, array) = (self.len() - 1, &self.arrays[name]);
        let mut values = self.read(name, index / SERIES_CHUNK * SERIES_CHUNK..index)?;
        values.push(value);
        values.resize(SERIES_CHUNK as usize, f64::NAN);
        self.replace(array.chunk_key(&[index / SERIES_CHUNK]).as_str(), cast_slice(&values))
    }

    /// The planes of a field's axis 0 that one chunk holds.
    pub(super) fn chunk_planes(&self, name: &str) -> Result<usize> {
        let array = &self.arrays[name];
        let shape = array
            .chunk_shape(&vec![0; array.shape().len()])
            .map_err(|cause| io_error(&self.path, cause))?;
        Ok(shape[1].get() as usize)
    }

    /// Writes some `planes` of a field's last snapshot, which lie in one chunk. Those at the start of
    /// a chunk must come first, since they clear what a killed run may have left of it.
    pub(super) fn write_planes(
        &self,
        name: &str,
        planes: Range<usize>,
        bytes: &[u8],
    ) -> Result<()> {
        let (array, index, thickness) =
            (&self.arrays[name], self.len() - 1, self.chunk_planes(name)?);
        let ranges = self.ranges(name, index, &planes);
        if planes.start.is_multiple_of(thickness) {
            let mut chunk = vec![0; ranges.len()];
            (chunk[0], chunk[1]) = (index, (planes.start / thickness) as u64);
            array.erase_chunk(&chunk).map_err(|cause| io_error(&self.path, cause))?;
        }
        self.write(name, &ranges, bytes)
    }

    pub(super) fn write(&self, name: &str, ranges: &[Range<u64>], bytes: &[u8]) -> Result<()> {
        let result = self.arrays[name]
            .store_array_subset(&ArraySubset::new_with_ranges(ranges), ArrayBytes::new_flen(bytes));
        result.map_err(|cause| io_error(&self.path, cause))
    }

    /// With `is_first`, the arrays that never grow are described too.
    pub(super) fn commit(&self, is_first: bool) -> Result<()> {
        let mut all = self.foreign.clone();
        for (name, array) in &self.arrays {
            let metadata = json!(array.metadata());
            if is_first || grows(array) {
                self.replace(&format!("{name}/{METADATA}"), metadata.to_string().as_bytes())?;
            }
            all.insert(name.clone(), metadata);
        }
        let group = json!({
            "zarr_format": 3,
            "node_type": "group",
            "attributes": self.attributes,
            "consolidated_metadata": { "kind": "inline", "must_understand": false, "metadata": all },
        });
        self.replace(METADATA, format!("{group:#}").as_bytes())
    }

    fn replace(&self, key: &str, bytes: &[u8]) -> Result<()> {
        let path = self.path.join(key);
        path.parent()
            .map_or(Ok(()), std::fs::create_dir_all)
            .map_err(|cause| io_error(&self.path, cause))?;
        replace(&path, bytes, Durability::Kill)
    }
}

/// Whether it is uncompressed, and is a field, an axis or a series in our chunks.
fn is_ours(name: &str, metadata: &Json) -> bool {
    let is_along = |axis: &str| metadata["dimension_names"] == json!([axis]);
    // A variable that xarray derives from a series inherits its chunks, but gets this attribute.
    let is_series = is_along(TIME)
        && metadata["chunk_grid"]["configuration"]["chunk_shape"] == json!([SERIES_CHUNK])
        && metadata["attributes"]["_FillValue"].is_null();
    let is_axis = is_along(name) && (name == TIME || super::AXES.contains(&name));
    metadata["codecs"].as_array().is_some_and(|codecs| codecs.len() == 1)
        && (is_series || is_axis || ["u", "v"].contains(&name))
}

fn grows(array: &Array<FilesystemStore>) -> bool {
    array
        .dimension_names()
        .iter()
        .flatten()
        .next()
        .is_some_and(|name| name.as_deref() == Some(TIME))
}

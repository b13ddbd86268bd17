//! Datasets whose chunks are compressed by the caller and handed over as they are.

use super::layout::stored_type;
use crate::Result;
use crate::codec::{Chunk, Compression};
use crate::table::Kind;
use hdf5::plist::DatasetCreate;
use hdf5::sync::sync;
use hdf5::{Dataset, Dataspace, Datatype, Extent, Group, h5check};
use hdf5_sys::h5d::{H5Dcreate2, H5Dread_chunk, H5Dwrite_chunk};
use hdf5_sys::h5p::H5P_DEFAULT;
use std::ffi::CString;

/// An empty dataset that grows along its first axis; `row_shape` is the rest of its shape.
pub(super) fn create_of_type(
    group: &Group,
    name: &str,
    datatype: &Datatype,
    row_shape: &[usize],
    chunk_shape: &[usize],
    compression: Compression,
) -> Result<Dataset> {
    let extents: Vec<Extent> =
        [Extent::resizable(0)].into_iter().chain(row_shape.iter().map(Extent::from)).collect();
    create_with_extents(group, name, datatype, extents, chunk_shape, compression)
}

pub(super) fn create_with_extents(
    group: &Group,
    name: &str,
    datatype: &Datatype,
    extents: Vec<Extent>,
    chunk_shape: &[usize],
    compression: Compression,
) -> Result<Dataset> {
    let space = Dataspace::try_new(extents)?;
    let filters = compression.filters();
    let creation =
        DatasetCreate::build().chunk(chunk_shape).set_filters(&filters).obj_track_times(false).finish()?;
    let name = CString::new(name).map_err(|error| hdf5::Error::from(error.to_string()))?;
    // SAFETY: the ids are live, the name outlives the call, and `from_id` takes over a new id.
    sync(|| unsafe {
        let (name, creation) = (name.as_ptr(), creation.id());
        let id = H5Dcreate2(group.id(), name, datatype.id(), space.id(), H5P_DEFAULT, creation, H5P_DEFAULT);
        Ok(hdf5::from_id(h5check(id)?)?)
    })
}

pub(super) fn create_of_class(
    group: &Group,
    name: &str,
    class: &str,
    kind: Kind,
    row_shape: &[usize],
    chunk_shape: &[usize],
    compression: Compression,
) -> Result<Dataset> {
    let dataset = create_of_type(group, name, &stored_type(kind)?, row_shape, chunk_shape, compression)?;
    super::mark(&dataset, class, "1.1")?;
    dataset.new_attr::<i32>().create("EXTDIM")?.write_scalar(&0)?;
    Ok(dataset)
}

/// An empty array that PyTables takes for an extendable one.
pub fn create_array(
    group: &Group,
    name: &str,
    kind: Kind,
    row_shape: &[usize],
    chunk_shape: &[usize],
    compression: Compression,
) -> Result<Dataset> {
    create_of_class(group, name, "EARRAY", kind, row_shape, chunk_shape, compression)
}

/// HDF5 reads one coordinate for each axis of the dataset, and allows 32 axes.
fn coordinates(corner: &[u64]) -> [u64; 32] {
    std::array::from_fn(|axis| corner.get(axis).copied().unwrap_or(0))
}

pub fn write_chunk(dataset: &Dataset, corner: &[u64], chunk: &Chunk) -> Result<()> {
    let (corner, bytes) = (coordinates(corner), &chunk.bytes);
    // SAFETY: `corner` covers every axis, and the length given is that of `bytes`.
    sync(|| unsafe {
        let (skipped, data) = (chunk.skipped_filters, bytes.as_ptr().cast());
        h5check(H5Dwrite_chunk(dataset.id(), H5P_DEFAULT, skipped, corner.as_ptr(), bytes.len(), data))?;
        Ok(())
    })
}

/// The chunks of a dataset that were written, in the order of HDF5's index.
pub struct StoredChunks {
    dataset: Dataset,
    axes: usize,
    corners: Vec<u64>,
    sizes: Vec<usize>,
}

impl StoredChunks {
    pub fn of(dataset: &Dataset) -> Result<Self> {
        let (mut corners, mut sizes) = (Vec::new(), Vec::new());
        dataset.chunks_visit(|chunk| {
            corners.extend_from_slice(chunk.offset);
            sizes.push(chunk.size as usize);
            0
        })?;
        let stored = Self { dataset: dataset.clone(), axes: dataset.ndim(), corners, sizes };
        // In a damaged index, a corner could lead HDF5 to another chunk than the one whose size is listed.
        let corners = || (0..stored.count()).map(|index| stored.corner(index));
        let file_size = dataset.file()?.size() as usize;
        if !corners().is_sorted_by(|a, b| a < b) || stored.sizes.iter().any(|&size| size > file_size) {
            return Err(crate::Error::Storage("the index of its chunks is damaged".into()));
        }
        Ok(stored)
    }

    pub fn count(&self) -> usize {
        self.sizes.len()
    }

    pub fn corner(&self, index: usize) -> Option<&[u64]> {
        self.corners.get(index * self.axes..(index + 1) * self.axes)
    }

    pub fn read(&self, index: usize) -> Result<Chunk> {
        read_chunk(&self.dataset, self.corner(index).unwrap_or_default())
    }
}

unsafe extern "C" {
    /// HDF5 has it; its bindings do not.
    fn H5Dget_chunk_storage_size(dataset: i64, corner: *const u64, size: *mut u64) -> i32;
}

/// The stored chunk that begins at this corner.
pub(super) fn read_chunk(dataset: &Dataset, corner: &[u64]) -> Result<Chunk> {
    const LARGEST_CHUNK: u64 = 1 << 28;
    let (corner, mut size) = (coordinates(corner), 0);
    // SAFETY: `corner` covers every axis, and the buffer has the size that HDF5 gave for this chunk.
    sync(|| unsafe {
        h5check(H5Dget_chunk_storage_size(dataset.id(), corner.as_ptr(), &mut size))?;
        if !(1..=LARGEST_CHUNK).contains(&size) {
            return Err(crate::Error::Storage("the index of its chunks is damaged".into()));
        }
        let mut chunk = Chunk::from(vec![0; size as usize]);
        let data = chunk.bytes.as_mut_ptr().cast();
        h5check(H5Dread_chunk(dataset.id(), H5P_DEFAULT, corner.as_ptr(), &mut chunk.skipped_filters, data))?;
        Ok(chunk)
    })
}

//! What the project needs of HDF5: compound tables of any layout, and chunks written as they are.
//!
//! Every raw call runs inside `hdf5::sync::sync`, which holds the library's one lock.

mod array_reader;
mod backlog;
mod chunks;
mod filters;
mod index;
mod inflater;
mod layout;
mod nodes;
mod pandas;
mod rows;
mod stored_array;
mod stored_rows;
mod table_reader;
mod table_writer;

pub use crate::codec::Cells;
pub use array_reader::ArrayReader;
pub use backlog::Chore;
pub use chunks::{StoredChunks, create_array, write_chunk};
pub use index::indexed_column;
pub use layout::{element_kind, stored_type};
pub use nodes::{node_type, readable_dataset};
pub use pandas::read_frame;
pub use rows::Rows;
pub use stored_array::StoredArray;
pub use stored_rows::StoredRows;
pub use table_reader::TableReader;
pub use table_writer::TableWriter;

use crate::Result;
use crate::signature::{Format, require_format, require_idle};
use hdf5::file::MetadataCacheConfig;
use hdf5::plist::FileAccess;
use hdf5::types::{FixedAscii, TypeDescriptor};
use hdf5::{File, Group, Location, h5check};
use hdf5_sys::h5f::{H5F_ACC_RDONLY, H5F_ACC_TRUNC, H5Fcreate, H5Fopen};
use hdf5_sys::h5p::{H5P_DEFAULT, H5Pset_file_locking};
use std::ffi::CString;

fn open_with(path: &str, create: bool) -> Result<File> {
    // The default cache of metadata grows with the file; this one stays small.
    const CACHE: usize = 1 << 18;
    let cache =
        MetadataCacheConfig { initial_size: CACHE, min_size: CACHE, max_size: CACHE, ..Default::default() };
    let access = FileAccess::build().libver_earliest().mdc_config(&cache).finish()?;
    let path = CString::new(path).map_err(|error| hdf5::Error::from(error.to_string()))?;
    // SAFETY: the path and the access list outlive the calls, and `from_id` takes over a new id.
    hdf5::sync::sync(|| unsafe {
        // HDF5 fails on most file systems that have no locks, so `require_idle` tests the lock instead.
        h5check(H5Pset_file_locking(access.id(), 0, 1))?;
        let id = match create {
            true => H5Fcreate(path.as_ptr(), H5F_ACC_TRUNC, H5P_DEFAULT, access.id()),
            false => H5Fopen(path.as_ptr(), H5F_ACC_RDONLY, access.id()),
        };
        Ok(hdf5::from_id(h5check(id)?)?)
    })
}

/// Opens a file to read. The caller puts the path on errors.
pub fn open(path: &str) -> Result<File> {
    require_idle(path)?;
    require_format(path, Format::Hdf5)?;
    open_with(path, false)
}

/// Creates a file that PyTables takes for one of its own.
pub fn create(path: &str) -> Result<File> {
    let file = open_with(path, true)?;
    mark(&file, "GROUP", "1.0")?;
    set_text_attribute(&file, "PYTABLES_FORMAT_VERSION", "2.1")?;
    Ok(file)
}

/// Flushes and closes a file, so that a full disk is an error and not a silent loss.
pub fn close(file: File) -> Result<()> {
    hdf5::sync::sync(|| {
        file.flush()?;
        Ok(file.close()?)
    })
}

pub fn create_group(parent: &Group, name: &str) -> Result<Group> {
    let group = parent.create_group(name)?;
    mark(&group, "GROUP", "1.0")?;
    Ok(group)
}

/// Creates the groups that a node's path leads through, unless they exist.
pub fn create_groups_above(file: &File, path: &str) -> Result<()> {
    let groups = path.match_indices('/').filter(|&(at, _)| at > 0).map(|(at, _)| &path[..at]);
    groups.filter(|group| !file.link_exists(group)).try_for_each(|group| create_group(file, group).map(drop))
}

/// The attributes by which PyTables knows a node's class.
pub fn mark(node: &Location, class: &str, version: &str) -> Result<()> {
    set_text_attribute(node, "CLASS", class)?;
    set_text_attribute(node, "VERSION", version)?;
    set_text_attribute(node, "TITLE", "")
}

fn set_text_attribute(node: &Location, name: &str, value: &str) -> Result<()> {
    let text = FixedAscii::<16>::from_ascii(value).map_err(|error| hdf5::Error::from(error.to_string()))?;
    let stored = TypeDescriptor::FixedAscii(value.len().max(1));
    Ok(node.new_attr_builder().empty_as(&stored).create(name)?.write_scalar(&text)?)
}

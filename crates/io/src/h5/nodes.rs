//! Finds a node, and makes sure that its data are there. HDF5 itself takes a broken link for an absent node,
//! and reads a missing source as zeros.

use super::filters::require_known_filters;
use crate::Result;
use crate::error::refuse;
use crate::signature::require_idle;
use hdf5::dataset::Layout;
use hdf5::plist::{DatasetAccess, DatasetCreate};
use hdf5::sync::sync;
use hdf5::{Dataset, Dataspace, Group, LocationType, h5check};
use hdf5_sys::h5d::H5Dopen2;
use hdf5_sys::h5l::H5Lget_val;
use hdf5_sys::h5p::{
    H5P_DEFAULT, H5Pget_virtual_count, H5Pget_virtual_dsetname, H5Pget_virtual_filename,
    H5Pget_virtual_vspace,
};
use std::ffi::{CStr, CString, c_char};
use std::path::{Path, PathBuf};

const LONGEST_PATH: usize = 4096;
const DEEPEST_SOURCE: usize = 8;

fn c_text(text: &str) -> Result<CString> {
    Ok(CString::new(text).map_err(|error| hdf5::Error::from(error.to_string()))?)
}

/// None if there is no such node. A link on the way that leads nowhere is an error.
pub fn node_type(group: &Group, node: &str) -> Result<Option<LocationType>> {
    let mut found = None;
    for end in node.match_indices('/').map(|(at, _)| at).filter(|&at| at > 0).chain([node.len()]) {
        let path = &node[..end];
        if !group.link_exists(path) {
            return Ok(None);
        }
        found = Some(group.loc_type_by_name(path).or_else(|error| match link_target(group, path) {
            Some(target) => {
                refuse!("{path} is a link to {target}, which cannot be opened; put that in place")
            }
            None => Err(crate::Error::from(error)),
        })?);
    }
    Ok(found)
}

/// A soft link holds a path. An external one holds a byte of flags, a file and a path.
fn link_target(group: &Group, path: &str) -> Option<String> {
    let (name, mut value) = (c_text(path).ok()?, vec![0u8; 2 * LONGEST_PATH]);
    let (room, into) = (value.len(), value.as_mut_ptr().cast());
    // SAFETY: the id is live, the name outlives the call, and the buffer is as long as HDF5 is told.
    sync(|| h5check(unsafe { H5Lget_val(group.id(), name.as_ptr(), into, room, H5P_DEFAULT) })).ok()?;
    let parts = value.split(|&byte| byte == 0).filter(|part| !part.is_empty());
    Some(parts.rev().map(String::from_utf8_lossy).collect::<Vec<_>>().join(" in "))
}

/// Opens a dataset again with a cache of this many bytes, so that a chunk is not inflated for every read.
pub(super) fn with_cache(dataset: Dataset, group: &Group, node: &str, bytes: usize) -> Result<Dataset> {
    let (access, name) = (DatasetAccess::build().chunk_cache(101, bytes, 1.0).finish()?, c_text(node)?);
    drop(dataset);
    // SAFETY: the ids are live, the name outlives the call, and `from_id` takes over a new id.
    Ok(sync(|| unsafe { hdf5::from_id(h5check(H5Dopen2(group.id(), name.as_ptr(), access.id()))?) })?)
}

/// A dataset whose filters and sources are all there.
pub fn readable_dataset(group: &Group, node: &str) -> Result<Dataset> {
    let dataset = group.dataset(node)?;
    require_readable(&dataset, group).map_err(|error| error.reading(node))?;
    Ok(dataset)
}

/// Checks all that a dataset of `group` depends on: its filters, and any other file that holds its data.
pub(super) fn require_readable(dataset: &Dataset, group: &Group) -> Result<()> {
    let home = dataset.filename();
    if home != group.filename() {
        require_idle(&home).map_err(|error| error.reading(&home))?;
    }
    require_parts(dataset, DEEPEST_SOURCE)
}

fn require_parts(dataset: &Dataset, depth: usize) -> Result<()> {
    let creation = dataset.dcpl()?;
    if creation.layout() == Layout::Virtual {
        return require_sources(dataset, &creation, depth);
    }
    let mut left = dataset.size().saturating_mul(dataset.dtype()?.size());
    if left > 0 {
        require_known_filters(dataset)?;
    }
    for part in creation.external() {
        let wanted = if part.size == 0 { left } else { part.size.min(left) };
        let held = std::fs::metadata(&part.name).map_or(0, |found| found.len() as usize);
        if wanted > held.saturating_sub(part.offset) {
            refuse!("its data are in {}, which is missing or cut short; put that in place", part.name);
        }
        left -= wanted;
    }
    Ok(())
}

fn require_sources(dataset: &Dataset, creation: &DatasetCreate, depth: usize) -> Result<()> {
    let Some(depth) = depth.checked_sub(1) else { refuse!("its sources lead in a circle; make it again") };
    let (id, mut sources, mut covered) = (creation.id(), 0, 0usize);
    // SAFETY: the id is live.
    sync(|| h5check(unsafe { H5Pget_virtual_count(id, &mut sources) }))?;
    for index in 0..sources {
        let text = |get: unsafe extern "C" fn(i64, usize, *mut c_char, usize) -> isize| {
            let mut bytes = vec![0u8; LONGEST_PATH + 1];
            // SAFETY: the id is live, and the buffer is longer than HDF5 is told.
            sync(|| h5check(unsafe { get(id, index, bytes.as_mut_ptr().cast(), LONGEST_PATH) }))?;
            Ok::<_, crate::Error>(
                CStr::from_bytes_until_nul(&bytes).unwrap_or_default().to_string_lossy().into_owned(),
            )
        };
        let (file, node) = (text(H5Pget_virtual_filename)?, text(H5Pget_virtual_dsetname)?);
        // SAFETY: the id is live, and `from_id` takes over a new id.
        let place: Dataspace = sync(|| unsafe { hdf5::from_id(h5check(H5Pget_virtual_vspace(id, index))?) })?;
        // A series of sources, named by a pattern, ends where HDF5 finds no more.
        if file.contains("%b") || node.contains("%b") {
            covered = usize::MAX;
            continue;
        }
        let (file, node) = (file.replace("%%", "%"), node.replace("%%", "%"));
        let check = || {
            let opened =
                if file == "." { dataset.file()? } else { super::open(&source_path(dataset, &file))? };
            if node_type(&opened, &node)? != Some(LocationType::Dataset) {
                refuse!("there is no such dataset; put the right file in place");
            }
            let source = opened.dataset(&node)?;
            let wanted = if is_endless(&place) { source.size() } else { place.selection_size() };
            if source.size() < wanted {
                refuse!(
                    "it has {} of the {wanted} values wanted; put the right file in place",
                    source.size()
                );
            }
            require_parts(&source, depth).map(|()| wanted)
        };
        covered = covered
            .saturating_add(check().map_err(|error| error.reading(format!("its source {node} in {file}")))?);
    }
    if covered < dataset.size() {
        refuse!(
            "its sources give {covered} of its {} values; make the virtual dataset again",
            dataset.size()
        );
    }
    Ok(())
}

/// Whether a selection grows with its source.
fn is_endless(place: &Dataspace) -> bool {
    !(1..=place.size()).contains(&place.selection_size()) && place.is_resizable()
}

/// Where HDF5 looks for a source, in its order.
fn source_path(dataset: &Dataset, name: &str) -> String {
    let (given, home) = (Path::new(name), PathBuf::from(dataset.filename()));
    let folder = home.parent().unwrap_or(Path::new(""));
    let relative = given.file_name().filter(|_| given.is_absolute()).map_or(given, Path::new);
    let prefixes = std::env::var("HDF5_VDS_PREFIX").unwrap_or_default();
    let prefixes = prefixes.replace("${ORIGIN}", &folder.join(".").to_string_lossy());
    let real_folder = home.canonicalize().ok().and_then(|real| Some(real.parent()?.to_owned()));
    let folders = std::env::split_paths(&prefixes).filter(|prefix| !prefix.as_os_str().is_empty());
    let folders = folders.chain([folder.to_owned(), PathBuf::new()]).chain(real_folder);
    let mut places =
        given.is_absolute().then(|| given.to_owned()).into_iter().chain(folders.map(|at| at.join(relative)));
    places.find(|place| place.exists()).map_or(name.into(), |place| place.to_string_lossy().into_owned())
}

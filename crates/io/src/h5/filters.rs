//! The filters that a dataset's chunks went through.

use crate::Result;
use crate::error::refuse;
use hdf5::sync::sync;
use hdf5::{Dataset, h5check};
use hdf5_sys::h5p::{H5Pget_filter2, H5Pget_nfilters};
use hdf5_sys::h5z::H5Zfilter_avail;
use std::ffi::CStr;
use std::ptr::null_mut;

pub(super) const DEFLATE: i32 = 1;
pub(super) const SHUFFLE: i32 = 2;
pub(super) const FLETCHER32: i32 = 3;
pub(super) const BLOSC: i32 = 32001;

/// As their users know them; a file need not name its filters.
const NAMES: [(i32, &str); 11] = [
    (4, "szip"),
    (305, "lzo"),
    (307, "bzip2"),
    (32000, "lzf"),
    (32003, "snappy"),
    (32004, "lz4"),
    (32008, "bitshuffle"),
    (32013, "zfp"),
    (32015, "zstd"),
    (32017, "sz"),
    (32026, "blosc2"),
];

pub(super) struct StoredFilter {
    pub id: i32,
    name: String,
    values: [u32; 8],
}

/// In the order of writing. The high-level crate gives none at all if it cannot parse one.
pub(super) fn filters_of(dataset: &Dataset) -> Result<Vec<StoredFilter>> {
    let creation = dataset.dcpl()?;
    let filter = |index: i32| {
        let (mut name, mut values) = ([0u8; 64], [0; 8]);
        let (mut room, text) = (values.len(), name.as_mut_ptr().cast());
        // SAFETY: the id is live, and both buffers are as long as HDF5 is told.
        let id = sync(|| unsafe {
            let (id, values) = (creation.id(), values.as_mut_ptr());
            h5check(H5Pget_filter2(id, index as u32, null_mut(), &mut room, values, 63, text, null_mut()))
        })?;
        let name = CStr::from_bytes_until_nul(&name).unwrap_or_default().to_string_lossy().into_owned();
        Ok(StoredFilter { id, name, values })
    };
    // SAFETY: the id is live.
    (0..sync(|| h5check(unsafe { H5Pget_nfilters(creation.id()) }))?).map(filter).collect()
}

pub(super) fn require_known_filters(dataset: &Dataset) -> Result<()> {
    for StoredFilter { id, name, values } in filters_of(dataset)? {
        const BLOSC_SNAPPY: u32 = 3;
        let name = match id {
            BLOSC if values[6] == BLOSC_SNAPPY => "blosc:snappy",
            // SAFETY: the call takes no pointers.
            _ if sync(|| unsafe { H5Zfilter_avail(id) }) > 0 => continue,
            _ => NAMES.iter().find(|(known, _)| *known == id).map_or(name.as_str(), |(_, name)| name),
        };
        refuse!(
            "it is compressed with the HDF5 filter {name} ({id}), which detsim does not have; rewrite the \
             file with zlib or Blosc, as by `ptrepack --complib zlib --complevel 4 OLD NEW`, or with the \
             program that made it"
        );
    }
    Ok(())
}

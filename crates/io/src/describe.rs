//! Reads what any HDF5 file holds: its nodes, a table's rows, a buffer's waveforms.

use crate::error::refuse;
use crate::h5::{self, TableReader};
use crate::table::{Field, Kind, Table};
use crate::{Error, Result};
use detsim_core::limits;
use detsim_core::waveforms::Counts;
use hdf5::{File, Group, LocationType};

pub struct Node {
    pub path: String,
    pub shape: Vec<usize>,
    /// Empty unless the node is a table.
    pub columns: Vec<Field>,
    pub element: Option<Kind>,
    pub filters: Vec<String>,
    pub stored_bytes: u64,
}

fn with_file<T>(path: &str, read: impl FnOnce(&File) -> Result<T>) -> Result<T> {
    h5::open(path).and_then(|file| read(&file)).map_err(|error: Error| error.reading(path))
}

/// Every dataset, except the indexes that PyTables hides.
pub fn list_nodes(path: &str) -> Result<Vec<Node>> {
    with_file(path, |file| {
        let (mut nodes, mut groups, mut seen) =
            (Vec::new(), vec![(file.as_group()?, String::new())], Vec::new());
        while let Some((group, prefix)) = groups.pop() {
            for name in group.member_names()?.iter().filter(|name| !name.starts_with("_i_")) {
                // A link may dangle, or lead back to a group above it.
                let Ok(found) = group.loc_info_by_name(name) else { continue };
                let path = format!("{prefix}/{name}");
                match found.loc_type {
                    LocationType::Dataset => nodes.push(describe(&group, name, path)?),
                    LocationType::Group if !seen.contains(&found.token) => {
                        seen.push(found.token);
                        groups.push((group.group(name)?, path));
                    }
                    _ => {}
                }
            }
        }
        nodes.sort_by(|a, b| a.path.cmp(&b.path));
        Ok(nodes)
    })
}

fn describe(group: &Group, name: &str, path: String) -> Result<Node> {
    let columns = TableReader::open(group, name).map(|reader| reader.fields()).unwrap_or_default();
    let dataset = group.dataset(name)?;
    Ok(Node {
        path,
        shape: dataset.shape(),
        columns,
        element: h5::element_kind(&dataset.dtype()?),
        filters: dataset.filters().iter().map(|filter| format!("{filter:?}").to_lowercase()).collect(),
        stored_bytes: dataset.storage_size(),
    })
}

/// The rows from `start` to before `stop`, as far as the table reaches.
pub fn read_table(path: &str, node: &str, start: usize, stop: usize) -> Result<Table> {
    with_file(path, |file| {
        let reader = TableReader::open(file, node)?;
        let stop = stop.min(reader.rows());
        reader.read(std::slice::from_ref(&(start.min(stop)..stop)), |_| true)
    })
}

/// One buffer of `/pmtrd` or `/sipmrd`. A count that IC wrapped to a negative number is unwrapped.
pub fn read_waveforms(path: &str, node: &str, buffer: usize) -> Result<Counts> {
    with_file(path, |file| {
        if !file.link_exists(node) {
            refuse!("there is no {node}; check that this is an output of detsim");
        }
        let dataset = file.dataset(node)?;
        let &[buffers, sensors, bins] = &dataset.shape()[..] else {
            refuse!("{node} is not buffers × sensors × samples; check that this is an output of detsim");
        };
        if buffer >= buffers {
            refuse!("{node} has {buffers} buffers, so there is none at position {buffer}");
        }
        limits::SENSORS.check(sensors as f64)?;
        limits::BUFFER_BINS.check(bins as f64)?;
        let mut counts = Counts::dark(sensors, bins);
        const SAMPLES_AT_ONCE: usize = 1 << 24;
        let step = (SAMPLES_AT_ONCE / bins.max(1)).max(1);
        for first in (0..sensors).step_by(step).filter(|_| bins > 0) {
            let block = dataset.read_slice_2d::<i16, _>((buffer, first..sensors.min(first + step), ..))?;
            for (sensor, samples) in (first..).zip(block.as_slice().unwrap_or_default().chunks_exact(bins)) {
                let lit_pages = samples.chunks(64).zip((0..).step_by(64));
                for (page, start) in
                    lit_pages.filter(|(page, _)| page.iter().fold(0, |any, count| any | count) != 0)
                {
                    for (bin, &count) in (start..).zip(page).filter(|&(_, &count)| count != 0) {
                        counts.bin.push(bin);
                        counts.value.push(u32::from(count as u16));
                    }
                }
                counts.offsets[sensor + 1] = limits::LIT_VALUES.check(counts.bin.len() as f64)? as u32;
            }
        }
        Ok(counts)
    })
}

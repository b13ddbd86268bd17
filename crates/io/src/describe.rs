//! Reads what any HDF5 file holds: its nodes, a table's rows, a buffer's waveforms.

use crate::error::refuse;
use crate::h5::{self, ArrayReader, TableReader};
use crate::table::{Field, Kind, Table};
use crate::{Error, Result};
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
        let Some(mut array) = ArrayReader::find(file, node)? else {
            refuse!("there is no {node}; check that this is an output of detsim");
        };
        if buffer >= array.buffers {
            refuse!("{node} has {} buffers, so there is none at position {buffer}", array.buffers);
        }
        array.fetch(buffer..buffer + 1)?.counts()
    })
}

//! The attributes and the plain arrays in which PyTables keeps a DataFrame.

use super::pickle::listed_items;
use crate::Result;
use crate::error::refuse;
use crate::h5::element_kind;
use crate::table::{Column, Kind};
use detsim_core::limits;
use hdf5::sync::sync;
use hdf5::types::{TypeDescriptor, VarLenArray};
use hdf5::{Container, Group, Location, h5check};
use hdf5_sys::h5a::H5Aread;
use hdf5_sys::h5d::H5Dread;
use hdf5_sys::h5p::H5P_DEFAULT;
use hdf5_sys::h5s::H5S_ALL;

/// An attribute that holds one text of fixed length, or a pickle.
pub fn attribute(node: &Location, name: &str) -> Option<Vec<u8>> {
    let attribute = node.attr(name).ok()?;
    let (mut bytes, _) = room_for_texts(&attribute).ok()??;
    let stored = attribute.dtype().ok()?;
    // SAFETY: the ids are live, and `bytes` has room for every element in its stored type.
    sync(|| h5check(unsafe { H5Aread(attribute.id(), stored.id(), bytes.as_mut_ptr().cast()) })).ok()?;
    bytes.truncate(unpadded(&bytes).len());
    Some(bytes)
}

/// Every element of an array of numbers, texts or pickled objects, row by row.
pub fn read_array(group: &Group, node: &str) -> Result<Column> {
    let dataset = group.dataset(node)?;
    limits::TABLE_VALUES.check(dataset.shape().iter().map(|&size| size as f64).product())?;
    let stored = dataset.dtype()?;
    // Each element as it is stored, into room for all of them.
    let read_stored = |mut bytes: Vec<u8>| {
        let (id, target) = (dataset.id(), bytes.as_mut_ptr().cast());
        // SAFETY: the ids are live, and both callers give room for every element in its stored type.
        sync(|| h5check(unsafe { H5Dread(id, stored.id(), H5S_ALL, H5S_ALL, H5P_DEFAULT, target) }))
            .map(|_| bytes)
    };
    if element_kind(&stored) == Some(Kind::Bool) {
        let mut column =
            Column::of_integers(node, read_stored(vec![0; dataset.size()])?.into_iter().map(i64::from));
        column.field.kind = Kind::Bool;
        return Ok(column);
    }
    if let Some((room, size)) = room_for_texts(&dataset)? {
        let bytes = read_stored(room)?;
        let texts: Vec<_> = bytes.chunks(size).map(|cell| String::from_utf8_lossy(unpadded(cell))).collect();
        return Ok(Column::of_texts(node, texts.iter().map(|text| &**text)));
    }
    let pickles = match stored.to_descriptor() {
        Ok(TypeDescriptor::VarLenArray(_)) => dataset.read_raw::<VarLenArray<u8>>()?,
        Ok(TypeDescriptor::Integer(_) | TypeDescriptor::Unsigned(_)) => {
            return Ok(Column::of_integers(node, dataset.read_raw::<i64>()?));
        }
        Ok(TypeDescriptor::Float(_)) => return Ok(Column::of_floats(node, dataset.read_raw()?)),
        _ => Vec::new(),
    };
    match pickles.first().and_then(|pickle| listed_items(pickle)) {
        Some(items) => Ok(Column::of_texts(node, items.iter().map(|item| &**item))),
        None => refuse!("{} holds neither numbers nor text; save it without those columns", dataset.name()),
    }
}

/// Zeros for all elements, and the size of one, if they are texts of fixed length.
fn room_for_texts(container: &Container) -> Result<Option<(Vec<u8>, usize)>> {
    let Ok(TypeDescriptor::FixedAscii(size @ 1..) | TypeDescriptor::FixedUnicode(size @ 1..)) =
        container.dtype()?.to_descriptor()
    else {
        return Ok(None);
    };
    Ok(Some((vec![0; limits::TABLE_VALUES.check(container.size() as f64 * size as f64)?], size)))
}

fn unpadded(cell: &[u8]) -> &[u8] {
    &cell[..cell.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1)]
}

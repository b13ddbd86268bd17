//! Reads a table as rows that are ready to be written again. Runs stay runs, so that copying PMaps costs
//! a fraction of making them.

use super::layout::packed_compound;
use super::{Cells, Rows, StoredChunks, TableReader};
use crate::codec::inflate;
use crate::table::Field;
use crate::{Error, Result};
use hdf5::Group;
use hdf5::filters::Filter;
use rayon::prelude::*;

const CHUNKS_AT_ONCE: usize = 32;
const LARGEST_CHUNK: usize = 1 << 20;

pub struct StoredRows {
    reader: TableReader,
    fields: Vec<Field>,
    /// With the rows in each, if they are shuffled and deflated, and laid out as `fields`.
    chunks: Option<(StoredChunks, usize)>,
}

impl StoredRows {
    /// The rows will have the given fields.
    pub fn open(group: &Group, node: &str, fields: &[Field]) -> Result<Self> {
        let (reader, dataset) = (TableReader::open(group, node)?, group.dataset(node)?);
        let datatype = packed_compound(fields)?;
        let plain = matches!(dataset.filters()[..], [Filter::Shuffle, Filter::Deflate(_)])
            && dataset.dtype()? == datatype;
        let chunks = match dataset.chunk().as_deref() {
            Some(&[rows @ 1..=LARGEST_CHUNK]) if plain && rows * datatype.size() <= LARGEST_CHUNK => {
                Some((StoredChunks::of(&dataset)?, rows))
            }
            _ => None,
        };
        Ok(Self { reader, fields: fields.to_vec(), chunks })
    }

    /// All rows, in order, a few megabytes at a time. The threads of the current pool inflate them.
    pub fn batches(&self) -> Box<dyn Iterator<Item = Result<Vec<Rows>>> + '_> {
        let Some((chunks, chunk_rows)) = &self.chunks else {
            let read = |block| Ok(vec![Rows::encode(&self.fields, &self.reader.read(&[block], |_| true)?)?]);
            return Box::new(self.reader.blocks().map(read));
        };
        let (fields, rows) = (&self.fields, self.reader.rows());
        let count = rows.div_ceil(*chunk_rows);
        let read = move |index: usize| {
            let damaged = || Error::Storage("a chunk of a table is missing or damaged".into());
            let first = index * chunk_rows;
            chunks.corner(index).filter(|corner| *corner == [first as u64]).ok_or_else(damaged)?;
            let row_size: usize = fields.iter().map(|field| field.kind.size()).sum();
            let shuffled =
                inflate(&chunks.read(index)?.bytes, chunk_rows * row_size, 1).ok_or_else(damaged)?;
            let mut rest = &shuffled[..];
            let column = |field: &Field| {
                let planes;
                (planes, rest) = rest.split_at(chunk_rows * field.kind.size());
                Cells::unshuffled(field.kind, planes, (rows - first).min(*chunk_rows))
            };
            Ok(Rows::new(fields.iter().map(column).collect::<Vec<_>>()))
        };
        let batch = move |first: usize| {
            (first..count.min(first + CHUNKS_AT_ONCE)).into_par_iter().map(read).collect()
        };
        Box::new((0..count).step_by(CHUNKS_AT_ONCE).map(batch))
    }
}

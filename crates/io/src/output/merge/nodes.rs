//! The arrays and tables that a merge joins end to end, whichever city wrote them.

use super::Source;
use crate::Result;
use crate::codec::Compression;
use crate::describe::list_nodes;
use crate::error::refuse;
use crate::h5::{self, StoredChunks, StoredRows, TableWriter};
use crate::table::{Field, Kind};
use hdf5::{Dataset, File};
use rayon::prelude::*;
use std::collections::BTreeMap;

/// These are not joined end to end.
const SHARED: [&str; 3] = ["/MC/", "/config/", "/Run/inputFiles"];
/// A city writes these only if its inputs have them, so one shard may have what another lacks.
const OPTIONAL: [&str; 2] = ["/Run/eventMap", "/Trigger/"];

#[derive(PartialEq)]
pub enum Form {
    Array { kind: Kind, row_shape: Vec<usize>, chunk_shape: Vec<usize> },
    Table { fields: Vec<Field>, index: Option<String> },
}

/// The form of each node, by path.
pub struct Forms(BTreeMap<String, Form>);

impl Forms {
    pub fn of(Source { path, file, .. }: &Source, compression: Compression) -> Result<Self> {
        let mut forms = BTreeMap::new();
        for node in list_nodes(path)? {
            if SHARED.iter().any(|shared| node.path.starts_with(shared)) {
                continue;
            }
            let dataset = file.dataset(&node.path)?;
            let form = match (node.element, dataset.chunk()) {
                _ if !node.columns.is_empty() => {
                    Form::Table { fields: node.columns, index: h5::indexed_column(&dataset) }
                }
                (Some(kind), Some(chunk_shape))
                    if chunk_shape.first() == Some(&1)
                        && dataset.filters() == compression.filters()
                        && dataset.dtype()? == h5::stored_type(kind)? =>
                {
                    Form::Array { kind, row_shape: node.shape[1..].to_vec(), chunk_shape }
                }
                _ => refuse!(
                    "{} is not chunked and compressed as detsim writes it; give outputs that were not repacked",
                    node.path
                ),
            };
            forms.insert(node.path, form);
        }
        Ok(Self(forms))
    }

    /// Adds the forms of a later file, which must fit those of the file at `first`.
    pub fn extend(&mut self, later: Self, first: &str) -> Result<()> {
        const REMEDY: &str = "merge outputs of one production";
        let required = |path: &&String| !OPTIONAL.iter().any(|optional| path.starts_with(optional));
        if let Some(path) = self.0.keys().filter(required).find(|path| !later.0.contains_key(*path)) {
            refuse!("there is no {path}, which {first} has; {REMEDY}");
        }
        for (path, form) in later.0 {
            match (self.0.get(&path), &form) {
                (None, _) if required(&&path) => refuse!("it has {path}, which {first} lacks; {REMEDY}"),
                (None, _) => drop(self.0.insert(path, form)),
                (Some(known), _) if *known == form => {}
                (Some(_), Form::Array { .. }) => {
                    refuse!("its waveforms differ in shape from those of {first}, in {path}; {REMEDY}")
                }
                (Some(_), Form::Table { .. }) => {
                    refuse!("{path} differs in its columns or its index from that of {first}; {REMEDY}")
                }
            }
        }
        Ok(())
    }

    pub fn create(self, file: &File, compression: Compression) -> Result<Vec<Target>> {
        let create = |(path, form): (String, Form)| {
            h5::create_groups_above(file, &path)?;
            let sink = match form {
                Form::Array { kind, row_shape, chunk_shape } => {
                    Sink::Array(h5::create_array(file, &path, kind, &row_shape, &chunk_shape, compression)?)
                }
                Form::Table { fields, index } => {
                    let table = TableWriter::create(file, &path, fields, compression)?;
                    Sink::Table(Box::new(index.as_deref().into_iter().try_fold(table, TableWriter::indexed)?))
                }
            };
            Ok(Target { path, sink })
        };
        self.0.into_iter().map(create).collect()
    }
}

enum Sink {
    Array(Dataset),
    Table(Box<TableWriter>),
}

/// A node of the merged file.
pub struct Target {
    path: String,
    sink: Sink,
}

impl Target {
    pub fn append(&mut self, source: &Source) -> Result<()> {
        match &mut self.sink {
            _ if source.read(|| h5::node_type(&source.file, &self.path))?.is_none() => Ok(()),
            Sink::Array(array) => copy_chunks(source, &self.path, array),
            Sink::Table(table) => copy_rows(source, &self.path, table),
        }
    }

    pub fn finish(self) -> Result<()> {
        match self.sink {
            Sink::Array(_) => Ok(()),
            Sink::Table(table) => table.finish(),
        }
    }
}

/// A chunk lies within one row, so it is copied as it is.
fn copy_chunks(source: &Source, path: &str, target: &Dataset) -> Result<()> {
    let array = source.read(|| Ok(source.file.dataset(path)?))?;
    let (stored, mut shape) = (source.read(|| StoredChunks::of(&array))?, target.shape());
    let first_row = shape[0];
    shape[0] += array.shape()[0];
    target.resize(shape)?;
    for index in 0..stored.count() {
        let mut corner = stored.corner(index).unwrap_or(&[0]).to_vec();
        corner[0] += first_row as u64;
        h5::write_chunk(target, &corner, &source.read(|| stored.read(index))?)?;
    }
    Ok(())
}

fn copy_rows(source: &Source, path: &str, target: &mut TableWriter) -> Result<()> {
    let stored = source.read(|| StoredRows::open(&source.file, path, target.fields()))?;
    // Until it is asked for chores, a writer compresses by itself.
    target.take_chores();
    for batch in stored.batches() {
        source.read(|| batch)?.into_iter().try_for_each(|rows| target.push(rows))?;
        target.take_chores().into_par_iter().for_each(|chore| chore());
    }
    Ok(())
}

//! PyTables' "ultralight" index on an int64 column, built as the rows pass.
//!
//! The rows are cut into slices, and each slice is sorted by itself. `sorted` holds its values, and
//! `indices` the bucket that each came from, counted from the slice's first. A search finds the slice in
//! `ranges`, the chunk of `sorted` in `bounds`, and then reads only those buckets of the table. The last,
//! incomplete slice has arrays of its own, `sortedLR` and `indicesLR`.

use super::backlog::{Backlog, Ready};
use super::chunks::{create_of_class, create_with_extents, write_chunk};
use super::layout::stored_type;
use super::mark;
use crate::Result;
use crate::codec::{Cells, Chunk, Compression};
use crate::table::Kind;
use hdf5::{Dataset, Group, H5Type, Location};
use std::sync::Arc;

const SLICE: usize = 1 << 20;
/// A bucket's number has one byte.
const SHORTEST_BUCKET: usize = SLICE / 256;
/// What PyTables gives an index, whatever the table has.
const COMPRESSION: Compression = Compression::Zlib(1);
const VALUE: Kind = Kind::Signed(8);
const BUCKET: Kind = Kind::Unsigned(1);

/// Neighbouring rows that hold one value, within one of the shortest buckets.
struct Run {
    value: i64,
    bucket: u8,
    rows: u32,
}

pub(super) struct Index {
    group: Group,
    table_chunk: usize,
    /// Made to suit the first slice.
    arrays: Option<Arc<Arrays>>,
    slices: usize,
    /// The slice that is not yet full.
    runs: Vec<Run>,
    rows: usize,
}

fn indexes_path(table: &Dataset) -> String {
    let path = table.name();
    let (parent, name) = path.rsplit_once('/').unwrap_or(("", &path));
    format!("{parent}/_i_{name}")
}

/// The first column of a table that has an index of PyTables.
pub fn indexed_column(table: &Dataset) -> Option<String> {
    table.file().ok()?.group(&indexes_path(table)).ok()?.member_names().ok()?.into_iter().next()
}

impl Index {
    /// `table_chunk` is the rows in a chunk of the table, a power of two.
    pub fn create(table: &Dataset, column: &str, table_chunk: usize) -> Result<Self> {
        let indexes = table.file()?.create_group(&indexes_path(table))?;
        mark(&indexes, "TINDEX", "1.0")?;
        let group = indexes.create_group(column)?;
        mark(&group, "INDEX", "2.1")?;
        Ok(Self { group, table_chunk, arrays: None, slices: 0, runs: Vec::new(), rows: 0 })
    }

    /// Takes the column's next cells, and adds each slice that they fill to the backlog.
    pub fn push(&mut self, cells: &Cells, backlog: &mut Backlog) -> Result<()> {
        let mut full = Vec::new();
        cells.visit(0..cells.len(), |bytes, mut left| {
            let value = value_of(bytes);
            while left > 0 {
                let bucket = (self.rows / SHORTEST_BUCKET) as u8;
                let rows = left.min(SHORTEST_BUCKET - self.rows % SHORTEST_BUCKET);
                match self.runs.last_mut() {
                    Some(last) if (last.value, last.bucket) == (value, bucket) => last.rows += rows as u32,
                    _ => self.runs.push(Run { value, bucket, rows: rows as u32 }),
                }
                (left, self.rows) = (left - rows, (self.rows + rows) % SLICE);
                if self.rows == 0 {
                    full.push(std::mem::take(&mut self.runs));
                }
            }
        });
        for runs in full {
            let (arrays, slice) = (self.arrays_for(&runs)?, self.slices);
            backlog.add(move || arrays.prepare(slice, runs));
            self.slices += 1;
        }
        Ok(())
    }

    /// Every search inflates a chunk or two, and every chunk costs a write. So a chunk is a part of an event.
    fn arrays_for(&mut self, runs: &[Run]) -> Result<Arc<Arrays>> {
        if let Some(arrays) = &self.arrays {
            return Ok(arrays.clone());
        }
        let rows: usize = runs.iter().map(|run| run.rows as usize).sum();
        let events = runs.chunk_by(|a, b| a.value == b.value).count().max(1);
        let chunk = (rows / events / 4).next_power_of_two().clamp(1 << 11, 1 << 16);
        Ok(self.arrays.insert(Arc::new(Arrays::create(&self.group, chunk, self.table_chunk)?)).clone())
    }

    pub fn finish(mut self) -> Result<()> {
        let runs = std::mem::take(&mut self.runs);
        let (arrays, rows) = (self.arrays_for(&runs)?, self.rows);
        let (chunk, [mut values, buckets]) = (arrays.chunk, arrays.sort(runs));
        // The last slice keeps its bounds, and then its largest value, right after its values.
        let places = (0..rows).step_by(chunk).chain(rows.checked_sub(1));
        values_at(&values, places).into_iter().for_each(|bound| values.push(bound.to_le_bytes(), 1));
        for (name, cells, len) in
            [("sortedLR", values, SLICE + SLICE / chunk + 1), ("indicesLR", buckets, SLICE)]
        {
            let datatype = stored_type(cells.kind())?;
            let dataset =
                create_with_extents(&self.group, name, &datatype, vec![len.into()], &[chunk], COMPRESSION)?;
            mark(&dataset, "LASTROWARRAY", "1.1")?;
            set(&dataset, "nelements", rows as i64)?;
            arrays.store_chunks(&dataset, &[], &arrays.chunks_of(&cells))?;
        }
        Ok(())
    }
}

/// Those of the full slices.
struct Arrays {
    chunk: usize,
    bucket: usize,
    sorted: Dataset,
    indices: Dataset,
    /// Each with the places in a sorted slice whose values it holds.
    samples: [(Dataset, Vec<usize>); 6],
}

impl Arrays {
    fn create(group: &Group, chunk: usize, table_chunk: usize) -> Result<Self> {
        set(group, "superblocksize", (SLICE as u64) << 20)?;
        set(group, "blocksize", (SLICE as u64) << 10)?;
        set(group, "slicesize", SLICE as u32)?;
        set(group, "chunksize", chunk as u32)?;
        // With every value kept (no reduction), a search reads nothing of the slices that lack its value.
        set(group, "reduction", 1_i64)?;
        set(group, "optlevel", 9_i64)?;

        let array = |name, class, kind, row: &[usize], chunk: &[usize]| {
            create_of_class(group, name, class, kind, row, chunk, COMPRESSION)
        };
        let rows = |name, places: Vec<usize>, chunk_rows: usize| -> Result<_> {
            Ok((array(name, "CACHEARRAY", VALUE, &[places.len()], &[chunk_rows, places.len()])?, places))
        };
        let list = |name, places| -> Result<_> { Ok((array(name, "EARRAY", VALUE, &[], &[1024])?, places)) };
        let in_each_chunk = |place: usize| (place..SLICE).step_by(chunk).collect::<Vec<_>>();
        Ok(Self {
            chunk,
            // The length that PyTables works out for itself.
            bucket: table_chunk.min(chunk).max(SHORTEST_BUCKET),
            sorted: array("sorted", "INDEXARRAY", VALUE, &[SLICE], &[1, chunk])?,
            indices: array("indices", "INDEXARRAY", BUCKET, &[SLICE], &[1, chunk])?,
            samples: [
                rows("ranges", vec![0, SLICE - 1], 512)?,
                rows("bounds", in_each_chunk(chunk), 1)?,
                // Searches use none of these, but PyTables appends to them.
                list("abounds", in_each_chunk(0))?,
                list("mbounds", in_each_chunk(chunk / 2))?,
                list("zbounds", in_each_chunk(chunk - 1))?,
                list("mranges", vec![(SLICE + chunk) / 2])?,
            ],
        })
    }

    /// A slice's values in order, and their buckets.
    fn sort(&self, mut runs: Vec<Run>) -> [Cells; 2] {
        runs.sort_by_key(|run| run.value);
        let together = (self.bucket / SHORTEST_BUCKET) as u8;
        [
            Cells::runs(runs.iter().map(|run| (run.value, run.rows as usize))),
            Cells::runs(runs.iter().map(|run| (run.bucket / together, run.rows as usize))),
        ]
    }

    fn chunks_of(&self, cells: &Cells) -> Vec<Chunk> {
        let chunk = |start: usize| {
            let part = std::iter::once((cells, start..cells.len().min(start + self.chunk)));
            COMPRESSION.compress_columns(&[Cells::join(cells.kind(), part, self.chunk)])
        };
        (0..cells.len()).step_by(self.chunk).map(chunk).collect()
    }

    /// Stores chunks along the last axis, from its start; `row` is the place on the other axes.
    fn store_chunks(&self, dataset: &Dataset, row: &[u64], chunks: &[Chunk]) -> Result<()> {
        let mut placed = (0..).step_by(self.chunk).zip(chunks);
        placed.try_for_each(|(start, chunk)| write_chunk(dataset, &[row, &[start]].concat(), chunk))
    }

    fn prepare(self: Arc<Self>, slice: usize, runs: Vec<Run>) -> Ready {
        let [values, buckets] = self.sort(runs);
        let chunks = [self.chunks_of(&values), self.chunks_of(&buckets)];
        let samples = self.samples.each_ref().map(|(_, places)| values_at(&values, places.iter().copied()));
        let bytes = chunks.iter().flatten().map(|chunk| chunk.bytes.len()).sum();
        let store = move || {
            for (dataset, chunks) in [&self.sorted, &self.indices].into_iter().zip(&chunks) {
                dataset.resize([slice + 1, SLICE])?;
                self.store_chunks(dataset, &[slice as u64], chunks)?;
            }
            for ((dataset, _), found) in self.samples.iter().zip(&samples) {
                if dataset.ndim() == 2 {
                    dataset.resize([slice + 1, found.len()])?;
                    dataset.write_slice(&found[..], (slice, ..))?;
                } else {
                    dataset.resize((slice + 1) * found.len())?;
                    dataset.write_slice(&found[..], slice * found.len()..)?;
                }
            }
            Ok(())
        };
        Ready { bytes, store: Box::new(store) }
    }
}

fn set<T: H5Type>(node: &Location, name: &str, value: T) -> Result<()> {
    Ok(node.new_attr::<T>().create(name)?.write_scalar(&value)?)
}

fn value_of(bytes: &[u8]) -> i64 {
    i64::from_le_bytes(std::array::from_fn(|at| bytes[at]))
}

fn values_at(values: &Cells, places: impl IntoIterator<Item = usize>) -> Vec<i64> {
    let mut found = Vec::new();
    for place in places {
        values.visit(place..place + 1, |bytes, _| found.push(value_of(bytes)));
    }
    found
}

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
const CHUNK: usize = 1 << 16;
const CHUNKS: usize = SLICE / CHUNK;
/// A bucket's number has one byte.
const SHORTEST_BUCKET: usize = SLICE / 256;
/// What PyTables gives an index, whatever the table has.
const COMPRESSION: Compression = Compression::Zlib(1);
const VALUE: Kind = Kind::Signed(8);
const BUCKET: Kind = Kind::Unsigned(1);

/// Neighbouring rows of one bucket that hold one value.
#[derive(Clone, Copy)]
struct Run {
    value: i64,
    bucket: u8,
    rows: u32,
}

pub(super) struct Index {
    group: Group,
    arrays: Arc<Arrays>,
    bucket_rows: usize,
    slices: usize,
    /// The slice that is not yet full.
    runs: Vec<Run>,
    rows: usize,
}

struct Arrays {
    sorted: Dataset,
    indices: Dataset,
    /// Each with the places in a sorted slice whose values it holds.
    samples: [(Dataset, Vec<usize>); 6],
}

fn set<T: H5Type>(node: &Location, name: &str, value: T) -> Result<()> {
    Ok(node.new_attr::<T>().create(name)?.write_scalar(&value)?)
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
    /// `chunk_rows` is the table's, a power of two.
    pub fn create(table: &Dataset, column: &str, chunk_rows: usize) -> Result<Self> {
        let indexes = table.file()?.create_group(&indexes_path(table))?;
        mark(&indexes, "TINDEX", "1.0")?;
        let group = indexes.create_group(column)?;
        mark(&group, "INDEX", "2.1")?;
        set(&group, "superblocksize", (SLICE as u64) << 20)?;
        set(&group, "blocksize", (SLICE as u64) << 10)?;
        set(&group, "slicesize", SLICE as u32)?;
        set(&group, "chunksize", CHUNK as u32)?;
        // With every value kept (no reduction), a search reads nothing of the slices that lack its value.
        set(&group, "reduction", 1_i64)?;
        set(&group, "optlevel", 9_i64)?;

        let array = |name, class, kind, row: &[usize], chunk: &[usize]| {
            create_of_class(&group, name, class, kind, row, chunk, COMPRESSION)
        };
        let in_each_chunk = |place: usize| (place..SLICE).step_by(CHUNK).collect::<Vec<_>>();
        let rows = |name, places: Vec<usize>, chunk_rows: usize| -> Result<_> {
            Ok((array(name, "CACHEARRAY", VALUE, &[places.len()], &[chunk_rows, places.len()])?, places))
        };
        let list = |name, places| -> Result<_> { Ok((array(name, "EARRAY", VALUE, &[], &[1024])?, places)) };
        let arrays = Arc::new(Arrays {
            sorted: array("sorted", "INDEXARRAY", VALUE, &[SLICE], &[1, CHUNK])?,
            indices: array("indices", "INDEXARRAY", BUCKET, &[SLICE], &[1, CHUNK])?,
            samples: [
                rows("ranges", vec![0, SLICE - 1], 512)?,
                rows("bounds", in_each_chunk(CHUNK), 64)?,
                // Searches use none of these, but PyTables appends to them.
                list("abounds", in_each_chunk(0))?,
                list("mbounds", in_each_chunk(CHUNK / 2))?,
                list("zbounds", in_each_chunk(CHUNK - 1))?,
                list("mranges", vec![(SLICE + CHUNK) / 2])?,
            ],
        });
        // The length that PyTables works out for itself.
        let bucket_rows = chunk_rows.clamp(SHORTEST_BUCKET, CHUNK);
        Ok(Self { group, arrays, bucket_rows, slices: 0, runs: Vec::new(), rows: 0 })
    }

    /// Takes the column's next cells, and adds each slice that they fill to the backlog.
    pub fn push(&mut self, cells: &Cells, backlog: &mut Backlog) {
        cells.visit(0..cells.len(), |bytes, mut left| {
            let value = i64::from_le_bytes(std::array::from_fn(|at| bytes[at]));
            while left > 0 {
                let bucket = (self.rows / self.bucket_rows) as u8;
                let rows = left.min(self.bucket_rows - self.rows % self.bucket_rows);
                match self.runs.last_mut() {
                    Some(last) if (last.value, last.bucket) == (value, bucket) => last.rows += rows as u32,
                    _ => self.runs.push(Run { value, bucket, rows: rows as u32 }),
                }
                (left, self.rows) = (left - rows, (self.rows + rows) % SLICE);
                if self.rows == 0 {
                    let (arrays, slice, runs) =
                        (self.arrays.clone(), self.slices, std::mem::take(&mut self.runs));
                    backlog.add(move || arrays.prepare(slice, Sorted::from(runs)));
                    self.slices += 1;
                }
            }
        });
    }

    pub fn finish(self) -> Result<()> {
        let Self { group, runs, rows, .. } = self;
        let Sorted { mut values, buckets } = Sorted::from(runs);
        // The last slice keeps its bounds, and then its largest value, right after its values.
        let places = (0..rows).step_by(CHUNK).chain(rows.checked_sub(1));
        values_at(&values, places).into_iter().for_each(|bound| values.push(bound.to_le_bytes(), 1));
        for (name, cells, len) in [("sortedLR", values, SLICE + CHUNKS + 1), ("indicesLR", buckets, SLICE)] {
            let datatype = stored_type(cells.kind())?;
            let dataset =
                create_with_extents(&group, name, &datatype, vec![len.into()], &[CHUNK], COMPRESSION)?;
            mark(&dataset, "LASTROWARRAY", "1.1")?;
            set(&dataset, "nelements", rows as i64)?;
            store_chunks(&dataset, &[], &chunks_of(&cells))?;
        }
        Ok(())
    }
}

/// A slice in the order of its values.
struct Sorted {
    values: Cells,
    buckets: Cells,
}

impl From<Vec<Run>> for Sorted {
    fn from(mut runs: Vec<Run>) -> Self {
        runs.sort_by_key(|run| run.value);
        Self {
            values: Cells::runs(runs.iter().map(|run| (run.value, run.rows as usize))),
            buckets: Cells::runs(runs.iter().map(|run| (run.bucket, run.rows as usize))),
        }
    }
}

fn values_at(values: &Cells, places: impl IntoIterator<Item = usize>) -> Vec<i64> {
    let mut found = Vec::new();
    for place in places {
        values.visit(place..place + 1, |bytes, _| {
            found.push(i64::from_le_bytes(std::array::from_fn(|at| bytes[at])));
        });
    }
    found
}

fn chunks_of(cells: &Cells) -> Vec<Chunk> {
    let chunk = |start: usize| {
        let part = std::iter::once((cells, start..cells.len().min(start + CHUNK)));
        COMPRESSION.compress_columns(&[Cells::join(cells.kind(), part, CHUNK)])
    };
    (0..cells.len()).step_by(CHUNK).map(chunk).collect()
}

/// Stores chunks along the last axis, from its start; `row` is the place on the other axes.
fn store_chunks(dataset: &Dataset, row: &[u64], chunks: &[Chunk]) -> Result<()> {
    let mut placed = (0..).step_by(CHUNK).zip(chunks);
    placed.try_for_each(|(start, chunk)| write_chunk(dataset, &[row, &[start]].concat(), chunk))
}

impl Arrays {
    fn prepare(self: Arc<Self>, slice: usize, Sorted { values, buckets }: Sorted) -> Ready {
        let chunks = [chunks_of(&values), chunks_of(&buckets)];
        let bytes = chunks.iter().flatten().map(|chunk| chunk.bytes.len()).sum();
        let store = move || {
            for (dataset, chunks) in [&self.sorted, &self.indices].into_iter().zip(&chunks) {
                dataset.resize([slice + 1, SLICE])?;
                store_chunks(dataset, &[slice as u64], chunks)?;
            }
            for (dataset, places) in &self.samples {
                let found = values_at(&values, places.iter().copied());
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

//! PyTables' "ultralight" index on an int64 column, built as the rows pass.
//!
//! The rows are cut into slices, and each slice is sorted by itself. `sorted` holds its values, and
//! `indices` the bucket that each came from, counted from the slice's first. A search finds the slice in
//! `ranges`, the chunk of `sorted` in `bounds`, and then reads only those buckets of the table. The last,
//! incomplete slice has arrays of its own, `sortedLR` and `indicesLR`.

use super::chunks::{create_chunked, create_with_extents, write_chunk};
use super::layout::stored_type;
use super::{Chore, mark};
use crate::Result;
use crate::codec::{Cells, Compression};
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
    ranges: Dataset,
    bounds: Dataset,
    /// Each with the places in a sorted slice that it samples. Searches use none of them.
    samples: Vec<(Dataset, Vec<usize>)>,
}

fn set<T: H5Type>(node: &Location, name: &str, value: T) -> Result<()> {
    Ok(node.new_attr::<T>().create(name)?.write_scalar(&value)?)
}

impl Index {
    /// `chunk_rows` is the table's, a power of two.
    pub fn create(table: &Dataset, column: &str, chunk_rows: usize) -> Result<Self> {
        let path = table.name();
        let (parent, name) = path.rsplit_once('/').unwrap_or(("", &path));
        let indexes = table.file()?.create_group(&format!("{parent}/_i_{name}"))?;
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

        let array = |name: &str, class: &str, kind: Kind, row: &[usize], chunk: &[usize]| -> Result<_> {
            let dataset = create_chunked(&group, name, kind, row, chunk, COMPRESSION)?;
            mark(&dataset, class, "1.1")?;
            set(&dataset, "EXTDIM", 0_i32)?;
            Ok(dataset)
        };
        let in_each_chunk = |place: usize| (place..SLICE).step_by(CHUNK).collect::<Vec<_>>();
        let samples = [
            ("abounds", in_each_chunk(0)),
            ("mbounds", in_each_chunk(CHUNK / 2)),
            ("zbounds", in_each_chunk(CHUNK - 1)),
            ("mranges", vec![(SLICE + CHUNK) / 2]),
        ];
        let arrays = Arc::new(Arrays {
            sorted: array("sorted", "INDEXARRAY", VALUE, &[SLICE], &[1, CHUNK])?,
            indices: array("indices", "INDEXARRAY", BUCKET, &[SLICE], &[1, CHUNK])?,
            ranges: array("ranges", "CACHEARRAY", VALUE, &[2], &[512, 2])?,
            bounds: array("bounds", "CACHEARRAY", VALUE, &[CHUNKS - 1], &[64, CHUNKS - 1])?,
            samples: (samples.into_iter())
                .map(|(name, places)| Ok((array(name, "EARRAY", VALUE, &[], &[1024])?, places)))
                .collect::<Result<_>>()?,
        });
        // The length that PyTables works out for itself.
        let bucket_rows = chunk_rows.clamp(SHORTEST_BUCKET, CHUNK);
        Ok(Self { group, arrays, bucket_rows, slices: 0, runs: Vec::new(), rows: 0 })
    }

    /// Takes the column's next cells, and gives a chore for each slice that they fill.
    pub fn push(&mut self, cells: &Cells) -> Result<Vec<Chore>> {
        let mut full = Vec::new();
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
                    full.push(std::mem::take(&mut self.runs));
                }
            }
        });
        let chore = |runs| -> Result<Chore> {
            let (arrays, slice) = (self.arrays.clone(), self.slices);
            self.slices += 1;
            arrays.resize(self.slices)?;
            Ok(Box::new(move || arrays.store(slice, &Sorted::from(runs))))
        };
        full.into_iter().map(chore).collect()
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
            store_chunks(&dataset, &[], &cells)?;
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

/// Stores cells along the last axis, from its start; `row` is the place on the other axes.
fn store_chunks(dataset: &Dataset, row: &[u64], cells: &Cells) -> Result<()> {
    (0..cells.len()).step_by(CHUNK).try_for_each(|start| {
        let part = std::iter::once((cells, start..cells.len().min(start + CHUNK)));
        let chunk = COMPRESSION.compress_columns(&[Cells::join(cells.kind(), part, CHUNK)]);
        write_chunk(dataset, &[row, &[start as u64]].concat(), &chunk)
    })
}

impl Arrays {
    fn resize(&self, slices: usize) -> Result<()> {
        let Self { sorted, indices, ranges, bounds, samples } = self;
        for (dataset, width) in [(sorted, SLICE), (indices, SLICE), (ranges, 2), (bounds, CHUNKS - 1)] {
            dataset.resize([slices, width])?;
        }
        samples.iter().try_for_each(|(dataset, places)| Ok(dataset.resize(slices * places.len())?))
    }

    fn store(&self, slice: usize, Sorted { values, buckets }: &Sorted) -> Result<()> {
        store_chunks(&self.sorted, &[slice as u64], values)?;
        store_chunks(&self.indices, &[slice as u64], buckets)?;
        self.ranges.write_slice(&values_at(values, [0, SLICE - 1])[..], (slice, ..))?;
        self.bounds.write_slice(&values_at(values, (CHUNK..SLICE).step_by(CHUNK))[..], (slice, ..))?;
        for (dataset, places) in &self.samples {
            let rows = slice * places.len()..(slice + 1) * places.len();
            dataset.write_slice(&values_at(values, places.iter().copied())[..], rows)?;
        }
        Ok(())
    }
}

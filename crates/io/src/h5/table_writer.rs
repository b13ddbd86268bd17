//! Writes a table. The part that keeps the order is light, and any thread can do the compressing.

use super::backlog::{Backlog, Chore, Ready};
use super::chunks::{create_of_type, write_chunk};
use super::index::Index;
use super::layout::packed_compound;
use super::rows::Rows;
use crate::codec::{Cells, Compression};
use crate::table::{Field, Kind, Table};
use crate::{Error, Result};
use detsim_core::ensure;
use hdf5::{Dataset, Group};
use std::ops::Range;
use std::sync::Arc;

/// A chunk must repay its Huffman codes, and still be quick to inflate for the sake of one event.
const CHUNK_BYTES: usize = 1 << 18;

/// Appends rows to a compound table, compressing each chunk once, when it is full.
///
/// ```
/// use detsim_io::codec::Compression;
/// use detsim_io::h5::{self, Cells, Rows, TableWriter};
/// use detsim_io::table::{Kind, fields};
/// # let path = std::env::temp_dir().join(format!("table-writer-{}.h5", std::process::id()));
/// let file = h5::create(path.to_str().unwrap())?;
/// let columns = fields(&[("event", Kind::Signed(8)), ("ene", Kind::Float(4))]);
/// let mut table = TableWriter::create(&file, "S1", columns, Compression::Zlib(4))?.indexed("event")?;
/// table.push(Rows::new([Cells::runs([(7_i64, 3)]), Cells::each([0.5_f32, 2.0, 1.0])]))?;
/// table.take_chores().into_iter().for_each(|chore| chore());
/// table.finish()?;
/// assert_eq!(h5::TableReader::open(&file, "S1")?.rows(), 3);
/// # std::fs::remove_file(path).unwrap();
/// # Ok::<(), detsim_io::Error>(())
/// ```
pub struct TableWriter {
    target: Arc<Target>,
    /// With the place of its column among the fields.
    index: Option<(usize, Index)>,
    /// The rows of the chunk that is not yet full.
    pending: Vec<(Arc<Rows>, Range<usize>)>,
    rows: usize,
    backlog: Backlog,
}

struct Target {
    dataset: Dataset,
    fields: Vec<Field>,
    compression: Compression,
    chunk_rows: usize,
}

impl TableWriter {
    pub fn create(group: &Group, name: &str, fields: Vec<Field>, compression: Compression) -> Result<Self> {
        let datatype = packed_compound(&fields)?;
        // An uncompressed chunk takes its full size in the file, however few rows it holds.
        let chunk_bytes = if compression == Compression::None { CHUNK_BYTES / 4 } else { CHUNK_BYTES };
        // The index needs a power of two.
        let chunk_rows = (2 * chunk_bytes / 3 / datatype.size()).next_power_of_two();
        let dataset = create_of_type(group, name, &datatype, &[], &[chunk_rows], compression)?;
        super::mark(&dataset, "TABLE", "2.7")?;
        Ok(Self {
            target: Arc::new(Target { dataset, fields, compression, chunk_rows }),
            index: None,
            pending: Vec::new(),
            rows: 0,
            backlog: Backlog::new(),
        })
    }

    /// Gives a new table the index by which PyTables finds the rows that hold a value of an int64 column.
    pub fn indexed(mut self, column: &str) -> Result<Self> {
        let wanted = Field { name: column.into(), kind: Kind::Signed(8) };
        let at = self.fields().iter().position(|field| *field == wanted).filter(|_| self.rows == 0);
        let Some(at) = at else {
            return Err(Error::Output(format!(
                "only an int64 column of a new table can be indexed, not \"{column}\""
            )));
        };
        self.index = Some((at, Index::create(&self.target.dataset, column, self.target.chunk_rows)?));
        Ok(self)
    }

    /// Writes a whole table, in the kinds of its columns.
    pub fn write_whole(group: &Group, name: &str, table: &Table, compression: Compression) -> Result<()> {
        let mut writer = Self::create(group, name, table.fields(), compression)?;
        writer.append(table)?;
        writer.finish()
    }

    pub fn fields(&self) -> &[Field] {
        &self.target.fields
    }

    /// Encodes the rows as [`Rows::encode`] does, and pushes them.
    pub fn append(&mut self, table: &Table) -> Result<()> {
        self.push(Rows::encode(self.fields(), table)?)
    }

    /// Queues rows, and makes a chore of each chunk that they fill.
    pub fn push(&mut self, rows: Rows) -> Result<()> {
        let (len, chunk_rows) = (rows.len(), self.target.chunk_rows);
        if rows.columns.iter().all(Cells::is_empty) {
            return Ok(());
        }
        let given = rows.columns.iter().map(|cells| (cells.kind(), cells.len()));
        ensure!(
            given.eq(self.fields().iter().map(|field| (field.kind, len))),
            "the rows for {} differ from its columns in kind or from each other in length",
            self.target.dataset.name()
        );
        // Before the new rows, so that their chunks get the chance of a chore.
        self.backlog.store_due()?;
        if let Some((at, index)) = &mut self.index {
            index.push(&rows.columns[*at], &mut self.backlog)?;
        }
        let (rows, mut start) = (Arc::new(rows), 0);
        while start < len {
            let taken = (len - start).min(chunk_rows - self.rows % chunk_rows);
            self.pending.push((rows.clone(), start..start + taken));
            (start, self.rows) = (start + taken, self.rows + taken);
            if self.rows.is_multiple_of(chunk_rows) {
                self.queue_pending();
            }
        }
        Ok(())
    }

    /// The chores for the rows pushed since the last call. A writer that was never asked compresses as it goes.
    pub fn take_chores(&mut self) -> Vec<Chore> {
        self.backlog.take_chores()
    }

    /// Stores all that waits.
    pub fn finish(mut self) -> Result<()> {
        if !self.pending.is_empty() {
            self.queue_pending();
        }
        self.backlog.store_all()?;
        self.index.map_or(Ok(()), |(_, index)| index.finish())
    }

    fn queue_pending(&mut self) {
        let (target, parts, rows) = (self.target.clone(), std::mem::take(&mut self.pending), self.rows);
        self.backlog.add(move || {
            let join = |(at, field): (usize, &Field)| {
                let parts = parts.iter().map(|(rows, range)| (&rows.columns[at], range.clone()));
                Cells::join(field.kind, parts, target.chunk_rows)
            };
            let columns: Vec<Cells> = target.fields.iter().enumerate().map(join).collect();
            let chunk = target.compression.compress_columns(&columns);
            let (bytes, first_row) = (chunk.bytes.len(), (rows - 1) / target.chunk_rows * target.chunk_rows);
            let store = move || {
                target.dataset.resize(rows)?;
                write_chunk(&target.dataset, &[first_row as u64], &chunk)
            };
            Ready { bytes, store: Box::new(store) }
        });
    }
}

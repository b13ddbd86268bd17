use super::chunks::{create_of_type, write_chunk};
use super::layout::packed_compound;
use crate::Result;
use crate::codec::Compression;
use crate::error::refuse;
use crate::table::{Column, Field, Kind, Table};
use hdf5::{Dataset, Group};

const CHUNK_BYTES: usize = 1 << 16;

/// Appends rows to a compound table, compressing each chunk once, when it is full.
pub struct TableWriter {
    dataset: Dataset,
    fields: Vec<Field>,
    compression: Compression,
    row_size: usize,
    chunk_rows: usize,
    rows_written: usize,
    pending: Vec<u8>,
}

impl TableWriter {
    pub fn create(group: &Group, name: &str, fields: Vec<Field>, compression: Compression) -> Result<Self> {
        let datatype = packed_compound(&fields)?;
        let row_size = datatype.size();
        let chunk_rows = (CHUNK_BYTES / row_size).max(1);
        let dataset = create_of_type(group, name, &datatype, &[], &[chunk_rows], compression)?;
        super::mark(&dataset, "TABLE", "2.7")?;
        Ok(Self { dataset, fields, compression, row_size, chunk_rows, rows_written: 0, pending: Vec::new() })
    }

    /// Writes a whole table, in the kinds of its columns.
    pub fn write_whole(group: &Group, name: &str, table: &Table, compression: Compression) -> Result<()> {
        let mut writer = Self::create(group, name, table.fields(), compression)?;
        writer.append(table)?;
        writer.finish()
    }

    /// Columns are matched by name. One that the table lacks is filled with NaN, 0 or no text.
    pub fn append(&mut self, table: &Table) -> Result<()> {
        if table.rows() == 0 {
            return Ok(());
        }
        let start = self.pending.len();
        self.pending.resize(start + table.rows() * self.row_size, 0);
        let mut offset = 0;
        for field in &self.fields {
            let place = offset..offset + field.kind.size();
            let cells =
                self.pending[start..].chunks_exact_mut(self.row_size).map(|row| &mut row[place.clone()]);
            encode(table.find(&field.name), field, cells)?;
            offset = place.end;
        }
        let full_chunks = self.pending.len() / self.row_size / self.chunk_rows;
        self.flush(full_chunks * self.chunk_rows)
    }

    pub fn finish(mut self) -> Result<()> {
        let rows = self.pending.len() / self.row_size;
        self.pending.resize(rows.next_multiple_of(self.chunk_rows) * self.row_size, 0);
        self.flush(rows)
    }

    fn flush(&mut self, rows: usize) -> Result<()> {
        if rows == 0 {
            return Ok(());
        }
        self.dataset.resize(self.rows_written + rows)?;
        let bytes = rows.next_multiple_of(self.chunk_rows) * self.row_size;
        for (index, raw) in self.pending[..bytes].chunks_exact(self.chunk_rows * self.row_size).enumerate() {
            let corner = [(self.rows_written + index * self.chunk_rows) as u64];
            write_chunk(&self.dataset, &corner, &self.compression.compress(raw, self.row_size))?;
        }
        self.pending.drain(..bytes);
        self.rows_written += rows;
        Ok(())
    }
}

fn encode<'a>(
    column: Option<&Column>,
    field: &Field,
    cells: impl Iterator<Item = &'a mut [u8]>,
) -> Result<()> {
    let put_float = |cell: &mut [u8], value: f64| match cell.len() {
        4 => cell.copy_from_slice(&(value as f32).to_le_bytes()),
        _ => cell.copy_from_slice(&value.to_le_bytes()),
    };
    match (field.kind, column) {
        (Kind::Float(_), None) => cells.for_each(|cell| put_float(cell, f64::NAN)),
        (_, None) => {}
        (Kind::Float(_), Some(column)) => {
            cells.zip(column.floats()?.iter()).for_each(|(cell, &value)| put_float(cell, value));
        }
        (Kind::Bool, Some(column)) => {
            cells.zip(column.integers()?.iter()).for_each(|(cell, &value)| cell[0] = u8::from(value != 0));
        }
        (Kind::Signed(size) | Kind::Unsigned(size), Some(column)) => {
            let spare_bits = 64 - 8 * size;
            for (cell, &value) in cells.zip(column.integers()?.iter()) {
                let stored = match field.kind {
                    Kind::Signed(_) => value << spare_bits >> spare_bits,
                    _ => ((value as u64) << spare_bits >> spare_bits) as i64,
                };
                if stored != value {
                    refuse!(
                        "the column \"{}\" holds {value}, which does not fit in {}",
                        field.name,
                        field.kind.name()
                    );
                }
                cell.copy_from_slice(&value.to_le_bytes()[..size]);
            }
        }
        (Kind::Text(size), Some(column)) => {
            for (cell, text) in cells.zip(column.texts()?.iter()) {
                if text.len() > size {
                    refuse!(
                        "the column \"{}\" holds a text of {} bytes; shorten it to {size}",
                        field.name,
                        text.len()
                    );
                }
                cell[..text.len()].copy_from_slice(text.as_bytes());
            }
        }
    }
    Ok(())
}

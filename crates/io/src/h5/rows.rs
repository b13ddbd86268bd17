//! Rows made ready for a `TableWriter`, on any thread.

use crate::Result;
use crate::codec::{Cell, Cells};
use crate::error::refuse;
use crate::table::{Column, Field, Kind, Table};

/// Rows of a table, by column, as the bytes that the file stores.
#[derive(Clone, Debug, Default)]
pub struct Rows {
    pub(super) columns: Vec<Cells>,
}

impl Rows {
    /// Columns of one length, in the order and of the kinds of the table's fields.
    pub fn new(columns: impl Into<Vec<Cells>>) -> Self {
        Self { columns: columns.into() }
    }

    /// Columns are matched by name. One that the table lacks is filled with NaN, 0 or no text.
    pub fn encode(fields: &[Field], table: &Table) -> Result<Self> {
        let rows = table.rows();
        let cells = |field: &Field| match (table.find(&field.name).filter(|_| rows > 0), field.kind) {
            (Some(column), _) => encode(column, field),
            (None, Kind::Float(4)) => Ok(Cells::runs([(f32::NAN, rows)])),
            (None, Kind::Float(_)) => Ok(Cells::runs([(f64::NAN, rows)])),
            (None, kind) => Ok(Cells::join(kind, std::iter::empty(), rows)),
        };
        Ok(Self { columns: fields.iter().map(cells).collect::<Result<_>>()? })
    }

    pub fn len(&self) -> usize {
        self.columns.first().map_or(0, Cells::len)
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }
}

fn encode(column: &Column, field: &Field) -> Result<Cells> {
    Ok(match field.kind {
        Kind::Float(4) => Cells::each(column.floats()?.iter().map(|&value| value as f32)),
        Kind::Float(_) => Cells::each(column.floats()?.iter().copied()),
        Kind::Bool => integers(&column.integers()?, |value| value != 0),
        Kind::Signed(size) | Kind::Unsigned(size) => {
            let (values, signed) = (column.integers()?, matches!(field.kind, Kind::Signed(_)));
            // Unsigned 64-bit values keep their bits, so anything fits in eight bytes.
            let lowest: i64 = if signed { -1 << (8 * size - 1) } else { 0 };
            let fits = |value: i64| value.wrapping_sub(lowest) as u64 >> (8 * size) == 0;
            if let Some(value) = (size < 8).then(|| values.iter().find(|&&value| !fits(value))).flatten() {
                refuse!(
                    "the column \"{}\" holds {value}, which does not fit in {}",
                    field.name,
                    field.kind.name()
                );
            }
            match (signed, size) {
                (true, 1) => integers(&values, |value| value as i8),
                (true, 2) => integers(&values, |value| value as i16),
                (true, 4) => integers(&values, |value| value as i32),
                (true, _) => integers(&values, |value| value),
                (false, 1) => integers(&values, |value| value as u8),
                (false, 2) => integers(&values, |value| value as u16),
                (false, 4) => integers(&values, |value| value as u32),
                (false, _) => integers(&values, |value| value as u64),
            }
        }
        Kind::Text(size) => {
            let (texts, mut cells) = (column.texts()?, Cells::empty(field.kind));
            for run in texts.codes.chunk_by(|a, b| a == b) {
                let text = &texts.names[run[0] as usize];
                if text.len() > size {
                    refuse!(
                        "the column \"{}\" holds a text of {} bytes; shorten it to {size}",
                        field.name,
                        text.len()
                    );
                }
                cells.push(text.bytes(), run.len());
            }
            cells
        }
    })
}

/// As runs if they are long, and otherwise one by one.
fn integers<T: Cell>(values: &[i64], narrow: impl Fn(i64) -> T) -> Cells {
    let changes = values.windows(2).filter(|pair| pair[0] != pair[1]).count();
    match changes <= values.len() / 8 {
        true => Cells::runs(values.chunk_by(|a, b| a == b).map(|run| (narrow(run[0]), run.len()))),
        false => Cells::each(values.iter().map(|&value| narrow(value))),
    }
}

//! What one city's file holds that another's does not, and an event's share of it.

use crate::codec::Chunk;
use crate::h5::Rows;
use crate::table::{Kind, Table};
use detsim_core::filter::Filter;

/// An array of int16 that grows along its first axis. The shapes leave that axis out.
#[derive(Clone, Debug, PartialEq)]
pub struct ArrayLayout {
    pub path: &'static str,
    pub row_shape: Vec<usize>,
    pub chunk_shape: Vec<usize>,
}

#[derive(Clone, Copy)]
pub struct TableLayout {
    pub path: &'static str,
    pub fields: &'static [(&'static str, Kind)],
    /// The column, if any, by which PyTables can look rows up.
    pub index: Option<&'static str>,
}

#[derive(Clone)]
pub struct Layout {
    pub arrays: Vec<ArrayLayout>,
    pub tables: Vec<TableLayout>,
    pub filters: Vec<Filter>,
    /// Whether the file has `/Run/eventMap`, and `/MC`.
    pub event_map: bool,
    pub truth: bool,
}

pub enum Piece {
    Stored(Chunk),
    /// Positions and counts. An uncompressed chunk is large, so it is made only as it is written.
    Uncompressed(Vec<(u32, u32)>),
}

/// One more row of an array: the chunks that are not all zero, each with its corner within the row.
pub struct ArrayRow {
    pub path: &'static str,
    pub chunks: Vec<([usize; 2], Piece)>,
}

/// An event as its file stores it, compressed as far as that can be done without knowing its place.
#[derive(Default)]
pub struct Packed {
    /// The number and the timestamp of each buffer.
    pub buffers: Vec<(i64, u64)>,
    pub array_rows: Vec<ArrayRow>,
    pub table_rows: Vec<(&'static str, Rows)>,
}

/// A row of `/Filters`. `number` is the event's id, or the buffer's number in a city that reads buffers.
#[derive(Clone, Copy, Debug)]
pub struct Verdict {
    pub filter: Filter,
    pub number: i64,
    pub passed: bool,
}

pub struct PackedEvent {
    pub id: i64,
    pub file_index: i64,
    pub run_number: i32,
    /// Whether its buffers have rows in `/Run/eventMap`.
    pub mapped: bool,
    pub packed: Packed,
}

/// What a batch adds to one file.
#[derive(Default)]
pub struct Addition {
    /// Those with at least one buffer.
    pub events: Vec<PackedEvent>,
    /// Their truth, in the order of `EVENT_LAYOUTS`.
    pub truth: [Table; 3],
}

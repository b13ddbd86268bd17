//! A buffer as it comes from a file, before any work is spent on it.

use crate::Result;
use crate::error::refuse;
use crate::h5::StoredArray;
use crate::table::Table;
use detsim_core::buffer::Buffer;
use detsim_core::waveforms::Counts;

/// One row of `/Run/events`, with all that belongs to it.
pub struct StoredBuffer {
    pub number: i64,
    pub timestamp: u64,
    /// Its row in the file.
    pub position: usize,
    /// The file's first.
    pub run_number: i32,
    /// Whether the file has `/Run/eventMap`.
    pub mapped: bool,
    /// From `/Trigger/trigger`, unless that is absent or 0.
    pub trigger_type: Option<i32>,
    /// From `/Trigger/events`: a value for each PMT.
    pub trigger_channels: Option<Vec<i16>>,
    /// `/pmtrd` and `/sipmrd`, or the arrays of [`Nodes`](super::Nodes).
    pub arrays: Vec<StoredArray>,
    /// Its rows in the tables of [`Nodes`](super::Nodes).
    pub tables: Vec<Table>,
}

impl StoredBuffer {
    /// Its true waveforms. This takes no lock, and its time goes with the lit samples.
    ///
    /// A count that IC wrapped to a negative number comes back as 32768 to 65535.
    pub fn inflate(&self) -> Result<Buffer> {
        let Ok([pmt, sipm]) = <[Counts; 2]>::try_from(self.counts()?) else {
            refuse!("these are not true waveforms")
        };
        Ok(Buffer { number: self.number, timestamp: self.timestamp, offset: 0.0, pmt, sipm })
    }

    /// The samples of each array that are not zero.
    pub fn counts(&self) -> Result<Vec<Counts>> {
        let counts = self.arrays.iter().map(StoredArray::counts).collect::<Result<_>>();
        counts.map_err(|error| error.reading(format_args!("buffer {}", self.number)))
    }

    /// The bytes of its arrays and, roughly, of its rows.
    pub(super) fn size(&self) -> usize {
        let cells: usize = self.tables.iter().map(|table| table.rows() * table.columns.len()).sum();
        self.arrays.iter().map(StoredArray::size).sum::<usize>() + cells
    }
}

//! What the cities read: hits, detected photons or true waveforms, with their truth, a batch at a time.
//!
//! A [`Survey`] checks the inputs before the first event, and a [`BatchReader`] then gives their events.

mod batches;
mod borders;
mod buffers;
mod event_index;
mod event_table;
mod hits;
pub mod layout;
mod mapping;
mod mc_file;
mod photons;
mod source;
mod stored_buffer;
mod survey;
mod widths;

pub use batches::{Batch, BatchReader, Content, InputEvent};
pub use buffers::Nodes;
pub use event_index::EventRows;
pub use event_table::{EventTable, UNREADABLE};
pub use hits::HitCensus;
pub use mc_file::{Input, McFile};
pub use photons::SeenSensor;
pub use source::{InputFile, Reads};
pub use stored_buffer::StoredBuffer;
pub use survey::Survey;

//! Hits and the rest of the Monte Carlo truth, from any of nexus's layouts, a batch at a time.

mod batches;
mod event_table;
pub mod layout;
mod mc_file;
mod survey;

pub use batches::{Batch, BatchReader, Content, InputEvent};
pub use event_table::{EventRows, EventTable};
pub use mc_file::{Input, McFile};
pub use survey::{Reads, Survey};

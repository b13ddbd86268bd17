//! IC's output file, files of hits, and the joining of outputs.

mod hits_file;
mod layout;
mod merge;
mod packer;
mod pmaps;
mod raw;
mod truth_plan;
mod truth_writer;
mod writer;

pub use hits_file::HitsWriter;
pub use layout::*;
pub use merge::merge;
pub use packer::{Plane, compress_sparse, pack_waveforms, waveform_layout};
pub use pmaps::{LAST_PEAK_NUMBER, TriggerRecord, pack_pmaps, pmap_layout};
pub use raw::{pack_raw, raw_arrays};
pub use truth_plan::TruthPlan;
pub use writer::{OutputSpec, OutputWriter, Settings};

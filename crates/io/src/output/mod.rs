//! IC's output file, files of hits, and the joining of outputs.

mod hits_file;
mod merge;
mod packer;
mod truth_plan;
mod truth_writer;
mod writer;

pub use hits_file::HitsWriter;
pub use merge::merge;
pub use packer::{PackedBuffer, Packer, Plane, saturates};
pub use truth_plan::TruthPlan;
pub use writer::{OutputSpec, OutputWriter};

//! The physics of a xenon TPC, from hits to triggered buffers. Units are mm, ns and MeV.

pub mod buffer;
pub mod compute;
pub mod electronics;
pub mod electrons;
pub mod error;
pub mod event;
pub mod filter;
pub mod hits;
pub mod limits;
pub mod lit_bins;
pub mod photons;
pub mod pmaps;
pub mod random;
pub mod response;
pub mod s2;
pub mod scratch;
pub mod tables;
pub mod trigger;
pub mod waveforms;

pub use compute::Compute;
pub use error::{Error, Result};

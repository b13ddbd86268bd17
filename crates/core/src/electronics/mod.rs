//! diomira: from true waveforms to the ADC counts that the detector would record.
//!
//! A [`Buffer`](crate::buffer::Buffer) goes through the three steps of [`Electronics`]. The PMTs' chain needs nothing at 1 ns:
//! each occupied bin adds a tabled pulse to the 25 ns samples about it, which is exact.

mod adc;
mod chain;
mod filters;
mod hum;
mod pulse;
mod restore;
mod samples;
mod steps;
mod trigger;

pub use chain::{Block, Blocks, Place, Pmt, TILE, respond};
pub use hum::{Hum, HumSpectrum};
pub use restore::restore_pulse;
pub use samples::{ADC_TOP, Samples};
pub use steps::{Digitized, Electronics, PmtConstants, RawBuffer, Triggered};
pub use trigger::{S2Trigger, TriggerPeak};

/// The PMTs' true waveforms must have bins of 1 ns, and this many make a raw sample.
pub const BINS_PER_SAMPLE: usize = 25;
/// The width of a raw PMT sample, in ns.
pub const SAMPLE_WIDTH: f64 = BINS_PER_SAMPLE as f64;
/// What a PMT reads in the dark, in ADC counts. Pulses go down from it.
pub const PEDESTAL: f64 = 2500.0;
/// Samples are worked on in blocks of this many, which stay in the processor's nearest cache.
pub const BLOCK: usize = 256;

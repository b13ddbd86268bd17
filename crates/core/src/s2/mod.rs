//! The electron loop: electrons crossing the EL gap to light in sensors.

mod arrivals;
mod expected;
mod gather;
mod reference;
mod sampled;
mod timing;

pub use arrivals::{Arrival, Arrivals};
pub use expected::expected_waveforms;
pub use reference::reference_waveforms;
pub use sampled::{Method, sample_waveforms, sample_waveforms_by};
pub use timing::{Binning, Timing};

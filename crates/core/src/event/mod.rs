//! One event on its way from hits to buffers.

mod cloud;
mod parameters;
mod scintillation;
mod simulator;
mod trigger;

pub use cloud::Cloud;
pub use parameters::{Physics, Readout};
pub use scintillation::sample_s1;
pub use simulator::{Simulator, Tables};
pub use trigger::{Buffer, light_outside, place_buffers, trigger_bins};

use crate::electrons::ElectronList;
use crate::hits::Hit;
use crate::random::Key;
use crate::waveforms::Counts;

/// The steps of the model, in the order in which they must be applied.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Step {
    /// Drops delayed hits and those outside ACTIVE and BUFFER; filter `active_hits`.
    SelectHits,
    /// Makes electrons, and loses some to attachment.
    Ionize,
    /// Diffuses them and draws their EL photons; filter `dark_events`.
    Drift,
    /// Fixes the window and draws the S1 and S2 photoelectrons.
    Detect,
    /// Cuts the buffers; filter `signal`.
    Trigger,
}

impl Step {
    pub const ALL: [Self; 5] = [Self::SelectHits, Self::Ionize, Self::Drift, Self::Detect, Self::Trigger];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Filter {
    ActiveHits,
    DarkEvents,
    Signal,
}

impl Filter {
    pub const ALL: [Self; 3] = [Self::ActiveHits, Self::DarkEvents, Self::Signal];

    pub fn name(self) -> &'static str {
        match self {
            Self::ActiveHits => "active_hits",
            Self::DarkEvents => "dark_events",
            Self::Signal => "signal",
        }
    }
}

/// Each step fills in more of this. What a failed event never reached stays empty.
#[derive(Default)]
pub struct Event {
    pub id: i64,
    /// After the first step: those that give light, with times counted from `start`.
    hits: Vec<Hit>,
    key: Key,
    steps_done: usize,
    pub failed: Option<Filter>,
    pub delayed_hits: usize,
    /// When the window begins, on the clock of the hits.
    pub start: f64,
    pub cloud: Cloud,
    /// Kept between two steps if they fit in one wave; otherwise drawn again.
    electrons: Option<ElectronList>,
    last_arrival: f64,
    pub s1_photons: u64,
    pub el_photons: u64,
    pub pmt: Counts,
    pub sipm: Counts,
    pub buffers: Vec<Buffer>,
    /// Photoelectrons of the PMTs and of the SiPMs that fall in no buffer.
    pub light_outside: [u64; 2],
}

impl Event {
    /// The hits must have passed [`Hit::check`].
    pub fn new(id: i64, hits: Vec<Hit>) -> Self {
        Self { id, hits, ..Self::default() }
    }

    pub fn is_finished(&self) -> bool {
        self.steps_done == Step::ALL.len()
    }

    /// Whether the event passed a filter; none if an earlier one stopped it.
    pub fn passed(&self, filter: Filter) -> Option<bool> {
        match self.failed {
            Some(failed) if failed < filter => None,
            failed => Some(failed != Some(filter)),
        }
    }
}

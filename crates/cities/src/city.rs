//! What a city must say of itself. All else is shared.

use crate::event::{Event, Log, State};
use detsim_core::{Compute, Result};
use detsim_io::codec::Compression;
use detsim_io::output::{Layout, Packed, Plane};

pub enum Stepped {
    /// A step was taken: its name, and what it gave.
    Took(&'static str, State),
    /// The city has no step for this state, and gives it back.
    Left(State),
}

/// The true waveforms that one city hands to the next. Each pair is the PMTs', then the SiPMs'.
#[derive(Clone, Copy, Debug)]
pub struct Feed {
    pub planes: [Plane; 2],
    pub widths: [f64; 2],
}

pub trait City: Send + Sync {
    /// Applies the step that takes this state. The state's type chooses the step, so there is no order to check.
    fn step(&self, state: State, event: &mut Event, log: &mut Log, compute: &Compute) -> Result<Stepped>;

    fn layout(&self) -> Layout;

    /// What the city's file stores of its last state. Any other state gives nothing.
    fn pack(&self, state: &State, event: &Event, compression: Compression) -> detsim_io::Result<Packed>;

    /// What a city joined to this one would get.
    fn feed(&self) -> Option<Feed> {
        None
    }

    /// The most events in a batch, which bounds the memory of a city whose events stay large when packed.
    fn events_per_batch(&self) -> usize {
        64
    }
}

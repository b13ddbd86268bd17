//! Detected photons to true waveforms.

use crate::triggering::Triggering;
use crate::{City, Event, Feed, Log, State, Stepped};
use detsim_core::filter::Filter::{DetectedEvents, Signal};
use detsim_core::photons::{Binned, Binner};
use detsim_core::{Compute, Result};
use detsim_io::codec::Compression;
use detsim_io::output::{Layout, Packed, waveform_layout};

/// The city buffy.
pub struct Buffy {
    binner: Binner,
    triggering: Triggering,
}

impl Buffy {
    /// `run_number` is for `/Run/runInfo`.
    pub fn new(binner: Binner, run_number: i32) -> Self {
        Self {
            triggering: Triggering { readout: binner.readout, sensors: binner.counts, run_number },
            binner,
        }
    }
}

impl City for Buffy {
    fn step(&self, state: State, event: &mut Event, log: &mut Log, _: &Compute) -> Result<Stepped> {
        let State::Photons(rows) = state else { return self.triggering.step(state, event, log) };
        let binned = self.binner.bin(event.id, &rows)?;
        let passed = binned.is_ok();
        let next = binned.map_or_else(State::Stopped, |Binned { light, late: [pmt, sipm] }| {
            if pmt + sipm > 0 {
                let text = format!(
                    "{pmt} PMT and {sipm} SiPM photons, max_time or more after the first, were dropped"
                );
                log.warn("light-after-window", event, text);
            }
            event.start = light.delay as f64;
            State::Lit(light)
        });
        Ok(Stepped::Took("binPhotons", next.if_passing(DetectedEvents, passed, event, log)))
    }

    fn layout(&self) -> Layout {
        waveform_layout(self.triggering.feed().planes, &[DetectedEvents, Signal])
    }

    fn pack(&self, state: &State, _: &Event, compression: Compression) -> detsim_io::Result<Packed> {
        Ok(Triggering::pack(state, compression))
    }

    fn feed(&self) -> Option<Feed> {
        Some(self.triggering.feed())
    }
}

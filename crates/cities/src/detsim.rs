//! Hits to true waveforms.

use crate::Stepped::Took;
use crate::triggering::Triggering;
use crate::{City, Event, Feed, Log, State, Stepped};
use detsim_core::event::{Detected, Drifted, Simulator};
use detsim_core::filter::Filter::{ActiveHits, DarkEvents, Signal};
use detsim_core::{Compute, Result};
use detsim_io::codec::Compression;
use detsim_io::output::{Layout, Packed, waveform_layout};

pub struct Detsim {
    simulator: Simulator,
    triggering: Triggering,
}

impl Detsim {
    pub fn new(simulator: Simulator, run_number: i32) -> Self {
        let sensors = [&simulator.tables.pmt, &simulator.tables.sipm].map(|table| table.geometry().sensors);
        Self { triggering: Triggering { readout: simulator.readout, sensors, run_number }, simulator }
    }
}

/// Noted as the electrons are used up, so that it is true of those that a user's stage put in their place.
fn note_electrons(drifted: &Drifted, event: &mut Event) -> Result<()> {
    (event.truth.electrons_surviving, event.truth.el_photons) = (drifted.count() as u64, drifted.el_photons);
    event.truth.electrons = event.keep.electrons.then(|| drifted.to_list()).transpose()?;
    Ok(())
}

impl City for Detsim {
    fn step(&self, state: State, event: &mut Event, log: &mut Log, compute: &Compute) -> Result<Stepped> {
        Ok(match state {
            State::Hits(hits) => {
                let deposits = self.simulator.select(event.id, hits);
                if let delayed @ 1.. = deposits.delayed_hits {
                    let text =
                        format!("{delayed} delayed hits, max_time or more after the first, were dropped");
                    log.warn("delayed-hits", event, text);
                }
                let passed = deposits.has_active_energy();
                event.start = if passed { deposits.start } else { 0.0 };
                Took("select", State::Selected(deposits).if_passing(ActiveHits, passed, event, log))
            }
            State::Selected(deposits) => {
                let ionized = self.simulator.ionize(deposits)?;
                event.truth.electrons_made = ionized.cloud.made;
                Took("ionize", State::Ionized(ionized))
            }
            State::Ionized(ionized) => {
                let drifted = self.simulator.drift(ionized, compute)?;
                let passed = drifted.el_photons > 0;
                if !passed {
                    note_electrons(&drifted, event)?;
                }
                Took("drift", State::Drifted(drifted).if_passing(DarkEvents, passed, event, log))
            }
            State::Drifted(drifted) => {
                note_electrons(&drifted, event)?;
                let Detected { light, s1_photons, cut_short } = self.simulator.detect(&drifted, compute)?;
                if cut_short {
                    let text =
                        "electrons still arrive at max_time, and their later light is lost; raise max_time";
                    log.warn("light-after-window", event, text);
                }
                event.truth.s1_photons = s1_photons;
                Took("detect", State::Lit(light))
            }
            other => self.triggering.step(other, event, log)?,
        })
    }

    fn layout(&self) -> Layout {
        waveform_layout(self.triggering.feed().planes, &[ActiveHits, DarkEvents, Signal])
    }

    fn pack(&self, state: &State, _: &Event, compression: Compression) -> detsim_io::Result<Packed> {
        Ok(Triggering::pack(state, compression))
    }

    fn feed(&self) -> Option<Feed> {
        Some(self.triggering.feed())
    }
}

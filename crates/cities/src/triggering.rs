//! The last step and the file of detsim and of buffy.

use crate::{Event, Feed, Log, State, Stepped};
use detsim_core::Result;
use detsim_core::filter::Filter;
use detsim_core::trigger::{Readout, Triggered, trigger};
use detsim_core::waveforms::Counts;
use detsim_io::codec::Compression;
use detsim_io::output::{Packed, Plane, pack_waveforms};

pub(crate) struct Triggering {
    pub readout: Readout,
    /// How many PMTs there are, and how many SiPMs.
    pub sensors: [usize; 2],
    pub run_number: i32,
}

impl Triggering {
    pub fn feed(&self) -> Feed {
        let Self { readout, sensors: [pmts, sipms], .. } = *self;
        let planes = [(pmts, readout.pmt_samples()), (sipms, readout.sipm_samples())];
        Feed {
            planes: planes.map(|(sensors, samples)| Plane { sensors, samples }),
            widths: [readout.pmt_width, readout.sipm_width],
        }
    }

    pub fn step(&self, state: State, event: &mut Event, log: &mut Log) -> Result<Stepped> {
        let State::Lit(light) = state else { return Ok(Stepped::Left(state)) };
        if event.keep.photoelectrons {
            event.truth.photoelectrons = [&light.pmt, &light.sipm].map(per_sensor);
        }
        let Triggered { buffers, light_outside: [pmt, sipm] } = trigger(event.id, light, &self.readout)?;
        if pmt + sipm > 0 {
            log.light_outside = [log.light_outside[0] + pmt, log.light_outside[1] + sipm];
            let text = format!("{pmt} PMT and {sipm} SiPM photoelectrons fall in no buffer");
            log.warn("light-outside-buffers", event, text);
        }
        if buffers.iter().any(|buffer| buffer.timestamp == u64::MAX) {
            let text = "its timestamp does not fit in 64 bits, and is held at 2^64 - 1; raise rate, or renumber the events";
            log.warn("timestamp-overflow", event, text);
        }
        event.run_number = self.run_number;
        let passed = !buffers.is_empty();
        Ok(Stepped::Took("trigger", State::Triggered(buffers).if_passing(Filter::Signal, passed, event, log)))
    }

    pub fn pack(state: &State, compression: Compression) -> Packed {
        match state {
            State::Triggered(buffers) => pack_waveforms(buffers, compression),
            _ => Packed::default(),
        }
    }
}

fn per_sensor(counts: &Counts) -> Vec<f64> {
    (0..counts.sensors()).map(|sensor| counts.total_of(counts.entries(sensor)) as f64).collect()
}

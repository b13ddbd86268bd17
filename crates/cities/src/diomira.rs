//! True waveforms to raw waveforms.

use crate::Stepped::{Left, Took};
use crate::{City, Event, Log, State, Stepped};
use detsim_core::electronics::{ADC_TOP, BINS_PER_SAMPLE, Electronics, RawBuffer};
use detsim_core::filter::Filter::Trigger;
use detsim_core::{Compute, Result, limits};
use detsim_io::codec::Compression;
use detsim_io::output::{Layout, Packed, Plane, Verdict, pack_raw, raw_arrays};
use std::sync::Arc;

/// Noise hardly compresses, so a batch holds no more samples than this, unless one event does.
const BATCH_SAMPLES: usize = 1 << 23;

/// The city diomira.
pub struct Diomira {
    electronics: Arc<Electronics>,
    layout: Layout,
    /// Those of the PMTs and of the SiPMs in one buffer.
    samples: usize,
}

impl Diomira {
    /// For true waveforms of these many PMT and SiPM bins. `event_map` and `truth` say whether its file has
    /// `/Run/eventMap` and `/MC`.
    pub fn new(
        electronics: Arc<Electronics>,
        bins: [usize; 2],
        event_map: bool,
        truth: bool,
    ) -> Result<Self> {
        let pmt = Plane { sensors: electronics.constants.pmts.len(), samples: bins[0] / BINS_PER_SAMPLE };
        let sipm = Plane { sensors: electronics.sipms.channels.len(), samples: bins[1] };
        let size = |plane: Plane| limits::RAW_SAMPLES.check(plane.sensors as f64 * plane.samples as f64);
        let layout = Layout {
            arrays: raw_arrays(pmt, sipm),
            tables: Vec::new(),
            filters: vec![Trigger],
            event_map,
            truth,
        };
        Ok(Self { electronics, layout, samples: size(pmt)? + size(sipm)? })
    }
}

fn report_overflow(buffer: &RawBuffer, event: &Event, log: &mut Log) {
    let (number, outside) = (buffer.number, buffer.pmt.outside_adc_span());
    let mut held = buffer.sipm.held();
    if outside > 0 {
        held += buffer.pmt.held() + buffer.ideal.held();
        log.outside_adc += outside;
        let text =
            format!("buffer {number} has {outside} PMT samples outside the real ADC's span, 0 to {ADC_TOP}");
        log.warn("outside-adc-span", event, text);
    }
    if held > 0 {
        log.warn(
            "saturated",
            event,
            format!("buffer {number} has {held} raw samples that are held at -32768 or 32767"),
        );
    }
}

impl City for Diomira {
    fn step(&self, state: State, event: &mut Event, log: &mut Log, compute: &Compute) -> Result<Stepped> {
        let electronics = &self.electronics;
        Ok(match state {
            State::Triggered(buffers) => {
                let digitized = buffers.into_iter().map(|buffer| electronics.digitize_pmts(buffer, compute));
                Took("digitizePmts", State::Digitized(digitized.collect::<Result<_>>()?))
            }
            State::Digitized(buffers) => {
                let mut accepted = Vec::new();
                for buffer in buffers {
                    let (number, outcome) = (buffer.number, electronics.trigger_raw(buffer)?);
                    log.verdicts.push(Verdict { filter: Trigger, number, passed: outcome.is_ok() });
                    accepted.extend(outcome);
                }
                Took(
                    "triggerRaw",
                    if accepted.is_empty() { State::Stopped(Trigger) } else { State::Accepted(accepted) },
                )
            }
            State::Accepted(buffers) => {
                let raw = buffers.into_iter().map(|buffer| electronics.digitize_sipms(buffer, compute));
                let raw: Vec<_> = raw.collect::<Result<_>>()?;
                raw.iter().for_each(|buffer| report_overflow(buffer, event, log));
                Took("digitizeSipms", State::Raw(raw))
            }
            other => Left(other),
        })
    }

    fn layout(&self) -> Layout {
        self.layout.clone()
    }

    fn pack(&self, state: &State, _: &Event, compression: Compression) -> detsim_io::Result<Packed> {
        Ok(match state {
            State::Raw(buffers) => pack_raw(buffers, compression),
            _ => Packed::default(),
        })
    }

    fn events_per_batch(&self) -> usize {
        (BATCH_SAMPLES / self.samples.max(1)).clamp(1, 16)
    }
}

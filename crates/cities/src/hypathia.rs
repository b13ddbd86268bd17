//! True waveforms to PMaps.

use crate::Stepped::{Left, Took};
use crate::{City, Event, Log, State, Stepped};
use detsim_core::filter::Filter::{EmptyPmap, S12Indices};
use detsim_core::pmaps::{Hypathia, Pmap, Smeared};
use detsim_core::random::Key;
use detsim_core::{Compute, Result};
use detsim_io::codec::Compression;
use detsim_io::output::{LAST_PEAK_NUMBER, Layout, Packed, Verdict, pack_pmaps, pmap_layout};
use std::sync::Arc;

/// The steps of [`Hypathia`], and their file.
pub struct HypathiaCity {
    /// The physics.
    pub steps: Arc<Hypathia>,
    /// With a buffer's number and counts, it names the buffer's draws.
    pub seed: Key,
    /// Whether its file has `/Run/eventMap`.
    pub event_map: bool,
    /// Whether its file has `/MC`.
    pub truth: bool,
}

fn each<T, R>(buffers: Vec<T>, step: impl FnMut(T) -> Result<R>) -> Result<Vec<R>> {
    buffers.into_iter().map(step).collect()
}

impl HypathiaCity {
    fn find_peaks(&self, buffers: Vec<Smeared>, log: &mut Log) -> Result<State> {
        let (mut passed, mut stopped) = (Vec::new(), None);
        for buffer in buffers {
            let number = buffer.number;
            let found = self.steps.find_peaks(buffer)?;
            stopped = found.as_ref().err().copied();
            log.verdicts.push(Verdict { filter: S12Indices, number, passed: stopped != Some(S12Indices) });
            if stopped != Some(S12Indices) {
                log.verdicts.push(Verdict { filter: EmptyPmap, number, passed: stopped.is_none() });
            }
            passed.extend(found);
        }
        Ok(stopped.filter(|_| passed.is_empty()).map_or(State::Peaks(passed), State::Stopped))
    }
}

impl City for HypathiaCity {
    fn step(&self, state: State, event: &mut Event, log: &mut Log, compute: &Compute) -> Result<Stepped> {
        let steps = &self.steps;
        Ok(match state {
            State::Triggered(buffers) => Took(
                "smearPmts",
                State::Smeared(each(buffers, |buffer| steps.smear_pmts(buffer, self.seed, compute))?),
            ),
            State::Smeared(buffers) => Took("findPeaks", self.find_peaks(buffers, log)?),
            State::Peaks(buffers) => {
                Took("senseSipms", State::Sensed(each(buffers, |peaks| steps.sense_sipms(peaks, compute))?))
            }
            State::Sensed(buffers) => {
                let pmaps = each(buffers, |sensed| steps.select_sipms(sensed, compute))?;
                if pmaps
                    .iter()
                    .any(|Pmap { s1, s2, .. }| s1.len().max(s2.len()) > usize::from(LAST_PEAK_NUMBER) + 1)
                {
                    let text = "it has over 65536 peaks of one kind, and a file gives all the later ones the number \
                                65535; raise the threshold or the least length";
                    log.warn("too-many-peaks", event, text);
                }
                Took("selectSipms", State::Pmaps(pmaps))
            }
            other => Left(other),
        })
    }

    fn layout(&self) -> Layout {
        pmap_layout(self.steps.pmts().len(), self.event_map, self.truth)
    }

    fn pack(&self, state: &State, event: &Event, compression: Compression) -> detsim_io::Result<Packed> {
        let State::Pmaps(pmaps) = state else { return Ok(Packed::default()) };
        pack_pmaps(pmaps, &event.triggers, self.steps.pmts().len(), compression)
    }

    /// Bounds the memory of small events whose PMaps keep every SiPM.
    fn events_per_batch(&self) -> usize {
        32
    }
}

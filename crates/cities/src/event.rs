//! An event on its way through the cities: its state, what is known of it, and what is to be reported.

use detsim_core::buffer::{Buffer, LARGEST_COUNT};
use detsim_core::electronics::{Digitized, RawBuffer, Triggered};
use detsim_core::electrons::ElectronList;
use detsim_core::event::{Deposits, Drifted, Ionized};
use detsim_core::filter::Filter;
use detsim_core::hits::Hit;
use detsim_core::photons::PhotonRow;
use detsim_core::pmaps::{Peaks, Pmap, Sensed, Smeared};
use detsim_core::trigger::Light;
use detsim_core::waveforms::Counts;
use detsim_io::input::{Content, InputEvent, StoredBuffer};
use detsim_io::output::{TriggerRecord, Verdict};
use detsim_io::{Result, Warning};
use std::time::Duration;

pub enum State {
    Hits(Vec<Hit>),
    Selected(Deposits),
    Ionized(Ionized),
    Drifted(Drifted),
    Photons(Vec<PhotonRow>),
    Lit(Light),
    Triggered(Vec<Buffer>),
    Smeared(Vec<Smeared>),
    Peaks(Vec<Peaks>),
    Sensed(Vec<Sensed>),
    Pmaps(Vec<Pmap>),
    Digitized(Vec<Digitized>),
    Accepted(Vec<Triggered>),
    Raw(Vec<RawBuffer>),
    /// This filter stopped the event, or the last of its buffers.
    Stopped(Filter),
}

impl State {
    /// How many buffers the event has so far; none if a filter stopped it.
    pub fn buffers(&self) -> Option<usize> {
        match self {
            Self::Stopped(_) => None,
            Self::Triggered(buffers) => Some(buffers.len()),
            Self::Smeared(buffers) => Some(buffers.len()),
            Self::Peaks(buffers) => Some(buffers.len()),
            Self::Sensed(buffers) => Some(buffers.len()),
            Self::Pmaps(buffers) => Some(buffers.len()),
            Self::Digitized(buffers) => Some(buffers.len()),
            Self::Accepted(buffers) => Some(buffers.len()),
            Self::Raw(buffers) => Some(buffers.len()),
            _ => Some(0),
        }
    }

    /// The event itself if a filter passes it, and its stop if not.
    pub fn if_passing(self, filter: Filter, passed: bool, event: &Event, log: &mut Log) -> Self {
        log.verdicts.push(Verdict { filter, number: event.id, passed });
        if passed { self } else { Self::Stopped(filter) }
    }
}

/// The parts of the truth that cost something to keep.
#[derive(Clone, Copy, Default)]
pub struct Keep {
    pub photoelectrons: bool,
    pub electrons: bool,
}

/// What the simulation made of an event. Steps that it did not reach made nothing.
#[derive(Clone, Default)]
pub struct Truth {
    pub electrons_made: u64,
    pub electrons_surviving: u64,
    pub s1_photons: u64,
    pub el_photons: u64,
    /// For each PMT and for each SiPM, over the whole window.
    pub photoelectrons: [Vec<f64>; 2],
    pub electrons: Option<ElectronList>,
}

/// What stays with an event whatever its state.
#[derive(Clone, Default)]
pub struct Event {
    pub id: i64,
    pub file_index: i64,
    /// For `/Run/runInfo`: that of the city that cut its buffers, or of the file that held them.
    pub run_number: i32,
    /// False for buffers from a file without `/Run/eventMap`.
    pub mapped: bool,
    /// What its file's `/Trigger` says of its buffers.
    pub triggers: Vec<TriggerRecord>,
    /// When its window begins, on the clock of its input.
    pub start: f64,
    pub keep: Keep,
    pub truth: Truth,
}

impl Event {
    /// The part of reading that any thread can do.
    pub(crate) fn open(input: InputEvent, keep: Keep, log: &mut Log) -> Result<(Self, State)> {
        let InputEvent { id, file_index, content } = input;
        let event = Self { id, file_index, mapped: true, keep, ..Self::default() };
        log.read += if let Content::Buffers(stored) = &content { stored.len() } else { 1 };
        Ok(match content {
            Content::Hits(hits) => (event, State::Hits(hits)),
            Content::Photons(rows) => (event, State::Photons(rows)),
            Content::Buffers(stored) => {
                let (run_number, mapped) =
                    stored.first().map_or((0, false), |first| (first.run_number, first.mapped));
                let buffers: Vec<Buffer> = stored.iter().map(StoredBuffer::inflate).collect::<Result<_>>()?;
                let trigger = |buffer: &StoredBuffer| TriggerRecord {
                    number: buffer.number,
                    kind: buffer.trigger_type,
                    channels: buffer.trigger_channels.clone(),
                };
                let event =
                    Self { run_number, mapped, triggers: stored.iter().map(trigger).collect(), ..event };
                let most = |counts: &Counts| counts.value.iter().fold(0, |most, &count| count.max(most));
                if buffers.iter().any(|buffer| most(&buffer.pmt).max(most(&buffer.sipm)) > LARGEST_COUNT) {
                    log.warn("wrapped-counts", &event, "it has counts above 32767, which IC stores as negative; they are taken as 32768 or more");
                }
                (event, State::Triggered(buffers))
            }
        })
    }
}

/// What some steps have to report.
#[derive(Default)]
pub struct Log {
    /// What was read, as `event_range` counts it.
    pub read: usize,
    pub verdicts: Vec<Verdict>,
    pub warnings: Vec<Warning>,
    /// Photoelectrons of the PMTs and of the SiPMs that fell in no buffer.
    pub light_outside: [u64; 2],
    /// Raw PMT samples outside the real ADC's span.
    pub outside_adc: u64,
    /// The time that threads spent on each kind of work.
    pub times: Vec<(&'static str, Duration)>,
}

impl Log {
    pub fn warn(&mut self, code: &'static str, event: &Event, text: impl std::fmt::Display) {
        self.warnings.push(Warning { code, message: format!("event {}: {text}", event.id) });
    }

    pub fn add_time(&mut self, work: &'static str, time: Duration) {
        match self.times.iter_mut().find(|(known, _)| *known == work) {
            Some((_, total)) => *total += time,
            None => self.times.push((work, time)),
        }
    }

    pub fn timed<T>(&mut self, work: &'static str, job: impl FnOnce(&mut Self) -> T) -> T {
        let began = std::time::Instant::now();
        let result = job(self);
        self.add_time(work, began.elapsed());
        result
    }

    pub fn absorb(&mut self, later: Self) {
        self.read += later.read;
        self.outside_adc += later.outside_adc;
        self.verdicts.extend(later.verdicts);
        self.warnings.extend(later.warnings);
        self.light_outside = [0, 1].map(|kind| self.light_outside[kind] + later.light_outside[kind]);
        later.times.into_iter().for_each(|(work, time)| self.add_time(work, time));
    }
}

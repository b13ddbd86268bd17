//! One open input of any kind, with its list of events.

use super::buffers::{BufferFile, Nodes, RUN_INFO};
use super::hits::{self, HitFindings};
use super::mapping::EventKey;
use super::mc_file::{Input, McFile};
use super::photons;
use super::widths::recorded_widths;
use crate::Result;
use crate::error::refuse;
use std::ops::Range;

/// What is taken from the inputs.
#[derive(Clone, Debug)]
pub enum Reads {
    /// Checked hits. `wi`, the energy per electron in MeV, tells which events are too large, and `radius`, in
    /// mm, which lie outside the detector.
    Hits { wi: f64, radius: f64 },
    /// The events that have hits, with no content but their truth, which is not checked.
    Truth,
    /// Detected photons.
    Photons,
    /// True waveforms. The range counts buffers. Without `truth`, `/MC` is left alone.
    Buffers { truth: bool },
    /// Any arrays and tables by buffer, with the truth if there is any. The range counts events.
    Nodes(Nodes),
}

/// What the survey found of one input.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct InputFile {
    pub name: String,
    /// All that it holds of what the range counts.
    pub events: usize,
    /// The positions of those that lie in the range.
    pub chosen: Range<usize>,
    /// Whether it has `/MC`, and that is read.
    pub has_truth: bool,
    /// Whether it has `/Run/eventMap`.
    pub mapped: bool,
    pub run_number: Option<i32>,
    /// Sensors and samples of each array: for true waveforms, of the PMTs and of the SiPMs.
    pub shapes: Vec<[usize; 2]>,
    /// The bins of the PMTs and of the SiPMs, in ns, where the file tells them. One of photons always does.
    pub widths: [Option<f64>; 2],
    /// For a file of buffers. An event may have several.
    pub buffers: usize,
}

/// An event of hits or of photons.
pub(super) struct Summary {
    pub key: EventKey,
    /// In the active volume.
    pub energy: f64,
    pub within_radius: bool,
}

impl Summary {
    pub fn new(key: EventKey) -> Self {
        Self { key, energy: 0.0, within_radius: false }
    }
}

pub(super) enum Events {
    Hits(Vec<Summary>, HitFindings),
    Photons(Vec<Summary>),
    Buffers(Box<BufferFile>),
}

pub(super) struct Source {
    pub file: McFile,
    pub events: Events,
}

impl Source {
    pub fn open(input: &Input, reads: &Reads) -> Result<Self> {
        let mut file = McFile::open_unnamed(input, !matches!(reads, Reads::Buffers { truth: false }))?;
        // Where ids repeat, the particles help to part the hits, and any doubt is told before the first event.
        if file.mapping.repeated.is_some() {
            (0..file.tables.len()).rev().try_for_each(|which| file.index(which))?;
        }
        let mut of_hits =
            |radius| hits::list_events(&mut file, radius).map(|(all, found)| Events::Hits(all, found));
        let events = match reads {
            Reads::Hits { radius, .. } => of_hits(*radius)?,
            Reads::Truth => of_hits(f64::INFINITY)?,
            Reads::Photons => Events::Photons(photons::list_events(&mut file)?),
            Reads::Buffers { .. } => {
                Events::Buffers(BufferFile::open(&file, &Nodes::true_waveforms())?.into())
            }
            Reads::Nodes(nodes) => Events::Buffers(BufferFile::open(&file, nodes)?.into()),
        };
        Ok(Self { file, events })
    }

    pub fn describe(&self, reads: &Reads) -> Result<InputFile> {
        let (file, name) = (&self.file, self.file.name.clone());
        let known = InputFile { name, events: self.len(), has_truth: file.has_truth, ..InputFile::default() };
        let buffers = match &self.events {
            Events::Hits(..) => return Ok(known),
            Events::Photons(_) => return Ok(InputFile { widths: photons::require_widths(file)?, ..known }),
            Events::Buffers(buffers) => buffers,
        };
        let for_city = matches!(reads, Reads::Buffers { .. });
        let rightly_empty = buffers.len() == 0 && (file.has(RUN_INFO[0])? || file.has(RUN_INFO[1])?);
        if for_city && buffers.run_number.is_none() && !rightly_empty {
            refuse!(
                "there is no row in /Run/runInfo; give an output of detsim or buffy that came to its end"
            );
        }
        Ok(InputFile {
            events: if for_city { buffers.len() } else { buffers.events.len() },
            mapped: buffers.mapped,
            run_number: buffers.run_number,
            shapes: buffers.arrays.iter().map(|(_, array)| array.shape).collect(),
            widths: recorded_widths(file)?,
            buffers: buffers.len(),
            ..known
        })
    }

    /// Events, or buffers if it has those.
    pub fn len(&self) -> usize {
        match &self.events {
            Events::Hits(events, _) | Events::Photons(events) => events.len(),
            Events::Buffers(buffers) => buffers.len(),
        }
    }

    /// Turns a part of the event range into what `len` counts.
    pub fn positions(&self, chosen: Range<usize>, reads: &Reads) -> Range<usize> {
        let (Events::Buffers(buffers), Reads::Nodes(_)) = (&self.events, reads) else { return chosen };
        let start = |event: usize| buffers.events.get(event).map_or(buffers.len(), |event| event.rows.start);
        start(chosen.start)..start(chosen.end)
    }

    pub fn key_at(&self, position: usize) -> EventKey {
        match &self.events {
            Events::Hits(events, _) | Events::Photons(events) => events[position].key,
            Events::Buffers(buffers) => buffers.event_at(position).key,
        }
    }

    /// Readies the hits, the photons if they are the content, and the rest if `all_truth`.
    pub fn index(&mut self, all_truth: bool) -> Result<()> {
        let wanted = [true, all_truth, all_truth || matches!(self.events, Events::Photons(_))];
        (0..wanted.len()).filter(|&which| wanted[which]).try_for_each(|which| self.file.index(which))
    }

    /// An id whose events could be told apart only by a guess.
    pub fn doubt(&self) -> Option<i64> {
        let in_buffers = if let Events::Buffers(buffers) = &self.events { buffers.doubt } else { None };
        self.file.tables.iter().flatten().find_map(|table| table.doubt).or(in_buffers)
    }
}

//! Events in batches of about equal work.

use super::event_index::EventRows;
use super::hits::hits_of;
use super::mapping::EventKey;
use super::photons::{RESPONSE, photons_of};
use super::source::{Events, Reads, Source};
use super::stored_buffer::StoredBuffer;
use super::survey::{Part, Survey};
use crate::Result;
use crate::error::refuse;
use detsim_core::hits::Hit;
use detsim_core::photons::PhotonRow;
use std::collections::VecDeque;
use std::ops::Range;

// A batch ends when it reaches its most events or one of these: enough work to hide the cost of handing it
// out, and no more.
const BATCH_ENERGY: f64 = 2.0;
const BATCH_ROWS: usize = 50_000;
const BATCH_BUFFERS: usize = 4;
const BATCH_BYTES: usize = 1 << 17;

/// What an input holds of one event.
pub enum Content {
    Hits(Vec<Hit>),
    /// In the order of the file.
    Photons(Vec<PhotonRow>),
    /// Those in the range, in order.
    Buffers(Vec<StoredBuffer>),
}

pub struct InputEvent {
    pub id: i64,
    /// Its `file_index` in the output.
    pub file_index: i64,
    pub content: Content,
}

/// Consecutive events of one input.
pub struct Batch {
    pub input: String,
    pub events: Vec<InputEvent>,
    /// In the order of `EVENT_LAYOUTS`. A table that the input lacks has no rows.
    pub truth: [EventRows; 3],
}

struct OpenPart {
    part: Part,
    source: Source,
}

/// Gives the events that a [`Survey`] found, with one file open at a time.
pub struct BatchReader {
    waiting: VecDeque<Part>,
    current: Option<OpenPart>,
    reads: Reads,
    /// Whether to read the truth beyond the hits, which only an output needs.
    all_truth: bool,
}

impl BatchReader {
    pub fn new(survey: &mut Survey, all_truth: bool) -> Self {
        let waiting = std::mem::take(&mut survey.parts).into();
        Self { waiting, current: None, reads: survey.reads.clone(), all_truth }
    }

    pub fn next_batch(&mut self, most_events: usize) -> Result<Option<Batch>> {
        self.open_next_unless(|part| !part.positions.is_empty())?;
        let Some(open) = &mut self.current else { return Ok(None) };
        let batch = open.next_batch(most_events.max(1), &self.reads);
        batch.map(Some).map_err(|error| error.reading(&open.part.input.name))
    }

    /// Goes to these events of the first input, whatever the range was.
    pub fn seek(&mut self, events: Range<usize>) -> Result<()> {
        self.open_next_unless(|_| true)?;
        if let Some(OpenPart { part, source }) = &mut self.current {
            let Range { start, end } = source.positions(events, &self.reads);
            part.positions = start..end.min(source.len());
        }
        Ok(())
    }

    fn open_next_unless(&mut self, suits: impl Fn(&Part) -> bool) -> Result<()> {
        while !self.current.as_ref().is_some_and(|open| suits(&open.part)) {
            self.current = None;
            let Some(mut part) = self.waiting.pop_front() else { break };
            let source = self.open(&mut part).map_err(|error| error.reading(&part.input.name))?;
            self.current = Some(OpenPart { part, source });
        }
        Ok(())
    }

    fn open(&self, part: &mut Part) -> Result<Source> {
        let mut source = part.opened.take().map_or_else(|| Source::open(&part.input, &self.reads), Ok)?;
        if source.len() < part.positions.end {
            refuse!("the file changed while it was being read; run again");
        }
        source.index(self.all_truth)?;
        Ok(source)
    }
}

impl OpenPart {
    fn next_batch(&mut self, most_events: usize, reads: &Reads) -> Result<Batch> {
        let (keys, buffers) = self.take_events(most_events)?;
        let file = &self.source.file;
        let mut truth: [EventRows; 3] = Default::default();
        for (rows, table) in truth.iter_mut().zip(&file.tables) {
            if let Some(table) = table.as_ref().filter(|table| table.indexed && table.len() > 0) {
                *rows = table.read_events(&keys)?;
            }
        }
        let contents: Vec<Content> = match reads {
            Reads::Hits { .. } => {
                let hits = hits_of(&truth[0].table)?;
                hits.iter().try_for_each(|hit| hit.check())?;
                truth[0].rows.iter().map(|rows| Content::Hits(hits[rows.clone()].to_vec())).collect()
            }
            Reads::Truth => keys.iter().map(|_| Content::Hits(Vec::new())).collect(),
            Reads::Photons => {
                let (photons, EventRows { rows, .. }) =
                    (photons_of(&truth[RESPONSE].table)?, &truth[RESPONSE]);
                let own = |event| photons[rows.get(event).cloned().unwrap_or(0..0)].to_vec();
                (0..keys.len()).map(|event| Content::Photons(own(event))).collect()
            }
            Reads::Buffers { .. } | Reads::Nodes(_) => buffers.into_iter().map(Content::Buffers).collect(),
        };
        let event = |(&key, content): (&EventKey, _)| InputEvent {
            id: key.id,
            file_index: self.file_index(key),
            content,
        };
        Ok(Batch { input: file.name.clone(), events: keys.iter().zip(contents).map(event).collect(), truth })
    }

    /// The next events, and the buffers of each if they have any.
    fn take_events(&mut self, most: usize) -> Result<(Vec<EventKey>, Vec<Vec<StoredBuffer>>)> {
        let (positions, Source { file, events, .. }) = (&mut self.part.positions, &mut self.source);
        let (mut keys, mut buffers) = (Vec::new(), Vec::new());
        let (mut energy, mut rows, mut fetched, mut bytes) = (0.0, 0, 0, 0);
        while positions.start < positions.end
            && keys.len() < most
            && energy < BATCH_ENERGY
            && rows < BATCH_ROWS
            && fetched < BATCH_BUFFERS
            && bytes < BATCH_BYTES
        {
            let (key, end) = match events {
                Events::Hits(events, _) | Events::Photons(events) => {
                    energy += events[positions.start].energy;
                    (events[positions.start].key, positions.start + 1)
                }
                Events::Buffers(stored) => {
                    let event = stored.event_at(positions.start).clone();
                    let own = positions.start..event.rows.end.min(positions.end);
                    let own: Vec<_> = own.map(|at| stored.fetch(at..positions.end)).collect::<Result<_>>()?;
                    (fetched, bytes) =
                        (fetched + own.len(), bytes + own.iter().map(StoredBuffer::size).sum::<usize>());
                    buffers.push(own);
                    (event.key, event.rows.end.min(positions.end))
                }
            };
            rows += file.tables.iter().flatten().map(|table| table.rows_of(key)).sum::<usize>();
            keys.push(key);
            positions.start = end;
        }
        Ok((keys, buffers))
    }

    fn file_index(&self, key: EventKey) -> i64 {
        let indices = &self.part.file_indices;
        let mapped = self.source.file.mapping.find(key).and_then(|own| indices.get(&own.file_index));
        mapped.or(indices.values().next()).copied().unwrap_or(0)
    }
}

//! Events in batches of about equal work.

use super::event_table::EventRows;
use super::mc_file::{Contents, McFile, hits_of};
use super::survey::{Part, Survey, file_index_of_events};
use crate::Result;
use crate::error::refuse;
use detsim_core::hits::Hit;
use std::collections::VecDeque;

/// A batch ends when it reaches its most events or one of these: enough work to hide the cost of handing it out, and no more.
const BATCH_ENERGY: f64 = 2.0;
const BATCH_HITS: usize = 50_000;

/// What an input holds of one event.
pub enum Content {
    Hits(Vec<Hit>),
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
    file: McFile,
    contents: Contents,
    mapping: Vec<(i64, i64)>,
}

pub struct BatchReader {
    waiting: VecDeque<Part>,
    current: Option<OpenPart>,
    /// Whether to read the truth beyond the hits, which only an output needs.
    all_truth: bool,
}

impl BatchReader {
    pub fn new(survey: &mut Survey, all_truth: bool) -> Self {
        Self { waiting: std::mem::take(&mut survey.parts).into(), current: None, all_truth }
    }

    pub fn next_batch(&mut self, most_events: usize) -> Result<Option<Batch>> {
        loop {
            if let Some(open) = self.current.as_mut().filter(|open| !open.part.positions.is_empty()) {
                return open
                    .next_batch(most_events)
                    .map(Some)
                    .map_err(|error| error.reading(&open.file.name));
            }
            self.current = None;
            let Some(part) = self.waiting.pop_front() else { return Ok(None) };
            self.current = Some(OpenPart::new(part, self.all_truth)?);
        }
    }
}

impl OpenPart {
    fn new(mut part: Part, all_truth: bool) -> Result<Self> {
        let (mut file, contents) = match part.opened.take() {
            Some(opened) => opened,
            None => {
                McFile::open(&part.input).and_then(|mut file| file.index_hits().map(|found| (file, found)))?
            }
        };
        if contents.events.len() < part.positions.end {
            refuse!("{}: the file changed while it was being read; run again", file.name);
        }
        if all_truth {
            file.index_other_truth()?;
        }
        let mapping = file_index_of_events(&file).map_err(|error| error.reading(&file.name))?;
        Ok(Self { part, file, contents, mapping })
    }

    fn next_batch(&mut self, most_events: usize) -> Result<Batch> {
        let (mut ids, mut energy, mut hits) = (Vec::new(), 0.0, 0);
        while ids.len() < most_events
            && energy < BATCH_ENERGY
            && hits < BATCH_HITS
            && let Some(position) = self.part.positions.next()
        {
            let event = &self.contents.events[position];
            (energy, hits) = (energy + event.energy, hits + event.hits);
            ids.push(event.id);
        }

        let mut truth: [EventRows; 3] = Default::default();
        for (rows, table) in truth.iter_mut().zip(&self.file.tables) {
            if let Some(table) = table.as_ref().filter(|table| table.len() > 0) {
                *rows = table.read_events(&ids)?;
            }
        }
        let hits = hits_of(&truth[0].table)?;
        hits.iter().try_for_each(|hit| hit.check())?;
        let event = |(&id, rows): (&i64, &std::ops::Range<usize>)| InputEvent {
            id,
            file_index: self.file_index(id),
            content: Content::Hits(hits[rows.clone()].to_vec()),
        };
        let events = ids.iter().zip(&truth[0].rows).map(event).collect();
        Ok(Batch { input: self.file.name.clone(), events, truth })
    }

    fn file_index(&self, id: i64) -> i64 {
        let row = self.mapping.get(self.mapping.partition_point(|&(other, _)| other < id));
        let mapped =
            row.filter(|&&(found, _)| found == id).and_then(|(_, own)| self.part.file_indices.get(own));
        mapped.or(self.part.file_indices.values().next()).copied().unwrap_or(0)
    }
}

//! Tells apart the events of one file that share an id.
//!
//! An output of several inputs lists its events in `/MC/event_mapping`, and every table holds their rows in
//! that order. So the n-th stretch of rows with an id belongs to the n-th event listed with that id.

use crate::Result;
use crate::error::refuse;
use crate::table::{Column, Kind};
use std::borrow::Cow;
use std::collections::HashMap;
use std::ops::Range;

/// JavaScript holds integers exactly up to here.
const LARGEST_ID: u64 = (1 << 53) - 1;

/// One event of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct EventKey {
    pub id: i64,
    /// Counts the earlier events with this id.
    pub nth: usize,
}

/// Consecutive rows of one event.
#[derive(Clone)]
pub(super) struct Run {
    pub key: EventKey,
    pub rows: Range<usize>,
}

impl Run {
    pub fn new(id: i64, rows: Range<usize>) -> Self {
        Self { key: EventKey { id, nth: 0 }, rows }
    }
}

/// A column of event ids or numbers.
pub(super) fn ids_of(column: &Column) -> Result<Cow<'_, [i64]>> {
    let ids = column.integers()?;
    let wide =
        |&id: &i64| if column.field.kind == Kind::Unsigned(8) { (id as u64).into() } else { i128::from(id) };
    if let Some(id) = ids.iter().map(wide).find(|id| id.unsigned_abs() > LARGEST_ID.into()) {
        refuse!("the event id {id} is beyond 2^53; renumber the events");
    }
    Ok(ids)
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Listed {
    id: i64,
    pub position: usize,
    pub file_index: i64,
}

/// The events that a file lists.
#[derive(Default)]
pub(super) struct Mapping {
    /// By id, then by position.
    listed: Vec<Listed>,
    /// The lowest id that is listed twice.
    pub repeated: Option<i64>,
}

impl Mapping {
    /// From each event's id and `file_index`, in the order of the file.
    pub fn new(events: impl Iterator<Item = (i64, i64)>) -> Self {
        let listed =
            events.enumerate().map(|(position, (id, file_index))| Listed { id, position, file_index });
        let mut listed: Vec<Listed> = listed.collect();
        listed.sort_unstable();
        let repeated = listed.windows(2).find(|pair| pair[0].id == pair[1].id).map(|pair| pair[0].id);
        Self { listed, repeated }
    }

    pub fn of_ids(ids: &[i64]) -> Self {
        Self::new(ids.iter().map(|&id| (id, 0)))
    }

    pub fn with_id(&self, id: i64) -> &[Listed] {
        let from = &self.listed[self.listed.partition_point(|event| event.id < id)..];
        &from[..from.partition_point(|event| event.id == id)]
    }

    pub fn find(&self, key: EventKey) -> Option<Listed> {
        self.with_id(key.id).get(key.nth).copied()
    }

    pub fn file_indices(&self) -> impl Iterator<Item = i64> {
        self.listed.iter().map(|event| event.file_index)
    }

    /// Takes events in ascending id. Where ids repeat, they get the order of the list instead.
    pub fn order<T>(&self, events: &mut [T], key: impl Fn(&T) -> EventKey) {
        if self.repeated.is_some() {
            events.sort_by_cached_key(|event| self.find(key(event)).map_or(usize::MAX, |at| at.position));
        }
    }

    /// Says which event each run, in the order of the file, belongs to. Gives an id for which that is a guess.
    pub fn assign(&self, runs: &mut [Run]) -> Option<i64> {
        self.repeated?;
        // An event without rows leaves a choice, unless the earliest and the latest possible agree.
        let counts = count_by_id(runs);
        let latest = self.align(runs.iter().rev(), &counts, true);
        let earliest = self.align(runs.iter(), &counts, false);
        let mut doubt = None;
        for ((run, nth), other) in runs.iter_mut().zip(earliest).zip(latest.into_iter().rev()) {
            run.key.nth = nth;
            doubt = doubt.or((nth != other).then_some(run.key.id));
        }
        doubt
    }

    fn align<'a>(
        &self,
        runs: impl Iterator<Item = &'a Run>,
        counts: &HashMap<i64, usize>,
        backwards: bool,
    ) -> Vec<usize> {
        let (mut seen, mut reached) = (HashMap::new(), None);
        let nth_of = |run: &Run| {
            let candidates = self.with_id(run.key.id);
            let Some(last) = candidates.len().checked_sub(1) else { return 0 };
            let before = *seen.entry(run.key.id).and_modify(|count| *count += 1).or_insert(0);
            let nth = match (reached.filter(|_| counts[&run.key.id] != candidates.len()), backwards) {
                (None, false) => before,
                (None, true) => last.saturating_sub(before),
                (Some(reached), false) => candidates.partition_point(|event| event.position <= reached),
                (Some(reached), true) => {
                    candidates.partition_point(|event| event.position < reached).saturating_sub(1)
                }
            };
            reached = Some(candidates[nth.min(last)].position);
            nth.min(last)
        };
        runs.map(nth_of).collect()
    }
}

pub(super) fn count_by_id(runs: &[Run]) -> HashMap<i64, usize> {
    let mut counts = HashMap::new();
    runs.iter().for_each(|run| *counts.entry(run.key.id).or_default() += 1);
    counts
}

/// The parts, within a range of rows, of runs in the order of the file.
pub(super) fn within<'a>(runs: &'a [Run], range: &Range<usize>) -> impl Iterator<Item = Run> + use<'a> {
    let Range { start, end } = *range;
    let from = &runs[runs.partition_point(|run| run.rows.end <= start)..];
    let clip = move |run: &Run| Run { key: run.key, rows: run.rows.start.max(start)..run.rows.end.min(end) };
    from.iter().take_while(move |run| run.rows.start < end).map(clip)
}

//! Finds each event's rows in a table, and reads them.

use super::borders::{Neighbours, borders};
use super::event_table::EventTable;
use super::mapping::{EventKey, Mapping, Run, count_by_id, ids_of, within};
use crate::Result;
use crate::table::Table;
use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

/// The rows of some events: event `i` has `rows[i]`.
#[derive(Default)]
pub struct EventRows {
    pub table: Table,
    pub rows: Vec<Range<usize>>,
}

impl EventRows {
    /// The rows of the events at these places.
    pub fn of_events(&self, places: &[usize]) -> Table {
        self.table.take(&joined(places.iter().filter_map(|&place| self.rows.get(place).cloned())))
    }
}

/// Joins stretches that touch, so that they are read in one call.
fn joined(ranges: impl Iterator<Item = Range<usize>>) -> Vec<Range<usize>> {
    let mut all: Vec<Range<usize>> = Vec::new();
    for range in ranges {
        match all.last_mut() {
            Some(last) if last.end == range.start => last.end = range.end,
            _ => all.push(range),
        }
    }
    all
}

impl EventTable {
    /// Finds each event's rows, wherever they lie, unless that is done. `particles` help to part hits.
    pub(super) fn index(&mut self, mapping: &Mapping, particles: Option<&Self>) -> Result<()> {
        if self.indexed {
            return Ok(());
        }
        let mut runs = match &self.extents {
            Some(extents) => extents.clone(),
            None => self.scan(None, &[], |_, _, _| Ok(()))?,
        };
        if mapping.repeated.is_some() && self.extents.is_none() {
            runs = self.part_neighbours(runs, mapping, particles)?;
            self.doubt = mapping.assign(&mut runs).or(self.doubt);
        }
        self.keep(runs);
        Ok(())
    }

    /// As `index`, and shows `visit` each block with these columns, its runs and its first row.
    pub(super) fn index_and_visit(
        &mut self,
        mapping: &Mapping,
        columns: &[&str],
        visit: impl FnMut(&Table, &[Run], usize) -> Result<()>,
    ) -> Result<()> {
        // Unless ids repeat, one pass does both.
        if mapping.repeated.is_some() {
            self.index(mapping, None)?;
            self.runs.sort_by_key(|run| run.rows.start);
        }
        let runs = self.scan(mapping.repeated.map(|_| &self.runs[..]), columns, visit)?;
        self.keep(runs);
        Ok(())
    }

    fn keep(&mut self, mut runs: Vec<Run>) {
        runs.sort_unstable_by_key(|run| (run.key, run.rows.start));
        runs.shrink_to_fit();
        (self.runs, self.indexed) = (runs, true);
    }

    /// The runs in the order of the file: those `known`, or else the stretches of one id.
    fn scan(
        &self,
        known: Option<&[Run]>,
        columns: &[&str],
        mut visit: impl FnMut(&Table, &[Run], usize) -> Result<()>,
    ) -> Result<Vec<Run>> {
        let (id_column, mut runs) = (self.layout.id_column, Vec::<Run>::new());
        for block in self.blocks() {
            let table =
                self.read(std::slice::from_ref(&block), |name| name == id_column || columns.contains(&name))?;
            let mut end = block.start;
            let stretch = |ids: &[i64]| {
                end += ids.len();
                Run::new(ids[0], end - ids.len()..end)
            };
            let found: Vec<Run> = match known {
                Some(known) => within(known, &block).collect(),
                None => ids_of(table.column(id_column)?)?.chunk_by(i64::eq).map(stretch).collect(),
            };
            visit(&table, &found, block.start)?;
            for run in found {
                match runs.last_mut() {
                    Some(last) if last.key == run.key => last.rows.end = run.rows.end,
                    _ => runs.push(run),
                }
            }
        }
        Ok(runs)
    }

    /// Where an id has fewer stretches than events, some of those events may be neighbours.
    fn part_neighbours(
        &mut self,
        stretches: Vec<Run>,
        mapping: &Mapping,
        particles: Option<&Self>,
    ) -> Result<Vec<Run>> {
        let (mut counts, mut runs) = (count_by_id(&stretches), Vec::new());
        let mut passed = HashMap::new();
        for Run { key: EventKey { id, .. }, rows } in stretches {
            let (events, count) = (mapping.with_id(id), counts.entry(id).or_default());
            let most = events.len().saturating_sub(*count);
            let (mut starts, passed) = (vec![0], passed.entry(id).or_insert(0));
            if most > 0 {
                let all_have_hits = events.windows(2).all(|pair| {
                    pair[0].position + 1 == pair[1].position && pair[0].file_index != pair[1].file_index
                });
                let keys: Vec<_> = (*passed..=*passed + most).map(|nth| EventKey { id, nth }).collect();
                let of_each = |all: EventRows| (0..keys.len()).map(|place| all.of_events(&[place])).collect();
                let particles =
                    particles.map(|table| table.read_events(&keys)).transpose()?.map_or(Vec::new(), of_each);
                let table = self.read(std::slice::from_ref(&rows), |_| true)?;
                let (found, certain) =
                    borders(&table, self.layout.numbering, &Neighbours { most, all_have_hits, particles })?;
                self.doubt = self.doubt.or((!certain).then_some(id));
                *count += found.len();
                starts.extend(found);
            }
            *passed += starts.len();
            starts.push(rows.len());
            runs.extend(
                starts.windows(2).map(|pair| Run::new(id, rows.start + pair[0]..rows.start + pair[1])),
            );
        }
        Ok(runs)
    }

    /// The events that have rows, in ascending id.
    pub(super) fn events(&self) -> impl Iterator<Item = EventKey> {
        self.runs.chunk_by(|a, b| a.key == b.key).map(|runs| runs[0].key)
    }

    fn runs_of(&self, key: EventKey) -> &[Run] {
        let from = &self.runs[self.runs.partition_point(|run| run.key < key)..];
        &from[..from.partition_point(|run| run.key == key)]
    }

    pub(super) fn rows_of(&self, key: EventKey) -> usize {
        self.runs_of(key).iter().map(|run| run.rows.len()).sum()
    }

    /// Each event's rows keep the order of the file.
    pub(super) fn read_events(&self, keys: &[EventKey]) -> Result<EventRows> {
        let wanted = || keys.iter().flat_map(|&key| self.runs_of(key)).map(|run| run.rows.clone());
        let mut in_file_order: Vec<Range<usize>> = wanted().collect();
        let table = if in_file_order.is_sorted_by_key(|rows| rows.start) {
            self.read(&joined(wanted()), |_| true)?
        } else {
            // Going through the file once inflates each chunk once.
            in_file_order.sort_by_key(|rows| rows.start);
            let mut read_so_far = 0;
            let place = |rows: &Range<usize>| {
                read_so_far += rows.len();
                (rows.start, read_so_far - rows.len()..read_so_far)
            };
            let places: BTreeMap<usize, Range<usize>> = in_file_order.iter().map(place).collect();
            let by_event: Vec<_> = wanted().map(|rows| places[&rows.start].clone()).collect();
            self.read(&joined(in_file_order.into_iter()), |_| true)?.take(&by_event)
        };
        let mut end = 0;
        let rows_of = |&key: &EventKey| {
            let start = end;
            end += self.rows_of(key);
            start..end
        };
        Ok(EventRows { table, rows: keys.iter().map(rows_of).collect() })
    }
}

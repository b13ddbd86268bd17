//! One table of a file, read by event and always given in the 2020 layout with names as text.

use super::borders::borders;
use super::layout::EventLayout;
use super::mapping::{EventKey, Mapping, Run, count_by_id, ids_of};
use crate::Result;
use crate::error::refuse;
use crate::h5::TableReader;
use crate::table::{Column, Field, Kind, Table, Texts, Values, missing_column};
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

pub(super) enum Rows {
    File(TableReader),
    Memory(Arc<Table>),
}

pub struct EventTable {
    layout: &'static EventLayout,
    rows: Rows,
    /// In the 2018 layout, each event's rows, in the order of the file.
    extents: Option<Vec<Run>>,
    names: Option<Arc<BTreeMap<i64, String>>>,
    /// Whether a label without a name is an error. Otherwise it is only passed on.
    pub(super) needs_labels: bool,
    /// By event, then by row. Filled by `index`.
    runs: Vec<Run>,
    /// An id whose events `index` could tell apart only by a guess.
    pub(super) doubt: Option<i64>,
}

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
    pub(super) fn new(
        layout: &'static EventLayout,
        rows: Rows,
        extents: Option<&Table>,
        names: Option<Arc<BTreeMap<i64, String>>>,
    ) -> Result<Self> {
        let mut table =
            Self { layout, rows, extents: None, names, needs_labels: false, runs: Vec::new(), doubt: None };
        if let Some(extents) = extents {
            table.extents = Some(table.runs_from(extents).map_err(|error| error.reading("/MC/extents"))?);
        }
        Ok(table)
    }

    fn runs_from(&self, extents: &Table) -> Result<Vec<Run>> {
        if self.len() == 0 {
            return Ok(Vec::new());
        }
        let column = self.layout.extent_2018;
        let (ids, last_rows) = (ids_of(extents.column("evt_number")?)?, extents.column(column)?.integers()?);
        let mut runs: Vec<Run> = Vec::new();
        let mut start = 0;
        for (&id, &last) in ids.iter().zip(last_rows.iter()) {
            // Before the first row, nexus stores -1 in an unsigned column.
            let end = if last == i64::from(u32::MAX) { 0 } else { last.saturating_add(1) };
            if !(start as i64..=self.len() as i64).contains(&end) {
                refuse!(
                    "{column} of event {id} is {last}, out of order or beyond the table; make the file again"
                );
            }
            runs.push(Run::new(id, start..end as usize));
            start = end as usize;
        }
        if start < self.len() {
            refuse!("{column} accounts for {start} of {} rows; make the file again", self.len());
        }
        Mapping::of_ids(&ids).assign(&mut runs);
        runs.retain(|run| !run.rows.is_empty());
        Ok(runs)
    }

    #[allow(clippy::len_without_is_empty)]
    pub fn len(&self) -> usize {
        match &self.rows {
            Rows::File(reader) => reader.rows(),
            Rows::Memory(table) => table.rows(),
        }
    }

    fn present_name<'a>(&self, stored: &'a str) -> &'a str {
        let renamed = self.extents.as_ref().map_or(&[][..], |_| self.layout.renamed_since_2018);
        renamed.iter().find(|(old, _)| *old == stored).map_or(stored, |(_, new)| new)
    }

    fn stored_fields(&self) -> Vec<Field> {
        match &self.rows {
            Rows::File(reader) => reader.fields(),
            Rows::Memory(table) => table.fields(),
        }
    }

    fn is_coded(&self, field: &Field) -> bool {
        self.layout.holds_names(&field.name) && matches!(field.kind, Kind::Signed(_) | Kind::Unsigned(_))
    }

    /// An enum has names of its own.
    fn own_names(&self, column: &str) -> Option<&BTreeMap<i64, String>> {
        let Rows::File(reader) = &self.rows else { return None };
        reader.names_of(column)
    }

    /// Whether names are stored as codes into `/MC/string_map`.
    pub fn has_coded_names(&self) -> bool {
        self.stored_fields().iter().any(|field| self.is_coded(field) && self.own_names(&field.name).is_none())
    }

    /// The fields that `read` gives.
    pub fn fields(&self) -> Result<Vec<Field>> {
        Ok(self.read(&[], |_| true)?.fields())
    }

    /// An empty table passes, since it is often saved with made-up columns.
    pub(super) fn require_columns(&self, names: &[&str]) -> Result<()> {
        let fields = self.fields()?;
        let missing =
            names.iter().find(|&&name| self.len() > 0 && fields.iter().all(|field| field.name != name));
        missing.map_or(Ok(()), |name| Err(missing_column(name, &self.stored_fields())))
    }

    pub fn blocks(&self) -> Vec<Range<usize>> {
        match &self.rows {
            Rows::File(reader) => reader.blocks().collect(),
            Rows::Memory(table) => std::iter::once(0..table.rows()).filter(|all| !all.is_empty()).collect(),
        }
    }

    pub fn read(&self, ranges: &[Range<usize>], wanted: impl Fn(&str) -> bool) -> Result<Table> {
        let mut table = match &self.rows {
            Rows::File(reader) => reader.read(ranges, |stored| wanted(self.present_name(stored)))?,
            Rows::Memory(table) => table.take(ranges),
        };
        for column in &mut table.columns {
            column.field.name = self.present_name(&column.field.name).to_owned();
            if self.is_coded(&column.field) {
                self.decode_names(column)?;
            }
        }
        if let Some(extents) = &self.extents {
            let runs = ranges.iter().flat_map(|range| within(extents, range));
            let ids = runs.flat_map(|run| std::iter::repeat_n(run.key.id, run.rows.len()));
            table.put(Column::of_integers("event_id", ids));
        }
        Ok(table)
    }

    fn decode_names(&self, column: &mut Column) -> Result<()> {
        let codes = column.integers()?;
        let no_names = BTreeMap::new();
        let names = self.own_names(&column.field.name).or(self.names.as_deref()).unwrap_or(&no_names);
        if self.needs_labels
            && column.field.name == "label"
            && let Some(code) = codes.iter().find(|code| !names.contains_key(code))
        {
            refuse!("the label {code} is not in /MC/string_map; restore that table, or store labels as text");
        }
        let name = |code: i64| names.get(&code).cloned().unwrap_or_else(|| format!("unnamed_{code}"));
        let texts = Texts::from_keys(codes.iter().copied(), name);
        column.field.kind = Kind::Text(names.values().map(String::len).fold(1, usize::max));
        column.values = Values::Texts(texts);
        Ok(())
    }

    /// Finds each event's rows, wherever they lie.
    pub(super) fn index(&mut self, mapping: &Mapping) -> Result<()> {
        let mut runs = match &self.extents {
            Some(extents) => extents.clone(),
            None => self.scan(None, &[], |_, _, _| Ok(()))?,
        };
        if mapping.repeated.is_some() && self.extents.is_none() {
            runs = self.part_neighbours(runs, mapping)?;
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
            self.index(mapping)?;
            self.runs.sort_by_key(|run| run.rows.start);
        }
        let runs = self.scan(mapping.repeated.map(|_| &self.runs[..]), columns, visit)?;
        self.keep(runs);
        Ok(())
    }

    fn keep(&mut self, mut runs: Vec<Run>) {
        runs.sort_unstable_by_key(|run| (run.key, run.rows.start));
        runs.shrink_to_fit();
        self.runs = runs;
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
    fn part_neighbours(&mut self, stretches: Vec<Run>, mapping: &Mapping) -> Result<Vec<Run>> {
        let (mut counts, mut runs) = (count_by_id(&stretches), Vec::new());
        for Run { key: EventKey { id, .. }, rows } in stretches {
            let (events, count) = (mapping.with_id(id), counts.entry(id).or_default());
            let most = events.len().saturating_sub(*count);
            let mut starts = vec![0];
            if most > 0 {
                // An event of hits has at least one, so neighbours from different files must be parted.
                let apart = events.windows(2).all(|pair| {
                    pair[0].position + 1 == pair[1].position && pair[0].file_index != pair[1].file_index
                });
                let least = if apart && self.layout.holds_names("label") { most } else { 0 };
                let table = self.read(std::slice::from_ref(&rows), |_| true)?;
                let (found, certain) = borders(&table, self.layout.numbering, least, most)?;
                self.doubt = self.doubt.or((!certain).then_some(id));
                *count += found.len();
                starts.extend(found);
            }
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

/// The parts, within a range of rows, of runs in the order of the file.
fn within<'a>(runs: &'a [Run], range: &Range<usize>) -> impl Iterator<Item = Run> + use<'a> {
    let Range { start, end } = *range;
    let from = &runs[runs.partition_point(|run| run.rows.end <= start)..];
    let clip = move |run: &Run| Run { key: run.key, rows: run.rows.start.max(start)..run.rows.end.min(end) };
    from.iter().take_while(move |run| run.rows.start < end).map(clip)
}

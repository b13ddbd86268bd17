//! One table of a file, read by event and always given in the 2020 layout with names as text.

use super::layout::EventLayout;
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

/// Consecutive rows of one event.
#[derive(Clone)]
pub(super) struct Run {
    pub id: i64,
    pub rows: Range<usize>,
}

pub struct EventTable {
    layout: &'static EventLayout,
    rows: Rows,
    /// In the 2018 layout, each event's rows, in the order of the file.
    extents: Option<Vec<Run>>,
    names: Option<Arc<BTreeMap<i64, String>>>,
    /// By id, then by row. Filled by `index`.
    runs: Vec<Run>,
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
        let mut table = Self { layout, rows, extents: None, names, runs: Vec::new() };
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
        let (ids, last_rows) =
            (extents.column("evt_number")?.integers()?, extents.column(column)?.integers()?);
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
            runs.push(Run { id, rows: start..end as usize });
            start = end as usize;
        }
        if start < self.len() {
            refuse!("{column} accounts for {start} of {} rows; make the file again", self.len());
        }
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

    pub fn has_coded_names(&self) -> bool {
        self.stored_fields().iter().any(|field| self.is_coded(field))
    }

    /// The fields that `read` gives.
    pub fn fields(&self) -> Result<Vec<Field>> {
        Ok(self.read(&[], |_| true)?.fields())
    }

    pub(super) fn require_columns(&self, names: &[&str]) -> Result<()> {
        let fields = self.fields()?;
        let missing = names.iter().find(|&&name| fields.iter().all(|field| field.name != name));
        missing.map_or(Ok(()), |name| Err(missing_column(name, &self.stored_fields())))
    }

    pub fn blocks(&self) -> Vec<Range<usize>> {
        match &self.rows {
            Rows::File(reader) => reader.blocks().collect(),
            Rows::Memory(table) => std::iter::once(0..table.rows()).collect(),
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
            let id_of = |row: usize| extents[extents.partition_point(|run| run.rows.end <= row)].id;
            table.put(Column::of_integers("event_id", ranges.iter().cloned().flatten().map(id_of)));
        }
        Ok(table)
    }

    fn decode_names(&self, column: &mut Column) -> Result<()> {
        let codes = column.integers()?;
        let no_names = BTreeMap::new();
        let names = self.names.as_deref().unwrap_or(&no_names);
        // The physics depends on the label. Any other name is only passed on.
        if column.field.name == "label"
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

    /// Finds each event's rows, wherever they lie. `visit` sees each block, with the `also` columns, its
    /// ids and its first row.
    pub(super) fn index(
        &mut self,
        also: &[&str],
        mut visit: impl FnMut(&Table, &[i64], usize) -> Result<()>,
    ) -> Result<()> {
        let mut runs: Vec<Run> = Vec::new();
        for block in self.blocks() {
            let table =
                self.read(std::slice::from_ref(&block), |name| name == "event_id" || also.contains(&name))?;
            let ids = table.column("event_id")?.integers()?;
            for (row, &id) in block.clone().zip(ids.iter()) {
                match runs.last_mut() {
                    Some(run) if run.id == id => run.rows.end += 1,
                    _ => runs.push(Run { id, rows: row..row + 1 }),
                }
            }
            visit(&table, &ids, block.start)?;
        }
        runs.sort_by_key(|run| run.id);
        self.runs = runs;
        Ok(())
    }

    fn runs_of(&self, id: i64) -> &[Run] {
        let from = &self.runs[self.runs.partition_point(|run| run.id < id)..];
        &from[..from.partition_point(|run| run.id == id)]
    }

    /// Each event's rows keep the order of the file.
    pub(super) fn read_events(&self, ids: &[i64]) -> Result<EventRows> {
        let wanted = || ids.iter().flat_map(|&id| self.runs_of(id)).map(|run| run.rows.clone());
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
        let rows_of = |&id: &i64| {
            let start = end;
            end += self.runs_of(id).iter().map(|run| run.rows.len()).sum::<usize>();
            start..end
        };
        Ok(EventRows { table, rows: ids.iter().map(rows_of).collect() })
    }
}

//! One table of a file, read by event and always given in the 2020 layout with names as text.

use super::layout::EventLayout;
use super::mapping::{Mapping, Run, ids_of, within};
use crate::Result;
use crate::error::refuse;
use crate::h5::TableReader;
use crate::table::{Column, Field, Kind, Table, Texts, Values, missing_column};
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

pub const UNREADABLE: &str = "holds neither text nor numbers of up to 64 bits";

pub(super) enum Rows {
    File(TableReader),
    Memory(Arc<Table>),
}

pub struct EventTable {
    pub(super) layout: &'static EventLayout,
    rows: Rows,
    /// In the 2018 layout, each event's rows, in the order of the file.
    pub(super) extents: Option<Vec<Run>>,
    names: Option<Arc<BTreeMap<i64, String>>>,
    /// Whether a label without a name is an error. Otherwise it is only passed on.
    pub(super) needs_labels: bool,
    /// By event, then by row. Filled by `index`.
    pub(super) runs: Vec<Run>,
    pub(super) indexed: bool,
    /// An id whose events `index` could tell apart only by a guess.
    pub(super) doubt: Option<i64>,
}

impl EventTable {
    pub(super) fn new(
        layout: &'static EventLayout,
        rows: Rows,
        extents: Option<&Table>,
        names: Option<Arc<BTreeMap<i64, String>>>,
    ) -> Result<Self> {
        let mut table = Self {
            layout,
            rows,
            extents: None,
            names,
            needs_labels: false,
            runs: Vec::new(),
            indexed: false,
            doubt: None,
        };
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

    /// The columns that are left out, because of their types.
    pub fn unreadable_columns(&self) -> Vec<&str> {
        let Rows::File(reader) = &self.rows else { return Vec::new() };
        reader.unreadable.iter().map(|name| self.present_name(name)).collect()
    }

    /// An empty table passes, since it is often saved with made-up columns.
    pub(super) fn require_columns(&self, names: &[&str]) -> Result<()> {
        if let Some(name) = self.unreadable_columns().iter().find(|name| names.contains(name)) {
            refuse!("the column \"{name}\" {UNREADABLE}; convert it");
        }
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
            } else if self.layout.holds_names(&column.field.name) && column.field.name != "label" {
                spell_floats(column);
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
}

/// IC fills a column of names that its input lacked with NaN, which stands for no name.
fn spell_floats(column: &mut Column) {
    let Values::Floats(values) = &column.values else { return };
    let name = |bits| {
        Some(f64::from_bits(bits))
            .filter(|value| !value.is_nan())
            .map_or(String::new(), |value| format!("{value:e}"))
    };
    column.values = Values::Texts(Texts::from_keys(values.iter().map(|value| value.to_bits()), name));
    column.field.kind = Kind::Text("-1.2345678901234567e-308".len());
}

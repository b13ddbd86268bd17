//! One input, and its tables of truth.

use super::event_table::{EventTable, Rows};
use super::layout::{EVENT_LAYOUTS, EventLayout, HITS};
use super::mapping::{Mapping, ids_of};
use crate::Result;
use crate::h5::{self, TableReader};
use crate::table::{Column, Table};
use hdf5::LocationType;
use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

/// What nexus has called the PMTs and the SiPMs since 2020, and the parts of those names that never change.
const SENSOR_NAMES: [&str; 2] = ["PmtR11410", "SiPM"];
pub(super) const SENSOR_KINDS: [&str; 2] = ["Pmt", "SiPM"];
pub(super) const FIRST_SIPM_ID: i64 = 100;

#[derive(Clone)]
pub struct Input {
    /// A path, or what to call hits that are given in memory.
    pub name: String,
    pub hits: Option<Arc<Table>>,
}

pub struct McFile {
    pub name: String,
    pub(super) file: Option<hdf5::File>,
    /// False if the file has no `/MC`, or if that is not wanted.
    pub has_truth: bool,
    pub names: Option<Arc<BTreeMap<i64, String>>>,
    /// In the order of `EVENT_LAYOUTS`.
    pub tables: [Option<EventTable>; 3],
    pub(super) mapping: Mapping,
    /// The events of the 2018 layout, in order.
    pub(super) ids_2018: Option<Vec<i64>>,
}

impl McFile {
    pub fn open(input: &Input) -> Result<Self> {
        Self::open_unnamed(input, true).map_err(|error| error.reading(&input.name))
    }

    pub(super) fn open_unnamed(input: &Input, with_truth: bool) -> Result<Self> {
        let file = input.hits.is_none().then(|| h5::open(&input.name)).transpose()?;
        let mut this = Self {
            name: input.name.clone(),
            file,
            has_truth: true,
            names: None,
            tables: [None, None, None],
            mapping: Mapping::default(),
            ids_2018: None,
        };
        if let Some(hits) = &input.hits {
            this.tables[0] = Some(EventTable::new(&HITS, Rows::Memory(hits.clone()), None, None)?);
            return Ok(this);
        }
        this.has_truth = with_truth && this.has("/MC")?;
        if !this.has_truth {
            return Ok(this);
        }
        // IC's diomira drops the codes from this table.
        if let Some(map) = this.filled_table("/MC/string_map")?.filter(|map| map.find("name_id").is_some()) {
            let (codes, names) = (map.column("name_id")?.integers()?, map.column("name")?.texts()?);
            this.names = Some(Arc::new(codes.iter().copied().zip(names.iter().map(str::to_owned)).collect()));
        }
        let extents = this.whole_table("/MC/extents")?;
        for (index, layout) in EVENT_LAYOUTS.into_iter().enumerate() {
            let node = format!("/MC/{}", if extents.is_some() { layout.name_2018 } else { layout.name });
            this.tables[index] = this.event_table(&node, layout, extents.as_ref())?;
        }
        if let Some(extents) = extents {
            let ids = ids_of(extents.column("evt_number")?)?.into_owned();
            (this.mapping, this.ids_2018) = (Mapping::of_ids(&ids), Some(ids));
        } else if let Some(table) = this.filled_table("/MC/event_mapping")?
            && let Some(indices) = table.find("file_index")
        {
            let (ids, indices) = (ids_of(table.column("event_id")?)?, indices.integers()?);
            this.mapping = Mapping::new(ids.iter().copied().zip(indices.iter().copied()));
        }
        Ok(this)
    }

    fn node_type(&self, node: &str) -> Result<Option<LocationType>> {
        self.file.as_ref().map_or(Ok(None), |file| h5::node_type(file, node))
    }

    pub(super) fn has(&self, node: &str) -> Result<bool> {
        Ok(self.node_type(node)?.is_some())
    }

    /// What pandas saved is a group, and is read whole.
    fn rows(&self, node: &str) -> Result<Option<Rows>> {
        let Some((file, found)) = self.file.as_ref().zip(self.node_type(node)?) else { return Ok(None) };
        if found != LocationType::Group {
            return Ok(Some(Rows::File(TableReader::open(file, node)?)));
        }
        let mut table = h5::read_frame(&file.group(node)?, &["event_id"])?;
        table.columns.retain(|column| column.field.name != "index");
        Ok(Some(Rows::Memory(table.into())))
    }

    pub(super) fn event_table(
        &self,
        node: &str,
        layout: &'static EventLayout,
        extents: Option<&Table>,
    ) -> Result<Option<EventTable>> {
        self.rows(node)?.map(|rows| EventTable::new(layout, rows, extents, self.names.clone())).transpose()
    }

    pub fn whole_table(&self, node: &str) -> Result<Option<Table>> {
        let whole = |rows| match rows {
            Rows::File(reader) => reader.read_all(),
            Rows::Memory(table) => Ok(Arc::unwrap_or_clone(table)),
        };
        self.rows(node)?.map(whole).transpose()
    }

    /// An empty table is often saved with made-up columns, and counts as none.
    pub(super) fn filled_table(&self, node: &str) -> Result<Option<Table>> {
        Ok(self.whole_table(node)?.filter(|table| table.rows() > 0))
    }

    /// The names of the tables in `/config`, which the stages before this one left.
    pub fn config_names(&self) -> Result<Vec<String>> {
        match self.file.as_ref().zip(self.node_type("/config")?) {
            Some((file, LocationType::Group)) => Ok(file
                .group("config")?
                .member_names()?
                .into_iter()
                .filter(|name| !name.starts_with("_i_"))
                .collect()),
            _ => Ok(Vec::new()),
        }
    }

    /// `/MC/configuration`, with the bin widths under their present keys.
    pub fn configuration(&self) -> Result<Table> {
        let mut table =
            if self.has_truth { self.filled_table("/MC/configuration")? } else { None }.unwrap_or_default();
        let Some(stored) = table.find("param_key").filter(|_| self.ids_2018.is_some()) else {
            return Ok(table);
        };
        let present = |key: &str| {
            let kind = SENSOR_KINDS.iter().position(|kind| key.contains(kind) && key.ends_with("binning"));
            kind.map_or(key.to_owned(), |kind| format!("{}_binning", SENSOR_NAMES[kind]))
        };
        let (keys, mut seen): (Vec<String>, _) =
            (stored.texts()?.iter().map(present).collect(), HashSet::new());
        table.put(Column::of_texts("param_key", keys.iter().map(String::as_str)));
        Ok(table.filter(|row| seen.insert(&keys[row])))
    }

    /// `/MC/sns_positions`, or the table of 2018 with names added.
    pub fn sensor_positions(&self) -> Result<Table> {
        if !self.has_truth {
            return Ok(Table::default());
        }
        if let Some(table) = self.filled_table("/MC/sns_positions")? {
            return Ok(table);
        }
        let Some(mut table) = self.filled_table("/MC/sensor_positions")? else { return Ok(Table::default()) };
        if table.find("sensor_name").is_none() {
            let ids = table.column("sensor_id")?.integers()?;
            let names = Column::of_texts(
                "sensor_name",
                ids.iter().map(|&id| SENSOR_NAMES[usize::from(id >= FIRST_SIPM_ID)]),
            );
            table.put(names);
        }
        Ok(table)
    }

    /// Readies the table at this place in `EVENT_LAYOUTS` to be read by event.
    pub(super) fn index(&mut self, which: usize) -> Result<()> {
        let Some((Some(table), later)) = self.tables[which..].split_first_mut() else { return Ok(()) };
        let particles =
            later.first().and_then(Option::as_ref).filter(|particles| which == 0 && particles.indexed);
        let indexed = table.index(&self.mapping, particles);
        indexed.map_err(|error| error.reading(format!("/MC/{}", EVENT_LAYOUTS[which].name)))
    }
}

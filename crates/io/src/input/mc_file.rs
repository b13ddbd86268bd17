//! One input: its tables of truth, and the events that it holds.

use super::event_table::{EventTable, Rows};
use super::layout::{EVENT_LAYOUTS, EventLayout, HITS};
use crate::error::refuse;
use crate::h5::{self, TableReader};
use crate::table::Table;
use crate::{Error, Result};
use detsim_core::hits::{Hit, Volume};
use detsim_core::limits;
use std::collections::BTreeMap;
use std::sync::Arc;

const HIT_COLUMNS: [&str; 7] = ["event_id", "x", "y", "z", "time", "energy", "label"];
const LARGEST_ID: u64 = (1 << 53) - 1;

#[derive(Clone)]
pub struct Input {
    /// A path, or what to call hits that are given in memory.
    pub name: String,
    pub hits: Option<Arc<Table>>,
}

pub(super) struct EventSummary {
    pub id: i64,
    pub hits: usize,
    /// In the active volume.
    pub energy: f64,
}

pub struct McFile {
    pub name: String,
    file: Option<hdf5::File>,
    pub names: Option<Arc<BTreeMap<i64, String>>>,
    /// In the order of `EVENT_LAYOUTS`. Hits are always there.
    pub tables: [Option<EventTable>; 3],
}

/// What a pass over the hits finds.
pub(super) struct Contents {
    /// In ascending id.
    pub events: Vec<EventSummary>,
    /// The first fault of each event that has one.
    pub faults: BTreeMap<i64, Error>,
}

/// Where a fault's message says that a row is.
fn row_name(in_file: bool, row: usize) -> String {
    format!("{}row {row}", if in_file { "/MC/hits " } else { "" })
}

pub(super) fn hits_of(table: &Table) -> Result<Vec<Hit>> {
    let number = |name| table.column(name)?.floats();
    let (x, y, z, time, energy) =
        (number("x")?, number("y")?, number("z")?, number("time")?, number("energy")?);
    let labels = table.column("label")?.texts()?;
    let volumes: Vec<Volume> =
        labels.names.iter().map(|label| Volume::from_label(label.trim_end())).collect();
    let hit = |(row, &code): (usize, &u32)| Hit {
        x: x[row],
        y: y[row],
        z: z[row],
        time: time[row],
        energy: energy[row],
        volume: volumes[code as usize],
    };
    Ok(labels.codes.iter().enumerate().map(hit).collect())
}

impl McFile {
    pub fn open(input: &Input) -> Result<Self> {
        Self::open_unnamed(input).map_err(|error| error.reading(&input.name))
    }

    fn open_unnamed(input: &Input) -> Result<Self> {
        let mut this = Self { name: input.name.clone(), file: None, names: None, tables: [None, None, None] };
        if let Some(hits) = &input.hits {
            this.tables[0] = Some(EventTable::new(&HITS, Rows::Memory(hits.clone()), None, None)?);
        } else {
            this.file = Some(h5::open(&input.name)?);
            if let Some(map) = this.whole_table("/MC/string_map")?.filter(|map| map.rows() > 0) {
                let (codes, names) = (map.column("name_id")?.integers()?, map.column("name")?.texts()?);
                this.names =
                    Some(Arc::new(codes.iter().copied().zip(names.iter().map(str::to_owned)).collect()));
            }
            let extents = this.whole_table("/MC/extents")?;
            for (index, layout) in EVENT_LAYOUTS.into_iter().enumerate() {
                this.tables[index] = this.event_table(layout, extents.as_ref())?;
            }
        }
        let Some(hits) = &this.tables[0] else {
            refuse!("there is no /MC/hits; leave this file out of files_in, or make it again with hits");
        };
        // An empty table is often saved with made-up columns.
        if hits.len() > 0 {
            hits.require_columns(&HIT_COLUMNS).map_err(|error| error.reading("/MC/hits"))?;
        }
        Ok(this)
    }

    fn reader(&self, node: &str) -> Result<Option<TableReader>> {
        self.file.as_ref().map_or(Ok(None), |file| TableReader::find(file, node))
    }

    fn event_table(
        &self,
        layout: &'static EventLayout,
        extents: Option<&Table>,
    ) -> Result<Option<EventTable>> {
        let name = if extents.is_some() { layout.name_2018 } else { layout.name };
        let table = |reader| EventTable::new(layout, Rows::File(reader), extents, self.names.clone());
        self.reader(&format!("/MC/{name}"))?.map(table).transpose()
    }

    pub fn whole_table(&self, node: &str) -> Result<Option<Table>> {
        self.reader(node)?.map(|reader| reader.read_all()).transpose()
    }

    /// The tables of `/config`, which the stages before this one left.
    pub fn config_tables(&self) -> Result<Vec<(String, Table)>> {
        let Some(file) = self.file.as_ref().filter(|file| file.link_exists("config")) else {
            return Ok(Vec::new());
        };
        let group = file.group("config")?;
        let tables = group.member_names()?.into_iter().filter(|name| group.dataset(name).is_ok());
        tables.map(|name| Ok((name.clone(), TableReader::open(&group, &name)?.read_all()?))).collect()
    }

    /// Goes through the hits once, to list the events and to check every hit.
    pub(super) fn index_hits(&mut self) -> Result<Contents> {
        let (mut events, mut faults) = (BTreeMap::new(), BTreeMap::new());
        let (name, in_file) = (&self.name, self.file.is_some());
        let visit = |table: &Table, ids: &[i64], first_row: usize| {
            let mut hits = hits_of(table)?.into_iter().zip(first_row..);
            for run in ids.chunk_by(i64::eq) {
                let id = run[0];
                if id.unsigned_abs() > LARGEST_ID {
                    refuse!("the event id {id} is beyond 2^53; renumber the events");
                }
                let event = events.entry(id).or_insert(EventSummary { id, hits: 0, energy: 0.0 });
                for (hit, row) in hits.by_ref().take(run.len()) {
                    event.hits += 1;
                    event.energy += if hit.volume == Volume::Active { hit.energy } else { 0.0 };
                    if let Err(fault) = hit.check().and_then(|()| limits::HITS.check(event.hits as f64)) {
                        let place = || format!("{name}: {} (event {id})", row_name(in_file, row));
                        faults.entry(id).or_insert_with(|| Error::from(fault).reading(place()));
                    }
                }
            }
            Ok(())
        };
        if let Some(hits) = self.tables[0].as_mut().filter(|hits| hits.len() > 0) {
            hits.index(&HIT_COLUMNS, visit).map_err(|error| error.reading(name))?;
        }
        Ok(Contents { events: events.into_values().collect(), faults })
    }

    /// Readies the particles and the sensors' response to be read by event.
    pub(super) fn index_other_truth(&mut self) -> Result<()> {
        for (table, layout) in self.tables.iter_mut().zip(EVENT_LAYOUTS).skip(1) {
            if let Some(table) = table {
                let place = format!("{}: /MC/{}", self.name, layout.name);
                table.index(&[], |_, _, _| Ok(())).map_err(|error| error.reading(place))?;
            }
        }
        Ok(())
    }
}

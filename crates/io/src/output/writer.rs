//! The file that IC's next stages read, of any city.

use super::layout::{Addition, ArrayLayout, ArrayRow, Layout, PackedEvent, Piece, Verdict};
use super::packer::dense_bytes;
use super::truth_plan::TruthPlan;
use super::truth_writer::TruthWriter;
use crate::Result;
use crate::codec::Compression;
use crate::h5::{self, Chore, TableWriter};
use crate::table::Kind::{self, Bool, Signed, Unsigned};
use crate::table::{Column, Table, fields};
use detsim_core::filter::Filter;
use hdf5::{Dataset, File};
use std::collections::BTreeMap;

pub(super) const INPUT_FILES: &str = "Run/inputFiles";
const FILTER_FIELDS: &[(&str, Kind)] = &[("event", Signed(8)), ("passed", Bool)];
const EVENT_MAP: (&str, &[(&str, Kind)]) =
    ("Run/eventMap", &[("evt_number", Signed(8)), ("nexus_evt", Signed(8))]);
const RUN_TABLES: [(&str, &[(&str, Kind)]); 2] = [
    ("Run/events", &[("evt_number", Signed(8)), ("timestamp", Unsigned(8))]),
    ("Run/runInfo", &[("run_number", Signed(4))]),
];

/// The rows of a city's table in `/config`.
pub struct Settings {
    pub city: String,
    pub rows: Vec<(String, String)>,
}

pub struct OutputSpec {
    pub layout: Layout,
    pub compression: Compression,
    /// For each city that had a part in the file.
    pub settings: Vec<Settings>,
}

struct Array {
    layout: ArrayLayout,
    dataset: Dataset,
    rows: usize,
}

impl Array {
    fn grow(&mut self, rows: usize) -> Result<()> {
        self.rows += rows;
        Ok(self.dataset.resize([&[self.rows], &self.layout.row_shape[..]].concat())?)
    }

    fn append<'a>(&mut self, rows: impl Iterator<Item = &'a ArrayRow> + Clone) -> Result<()> {
        let first = self.rows;
        self.grow(rows.clone().count())?;
        for (index, row) in (first..).zip(rows) {
            for ([sensor, sample], piece) in &row.chunks {
                let corner = &[index, *sensor, *sample].map(|at| at as u64)[..=self.layout.row_shape.len()];
                match piece {
                    Piece::Stored(chunk) => h5::write_chunk(&self.dataset, corner, chunk)?,
                    Piece::Uncompressed(lit) => {
                        let bytes = dense_bytes(lit, self.layout.chunk_shape.iter().product());
                        h5::write_chunk(&self.dataset, corner, &bytes.into())?;
                    }
                }
            }
        }
        Ok(())
    }
}

pub struct OutputWriter {
    spec: OutputSpec,
    arrays: Vec<Array>,
    /// The tables that grow, by path, except those of `/MC`.
    tables: BTreeMap<String, TableWriter>,
    truth: Option<TruthWriter>,
    /// The input's own tables of `/config`, and the list of inputs.
    copied: Vec<(String, Table)>,
    file: File,
}

fn filter_path(filter: Filter) -> String {
    format!("Filters/{}", filter.name())
}

pub(super) fn write_table(file: &File, path: &str, table: &Table, compression: Compression) -> Result<()> {
    h5::create_groups_above(file, path)?;
    TableWriter::write_whole(file, path, table, compression)
}

impl OutputWriter {
    pub fn create(path: &str, spec: OutputSpec, plan: TruthPlan) -> Result<Self> {
        let OutputSpec { layout, compression, settings } = &spec;
        let file = h5::create(path)?;
        let mut arrays = Vec::new();
        for layout in layout.arrays.iter().cloned() {
            h5::create_groups_above(&file, layout.path)?;
            let chunk = [&[1], &layout.chunk_shape[..]].concat();
            let dataset =
                h5::create_array(&file, layout.path, Signed(2), &layout.row_shape, &chunk, *compression)?;
            arrays.push(Array { layout, dataset, rows: 0 });
        }

        let shared = RUN_TABLES.into_iter().chain(layout.event_map.then_some(EVENT_MAP));
        let shared = shared.map(|(path, list)| (path.to_owned(), list, None));
        let own = layout.tables.iter().map(|table| (table.path.to_owned(), table.fields, table.index));
        let filters = layout.filters.iter().map(|&filter| (filter_path(filter), FILTER_FIELDS, None));
        let mut tables = BTreeMap::new();
        for (path, list, index) in shared.chain(own).chain(filters) {
            h5::create_groups_above(&file, &path)?;
            let table = TableWriter::create(&file, &path, fields(list), *compression)?;
            tables.insert(path, index.into_iter().try_fold(table, TableWriter::indexed)?);
        }

        let earlier = plan.copied_configs(settings.first().map_or("", |own| &own.city));
        let copied = (earlier.map(|(name, table)| (format!("config/{name}"), table.clone())))
            .chain([(INPUT_FILES.to_owned(), input_files(&plan))])
            .collect();
        let truth = layout.truth.then(|| TruthWriter::create(&file, plan, *compression)).transpose()?;
        Ok(Self { spec, arrays, tables, truth, copied, file })
    }

    /// Verdicts of filters that the file lacks are passed over.
    pub fn write_verdicts(&mut self, verdicts: &[Verdict]) -> Result<()> {
        for filter in self.spec.layout.filters.clone() {
            let reached = || verdicts.iter().filter(|verdict| verdict.filter == filter);
            let events = Column::of_integers("event", reached().map(|verdict| verdict.number));
            let passed = Column::of_integers("passed", reached().map(|verdict| verdict.passed.into()));
            self.append(&filter_path(filter), &Table::new([events, passed]))?;
        }
        Ok(())
    }

    pub fn write(&mut self, Addition { events, truth }: Addition) -> Result<()> {
        for array in &mut self.arrays {
            let path = array.layout.path;
            array.append(
                events.iter().flat_map(|event| &event.packed.array_rows).filter(|row| row.path == path),
            )?;
        }
        let all = buffer_rows(events.iter());
        RUN_TABLES.iter().try_for_each(|(path, _)| self.append(path, &all))?;
        self.append(EVENT_MAP.0, &buffer_rows(events.iter().filter(|event| event.mapped)))?;
        if let Some(writer) = &mut self.truth {
            for (which, table) in truth.into_iter().enumerate().filter(|(_, table)| table.rows() > 0) {
                writer.append(which, table)?;
            }
            writer.event_mapping.append(&Table::new([
                Column::of_integers("event_id", events.iter().map(|event| event.id)),
                Column::of_integers("file_index", events.iter().map(|event| event.file_index)),
            ]))?;
        }
        let mut table_rows = events.into_iter().flat_map(|event| event.packed.table_rows);
        table_rows
            .try_for_each(|(path, rows)| self.tables.get_mut(path).map_or(Ok(()), |table| table.push(rows)))
    }

    /// The compressing of tables that the writing so far has left.
    pub fn take_chores(&mut self) -> Vec<Chore> {
        let of_truth = self.truth.iter_mut().flat_map(TruthWriter::growing_tables);
        self.tables.values_mut().chain(of_truth).flat_map(TableWriter::take_chores).collect()
    }

    fn append(&mut self, path: &str, rows: &Table) -> Result<()> {
        self.tables.get_mut(path).map_or(Ok(()), |table| table.append(rows))
    }

    pub fn finish(self) -> Result<()> {
        let Self { spec, arrays, tables, truth, copied, file } = self;
        let own = spec.settings.iter().map(|own| (format!("config/{}", own.city), settings_table(&own.rows)));
        for (path, table) in own.chain(copied) {
            write_table(&file, &path, &table, spec.compression)?;
        }
        tables.into_values().try_for_each(TableWriter::finish)?;
        truth.map_or(Ok(()), TruthWriter::finish)?;
        drop(arrays);
        h5::close(file)
    }
}

/// A row for each buffer, with the columns of all tables of `/Run`.
fn buffer_rows<'a>(events: impl Iterator<Item = &'a PackedEvent> + Clone) -> Table {
    let buffers = || events.clone().flat_map(|event| event.packed.buffers.iter().map(move |at| (event, at)));
    Table::new([
        Column::of_integers("evt_number", buffers().map(|(_, &(number, _))| number)),
        Column::of_integers("timestamp", buffers().map(|(_, &(_, timestamp))| timestamp as i64)),
        Column::of_integers("run_number", buffers().map(|(event, _)| event.run_number.into())),
        Column::of_integers("nexus_evt", buffers().map(|(event, _)| event.id)),
    ])
}

pub(super) fn input_files(TruthPlan { origins, .. }: &TruthPlan) -> Table {
    Table::new([
        Column::of_integers("file_index", 0..origins.len() as i64),
        Column::of_texts("path", origins.iter().map(|(path, _)| path.as_str())),
        Column::of_integers("source_index", origins.iter().map(|&(_, index)| index)),
    ])
}

pub(super) fn settings_table(rows: &[(String, String)]) -> Table {
    let mut table = Table::new([
        Column::of_texts("variable", rows.iter().map(|(name, _)| name.as_str())),
        Column::of_texts("value", rows.iter().map(|(_, value)| value.as_str())),
    ]);
    for column in &mut table.columns {
        column.field.kind = Kind::Text(column.field.kind.size().max(300));
    }
    table
}

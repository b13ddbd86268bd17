//! The file that IC's next stages read.

use super::packer::{PackedBuffer, Packer};
use super::truth_plan::{OWN_CONFIG, TruthPlan};
use super::truth_writer::TruthWriter;
use crate::Result;
use crate::h5::{self, TableWriter};
use crate::input::Batch;
use crate::table::Kind::{self, Bool, Signed, Unsigned};
use crate::table::{Column, Table, fields};
use detsim_core::ensure;
use detsim_core::event::{Event, Filter};
use hdf5::{Dataset, File};
use std::collections::BTreeMap;

pub(super) const WAVEFORM_NODES: [&str; 2] = ["pmtrd", "sipmrd"];
pub(super) const INPUT_FILES: &str = "Run/inputFiles";
const FILTER_FIELDS: &[(&str, Kind)] = &[("event", Signed(8)), ("passed", Bool)];
const RUN_TABLES: [(&str, &[(&str, Kind)]); 3] = [
    ("Run/events", &[("evt_number", Signed(8)), ("timestamp", Unsigned(8))]),
    ("Run/runInfo", &[("run_number", Signed(4))]),
    ("Run/eventMap", &[("evt_number", Signed(8)), ("nexus_evt", Signed(8))]),
];

pub struct OutputSpec {
    pub packer: Packer,
    pub run_number: i32,
    /// The rows of `/config/detsim`.
    pub settings: Vec<(String, String)>,
}

pub struct OutputWriter {
    spec: OutputSpec,
    pub(super) waveforms: Vec<Dataset>,
    pub(super) buffers: usize,
    /// The tables of `/Run` and `/Filters` that grow, by path.
    pub(super) tables: BTreeMap<String, TableWriter>,
    pub(super) truth: TruthWriter,
    file: File,
}

fn filter_path(filter: Filter) -> String {
    format!("Filters/{}", filter.name())
}

impl OutputWriter {
    pub fn create(path: &str, spec: OutputSpec, plan: TruthPlan) -> Result<Self> {
        let compression = spec.packer.compression;
        let file = h5::create(path)?;
        let mut waveforms = Vec::new();
        for (name, plane) in WAVEFORM_NODES.into_iter().zip(spec.packer.planes) {
            let (shape, chunk) = ([plane.sensors, plane.samples], [1, plane.sensors, plane.chunk_samples()]);
            let dataset = h5::create_chunked(&file, name, Signed(2), &shape, &chunk, compression)?;
            h5::mark(&dataset, "EARRAY", "1.1")?;
            dataset.new_attr::<i32>().create("EXTDIM")?.write_scalar(&0)?;
            waveforms.push(dataset);
        }
        for group in ["Run", "Filters", "config"] {
            h5::create_group(&file, group)?;
        }
        let filters = Filter::ALL.map(|filter| (filter_path(filter), FILTER_FIELDS));
        let tables = (RUN_TABLES.map(|(path, fields)| (path.to_owned(), fields)).into_iter().chain(filters))
            .map(|(path, list)| {
                Ok((path.clone(), TableWriter::create(&file, &path, fields(list), compression)?))
            })
            .collect::<Result<_>>()?;
        let truth = TruthWriter::create(&file, plan, compression)?;
        Ok(Self { spec, waveforms, buffers: 0, tables, truth, file })
    }

    pub fn write(&mut self, batch: &Batch) -> Result<()> {
        ensure!(
            batch.events.iter().all(Event::is_finished),
            "events must be triggered before they are written"
        );
        for filter in Filter::ALL {
            let reached = || batch.events.iter().filter_map(|event| Some((event.id, event.passed(filter)?)));
            let events = Column::of_integers("event", reached().map(|(id, _)| id));
            let passed = Column::of_integers("passed", reached().map(|(_, passed)| passed.into()));
            self.append(&filter_path(filter), &Table::new([events, passed]))?;
        }
        self.write_buffers(batch)?;
        self.write_truth(batch)
    }

    fn append(&mut self, path: &str, rows: &Table) -> Result<()> {
        self.tables.get_mut(path).map_or(Ok(()), |table| table.append(rows))
    }

    pub(super) fn grow(&mut self, buffers: usize) -> Result<()> {
        self.buffers += buffers;
        for (dataset, plane) in self.waveforms.iter().zip(self.spec.packer.planes) {
            dataset.resize([self.buffers, plane.sensors, plane.samples])?;
        }
        Ok(())
    }

    fn write_buffers(&mut self, batch: &Batch) -> Result<()> {
        let buffers =
            || batch.events.iter().flat_map(|event| event.buffers.iter().map(move |buffer| (event, buffer)));
        let first_row = self.buffers;
        self.grow(buffers().count())?;
        for (index, (event, buffer)) in buffers().enumerate() {
            match &batch.packed {
                Some(packed) => self.write_chunks(first_row + index, &packed[index])?,
                None => self.write_chunks(first_row + index, &self.spec.packer.pack_buffer(event, buffer))?,
            }
        }
        let rows = Table::new([
            Column::of_integers("evt_number", buffers().map(|(_, buffer)| buffer.number)),
            Column::of_integers("timestamp", buffers().map(|(_, buffer)| buffer.timestamp as i64)),
            Column::of_integers("run_number", buffers().map(|_| self.spec.run_number.into())),
            Column::of_integers("nexus_evt", buffers().map(|(event, _)| event.id)),
        ]);
        RUN_TABLES.iter().try_for_each(|(path, _)| self.append(path, &rows))
    }

    fn write_chunks(&self, row: usize, packed: &PackedBuffer) -> Result<()> {
        for (dataset, chunks) in self.waveforms.iter().zip(&packed.chunks) {
            for (first_sample, chunk) in chunks {
                h5::write_chunk(dataset, &[row as u64, 0, *first_sample as u64], chunk)?;
            }
        }
        Ok(())
    }

    fn write_truth(&mut self, batch: &Batch) -> Result<()> {
        let written: Vec<usize> =
            (0..batch.events.len()).filter(|&at| batch.events[at].failed.is_none()).collect();
        for (which, truth) in batch.truth.iter().enumerate().filter(|(_, truth)| truth.table.rows() > 0) {
            let rows: Vec<_> = written.iter().map(|&at| truth.rows[at].clone()).collect();
            self.truth.append(which, truth.table.take(&rows))?;
        }
        self.truth.event_mapping.append(&Table::new([
            Column::of_integers("event_id", written.iter().map(|&at| batch.events[at].id)),
            Column::of_integers("file_index", written.iter().map(|&at| batch.file_indices[at])),
        ]))
    }

    pub fn finish(self) -> Result<()> {
        let Self { spec, waveforms, tables, truth, file, .. } = self;
        let write =
            |path: &str, table: &Table| TableWriter::write_whole(&file, path, table, spec.packer.compression);
        let origins = &truth.plan.origins;
        let input_files = [
            Column::of_integers("file_index", 0..origins.len() as i64),
            Column::of_texts("path", origins.iter().map(|(path, _)| path.as_str())),
            Column::of_integers("source_index", origins.iter().map(|&(_, index)| index)),
        ];
        write(INPUT_FILES, &Table::new(input_files))?;

        let mut settings = Table::new([
            Column::of_texts("variable", spec.settings.iter().map(|(name, _)| name.as_str())),
            Column::of_texts("value", spec.settings.iter().map(|(_, value)| value.as_str())),
        ]);
        for column in &mut settings.columns {
            column.field.kind = Kind::Text(column.field.kind.size().max(300));
        }
        write(&format!("config/{OWN_CONFIG}"), &settings)?;
        truth
            .plan
            .config_tables
            .iter()
            .try_for_each(|(name, table)| write(&format!("config/{name}"), table))?;

        tables.into_values().try_for_each(TableWriter::finish)?;
        truth.finish()?;
        drop(waveforms);
        h5::close(file)
    }
}

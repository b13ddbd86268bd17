//! Joins outputs into one, copying compressed chunks as they are.

use super::packer::WAVEFORM_NODES;
use super::truth_plan::Origin;
use super::writer::INPUT_FILES;
use super::{OutputSpec, OutputWriter, Plane, Settings, TruthPlan, waveform_layout};
use crate::codec::Compression;
use crate::error::refuse;
use crate::h5::{self, TableReader, TableWriter};
use crate::input::{Input, McFile};
use crate::table::{Column, Table};
use crate::{Error, Result};
use detsim_core::Compute;
use detsim_core::filter::Filter;
use hdf5::File;
use std::collections::BTreeMap;

/// Whether the outputs come from one production is the caller's to judge; here they must only fit together.
pub fn merge(
    paths: &[String],
    out: &str,
    compression: Compression,
    settings: Vec<(String, String)>,
    compute: &Compute,
) -> Result<()> {
    let mut plan = TruthPlan::default();
    let (mut shared_planes, mut file_indices) = (None, Vec::new());
    for path in paths {
        compute.checkpoint()?;
        let truth = open_truth(path)?;
        let mut survey = || {
            let planes = planes_of(&h5::open(path)?, compression)?;
            if *shared_planes.get_or_insert(planes) != planes {
                refuse!(
                    "its waveforms differ in shape from those of {}; merge outputs of one production",
                    paths[0]
                );
            }
            let origins = origins_of(&truth)?;
            let unknown = |index| (path.clone(), index);
            let origin_of = |index| origins.get(&index).cloned().unwrap_or_else(|| unknown(index));
            // An output of no events at all stands for no input.
            match origins.is_empty() {
                true => Ok(BTreeMap::new()),
                false => plan.add(&truth, origins.keys().copied().collect(), origin_of),
            }
        };
        file_indices.push(survey().map_err(|error: Error| error.reading(path))?);
    }
    let Some(planes) = shared_planes else { refuse!("there are no files to merge") };

    let layout = waveform_layout(planes, &[Filter::ActiveHits, Filter::DarkEvents, Filter::Signal]);
    let spec = OutputSpec {
        layout,
        compression,
        settings: vec![Settings { city: "detsim".into(), rows: settings }],
    };
    let mut writer = OutputWriter::create(out, spec, plan)?;
    for (path, file_indices) in paths.iter().zip(&file_indices) {
        Source { path, file: h5::open(path).map_err(|error| error.reading(path))?, compute }
            .copy_into(&mut writer, file_indices)?;
    }
    writer.finish()
}

fn open_truth(path: &str) -> Result<McFile> {
    McFile::open(&Input { name: path.to_owned(), hits: None })
}

fn planes_of(file: &File, compression: Compression) -> Result<[Plane; 2]> {
    let plane = |node: &str| {
        let Ok(dataset) = file.dataset(node) else { refuse!("there is no /{node}; give outputs of detsim") };
        let &[_, sensors @ (1..), samples @ (1..)] = &dataset.shape()[..] else {
            refuse!("/{node} holds no waveforms")
        };
        let plane = Plane { sensors, samples };
        if dataset.chunk() != Some(vec![1, sensors, plane.chunk_samples()])
            || dataset.filters() != compression.filters()
            || !dataset.dtype()?.is::<i16>()
        {
            refuse!(
                "/{node} is not chunked and compressed as detsim writes it; give outputs that were not repacked"
            );
        }
        Ok(plane)
    };
    Ok([plane(WAVEFORM_NODES[0])?, plane(WAVEFORM_NODES[1])?])
}

fn origins_of(truth: &McFile) -> Result<BTreeMap<i64, Origin>> {
    let Some(table) = truth.whole_table(INPUT_FILES)? else {
        refuse!("there is no /{INPUT_FILES}; give outputs of this program");
    };
    let (indices, sources) =
        (table.column("file_index")?.integers()?, table.column("source_index")?.integers()?);
    let origins = table.column("path")?.texts()?.iter().map(str::to_owned).zip(sources.iter().copied());
    Ok(indices.iter().copied().zip(origins).collect())
}

struct Source<'a> {
    path: &'a str,
    file: File,
    compute: &'a Compute,
}

impl Source<'_> {
    /// Blames this file for a failure to read, so that the output is blamed only for its own.
    fn read<T>(&self, read: impl FnOnce() -> Result<T>) -> Result<T> {
        self.compute.checkpoint()?;
        read().map_err(|error| error.reading(self.path))
    }

    fn copy_table(
        &self,
        node: &str,
        to: &mut TableWriter,
        edit: impl Fn(&mut Table) -> Result<()>,
    ) -> Result<()> {
        let reader = self.read(|| TableReader::open(&self.file, node))?;
        for block in reader.blocks() {
            let mut rows = self.read(|| reader.read(&[block], |_| true))?;
            self.read(|| edit(&mut rows))?;
            to.append(&rows)?;
        }
        Ok(())
    }

    fn copy_into(&self, writer: &mut OutputWriter, file_indices: &BTreeMap<i64, i64>) -> Result<()> {
        for array in &mut writer.arrays {
            let source = self.read(|| Ok(self.file.dataset(array.layout.path)?))?;
            let first_row = array.rows as u64;
            array.grow(source.shape()[0])?;
            let stored = self.read(|| h5::StoredChunks::of(&source))?;
            for index in 0..stored.count() {
                let chunk = self.read(|| stored.read(index))?;
                let mut corner = stored.corner(index).unwrap_or(&[0]).to_vec();
                corner[0] += first_row;
                h5::write_chunk(&array.dataset, &corner, &chunk)?;
            }
        }
        for (node, table) in &mut writer.tables {
            self.copy_table(node, table, |_| Ok(()))?;
        }
        let Some(truth) = &mut writer.truth else { return Ok(()) };
        self.copy_table("MC/event_mapping", &mut truth.event_mapping, |rows| {
            let own = rows.column("file_index")?.integers()?;
            let Some(mapped) =
                own.iter().map(|own| file_indices.get(own).copied()).collect::<Option<Vec<_>>>()
            else {
                refuse!("/MC/event_mapping names a file that /{INPUT_FILES} lacks; make this output again");
            };
            rows.put(Column::of_integers("file_index", mapped));
            Ok(())
        })?;
        for (which, table) in open_truth(self.path)?.tables.iter().enumerate() {
            for (table, block) in
                table.iter().flat_map(|table| table.blocks().into_iter().map(move |at| (table, at)))
            {
                truth.append(which, self.read(|| table.read(&[block], |_| true))?)?;
            }
        }
        Ok(())
    }
}

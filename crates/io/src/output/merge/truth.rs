//! The `/MC` of a merged file: inputs numbered anew, and each event's truth once.

use super::Source;
use crate::Result;
use crate::codec::Compression;
use crate::error::refuse;
use crate::input::McFile;
use crate::output::truth_plan::{Origin, TruthPlan};
use crate::output::truth_writer::TruthWriter;
use crate::output::writer::INPUT_FILES;
use crate::table::{Column, Table};
use hdf5::File;
use std::collections::BTreeMap;

/// Makes room for a file, and gives the merged `file_index` for each of its own.
pub fn add_to_plan(plan: &mut TruthPlan, file: &McFile) -> Result<BTreeMap<i64, i64>> {
    let Some(table) = file.whole_table(INPUT_FILES)? else {
        refuse!("there is no /{INPUT_FILES}; give outputs of this program");
    };
    let (indices, sources) =
        (table.column("file_index")?.integers()?, table.column("source_index")?.integers()?);
    let origins = table.column("path")?.texts()?.iter().map(str::to_owned).zip(sources.iter().copied());
    let origins: BTreeMap<i64, Origin> = indices.iter().copied().zip(origins).collect();
    // An output of no events at all stands for no input.
    if origins.is_empty() {
        return Ok(BTreeMap::new());
    }
    let origin_of = |index| origins.get(&index).cloned().unwrap_or_else(|| (file.name.clone(), index));
    plan.add(file, origins.keys().copied().collect(), origin_of)
}

pub struct TruthMerger {
    writer: TruthWriter,
    /// The id and merged `file_index` of the latest event. If its buffers go on in the next file, so does its truth.
    latest: Option<(i64, i64)>,
    /// Its rows in each table.
    latest_rows: [usize; 3],
}

impl TruthMerger {
    pub fn create(file: &File, plan: TruthPlan, compression: Compression) -> Result<Self> {
        Ok(Self { writer: TruthWriter::create(file, plan, compression)?, latest: None, latest_rows: [0; 3] })
    }

    pub fn append(&mut self, source: &Source, file_indices: &BTreeMap<i64, i64>) -> Result<()> {
        let truth = source.truth()?;
        let events = source.read(|| events_of(&truth, file_indices))?;
        let (Some(&first), Some(&last)) = (events.first(), events.last()) else { return Ok(()) };
        let goes_on = self.latest.replace(last) == Some(first);
        let new = &events[usize::from(goes_on)..];
        self.writer.event_mapping.append(&Table::new([
            Column::of_integers("event_id", new.iter().map(|&(id, _)| id)),
            Column::of_integers("file_index", new.iter().map(|&(_, index)| index)),
        ]))?;

        for (which, table) in truth.tables.iter().enumerate() {
            let known_rows = std::mem::take(&mut self.latest_rows[which]);
            let mut to_skip = if goes_on { known_rows } else { 0 };
            let Some(table) = table else { continue };
            for block in table.blocks() {
                let mut rows = source.read(|| table.read(&[block], |_| true))?;
                let ids = source.read(|| rows.column("event_id")?.integers())?;
                let trailing = ids.iter().rev().take_while(|&&id| id == last.0).count();
                let before = if trailing == ids.len() { self.latest_rows[which] } else { 0 };
                self.latest_rows[which] = before + trailing;
                let skipped = ids.iter().take(to_skip).take_while(|&&id| id == first.0).count();
                to_skip = if skipped == ids.len() { to_skip - skipped } else { 0 };
                if skipped > 0 {
                    rows = rows.filter(|row| row >= skipped);
                }
                self.writer.append(which, rows)?;
            }
        }
        Ok(())
    }

    pub fn finish(self) -> Result<()> {
        self.writer.finish()
    }
}

/// Each event's id, and its merged `file_index`.
fn events_of(file: &McFile, file_indices: &BTreeMap<i64, i64>) -> Result<Vec<(i64, i64)>> {
    if !file.has_truth {
        return Ok(Vec::new());
    }
    let Some(mapping) = file.whole_table("/MC/event_mapping")? else {
        refuse!("there is no /MC/event_mapping; give outputs of this program");
    };
    let (ids, indices) = (mapping.column("event_id")?.integers()?, mapping.column("file_index")?.integers()?);
    let merged = |(&id, own)| match file_indices.get(own) {
        Some(&index) => Ok((id, index)),
        None => refuse!("/MC/event_mapping names a file that /{INPUT_FILES} lacks; make this output again"),
    };
    ids.iter().zip(indices.iter()).map(merged).collect()
}

//! Small input files, made for one test.
#![allow(dead_code, reason = "each test file uses a part")]

use detsim_core::Compute;
use detsim_io::Result;
use detsim_io::codec::Compression;
use detsim_io::h5::TableWriter;
use detsim_io::input::{Batch, BatchReader, Input, Reads, Survey};
use detsim_io::table::{Column, Table};
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

pub const ALL: Range<usize> = 0..usize::MAX;

/// A file that is removed when it is dropped.
pub struct Made(pub String);

impl Made {
    pub fn new(tables: &[(&str, Table)], more: impl FnOnce(&hdf5::File)) -> Self {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        let name =
            format!("detsim-input-{}-{}.h5", std::process::id(), COUNT.fetch_add(1, Ordering::Relaxed));
        let made = Self(std::env::temp_dir().join(name).to_str().unwrap().into());
        let file = hdf5::File::create(&made.0).unwrap();
        for (node, table) in tables {
            let (group, _) = node.split_once('/').unwrap();
            if !file.link_exists(group) {
                file.create_group(group).unwrap();
            }
            TableWriter::write_whole(&file, node, table, Compression::Zlib(1)).unwrap();
        }
        more(&file);
        made
    }

    pub fn of(tables: &[(&str, Table)]) -> Self {
        Self::new(tables, |_| {})
    }
}

impl Drop for Made {
    fn drop(&mut self) {
        std::fs::remove_file(&self.0).ok();
    }
}

pub fn integers(columns: &[(&str, &[i64])]) -> Table {
    Table::new(
        columns.iter().map(|(name, values)| Column::of_integers(name, values.to_vec())).collect::<Vec<_>>(),
    )
}

pub fn pairs(names: [&str; 2], rows: &[[&str; 2]]) -> Table {
    Table::new([0, 1].map(|at| Column::of_texts(names[at], rows.iter().map(|row| row[at]))))
}

pub fn survey(files: &[&Made], range: Range<usize>, reads: Reads) -> Result<Survey> {
    let inputs = files.iter().map(|file| Input { name: file.0.clone(), hits: None }).collect();
    Survey::new(inputs, range, reads, &Compute::default())
}

pub fn refusal(file: &Made, reads: Reads) -> String {
    survey(&[file], ALL, reads).err().expect("the file is refused").to_string()
}

pub fn codes(survey: &Survey) -> Vec<&str> {
    survey.warnings.iter().map(|warning| warning.code).collect()
}

pub fn batches(survey: &mut Survey) -> Vec<Batch> {
    let mut reader = BatchReader::new(survey, true);
    std::iter::from_fn(|| reader.next_batch(64).unwrap()).collect()
}

/// For each event, a column of its rows in the table of truth at this place.
pub fn truth_of(batches: &[Batch], which: usize, column: &str) -> Vec<Vec<i64>> {
    let of_event = |batch: &Batch, place| {
        let rows = batch.truth[which].of_events(&[place]);
        rows.find(column).map_or(Vec::new(), |column| column.integers().unwrap().into_owned())
    };
    batches
        .iter()
        .flat_map(|batch| (0..batch.events.len()).map(move |place| of_event(batch, place)))
        .collect()
}

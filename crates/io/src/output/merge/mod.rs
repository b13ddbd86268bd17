//! Joins outputs of any city into one, from what the files hold.

mod nodes;
mod truth;

use super::writer::{INPUT_FILES, input_files, settings_table, write_table};
use super::{Settings, TruthPlan};
use crate::codec::Compression;
use crate::error::refuse;
use crate::input::{Input, McFile};
use crate::{Result, h5};
use detsim_core::Compute;
use hdf5::File;
use nodes::{Forms, Target};
use std::collections::BTreeMap;
use truth::TruthMerger;

/// Whether the outputs come from one production is the caller's to judge; here they must only fit together.
///
/// `settings` become tables of `/config`. Any other table there comes from the first file that has it.
pub fn merge(
    paths: &[String],
    out: &str,
    compression: Compression,
    settings: &[Settings],
    compute: &Compute,
) -> Result<()> {
    let mut whole_tables: BTreeMap<_, _> =
        settings.iter().map(|own| (format!("config/{}", own.city), settings_table(&own.rows))).collect();
    let (mut plan, mut has_truth, mut file_indices) = (TruthPlan::default(), false, Vec::new());
    let mut forms: Option<Forms> = None;
    for path in paths {
        let source = Source::open(path, compute)?;
        let truth = source.truth()?;
        has_truth |= truth.has_truth;
        source.read(|| {
            let own = Forms::of(&source, compression)?;
            match &mut forms {
                Some(forms) => forms.extend(own, &paths[0])?,
                None => forms = Some(own),
            }
            file_indices.push(truth::add_to_plan(&mut plan, &truth)?);
            for node in truth.config_names()?.iter().map(|name| format!("config/{name}")) {
                if !whole_tables.contains_key(&node) {
                    whole_tables.extend(truth.whole_table(&node)?.map(|table| (node, table)));
                }
            }
            Ok(())
        })?;
    }
    let Some(forms) = forms else { refuse!("there are no files to merge") };
    whole_tables.insert(INPUT_FILES.into(), input_files(&plan));

    let file = h5::create(out)?;
    let mut targets = forms.create(&file, compression)?;
    let mut truth = has_truth.then(|| TruthMerger::create(&file, plan, compression)).transpose()?;
    for (path, file_indices) in paths.iter().zip(&file_indices) {
        let source = Source::open(path, compute)?;
        targets.iter_mut().try_for_each(|target| target.append(&source))?;
        truth.iter_mut().try_for_each(|truth| truth.append(&source, file_indices))?;
    }
    targets.into_iter().try_for_each(Target::finish)?;
    truth.map_or(Ok(()), TruthMerger::finish)?;
    whole_tables.iter().try_for_each(|(path, table)| write_table(&file, path, table, compression))?;
    h5::close(file)
}

/// One of the files that are merged.
struct Source<'a> {
    path: &'a str,
    file: File,
    compute: &'a Compute,
}

impl<'a> Source<'a> {
    fn open(path: &'a str, compute: &'a Compute) -> Result<Self> {
        Ok(Self { path, file: h5::open(path).map_err(|error| error.reading(path))?, compute })
    }

    fn truth(&self) -> Result<McFile> {
        McFile::open(&Input { name: self.path.to_owned(), hits: None })
    }

    /// Blames this file for a failure to read, so that the output is blamed only for its own.
    fn read<T>(&self, read: impl FnOnce() -> Result<T>) -> Result<T> {
        self.compute.checkpoint()?;
        read().map_err(|error| error.reading(self.path))
    }
}

//! A pass over the inputs before the first event: counts events, checks hits, and plans the output's truth.

use super::mc_file::{Contents, Input, McFile};
use crate::output::TruthPlan;
use crate::{Error, Result, Warning};
use detsim_core::{Compute, limits};
use std::collections::BTreeMap;
use std::ops::Range;

/// The events of one input that lie in the event range.
pub(super) struct Part {
    pub input: Input,
    pub positions: Range<usize>,
    /// From the input's own `file_index` to the output's.
    pub file_indices: BTreeMap<i64, i64>,
    /// Only the first part is kept open, so that memory does not grow with the number of files.
    pub opened: Option<(McFile, Contents)>,
}

/// What a city takes from its inputs.
#[derive(Clone, Copy)]
pub enum Reads {
    /// `wi`, the energy per electron, tells which events are too large.
    Hits { wi: f64 },
}

pub struct Survey {
    pub(super) parts: Vec<Part>,
    /// The events in each input, up to the one in which the range ends.
    pub events_per_input: Vec<usize>,
    pub truth: TruthPlan,
    pub warnings: Vec<Warning>,
}

impl Survey {
    /// `range` counts positions across all inputs.
    pub fn new(inputs: Vec<Input>, range: Range<usize>, reads: Reads, compute: &Compute) -> Result<Self> {
        let Reads::Hits { wi } = reads;
        let (parts, events_per_input, warnings) = (Vec::new(), Vec::new(), Vec::new());
        let mut survey = Self { parts, events_per_input, truth: TruthPlan::default(), warnings };
        // Stretches of consecutive ids, each with its part.
        let mut ids: Vec<(i64, i64, usize)> = Vec::new();
        let mut before = 0;
        for input in inputs {
            if before >= range.end && !survey.events_per_input.is_empty() {
                break;
            }
            compute.checkpoint()?;
            let mut file = McFile::open(&input)?;
            let mut contents = file.index_hits()?;
            let events = contents.events.len();
            let within = |position: usize| position.saturating_sub(before).min(events);
            let positions = within(range.start)..within(range.end.max(range.start));
            survey.events_per_input.push(events);
            if events == 0 && input.hits.is_none() {
                survey.warn("empty-input", format!("{}: there are no hits in this file", input.name));
            }
            before += events;
            if positions.is_empty() && (events > 0 || before < range.start) {
                continue;
            }

            let chosen = &contents.events[positions.clone()];
            for event in chosen {
                contents.faults.remove(&event.id).map_or(Ok(()), Err)?;
                let electrons = limits::ELECTRONS.check(event.energy / wi);
                electrons.map_err(|error| error.at(format_args!("{}: event {}", input.name, event.id)))?;
            }
            let stretches = chosen.chunk_by(|a, b| a.id + 1 == b.id);
            ids.extend(stretches.map(|run| (run[0].id, run[run.len() - 1].id, survey.parts.len())));
            let file_indices = survey.plan_truth(&file).map_err(|error: Error| error.reading(&input.name))?;
            let opened = survey.parts.is_empty().then_some((file, contents));
            survey.parts.push(Part { input, positions, file_indices, opened });
        }
        survey.warn_of_repeats(ids);
        Ok(survey)
    }

    pub fn events(&self) -> usize {
        self.parts.iter().map(|part| part.positions.len()).sum()
    }

    fn warn(&mut self, code: &'static str, message: String) {
        self.warnings.push(Warning { code, message });
    }

    fn plan_truth(&mut self, file: &McFile) -> Result<BTreeMap<i64, i64>> {
        let mut mapping = file_index_of_events(file)?;
        let own_indices = mapping.iter().map(|&(_, index)| index).collect();
        mapping.dedup();
        if let Some(pair) = mapping.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            let (name, id) = (&file.name, pair[0].0);
            let message = format!(
                "{name}: it joins files that share event ids, such as {id}; hits with one id are simulated as one event"
            );
            self.warn("repeated-event-ids", message);
        }
        self.truth.add(file, own_indices, |index| (file.name.clone(), index))
    }

    fn warn_of_repeats(&mut self, mut ids: Vec<(i64, i64, usize)>) {
        ids.sort_unstable();
        // Sorted by their starts, stretches overlap somewhere only if two neighbours do.
        if let Some(pair) = ids.windows(2).find(|pair| pair[1].0 <= pair[0].1) {
            let [first, second] = [0, 1].map(|which| &self.parts[pair[which].2].input.name);
            let message = format!(
                "event ids repeat across the inputs, such as {} in {first} and {second}; \
                 /MC/event_mapping and /Run/inputFiles tell them apart",
                pair[1].0
            );
            self.warn("repeated-event-ids", message);
        }
    }
}

/// The rows of `/MC/event_mapping` in order of id; none for a file that is no merger of others.
pub(super) fn file_index_of_events(file: &McFile) -> Result<Vec<(i64, i64)>> {
    let Some(table) =
        file.whole_table("/MC/event_mapping")?.filter(|table| table.find("file_index").is_some())
    else {
        return Ok(Vec::new());
    };
    let (ids, indices) = (table.column("event_id")?.integers()?, table.column("file_index")?.integers()?);
    let mut mapping: Vec<(i64, i64)> = ids.iter().copied().zip(indices.iter().copied()).collect();
    mapping.sort_unstable();
    Ok(mapping)
}

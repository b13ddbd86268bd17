//! A pass over the inputs before the first event: counts events, checks them, and plans the output's truth.

use super::hits::HitCensus;
use super::mc_file::Input;
use super::photons::{self, SeenSensor};
use super::source::{Events, InputFile, Reads, Source};
use crate::output::TruthPlan;
use crate::{Result, Warning};
use detsim_core::Compute;
use std::collections::BTreeMap;
use std::ops::Range;

/// The events of one input that lie in the event range.
pub(super) struct Part {
    pub input: Input,
    /// As `Source::len` counts them.
    pub positions: Range<usize>,
    /// From the input's own `file_index` to the output's.
    pub file_indices: BTreeMap<i64, i64>,
    /// Only the first part is kept open, so that memory does not grow with the number of files.
    pub opened: Option<Source>,
}

/// What is known of the inputs before the first event.
pub struct Survey {
    pub(super) parts: Vec<Part>,
    pub(super) reads: Reads,
    in_range: usize,
    /// Stretches of consecutive ids, each with its part.
    ids: Vec<(i64, i64, usize)>,
    /// Each input, up to the one in which the range ends.
    pub files: Vec<InputFile>,
    /// For [`Reads::Hits`].
    pub census: HitCensus,
    /// For [`Reads::Photons`], in ascending id.
    pub sensors: Vec<SeenSensor>,
    pub truth: TruthPlan,
    pub warnings: Vec<Warning>,
}

impl Survey {
    /// `range` counts positions across all inputs.
    pub fn new(inputs: Vec<Input>, range: Range<usize>, reads: Reads, compute: &Compute) -> Result<Self> {
        let mut survey = Self {
            parts: Vec::new(),
            reads,
            in_range: 0,
            ids: Vec::new(),
            files: Vec::new(),
            census: HitCensus::default(),
            sensors: Vec::new(),
            truth: TruthPlan::default(),
            warnings: Vec::new(),
        };
        let mut before = 0;
        for input in inputs {
            if before >= range.end && !survey.files.is_empty() {
                break;
            }
            compute.checkpoint()?;
            before += survey.add(&input, &range, before).map_err(|error| error.reading(&input.name))?;
        }
        survey.warn_of_repeats();
        Ok(survey)
    }

    /// Those in the range. For [`Reads::Buffers`], the buffers.
    pub fn events(&self) -> usize {
        self.in_range
    }

    fn warn(&mut self, code: &'static str, message: String) {
        self.warnings.push(Warning { code, message });
    }

    /// Gives the number of the input's events.
    fn add(&mut self, input: &Input, range: &Range<usize>, before: usize) -> Result<usize> {
        let mut source = Source::open(input, &self.reads)?;
        let (file, name) = (source.describe(&self.reads)?, &input.name);
        let events = file.events;
        let within = |position: usize| position.saturating_sub(before).min(events);
        let chosen = within(range.start)..within(range.end.max(range.start));
        self.files.push(InputFile { chosen: chosen.clone(), ..file });
        if events == 0 && input.hits.is_none() {
            let what = match source.events {
                Events::Hits(..) => "hits",
                Events::Photons(_) => "events",
                Events::Buffers(_) => "buffers",
            };
            self.warn("empty-input", format!("{name}: there are no {what} in this file"));
        }
        if chosen.is_empty() && (events > 0 || before < range.start) {
            return Ok(events);
        }
        self.in_range += chosen.len();
        let positions = source.positions(chosen, &self.reads);
        self.check(&mut source, positions.clone())?;

        let (part, mut previous) = (self.parts.len(), None);
        for key in positions.clone().map(|position| source.key_at(position)) {
            match self.ids.last_mut() {
                _ if previous.replace(key) == Some(key) => {}
                Some((_, last, own)) if *own == part && *last + 1 == key.id => *last = key.id,
                _ => self.ids.push((key.id, key.id, part)),
            }
        }
        let own_indices = source.file.mapping.file_indices().collect();
        let file_indices = match self.reads {
            // These feed no output.
            Reads::Truth | Reads::Nodes(_) => BTreeMap::new(),
            _ => self.truth.add(&source.file, own_indices, |index| (name.clone(), index))?,
        };
        self.warnings.append(&mut self.truth.warnings);
        let opened = self.parts.is_empty().then_some(source);
        self.parts.push(Part { input: input.clone(), positions, file_indices, opened });
        Ok(events)
    }

    fn check(&mut self, source: &mut Source, positions: Range<usize>) -> Result<()> {
        let name = source.file.name.clone();
        match (&mut source.events, &self.reads) {
            (Events::Hits(events, findings), Reads::Hits { wi, .. }) => {
                findings.judge(&events[positions], *wi, &mut self.census)?;
            }
            (Events::Photons(events), _) => {
                let (events, input) = ([&events[..], &events[positions]], self.files.len() - 1);
                self.warnings.extend(photons::check_rows(
                    &mut source.file,
                    events,
                    input,
                    &mut self.sensors,
                )?);
            }
            (_, Reads::Buffers { truth: true }) if !source.file.has_truth => self.warn(
                "no-truth",
                format!("{name}: there is no /MC, so its events have no truth in the output"),
            ),
            _ => {}
        }
        if let Events::Buffers(buffers) = &source.events
            && let Some(number) = buffers.unmapped
        {
            let message = format!(
                "{name}: some buffers, such as {number}, have no row in /Run/eventMap; their numbers are taken for event ids"
            );
            self.warn("unmapped-buffers", message);
        }
        if let Some(id) = source.doubt() {
            let message = format!(
                "{name}: it joins events that share an id, such as {id}, and does not say which of them has \
                 which rows; the likeliest border is taken. To be sure, use the files that it was made from"
            );
            self.warn("uncertain-event-border", message);
        }
        Ok(())
    }

    fn warn_of_repeats(&mut self) {
        let mut ids = std::mem::take(&mut self.ids);
        ids.sort_unstable();
        // Sorted by their starts, stretches overlap somewhere only if two neighbours do.
        if let Some(pair) = ids.windows(2).find(|pair| pair[1].0 <= pair[0].1) {
            let [first, second] = [0, 1].map(|which| &self.parts[pair[which].2].input.name);
            let places = if pair[0].2 == pair[1].2 { first.clone() } else { format!("{first} and {second}") };
            let message = format!(
                "event ids repeat across the inputs, such as {} in {places}; \
                 /MC/event_mapping and /Run/inputFiles tell them apart",
                pair[1].0
            );
            self.warn("repeated-event-ids", message);
        }
    }
}

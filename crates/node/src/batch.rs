//! Batches of events, and the reader that gives them.

use crate::failure::{NativeWarning, Outcome, now, warnings, whole};
use crate::slot::Slot;
use crate::table::NativeTable;
use crate::work::{Promise, Work};
use detsim_core::event::Filter;
use detsim_io::input::{Batch, BatchReader, Input, Survey};
use detsim_io::output::TruthPlan;
use napi::Env;
use napi_derive::napi;
use std::sync::Arc;

#[napi]
pub struct NativeBatch {
    pub(crate) slot: Slot<Batch>,
}

/// An event with something to warn of.
#[napi(object)]
pub struct NativeIncident {
    pub event: f64,
    pub delayed_hits: f64,
    pub pmt_light_outside: f64,
    pub sipm_light_outside: f64,
}

#[napi(object)]
pub struct NativeTally {
    pub input: String,
    pub events: u32,
    pub buffers: u32,
    /// For `active_hits`, `dark_events` and `signal`.
    #[napi(ts_type = "[number, number, number]")]
    pub failed: Vec<u32>,
    pub incidents: Vec<NativeIncident>,
}

#[napi]
impl NativeBatch {
    #[napi]
    pub fn tally(&self) -> napi::Result<NativeTally> {
        let tally = |batch: &mut Batch| {
            let events = || batch.events.iter();
            let failed = Filter::ALL
                .map(|filter| events().filter(|event| event.failed == Some(filter)).count() as u32);
            let incidents = (events()
                .filter(|event| event.delayed_hits > 0 || event.light_outside != [0, 0]))
            .map(|event| NativeIncident {
                event: event.id as f64,
                delayed_hits: event.delayed_hits as f64,
                pmt_light_outside: event.light_outside[0] as f64,
                sipm_light_outside: event.light_outside[1] as f64,
            });
            Ok(NativeTally {
                input: batch.input.clone(),
                events: batch.events.len() as u32,
                buffers: events().map(|event| event.buffers.len() as u32).sum(),
                failed: failed.into(),
                incidents: incidents.collect(),
            })
        };
        now(|| self.slot.lend(tally))
    }

    #[napi]
    pub fn close(&self) {
        self.slot.close();
    }
}

/// A file's path, or hits in memory with a name for messages.
#[napi(object)]
pub struct NativeInput {
    pub name: String,
    pub hits: Option<NativeTable>,
}

#[napi(object)]
pub struct NativeChoice {
    pub start: f64,
    pub stop: Option<f64>,
    /// The energy per electron, which tells which events are too large.
    pub wi: f64,
    /// Also read what only an output needs.
    pub all_truth: bool,
}

#[napi(object)]
#[derive(Clone)]
pub struct NativeSurvey {
    /// The events in the range.
    pub events: f64,
    /// All events of each input, up to the one in which the range ends.
    pub events_per_input: Vec<f64>,
    pub warnings: Vec<NativeWarning>,
}

#[napi]
pub struct NativeReader {
    reader: Slot<BatchReader>,
    survey: NativeSurvey,
    pub(crate) plan: Arc<TruthPlan>,
}

#[napi]
impl NativeReader {
    #[napi(getter)]
    pub fn survey(&self) -> NativeSurvey {
        self.survey.clone()
    }

    #[napi(ts_return_type = "Promise<NativeBatch | null>")]
    pub fn next<'env>(&self, env: &'env Env, work: &Work) -> Promise<'env> {
        let reader = self.reader.clone();
        work.start(env, move |compute| {
            compute.checkpoint()?;
            reader.lend(|reader| Ok(reader.next_batch()?.map(|batch| NativeBatch { slot: Slot::new(batch) })))
        })
    }

    #[napi]
    pub fn close(&self) {
        self.reader.close();
    }
}

#[napi]
impl Work {
    /// Checks the inputs up to the end of the range.
    #[napi(ts_return_type = "Promise<NativeReader>")]
    pub fn open_inputs<'env>(
        &self,
        env: &'env Env,
        inputs: Vec<NativeInput>,
        choice: NativeChoice,
    ) -> Promise<'env> {
        let NativeChoice { start, stop, wi, all_truth } = choice;
        self.start(env, move |compute| {
            let convert = |NativeInput { name, hits }| {
                Ok(Input { name, hits: hits.map(|hits| hits.to_table().map(Arc::new)).transpose()? })
            };
            let inputs = inputs.into_iter().map(convert).collect::<Outcome<_>>()?;
            let stop = stop.map_or(Ok(usize::MAX), |stop| whole("the event to stop at", stop))?;
            let mut found = Survey::new(inputs, whole("the first event", start)?..stop, wi, compute)?;
            let survey = NativeSurvey {
                events: found.events() as f64,
                events_per_input: found.events_per_input.iter().map(|&events| events as f64).collect(),
                warnings: warnings(&found.warnings),
            };
            let reader = Slot::new(BatchReader::new(&mut found, all_truth));
            Ok(NativeReader { reader, survey, plan: Arc::new(found.truth) })
        })
    }
}

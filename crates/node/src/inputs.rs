//! Opening the inputs of a run.

use crate::failure::{NativeWarning, Outcome, warnings, whole};
use crate::slot::Slot;
use crate::table::NativeTable;
use crate::work::{Promise, Work};
use detsim_io::input::{BatchReader, Input, Reads, Survey};
use detsim_io::output::TruthPlan;
use napi::Env;
use napi_derive::napi;
use std::sync::Arc;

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
    pub(crate) reader: Slot<BatchReader>,
    survey: NativeSurvey,
    pub(crate) plan: Arc<TruthPlan>,
}

#[napi]
impl NativeReader {
    #[napi(getter)]
    pub fn survey(&self) -> NativeSurvey {
        self.survey.clone()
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
            let mut found =
                Survey::new(inputs, whole("the first event", start)?..stop, Reads::Hits { wi }, compute)?;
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

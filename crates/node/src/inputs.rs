//! Opening the inputs of a run.

use crate::failure::{Failure, Outcome, whole};
use crate::slot::Slot;
use crate::survey::NativeSurvey;
use crate::table::NativeTable;
use crate::work::{Promise, Work};
use detsim_io::input::{BatchReader, Input, Nodes, Reads, Survey};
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
pub struct NativeHitChecks {
    /// The energy per electron, which tells which events are too large.
    pub wi: f64,
    /// In mm. The census counts the events that lie wholly beyond it.
    pub radius: Option<f64>,
}

#[napi(object)]
pub struct NativeBufferChoice {
    /// False leaves `/MC` alone.
    pub truth: bool,
}

/// The paths of arrays and tables to read by buffer.
#[napi(object)]
pub struct NativeNodes {
    pub arrays: Vec<String>,
    pub tables: Vec<String>,
}

/// At most one of `hits`, `photons`, `buffers` and `nodes` says what to read. With none, it is just the truth.
#[napi(object)]
pub struct NativeChoice {
    pub start: f64,
    pub stop: Option<f64>,
    pub hits: Option<NativeHitChecks>,
    pub photons: Option<bool>,
    pub buffers: Option<NativeBufferChoice>,
    pub nodes: Option<NativeNodes>,
    /// Also read what only an output needs.
    pub all_truth: bool,
    /// An output stores names as text, even if the inputs have codes.
    pub labels_as_text: Option<bool>,
}

impl NativeChoice {
    fn reads(self) -> Outcome<Reads> {
        Ok(match (self.hits, self.photons == Some(true), self.buffers, self.nodes) {
            (Some(NativeHitChecks { wi, radius }), false, None, None) => {
                Reads::Hits { wi, radius: radius.unwrap_or(f64::INFINITY) }
            }
            (None, true, None, None) => Reads::Photons,
            (None, false, Some(NativeBufferChoice { truth }), None) => Reads::Buffers { truth },
            (None, false, None, Some(NativeNodes { arrays, tables })) => {
                Reads::Nodes(Nodes { arrays, tables })
            }
            (None, false, None, None) => Reads::Truth,
            _ => return Err(Failure::argument("an input is read in only one way")),
        })
    }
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
        let NativeChoice { start, stop, all_truth, labels_as_text, .. } = choice;
        self.start(env, move |compute| {
            let convert = |NativeInput { name, hits }| {
                Ok(Input { name, hits: hits.map(|hits| hits.to_table().map(Arc::new)).transpose()? })
            };
            let inputs = inputs.into_iter().map(convert).collect::<Outcome<_>>()?;
            let stop = stop.map_or(Ok(usize::MAX), |stop| whole("the event to stop at", stop))?;
            let mut found =
                Survey::new(inputs, whole("the first event", start)?..stop, choice.reads()?, compute)?;
            if labels_as_text == Some(true) {
                found.truth.write_labels_as_text();
            }
            let survey = NativeSurvey::from(&found);
            let reader = Slot::new(BatchReader::new(&mut found, all_truth));
            Ok(NativeReader { reader, survey, plan: Arc::new(found.truth) })
        })
    }
}

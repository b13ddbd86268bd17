//! A run of cities on the engine. JavaScript adds sources and collects reports, and no thread waits for it.

use crate::city::NativeCity;
use crate::failure::{Outcome, now, whole};
use crate::inputs::NativeReader;
use crate::output::NativeWriter;
use crate::report::{NativeVerdicts, Ticket, verdicts_from};
use crate::states::NativeState;
use crate::tasks::{Carrier, Load, Source};
use crate::work::{Promise, Work, promised};
use detsim_cities::engine::{Engine, Pace};
use detsim_cities::{Keep, Leg, Route};
use detsim_core::Compute;
use napi::Env;
use napi::bindgen_prelude::External;
use napi_derive::napi;
use std::sync::Arc;
use std::time::Duration;

/// Often enough for a progress bar.
const PROGRESS_PERIOD: Duration = Duration::from_millis(50);

#[napi(object)]
pub struct NativeRunOptions {
    /// Stops after so many steps, and gives each event a ticket with which it can go on.
    pub steps: Option<f64>,
    pub keep_photoelectrons: bool,
    pub keep_electrons: bool,
}

#[napi]
pub struct NativeRun {
    engine: Arc<Engine<Carrier>>,
    compute: Compute,
}

#[napi]
impl NativeRun {
    /// `writers` has a file or null for each city. With no file at all, the reports hold the events.
    #[napi(constructor)]
    pub fn new(
        work: &Work,
        cities: Vec<&NativeCity>,
        writers: Vec<Option<&NativeWriter>>,
        options: NativeRunOptions,
    ) -> napi::Result<Self> {
        now(|| {
            let writer_of = |place: usize| writers.get(place).copied().flatten();
            let leg = |(place, city): (usize, &&NativeCity)| {
                let file = writer_of(place).map(|writer| writer.compression);
                city.city.lend(|city| Ok(Leg { city: city.clone(), file }))
            };
            let legs = cities.iter().enumerate().map(leg).collect::<Outcome<_>>()?;
            let outputs: Vec<_> =
                (0..cities.len()).filter_map(writer_of).map(|one| one.output.clone()).collect();
            let steps = options
                .steps
                .filter(|_| outputs.is_empty())
                .map(|steps| whole("steps", steps))
                .transpose()?;
            let pace = if outputs.is_empty() { Pace::AsAsked } else { Pace::Freely(PROGRESS_PERIOD) };
            let carrier = Carrier {
                route: Route { legs, steps: steps.unwrap_or(usize::MAX) },
                outputs,
                keep: Keep { photoelectrons: options.keep_photoelectrons, electrons: options.keep_electrons },
                with_tickets: steps.is_some(),
                compute: work.compute.clone(),
                chore_nanoseconds: 0.into(),
            };
            Ok(Self {
                engine: Engine::new(carrier, work.threads.clone(), pace),
                compute: work.compute.clone(),
            })
        })
    }

    /// Takes the reader over. Like the next two, it settles when there is room for more.
    #[napi(ts_return_type = "Promise<void>")]
    pub fn add_reader<'env>(&self, env: &'env Env, reader: &NativeReader) -> Promise<'env> {
        self.add(env, Source::Reader(Box::new(reader.reader.take()?)))
    }

    #[napi(ts_return_type = "Promise<void>")]
    pub fn add_event<'env>(
        &self,
        env: &'env Env,
        #[napi(ts_arg_type = "object")] ticket: &External<Ticket>,
        state: NativeState,
    ) -> Promise<'env> {
        self.add(env, Source::One(Some(Load::Returned(Box::new((Ticket::clone(ticket), state))))))
    }

    #[napi(ts_return_type = "Promise<void>")]
    pub fn add_verdicts<'env>(&self, env: &'env Env, verdicts: Vec<NativeVerdicts>) -> Promise<'env> {
        self.add(env, Source::One(Some(Load::Verdicts(verdicts_from(verdicts)))))
    }

    fn add<'env>(&self, env: &'env Env, source: Source) -> Promise<'env> {
        promised(env, &self.compute, |settle| self.engine.add(source, || settle(Ok(()))))
    }

    #[napi]
    pub fn end_sources(&self) {
        self.engine.end_sources();
    }

    /// The next reports, in order; none at the end.
    #[napi(ts_return_type = "Promise<NativeReport[]>")]
    pub fn collect<'env>(&self, env: &'env Env) -> Promise<'env> {
        promised(env, &self.compute, |settle| self.engine.collect(settle))
    }

    /// Settles when no thread works for the run any more.
    #[napi(ts_return_type = "Promise<void>")]
    pub fn close<'env>(&self, env: &'env Env) -> Promise<'env> {
        promised(env, &self.compute, |settle| self.engine.close(|| settle(Ok(()))))
    }
}

/// A run that is forgotten, or whose worker was terminated, must not keep the threads.
impl Drop for NativeRun {
    fn drop(&mut self) {
        self.compute.cancel();
        self.engine.close(|| {});
    }
}

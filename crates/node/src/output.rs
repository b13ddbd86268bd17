//! Writing outputs and files of hits. `path` is where the bytes go, and `name` what messages call the file.

use crate::batch::{NativeBatch, NativeReader};
use crate::failure::{Failure, run_number};
use crate::simulator::NativeSimulator;
use crate::slot::Slot;
use crate::table::NativeTable;
use crate::work::{Promise, Work};
use detsim_io::codec::Compression;
use detsim_io::output::{HitsWriter, OutputSpec, OutputWriter, Packer, merge, saturates};
use napi::Env;
use napi_derive::napi;

#[napi(object)]
pub struct NativeTarget {
    pub path: String,
    pub name: String,
}

#[napi(object)]
pub struct NativeSetting {
    pub variable: String,
    pub value: String,
}

fn pairs(settings: Vec<NativeSetting>) -> Vec<(String, String)> {
    settings.into_iter().map(|setting| (setting.variable, setting.value)).collect()
}

fn writing(name: &str) -> impl Fn(detsim_io::Error) -> Failure {
    move |error| error.writing(name).into()
}

#[napi]
pub struct NativeWriter {
    writer: Slot<OutputWriter>,
    packer: Packer,
    name: String,
}

#[napi]
impl NativeWriter {
    /// Compresses a batch's buffers, and lists the events with counts that saturate.
    #[napi(ts_return_type = "Promise<number[]>")]
    pub fn pack<'env>(&self, env: &'env Env, work: &Work, batch: &NativeBatch) -> Promise<'env> {
        let (packer, batch) = (self.packer, batch.slot.clone());
        work.start(env, move |compute| {
            compute.checkpoint()?;
            batch.lend(|batch| {
                packer.pack(batch);
                Ok(batch
                    .events
                    .iter()
                    .filter(|event| saturates(event))
                    .map(|event| event.id as f64)
                    .collect::<Vec<_>>())
            })
        })
    }

    /// Writes a batch, and frees it.
    #[napi(ts_return_type = "Promise<void>")]
    pub fn write<'env>(&self, env: &'env Env, work: &Work, batch: &NativeBatch) -> Promise<'env> {
        let (writer, name, batch) = (self.writer.clone(), self.name.clone(), batch.slot.clone());
        work.start(env, move |_| writer.lend(|writer| writer.write(&batch.take()?).map_err(writing(&name))))
    }

    #[napi(ts_return_type = "Promise<void>")]
    pub fn finish<'env>(&self, env: &'env Env, work: &Work) -> Promise<'env> {
        let (writer, name) = (self.writer.clone(), self.name.clone());
        work.start(env, move |_| writer.take()?.finish().map_err(writing(&name)))
    }

    #[napi]
    pub fn close(&self) {
        self.writer.close();
    }
}

#[napi]
pub struct NativeHitsWriter {
    writer: Slot<HitsWriter>,
    name: String,
}

#[napi]
impl NativeHitsWriter {
    /// Columns are matched by name to those of nexus's `/MC/hits` and `/MC/particles`.
    #[napi(ts_return_type = "Promise<void>")]
    pub fn append<'env>(
        &self,
        env: &'env Env,
        work: &Work,
        hits: NativeTable,
        particles: NativeTable,
    ) -> Promise<'env> {
        let (writer, name) = (self.writer.clone(), self.name.clone());
        work.start(env, move |_| {
            writer.lend(|writer| {
                writer.append(&hits.to_table()?, &particles.to_table()?).map_err(writing(&name))
            })
        })
    }

    #[napi(ts_return_type = "Promise<void>")]
    pub fn finish<'env>(&self, env: &'env Env, work: &Work) -> Promise<'env> {
        let (writer, name) = (self.writer.clone(), self.name.clone());
        work.start(env, move |_| writer.take()?.finish().map_err(writing(&name)))
    }

    #[napi]
    pub fn close(&self) {
        self.writer.close();
    }
}

#[napi(object)]
pub struct NativeOutputOptions {
    pub compression: String,
    pub run_number: f64,
    pub settings: Vec<NativeSetting>,
}

#[napi]
impl Work {
    #[napi(ts_return_type = "Promise<NativeWriter>")]
    pub fn create_output<'env>(
        &self,
        env: &'env Env,
        target: NativeTarget,
        simulator: &NativeSimulator,
        reader: &NativeReader,
        options: NativeOutputOptions,
    ) -> Promise<'env> {
        let (simulator, plan) = (simulator.simulator.clone(), reader.plan.clone());
        self.start(env, move |_| {
            let packer = Packer::new(&simulator, Compression::from_name(&options.compression)?);
            let spec = OutputSpec {
                packer,
                run_number: run_number(options.run_number)?,
                settings: pairs(options.settings),
            };
            let writer =
                OutputWriter::create(&target.path, spec, (*plan).clone()).map_err(writing(&target.name))?;
            Ok(NativeWriter { writer: Slot::new(writer), packer, name: target.name })
        })
    }

    /// `configuration` has the columns `param_key` and `param_value`.
    #[napi(ts_return_type = "Promise<NativeHitsWriter>")]
    pub fn create_hits_file<'env>(
        &self,
        env: &'env Env,
        target: NativeTarget,
        configuration: NativeTable,
    ) -> Promise<'env> {
        self.start(env, move |_| {
            let writer = HitsWriter::create(&target.path, &configuration.to_table()?)
                .map_err(writing(&target.name))?;
            Ok(NativeHitsWriter { writer: Slot::new(writer), name: target.name })
        })
    }

    /// Joins outputs in the order given. `settings` become the result's `/config/detsim`.
    #[napi(ts_return_type = "Promise<void>")]
    pub fn merge_outputs<'env>(
        &self,
        env: &'env Env,
        paths: Vec<String>,
        target: NativeTarget,
        compression: String,
        settings: Vec<NativeSetting>,
    ) -> Promise<'env> {
        self.start(env, move |compute| {
            let compression = Compression::from_name(&compression)?;
            merge(&paths, &target.path, compression, pairs(settings), compute).map_err(writing(&target.name))
        })
    }
}

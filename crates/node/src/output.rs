//! Writing outputs and files of hits. `path` is where the bytes go, and `name` what messages call the file.

use crate::city::NativeCity;
use crate::failure::{Failure, Outcome};
use crate::inputs::NativeReader;
use crate::slot::Slot;
use crate::table::NativeTable;
use crate::work::{Promise, Work};
use detsim_io::codec::Compression;
use detsim_io::output::{HitsWriter, OutputSpec, OutputWriter, Settings, merge};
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

fn settings_of(tables: Vec<NativeSettings>) -> Vec<Settings> {
    let pair = |setting: NativeSetting| (setting.variable, setting.value);
    let table = |NativeSettings { city, rows }| Settings { city, rows: rows.into_iter().map(pair).collect() };
    tables.into_iter().map(table).collect()
}

fn writing(name: &str) -> impl Fn(detsim_io::Error) -> Failure {
    move |error| error.writing(name).into()
}

/// An output that is being written.
#[derive(Clone)]
pub struct Output {
    writer: Slot<OutputWriter>,
    name: String,
}

impl Output {
    pub fn with<T>(&self, job: impl FnOnce(&mut OutputWriter) -> detsim_io::Result<T>) -> Outcome<T> {
        self.writer.lend(|writer| job(writer).map_err(writing(&self.name)))
    }
}

#[napi]
pub struct NativeWriter {
    pub(crate) output: Output,
    pub(crate) compression: Compression,
}

#[napi]
impl NativeWriter {
    #[napi(ts_return_type = "Promise<void>")]
    pub fn finish<'env>(&self, env: &'env Env, work: &Work) -> Promise<'env> {
        let Output { writer, name } = self.output.clone();
        work.start(env, move |_| writer.take()?.finish().map_err(writing(&name)))
    }

    #[napi]
    pub fn close(&self) {
        self.output.writer.close();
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

/// The rows of a city's table in `/config`.
#[napi(object)]
pub struct NativeSettings {
    pub city: String,
    pub rows: Vec<NativeSetting>,
}

#[napi(object)]
pub struct NativeOutputOptions {
    pub compression: String,
    pub settings: Vec<NativeSettings>,
}

#[napi]
impl Work {
    /// The file of `city`, with room for the truth of what `reader` reads.
    #[napi(ts_return_type = "Promise<NativeWriter>")]
    pub fn create_output<'env>(
        &self,
        env: &'env Env,
        target: NativeTarget,
        city: &NativeCity,
        reader: &NativeReader,
        options: NativeOutputOptions,
    ) -> Promise<'env> {
        let (layout, plan) = (city.city.lend(|city| Ok(city.layout()))?, reader.plan.clone());
        self.start(env, move |_| {
            let compression = Compression::from_name(&options.compression)?;
            let spec = OutputSpec { layout, compression, settings: settings_of(options.settings) };
            let writer =
                OutputWriter::create(&target.path, spec, (*plan).clone()).map_err(writing(&target.name))?;
            Ok(NativeWriter { output: Output { writer: Slot::new(writer), name: target.name }, compression })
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

    /// Joins outputs in the order given. `settings` become tables of the result's `/config`.
    #[napi(ts_return_type = "Promise<void>")]
    pub fn merge_outputs<'env>(
        &self,
        env: &'env Env,
        paths: Vec<String>,
        target: NativeTarget,
        compression: String,
        settings: Vec<NativeSettings>,
    ) -> Promise<'env> {
        self.start(env, move |compute| {
            let compression = Compression::from_name(&compression)?;
            merge(&paths, &target.path, compression, &settings_of(settings), compute)
                .map_err(writing(&target.name))
        })
    }
}

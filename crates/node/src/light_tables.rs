//! Light tables, from files and from arrays, and to files.

use crate::arrays::Float64Array;
use crate::failure::{Failure, Outcome, whole};
use crate::output::NativeTarget;
use crate::table::NativeTable;
pub use crate::table_handles::{NativeS1Table, NativeS2Table};
use crate::work::{Promise, Work};
use detsim_core::tables::{PmtTable, PointRows, S1Table, SipmPsf, uneven_distances};
use detsim_io::light_tables::{self as files, Overrides, StoredTable, TableKind};
use napi::Env;
use napi_derive::napi;

#[napi(object)]
pub struct NativeOverrides {
    pub gap: Option<f64>,
    pub radius: Option<f64>,
    pub pitch_x: Option<f64>,
    pub pitch_y: Option<f64>,
    pub pitch_z: Option<f64>,
}

impl From<NativeOverrides> for Overrides {
    fn from(NativeOverrides { gap, radius, pitch_x, pitch_y, pitch_z }: NativeOverrides) -> Self {
        Self { gap, radius, pitch_x, pitch_y, pitch_z }
    }
}

#[napi(object)]
pub struct NativePositions {
    pub x: Float64Array,
    pub y: Float64Array,
}

/// Points with a value for each sensor, row by row.
#[napi(object)]
pub struct NativePointRows {
    pub x: Float64Array,
    pub y: Float64Array,
    pub sensors: f64,
    pub values: Float64Array,
}

impl NativePointRows {
    fn view(&self) -> Outcome<PointRows<'_>> {
        let sensors =
            detsim_core::limits::SENSORS.check(whole("the number of sensors", self.sensors)? as f64)?;
        Ok(PointRows { x: &self.x, y: &self.y, sensors, values: &self.values })
    }
}

#[napi(object)]
pub struct NativeRegion {
    pub gap: f64,
    pub radius: f64,
    pub ratio: f64,
}

#[napi]
impl Work {
    #[napi(js_name = "loadS1Table", ts_return_type = "Promise<NativeS1Table>")]
    pub fn load_s1_table<'env>(
        &self,
        env: &'env Env,
        path: String,
        overrides: NativeOverrides,
    ) -> Promise<'env> {
        self.start(env, move |_| Ok(NativeS1Table::counted(files::load_s1_table(&path, overrides.into())?)))
    }

    #[napi(ts_return_type = "Promise<NativeS2Table>")]
    pub fn load_pmt_table<'env>(
        &self,
        env: &'env Env,
        path: String,
        overrides: NativeOverrides,
        ratio: f64,
    ) -> Promise<'env> {
        self.start(env, move |_| {
            Ok(NativeS2Table::counted(files::load_pmt_table(&path, overrides.into(), ratio)?))
        })
    }

    #[napi(ts_return_type = "Promise<NativeS2Table>")]
    pub fn load_sipm_table<'env>(
        &self,
        env: &'env Env,
        path: String,
        sensors: NativePositions,
        overrides: NativeOverrides,
        ratio: f64,
    ) -> Promise<'env> {
        self.start(env, move |_| {
            Ok(NativeS2Table::counted(files::load_sipm_psf(
                &path,
                [&sensors.x, &sensors.y],
                overrides.into(),
                ratio,
            )?))
        })
    }

    #[napi(js_name = "buildS1Table", ts_return_type = "Promise<NativeS1Table>")]
    pub fn build_s1_table<'env>(
        &self,
        env: &'env Env,
        rows: NativePointRows,
        z: Float64Array,
        radius: f64,
    ) -> Promise<'env> {
        self.start(env, move |_| {
            Ok(NativeS1Table::counted((S1Table::new(rows.view()?, &z, radius)?, Vec::new())))
        })
    }

    #[napi(ts_return_type = "Promise<NativeS2Table>")]
    pub fn build_pmt_table<'env>(
        &self,
        env: &'env Env,
        rows: NativePointRows,
        pitch_x: f64,
        pitch_y: f64,
        region: NativeRegion,
    ) -> Promise<'env> {
        self.start(env, move |_| {
            let table =
                PmtTable::new(rows.view()?, [pitch_x, pitch_y], region.gap, region.radius, region.ratio)?;
            Ok(NativeS2Table::counted((table, Vec::new())))
        })
    }

    #[napi(ts_return_type = "Promise<NativeS2Table>")]
    pub fn build_sipm_table<'env>(
        &self,
        env: &'env Env,
        sensors: NativePositions,
        distances: Float64Array,
        values: Float64Array,
        region: NativeRegion,
    ) -> Promise<'env> {
        self.start(env, move |_| {
            if let Some(fault) = uneven_distances(&distances) {
                return Err(Failure::argument(format!("distances: {fault}")));
            }
            let NativeRegion { gap, radius, ratio } = region;
            let table = SipmPsf::new([&sensors.x, &sensors.y], &distances, &values, gap, radius, ratio)?;
            Ok(NativeS2Table::counted((table, Vec::new())))
        })
    }

    /// Writes `/group/LightTable` and `/group/Config`.
    #[napi(ts_return_type = "Promise<void>")]
    pub fn write_light_table<'env>(
        &self,
        env: &'env Env,
        target: NativeTarget,
        group: String,
        rows: NativeTable,
        config: NativeTable,
    ) -> Promise<'env> {
        self.start(env, move |_| {
            let written =
                files::write_light_table(&target.path, &group, &rows.to_table()?, &config.to_table()?);
            Ok(written.map_err(|error| error.writing(&target.name))?)
        })
    }
}

/// A light table as it is stored, whether or not it would load.
#[napi(object)]
pub struct NativeStoredTable {
    #[napi(ts_type = "'S1' | 'S2' | 'PSF'")]
    pub kind: String,
    #[napi(ts_type = "Array<[string, string]>")]
    pub parameters: Vec<Vec<String>>,
    /// The columns of light: one for each PMT, or for each slice of the EL gap.
    pub channels: Vec<String>,
    pub rows: NativeTable,
}

#[napi(ts_return_type = "Promise<NativeStoredTable>")]
pub fn read_light_table(env: &Env, path: String) -> Promise<'_> {
    let describe = |table: StoredTable| {
        let kind = match table.kind() {
            TableKind::S1 => "S1",
            TableKind::S2 => "S2",
            TableKind::Psf => "PSF",
        };
        Ok(NativeStoredTable {
            kind: kind.into(),
            channels: table.channels()?.iter().map(|column| column.field.name.clone()).collect(),
            parameters: table.parameters.into_iter().map(|(name, value)| vec![name, value]).collect(),
            rows: table.rows.into(),
        })
    };
    Work::background()?.start(env, move |_| {
        Ok(StoredTable::read(&path).and_then(describe).map_err(|error| error.reading(&path))?)
    })
}

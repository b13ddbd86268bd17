//! Light tables, from files and from arrays.

use crate::failure::{Failure, NativeWarning, Outcome, now, warnings, whole};
use crate::work::{Promise, Work};
use detsim_core::tables::{LightTable, PmtTable, PointRows, S1Table, SipmPsf};
use detsim_io::Warning;
use detsim_io::light_tables::{self as files, Overrides};
use napi::Env;
use napi::bindgen_prelude::Float64Array;
use napi_derive::napi;
use std::sync::Arc;

#[napi(js_name = "NativeS2Table")]
pub struct NativeS2Table {
    pub(crate) table: Arc<dyn LightTable>,
    warnings: Vec<Warning>,
}

#[napi(js_name = "NativeS1Table")]
pub struct NativeS1Table {
    pub(crate) table: Arc<S1Table>,
    warnings: Vec<Warning>,
}

#[napi(object)]
pub struct NativeGeometry {
    pub sensors: u32,
    pub slices: u32,
    pub gap: f64,
    pub radius: f64,
}

fn index(name: &str, value: f64, count: usize) -> Outcome<usize> {
    (whole(name, value).ok().filter(|&index| index < count)).ok_or_else(|| {
        Failure::argument(format!("{name} is {value}; it must be a whole number below {count}"))
    })
}

#[napi]
impl NativeS2Table {
    fn new((table, warnings): (impl LightTable + 'static, Vec<Warning>)) -> Self {
        Self { table: Arc::new(table), warnings }
    }

    #[napi(getter)]
    pub fn geometry(&self) -> NativeGeometry {
        let geometry = self.table.geometry();
        let (sensors, slices) = (geometry.sensors as u32, geometry.slices as u32);
        NativeGeometry { sensors, slices, gap: geometry.gap, radius: geometry.radius }
    }

    #[napi(getter)]
    pub fn warnings(&self) -> Vec<NativeWarning> {
        warnings(&self.warnings)
    }

    #[napi]
    pub fn value(&self, x: f64, y: f64, sensor: f64, slice: f64) -> napi::Result<f64> {
        now(|| {
            let geometry = self.table.geometry();
            let sensor = index("the sensor", sensor, geometry.sensors)?;
            let slice = index("the slice", slice, geometry.slices)?;
            Ok(if geometry.is_active(x, y) { self.table.value(x, y, sensor, slice) } else { 0.0 })
        })
    }
}

#[napi]
impl NativeS1Table {
    fn new((table, warnings): (S1Table, Vec<Warning>)) -> Self {
        Self { table: Arc::new(table), warnings }
    }

    #[napi(getter)]
    pub fn sensors(&self) -> u32 {
        self.table.sensors() as u32
    }

    #[napi(getter)]
    pub fn radius(&self) -> f64 {
        self.table.radius()
    }

    #[napi(getter)]
    pub fn warnings(&self) -> Vec<NativeWarning> {
        warnings(&self.warnings)
    }

    #[napi]
    pub fn value(&self, x: f64, y: f64, z: f64, sensor: f64) -> napi::Result<f64> {
        now(|| {
            let sensor = index("the sensor", sensor, self.table.sensors())?;
            Ok(self.table.row(x, y, z).map_or(0.0, |row| row.value(sensor)))
        })
    }
}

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
        self.start(env, move |_| Ok(NativeS1Table::new(files::load_s1_table(&path, overrides.into())?)))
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
            Ok(NativeS2Table::new(files::load_pmt_table(&path, overrides.into(), ratio)?))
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
            Ok(NativeS2Table::new(files::load_sipm_psf(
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
            Ok(NativeS1Table::new((S1Table::new(rows.view()?, &z, radius)?, Vec::new())))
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
            Ok(NativeS2Table::new((table, Vec::new())))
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
            let NativeRegion { gap, radius, ratio } = region;
            let table = SipmPsf::new([&sensors.x, &sensors.y], &distances, &values, gap, radius, ratio)?;
            Ok(NativeS2Table::new((table, Vec::new())))
        })
    }
}

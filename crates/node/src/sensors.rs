//! Sensor positions, from and to IC's database.

use crate::arrays::{Float64Array, Int32Array};
use crate::failure::run_number;
use crate::output::NativeTarget;
use crate::work::{Promise, Work};
use detsim_io::database;
use napi::Env;
use napi_derive::napi;

#[napi(object)]
pub struct NativeSensors {
    #[napi(js_name = "sensor_id")]
    pub sensor_id: Int32Array,
    pub x: Float64Array,
    pub y: Float64Array,
}

impl From<Vec<database::Sensor>> for NativeSensors {
    fn from(list: Vec<database::Sensor>) -> Self {
        Self {
            sensor_id: Int32Array::new(list.iter().map(|sensor| sensor.id).collect()),
            x: Float64Array::new(list.iter().map(|sensor| sensor.x).collect()),
            y: Float64Array::new(list.iter().map(|sensor| sensor.y).collect()),
        }
    }
}

impl From<NativeSensors> for Vec<database::Sensor> {
    fn from(NativeSensors { sensor_id, x, y }: NativeSensors) -> Self {
        let rows = sensor_id.iter().zip(x.iter().zip(y.iter()));
        rows.map(|(&id, (&x, &y))| database::Sensor { id, x, y }).collect()
    }
}

#[napi(object)]
pub struct NativeDetector {
    pub pmts: NativeSensors,
    pub sipms: NativeSensors,
}

#[napi(ts_return_type = "Promise<NativeDetector>")]
pub fn read_sensors(env: &Env, path: String, run: f64) -> Promise<'_> {
    Work::background()?.start(env, move |_| {
        let [pmts, sipms] = database::read_sensors(&path, run_number(run)?)?.map(NativeSensors::from);
        Ok(NativeDetector { pmts, sipms })
    })
}

#[napi(ts_return_type = "Promise<void>")]
pub fn write_sensors(env: &Env, target: NativeTarget, detector: NativeDetector) -> Promise<'_> {
    Work::background()?.start(env, move |_| {
        let written =
            database::write_sensors(&target.path, &Vec::from(detector.pmts), &Vec::from(detector.sipms));
        Ok(written.map_err(|error| error.writing(&target.name))?)
    })
}

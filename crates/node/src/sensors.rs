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

#[napi(object)]
pub struct NativeDetector {
    pub pmts: NativeSensors,
    pub sipms: NativeSensors,
}

#[napi(ts_return_type = "Promise<NativeDetector>")]
pub fn read_sensors(env: &Env, path: String, run: f64) -> Promise<'_> {
    let convert = |list: Vec<database::Sensor>| NativeSensors {
        sensor_id: Int32Array::new(list.iter().map(|sensor| sensor.id).collect()),
        x: Float64Array::new(list.iter().map(|sensor| sensor.x).collect()),
        y: Float64Array::new(list.iter().map(|sensor| sensor.y).collect()),
    };
    Work::background()?.start(env, move |_| {
        let [pmts, sipms] = database::read_sensors(&path, run_number(run)?)?.map(convert);
        Ok(NativeDetector { pmts, sipms })
    })
}

#[napi(ts_return_type = "Promise<void>")]
pub fn write_sensors(env: &Env, target: NativeTarget, detector: NativeDetector) -> Promise<'_> {
    let convert = |NativeSensors { sensor_id, x, y }| {
        let rows = sensor_id.iter().zip(x.iter().zip(y.iter()));
        rows.map(|(&id, (&x, &y))| database::Sensor { id, x, y }).collect::<Vec<_>>()
    };
    Work::background()?.start(env, move |_| {
        let written =
            database::write_sensors(&target.path, &convert(detector.pmts), &convert(detector.sipms));
        Ok(written.map_err(|error| error.writing(&target.name))?)
    })
}

//! Light tables as JavaScript holds them. The garbage collector is told of their size, and they can be freed at once.

use crate::failure::{Failure, NativeWarning, Outcome, now, warnings, whole};
use detsim_core::tables::{LightTable, S1Table};
use detsim_io::Warning;
use napi::bindgen_prelude::{ObjectFinalize, ToNapiValue};
use napi::{Env, sys};
use napi_derive::napi;
use std::sync::Arc;

struct Held<T: ?Sized> {
    table: Option<Arc<T>>,
    bytes: i64,
    warnings: Vec<Warning>,
}

impl<T: ?Sized> Held<T> {
    fn get(&self) -> Outcome<Arc<T>> {
        self.table.clone().ok_or_else(|| Failure::argument("this table has been freed"))
    }

    fn free(&mut self, env: Env) -> napi::Result<()> {
        self.table.take().map_or(Ok(()), |_| env.adjust_external_memory(-self.bytes).map(drop))
    }
}

/// A handle whose bytes are added to the garbage collector's count as it reaches JavaScript.
pub struct Counted<T>(T, i64);

impl<T: ToNapiValue> ToNapiValue for Counted<T> {
    unsafe fn to_napi_value(env: sys::napi_env, Self(handle, bytes): Self) -> napi::Result<sys::napi_value> {
        // SAFETY: the caller vouches for the environment.
        let value = unsafe { T::to_napi_value(env, handle) }?;
        Env::from_raw(env).adjust_external_memory(bytes)?;
        Ok(value)
    }
}

#[napi(js_name = "NativeS2Table", custom_finalize)]
pub struct NativeS2Table {
    held: Held<dyn LightTable>,
}

#[napi(js_name = "NativeS1Table", custom_finalize)]
pub struct NativeS1Table {
    held: Held<S1Table>,
}

impl ObjectFinalize for NativeS2Table {
    fn finalize(mut self, env: Env) -> napi::Result<()> {
        self.held.free(env)
    }
}

impl ObjectFinalize for NativeS1Table {
    fn finalize(mut self, env: Env) -> napi::Result<()> {
        self.held.free(env)
    }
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
    pub(crate) fn counted((table, warnings): (impl LightTable + 'static, Vec<Warning>)) -> Counted<Self> {
        let bytes = table.bytes() as i64;
        Counted(Self { held: Held { table: Some(Arc::new(table)), bytes, warnings } }, bytes)
    }

    pub(crate) fn get(&self) -> Outcome<Arc<dyn LightTable>> {
        self.held.get()
    }

    #[napi(getter)]
    pub fn geometry(&self) -> napi::Result<NativeGeometry> {
        let geometry = *self.get()?.geometry();
        let (sensors, slices) = (geometry.sensors as u32, geometry.slices as u32);
        Ok(NativeGeometry { sensors, slices, gap: geometry.gap, radius: geometry.radius })
    }

    #[napi(getter)]
    pub fn warnings(&self) -> Vec<NativeWarning> {
        warnings(&self.held.warnings)
    }

    #[napi]
    pub fn value(&self, x: f64, y: f64, sensor: f64, slice: f64) -> napi::Result<f64> {
        now(|| {
            let table = self.get()?;
            let geometry = table.geometry();
            let sensor = index("the sensor", sensor, geometry.sensors)?;
            let slice = index("the slice", slice, geometry.slices)?;
            Ok(if geometry.is_active(x, y) { table.value(x, y, sensor, slice) } else { 0.0 })
        })
    }

    /// Frees the table now, or when the jobs that use it end.
    #[napi]
    pub fn close(&mut self, env: Env) -> napi::Result<()> {
        self.held.free(env)
    }
}

#[napi]
impl NativeS1Table {
    pub(crate) fn counted((table, warnings): (S1Table, Vec<Warning>)) -> Counted<Self> {
        let bytes = table.bytes() as i64;
        Counted(Self { held: Held { table: Some(Arc::new(table)), bytes, warnings } }, bytes)
    }

    pub(crate) fn get(&self) -> Outcome<Arc<S1Table>> {
        self.held.get()
    }

    #[napi(getter)]
    pub fn sensors(&self) -> napi::Result<u32> {
        Ok(self.get()?.sensors() as u32)
    }

    #[napi(getter)]
    pub fn radius(&self) -> napi::Result<f64> {
        Ok(self.get()?.radius())
    }

    #[napi(getter)]
    pub fn warnings(&self) -> Vec<NativeWarning> {
        warnings(&self.held.warnings)
    }

    #[napi]
    pub fn value(&self, x: f64, y: f64, z: f64, sensor: f64) -> napi::Result<f64> {
        now(|| {
            let table = self.get()?;
            let sensor = index("the sensor", sensor, table.sensors())?;
            Ok(table.row(x, y, z).map_or(0.0, |row| row.value(sensor)))
        })
    }

    /// Frees the table now, or when the jobs that use it end.
    #[napi]
    pub fn close(&mut self, env: Env) -> napi::Result<()> {
        self.held.free(env)
    }
}

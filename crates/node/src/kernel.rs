//! The electron loop, on a copy of JavaScript's electrons.

use crate::arrays::{Float64Array, Int32Array, Uint32Array};
use crate::failure::{Outcome, whole};
use crate::light_tables::NativeS2Table;
use crate::work::{Promise, Work};
use detsim_core::electrons::{ElectronList, Electrons};
use detsim_core::random::Key;
use detsim_core::s2::{self, Timing};
use detsim_core::waveforms::{Counts, Waveforms};
use napi::bindgen_prelude::ToNapiValue;
use napi::{Env, sys};
use napi_derive::napi;

#[napi(object)]
pub struct NativeElectrons {
    pub x: Float64Array,
    pub y: Float64Array,
    pub t: Float64Array,
    pub photons: Int32Array,
}

impl NativeElectrons {
    fn view(&self) -> Outcome<Electrons<'_>> {
        let checked = Electrons::checked(&self.x, &self.y, &self.t, &self.photons);
        Ok(checked.map_err(|error| detsim_io::Error::from(error).reading("the electrons"))?)
    }
}

impl From<ElectronList> for NativeElectrons {
    fn from(ElectronList { x, y, t, photons }: ElectronList) -> Self {
        Self { x: x.into(), y: y.into(), t: t.into(), photons: photons.into() }
    }
}

#[napi(object)]
pub struct NativeTiming {
    pub el_drift_velocity: f64,
    pub bin_width: f64,
    pub start: f64,
    pub length: f64,
}

impl From<NativeTiming> for Timing {
    fn from(NativeTiming { el_drift_velocity, bin_width, start, length }: NativeTiming) -> Self {
        Self { el_drift_velocity, bin_width, start, length }
    }
}

#[napi(object)]
pub struct NativeMeans {
    pub bins: u32,
    pub offsets: Uint32Array,
    pub lit_bins: Uint32Array,
    pub values: Float64Array,
}

impl From<Waveforms<f64>> for NativeMeans {
    fn from(Waveforms { bins, offsets, bin, value }: Waveforms<f64>) -> Self {
        Self { bins: bins as u32, offsets: offsets.into(), lit_bins: bin.into(), values: value.into() }
    }
}

#[napi(object)]
pub struct NativeCounts {
    pub bins: u32,
    pub offsets: Uint32Array,
    pub lit_bins: Uint32Array,
    pub values: Uint32Array,
}

impl From<Counts> for NativeCounts {
    fn from(Waveforms { bins, offsets, bin, value }: Counts) -> Self {
        Self { bins: bins as u32, offsets: offsets.into(), lit_bins: bin.into(), values: value.into() }
    }
}

/// Takes the copy of the electrons back to the thread that made it, whose next call then reuses its memory.
struct LightOf<T>(NativeElectrons, T);

impl<T: ToNapiValue> ToNapiValue for LightOf<T> {
    unsafe fn to_napi_value(
        env: sys::napi_env,
        Self(_electrons, light): Self,
    ) -> napi::Result<sys::napi_value> {
        // SAFETY: the caller vouches for the environment.
        unsafe { T::to_napi_value(env, light) }
    }
}

#[napi]
impl Work {
    #[napi(ts_return_type = "Promise<NativeMeans>")]
    pub fn expected_waveforms<'env>(
        &self,
        env: &'env Env,
        electrons: NativeElectrons,
        table: &NativeS2Table,
        timing: NativeTiming,
    ) -> Promise<'env> {
        let table = table.get()?;
        self.start(env, move |compute| {
            let means = s2::expected_waveforms(electrons.view()?, &*table, &timing.into(), compute)?;
            Ok(LightOf(electrons, NativeMeans::from(means)))
        })
    }

    #[napi(ts_return_type = "Promise<NativeCounts>")]
    pub fn sample_waveforms<'env>(
        &self,
        env: &'env Env,
        electrons: NativeElectrons,
        table: &NativeS2Table,
        timing: NativeTiming,
        seed: f64,
    ) -> Promise<'env> {
        let table = table.get()?;
        self.start(env, move |compute| {
            let key = Key::from_seed(whole("the seed", seed)? as u64);
            let counts = s2::sample_waveforms(electrons.view()?, &*table, &timing.into(), key, compute)?;
            Ok(LightOf(electrons, NativeCounts::from(counts)))
        })
    }

    /// The plain scalar loop, for tests and benchmarks: row-major, sensors × bins.
    #[napi(ts_return_type = "Promise<Float64Array>")]
    pub fn reference_waveforms<'env>(
        &self,
        env: &'env Env,
        electrons: NativeElectrons,
        table: &NativeS2Table,
        timing: NativeTiming,
    ) -> Promise<'env> {
        let table = table.get()?;
        self.start(env, move |_| {
            Ok(Float64Array::new(s2::reference_waveforms(electrons.view()?, &*table, &timing.into())?))
        })
    }
}

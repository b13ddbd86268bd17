//! Makes the city buffy.

use crate::arrays::Int32Array;
use crate::city::NativeCity;
use crate::detsim::NativeReadout;
use crate::failure::{now, run_number, whole};
use crate::survey::NativeSeenSensor;
use detsim_cities::buffy::Buffy;
use detsim_core::photons::Binner;
use napi_derive::napi;

/// `pmts` and `sipms` are ids. `seen` gives the width of each sensor's own bins, where the inputs tell it.
#[napi]
pub fn buffy_city(
    readout: NativeReadout,
    pmts: Int32Array,
    sipms: Int32Array,
    seen: Vec<NativeSeenSensor>,
    seed: f64,
    run: f64,
) -> napi::Result<NativeCity> {
    now(|| {
        let widths: Vec<_> = seen.iter().filter_map(|sensor| Some((sensor.id, sensor.width?))).collect();
        let binner = Binner::new(readout.into(), [&pmts, &sipms], &widths, whole("the seed", seed)? as u64)?;
        Ok(NativeCity::of(Buffy::new(binner, run_number(run)?)))
    })
}

//! Makes the city detsim.

use crate::city::NativeCity;
use crate::failure::{now, run_number, whole};
use crate::light_tables::{NativeS1Table, NativeS2Table};
use detsim_cities::detsim::Detsim;
use detsim_core::event::{Physics, Simulator, Tables};
use detsim_core::trigger::Readout;
use napi_derive::napi;

#[napi(object)]
pub struct NativePhysics {
    pub ws: f64,
    pub wi: f64,
    pub fano_factor: f64,
    pub conde_policarpo_factor: f64,
    pub drift_velocity: f64,
    pub el_drift_velocity: f64,
    pub transverse_diffusion: f64,
    pub longitudinal_diffusion: f64,
    pub lifetime: f64,
    pub el_gain: f64,
}

#[napi(object)]
pub struct NativeReadout {
    pub pmt_width: f64,
    pub sipm_width: f64,
    pub max_time: f64,
    pub length: f64,
    pub pre_trigger: f64,
    pub trigger_threshold: f64,
    pub rate: f64,
}

impl From<NativeReadout> for Readout {
    fn from(readout: NativeReadout) -> Self {
        let NativeReadout { pmt_width, sipm_width, max_time, length, pre_trigger, trigger_threshold, rate } =
            readout;
        Self { pmt_width, sipm_width, max_time, length, pre_trigger, trigger_threshold, rate }
    }
}

#[napi]
pub fn detsim_city(
    physics: NativePhysics,
    readout: NativeReadout,
    s1: &NativeS1Table,
    pmt: &NativeS2Table,
    sipm: &NativeS2Table,
    seed: f64,
    run: f64,
) -> napi::Result<NativeCity> {
    let physics = Physics {
        ws: physics.ws,
        wi: physics.wi,
        fano_factor: physics.fano_factor,
        conde_policarpo_factor: physics.conde_policarpo_factor,
        drift_velocity: physics.drift_velocity,
        el_drift_velocity: physics.el_drift_velocity,
        transverse_diffusion: physics.transverse_diffusion,
        longitudinal_diffusion: physics.longitudinal_diffusion,
        lifetime: physics.lifetime,
        el_gain: physics.el_gain,
    };
    now(|| {
        let tables = Tables { s1: s1.get()?, pmt: pmt.get()?, sipm: sipm.get()? };
        let simulator = Simulator::new(physics, readout.into(), tables, whole("the seed", seed)? as u64)?;
        Ok(NativeCity::of(Detsim::new(simulator, run_number(run)?)))
    })
}

//! The steps of the model on batches, and their results for JavaScript.

use crate::arrays::Float64Array;
use crate::batch::NativeBatch;
use crate::failure::{Failure, Outcome, now, whole};
use crate::kernel::{NativeCounts, NativeElectrons};
use crate::light_tables::{NativeS1Table, NativeS2Table};
use crate::table::NativeTable;
use crate::work::{Promise, Work};
use detsim_core::event::{Buffer, Event, Physics, Readout, Simulator, Step, Tables};
use detsim_core::waveforms::Counts;
use napi::Env;
use napi_derive::napi;
use rayon::prelude::*;
use std::sync::Arc;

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

#[napi(object)]
pub struct NativeBuffer {
    pub number: f64,
    pub timestamp: f64,
    /// When the PMTs' first sample begins, after the event's start.
    pub offset: f64,
    pub pmt: NativeCounts,
    pub sipm: NativeCounts,
}

#[napi(object)]
pub struct NativeEvent {
    pub id: f64,
    #[napi(ts_type = "'active_hits' | 'dark_events' | 'signal'")]
    pub failed: Option<String>,
    /// How many of the batch's hits are this event's.
    pub hits: u32,
    pub start: f64,
    pub electrons_made: f64,
    pub electrons_surviving: f64,
    #[napi(js_name = "s1Photons")]
    pub s1_photons: f64,
    pub el_photons: f64,
    pub pmt_photoelectrons: Float64Array,
    pub sipm_photoelectrons: Float64Array,
    pub electrons: Option<NativeElectrons>,
    pub buffers: Vec<NativeBuffer>,
}

#[napi(object)]
pub struct NativeEvents {
    pub input: String,
    pub hits: NativeTable,
    pub events: Vec<NativeEvent>,
}

#[napi]
pub struct NativeSimulator {
    pub(crate) simulator: Arc<Simulator>,
}

#[napi]
impl NativeSimulator {
    #[napi(constructor)]
    pub fn new(
        physics: NativePhysics,
        readout: NativeReadout,
        s1: &NativeS1Table,
        pmt: &NativeS2Table,
        sipm: &NativeS2Table,
        seed: f64,
    ) -> napi::Result<Self> {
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
        let NativeReadout { pmt_width, sipm_width, max_time, length, pre_trigger, trigger_threshold, rate } =
            readout;
        let readout =
            Readout { pmt_width, sipm_width, max_time, length, pre_trigger, trigger_threshold, rate };
        let tables = Tables { s1: s1.get()?, pmt: pmt.get()?, sipm: sipm.get()? };
        now(|| {
            Ok(Self {
                simulator: Arc::new(Simulator::new(
                    physics,
                    readout,
                    tables,
                    whole("the seed", seed)? as u64,
                )?),
            })
        })
    }

    /// Takes each event of the batch through the steps.
    #[napi(ts_return_type = "Promise<void>")]
    pub fn apply<'env>(
        &self,
        env: &'env Env,
        work: &Work,
        batch: &NativeBatch,
        #[napi(ts_arg_type = "Array<'SelectHits' | 'Ionize' | 'Drift' | 'Detect' | 'Trigger'>")] steps: Vec<
            String,
        >,
    ) -> Promise<'env> {
        let (simulator, batch) = (self.simulator.clone(), batch.slot.clone());
        work.start(env, move |compute| {
            let named = |name: &String| {
                let step = Step::ALL.into_iter().find(|known| format!("{known:?}") == *name);
                step.ok_or_else(|| Failure::argument(format!("there is no step {name}")))
            };
            let steps = steps.iter().map(named).collect::<Outcome<Vec<_>>>()?;
            let simulate =
                |event: &mut Event| steps.iter().try_for_each(|&step| simulator.apply(step, event, compute));
            batch.lend(|batch| {
                let results: Vec<_> = batch.events.par_iter_mut().with_max_len(4).map(simulate).collect();
                // The first event to fail is reported, whichever thread met its fault first.
                let first_fault = results.into_iter().collect::<Result<(), _>>();
                Ok(first_fault.map_err(|error| detsim_io::Error::from(error).reading(&batch.input))?)
            })
        })
    }

    /// Hands a finished batch over to JavaScript, and frees it.
    #[napi(ts_return_type = "Promise<NativeEvents>")]
    pub fn export<'env>(
        &self,
        env: &'env Env,
        work: &Work,
        batch: &NativeBatch,
        with_electrons: bool,
    ) -> Promise<'env> {
        let (simulator, batch) = (self.simulator.clone(), batch.slot.clone());
        work.start(env, move |_| {
            let batch = batch.take()?;
            let [hits, ..] = batch.truth;
            let events = (batch.events.par_iter().zip(&hits.rows))
                .map(|(event, rows)| export_event(&simulator, event, rows.len(), with_electrons))
                .collect::<Outcome<_>>()?;
            Ok(NativeEvents { input: batch.input, hits: hits.table.into(), events })
        })
    }
}

fn export_event(
    simulator: &Simulator,
    event: &Event,
    hits: usize,
    with_electrons: bool,
) -> Outcome<NativeEvent> {
    let per_sensor = |counts: &Counts, sensors: usize| {
        let mut totals = vec![0.0; sensors];
        for (sensor, total) in totals.iter_mut().enumerate().take(counts.sensors()) {
            *total = counts.total_of(counts.entries(sensor)) as f64;
        }
        Float64Array::new(totals)
    };
    let export_buffer = |buffer: &Buffer| NativeBuffer {
        number: buffer.number as f64,
        timestamp: buffer.timestamp as f64,
        offset: buffer.pmt_bins.start as f64 * simulator.readout.pmt_width,
        pmt: event.pmt.cut(&buffer.pmt_bins).into(),
        sipm: event.sipm.cut(&buffer.sipm_bins).into(),
    };
    Ok(NativeEvent {
        id: event.id as f64,
        failed: event.failed.map(|filter| filter.name().into()),
        hits: hits as u32,
        start: event.start,
        electrons_made: event.cloud.made as f64,
        electrons_surviving: event.cloud.surviving() as f64,
        s1_photons: event.s1_photons as f64,
        el_photons: event.el_photons as f64,
        pmt_photoelectrons: per_sensor(&event.pmt, simulator.tables.pmt.geometry().sensors),
        sipm_photoelectrons: per_sensor(&event.sipm, simulator.tables.sipm.geometry().sensors),
        electrons: with_electrons.then(|| simulator.electrons(event)).transpose()?.map(NativeElectrons::from),
        buffers: event.buffers.iter().map(export_buffer).collect(),
    })
}

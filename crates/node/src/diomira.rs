//! Makes the city diomira, and restores a PMT's pulse.

use crate::arrays::{Float64Array, Int16Array, Int32Array, Uint8Array};
use crate::calibration::NativeCalibration;
use crate::city::NativeCity;
use crate::failure::{NativeWarning, now, run_number, warnings, whole};
use crate::hypathia::NativePeakSettings;
use crate::slot::Slot;
use crate::work::{Promise, Work};
use detsim_cities::diomira::Diomira;
use detsim_core::electronics::{self, Electronics, HumSpectrum, Pmt, PmtConstants, S2Trigger, TriggerPeak};
use detsim_core::pmaps::PeakSettings;
use detsim_core::response::Suppression;
use detsim_io::database;
use napi::Env;
use napi_derive::napi;
use std::sync::Arc;

#[napi(object)]
pub struct NativePmt {
    pub id: i32,
    /// Its ElecID.
    pub channel: i32,
    pub gain: f64,
    pub sigma: f64,
    pub beta: f64,
    pub gamma: f64,
    pub masked: bool,
    /// Its place in `magnitudes`.
    pub front_end: Option<u32>,
}

#[napi(object)]
pub struct NativePmtConstants {
    pub pmts: Vec<NativePmt>,
    /// Of the low-frequency noise, in Hz.
    pub frequencies: Vec<f64>,
    /// Boxes × frequencies, in ADC counts.
    pub magnitudes: Vec<Vec<f64>>,
    pub warnings: Vec<NativeWarning>,
}

impl From<Pmt> for NativePmt {
    fn from(Pmt { id, channel, gain, sigma, beta, gamma, masked, front_end }: Pmt) -> Self {
        Self { id, channel, gain, sigma, beta, gamma, masked, front_end: front_end.map(|at| at as u32) }
    }
}

impl From<NativePmt> for Pmt {
    fn from(NativePmt { id, channel, gain, sigma, beta, gamma, masked, front_end }: NativePmt) -> Self {
        Self { id, channel, gain, sigma, beta, gamma, masked, front_end: front_end.map(|at| at as usize) }
    }
}

#[napi(object)]
pub struct NativeTrigger {
    pub channels: Vec<i32>,
    pub min_channels: u32,
    /// Its threshold is `min_height`.
    pub peaks: NativePeakSettings,
    pub max_height: f64,
    pub min_charge: f64,
    pub max_charge: f64,
    pub min_width: f64,
    pub max_width: f64,
    pub data_mc_ratio: f64,
    pub baseline_samples: u32,
}

impl From<NativeTrigger> for S2Trigger {
    fn from(given: NativeTrigger) -> Self {
        let PeakSettings { threshold, search, slice } = given.peaks.into();
        Self {
            channels: given.channels,
            min_channels: given.min_channels as usize,
            min: TriggerPeak { height: threshold, charge: given.min_charge, width: given.min_width },
            max: TriggerPeak { height: given.max_height, charge: given.max_charge, width: given.max_width },
            data_mc_ratio: given.data_mc_ratio,
            search,
            group: slice,
            baseline_samples: given.baseline_samples as usize,
        }
    }
}

#[napi(object)]
pub struct NativeDiomiraSettings {
    pub noise_cut: f64,
    pub padding: u32,
    pub trigger: Option<NativeTrigger>,
    pub seed: f64,
}

/// diomira's steps with their constants, made while the inputs are not yet known.
#[napi]
pub struct NativeDiomira {
    electronics: Slot<Arc<Electronics>>,
}

#[napi]
impl NativeDiomira {
    /// For true waveforms of these many bins. `event_map` and `truth` say whether its file has `/Run/eventMap` and `/MC`.
    #[napi]
    pub fn city(
        &self,
        pmt_bins: u32,
        sipm_bins: u32,
        event_map: bool,
        truth: bool,
    ) -> napi::Result<NativeCity> {
        now(|| {
            let electronics = self.electronics.lend(|electronics| Ok(electronics.clone()))?;
            Ok(NativeCity::of(Diomira::new(
                electronics,
                [pmt_bins as usize, sipm_bins as usize],
                event_map,
                truth,
            )?))
        })
    }

    #[napi]
    pub fn close(&self) {
        self.electronics.close();
    }
}

#[napi]
impl Work {
    /// The constants of the PMTs with these ids.
    #[napi(ts_return_type = "Promise<NativePmtConstants>")]
    pub fn read_pmt_constants<'env>(
        &self,
        env: &'env Env,
        path: String,
        run: f64,
        ids: Int32Array,
        masked: Uint8Array,
    ) -> Promise<'env> {
        self.start(env, move |_| {
            let pmts: Vec<_> =
                ids.iter().zip(masked.iter()).map(|(&id, &masked)| (id, masked != 0)).collect();
            let (PmtConstants { pmts, hum }, doubts) =
                database::read_pmt_constants(&path, run_number(run)?, &pmts)?;
            Ok(NativePmtConstants {
                pmts: pmts.into_iter().map(NativePmt::from).collect(),
                frequencies: hum.frequencies,
                magnitudes: hum.magnitudes,
                warnings: warnings(&doubts),
            })
        })
    }

    #[napi(ts_return_type = "Promise<NativeDiomira>")]
    pub fn prepare_diomira<'env>(
        &self,
        env: &'env Env,
        given: NativeDiomiraSettings,
        pmts: NativePmtConstants,
        calibration: NativeCalibration,
    ) -> Promise<'env> {
        self.start(env, move |_| {
            let hum = HumSpectrum { frequencies: pmts.frequencies, magnitudes: pmts.magnitudes };
            let electronics = Electronics::new(
                PmtConstants { pmts: pmts.pmts.into_iter().map(Pmt::from).collect(), hum },
                &calibration.checked()?.constants,
                Suppression { noise_cut: given.noise_cut, padding: given.padding as usize },
                given.trigger.map(S2Trigger::from),
                whole("the seed", given.seed)? as u64,
            )?;
            Ok(NativeDiomira { electronics: Slot::new(Arc::new(electronics)) })
        })
    }
}

#[napi]
pub fn restore_pulse(
    raw: Int16Array,
    beta: f64,
    gamma: f64,
    baseline_samples: f64,
) -> napi::Result<Float64Array> {
    now(|| {
        Ok(electronics::restore_pulse(&raw, beta, gamma, whole("baselineSamples", baseline_samples)?)?.into())
    })
}

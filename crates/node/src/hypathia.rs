//! Makes the city hypathia.

use crate::calibration::{NativeCalibration, NativeSpectra};
use crate::city::NativeCity;
use crate::failure::{Failure, Outcome, now, whole};
use crate::sensors::NativeSensors;
use crate::slot::Slot;
use crate::work::{Promise, Work};
use detsim_cities::hypathia::HypathiaCity;
use detsim_core::pmaps::{Hypathia, PeakSettings, Pmt, Seeds, Selection, Settings};
use detsim_core::random::Key;
use detsim_core::response::{NoiseSpectra, PeakSearch, Suppression};
use detsim_io::database::{Calibration, Sensor};
use napi::Env;
use napi_derive::napi;
use std::sync::Arc;

/// The keys `s1_*` or `s2_*`, and the threshold.
#[napi(object)]
pub struct NativePeakSettings {
    pub threshold: f64,
    pub tmin: f64,
    pub tmax: f64,
    pub lmin: u32,
    pub lmax: u32,
    pub stride: u32,
    pub rebin_stride: u32,
}

impl From<NativePeakSettings> for PeakSettings {
    fn from(
        NativePeakSettings { threshold, tmin, tmax, lmin, lmax, stride, rebin_stride }: NativePeakSettings,
    ) -> Self {
        let search =
            PeakSearch { time: tmin..=tmax, length: lmin as usize..=lmax as usize, stride: stride as usize };
        Self { threshold, search, slice: rebin_stride as usize }
    }
}

#[napi(discriminant = "method", discriminant_case = "camelCase")]
pub enum NativeSelection {
    All,
    Common {
        threshold: f64,
        per_peak: f64,
    },
    Individual {
        fraction: f64,
        noise: NativeSpectra,
        per_peak: f64,
    },
    /// The seeds are the `largest`, if that is given, and otherwise those `deviations` over the median.
    Pyrrha {
        largest: Option<u32>,
        deviations: f64,
        proximity: f64,
        radius: f64,
        sipms: NativeSensors,
    },
}

impl NativeSelection {
    fn for_sipms(self, count: usize) -> Selection {
        match self {
            Self::All => Selection::All,
            Self::Common { threshold, per_peak } => {
                Selection::Threshold { per_slice: vec![threshold; count], per_peak }
            }
            Self::Individual { fraction, noise, per_peak } => {
                let noise = NoiseSpectra::from(noise);
                let spectra = noise.weights.len().checked_div(noise.centres.len()).unwrap_or(0);
                Selection::Threshold {
                    per_slice: (0..spectra).map(|sipm| noise.quantile(sipm, fraction)).collect(),
                    per_peak,
                }
            }
            Self::Pyrrha { largest, deviations, proximity, radius, sipms } => Selection::Pyrrha {
                seeds: largest.map_or(Seeds::AboveMedian(deviations), |count| Seeds::Largest(count as usize)),
                proximity,
                radius,
                positions: sipms.x.iter().zip(sipms.y.iter()).map(|(&x, &y)| [x, y]).collect(),
            },
        }
    }
}

#[napi(object)]
pub struct NativeHypathiaSettings {
    pub pmt_width: f64,
    pub sipm_width: f64,
    pub pmt_rebin: u32,
    pub pmt_spread: f64,
    pub noise_cut: f64,
    pub padding: u32,
    pub s1: NativePeakSettings,
    pub s2: NativePeakSettings,
    pub selection: NativeSelection,
}

/// hypathia's steps with their constants, made while the inputs are not yet known.
#[napi]
pub struct NativeHypathia {
    steps: Slot<Arc<Hypathia>>,
}

#[napi]
impl NativeHypathia {
    /// Refuses waveforms that do not fit the sensors or the settings.
    #[napi]
    pub fn check_shapes(
        &self,
        pmts: u32,
        pmt_samples: u32,
        sipms: u32,
        sipm_samples: u32,
    ) -> napi::Result<()> {
        let [pmt, sipm] =
            [[pmts, pmt_samples], [sipms, sipm_samples]].map(|shape| shape.map(|size| size as usize));
        now(|| self.steps.lend(|steps| Ok(steps.check_shapes(pmt, sipm)?)))
    }

    /// `event_map` and `truth` say whether its file has `/Run/eventMap` and `/MC`.
    #[napi]
    pub fn city(&self, seed: f64, event_map: bool, truth: bool) -> napi::Result<NativeCity> {
        now(|| {
            let (steps, seed) = (self.steps.lend(|steps| Ok(steps.clone()))?, whole("the seed", seed)?);
            Ok(NativeCity::of(HypathiaCity { steps, seed: Key::from_seed(seed as u64), event_map, truth }))
        })
    }

    #[napi]
    pub fn close(&self) {
        self.steps.close();
    }
}

#[napi]
impl Work {
    #[napi(ts_return_type = "Promise<NativeHypathia>")]
    pub fn prepare_hypathia<'env>(
        &self,
        env: &'env Env,
        given: NativeHypathiaSettings,
        calibration: NativeCalibration,
    ) -> Promise<'env> {
        self.start(env, move |_| {
            let Calibration { pmts, masked_pmts, constants, .. } = calibration.checked()?;
            let settings = Settings {
                pmt_width: given.pmt_width,
                sipm_width: given.sipm_width,
                pmt_rebin: given.pmt_rebin as usize,
                pmt_spread: given.pmt_spread,
                suppression: Suppression { noise_cut: given.noise_cut, padding: given.padding as usize },
                s1: given.s1.into(),
                s2: given.s2.into(),
                selection: given.selection.for_sipms(constants.sipms.len()),
            };
            let pmts = pmts.iter().zip(masked_pmts).map(pmt_of).collect::<Outcome<_>>()?;
            Ok(NativeHypathia { steps: Slot::new(Arc::new(Hypathia::new(settings, pmts, &constants)?)) })
        })
    }
}

fn pmt_of((&Sensor { id, .. }, masked): (&Sensor, bool)) -> Outcome<Pmt> {
    let too_large = |_| {
        Failure::argument(format!(
            "a PMT has the id {id}, but PMaps hold ids from 0 to 255; renumber the PMTs"
        ))
    };
    Ok(Pmt { id: u8::try_from(id).map_err(too_large)?, masked })
}

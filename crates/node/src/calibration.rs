//! The masks and the SiPMs' constants, as plain data: from IC's database or a model, and on to a city.

use crate::arrays::{Float64Array, Uint8Array};
use crate::failure::{NativeWarning, Outcome, run_number, warnings};
use crate::sensors::NativeSensors;
use crate::work::{Promise, Work};
use detsim_core::error::require_equal_lengths;
use detsim_core::response::{NoiseSpectra, SipmCalibration, SipmConstants};
use detsim_io::database::{self, Calibration};
use napi::Env;
use napi_derive::napi;

#[napi(object)]
pub struct NativeSpectra {
    /// In photoelectrons.
    pub centres: Float64Array,
    /// SiPMs × bins.
    pub weights: Float64Array,
}

impl From<NoiseSpectra> for NativeSpectra {
    fn from(NoiseSpectra { centres, weights }: NoiseSpectra) -> Self {
        Self { centres: centres.into(), weights: weights.into() }
    }
}

impl From<NativeSpectra> for NoiseSpectra {
    fn from(NativeSpectra { centres, weights }: NativeSpectra) -> Self {
        Self { centres: centres.into_vec(), weights: weights.into_vec() }
    }
}

#[napi(object)]
pub struct NativeCalibration {
    pub pmts: NativeSensors,
    pub sipms: NativeSensors,
    pub masked_pmts: Uint8Array,
    pub masked_sipms: Uint8Array,
    /// For each SiPM, in ADC counts, as are `sigmas` and `baselines`.
    pub gains: Float64Array,
    pub sigmas: Float64Array,
    pub baselines: Float64Array,
    pub noise: NativeSpectra,
    pub warnings: Vec<NativeWarning>,
}

impl From<Calibration> for NativeCalibration {
    fn from(Calibration { pmts, masked_pmts, sipms, constants, warnings: doubts }: Calibration) -> Self {
        let column = |value: fn(&SipmCalibration) -> f64| {
            Float64Array::new(constants.sipms.iter().map(value).collect())
        };
        Self {
            pmts: pmts.into(),
            sipms: sipms.into(),
            masked_pmts: Uint8Array::new(masked_pmts.into_iter().map(u8::from).collect()),
            masked_sipms: Uint8Array::new(constants.sipms.iter().map(|sipm| sipm.masked.into()).collect()),
            gains: column(|sipm| sipm.gain),
            sigmas: column(|sipm| sipm.sigma),
            baselines: column(|sipm| sipm.baseline),
            noise: constants.noise.into(),
            warnings: warnings(&doubts),
        }
    }
}

impl NativeCalibration {
    /// Checks the lengths. The values are checked by whatever uses them.
    pub(crate) fn checked(self) -> Outcome<Calibration> {
        let Self { masked_pmts, masked_sipms, gains, sigmas, baselines, .. } = self;
        let [pmts, sipms]: [Vec<_>; 2] = [self.pmts.into(), self.sipms.into()];
        require_equal_lengths(&[("pmts", pmts.len()), ("maskedPmts", masked_pmts.len())])?;
        require_equal_lengths(&[
            ("sipms", sipms.len()),
            ("maskedSipms", masked_sipms.len()),
            ("gains", gains.len()),
            ("sigmas", sigmas.len()),
            ("baselines", baselines.len()),
        ])?;
        let sipm = |at: usize| SipmCalibration {
            gain: gains[at],
            sigma: sigmas[at],
            baseline: baselines[at],
            masked: masked_sipms[at] != 0,
        };
        let constants =
            SipmConstants { sipms: (0..sipms.len()).map(sipm).collect(), noise: self.noise.into() };
        let masked_pmts = masked_pmts.iter().map(|&masked| masked != 0).collect();
        Ok(Calibration { pmts, masked_pmts, sipms, constants, warnings: Vec::new() })
    }
}

#[napi]
impl Work {
    #[napi(ts_return_type = "Promise<NativeCalibration>")]
    pub fn read_calibration<'env>(&self, env: &'env Env, path: String, run: f64) -> Promise<'env> {
        self.start(env, move |_| {
            Ok(NativeCalibration::from(database::read_calibration(&path, run_number(run)?)?))
        })
    }

    #[napi(ts_return_type = "Promise<NativeSpectra>")]
    pub fn read_spectra<'env>(&self, env: &'env Env, path: String, run: f64) -> Promise<'env> {
        self.start(env, move |_| {
            Ok(NativeSpectra::from(database::read_noise_spectra(&path, run_number(run)?)?))
        })
    }
}

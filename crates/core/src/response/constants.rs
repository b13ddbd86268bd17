//! The calibration of a plane of SiPMs.

use crate::error::{require_finite, require_non_negative};
use crate::{Result, ensure, limits};

/// One SiPM's calibration, in ADC counts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SipmCalibration {
    /// Counts per photoelectron.
    pub gain: f64,
    /// The standard deviation of one photoelectron's charge.
    pub sigma: f64,
    /// What the SiPM reads with no light and no noise.
    pub baseline: f64,
    /// Whether the SiPM is out of use.
    pub masked: bool,
}

/// What each SiPM reads in the dark, dark counts included, as histograms on one set of bins.
#[derive(Clone, Debug, PartialEq)]
pub struct NoiseSpectra {
    /// The bins' centres in photoelectrons, ascending. Every bin is as wide as the first two are apart.
    pub centres: Vec<f64>,
    /// SiPMs × bins. A SiPM's weights need not add up to 1.
    pub weights: Vec<f64>,
}

impl NoiseSpectra {
    /// The weights of the SiPM with this index.
    pub fn of(&self, sipm: usize) -> &[f64] {
        &self.weights[sipm * self.centres.len()..][..self.centres.len()]
    }

    /// Half a bin's width, in photoelectrons.
    pub fn half_width(&self) -> f64 {
        (self.centres[1] - self.centres[0]) / 2.0
    }

    /// The lowest bin centre, in photoelectrons, at or below which this fraction of a SiPM's noise lies.
    /// It is infinite if there is none, as when every weight is 0.
    ///
    /// ```
    /// use detsim_core::response::NoiseSpectra;
    /// let noise = NoiseSpectra { centres: vec![0.0, 0.5, 1.0], weights: vec![6.0, 3.0, 1.0] };
    /// assert_eq!(noise.quantile(0, 0.8), 0.5);
    /// ```
    pub fn quantile(&self, sipm: usize, fraction: f64) -> f64 {
        let total: f64 = self.of(sipm).iter().sum();
        let mut sum = 0.0;
        let reached = self.of(sipm).iter().position(|weight| {
            sum += weight / total;
            sum >= fraction
        });
        reached.map_or(f64::INFINITY, |bin| self.centres[bin])
    }
}

/// The calibration and noise of every SiPM, in the order of the waveforms' rows.
#[derive(Clone, Debug, PartialEq)]
pub struct SipmConstants {
    /// One for each SiPM, masked ones too.
    pub sipms: Vec<SipmCalibration>,
    /// A spectrum for each.
    pub noise: NoiseSpectra,
}

impl SipmConstants {
    /// Refuses values that no sensor has. Those of a masked SiPM need only be finite.
    pub fn check(&self) -> Result<()> {
        let NoiseSpectra { centres, weights } = &self.noise;
        limits::SENSORS.check(self.sipms.len() as f64)?;
        require_finite("a noise bin's centre", centres)?;
        ensure!(
            centres.len() >= 2 && centres.is_sorted_by(|low, high| low < high),
            "the noise spectra need two or more bins, in ascending order"
        );
        ensure!(
            weights.len() == self.sipms.len() * centres.len(),
            "{} SiPMs with {} noise bins each do not make {} weights",
            self.sipms.len(),
            centres.len(),
            weights.len()
        );
        (0..self.sipms.len())
            .try_for_each(|index| self.check_one(index).map_err(|error| error.at(format!("SiPM {index}"))))
    }

    fn check_one(&self, index: usize) -> Result<()> {
        let SipmCalibration { gain, sigma, baseline, masked } = self.sipms[index];
        for (name, value) in [("the gain", gain), ("sigma", sigma), ("the baseline", baseline)] {
            ensure!(value.is_finite(), "{name} is {value}; it must be finite");
        }
        if masked {
            return Ok(());
        }
        require_non_negative("the gain", gain)?;
        require_non_negative("sigma", sigma)?;
        let weights = self.noise.of(index);
        weights.iter().try_for_each(|&weight| require_non_negative("a noise weight", weight))?;
        require_non_negative("the sum of the noise weights", weights.iter().sum())
    }
}

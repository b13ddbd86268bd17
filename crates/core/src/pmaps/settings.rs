//! What a configuration tells the steps.

use super::Selection;
use crate::error::{require_non_negative, require_positive};
use crate::response::{PeakSearch, Suppression};
use crate::{Result, ensure, limits};

/// A PMT. Its waveform's row is its place in the list of PMTs.
#[derive(Clone, Copy, Debug)]
pub struct Pmt {
    /// The SensorID, by which a PMap names it.
    pub id: u8,
    /// A masked PMT takes no part in anything.
    pub masked: bool,
}

/// How one kind of peak is found and sliced.
#[derive(Clone, Debug)]
pub struct PeakSettings {
    /// A sample is a candidate if its sum over the PMTs is above this, in photoelectrons (`thr_csum_s1`, `_s2`).
    pub threshold: f64,
    /// Which groups of candidates are peaks.
    pub search: PeakSearch,
    /// PMT samples in a slice (`s1_rebin_stride`, `s2_rebin_stride`).
    pub slice: usize,
}

/// The settings of all four steps.
#[derive(Clone, Debug)]
pub struct Settings {
    /// The width of a PMT sample after rebinning, in ns (`pmt_samp_wid`).
    pub pmt_width: f64,
    /// The width of a SiPM sample, in ns (`sipm_samp_wid`): a whole number of PMT samples.
    pub sipm_width: f64,
    /// How many of the input's PMT bins make a sample (`pmt_wfs_rebin`).
    pub pmt_rebin: usize,
    /// The relative standard deviation of one photoelectron's charge in a PMT (`pmt_pe_rms`).
    pub pmt_spread: f64,
    /// The SiPMs' zero suppression.
    pub suppression: Suppression,
    /// For S1s.
    pub s1: PeakSettings,
    /// For S2s, whose slices must be a whole number of SiPM samples.
    pub s2: PeakSettings,
    /// Which SiPMs an S2 keeps.
    pub selection: Selection,
}

impl Settings {
    /// Returns the number of PMT samples in a SiPM sample.
    pub(super) fn check(&self) -> Result<usize> {
        require_positive("pmt_samp_wid", self.pmt_width)?;
        require_positive("sipm_samp_wid", self.sipm_width)?;
        require_non_negative("pmt_pe_rms", self.pmt_spread)?;
        ensure!(
            self.pmt_rebin > 0 && self.s1.slice > 0,
            "pmt_wfs_rebin and s1_rebin_stride must be 1 or more"
        );
        let exact = self.sipm_width / self.pmt_width;
        let ratio = limits::BUFFER_BINS.check(libm::round(exact))?;
        ensure!(
            (exact - ratio as f64).abs() < 1e-9 * exact,
            "sipm_samp_wid is {exact} times pmt_samp_wid; make it a whole multiple"
        );
        ensure!(
            self.s2.slice > 0 && self.s2.slice.is_multiple_of(ratio),
            "s2_rebin_stride is {}; make it a multiple of {ratio}, the PMT samples in a SiPM sample",
            self.s2.slice
        );
        Ok(ratio)
    }
}

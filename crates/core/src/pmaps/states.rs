//! What passes between the steps.

use crate::random::Key;
use crate::scratch::Scratch;
use crate::waveforms::{Counts, Waveforms};
use std::ops::Range;

/// A buffer whose PMTs have measured their light.
#[derive(Debug)]
pub struct Smeared {
    /// The buffer's number.
    pub number: i64,
    /// The buffer's timestamp.
    pub timestamp: u64,
    /// Names the draws that are still to come.
    pub key: Key,
    /// Photoelectrons in samples of `pmt_samp_wid`. A masked PMT has none.
    pub pmt: Waveforms<f64>,
    /// The SiPMs' true photoelectrons.
    pub sipm: Counts,
}

/// Some sensors' charges in each slice of a peak.
#[derive(Debug, Default, PartialEq)]
pub struct Charges {
    /// The PMTs' SensorIDs, or the SiPMs' indices.
    pub sensors: Vec<u16>,
    /// Sensors × slices, in photoelectrons.
    pub charge: Scratch<f64>,
}

/// A peak as the PMTs see it, cut into slices of time.
#[derive(Debug, Default, PartialEq)]
pub struct Peak {
    /// The PMT samples that it holds.
    pub samples: Range<usize>,
    /// Each slice's time in ns after the buffer's start: the mean over its samples, weighted by their charge.
    pub time: Vec<f64>,
    /// Each slice's duration, in ns.
    pub width: Vec<f64>,
    /// Each slice's photoelectrons in all PMTs.
    pub energy: Vec<f64>,
    /// Those of each unmasked PMT.
    pub pmts: Charges,
}

/// A buffer's peaks, in order of time, before the SiPMs are looked at.
#[derive(Debug)]
pub struct Peaks {
    /// The buffer's number.
    pub number: i64,
    /// The buffer's timestamp.
    pub timestamp: u64,
    /// Names the draws that are still to come.
    pub key: Key,
    /// The S1s.
    pub s1: Vec<Peak>,
    /// The S2s.
    pub s2: Vec<Peak>,
    /// The SiPMs' true photoelectrons.
    pub sipm: Counts,
}

/// An S2, as both kinds of sensor see it.
#[derive(Debug, Default, PartialEq)]
pub struct S2 {
    /// What the PMTs see.
    pub peak: Peak,
    /// What the SiPMs see in the same slices. Noise can make a charge negative.
    pub sipms: Charges,
}

/// A PMap whose S2s still hold every unmasked SiPM.
#[derive(Debug, PartialEq)]
pub struct Sensed(pub Pmap);

/// A buffer's peaks, in order of time.
#[derive(Debug, Default, PartialEq)]
pub struct Pmap {
    /// The buffer's number.
    pub number: i64,
    /// The buffer's timestamp.
    pub timestamp: u64,
    /// The S1s.
    pub s1: Vec<Peak>,
    /// The S2s.
    pub s2: Vec<S2>,
}

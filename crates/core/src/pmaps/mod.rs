//! From true waveforms to PMaps, as IC's hypathia makes them. Times are in ns and charges in photoelectrons.
//!
//! A PMap is one buffer's peaks: S1s, which the PMTs see, and S2s, which the SiPMs see too. [`Hypathia`] has
//! the four steps, each from one state to the next:
//!
//! [`Buffer`](crate::buffer::Buffer) → [`Smeared`] → [`Peaks`] → [`Sensed`] → [`Pmap`]

mod baseline;
mod binomial;
mod peaks;
mod select;
mod sense;
mod settings;
mod smear;
mod states;

pub use select::{Seeds, Selection};
pub use settings::{PeakSettings, Pmt, Settings};
pub use states::{Charges, Peak, Peaks, Pmap, S2, Sensed, Smeared};

use crate::response::{Rounding, SipmConstants, SipmResponse};
use crate::{Result, ensure};
use baseline::DarkLevels;

/// The streams of a buffer's key.
const CITY: u64 = u64::from_be_bytes(*b"hypathia");
const PMT_DRAWS: u64 = 0;
const SIPM_DRAWS: u64 = 1;

/// A detector's sensors and a configuration, ready to make PMaps.
///
/// ```
/// use detsim_core::{Compute, buffer::Buffer, pmaps::*, random::Key, response::*, waveforms::Counts};
/// let search = |length| PeakSearch { time: 0.0..=1e6, length, stride: 1 };
/// let settings = Settings {
///     pmt_width: 500.0,
///     sipm_width: 1000.0,
///     pmt_rebin: 1,
///     pmt_spread: 0.0,
///     suppression: Suppression { noise_cut: 1.0, padding: 50 },
///     s1: PeakSettings { threshold: 0.5, search: search(1..=1), slice: 1 },
///     s2: PeakSettings { threshold: 0.5, search: search(2..=100), slice: 2 },
///     selection: Selection::All,
/// };
/// let sipms = vec![SipmCalibration { gain: 16.0, sigma: 0.0, baseline: 50.0, masked: false }];
/// let noise = NoiseSpectra { centres: vec![0.0, 1e-9], weights: vec![1.0, 0.0] };
/// let city = Hypathia::new(settings, vec![Pmt { id: 0, masked: false }], &SipmConstants { sipms, noise })?;
///
/// let pmt = Counts { bins: 20, offsets: vec![0, 4], bin: vec![2, 9, 10, 11], value: vec![3, 40, 70, 20] };
/// let sipm = Counts { bins: 10, offsets: vec![0, 2], bin: vec![4, 5], value: vec![2, 6] };
/// let (buffer, compute) = (Buffer { pmt, sipm, ..Buffer::default() }, Compute::default());
/// let smeared = city.smear_pmts(buffer, Key::from_seed(1), &compute)?;
/// let peaks = city.find_peaks(smeared)?.expect("there are peaks");
/// let pmap = city.select_sipms(city.sense_sipms(peaks, &compute)?, &compute)?;
/// assert_eq!(pmap.s1[0].energy, [3.0]);
/// assert_eq!(pmap.s2[0].peak.energy, [40.0, 90.0]);
/// assert_eq!(pmap.s2[0].sipms.charge[..], [2.0, 6.0]);
/// # Ok::<(), detsim_core::Error>(())
/// ```
pub struct Hypathia {
    settings: Settings,
    /// PMT samples in one SiPM sample.
    ratio: usize,
    pmts: Vec<Pmt>,
    response: SipmResponse,
    /// Each unmasked SiPM's index, with what it reads in the dark.
    unmasked: Vec<(u16, DarkLevels)>,
}

impl Hypathia {
    /// Checks the settings and the constants. The sensors are in the order of the waveforms' rows.
    pub fn new(settings: Settings, pmts: Vec<Pmt>, sipms: &SipmConstants) -> Result<Self> {
        let ratio = settings.check()?;
        settings.selection.check(sipms.sipms.len())?;
        let response = SipmResponse::new(sipms, settings.suppression, Rounding::Nearest)?;
        let unmasked = (0..=u16::MAX)
            .zip(&response.channels)
            .filter(|(_, channel)| !channel.calibration.masked)
            .map(|(index, channel)| (index, DarkLevels::new(channel)))
            .collect();
        Ok(Self { settings, ratio, pmts, response, unmasked })
    }

    /// All the PMTs, masked ones too.
    pub fn pmts(&self) -> &[Pmt] {
        &self.pmts
    }

    /// Refuses waveforms, given as `[sensors, samples]`, that do not fit the sensors or the settings.
    pub fn check_shapes(&self, pmt: [usize; 2], sipm: [usize; 2]) -> Result<()> {
        self.check_sensors(pmt[0], sipm[0])?;
        let Settings { pmt_width, sipm_width, pmt_rebin, .. } = self.settings;
        let samples = pmt[1].div_ceil(pmt_rebin);
        ensure!(
            samples.abs_diff(sipm[1].saturating_mul(self.ratio)) <= self.ratio,
            "the PMTs' {} samples, added up by pmt_wfs_rebin = {pmt_rebin} into samples of {pmt_width} ns, last {} \
             ns, but the SiPMs' {} samples of {sipm_width} ns last {} ns; correct pmt_wfs_rebin, pmt_samp_wid or \
             sipm_samp_wid",
            pmt[1],
            samples as f64 * pmt_width,
            sipm[1],
            sipm[1] as f64 * sipm_width
        );
        Ok(())
    }

    fn check_sensors(&self, pmts: usize, sipms: usize) -> Result<()> {
        let known = (self.pmts.len(), self.response.channels.len());
        ensure!(
            (pmts, sipms) == known,
            "the waveforms are of {pmts} PMTs and {sipms} SiPMs, but detector_db has {} and {}; check detector_db \
             and run_number",
            known.0,
            known.1
        );
        Ok(())
    }
}

/// Eight running sums, in one order at every vector level. It is NumPy's for up to 128 values.
#[inline(always)]
fn sum(values: &[f64]) -> f64 {
    let (whole, rest) = values.as_chunks::<8>();
    let mut sums = [0.0; 8];
    for values in whole {
        for (sum, value) in sums.iter_mut().zip(values) {
            *sum += value;
        }
    }
    let [a, b, c, d, e, f, g, h] = sums;
    rest.iter().fold(((a + b) + (c + d)) + ((e + f) + (g + h)), |sum, value| sum + value)
}
